"""Candidates near a given one, scored in chunks, with the formulation as a black box."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.search import Search

# A chunk is scored in milliseconds, so that the clock is watched even with thousands of variables.
_CHUNK_CELLS = 200_000
_CHUNK_ROWS = 2_500
_NOISE = 1e-12
_PROBES = 12


@dataclass(frozen=True)
class Point:
    """A scored candidate. Less violation is better, and among the feasible less cost."""

    candidate: Ints
    violation: float
    cost: float

    def beats(self, other: "Point") -> bool:
        return bool(other.is_beaten_by(self.violation, self.cost))

    def is_beaten_by(self, violation: ArrayLike, cost: ArrayLike) -> Bools:
        if self.violation > 0:
            return np.less(violation, self.violation * (1 - _NOISE))
        return np.less(cost, self.cost - abs(self.cost) * _NOISE)


def graded(search: Search, rows: Ints) -> tuple[Floats, Floats]:
    """Violations and costs that sort well, even if a formulation gives no measure of an infeasible row."""
    cost, violation = search.score(rows)
    return np.where(cost < np.inf, 0.0, np.where(violation > 0, violation, np.inf)), cost


def best_of(search: Search, candidates: ArrayLike) -> Point:
    rows = np.atleast_2d(candidates)
    violation, cost = graded(search, rows)
    best = np.lexsort((cost, violation))[0]
    return Point(rows[best], float(violation[best]), float(cost[best]))


def fleet_variable(search: Search) -> int | None:
    return search.formulation.variables.fleet if isinstance(search.formulation, Problem) else None


def probes(search: Search) -> Ints:
    """Candidates with all batches alike, from the largest to the smallest, and each with a range of fleets."""
    rows = on_log_scale(search, np.linspace(1, 0, _PROBES)[:, None])
    if fleet_variable(search) is None:
        return rows
    fleets = np.unique(rows[:, -1])
    return np.column_stack([np.repeat(rows[:, :-1], len(fleets), axis=0), np.tile(fleets, len(rows))])


def on_log_scale(search: Search, shares: Floats) -> Ints:
    """Map shares from 0 to 1 onto the ranges, crowding the low end, where one step matters most."""
    return search.lower - 1 + np.round((search.upper - search.lower + 1.0) ** shares).astype(np.int64)


def steps(search: Search, centre: Ints, reach: int | None = None, held: int | None = None) -> tuple[Ints, Ints]:
    """The variable and the new value of each move by 1, 2, 4 and so on up to `reach`, cut off at the bounds."""
    lengths = 2 ** np.arange((reach or int((search.upper - search.lower).max())).bit_length())
    offsets = np.concatenate([-lengths[::-1], [0], lengths])
    values = np.clip(centre[:, None] + offsets, search.lower[:, None], search.upper[:, None])
    wanted = (values != centre[:, None]) & (np.diff(values, prepend=search.lower[:, None] - 1) != 0)
    if held is not None:
        wanted[held] = False
    return np.nonzero(wanted)[0], values[wanted]


def grade_moves(search: Search, centre: Ints, variables: Ints, values: Ints) -> tuple[Floats, Floats]:
    """Each entry, or row, of `variables` and `values` is a move. Those that a stop leaves out count as the worst."""
    violation, cost = np.full((2, len(variables)), np.inf)
    for chunk in _chunks(search, len(variables)):
        rows = np.tile(centre, (len(variables[chunk]), 1))
        rows[np.arange(len(rows)), variables[chunk].T] = values[chunk].T
        violation[chunk], cost[chunk] = graded(search, rows)
    return violation, cost


def score_neighbours(search: Search, centres: Ints) -> None:
    """Score every step of one from each centre."""
    shape = (*centres.shape, 2)
    for chunk in _chunks(search, math.prod(shape)):
        centre, variable, is_up = np.unravel_index(np.arange(chunk.start, chunk.stop), shape)
        rows = centres[centre]
        rows[np.arange(len(rows)), variable] += 2 * is_up - 1
        search.score(np.clip(rows, search.lower, search.upper))


def _chunks(search: Search, rows: int) -> Iterator[slice]:
    size = int(np.clip(_CHUNK_CELLS // len(search.lower), 1, _CHUNK_ROWS))
    for first in range(0, rows, size):
        if search.stopped:
            return
        yield slice(first, min(first + size, rows))


def moved(centre: Ints, variables: ArrayLike, values: ArrayLike) -> Ints:
    candidate = centre.copy()
    candidate[np.asarray(variables)] = values
    return candidate


def first_of_each(variables: Ints, order: Ints) -> Ints:
    """Keep of the moves in `order` the first for each variable."""
    return order[np.sort(np.unique(variables[order], return_index=True)[1])]
