"""The plans that are one step from the best. Scoring them shows most of the limits that bind, without any solve."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.stated_limits import StatedLimits

# Neighbours are scored in chunks of about this many variables, which take a few hundredths of a second.
_CELLS_AT_ONCE = 40_000


def neighbours(problem: Problem, centre: Ints, limits: StatedLimits, figures: Floats) -> Iterator[Ints]:
    """Chunks of candidates that differ from the centre by one vehicle, one batch size or one load in a lot.

    The time may not be enough for all, so the fleets come first, and then the types that are nearest to their limits.

    Args:
        problem: The problem whose bounds they keep.
        centre: The best plan.
        limits: The stated limits.
        figures: The centre's figure for each limit.
    """
    variables = problem.variables
    lengths = np.ones_like(centre)
    batches = variables.batches(centre)[0]
    lengths[variables.lots] = batches[variables.lot_types]

    share_used = _share_used_by_type(limits, figures)
    urgency = np.full(len(centre), np.inf)
    urgency[variables.sizes] = share_used[: variables.sizes.stop]
    urgency[variables.lots] = share_used[variables.lot_types]
    order = np.argsort(-urgency, kind="stable")

    cells_for_a_variable = 2 * len(centre) + 1
    at_once = max(1, _CELLS_AT_ONCE // cells_for_a_variable)
    for first in range(0, len(order), at_once):
        moved = order[first : first + at_once]
        is_moved = moved[:, None] == np.arange(len(centre))
        steps = is_moved * lengths
        rows = np.concatenate([centre + steps, centre - steps])
        within_bounds = np.clip(rows, problem.lower, problem.upper)
        yield variables.canonical(within_bounds)


def _share_used_by_type(limits: StatedLimits, figures: Floats) -> Floats:
    """For each part type, its lead time over its limit, or 0 if it has none."""
    shares = np.zeros(len(limits.problem.network.parts))
    for limit, figure in zip(limits.limits, figures, strict=True):
        if limit.owner == "part":
            shares[limit.index] = figure / limit.value
    return shares
