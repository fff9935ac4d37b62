"""Improve a candidate by neighbour moves, with the formulation as a black box."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.solvers.search import Candidate, Search

# A chunk is scored in milliseconds, so that the clock is watched even with thousands of variables.
_CHUNK_CELLS = 200_000
_CHUNK_ROWS = 2_500
_NOISE = 1e-12
_STEPS_PAIRED = 64
_STEPS_FORCED = 8
_PROBES = 12


@dataclass(frozen=True)
class Point:
    """A scored candidate. Less violation is better, and among the feasible less cost."""

    candidate: Ints
    violation: float
    cost: float

    def beats(self, other: "Point") -> bool:
        return bool(_better(np.array(self.violation), np.array(self.cost), other))


def graded(search: Search, rows: Ints) -> tuple[Floats, Floats]:
    """Violations and costs that sort well, even if a formulation gives no measure of an infeasible row."""
    cost, violation = search.score(rows)
    return np.where(cost < np.inf, 0.0, np.where(violation > 0, violation, np.inf)), cost


def best_of(search: Search, rows: Ints) -> Point:
    rows = np.atleast_2d(rows)
    violation, cost = graded(search, rows)
    best = np.lexsort((cost, violation))[0]
    return Point(rows[best], float(violation[best]), float(cost[best]))


def probes(search: Search) -> Ints:
    """Candidates with all batches alike, from the largest to the smallest, and each with a range of fleets."""
    shares = np.linspace(1, 0, _PROBES)[:, None]
    rows = on_log_scale(search, shares)
    if _chooses_fleet(search.formulation):
        fleets = np.unique(on_log_scale(search, shares)[:, -1])
        rows = np.column_stack([np.repeat(rows[:, :-1], len(fleets), axis=0), np.tile(fleets, len(rows))])
    return rows


def on_log_scale(search: Search, shares: Floats) -> Ints:
    """Map shares from 0 to 1 onto the ranges, crowding the low end, where one step matters most."""
    return search.lower - 1 + np.round((search.upper - search.lower + 1.0) ** shares).astype(np.int64)


def descend(search: Search, point: Point, held: int = -1) -> Point:
    """Move single variables, but not the `held` one, for as long as that pays. It repairs an infeasible point."""
    reach = int((search.upper - search.lower).max())
    while not search.stopped:
        variables, values = _steps(search, point.candidate, reach, held)
        violation, cost = _grade_moves(search, point.candidate, variables[:, None], values[:, None])
        order = np.lexsort((cost, violation))
        order = order[_better(violation, cost, point)[order]]
        if not len(order):
            break
        order = order[np.sort(np.unique(variables[order], return_index=True)[1])]
        moved = best_of(search, _together(point.candidate, variables[order], values[order]))
        if not moved.beats(point):
            break
        point = moved
    return point


def improve(search: Search, point: Point) -> Point:
    """Descend, then get past what stops single moves: a limit that binds, or a fleet that suits only these batches."""
    point = descend(search, point)
    while better := next((each for each in _escapes(search, point) if each.beats(point)), None):
        point = descend(search, better)
    return point


def fill_top(search: Search) -> None:
    """Score the neighbours of each of the best answers, until none of them is new."""
    expanded: set[Candidate] = set()
    while search.top > 1 and (fresh := [each for _, each in search.best if each not in expanded]):
        expanded.update(fresh)
        for rank, candidate in enumerate(fresh):
            if search.stopped:
                return
            centre = np.array(candidate)
            variables, values = _ranked_steps(search, centre, _STEPS_PAIRED)
            _best_pair(search, centre, variables, values)
            if _chooses_fleet(search.formulation) and rank < _STEPS_FORCED:
                list(_forced(search, centre, *_fleet_steps(search, centre)))


def _escapes(search: Search, point: Point) -> Iterator[Point]:
    variables, values = _ranked_steps(search, point.candidate, _STEPS_PAIRED)
    if paired := _best_pair(search, point.candidate, variables, values):
        yield paired
    if _chooses_fleet(search.formulation):
        yield from _forced(search, point.candidate, *_fleet_steps(search, point.candidate))
    yield from _forced(search, point.candidate, variables[:_STEPS_FORCED], values[:_STEPS_FORCED])


def _forced(search: Search, centre: Ints, variables: Ints, values: Ints) -> Iterator[Point]:
    """Take each step though it does not pay, and let the other variables adapt to it."""
    for variable, value in zip(variables, values, strict=True):
        if not search.stopped:
            yield descend(search, best_of(search, _moved(centre, np.array([[variable]]), value)), held=variable)


def _best_pair(search: Search, centre: Ints, variables: Ints, values: Ints) -> Point | None:
    pairs = np.column_stack(np.triu_indices(len(variables), 1))
    if not len(pairs):
        return None
    violation, cost = _grade_moves(search, centre, variables[pairs], values[pairs])
    best = np.lexsort((cost, violation))[0]
    candidate = _moved(centre, variables[pairs[[best]]], values[pairs[best]])[0]
    return Point(candidate, float(violation[best]), float(cost[best]))


def _ranked_steps(search: Search, centre: Ints, most: int) -> tuple[Ints, Ints]:
    """Steps of one, by turns the cheapest feasible one and the least infeasible one."""
    variables, values = _steps(search, centre, 1)
    violation, cost = _grade_moves(search, centre, variables[:, None], values[:, None])
    order = np.lexsort((cost, violation))
    feasible = int((violation == 0).sum())
    turn = np.concatenate([np.arange(feasible), np.arange(len(order) - feasible)])
    order = order[np.argsort(turn, kind="stable")][:most]
    return variables[order], values[order]


def _fleet_steps(search: Search, centre: Ints) -> tuple[Ints, Ints]:
    variables, values = _steps(search, centre, 2)
    is_fleet = variables == len(centre) - 1
    return variables[is_fleet], values[is_fleet]


def _steps(search: Search, centre: Ints, reach: int, held: int = -1) -> tuple[Ints, Ints]:
    """The variable and the new value of each move by 1, 2, 4 and so on up to `reach`, cut off at the bounds."""
    lengths = 2 ** np.arange(reach.bit_length())
    offsets = np.concatenate([-lengths[::-1], [0], lengths])
    values = np.clip(centre[:, None] + offsets, search.lower[:, None], search.upper[:, None])
    wanted = (values != centre[:, None]) & (np.diff(values, prepend=search.lower[:, None] - 1) != 0)
    wanted &= (np.arange(len(centre)) != held)[:, None]
    return np.nonzero(wanted)[0], values[wanted]


def _together(centre: Ints, variables: Ints, values: Ints) -> Ints:
    """The first move alone, the first few together, and so on up to all of them."""
    counts = np.unique(np.geomspace(1, len(variables), 16).round())
    rows = np.tile(centre, (len(counts), 1))
    rows[:, variables] = np.where(np.arange(len(variables)) < counts[:, None], values, centre[variables])
    return rows


def _grade_moves(search: Search, centre: Ints, variables: Ints, values: Ints) -> tuple[Floats, Floats]:
    """Each row of `variables` and `values` is one move. Those that a stop leaves unscored count as the worst."""
    violation, cost = np.full((2, len(variables)), np.inf)
    rows = int(np.clip(_CHUNK_CELLS // len(centre), 1, _CHUNK_ROWS))
    for first in range(0, len(variables), rows):
        if search.stopped:
            break
        chunk = slice(first, first + rows)
        violation[chunk], cost[chunk] = graded(search, _moved(centre, variables[chunk], values[chunk]))
    return violation, cost


def _moved(centre: Ints, variables: Ints, values: Ints) -> Ints:
    rows = np.tile(centre, (len(variables), 1))
    np.put_along_axis(rows, variables, values, axis=1)
    return rows


def _better(violation: Floats, cost: Floats, than: Point) -> np.ndarray:
    if than.violation > 0:
        return violation < than.violation * (1 - _NOISE)
    return cost < than.cost - abs(than.cost) * _NOISE


def _chooses_fleet(formulation: Formulation) -> bool:
    return isinstance(formulation, Problem) and formulation.chooses_fleet
