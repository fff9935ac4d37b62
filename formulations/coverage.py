"""Whether a search over a problem's range of fleets says anything of the fleets outside it."""

import copy
import math

from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation

_GROWTH = 4


def bound_outside(formulation: Formulation) -> float:
    """A lower bound on the cost of every plan that the range leaves out. Infinite if it leaves out none.

    It is worked out afresh, as a subclass may have changed the cost or the other bounds since the range was guessed.
    """
    if not (isinstance(formulation, Problem) and formulation.chooses_fleet):
        return math.inf
    fleets, (fewest, most) = formulation._fleet_range(), formulation._guessed_fleets
    if formulation.lower[-1] == fewest > fleets.fewest():
        return -math.inf
    return fleets.least_cost_with(most + 1) if formulation.upper[-1] == most else math.inf


def widened(problem: Problem, cutoff: float) -> Problem:
    """A copy with more of the fleets that may cost less than `cutoff`. An end that the user has set stays."""
    fleets, (fewest, most) = problem._fleet_range(), problem._guessed_fleets
    wider = copy.copy(problem)
    wider.lower, wider.upper = problem.lower.copy(), problem.upper.copy()
    if problem.lower[-1] == fewest:
        wider.lower[-1] = fewest = min(fewest, fleets.fewest())
    if problem.upper[-1] == most:
        wider.upper[-1] = most = max(most, min(_GROWTH * most, fleets.most_within(cutoff), fleets.affordable))
    wider._guessed_fleets = fewest, most
    return wider
