"""Get past the points at which a descent ends. The local search, the genetic solver and the MIP share this."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.solvers.heuristics.descent import best_combination, descend
from tbsmip.solvers.heuristics.neighbourhood import jumps, steps
from tbsmip.solvers.heuristics.scoring import Moves, Point, best_of, grade_moves
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.heuristics.trade import trades
from tbsmip.solvers.search import Candidate, Search

_STEPS_PAIRED = 64
_LONGEST_FORCED_STEP = 4
# Each forced step costs a descent, so the more variables there are, the fewer are tried.
_FORCED_CELLS = 200
_FEWEST_FORCED = 4
_MOST_JUMPS, _FEWEST_JUMPS = 10_000, 20
_RUNNERS_UP_PAIRED = 200
_RUNNERS_UP_REFLEETED = 8


def improve(search: Search, point: Point) -> Point:
    """Descend, then get past what stops single steps: a limit that binds, or a fleet that suits only these batches."""
    space = Space(search)
    point = descend(search, point)
    while not search.stopped and (better := _first_better(_escapes(search, space, point), point)):
        point = descend(search, better)
    return point


def improve_all(search: Search, starts: Iterable[ArrayLike]) -> None:
    """Improve each start, and then fill the top. Starts that descend to one point share the costlier moves."""
    reached: set[bytes] = set()
    for start in starts:
        if search.stopped:
            return
        point = descend(search, best_of(search, start))
        if point.candidate.tobytes() not in reached:
            reached |= {point.candidate.tobytes(), improve(search, point).candidate.tobytes()}
    fill_top(search)


def fill_top(search: Search) -> None:
    """Score the neighbours of each of the best answers, until none of them is new."""
    space = Space(search)
    expanded: set[Candidate] = set()
    while search.top > 1:
        fresh = [candidate for _, candidate in search.best if candidate not in expanded]
        if not fresh:
            return
        for rank, centre in enumerate(np.array(fresh)):
            if search.stopped:
                return
            if len(expanded) + rank >= _RUNNERS_UP_PAIRED:
                grade_moves(search, centre, steps(space, centre, 1))
                continue
            _best_pair(search, space, centre)
            if rank < _RUNNERS_UP_REFLEETED:
                list(_other_fleets(search, space, best_of(search, centre)))
        expanded.update(fresh)


def _first_better(points: Iterable[Point], rival: Point) -> Point | None:
    return next((point for point in points if point.beats(rival)), None)


def _escapes(search: Search, space: Space, point: Point) -> Iterator[Point]:
    """The cheaper kinds of move come first."""
    centre = point.candidate
    yield _traded(search, space, point)
    if space.has_lots and len(centre) <= _MOST_JUMPS // _FEWEST_JUMPS:  # With lots, one type's cost has many dips.
        moves = jumps(space, centre, _MOST_JUMPS)
        yield best_combination(search, point, moves, *grade_moves(search, centre, moves))
    yield _best_pair(search, space, centre) or point
    yield from _other_fleets(search, space, point)
    most = max(_FEWEST_FORCED, _FORCED_CELLS // max(1, len(centre)))
    yield from _forced(search, centre, _ranked_steps(search, space, centre, _LONGEST_FORCED_STEP, most))


def _traded(search: Search, space: Space, point: Point) -> Point:
    while point.violation == 0 and not search.stopped:
        plans = trades(search, space, point.candidate)
        reached = (descend(search, plan, held=space.fleet) for plan in plans)
        better = _first_better(reached, point)
        if better is None:
            break
        point = better
    return point


def _other_fleets(search: Search, space: Space, point: Point) -> Iterator[Point]:
    """Under a cap, the cost rises and falls from one large fleet to the next, so look further there."""
    if space.fleet is None:
        return
    devices = int(point.candidate[space.fleet])
    moves = steps(space, point.candidate, max(2, devices // 16))
    for step in moves.values[moves.owners == space.fleet, 0] - devices:
        before, reached = point, _with_more_devices(search, space, point, step)
        while reached.beats(before):  # Each fleet costs a descent, so go on in longer strides.
            step *= 2
            before, reached = reached, _with_more_devices(search, space, reached, step)
        yield before


def _with_more_devices(search: Search, space: Space, point: Point, more: int) -> Point:
    candidate = space.nearest(point.candidate[None, :] + more * (np.arange(len(point.candidate)) == space.fleet))[0]
    if search.stopped or (candidate == point.candidate).all():
        return point
    return _traded(search, space, descend(search, best_of(search, candidate), held=space.fleet))


def _forced(search: Search, centre: Ints, moves: Moves) -> Iterator[Point]:
    """Take each step though it does not pay, and let the other variables adapt to it."""
    for owner, candidate in zip(moves.owners, moves.each_from(centre), strict=True):
        if not search.stopped:
            yield descend(search, best_of(search, candidate), held=owner)


def _best_pair(search: Search, space: Space, centre: Ints) -> Point | None:
    moves = _ranked_steps(search, space, centre, 1, _STEPS_PAIRED)
    first, second = np.nonzero(moves.owners[:, None] < moves.owners)
    if not len(first):
        return None
    pairs = Moves(
        np.hstack([moves.variables[first], moves.variables[second]]),
        np.hstack([moves.values[first], moves.values[second]]),
    )
    violation, cost = grade_moves(search, centre, pairs)
    best = np.lexsort((cost, violation))[:1]
    return Point(pairs[best].all_from(centre), violation[best].item(), cost[best].item())


def _ranked_steps(search: Search, space: Space, centre: Ints, reach: int, most: int) -> Moves:
    """The `most` promising steps: by turns the cheapest feasible one and the least infeasible one."""
    moves = steps(space, centre, reach)
    violation, cost = grade_moves(search, centre, moves)
    order = np.lexsort((cost, violation))
    feasible = int((violation == 0).sum())
    turn = np.concatenate([np.arange(feasible), np.arange(len(order) - feasible)])
    return moves[order[np.argsort(turn, kind="stable")][:most]]
