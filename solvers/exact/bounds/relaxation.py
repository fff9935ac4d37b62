"""A lower bound on a box with its reduced costs, and the ranges that follow from it (steps 6 and 7)."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints

# A bound gives up this share of the magnitude of its terms to cover rounding.
_ROUNDING_MARGIN = 1e-11
# How many multipliers s are tried for one range. Each may narrow it, and takes a pass over the tables.
_TIGHTENING_ROUNDS = 3
# The next multiplier is at least the last one divided by this, so that it does not drop to 0 at once.
_FASTEST_FALL = 8


class SeparableSum(NamedTuple):
    """A function of a candidate: the `constant`, plus one entry of the `table` for each type."""

    constant: float
    table: Floats


@dataclass(frozen=True)
class Relaxation:
    """cost >= `bound` + one entry of the table `reduced` for each type + the cost of vehicles beyond the fewest."""

    bound: float
    reduced: Floats

    @classmethod
    def of(cls, points: Breakpoints, constant: float, table: Floats, magnitude: float) -> Self:
        """Minimise a separable lower bound on the cost. `magnitude` is the size of the terms in its `constant`."""
        least = points.least(table)
        margin = _ROUNDING_MARGIN * (magnitude + np.abs(least).sum())
        bound = constant + least.sum() - margin
        is_finite = math.isfinite(bound) and np.isfinite(table).all()
        if not is_finite:  # A term overflowed, so nothing is known.
            return cls(-np.inf, np.zeros_like(table))
        reduced = table - points.repeat(least)
        return cls(float(bound), reduced)

    @classmethod
    def without_waits(cls, structure: Structure, box: Box, points: Breakpoints) -> Self:
        """The first bound of step 7: every wait is 0 or more, and the mix cost is at least the least stream's."""
        least_mix = structure.least_mix
        constant = structure.constant + structure.device_cost * box.fewest_devices + least_mix
        magnitude = abs(structure.constant) + abs(least_mix)
        return cls.of(points, constant, points.cost, magnitude)

    def may_reach(self, points: Breakpoints, cutoff: float) -> Bools:
        """Reduced-cost fixing: the mask of the points that a candidate at or below the `cutoff` can use."""
        return points.with_both_ends(self.reduced <= cutoff - self.bound)

    def greatest_sums(self, points: Breakpoints, tables: Floats, cutoff: float) -> Floats:
        """For each row of `tables`, an upper bound on its sum for the candidates at or below the `cutoff` (step 7)."""
        greatest = points.greatest(tables).sum(axis=1)
        gap = cutoff - self.bound
        if not 0 < gap < np.inf:
            return greatest
        at_cheapest = tables[:, points.cheapest(self.reduced)].sum(axis=1)
        # Any multiplier s >= 0 is valid. Each next one would be the best if the reduced costs were parabolas.
        multiplier = np.maximum(greatest - at_cheapest, 0) / (4 * gap)
        for _ in range(_TIGHTENING_ROUNDS):
            penalised = tables - multiplier[:, None] * self.reduced
            relaxed = points.greatest(penalised).sum(axis=1)
            greatest = np.minimum(greatest, relaxed + multiplier * gap)
            rise = np.maximum(relaxed - at_cheapest, 0)
            multiplier = np.maximum(np.sqrt(multiplier * rise / gap), multiplier / _FASTEST_FALL)
        return greatest

    def rise_and_fall(self, points: Breakpoints, tables: Floats, cutoff: float) -> Floats:
        """How far a sum can be above 0, and how far below, for the candidates at or below the `cutoff`.

        For one table these are two numbers. For rows of tables they are two arrays.
        """
        both_signs = np.vstack([tables, -tables])
        greatest = self.greatest_sums(points, both_signs, cutoff)
        return greatest.reshape(2, *tables.shape[:-1])
