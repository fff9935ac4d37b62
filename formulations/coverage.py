"""A problem's range of fleets is a guess. What does a search in it say of the other fleets, and how is it changed?

An end of the range that is no longer the guessed one was set by the user. It is part of the problem, and stays.
"""

import copy
import math
from collections.abc import Sequence

import numpy as np

from tbsmip.formulations.problem import Formulation, Problem

# Each widening makes the largest fleet up to this many times as large.
_GROWTH = 4


def bound_outside(formulation: Formulation) -> float:
    """A lower bound on the cost of every plan that the range leaves out. It is infinite if none is left out.

    It is worked out afresh, as a subclass may have changed the cost or the other bounds since the range was guessed.
    """
    if not (isinstance(formulation, Problem) and formulation.chooses_fleet):
        return math.inf
    fleets = formulation.variables.fleets
    fleet_range = formulation._fleet_range()
    fewest, most = formulation._guessed_fleets

    skips_small_fleets = (formulation.lower[fleets] == fewest) & (fewest > fleet_range.fewest)
    if skips_small_fleets.any():
        return -math.inf
    is_guessed = formulation.upper[fleets] == most
    bounds = fleet_range.least_cost_with(most + 1)
    return float(bounds[is_guessed].min(initial=math.inf))


def widened(problem: Problem, cutoff: float) -> Problem:
    """A copy of a problem with more of the fleets that may cost less than `cutoff`."""
    fleets = problem.variables.fleets
    fleet_range = problem._fleet_range()
    fewest, most = problem._guessed_fleets
    worth_trying = fleet_range.most_within(cutoff)
    # Only a search of all fleets can prove that no plan is feasible, and the algebra makes that affordable.
    if cutoff < math.inf or not problem.model.has_algebra:
        worth_trying = np.minimum(_GROWTH * most, worth_trying)
    new_fewest = np.minimum(fewest, fleet_range.fewest)
    new_most = np.maximum(most, worth_trying)

    wider = _with_own_bounds(problem)
    guessed_lower = problem.lower[fleets] == fewest
    guessed_upper = problem.upper[fleets] == most
    wider.lower[fleets] = np.where(guessed_lower, new_fewest, problem.lower[fleets])
    wider.upper[fleets] = np.where(guessed_upper, new_most, problem.upper[fleets])
    wider._guessed_fleets = np.where(guessed_lower, new_fewest, fewest), np.where(guessed_upper, new_most, most)
    return wider


def with_fleets_fixed(problem: Problem, sizes: Sequence[int]) -> Problem:
    """A copy of a problem that chooses its fleets, in which each fleet's range is the one size given for it."""
    fixed = _with_own_bounds(problem)
    fixed.lower[problem.variables.fleets] = sizes
    fixed.upper[problem.variables.fleets] = sizes
    no_guess = np.zeros(len(sizes), dtype=np.int64)
    fixed._guessed_fleets = no_guess, no_guess
    return fixed


def _with_own_bounds(problem: Problem) -> Problem:
    twin = copy.copy(problem)
    twin.lower = problem.lower.copy()
    twin.upper = problem.upper.copy()
    return twin
