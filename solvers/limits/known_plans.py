"""Plans with their costs and their figures. Whatever a result says of a limit rests on one of them."""

import math

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.stated_limits import StatedLimits
from tbsmip.network.limits import ROUNDING
from tbsmip.solvers.search import Search

# A saving of less than this share of the cost may be rounding, even where the gap that was asked for is 0.
_LEAST_GAP = 1e-9


class KnownPlans:
    """Plans that are feasible but for the stated limits. None is added that costs more than one that keeps them.

    A *row* is a plan's place in the arrays. `values` has one for each limit, and none is below the stated one.

    Args:
        unlimited: The problem with all its limits lifted.
        limits: The limits.
        gap: The relative difference within which two costs count as the same.

    Attributes:
        candidates: The plans, as rows of the problem's variables.
        costs: What each costs.
        figures: The least value of each limit that it keeps, as plans by limits.
        broken: Which of the stated values it breaks, in the same shape.
        broken_count: How many those are.
        stated_cost: The least cost of those that break none. It is infinite if there is no such plan.
    """

    def __init__(self, unlimited: Problem, limits: StatedLimits, gap: float) -> None:
        self._unlimited = unlimited
        self._limits = limits
        self._gap = max(gap, _LEAST_GAP)
        self.candidates: Ints = np.zeros((0, len(unlimited.lower)), dtype=np.int64)
        self.costs: Floats = np.zeros(0)
        self.figures: Floats = np.zeros((0, len(limits.values)))
        self.broken: Bools = np.zeros(self.figures.shape, dtype=bool)
        self.stated_cost = math.inf
        self.broken_count: Ints = np.zeros(0, dtype=np.int64)

    def add(self, candidates: Ints) -> None:
        """Score candidates, and keep those that cost less than `stated_cost`."""
        costs, _ = self._unlimited.score(candidates)
        cheaper = np.flatnonzero(costs < self.stated_cost)
        if not len(cheaper):
            return
        figures = self._limits.figures(self._unlimited.measure(candidates[cheaper]))
        # No value of a limit admits an endless figure, which a user's WIP function may allow.
        is_finite = np.isfinite(figures).all(axis=1)
        figures = figures[is_finite]
        broken = _exceeds(figures, self._limits.values)

        self.candidates = np.concatenate([self.candidates, candidates[cheaper[is_finite]]])
        self.costs = np.concatenate([self.costs, costs[cheaper[is_finite]]])
        self.figures = np.concatenate([self.figures, figures])
        self.broken = np.concatenate([self.broken, broken])
        self.broken_count = np.concatenate([self.broken_count, broken.sum(axis=1)])
        self.stated_cost = self.least_cost(self._limits.values)

    def add_outcome(self, search: Search) -> None:
        """Add a search's answer, or else the candidate that came nearest to being one."""
        candidate = search.incumbent if search.best else search.nearest
        if candidate is not None:
            self.add(candidate[None].astype(np.int64))

    def clearly_below(self, cost: float) -> float:
        """The cost that a plan must be under to count as cheaper than this."""
        return cost - self._gap * abs(cost) if cost < math.inf else cost

    def keeping(self, values: Floats) -> Ints:
        """The rows that keep these values. Only the raised columns are read, as there may be thousands of limits."""
        raised = np.flatnonzero(values > self._limits.values)
        rows = np.flatnonzero(self.broken[:, raised].sum(axis=1) == self.broken_count)
        figures = self.figures[np.ix_(rows, raised)]
        return rows[~_exceeds(figures, values[raised]).any(axis=1)]

    def saving(self, values: Floats) -> Ints:
        """Of the rows that keep these values, those that are clearly cheaper than `stated_cost`."""
        rows = self.keeping(values)
        return rows[self.costs[rows] < self.clearly_below(self.stated_cost)]

    def is_worth_raising(self) -> Bools:
        """For each limit, whether some plan breaks no other, and is clearly cheaper than `stated_cost`."""
        rows = self.saving(self._limits.lifted)
        breaking_one = rows[self.broken_count[rows] == 1]
        return self.broken[breaking_one].any(axis=0)

    @property
    def best(self) -> int:
        """The row that has the `stated_cost`, which must be finite."""
        keeping_all = np.flatnonzero(self.broken_count == 0)
        return int(keeping_all[self.costs[keeping_all].argmin()])

    def cheapest(self, values: Floats) -> int | None:
        """The cheapest row that keeps these values. Of those that tie, it is the one that breaks the stated least."""
        rows = self.keeping(values)
        if not len(rows):
            return None
        costs = self.costs[rows]
        return self.nearest_of(rows[costs == costs.min()])

    def least_cost(self, values: Floats) -> float:
        """The cost of the `cheapest` row, or infinity."""
        return float(self.costs[self.keeping(values)].min(initial=math.inf))

    def nearest(self, values: Floats) -> int | None:
        """Of the rows that keep these values, the one that is nearest to keeping the stated ones."""
        return self.nearest_of(self.keeping(values))

    def nearest_of(self, rows: Ints) -> int | None:
        """Of these rows, the one whose `excess` over all the limits is least."""
        if not len(rows):
            return None
        total_excess = self.excess(self.figures[rows]).sum(axis=1)
        return int(rows[total_excess.argmin()])

    def most_even(self) -> tuple[int, float]:
        """The row whose largest `excess` is least, and that excess. Some plan must be known."""
        largest = self.excess(self.figures).max(axis=1)
        row = int(largest.argmin())
        return row, float(largest[row])

    def excess(self, figures: Floats) -> Floats:
        """How far each figure is above the stated value: the logarithm of their ratio, or 0."""
        stated = np.maximum(self._limits.values, TINY)  # A budget may be 0.
        return np.log(np.maximum(figures, stated)) - np.log(stated)


def _exceeds(figures: Floats, values: Floats) -> Bools:
    return figures > values * (1 + ROUNDING)
