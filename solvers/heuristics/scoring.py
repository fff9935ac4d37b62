"""Score candidates, and moves away from one, in chunks that keep the search's limits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# A chunk is scored in milliseconds, so that the clock is watched even with thousands of variables.
_CHUNK_CELLS = 200_000
_CHUNK_ROWS = 2_500
_NOISE = 1e-12
_PROBED_SIZES, _PROBED_LOTS = 12, 4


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


@dataclass(frozen=True)
class Moves:
    """A row for each move: the `variables` that it sets, and their new `values`. A variable may stand twice in a row.

    The first variable owns the move. Two moves can be made together if their owners differ.
    """

    variables: Ints
    values: Ints

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, which: Ints | Bools | slice) -> "Moves":
        return Moves(self.variables[which], self.values[which])

    @property
    def owners(self) -> Ints:
        return self.variables[:, 0]

    def first_of_each_owner(self, order: Ints) -> Ints:
        """Keep of the moves in `order` the first of each owner."""
        return order[np.sort(np.unique(self.owners[order], return_index=True)[1])]

    def each_from(self, centre: Ints) -> Ints:
        """A candidate for each move."""
        rows = np.repeat(centre[None], len(self), axis=0)
        rows[np.arange(len(self))[:, None], self.variables] = self.values
        return rows

    def all_from(self, centre: Ints) -> Ints:
        """The one candidate in which all the moves are made."""
        candidate = centre.copy()
        candidate[self.variables] = self.values
        return candidate

    def firsts_from(self, centre: Ints, counts: list[int]) -> Ints:
        """For each count, the candidate in which the first so many moves are made."""
        rows = np.repeat(centre[None], len(counts), axis=0)
        for row, count in zip(rows, counts, strict=True):
            row[self.variables[:count]] = self.values[:count]
        return rows


def chunk_rows(search: Search) -> int:
    return max(1, min(_CHUNK_CELLS // max(1, len(search.lower)), _CHUNK_ROWS))


def graded(search: Search, rows: Ints) -> tuple[Floats, Floats]:
    """Violations and costs that sort well. Rows that a stop leaves out count as the worst.

    The first chunk is scored even if the time is up, so that every solver has an answer to give.
    """
    violation, cost = np.full((2, len(rows)), np.inf)
    for chunk in _chunks(search, len(rows)):
        cost[chunk], distance = search.score(rows[chunk])
        # A formulation need not say how far an infeasible row is from feasible.
        violation[chunk] = np.where(cost[chunk] < np.inf, 0.0, np.where(distance > 0, distance, np.inf))
    return violation, cost


def grade_moves(search: Search, centre: Ints, moves: Moves) -> tuple[Floats, Floats]:
    """As `graded`, without ever holding all the candidates in memory."""
    violation, cost = np.full((2, len(moves)), np.inf)
    if not search.stopped:
        for chunk in _chunks(search, len(moves)):
            violation[chunk], cost[chunk] = graded(search, moves[chunk].each_from(centre))
    return violation, cost


def best_of(search: Search, candidates: ArrayLike) -> Point:
    rows = np.atleast_2d(candidates)
    violation, cost = graded(search, rows)
    best = np.lexsort((cost, violation))[0]
    return Point(rows[best], float(violation[best]), float(cost[best]))


def probes(search: Search) -> Ints:
    """Candidates with all batches alike, from the largest to the smallest, each with a range of lots and of fleets."""
    space = Space(search)
    levels = np.linspace(1, 0, _PROBED_SIZES)
    rows = space.on_log_scale(levels[:, None])
    if len(space.lots):
        shares = np.repeat(levels, _PROBED_LOTS)[:, None] * np.ones(len(space.lower))
        shares[:, space.lots] = np.tile(np.linspace(1, 0.4, _PROBED_LOTS), _PROBED_SIZES)[:, None]
        rows = space.on_log_scale(shares)
    if space.fleet is None:
        return rows
    fleets = np.unique(rows[:, space.fleet])[::-1]
    with_fleets = np.repeat(rows, len(fleets), axis=0)
    with_fleets[:, space.fleet] = np.tile(fleets, len(rows))
    return with_fleets


def _chunks(search: Search, rows: int) -> Iterator[slice]:
    size = chunk_rows(search)
    for first in range(0, rows, size):
        count = int(min(size, rows - first, search.evaluations_left))
        if count <= 0 or (first and search.stopped):
            return
        yield slice(first, first + count)
