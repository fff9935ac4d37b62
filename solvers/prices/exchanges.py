"""Combine moves whose effects were measured one by one, as if those effects added up."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.trials import Trial, Trials

# The effects do not quite add up, so up to this many sets of moves are offered, from the best move alone to all.
_MOST_SETS = 7
# No move has this owner. It stands for making none, so that a single move is a pair too.
_NOBODY = -1


def best_by_merit(centre: Trial, singles: Trials, owners: Ints, penalties: Penalties) -> list[Ints]:
    """Growing sets of moves, each with the one that lowers the merit most after those before it.

    Args:
        centre: The plan from which the moves start.
        singles: That plan after each move alone.
        owners: The part type that makes each move. It can make only one.
        penalties: The charges on the limits.
    """
    left = np.flatnonzero(singles.cost < np.inf)
    cost = singles.cost - centre.cost
    usage = singles.gaps - centre.gaps
    gaps = centre.gaps
    taken = []
    while len(left):
        added_charges = penalties.charges(gaps + usage[left]) - penalties.charges(gaps)
        changes = cost[left] + added_charges.sum(axis=1)
        if changes.min() >= 0:
            break
        move = left[changes.argmin()]
        taken.append([move])
        gaps = gaps + usage[move]
        left = left[owners[left] != owners[move]]
    return _growing_sets(taken)


def best_within_limits(centre: Trial, singles: Trials, owners: Ints) -> list[Ints]:
    """Growing sets of moves that save cost and keep the limits, given a feasible centre. See `best_by_merit`.

    Moves are added in pairs, as one may make the room that another needs.
    """
    usable = np.flatnonzero(singles.cost < np.inf)
    cost = np.append(singles.cost[usable] - centre.cost, 0.0)
    usage = np.vstack([singles.gaps[usable] - centre.gaps, np.zeros_like(centre.gaps)])
    owner = np.append(owners[usable], _NOBODY)
    room = np.maximum(-centre.gaps, 0.0)
    is_at_risk = np.maximum(usage, 0).sum(axis=0) > room
    usage = usage[:, is_at_risk]
    room = room[is_at_risk]

    pairs = _pairs_that_save(cost, owner)
    taken = []
    while len(fitting := _that_fit(pairs, usage, room)):
        moves = fitting[0][owner[fitting[0]] != _NOBODY]
        taken.append(usable[moves].tolist())
        room = room - usage[moves].sum(axis=0)
        is_free = ~np.isin(owner, owner[moves])
        pairs = pairs[is_free[pairs].all(axis=1)]
    return _growing_sets(taken)


def _pairs_that_save(cost: Floats, owner: Ints) -> Ints:
    """A row for each two moves of different owners that save together, with the largest saving first."""
    pairs = np.column_stack(np.triu_indices(len(cost), 1))
    pair_cost = cost[pairs].sum(axis=1)
    first, second = owner[pairs].T
    is_useful = (pair_cost < 0) & (first != second)
    return pairs[is_useful][np.argsort(pair_cost[is_useful], kind="stable")]


def _that_fit(pairs: Ints, usage: Floats, room: Floats) -> Ints:
    """The pairs whose usage of every limit is within its room. The tightest limits go first, and leave few pairs."""
    breaches = (usage > room).sum(axis=0)
    for limit in np.argsort(-breaches, kind="stable"):
        if not len(pairs):
            break
        pairs = pairs[usage[pairs, limit].sum(axis=1) <= room[limit]]
    return pairs


def _growing_sets(steps: list[list[int]]) -> list[Ints]:
    """The moves of the first step, of the first few, and so on up to all."""
    if not steps:
        return []
    counts = np.unique(np.geomspace(1, len(steps), _MOST_SETS).round().astype(np.int64))
    return [np.concatenate(steps[:count]) for count in counts]
