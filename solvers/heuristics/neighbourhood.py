"""The steps that lead away from a candidate: each changes the fleet, or one part type's size and lot."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.variables import Variables
from tbsmip.solvers.grid import grids
from tbsmip.solvers.heuristics.scoring import Moves
from tbsmip.solvers.heuristics.space import Space


@dataclass(frozen=True)
class Steps(Moves):
    """Moves by 1, 2, 4 and so on. Those of one `direction` differ only in their `length`."""

    length: Ints
    direction: Ints


def steps(space: Space, centre: Ints, reach: int | None = None, held: int | None = None) -> Steps:
    """The distinct steps of at most `reach`, cut off at the bounds. None is owned by the variable that is `held`."""
    reach = reach or int((space.upper - space.lower).max(initial=1))
    lengths = 2 ** np.arange(reach.bit_length())
    # The types do not constrain each other, so one shifted row holds a step for every one of them.
    shifted = _shifted(space, centre, lengths)
    owners = space.owners
    variables = np.column_stack([owners, space.partner[owners]]) if len(space.lots) else owners[:, None]
    values = shifted[:, :, variables]

    is_new = (values != centre[variables]).any(axis=-1)
    is_new[1:] &= (values[1:] != values[:-1]).any(axis=-1)
    if space.has_lots:
        is_new &= _is_first(values, len(owners))
    if held is not None:
        is_new[:, :, owners == held] = False
    level, kinds, owner = np.nonzero(is_new)
    return Steps(variables[owner], values[is_new], lengths[level], owner * shifted.shape[1] + kinds)


def _is_first(values: Ints, owners: int) -> Bools:
    """Steps of different kinds and lengths may reach the same size and lot. Only the shortest counts."""
    keys = values[..., 0] * (values.max() + 1) + values[..., -1]
    keys = keys.reshape(-1, owners)
    order = np.argsort(keys, axis=0, kind="stable")
    starts_a_run = np.diff(np.take_along_axis(keys, order, axis=0), axis=0, prepend=-1) != 0
    is_first = np.empty(keys.shape, dtype=bool)
    np.put_along_axis(is_first, order, starts_a_run, axis=0)
    return is_first.reshape(values.shape[:-1])


def jumps(space: Space, centre: Ints, most: int) -> Moves:
    """Every size and lot of every type, or an even spread of about `most` of them in all. Only for a `Problem`."""
    assert space.problem is not None
    sizes = range(len(centre))[space.problem.variables.sizes]
    variables, values = [], []
    for size, axis in zip(sizes, next(grids(space.problem)).axes, strict=False):
        options = np.unique(
            np.linspace(0, axis.count - 1, min(axis.count, most // len(sizes))).round().astype(np.int64)
        )
        rows, own = np.tile(centre, (len(options), 1)), [size, space.partner[size]]
        axis.put(rows, options)
        variables.append(np.tile(own, (len(rows), 1)))
        values.append(rows[:, own])
    return Moves(np.concatenate(variables), np.concatenate(values))


def _shifted(space: Space, centre: Ints, lengths: Ints) -> Ints:
    """For each length and each kind of step, the centre with all its variables shifted."""
    offsets = np.outer(lengths, [-1, 1]).reshape(-1, 1)
    if space.problem and space.has_lots:
        kinds = _shifted_with_lots(space, space.problem.variables, centre, offsets)
        rows = np.hstack([kind.reshape(len(lengths), -1) for kind in kinds]).reshape(-1, len(centre))
    else:
        rows = centre + offsets
    return space.nearest(rows).reshape(len(lengths), len(rows) // len(lengths), len(centre))


def _shifted_with_lots(space: Space, variables: Variables, centre: Ints, offsets: Ints) -> list[Ints]:
    """The cost jumps wherever a lot gains a load, so a step in the size alone seldom reaches the next good plan."""
    sizes, lots = variables.batches(centre)[0], variables.lot_sizes(centre)[0]
    loads = np.ceil(lots / sizes)

    def with_lots(rows: Ints, new_lots: Floats) -> Ints:
        changed = np.array(np.broadcast_to(rows, (len(offsets), len(centre))))
        changed[:, space.lots] = new_lots[:, space.lot_types]
        return changed

    resized = np.clip(centre + offsets, space.lower, space.upper)
    new_sizes = variables.batches(resized)
    new_loads = np.maximum(loads + offsets, 1)
    resplit = _least_sizes(space, variables, centre, np.where(loads + offsets > 0, np.ceil(lots / new_loads), lots))
    kinds = [with_lots(resized, np.floor(lots / new_sizes) * new_sizes), resplit]
    if len(space.lots):
        kinds += [
            with_lots(resized, np.ceil(lots / new_sizes) * new_sizes),
            with_lots(resized, loads * new_sizes),
            with_lots(centre, new_loads * sizes),
        ]
    return kinds


def _least_sizes(space: Space, variables: Variables, centre: Ints, wanted: Floats) -> Ints:
    """The centre, with each size variable at its least value that gives at least the `wanted` size. By bisection."""
    sizes = variables.sizes
    rows = np.tile(centre, (len(wanted), 1))
    low, high = np.tile(space.lower[sizes], (len(rows), 1)), np.tile(space.upper[sizes], (len(rows), 1))
    while (low < high).any():
        rows[:, sizes] = middle = (low + high) // 2
        is_enough = variables.batches(rows) >= wanted
        if low.shape[1] == 1:  # One size for all types.
            is_enough = np.asarray(is_enough.all(axis=1, keepdims=True))
        low, high = np.where(is_enough, low, np.minimum(middle + 1, high)), np.where(is_enough, middle, high)
    rows[:, sizes] = low
    return rows
