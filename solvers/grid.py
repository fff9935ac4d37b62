"""All the distinct plans of a search, as products of independent axes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.problem import Formulation, Problem


class Axis(Protocol):
    """The `count` options of one variable, or of a size and its chosen lot."""

    @property
    def count(self) -> int: ...

    def put(self, rows: Ints, options: Ints | int) -> None:
        """Set this axis's variables in the rows, to one option or to one for each row."""


@dataclass(frozen=True)
class _Range:
    variable: int
    first: int
    count: int
    step: int = 1

    def put(self, rows: Ints, options: Ints | int) -> None:
        rows[:, self.variable] = self.first + self.step * options


class _SizeAndLot:
    """Each size, with each of its multiples that the lot's range holds."""

    def __init__(self, problem: Problem, size: int, lot: int) -> None:
        self._problem, self._size, self._lot = problem, size, lot
        self.count = int(self._table()[2].sum())

    def put(self, rows: Ints, options: Ints | int) -> None:
        sizes, fewest, counts = self._table()
        ends = np.cumsum(counts)
        place = np.searchsorted(ends, options, side="right")
        rows[:, self._size] = self._problem.lower[self._size] + place
        rows[:, self._lot] = sizes[place] * (fewest[place] + options - (ends - counts)[place])

    def _table(self) -> tuple[Ints, Ints, Ints]:
        """The sizes, the fewest loads in a lot, and the number of lots. Thousands of these are too large to keep."""
        problem, sizes = self._problem, _sizes(self._problem, self._size)
        fewest = -(-problem.lower[self._lot] // sizes)
        return sizes, fewest, np.maximum(problem.upper[self._lot] // sizes - fewest + 1, 0)


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' options, numbered with the last axis changing fastest."""

    axes: Sequence[Axis]
    variables: int

    @property
    def count(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    def rows(self, numbers: Ints) -> Ints:
        """The candidates with these numbers. A variable that no axis sets is 0."""
        rows = np.zeros((len(numbers), self.variables), dtype=np.int64, order="F")
        for axis in reversed(self.axes):
            numbers, options = np.divmod(numbers, axis.count)
            axis.put(rows, options)
        return rows

    def split(self, most: int) -> tuple["Grid", "Grid"]:
        """The first axes, and as many of the last as give at most `most` combinations. Rows of the two add up."""
        at, count = len(self.axes), 1
        while at and count * self.axes[at - 1].count <= most:
            at -= 1
            count *= self.axes[at].count
        return Grid(self.axes[:at], self.variables), Grid(self.axes[at:], self.variables)

    def chunks(self, most: int) -> Iterator[Ints]:
        """All the candidates in order, at most `most` at a time."""
        head, tail = self.split(most)
        tails, heads = tail.rows(np.arange(tail.count)), head.count
        a_chunk = most // len(tails)
        for block in range(0, heads, most):  # Many heads are made in one go, as each axis costs a call.
            rows = head.rows(np.arange(block, min(block + most, heads)))
            for first in range(0, len(rows), a_chunk):
                combined = rows[first : first + a_chunk].T[:, :, None] + tails.T[:, None, :]
                yield combined.reshape(self.variables, -1).T


def grids(formulation: Formulation) -> Iterator[Grid]:
    """Together they hold each plan once. There are several only where chosen lots share one batch size."""
    lower, upper = np.asarray(formulation.lower).tolist(), np.asarray(formulation.upper).tolist()
    axes: list[Axis] = [_Range(at, int(lower[at]), int(upper[at] - lower[at]) + 1) for at in range(len(lower))]
    if not (isinstance(formulation, Problem) and len(formulation.variables.lot_types)):
        yield Grid(axes, len(lower))
        return

    lots = range(len(lower))[formulation.variables.lots]
    if not formulation.common_batch:
        for size, lot in zip(formulation.variables.lot_types.tolist(), lots, strict=True):
            axes[size] = _SizeAndLot(formulation, size, lot)
        yield Grid(axes[: lots.start] + axes[lots.stop :], len(lower))
        return

    for value, size in enumerate(_sizes(formulation, 0).tolist(), start=lower[0]):
        multiples = [range(-(-lower[lot] // size) * size, upper[lot] + 1, size) for lot in lots]
        lot_axes = [_Range(lot, sizes.start, len(sizes), size) for lot, sizes in zip(lots, multiples, strict=True)]
        yield Grid([_Range(0, value, 1), *lot_axes, *axes[lots.stop :]], len(lower))


def count_plans(formulation: Formulation) -> int:
    """The number of distinct plans, feasible or not."""
    return sum(grid.count for grid in grids(formulation))


def _sizes(problem: Problem, variable: int) -> Ints:
    """What each value of a batch variable stands for, within bounds that a subclass may have changed."""
    values = np.arange(problem.lower[variable], problem.upper[variable] + 1)
    if not problem.variables.has_ranks:
        return values
    return np.asarray(problem.variables.choices(variable))[values - problem.variables.lower[variable]]
