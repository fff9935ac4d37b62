"""A lower bound on a box with its reduced costs, and the ranges that follow from it (steps 6 and 7)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.fleet_sizes import SizeCosts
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
    """cost >= `bound` + one entry of the table `reduced` for each type + the cost in `sizes` of each open fleet.

    Each type's least entry is 0, and so is each fleet's least cost. `sizes` is by the fleets' indices.
    """

    bound: float
    reduced: Floats
    sizes: Mapping[int, SizeCosts] = field(default_factory=dict)

    @classmethod
    def of(
        cls, points: Breakpoints, constant: float, table: Floats, magnitude: float, sizes: Mapping[int, SizeCosts]
    ) -> Self:
        """Minimise a separable lower bound on the cost. `magnitude` is the size of the terms in its `constant`."""
        least_by_fleet = {index: float(each.cost.min()) for index, each in sizes.items()}
        if math.inf in least_by_fleet.values():  # No size of some fleet carries the load.
            return cls(math.inf, np.zeros_like(table))
        least = points.least(table)
        magnitude += np.abs(least).sum() + sum(map(abs, least_by_fleet.values()))
        bound = constant + least.sum() + sum(least_by_fleet.values()) - _ROUNDING_MARGIN * magnitude
        is_finite = math.isfinite(bound) and np.isfinite(table).all()
        if not is_finite:  # A term overflowed, so nothing is known.
            return cls(-np.inf, np.zeros_like(table))
        reduced = table - points.repeat(least)
        reduced_sizes = {index: each.plus(-least_by_fleet[index]) for index, each in sizes.items()}
        return cls(float(bound), reduced, reduced_sizes)

    @classmethod
    def without_waits(cls, structure: Structure, box: Box, points: Breakpoints) -> Self:
        """The first bound of step 7: every wait is 0 or more, and a mix cost is at least the least stream's."""
        constants = [structure.constant]
        sizes = {}
        for index, (fleet, ranges) in enumerate(zip(structure.fleets, box.fleets, strict=True)):
            constants.append(fleet.least_cost(ranges.fewest, ranges.most))
            if ranges.is_open:
                groups = SizeCosts.around(ranges, ranges.fewest)
                added_devices = (groups.first - ranges.fewest).astype(float)
                sizes[index] = groups.plus(fleet.device_cost * added_devices)
        return cls.of(points, sum(constants), points.cost, sum(map(abs, constants)), sizes)

    def bound_in(self, box: Box) -> float:
        """The bound on a part of the box that may have fewer sizes."""
        return self.bound + sum(each.least_in(box.fleets[index]) for index, each in self.sizes.items())

    def bound_at(self, devices: Sequence[int]) -> float:
        """The bound with these sizes of the fleets."""
        return self.bound + sum(each.at(devices[index]) for index, each in self.sizes.items())

    def may_reach(self, points: Breakpoints, cutoff: float) -> Bools:
        """Reduced-cost fixing: the mask of the points that a candidate at or below the `cutoff` can use."""
        return points.with_both_ends(self.reduced <= cutoff - self.bound)

    def greatest_sums(self, points: Breakpoints, tables: Floats, cutoff: float) -> Floats:
        """For each row of `tables`, an upper bound on its sum for the candidates at or below the `cutoff` (step 7)."""
        greatest = np.full(len(tables), np.inf)
        for _, by_type, allowance in self._penalised(points, tables, cutoff):
            greatest = np.minimum(greatest, by_type.sum(axis=1) + allowance)
        return greatest

    def greatest_sums_with(self, points: Breakpoints, tables: Floats, row: Ints, point: Ints, cutoff: float) -> Floats:
        """As `greatest_sums`, for each of some pairs of a `row` and a `point` that the candidates are to use."""
        greatest = np.full(len(row), np.inf)
        for penalised, by_type, allowance in self._penalised(points, tables, cutoff):
            with_any_point = by_type.sum(axis=1) + allowance * (1 + _ROUNDING_MARGIN)
            shortfall = by_type[row, points.part[point]] - penalised[row, point]
            greatest = np.minimum(greatest, with_any_point[row] - shortfall)
        return greatest

    def may_keep(self, points: Breakpoints, tables: Floats, most: Floats, cutoff: float) -> Bools:
        """The mask of the points with which a candidate at or below the `cutoff` can keep each row's sum to `most`."""
        kept = np.ones(len(points.part), dtype=bool)
        for penalised, by_type, allowance in self._penalised(points, -tables, cutoff):
            # With a point, minus the sum is at most this much, less what the point falls short of its type's best.
            room = most + by_type.sum(axis=1) + allowance * (1 + _ROUNDING_MARGIN)
            is_within = penalised >= points.repeat(by_type - room[:, None])
            kept &= points.with_both_ends(is_within).all(axis=0)
        return kept

    def _penalised(self, points: Breakpoints, tables: Floats, cutoff: float) -> Iterator[tuple[Floats, Floats, Floats]]:
        """For a few multipliers s, yield `tables` - s `reduced`, each type's greatest entries in them, and s G.

        A candidate that matters has a sum in a row of `tables` of at most its sum in that row of the first, plus s G.
        """
        by_type = points.greatest(tables)
        yield tables, by_type, np.zeros(len(tables))
        gap = cutoff - self.bound
        if not 0 < gap < np.inf:
            return
        at_cheapest = tables[:, points.cheapest(self.reduced)].sum(axis=1)
        # Any multiplier s >= 0 is valid. Each next one would be the best if the reduced costs were parabolas.
        multiplier = np.maximum(by_type.sum(axis=1) - at_cheapest, 0) / (4 * gap)
        for _ in range(_TIGHTENING_ROUNDS):
            penalised = tables - multiplier[:, None] * self.reduced
            by_type = points.greatest(penalised)
            yield penalised, by_type, multiplier * gap
            rise = np.maximum(by_type.sum(axis=1) - at_cheapest, 0)
            multiplier = np.maximum(np.sqrt(multiplier * rise / gap), multiplier / _FASTEST_FALL)

    def rise_and_fall(self, points: Breakpoints, tables: Floats, cutoff: float) -> Floats:
        """How far a sum can be above 0, and how far below, for the candidates at or below the `cutoff`.

        For one table these are two numbers. For rows of tables they are two arrays.
        """
        both_signs = np.vstack([tables, -tables])
        greatest = self.greatest_sums(points, both_signs, cutoff)
        return greatest.reshape(2, *tables.shape[:-1])
