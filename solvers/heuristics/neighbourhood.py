"""The moves that lead away from a candidate, the *centre*. Each changes one fleet, or one part type's size and lot."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.variables import Variables
from tbsmip.solvers.grid import grids
from tbsmip.solvers.heuristics.space import NO_VARIABLES, Space


@dataclass(frozen=True)
class LocalMoves:
    """Some moves, with a row for each.

    The first variable that a move sets is its *owner*. Two moves can be made together if their owners differ.

    Attributes:
        variables: The variables that each move sets. A variable may stand twice in a row.
        values: Their new values, in the same shape.
    """

    variables: Ints
    values: Ints

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, which: Ints | Bools | slice) -> "LocalMoves":
        return LocalMoves(self.variables[which], self.values[which])

    @property
    def owners(self) -> Ints:
        return self.variables[:, 0]

    def first_of_each_owner(self, order: Ints) -> Ints:
        """Of some indices of moves, keep each owner's first. They stay in their `order`."""
        _, firsts = np.unique(self.owners[order], return_index=True)
        return order[np.sort(firsts)]

    def pairs(self) -> "LocalMoves":
        """Every two moves that can be made together, as one move."""
        first, second = np.nonzero(self.owners[:, None] < self.owners)
        variables = np.hstack([self.variables[first], self.variables[second]])
        values = np.hstack([self.values[first], self.values[second]])
        return LocalMoves(variables, values)

    def each_from(self, centre: Ints) -> Ints:
        """A candidate for each move."""
        count = len(self)
        rows = np.repeat(centre[None], count, axis=0)
        own_row = np.arange(count)[:, None]
        rows[own_row, self.variables] = self.values
        return rows

    def all_from(self, centre: Ints) -> Ints:
        """The one candidate in which all the moves are made."""
        candidate = centre.copy()
        candidate[self.variables] = self.values
        return candidate

    def firsts_from(self, centre: Ints, counts: list[int]) -> Ints:
        """For each count, the candidate in which the first so many moves are made."""
        rows = np.repeat(centre[None], len(counts), axis=0)
        for row, count in zip(rows, counts, strict=True):
            row[self.variables[:count]] = self.values[:count]
        return rows


@dataclass(frozen=True)
class Steps(LocalMoves):
    """Moves by 1, 2, 4 and so on. Those with the same number for their `direction` differ only in their `length`."""

    length: Ints
    direction: Ints


def steps(space: Space, centre: Ints, reach: int | None = None, held: Ints = NO_VARIABLES) -> Steps:
    """The distinct steps from a candidate, cut off at the bounds.

    Args:
        space: The candidates.
        centre: Where the steps start.
        reach: The greatest length. The default is the width of the widest range.
        held: The owners that get no steps.
    """
    if not reach:
        widths = space.upper - space.lower
        reach = int(widths.max(initial=1))
    lengths = 2 ** np.arange(reach.bit_length())
    owners = space.owners
    variables = owners[:, None]
    if len(space.lots):
        variables = np.column_stack([owners, space.partner[owners]])

    # The types do not constrain each other, so one shifted row holds a step for every one of them.
    shifted = _shifted(space, centre, lengths)
    values = shifted[:, :, variables]
    is_kept = _is_new(space, values, centre[variables])
    if len(held):
        is_held = np.zeros(len(centre), dtype=bool)
        is_held[held] = True
        is_kept &= ~is_held[owners]

    level, kind, owner = np.nonzero(is_kept)
    direction = owner * shifted.shape[1] + kind
    return Steps(variables[owner], values[is_kept], lengths[level], direction)


def jumps(space: Space, centre: Ints, most: int) -> LocalMoves:
    """A move to every size and lot of every type, or to an even spread of about `most`. It needs a `Problem`."""
    assert space.problem is not None
    grid = next(grids(space.problem))
    size_axes = grid.axes[space.problem.variables.sizes]
    most_for_each = most // len(size_axes)
    variables = []
    values = []
    for size, axis in enumerate(size_axes):
        options = _evenly_spread(axis.count, most_for_each)
        for_each_option = len(options), 1
        rows = np.tile(centre, for_each_option)
        axis.put(rows, options)
        size_and_lot = [size, space.partner[size]]
        variables.append(np.tile(size_and_lot, for_each_option))
        values.append(rows[:, size_and_lot])
    return LocalMoves(np.concatenate(variables), np.concatenate(values))


def _evenly_spread(count: int, most: int) -> Ints:
    """At most `most` of the indices from 0 to `count` - 1."""
    places = np.linspace(0, count - 1, min(count, most))
    return np.unique(places.round().astype(np.int64))


def _is_new(space: Space, values: Ints, at_centre: Ints) -> Bools:
    """Which steps reach a plan that is neither the centre nor that of a shorter step.

    `values` has the shape lengths by kinds by owners by variables set. The answer lacks the last of these axes.
    """
    is_new = (values != at_centre).any(axis=-1)
    differs_from_shorter = values[1:] != values[:-1]
    is_new[1:] &= differs_from_shorter.any(axis=-1)
    if space.has_lots:
        is_new &= _is_first(values)
    return is_new


def _is_first(values: Ints) -> Bools:
    """Steps of different kinds and lengths may reach the same size and lot. Mark the first, which is the shortest."""
    sizes = values[..., 0]
    lots = values[..., -1]
    keys = sizes * (values.max() + 1) + lots
    by_owner = keys.reshape(-1, sizes.shape[-1])
    return first_in_column(by_owner).reshape(sizes.shape)


def first_in_column(keys: Ints | Floats) -> Bools:
    """Mark the first place of each key in each column. No key may be negative."""
    order = np.argsort(keys, axis=0, kind="stable")
    sorted_keys = np.take_along_axis(keys, order, axis=0)
    starts_a_run = np.diff(sorted_keys, axis=0, prepend=-1) != 0
    is_first = np.empty(keys.shape, dtype=bool)
    np.put_along_axis(is_first, order, starts_a_run, axis=0)
    return is_first


def _shifted(space: Space, centre: Ints, lengths: Ints) -> Ints:
    """The centre with all its variables shifted, as lengths by kinds by variables. Down and up are different kinds."""
    levels = len(lengths)
    width = len(centre)
    offsets = np.outer(lengths, [-1, 1]).reshape(-1, 1)
    if space.problem and space.has_lots:
        kinds = _shifted_with_lots(space, space.problem.variables, centre, offsets)
        by_length = [kind.reshape(levels, -1) for kind in kinds]
        rows = np.hstack(by_length).reshape(-1, width)
    else:
        rows = centre + offsets
    return space.nearest(rows).reshape(levels, len(rows) // levels, width)


def _shifted_with_lots(space: Space, variables: Variables, centre: Ints, offsets: Ints) -> list[Ints]:
    """For each way to change a size and its lot, a row for each of the offsets.

    The cost jumps wherever a lot gains a load, so a step in the size alone seldom reaches the next good plan.
    """
    sizes = variables.batches(centre)[0]
    lots = variables.lot_sizes(centre)[0]
    loads = np.ceil(lots / sizes)

    def with_lots(rows: Ints, new_lots: Floats) -> Ints:
        changed = np.empty((len(offsets), len(centre)), dtype=np.int64)
        changed[:] = rows
        changed[:, space.lots] = new_lots[:, space.lot_types]
        return changed

    resized = np.clip(centre + offsets, space.lower, space.upper)
    new_sizes = variables.batches(resized)
    new_loads = np.maximum(loads + offsets, 1)
    lot_rounded_down = with_lots(resized, np.floor(lots / new_sizes) * new_sizes)
    same_lot_split_anew = least_sizes(space, variables, centre, np.ceil(lots / new_loads))
    if not len(space.lots):
        return [lot_rounded_down, same_lot_split_anew]

    lot_rounded_up = with_lots(resized, np.ceil(lots / new_sizes) * new_sizes)
    same_number_of_loads = with_lots(resized, loads * new_sizes)
    same_size = with_lots(centre, new_loads * sizes)
    return [lot_rounded_down, same_lot_split_anew, lot_rounded_up, same_number_of_loads, same_size]


def least_sizes(space: Space, variables: Variables, centre: Ints, wanted: Floats) -> Ints:
    """For each row of `wanted` sizes, the centre with the least batches that are at least as large. By bisection."""
    sizes = variables.sizes
    for_each_row = len(wanted), 1
    rows = np.tile(centre, for_each_row)
    low = np.tile(space.lower[sizes], for_each_row)
    high = np.tile(space.upper[sizes], for_each_row)
    is_one_size_for_all = low.shape[1] == 1
    while (low < high).any():
        middle = (low + high) // 2
        rows[:, sizes] = middle
        is_enough = variables.batches(rows) >= wanted
        if is_one_size_for_all:
            is_enough = np.asarray(is_enough.all(axis=1, keepdims=True))
        above_middle = np.minimum(middle + 1, high)
        low = np.where(is_enough, low, above_middle)
        high = np.where(is_enough, middle, high)
    rows[:, sizes] = low
    return rows
