"""Get past the points at which a descent ends. The local search, the genetic solver and the MIP share this."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.solvers.heuristics.descent import best_combination, descend
from tbsmip.solvers.heuristics.neighbourhood import LocalMoves, jumps, steps
from tbsmip.solvers.heuristics.scoring import Point, best_of, grade_moves
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.heuristics.trade import trades
from tbsmip.solvers.search import Candidate, Search

# Only so many steps are tried in pairs, as the pairs grow with the square of their number.
_STEPS_PAIRED = 64
# Each forced step costs a descent. So only short ones are tried, and the more variables there are, the fewer.
_LONGEST_FORCED_STEP = 4
_FORCED_STEPS_TIMES_VARIABLES = 200
_FEWEST_FORCED_STEPS = 4
# All part types share this many jumps, and none are made if that leaves too few for each variable.
_MOST_JUMPS = 10_000
_FEWEST_JUMPS_A_VARIABLE = 20
_QUICK_JUMPS_A_VARIABLE = 30
# Under a cap, the cost rises and falls from one large fleet to the next, so a large fleet takes longer steps.
_SHORTEST_FLEET_REACH = 2
_VEHICLES_FOR_EACH_STEP = 16
# Only the first so many runners-up get the costlier moves, which keeps a long list of answers affordable.
_RUNNERS_UP_WITH_PAIRS = 200
_RUNNERS_UP_WITH_OTHER_FLEETS = 8


def improve(search: Search, point: Point) -> Point:
    """Descend, then get past what stops single steps: a limit that binds, or a fleet that suits only these batches."""
    space = Space(search)
    point = descend(search, point)
    while not search.stopped:
        better = _first_better(_escapes(search, space, point), point)
        if better is None:
            break
        point = descend(search, better)
    return point


def improve_quickly(search: Search, point: Point) -> Point:
    """As `improve`, with only the cheapest of the larger moves: trades along a limit, and a few jumps."""
    space = Space(search)
    while True:
        point = _traded(search, space, descend(search, point))
        if search.stopped or not space.has_lots or len(point.candidate) * _FEWEST_JUMPS_A_VARIABLE > _MOST_JUMPS:
            return point
        moves = jumps(space, point.candidate, _QUICK_JUMPS_A_VARIABLE * len(point.candidate))
        jumped = best_combination(search, point, moves, grade_moves(search, point.candidate, moves))
        if not jumped.beats(point):
            return point
        point = jumped


def improve_all(search: Search, starts: Iterable[ArrayLike]) -> None:
    """Improve each start, and then fill the top. Starts that descend to one point share the costlier moves."""
    reached: set[bytes] = set()
    for start in starts:
        if search.stopped:
            return
        point = descend(search, best_of(search, start))
        if point.candidate.tobytes() in reached:
            continue
        improved = improve(search, point)
        reached.add(point.candidate.tobytes())
        reached.add(improved.candidate.tobytes())
    fill_top(search)


def fill_top(search: Search) -> None:
    """Score the neighbours of each of the best answers, until no new answer joins them."""
    if search.top <= 1:
        return
    space = Space(search)
    expanded: set[Candidate] = set()
    while True:
        fresh = [candidate for _, candidate in search.best if candidate not in expanded]
        if not fresh:
            return
        for rank, centre in enumerate(np.array(fresh)):
            if search.stopped:
                return
            if len(expanded) + rank >= _RUNNERS_UP_WITH_PAIRS:
                grade_moves(search, centre, steps(space, centre, reach=1))
                continue
            _best_pair(search, space, centre)
            if rank < _RUNNERS_UP_WITH_OTHER_FLEETS:
                point = best_of(search, centre)
                list(_other_fleets(search, space, point))  # The search keeps the best of all that this scores.
        expanded.update(fresh)


def _first_better(points: Iterable[Point], rival: Point) -> Point | None:
    for point in points:
        if point.beats(rival):
            return point
    return None


def _escapes(search: Search, space: Space, point: Point) -> Iterator[Point]:
    """The points that larger moves reach, each worked out only when it is asked for. The cheaper moves come first."""
    centre = point.candidate
    yield _traded(search, space, point)
    has_enough_jumps = len(centre) * _FEWEST_JUMPS_A_VARIABLE <= _MOST_JUMPS
    if space.has_lots and has_enough_jumps:  # With lots, one type's cost has many local minima.
        moves = jumps(space, centre, _MOST_JUMPS)
        grades = grade_moves(search, centre, moves)
        yield best_combination(search, point, moves, grades)
    yield _best_pair(search, space, centre) or point
    yield from _other_fleets(search, space, point)
    yield from _forced(search, space, centre)


def _traded(search: Search, space: Space, point: Point) -> Point:
    """Trade along the limit that binds, with a descent after each trade, for as long as that pays."""
    while point.violation == 0 and not search.stopped:
        plans = trades(search, space, point.candidate)
        reached = (descend(search, plan, held=space.fleets) for plan in plans)
        better = _first_better(reached, point)
        if better is None:
            break
        point = better
    return point


def _other_fleets(search: Search, space: Space, point: Point) -> Iterator[Point]:
    """For each step of each fleet, the best point in that direction, with batches that suit the new fleet."""
    for fleet in space.fleets:
        devices = int(point.candidate[fleet])
        reach = max(_SHORTEST_FLEET_REACH, devices // _VEHICLES_FOR_EACH_STEP)
        moves = steps(space, point.candidate, reach)
        new_sizes = moves.values[moves.owners == fleet, 0]
        for size in new_sizes:
            yield _walk_fleet(search, space, point, fleet, size - devices)


def _walk_fleet(search: Search, space: Space, point: Point, fleet: int, step: int) -> Point:
    """Step one fleet for as long as that pays. Each size costs a descent, so each step is twice the last."""
    while True:
        reached = _with_more_devices(search, space, point, fleet, step)
        if not reached.beats(point):
            return point
        point = reached
        step *= 2


def _with_more_devices(search: Search, space: Space, point: Point, fleet: int, more: int) -> Point:
    """Add vehicles to one fleet, or take some away, and let the sizes and lots adapt."""
    changed = point.candidate.copy()
    changed[fleet] += more
    candidate = space.nearest(changed[None])[0]
    if search.stopped or (candidate == point.candidate).all():
        return point
    start = best_of(search, candidate)
    adapted = descend(search, start, held=space.fleets)
    return _traded(search, space, adapted)


def _forced(search: Search, space: Space, centre: Ints) -> Iterator[Point]:
    """Take each of the most promising steps though it does not pay, and let the other variables adapt to it."""
    affordable = _FORCED_STEPS_TIMES_VARIABLES // max(1, len(centre))
    most = max(_FEWEST_FORCED_STEPS, affordable)
    moves = _ranked_steps(search, space, centre, _LONGEST_FORCED_STEP, most)
    for owner, candidate in zip(moves.owners, moves.each_from(centre), strict=True):
        if search.stopped:
            return
        start = best_of(search, candidate)
        yield descend(search, start, held=np.array([owner]))


def _best_pair(search: Search, space: Space, centre: Ints) -> Point | None:
    """The best point that two of the shortest steps reach together, or None if no two can be combined."""
    pairs = _ranked_steps(search, space, centre, reach=1, most=_STEPS_PAIRED).pairs()
    if not len(pairs):
        return None
    grades = grade_moves(search, centre, pairs)
    best = grades.ranking()[0]
    candidate = pairs[best : best + 1].all_from(centre)
    return grades.point(best, candidate)


def _ranked_steps(search: Search, space: Space, centre: Ints, reach: int, most: int) -> LocalMoves:
    """The `most` promising steps: by turns the cheapest feasible one and the least infeasible one."""
    moves = steps(space, centre, reach)
    grades = grade_moves(search, centre, moves)
    feasible = np.count_nonzero(grades.violation == 0)
    infeasible = len(moves) - feasible
    # The ranking lists all the feasible steps first. Sorting by the rank within each group interleaves the two.
    rank_in_group = np.concatenate([np.arange(feasible), np.arange(infeasible)])
    by_turns = np.argsort(rank_in_group, kind="stable")
    order = grades.ranking()[by_turns]
    return moves[order[:most]]
