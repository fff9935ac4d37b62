"""Build the `Result` of a search that has ended."""

import math
from dataclasses import dataclass, field

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.formulations.diagnosis import diagnose, on_default_max_batch
from tbsmip.formulations.linear_problems import is_stated, stated_objective, stated_tariff
from tbsmip.formulations.objective import Costs
from tbsmip.formulations.problem import Problem
from tbsmip.network.caps import shop_caps
from tbsmip.network.network import Network
from tbsmip.plant.display_units import Units
from tbsmip.solvers.limits.explain import Explanation
from tbsmip.solvers.result import COST_DIGITS, Result, Solution, Status
from tbsmip.solvers.running import Run
from tbsmip.solvers.search import Candidate, Search, Stopped
from tbsmip.text import count, listing, number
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
        seconds: The time that it took to build the problem, to search, and to look at the limits.
        stopped: Why the search ended early, if it did.
        warnings: What the checks after the search have to say of the answer.
        explanation: What was found of the plant's limits.
    """

    solver: str
    default_limit: float | None
    seconds: float = 0.0
    stopped: Stopped | None = None
    warnings: list[str] = field(default_factory=list)
    explanation: Explanation = field(default_factory=Explanation)

    @property
    def cut_short(self) -> str | None:
        """Why the search ended early, in words for the user."""
        if self.stopped == "time limit" and self.default_limit:
            return f"stopped at the default time limit of {self.default_limit:g} s (set a longer one to go on)"
        return _STOP_IN_WORDS.get(self.stopped)


def build_result(network: Network, run: Run, ending: Ending) -> Result:
    """Describe a run's answers."""
    search = run.search
    formulation = search.formulation
    problem = formulation if isinstance(formulation, Problem) else None
    proven = run.proven
    explanation = ending.explanation
    top = tuple(_solution(problem, cost, candidate) for cost, candidate in search.best)

    warnings = _search_warnings(search, ending)
    if problem and search.proven and not proven and search.undefined is None:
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
        bound=finite_or_none(run.bound),
        seconds=ending.seconds,
        evaluations=search.evaluations,
        top=top,
        reasons=() if top else _reasons(search, proven, ending),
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
        binding=explanation.binding,
        binding_proven=explanation.binding_proven,
        conflict=explanation.conflict,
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


def _reasons(search: Search, proven: bool, ending: Ending) -> tuple[str, ...]:
    """Why there is no answer."""
    problem = search.formulation if isinstance(search.formulation, Problem) else None
    explanation = ending.explanation
    if not (search.evaluations or search.proven or ending.stopped):
        return ("the solver scored no candidate; what it returns is not read, so pass them to search.score",)
    if explanation.better is not None:
        return (f"the solver found no feasible answer, but {_on_better_plan(explanation)}",)
    if search.undefined is not None:
        return (_on_undefined_cost(search.undefined),)
    causes = diagnose(problem) if problem else ()
    # A fleet's limits and the budget have their own sentences among the causes.
    if problem and explanation.conflict and (shop_caps(problem.network) or not causes):
        causes += tuple(explanation.conflict.sentences())
    if causes:
        return causes
    if proven and problem and not problem.model.is_queueing:
        return ("each candidate breaks a limit, or gets an infinite, NaN or negative WIP from your function; check it",)
    if proven:
        return ("no candidate keeps all the limits of this formulation; relax one",)
    ended = ending.cut_short or "the solver ended"
    return (f"{ended} before it found a feasible answer; allow more time, or try another",)


def _search_warnings(search: Search, ending: Ending) -> list[str]:
    """That the search was cut short, and then each of the solver's own warnings once."""
    warnings = []
    if ending.cut_short and search.best:
        warnings.append(f"{ending.cut_short}; this is the best answer so far")
    warnings += dict.fromkeys(search.warnings)
    if search.undefined is not None and search.best:
        warnings.append(_on_undefined_cost(search.undefined))
    explanation = ending.explanation
    if explanation.better is not None and explanation.better_cost < search.objective < math.inf:
        warnings.append(f"{_on_better_plan(explanation)}; any saving from a limit is counted from that plan")
    return warnings


def _on_undefined_cost(candidate: Ints) -> str:
    return (
        f"the score of some candidates, such as {listing(candidate.tolist())}, is NaN or minus infinity, so they were "
        "left out and nothing is proven; give a number, or a cost of infinity to rule one out"
    )


def _on_better_plan(explanation: Explanation) -> str:
    cost = number(explanation.better_cost, COST_DIGITS)
    return f"a look at the limits found a plan that keeps them all and costs {cost}, so try another solver"


def _on_fleets_left_out(problem: Problem) -> str:
    largest = problem.upper[problem.variables.fleets]
    bounds = "upper[-1] to the largest fleet"
    if len(largest) > 1:
        bounds = f"upper[-{len(largest)}:] to the largest fleets"
    advice = "give the plant a budget"
    if not is_stated(problem):  # Only then does the reader have a problem class of their own.
        advice += f", or set your problem's {bounds}"
    return (
        f"every fleet of up to {count(int(largest.min()), 'vehicle')} was searched, but nothing rules out a larger "
        f"one; for a proof, {advice}"
    )
