"""The feasible batch vectors within a radius of one plan: all of them, or a random sample."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.network.plan import Plan

# A box with more vectors than this is not listed, but sampled.
MOST_VECTORS = 100_000
_SAMPLE_BY_DEFAULT = 200
# A draw may be infeasible or repeat another, so there are this many for each vector that is wanted, up to a limit.
_DRAWS_A_VECTOR = 20
_MOST_DRAWS = 2 * MOST_VECTORS


class NearbyPlans(NamedTuple):
    """Feasible plans by their batches, and whether they are all that the box holds."""

    plans: dict[tuple[int, ...], Plan]
    is_complete: bool


def nearby_plans(problem: Problem, centre: Plan, radius: int, sample: int | None, seed: int) -> NearbyPlans:
    """The feasible plans in a box around `centre`: the centre first, and the others in random order.

    A lot that is chosen stays as near to the centre's as whole loads allow.

    Args:
        problem: What allows the sizes, and says which plans are feasible.
        centre: The plan in the middle.
        radius: The most steps by which a type's batch may differ. A step is from one allowed size to the next.
        sample: The most plans to return, or None for all of a box that can be listed.
        seed: That of the random order.
    """
    middle = problem.encode(centre.batches, lots=centre.lots)
    if problem.plan(middle).batches != centre.batches:
        raise InputError("batches: one lies outside its part's range, so no radius can be drawn around it; change it")
    lower, upper = _box_around(problem, middle, radius)

    rng = np.random.default_rng(seed)
    widths = upper - lower + 1
    is_listed = math.prod(widths.tolist()) <= MOST_VECTORS
    if is_listed:
        vectors = rng.permutation(_all_vectors(lower, upper))
    else:
        sample = sample or _SAMPLE_BY_DEFAULT
        draws = min(_DRAWS_A_VECTOR * sample, _MOST_DRAWS)
        vectors = rng.integers(lower, upper + 1, (draws, len(middle)))
    vectors = _without_repeats(np.vstack([middle, vectors]))

    _, violation = problem.score(vectors)
    feasible = vectors[violation == 0]
    chosen = feasible[:sample]
    plans = {}
    for vector in chosen:
        plan = problem.plan(vector)
        plans[plan.batches] = plan
    return NearbyPlans(plans, is_complete=is_listed and len(chosen) == len(feasible))


def _box_around(problem: Problem, middle: Ints, radius: int) -> tuple[Ints, Ints]:
    """The least and the greatest value of each variable. Only the batch sizes may move."""
    reach = np.zeros_like(middle)
    reach[problem.variables.sizes] = radius
    lower = np.maximum(middle - reach, problem.lower)
    upper = np.minimum(middle + reach, problem.upper)
    return lower, upper


def _all_vectors(lower: Ints, upper: Ints) -> list[tuple[int, ...]]:
    ranges = [range(least, most + 1) for least, most in zip(lower, upper, strict=True)]
    return list(itertools.product(*ranges))


def _without_repeats(vectors: Ints) -> Ints:
    """Each row once, in the order in which they first appear."""
    _, first_seen = np.unique(vectors, axis=0, return_index=True)
    return vectors[np.sort(first_seen)]
