"""All the distinct plans of a search, as products of independent axes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tbsmip.arrays import Ints, ceil_divide
from tbsmip.formulations.problem import Formulation, Problem


class Axis(Protocol):
    """The `count` options of one variable, or of a size and its chosen lot."""

    @property
    def count(self) -> int: ...

    def put(self, rows: Ints, options: Ints | int) -> None:
        """Set this axis's variables in the rows, to one option or to one for each row."""


@dataclass(frozen=True)
class _RangeAxis:
    """Evenly spaced values of one variable."""

    variable: int
    first: int
    count: int
    step: int = 1

    def put(self, rows: Ints, options: Ints | int) -> None:
        rows[:, self.variable] = self.first + self.step * options


class _LotsBySize(NamedTuple):
    """For each of a type's batch sizes: the fewest loads in an allowed lot, and the number of allowed lots."""

    sizes: Ints
    fewest_loads: Ints
    counts: Ints


class _SizeAndLotAxis:
    """Each size, with each of its multiples that the lot's range holds. `size` and `lot` say where the two stand."""

    def __init__(self, problem: Problem, size: int, lot: int) -> None:
        self._problem = problem
        self._size = size
        self._lot = lot
        self.count = int(self._table().counts.sum())

    def put(self, rows: Ints, options: Ints | int) -> None:
        table = self._table()
        ends = np.cumsum(table.counts)
        starts = ends - table.counts
        place = np.searchsorted(ends, options, side="right")
        loads = table.fewest_loads[place] + options - starts[place]
        rows[:, self._size] = self._problem.lower[self._size] + place
        rows[:, self._lot] = table.sizes[place] * loads

    def _table(self) -> _LotsBySize:
        """It is worked out each time, as the tables of thousands of types are too large to keep."""
        problem = self._problem
        sizes = _sizes(problem, self._size)
        fewest_loads = ceil_divide(problem.lower[self._lot], sizes)
        most_loads = problem.upper[self._lot] // sizes
        counts = np.maximum(most_loads - fewest_loads + 1, 0)
        return _LotsBySize(sizes, fewest_loads, counts)


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' options, numbered with the last axis changing fastest.

    Attributes:
        axes: What is combined.
        variables: The length of a candidate. A variable that no axis sets is 0.
    """

    axes: Sequence[Axis]
    variables: int

    @property
    def count(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    def all_rows(self) -> Ints:
        """All the candidates in order."""
        return self._rows(np.arange(self.count))

    def in_runs(self, length: int) -> Iterator[Ints]:
        """All the candidates in order, `length` at a time. Each run costs a call for each axis."""
        count = self.count
        for first in range(0, count, length):
            stop = min(first + length, count)
            yield self._rows(np.arange(first, stop))

    def split(self, most: int) -> tuple["Grid", "Grid"]:
        """A *head* of the first axes, and a *tail* of as many of the last as give at most `most` combinations.

        Each candidate is a row of the head plus a row of the tail.
        """
        cut = len(self.axes)
        combinations = 1
        for axis in reversed(self.axes):
            combinations *= axis.count
            if combinations > most:
                break
            cut -= 1
        head = Grid(self.axes[:cut], self.variables)
        tail = Grid(self.axes[cut:], self.variables)
        return head, tail

    def chunks(self, most: int) -> Iterator[Ints]:
        """All the candidates in order, at most `most` at a time. It makes the tails once, so it beats `in_runs`."""
        head, tail = self.split(most)
        tails = tail.all_rows().T  # Variables come first, so that each one's values lie together in memory.
        heads_a_chunk = most // tail.count
        for run in head.in_runs(most):
            for first in range(0, len(run), heads_a_chunk):
                heads = run[first : first + heads_a_chunk].T
                combined = heads[:, :, None] + tails[:, None, :]
                yield combined.reshape(self.variables, -1).T

    def _rows(self, numbers: Ints) -> Ints:
        rows = np.zeros((len(numbers), self.variables), dtype=np.int64, order="F")
        for axis in reversed(self.axes):
            numbers, options = np.divmod(numbers, axis.count)
            axis.put(rows, options)
        return rows


def grids(formulation: Formulation) -> Iterator[Grid]:
    """Grids that together hold each plan once. There are several only where chosen lots share one batch size."""
    axes = _plain_axes(formulation)
    if not isinstance(formulation, Problem) or not len(formulation.variables.lot_types):
        yield Grid(axes, len(axes))
    elif formulation.common_batch:
        yield from _grid_for_each_size(formulation, axes)
    else:
        yield _grid_with_lots(formulation, axes)


def count_plans(formulation: Formulation) -> int:
    """The number of distinct plans, feasible or not."""
    return sum(grid.count for grid in grids(formulation))


def _plain_axes(formulation: Formulation) -> list[Axis]:
    """An axis for the whole range of each variable."""
    lower = np.asarray(formulation.lower).tolist()
    upper = np.asarray(formulation.upper).tolist()
    axes: list[Axis] = []
    for variable, least in enumerate(lower):
        count = int(upper[variable] - least) + 1
        axes.append(_RangeAxis(variable, int(least), count))
    return axes


def _grid_with_lots(problem: Problem, plain_axes: list[Axis]) -> Grid:
    """Each chosen lot shares an axis with its type's size."""
    variables = problem.variables
    axes = plain_axes[variables.sizes]
    for lot, size in enumerate(variables.lot_types.tolist(), start=variables.lots.start):
        axes[size] = _SizeAndLotAxis(problem, size, lot)
    return Grid(axes + plain_axes[variables.lots.stop :], len(plain_axes))


def _grid_for_each_size(problem: Problem, plain_axes: list[Axis]) -> Iterator[Grid]:
    """Once the common batch size is fixed, each chosen lot ranges over the multiples of it."""
    lots = problem.variables.lots
    later_axes = plain_axes[lots.stop :]
    sizes = _sizes(problem, variable=0).tolist()
    for value, size in enumerate(sizes, start=int(problem.lower[0])):
        axes: list[Axis] = [_RangeAxis(variable=0, first=value, count=1)]
        for lot in range(lots.start, lots.stop):
            axes.append(_multiples_axis(problem, lot, size))
        yield Grid(axes + later_axes, len(plain_axes))


def _multiples_axis(problem: Problem, lot: int, size: int) -> Axis:
    """The multiples of a batch size that lie in the range of the variable `lot`."""
    least = int(problem.lower[lot])
    most = int(problem.upper[lot])
    first = math.ceil(least / size) * size
    multiples = range(first, most + 1, size)
    return _RangeAxis(lot, first, len(multiples), step=size)


def _sizes(problem: Problem, variable: int) -> Ints:
    """What each value of a batch variable stands for, within bounds that a subclass may have changed."""
    variables = problem.variables
    values = np.arange(problem.lower[variable], problem.upper[variable] + 1)
    if not variables.has_ranks:
        return values
    choices = np.asarray(variables.choices(variable))
    return choices[values - variables.lower[variable]]
