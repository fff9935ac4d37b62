"""Score candidates, and moves away from one, in chunks that keep the search's limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.heuristics.neighbourhood import LocalMoves
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# A chunk is scored in milliseconds, so that the clock is watched even with thousands of variables.
_CHUNK_CELLS = 200_000
_CHUNK_ROWS = 2_500
# A gain of less than this share may be rounding, and counts as none.
_NOISE = 1e-12
# The probes combine so many levels of the sizes and of the lots. More would give a better start, and take longer.
_PROBED_SIZES = 12
_PROBED_LOTS = 4
# The probed lots reach from the top of their range down to this share of it, on the log scale.
_LOWEST_PROBED_LOT = 0.4


@dataclass(frozen=True)
class Point:
    """A scored candidate. Less violation is better, and among feasible points less cost is."""

    candidate: Ints
    violation: float
    cost: float

    def beats(self, other: "Point") -> bool:
        return bool(other.is_beaten_by(self.violation, self.cost))

    def is_beaten_by(self, violation: ArrayLike, cost: ArrayLike) -> Bools:
        """Which of some candidates are better than this one by more than rounding."""
        if self.violation > 0:
            return np.less(violation, self.violation * (1 - _NOISE))
        noise = abs(self.cost) * _NOISE
        return np.less(cost, self.cost - noise)


class Grades(NamedTuple):
    """How good some candidates are.

    Attributes:
        violation: How far each is from feasible: 0 if it is feasible, and infinite if the distance is unknown.
        cost: Each one's cost, which is infinite if it is infeasible.
    """

    violation: Floats
    cost: Floats

    @classmethod
    def worst(cls, count: int) -> "Grades":
        """The grades of candidates that have not been scored."""
        violation = np.full(count, np.inf)
        return cls(violation, violation.copy())

    def put(self, which: Ints | Bools | slice, grades: "Grades") -> None:
        """Overwrite some of the entries."""
        self.violation[which] = grades.violation
        self.cost[which] = grades.cost

    def ranking(self) -> Ints:
        """The candidates' indices, the best first."""
        return np.lexsort((self.cost, self.violation))

    def point(self, index: int, candidate: Ints) -> Point:
        """A candidate together with its grade, which stands at `index`."""
        return Point(candidate, float(self.violation[index]), float(self.cost[index]))


def chunk_rows(search: Search) -> int:
    """The most candidates to score in one call."""
    variables = max(1, len(search.lower))
    rows = min(_CHUNK_CELLS // variables, _CHUNK_ROWS)
    return max(1, rows)


def graded(search: Search, rows: Ints) -> Grades:
    """Score candidates. Those that are left when the search stops get the worst grade.

    The first chunk is scored even if the time is up, so that every solver has an answer to give.
    """
    grades = Grades.worst(len(rows))
    for chunk in _chunks(search, len(rows)):
        cost, distance = search.score(rows[chunk])
        # A formulation need not say how far an infeasible row is from feasible.
        distance = np.where(distance > 0, distance, np.inf)
        grades.violation[chunk] = np.where(cost < np.inf, 0.0, distance)
        grades.cost[chunk] = cost
    return grades


def grade_moves(search: Search, centre: Ints, moves: LocalMoves) -> Grades:
    """Score the candidate that each move leads to, without ever holding all of them in memory."""
    grades = Grades.worst(len(moves))
    if search.stopped:
        return grades
    for chunk in _chunks(search, len(moves)):
        rows = moves[chunk].each_from(centre)
        grades.put(chunk, graded(search, rows))
    return grades


def best_of(search: Search, candidates: ArrayLike) -> Point:
    """Score one candidate or several, and return the best."""
    rows = np.atleast_2d(candidates)
    grades = graded(search, rows)
    best = grades.ranking()[0]
    return grades.point(best, rows[best])


def probes(search: Search) -> Ints:
    """Candidates with all batches alike, from the largest to the smallest, each with a range of lots and of fleets."""
    space = Space(search)
    rows = space.on_log_scale(_probed_shares(space))
    if not len(space.fleets):
        return rows
    # The fleets all stand at the same level of their ranges, so more fleets make no more probes.
    fleet_sizes = np.unique(rows[:, space.fleets], axis=0)
    largest_first = fleet_sizes[::-1]
    with_fleets = np.repeat(rows, len(fleet_sizes), axis=0)
    with_fleets[:, space.fleets] = np.tile(largest_first, (len(rows), 1))
    return with_fleets


def _probed_shares(space: Space) -> Floats:
    """Shares of the ranges, with a row for each combination of a level of the sizes and one of any chosen lots."""
    size_levels = np.linspace(1, 0, _PROBED_SIZES)[:, None]
    if not len(space.lots):
        return size_levels
    lot_levels = np.linspace(1, _LOWEST_PROBED_LOT, _PROBED_LOTS)
    shares = np.repeat(size_levels, _PROBED_LOTS, axis=0)
    shares = np.repeat(shares, len(space.lower), axis=1)
    shares[:, space.lots] = np.tile(lot_levels, _PROBED_SIZES)[:, None]
    return shares


def _chunks(search: Search, rows: int) -> Iterator[slice]:
    """Slices of so many rows. They end with the budget, and after the first they end when the search stops."""
    size = chunk_rows(search)
    for first in range(0, rows, size):
        count = int(min(size, rows - first, search.evaluations_left))
        if count <= 0 or (first > 0 and search.stopped):
            return
        yield slice(first, first + count)
