"""Draw the sizes and lots that each part type may move to: all near its own, and a few that are far."""

import math

import numpy as np
from numpy.random import Generator

from tbsmip.arrays import Ints, ceil_divide
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.heuristics.neighbourhood import first_in_column, least_sizes
from tbsmip.solvers.heuristics.space import Space

# The furthest option is about this many times the present value, or that many times smaller.
_REACH = 3.0
# Without lots the cost is smooth in the size, and more options would gain nothing.
_MOST_SIZES_WITHOUT_LOTS = 24
# Each distance is multiplied by a random factor in this range, so that a second look finds other options.
_JITTER = (0.7, 1.3)
# Of the options for a given lot, this share are those that split it evenly.
_EVEN_SPLIT_SHARE = 0.3


def nearby(space: Space, problem: Problem, centre: Ints, count: int, rng: Generator) -> Ints:
    """Up to about `count` rows of options around a candidate, which is the first of them.

    The fleets stay as they are, and so does a batch that all types share.
    """
    parts = problem.network.parts
    sizes = problem.variables.sizes
    if problem.common_batch:
        size_count = 1
    elif len(space.lots):
        size_count = round(math.sqrt(2 * count))
    else:
        size_count = count if parts.has_lot.any() else min(count, _MOST_SIZES_WITHOUT_LOTS)

    values = _spread(centre[sizes], space.lower[sizes], space.upper[sizes], size_count, rng)
    rows = np.tile(centre, (len(values), 1))
    rows[:, sizes] = values
    has_all_sizes = len(values) < size_count or problem.common_batch
    if len(space.lots):
        rows = _with_lots(space, problem, rows, count, rng)
    if (parts.has_lot & ~parts.has_chosen_lot).any() and not has_all_sizes:
        rows = np.vstack([rows, _even_splits(space, problem, centre, round(_EVEN_SPLIT_SHARE * count), rng)])
    return space.nearest(rows)


def _spread(values: Ints, least: Ints, most: Ints, count: int, rng: Generator) -> Ints:
    """Up to `count` rows of different values within bounds: first the given ones, then ever further below and above.

    A column that runs out of values is filled with the given one.
    """
    widths = most - least
    most_values = int(widths.max()) + 1
    count = min(count, most_values)
    steps = np.arange(1, count)[:, None]
    # The square makes the first steps short. Half of the steps, which is as many as are usually kept, end at `_REACH`.
    share_of_reach = (2 * steps / count) ** 2
    jitter = rng.uniform(*_JITTER, len(values))
    must_skip_values = widths >= count
    growth = _REACH ** (jitter * share_of_reach * must_skip_values)

    # Each step goes by that factor, or by its own number if that is further.
    shrunk = np.rint(values / growth)
    grown = np.rint(values * growth)
    below = np.minimum(values - steps, shrunk)
    above = np.maximum(values + steps, grown)
    # The bound itself is often the best value, so the first step beyond it ends there.
    sides = np.stack([below, above], axis=1).clip(least, most)
    by_turns = np.vstack([values, *sides]).astype(np.int64)
    return _without_repeats(by_turns)[:count]


def _without_repeats(rows: Ints) -> Ints:
    """In each column, move up the values that are new, and fill the rest with the first."""
    is_new = first_in_column(rows)
    new_ones_first = np.argsort(~is_new, axis=0, kind="stable")
    filled = np.where(is_new, rows, rows[0])
    return np.take_along_axis(filled, new_ones_first, axis=0)


def _with_lots(space: Space, problem: Problem, resized: Ints, count: int, rng: Generator) -> Ints:
    """Give each row of sizes several lots, about `count` in all. The first row is the centre, and gets the most."""
    lots = resized[0, space.lots]
    batches = problem.variables.batches(resized)[:, space.lot_types]
    least_lot = space.lower[space.lots]
    most_lot = space.upper[space.lots]
    ranks = np.arange(1, len(resized) + 1)
    weights = 1 / np.sqrt(ranks)
    counts = np.ceil(count * weights / weights.sum()).astype(np.int64)

    blocks = []
    for row, batch, lot_count in zip(resized, batches, counts, strict=True):
        fewest_loads = ceil_divide(least_lot, batch)
        most_loads = np.maximum(most_lot // batch, fewest_loads)
        nearest_loads = (lots + batch // 2) // batch
        loads = np.clip(nearest_loads, fewest_loads, most_loads)
        new_lots = batch * _spread(loads, fewest_loads, most_loads, lot_count, rng)
        block = np.tile(row, (len(new_lots), 1))
        block[:, space.lots] = new_lots
        blocks.append(block)
    return np.vstack(blocks)


def _even_splits(space: Space, problem: Problem, centre: Ints, count: int, rng: Generator) -> Ints:
    """Rows in which each lot falls into a few loads more or fewer, each of them as small as it can be."""
    variables = problem.variables
    lots = variables.lot_sizes(centre)[0]
    loads = ceil_divide(lots, variables.batches(centre)[0])
    new_loads = _spread(loads, np.ones_like(loads), lots, count, rng)
    return least_sizes(space, variables, centre, np.ceil(lots / new_loads))
