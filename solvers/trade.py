"""Where a limit binds, spend it where it saves most: many variables step up, so that others can step down.

A black box hides the cost of a step over the limit, and the relief of a step away from it. Both show from nearby:
the relief from a point that is over the limit, and the cost from one that is well within it.
"""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.moves import Moves, Point, grade_moves, graded
from tbsmip.solvers.neighbourhood import steps
from tbsmip.solvers.search import Search
from tbsmip.solvers.space import Space

# Steps are priced one by one, which holds only for those that are short beside the value that they start from.
_SHORT_STEP, _SHORT_SHARE = 2, 0.3
_SHIFTED = 3
_BISECTIONS = 30
# The types also share the stations, so that making only some of the steps that pay may be better than making all.
_SHARES_TRADED = (1, 0.5, 0.25, 0.1)


def trades(search: Search, space: Space, centre: Ints) -> list[Point]:
    """For a feasible centre with its fleet kept: the best plans by a price on the limit, just within it and over it."""
    all_steps = steps(space, centre, held=space.fleet)
    shortest = all_steps.length == 1
    violation = np.full(len(all_steps), np.inf)
    violation[shortest], _ = grade_moves(search, centre, all_steps[shortest])
    if not _is_blocked(violation).any():
        return []
    is_short = all_steps.length <= np.maximum(_SHORT_SHARE * (centre - space.origin)[all_steps.owners], _SHORT_STEP)
    violation[is_short & ~shortest], _ = grade_moves(search, centre, all_steps[is_short & ~shortest])
    moves, violation = all_steps[is_short], violation[is_short]

    strain, _ = _changes(search, centre, moves, np.where(_is_blocked(violation), -violation, np.inf))
    _, cost = _changes(search, centre, moves, np.where(strain < 0, strain, np.inf))
    with np.errstate(invalid="ignore"):
        is_trade_off = np.isfinite(strain) & np.isfinite(cost) & (strain * cost < 0)
    if not is_trade_off.any():
        return []
    lengths = all_steps.length[is_short][is_trade_off]
    plans = _plans(centre, moves[is_trade_off], lengths, strain[is_trade_off], cost[is_trade_off])
    return _best_within_and_over(search, centre, np.unique(list(plans), axis=0))


def _is_blocked(violation: Floats) -> Bools:
    return (violation > 0) & (violation < np.inf)


def _changes(search: Search, centre: Ints, moves: Moves, priority: Floats) -> Floats:
    """What each step adds to the violation and to the cost, after the few steps of least `priority`."""
    order = np.argsort(priority)[: (priority < np.inf).sum()]
    shift = moves[moves.first_of_each_owner(order)[:_SHIFTED]]
    base = shift.all_from(centre)
    # The step of an owner that has been shifted counts from its own old value.
    undone = Moves(shift.variables, centre[shift.variables]).each_from(base)
    starts = np.array(graded(search, np.vstack([base, undone])))
    start_of = np.zeros(len(centre), dtype=np.int64)
    start_of[shift.owners] = 1 + np.arange(len(shift))
    with np.errstate(invalid="ignore"):
        return np.array(grade_moves(search, base, moves)) - starts[:, start_of[moves.owners]]


def _plans(centre: Ints, moves: Moves, lengths: Ints, strain: Floats, cost: Floats) -> Iterator[Ints]:
    """Bold trades and cautious ones: of all the owners or a few, by long steps or short."""
    for length in np.unique(lengths):
        for share in _SHARES_TRADED:
            # Owners in even spacing, as those that gain most may all sit at one station.
            is_allowed = (lengths <= length) & ((moves.owners + length) % round(1 / share) == 0)
            if is_allowed.any():
                yield from _at_the_limit(centre, moves[is_allowed], strain[is_allowed], cost[is_allowed])


def _at_the_limit(centre: Ints, moves: Moves, strain: Floats, cost: Floats) -> list[Ints]:
    def taken(price: float) -> Ints:
        priced = cost + price * strain
        paying = np.flatnonzero(priced < 0)
        return moves.first_of_each_owner(paying[np.argsort(priced[paying])])

    ratios = -cost / strain
    low, high = ratios.min() / 2, ratios.max() * 2
    for _ in range(_BISECTIONS):
        price = np.sqrt(low * high)
        low, high = (price, high) if strain[taken(price)].sum() > 0 else (low, price)
    return [moves[taken(price)].all_from(centre) for price in (high, low)]


def _best_within_and_over(search: Search, centre: Ints, plans: Ints) -> list[Point]:
    plans = plans[(plans != centre).any(axis=1)]
    violation, cost = graded(search, plans)
    order = np.lexsort((cost, violation))
    best = [*order[violation[order] == 0][:1], *order[violation[order] > 0][:1]]
    return [Point(plans[index], float(violation[index]), float(cost[index])) for index in best]
