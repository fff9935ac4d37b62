"""One fleet's part of a box: a range of sizes, a range of trips, and any slabs."""

import math
from dataclasses import dataclass, replace
from typing import Self

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.numerics import RANGE_SLACK


@dataclass(frozen=True)
class FleetBox:
    """The ranges that a box gives to one fleet.

    Attributes:
        fewest: The least number of vehicles.
        most: The greatest.
        least_trips: The least T.
        most_trips: The greatest T.
        slabs: A row of least and a row of greatest positions of the traffic's mix, with a column for each of the
            leading directions of `Curvature` (step 8). It is None until the search branches on them.
    """

    fewest: int
    most: int
    least_trips: float = 0.0
    most_trips: float = math.inf
    slabs: Floats | None = None

    @property
    def is_open(self) -> bool:
        """Whether the fleet still has more than one size."""
        return self.fewest < self.most

    @property
    def slab_count(self) -> int:
        return 0 if self.slabs is None else self.slabs.shape[1]

    @property
    def is_empty(self) -> bool:
        if self.slabs is not None and (self.slabs[0] > self.slabs[1]).any():
            return True
        return self.fewest > self.most or self.least_trips > self.most_trips

    def nearest_size(self, devices: int) -> int:
        return min(max(devices, self.fewest), self.most)

    def with_sizes(self, fewest: int, most: int) -> Self:
        """The part in which the size is also in this range."""
        return replace(self, fewest=max(self.fewest, fewest), most=min(self.most, most))

    def with_trips(self, least: float, most: float) -> Self:
        """The part in which T is in this range, give or take rounding."""
        slack = RANGE_SLACK * abs(most)
        least = max(self.least_trips, least - slack)
        most = min(self.most_trips, most + slack)
        return type(self)(self.fewest, self.most, least, most, self.slabs)

    def split_sizes(self, first: int, last: int) -> tuple[Self, Self, Self]:
        """Split the sizes into those below `first`, those from `first` to `last`, and the rest. Any may be empty."""
        return self.with_sizes(0, first - 1), self.with_sizes(first, last), self.with_sizes(last + 1, self.most)

    def split_trips(self, trips: float) -> tuple[Self, Self]:
        return replace(self, most_trips=trips), replace(self, least_trips=trips)

    def split_slab(self, direction: int, position: float) -> tuple[Self, Self]:
        assert self.slabs is not None
        below = self.slabs.copy()
        below[1, direction] = position
        above = self.slabs.copy()
        above[0, direction] = position
        return replace(self, slabs=below), replace(self, slabs=above)
