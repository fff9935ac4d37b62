"""Improve a candidate by neighbour moves. The genetic solver, the MIP's polish and the local search share this."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.solvers.moves import (
    Point,
    best_of,
    first_of_each,
    fleet_variable,
    grade_moves,
    moved,
    score_neighbours,
    steps,
)
from tbsmip.solvers.search import Candidate, Search
from tbsmip.solvers.trade import trades

_STEPS_PAIRED = 64
_LONGEST_FORCED_STEP = 4
# Each forced step costs a descent, so the more variables there are, the fewer are tried.
_FORCED_CELLS = 200
_FEWEST_FORCED = 4
_RUNNERS_UP_PAIRED = 200
_RUNNERS_UP_REFLEETED = 8


def descend(search: Search, point: Point, held: int | None = None) -> Point:
    """Move single variables, but not the `held` one, for as long as that pays. It repairs an infeasible point."""
    while not search.stopped:
        variables, values = steps(search, point.candidate, held=held)
        violation, cost = grade_moves(search, point.candidate, variables, values)
        order = np.lexsort((cost, violation))
        order = first_of_each(variables, order[point.is_beaten_by(violation, cost)[order]])
        if not len(order):
            break
        reached = best_of(search, _together(point.candidate, variables[order], values[order]))
        if not reached.beats(point):
            break
        point = reached
    return point


def improve(search: Search, point: Point) -> Point:
    """Descend, then get past what stops single moves: a limit that binds, or a fleet that suits only these batches."""
    point = descend(search, point)
    while better := _first_better(_escapes(search, point), point):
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
    expanded: set[Candidate] = set()
    while search.top > 1 and not search.stopped:
        fresh = [candidate for _, candidate in search.best if candidate not in expanded]
        if not fresh:
            return
        for rank, candidate in enumerate(fresh[: max(0, _RUNNERS_UP_PAIRED - len(expanded))]):
            _best_pair(search, np.array(candidate))
            if rank < _RUNNERS_UP_REFLEETED:
                list(_other_fleets(search, np.array(candidate)))
        score_neighbours(search, np.array(fresh))
        expanded.update(fresh)


def _first_better(points: Iterable[Point], rival: Point) -> Point | None:
    return next((point for point in points if point.beats(rival)), None)


def _escapes(search: Search, point: Point) -> Iterator[Point]:
    """The cheaper kinds of move come first."""
    centre = point.candidate
    yield _traded(search, point)
    yield _best_pair(search, centre) or point
    yield from _other_fleets(search, centre)
    most = max(_FEWEST_FORCED, _FORCED_CELLS // len(centre))
    yield from _forced(search, centre, *_ranked_steps(search, centre, _LONGEST_FORCED_STEP, most))


def _traded(search: Search, point: Point) -> Point:
    while point.violation == 0:
        plans = trades(search, point.candidate)
        reached = (descend(search, best_of(search, plan), fleet_variable(search)) for plan in plans)
        better = _first_better(reached, point)
        if better is None:
            break
        point = better
    return point


def _other_fleets(search: Search, centre: Ints) -> Iterator[Point]:
    """Under a cap, the cost rises and falls from one large fleet to the next, so look further there."""
    variables, values = steps(search, centre, max(2, int(centre[-1]) // 16))
    is_fleet = variables == fleet_variable(search)
    for point in _forced(search, centre, variables[is_fleet], values[is_fleet]):
        yield _traded(search, point)


def _forced(search: Search, centre: Ints, variables: Ints, values: Ints) -> Iterator[Point]:
    """Take each step though it does not pay, and let the other variables adapt to it."""
    for variable, value in zip(variables, values, strict=True):
        if not search.stopped:
            yield descend(search, best_of(search, moved(centre, variable, value)), held=variable)


def _best_pair(search: Search, centre: Ints) -> Point | None:
    variables, values = _ranked_steps(search, centre, 1, _STEPS_PAIRED)
    pairs = np.column_stack(np.triu_indices(len(variables), 1))
    if not len(pairs):
        return None
    violation, cost = grade_moves(search, centre, variables[pairs], values[pairs])
    best = np.lexsort((cost, violation))[0]
    return Point(moved(centre, variables[pairs[best]], values[pairs[best]]), float(violation[best]), float(cost[best]))


def _ranked_steps(search: Search, centre: Ints, reach: int, most: int) -> tuple[Ints, Ints]:
    """The `most` promising steps: by turns the cheapest feasible one and the least infeasible one."""
    variables, values = steps(search, centre, reach)
    violation, cost = grade_moves(search, centre, variables, values)
    order = np.lexsort((cost, violation))
    feasible = int((violation == 0).sum())
    turn = np.concatenate([np.arange(feasible), np.arange(len(order) - feasible)])
    order = order[np.argsort(turn, kind="stable")][:most]
    return variables[order], values[order]


def _together(centre: Ints, variables: Ints, values: Ints) -> Ints:
    """The first move alone, the first few together, and so on up to all of them."""
    counts = np.unique(np.geomspace(1, len(variables), 16).round())
    rows = np.tile(centre, (len(counts), 1))
    rows[:, variables] = np.where(np.arange(len(variables)) < counts[:, None], values, centre[variables])
    return rows
