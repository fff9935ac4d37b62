"""Where a limit binds, use it where it saves most: many variables step up, so that others can step down.

A step's *usage* is what it adds to the violation of the limit. It is negative if the step makes room. At a given price
on usage, each variable takes its cheapest step, and bisection finds the price at which the limit is just kept.

A black box gives no cost for a step that breaks the limit, and no usage for a step that keeps it. So both are measured
nearby: the usage from a point that is over the limit, and the cost from one that is well within it.
"""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.heuristics.neighbourhood import LocalMoves, steps
from tbsmip.solvers.heuristics.scoring import Grades, Point, grade_moves, graded
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# Steps are priced one by one, which holds only for those that are short beside the value that they start from.
_SHORT_STEP = 2
_SHORT_SHARE = 0.3
# So many steps lead to the nearby point. More would clear the limit more surely, but measure further from the centre.
_STEPS_TO_NEARBY_POINT = 3
# Each bisection halves the logarithm of the range of prices. It costs no evaluation.
_BISECTIONS = 20
# No step. As an index, it finds the 0 that is put after the usages and the costs.
_STAY = -1
# The types also share the stations, so making only some of the steps that pay may be better than making all.
# The steps of every owner are traded, then those of every second owner, and so on.
_OWNER_SPACINGS = (1, 2, 4, 10)


@dataclass(frozen=True)
class _TradeOffs:
    """Steps that save cost and use more of the limit, or the reverse. Each field has an entry for each step."""

    moves: LocalMoves
    length: Ints
    usage: Floats
    cost: Floats


def trades(search: Search, space: Space, centre: Ints) -> list[Point]:
    """The best trade that keeps the limit and the best that breaks it, where there are any.

    The centre must be feasible. Its fleets stay as they are.
    """
    trade_offs = _trade_offs(search, space, centre)
    if trade_offs is None:
        return []
    plans = []
    for taken in _steps_at_the_limit(trade_offs, _selections(trade_offs)):
        moves = trade_offs.moves[taken[taken != _STAY]]
        plans.append(moves.all_from(centre))
    return _best_within_and_over(search, centre, np.unique(plans, axis=0))


def _trade_offs(search: Search, space: Space, centre: Ints) -> _TradeOffs | None:
    """Measure the usage and the cost of the short steps. None if no limit binds, or if no step is a trade-off."""
    all_steps = steps(space, centre, held=space.fleets)
    grades = Grades.worst(len(all_steps))
    is_shortest = all_steps.length == 1
    grades.put(is_shortest, grade_moves(search, centre, all_steps[is_shortest]))
    if not _is_blocked(grades.violation).any():
        return None

    start_values = (centre - space.origin)[all_steps.owners]
    is_short = all_steps.length <= np.maximum(_SHORT_SHARE * start_values, _SHORT_STEP)
    is_ungraded = is_short & ~is_shortest
    grades.put(is_ungraded, grade_moves(search, centre, all_steps[is_ungraded]))
    moves = all_steps[is_short]
    lengths = all_steps.length[is_short]
    violation = grades.violation[is_short]

    furthest_over_first = np.where(_is_blocked(violation), -violation, np.inf)
    usage = _changes_nearby(search, centre, moves, furthest_over_first).violation
    most_room_first = np.where(usage < 0, usage, np.inf)
    cost = _changes_nearby(search, centre, moves, most_room_first).cost
    is_measured = np.isfinite(usage) & np.isfinite(cost)
    with np.errstate(invalid="ignore"):
        kept = is_measured & (usage * cost < 0)
    if not kept.any():
        return None
    return _TradeOffs(moves[kept], lengths[kept], usage[kept], cost[kept])


def _is_blocked(violation: Floats) -> Bools:
    """Which steps break a limit by a known amount."""
    return (violation > 0) & (violation < np.inf)


def _changes_nearby(search: Search, centre: Ints, moves: LocalMoves, priority: Floats) -> Grades:
    """What each step adds to the violation and to the cost, once the few steps of least `priority` have been made.

    A step whose priority is infinite is never among those few.
    """
    eligible = np.count_nonzero(priority < np.inf)
    order = np.argsort(priority)[:eligible]
    one_for_each_owner = moves.first_of_each_owner(order)
    shift = moves[one_for_each_owner[:_STEPS_TO_NEARBY_POINT]]
    nearby = shift.all_from(centre)

    # A step of an owner that has been shifted counts from the nearby point with that one shift undone.
    undo = LocalMoves(shift.variables, centre[shift.variables])
    starts = np.vstack([nearby, undo.each_from(nearby)])
    start_of_owner = np.zeros(len(centre), dtype=np.int64)
    start_of_owner[shift.owners] = 1 + np.arange(len(shift))
    start = start_of_owner[moves.owners]

    before = graded(search, starts)
    after = grade_moves(search, nearby, moves)
    with np.errstate(invalid="ignore"):  # Both may be infinite.
        added_violation = after.violation - before.violation[start]
        added_cost = after.cost - before.cost[start]
    return Grades(added_violation, added_cost)


def _selections(trade_offs: _TradeOffs) -> Bools:
    """A row for each trade, which marks the steps that it may take: short or long ones, of all owners or a few."""
    owners = trade_offs.moves.owners
    selections = []
    for length in np.unique(trade_offs.length):
        is_short_enough = trade_offs.length <= length
        for spacing in _OWNER_SPACINGS:
            # The owners are evenly spaced, as those that gain most may all sit at one station.
            is_own_turn = (owners + length) % spacing == 0
            selection = is_short_enough & is_own_turn
            if selection.any():
                selections.append(selection)
    return np.array(selections)


def _steps_at_the_limit(trade_offs: _TradeOffs, selections: Bools) -> Ints:
    """Each owner's cheapest step, or `_STAY`, with a column for each owner.

    There are two rows for each selection: one at a price that just keeps the limit, and one at a price that does not.
    """
    steps_of = _by_owner(trade_offs.moves.owners)
    each_owner = np.arange(len(steps_of))
    usage = np.append(trade_offs.usage, 0.0)
    costs = np.zeros((len(selections), len(usage)))
    costs[:, :_STAY] = np.where(selections, trade_offs.cost, np.inf)
    usage_by_owner = usage[steps_of]
    costs_by_owner = costs[:, steps_of]

    def cheapest_at(prices: Floats) -> Ints:
        priced = costs_by_owner + prices[:, None, None] * usage_by_owner
        return steps_of[each_owner, priced.argmin(axis=2)]

    break_even = -trade_offs.cost / trade_offs.usage
    low = np.full(len(selections), break_even.min() / 2)
    high = np.full(len(selections), break_even.max() * 2)
    for _ in range(_BISECTIONS):
        prices = np.sqrt(low * high)
        taken = cheapest_at(prices)
        is_over = usage[taken].sum(axis=1) > 0
        low = np.where(is_over, prices, low)
        high = np.where(is_over, high, prices)
    return np.vstack([cheapest_at(high), cheapest_at(low)])


def _by_owner(owners: Ints) -> Ints:
    """A row for each owner: `_STAY`, and then its steps. Short rows are filled with `_STAY` too."""
    _, counts = np.unique(owners, return_counts=True)
    most = counts.max()
    steps_of = np.full((len(counts), 1 + most), _STAY)
    is_step = np.arange(most) < counts[:, None]
    steps_of[:, 1:][is_step] = np.argsort(owners, kind="stable")
    return steps_of


def _best_within_and_over(search: Search, centre: Ints, plans: Ints) -> list[Point]:
    """Of the plans that differ from the centre, the cheapest feasible one and the least infeasible one."""
    is_new = (plans != centre).any(axis=1)
    plans = plans[is_new]
    grades = graded(search, plans)
    ranking = grades.ranking()
    is_within = grades.violation[ranking] == 0
    best = []
    for group in (ranking[is_within], ranking[~is_within]):
        if len(group):
            index = group[0]
            best.append(grades.point(index, plans[index]))
    return best
