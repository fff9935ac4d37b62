"""Build the `Result` of a search that has ended."""

import math
from dataclasses import dataclass, field

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.formulations.diagnosis import diagnose, on_default_max_batch
from tbsmip.formulations.linear_problems import stated_objective, stated_tariff
from tbsmip.formulations.objective import Costs
from tbsmip.formulations.problem import Problem
from tbsmip.network.network import Network
from tbsmip.plant.display_units import Units
from tbsmip.solvers.result import Result, Solution, Status
from tbsmip.solvers.search import Candidate, Search, Stopped
from tbsmip.text import count
from tbsmip.wip.models import measure_plan

# Whoever stops a search by a callback knows why, and needs no words.
_STOP_IN_WORDS: dict[Stopped | None, str] = {
    "time limit": "stopped at the time limit",
    "evaluations": "stopped at the budget of evaluations",
    "interrupted": "interrupted",
}


@dataclass
class Ending:
    """What `solve` knows of a search, beyond the search itself.

    Attributes:
        solver: The solver's name.
        default_limit: The time limit that applied because the user set none, if any did.
        seconds: The time that it took to build the problem and to search.
        stopped: Why the search ended early, if it did.
        bound_outside: A lower bound on the cost with any of the fleets that were not searched.
        warnings: What the checks after the search have to say of the answer.
    """

    solver: str
    default_limit: float | None
    seconds: float = 0.0
    stopped: Stopped | None = None
    bound_outside: float = math.inf
    warnings: list[str] = field(default_factory=list)

    @property
    def cut_short(self) -> str | None:
        """Why the search ended early, in words for the user."""
        if self.stopped == "time limit" and self.default_limit:
            return f"stopped at the default time limit of {self.default_limit:g} s (set a longer one to go on)"
        return _STOP_IN_WORDS.get(self.stopped)


def build_result(network: Network, search: Search, ending: Ending) -> Result:
    """Describe the search's answers. Its proof counts only if it also covers the fleets that were left out."""
    formulation = search.formulation
    problem = formulation if isinstance(formulation, Problem) else None
    proven = search.proven and search.is_settled_by(ending.bound_outside)
    bound = min(search.bound, search.objective, ending.bound_outside)
    top = tuple(_solution(problem, cost, candidate) for cost, candidate in search.best)

    warnings = _search_warnings(search, ending)
    if problem and search.proven and not proven:
        warnings.append(_on_fleets_left_out(problem))
    evaluation = None
    costs = None
    if problem and top:
        _, best = search.best[0]
        evaluation, costs = _described(problem, best)
        warnings += on_default_max_batch(problem.plant, evaluation.batches)
        warnings += ending.warnings
        warnings += evaluation.warnings

    return Result(
        plant=network.name,
        problem=problem.name if problem else type(formulation).__name__.lower(),
        model=problem.model.name if problem else None,
        solver=ending.solver,
        status=_status(bool(top), proven),
        bound=finite_or_none(bound),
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
        dispatch=network.dispatch,
        cost_unit=_cost_unit(problem),
    )


def _status(has_answer: bool, proven: bool) -> Status:
    if has_answer:
        return "optimal" if proven else "feasible"
    return "infeasible" if proven else "unknown"


def _solution(problem: Problem | None, cost: float, candidate: Candidate) -> Solution:
    if problem is None:
        return Solution(candidate, None, cost)
    plan = problem.plan(candidate)
    return Solution(plan.batches, plan.devices, cost, plan.lots, fleets=plan.fleets)


def _described(problem: Problem, candidate: Candidate) -> tuple[Evaluation, Costs[float] | None]:
    """A candidate's figures, and its cost by kind if the problem states a cost in money."""
    plan = problem.plan(candidate)
    measures = measure_plan(problem.model, plan)
    evaluation = describe(problem.model, plan, measures)
    tariff = stated_tariff(problem)
    if tariff is None or tariff.objective.only_counts_devices:
        return evaluation, None
    return evaluation, tariff.costs_of_one(measures)


def _cost_unit(problem: Problem | None) -> str:
    """Empty where the cost has no known unit: a user's own code, or a mere count of the vehicles."""
    objective = stated_objective(problem)
    if problem is None or objective is None or objective.only_counts_devices:
        return ""
    return Units(problem.plant).rate_unit


def _reasons(problem: Problem | None, proven: bool, cut_short: str | None) -> tuple[str, ...]:
    """Why there is no answer."""
    overloads = diagnose(problem) if problem else ()
    if overloads:
        return overloads
    if proven:
        return ("no candidate keeps all the limits of this formulation; relax one",)
    ended = cut_short or "the solver ended"
    return (f"{ended} before it found a feasible answer; allow more time, or try another",)


def _search_warnings(search: Search, ending: Ending) -> list[str]:
    """That the search was cut short, and then each of the solver's own warnings once."""
    warnings = []
    if ending.cut_short and search.best:
        warnings.append(f"{ending.cut_short}; this is the best answer so far")
    warnings += dict.fromkeys(search.warnings)
    return warnings


def _on_fleets_left_out(problem: Problem) -> str:
    searched = int(problem.upper[problem.variables.fleets].min())
    return (
        f"every fleet of up to {count(searched, 'vehicle')} was searched, but nothing rules out a larger "
        "one; for a proof, give the plant a budget, or set your problem's upper[-1] to the largest fleet"
    )
