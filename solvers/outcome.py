"""From a search that has ended to its `Result`."""

import math
from dataclasses import dataclass, field

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.records import Evaluation
from tbsmip.formulations.diagnosis import diagnose, on_default_max_batch
from tbsmip.formulations.linear_problems import stated_objective, stated_tariff
from tbsmip.formulations.objective import Costs
from tbsmip.formulations.problem import Problem
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Result, Solution, Status
from tbsmip.solvers.search import Candidate, Search, Stopped
from tbsmip.text import count
from tbsmip.wip.models import measure_plan


@dataclass
class Ending:
    """What `solve` knows of a search, beyond the search itself.

    `default_limit` is the time limit if the user set none. `bound_outside` holds for the fleets that were not searched.
    """

    solver: str
    default_limit: float | None
    seconds: float = 0.0
    stopped: Stopped | None = None
    bound_outside: float = math.inf
    warnings: list[str] = field(default_factory=list)

    @property
    def cut_short(self) -> str | None:
        """Why it ended early, in words. A callback's owner needs none."""
        if self.stopped == "time limit" and self.default_limit:
            return f"stopped at the default time limit of {self.default_limit:g} s (set a longer one to go on)"
        words = {
            "time limit": "stopped at the time limit",
            "evaluations": "stopped at the budget of evaluations",
            "interrupted": "interrupted",
        }
        return words.get(self.stopped or "")


def result_of(plant: Plant, search: Search, ending: Ending) -> Result:
    """A proof counts only if it also covers the fleets that were left out."""
    problem = search.formulation if isinstance(search.formulation, Problem) else None
    proven = search.proven and search.is_settled_by(ending.bound_outside)
    top = tuple(_solution(problem, cost, candidate) for cost, candidate in search.best)
    evaluation, costs = _described(problem, search.best[0][1]) if problem and top else (None, None)

    warnings = [f"{ending.cut_short}; this is the best answer so far"] if ending.cut_short and top else []
    warnings += dict.fromkeys(search.warnings)
    if search.proven and not proven:
        warnings.append(_on_fleets_left_out(search))
    if problem and evaluation:
        warnings += [*on_default_max_batch(plant, evaluation.batches), *ending.warnings, *evaluation.warnings]
    return Result(
        plant=plant.name,
        problem=problem.name if problem else type(search.formulation).__name__.lower(),
        model=problem.model.name if problem else None,
        solver=ending.solver,
        status=_status(bool(top), proven),
        bound=finite_or_none(min(search.bound, search.objective, ending.bound_outside)),
        seconds=ending.seconds,
        evaluations=search.evaluations,
        top=top,
        reasons=() if top else _reasons(problem, proven, ending.cut_short),
        warnings=tuple(warnings),
        evaluation=evaluation,
        history=tuple(search.history),
        details=search.details,
        stopped=ending.stopped,
        stated_objective=stated_objective(problem),
        common_batch=bool(problem and problem.common_batch),
        costs=costs,
        dispatch=plant.fleet.dispatch,
    )


def _status(has_answer: bool, proven: bool) -> Status:
    if has_answer:
        return "optimal" if proven else "feasible"
    return "infeasible" if proven else "unknown"


def _solution(problem: Problem | None, cost: float, candidate: Candidate) -> Solution:
    if problem is None:
        return Solution(candidate, None, cost)
    plan = problem.plan(candidate)
    return Solution(plan.batches, plan.devices, cost, plan.lots)


def _described(problem: Problem, candidate: Candidate) -> tuple[Evaluation, Costs[float] | None]:
    plan, tariff = problem.plan(candidate), stated_tariff(problem)
    measures = measure_plan(problem.model, plan)
    evaluation = describe(problem.model, plan, measures)
    if tariff is None or tariff.objective.only_counts_devices:
        return evaluation, None
    return evaluation, tariff.costs_of_one(measures)


def _reasons(problem: Problem | None, proven: bool, cut_short: str | None) -> tuple[str, ...]:
    if problem and (overloads := diagnose(problem)):
        return overloads
    if proven:
        return ("no candidate keeps all the limits of this formulation; relax one",)
    return (f"{cut_short or 'the solver ended'} before it found a feasible answer; allow more time, or try another",)


def _on_fleets_left_out(search: Search) -> str:
    return (
        f"every fleet of up to {count(int(search.upper[-1]), 'vehicle')} was searched, but nothing rules out a larger "
        "one; for a proof, give the plant a budget, or set your problem's upper[-1] to the largest fleet"
    )
