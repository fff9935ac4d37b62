"""After a search, find out what its limits cost, or why they cannot be met."""

import math
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.budget import over_budget
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.stated_limits import StatedLimits
from tbsmip.formulations.structure import has_structure
from tbsmip.solvers.limits.binding import Binding
from tbsmip.solvers.limits.conflict import Conflicting
from tbsmip.solvers.limits.limit_findings import Conflict, Relaxation
from tbsmip.solvers.limits.tried_plans import Trials
from tbsmip.solvers.local_search import LocalSearch
from tbsmip.solvers.running import Run

# More time would find few further savings, unless the user has allowed much more.
_SECONDS_WITHOUT_PROOF = 1.0


@dataclass(frozen=True)
class Explanation:
    """What was found of the limits. The first three attributes are those of a `Result`.

    Attributes:
        better: A candidate that keeps all the limits and beats the search's answer, if one turned up.
        better_cost: Its cost. The savings are counted from this.
        proves_infeasible: Whether it is proven that no plan keeps all the limits.
    """

    binding: tuple[Relaxation, ...] = ()
    binding_proven: bool | None = None
    conflict: Conflict | None = None
    better: Ints | None = None
    better_cost: float = math.inf
    proves_infeasible: bool = False


def explain(run: Run, seconds: float) -> Explanation:
    """Look at the limits of the problem that a run has solved, for at most about this long."""
    search = run.search
    problem = search.formulation
    if not isinstance(problem, Problem) or search.undefined is not None:
        return Explanation()
    limits = StatedLimits(problem)
    if seconds <= 0 or not limits.limits or _is_ample_budget(limits, search.incumbent):
        return Explanation()

    trials = Trials(run, limits, seconds)
    known = trials.known
    known.add_outcome(search)
    is_enumerated = trials.enumerate()
    if has_structure(problem) and not search.stop_reason:  # Another solver's answer may be quick to prove.
        trials.solve(limits.values)

    if known.stated_cost == math.inf:
        conflicting = Conflicting(trials)
        conflicting.search(is_enumerated)
        conflict = conflicting.conflict()
        if known.stated_cost == math.inf:  # Or else the trials have come upon a plan that keeps all the limits.
            return Explanation(conflict=conflict, proves_infeasible=trials.is_settled(limits.values))

    if not trials.is_settled(limits.values):  # Then no saving can be proven either.
        trials.give_up_proofs(most_seconds=max(_SECONDS_WITHOUT_PROOF, seconds / 2))
        if not isinstance(run.solver, LocalSearch):  # A poor answer would make every saving look larger.
            trials.solve(limits.values)
    binding = Binding(trials)
    binding.search(is_enumerated)
    relaxations = binding.relaxations()
    better = None
    if known.stated_cost < known.clearly_below(search.objective):
        better = known.candidates[known.best]
    return Explanation(relaxations, binding.is_complete(), None, better, known.stated_cost)


def _is_ample_budget(limits: StatedLimits, answer: Ints | None) -> bool:
    """Whether the only limit is a budget, which would buy one more vehicle for any of the answer's fleets."""
    if answer is None or not limits.is_budget.all():
        return False
    fleets = answer[limits.problem.variables.fleets]
    with_one_more = fleets + np.eye(len(fleets), dtype=np.int64)
    return not over_budget(limits.problem.plant, with_one_more).any()
