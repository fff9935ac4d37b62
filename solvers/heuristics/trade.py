"""Where a limit binds, spend it where it saves most: many variables step up, so that others can step down.

A black box hides the cost of a step over the limit, and the relief of a step away from it. Both show from nearby:
the relief from a point that is over the limit, and the cost from one that is well within it.
"""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.heuristics.neighbourhood import steps
from tbsmip.solvers.heuristics.scoring import Moves, Point, grade_moves, graded
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# Steps are priced one by one, which holds only for those that are short beside the value that they start from.
_SHORT_STEP, _SHORT_SHARE = 2, 0.3
_SHIFTED = 3
_BISECTIONS = 20
# No step. As an index, it finds the 0 that is put after the strains and the costs.
_STAY = -1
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
    return _best_within_and_over(search, centre, np.unique(plans, axis=0))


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


def _plans(centre: Ints, moves: Moves, lengths: Ints, strain: Floats, cost: Floats) -> list[Ints]:
    """Bold trades and cautious ones: of all the owners or a few, by long steps or short."""
    # Owners in even spacing, as those that gain most may all sit at one station.
    selections = [
        (lengths <= length) & ((moves.owners + length) % round(1 / share) == 0)
        for length in np.unique(lengths)
        for share in _SHARES_TRADED
    ]
    allowed = np.array([selection for selection in selections if selection.any()])
    taken = _at_the_limit(moves.owners, strain, np.where(allowed, cost, np.inf), -cost / strain)
    return [moves[row[row != _STAY]].all_from(centre) for row in taken]


def _at_the_limit(owners: Ints, strain: Floats, costs: Floats, ratios: Floats) -> Ints:
    """For each row of `costs`, each owner's step at a price that just keeps the limit, and at one that does not."""
    steps_of = _by_owner(owners)
    strain = np.append(strain, 0.0)
    strain_of, costs_of = strain[steps_of], np.pad(costs, [(0, 0), (0, 1)])[:, steps_of]

    def taken(prices: Floats) -> Ints:
        cheapest = (costs_of + prices[:, None, None] * strain_of).argmin(axis=2)
        return steps_of[np.arange(len(steps_of)), cheapest]

    low, high = np.full(len(costs), ratios.min() / 2), np.full(len(costs), ratios.max() * 2)
    for _ in range(_BISECTIONS):
        prices = np.sqrt(low * high)
        is_over = strain[taken(prices)].sum(axis=1) > 0
        low, high = np.where(is_over, prices, low), np.where(is_over, high, prices)
    return np.vstack([taken(high), taken(low)])


def _by_owner(owners: Ints) -> Ints:
    """A row for each owner: `_STAY`, and then its steps. Short rows are filled with `_STAY` too."""
    counts = np.unique(owners, return_counts=True)[1]
    steps_of = np.full((len(counts), 1 + counts.max()), _STAY)
    steps_of[:, 1:][np.arange(counts.max()) < counts[:, None]] = np.argsort(owners, kind="stable")
    return steps_of


def _best_within_and_over(search: Search, centre: Ints, plans: Ints) -> list[Point]:
    plans = plans[(plans != centre).any(axis=1)]
    violation, cost = graded(search, plans)
    order = np.lexsort((cost, violation))
    best = [*order[violation[order] == 0][:1], *order[violation[order] > 0][:1]]
    return [Point(plans[index], float(violation[index]), float(cost[index])) for index in best]
