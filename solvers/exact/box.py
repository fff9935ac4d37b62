"""A box of candidates: some options for each type, a range of fleets, and a range of trips."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.formulations.structure import Structure

# More lines than this would not fit in memory, or leave time to look at the clock.
MOST_LINES = 1_000_000


@dataclass(frozen=True)
class Box:
    """The options lie on *lines*, in the order of their types, each with the positions from `first` to `last`.

    A type without a lot has one line, whose `value` is 0 and whose positions are the values of its batch variable. A
    type with a lot has a line for each `value`, whose positions are the numbers of loads in the lot.

    `slabs` has a row of least and one of greatest positions of the traffic's mix, along the leading directions of
    `Curvature`. It is None until the search branches on them.
    """

    types: int
    part: Ints
    value: Ints
    first: Ints
    last: Ints
    fewest: int
    most: int
    least_trips: float = 0.0
    most_trips: float = math.inf
    slabs: Floats | None = None

    @classmethod
    def around(cls, structure: Structure) -> tuple[Self, bool]:
        """The box of all candidates, and True. Or, if that has too many lines, one with fewer sizes, and False."""
        lower, upper, has_lot = structure.lower, structure.upper, structure.most_lot > 0
        counts = np.where(has_lot, upper - lower + 1, 1)
        is_whole = counts.sum() <= MOST_LINES
        kept = counts if is_whole else np.minimum(counts, MOST_LINES // (4 * len(counts)))
        part, place = runs(kept)
        if not is_whole:
            place = np.maximum(place, (counts[part] ** (place / np.maximum(kept - 1, 1)[part])).astype(np.int64) - 1)
        value = lower[part] + place
        size, least, most = structure.sizes(part, value), structure.least_lot[part], structure.most_lot[part]
        first = np.where(has_lot[part], -(-least // size), lower[part])
        last = np.where(structure.is_lot_chosen[part], most // size, np.where(has_lot[part], first, upper[part]))
        fewest = max(structure.fewest_devices, structure.limits.reserve + 1)
        box = cls(len(lower), part, value * has_lot[part], first, last, fewest, structure.most_devices)
        return box._with_positions(first, last), bool(is_whole)

    @cached_property
    def counts(self) -> Ints:
        """How many options each type has."""
        return sum_by(self.part, self.last - self.first + 1, self.types).astype(np.int64)

    @property
    def log_size(self) -> float:
        """The logarithm of the number of candidates."""
        return float(np.log(self.counts).sum() + math.log(self.most - self.fewest + 1))

    @property
    def slab_count(self) -> int:
        return 0 if self.slabs is None else self.slabs.shape[1]

    @property
    def is_empty(self) -> bool:
        if self.slabs is not None and (self.slabs[0] > self.slabs[1]).any():
            return True
        return self.fewest > self.most or self.least_trips > self.most_trips or not self.counts.all()

    @cached_property
    def value_range(self) -> tuple[Ints, Ints]:
        """Each type's least and greatest value."""
        first_line = np.searchsorted(self.part, np.arange(self.types))
        last_line = np.append(first_line[1:], len(self.part)) - 1
        has_lot = self.value > 0
        least, greatest = (np.where(has_lot, self.value, end) for end in (self.first, self.last))
        return least[first_line], greatest[last_line]

    def lot_range(self, structure: Structure, part: int) -> tuple[int, int]:
        """The least and the greatest lot of a type whose lot is chosen."""
        lines = np.flatnonzero(self.part == part)
        sizes = structure.sizes(self.part[lines], self.value[lines])
        return int((self.first[lines] * sizes).min()), int((self.last[lines] * sizes).max())

    def with_trips(self, least: float, most: float) -> Self:
        """What is left where T is in this range, give or take rounding."""
        least, most = least - 1e-9 * abs(most), most + 1e-9 * abs(most)
        return replace(self, least_trips=max(self.least_trips, least), most_trips=min(self.most_trips, most))

    def with_values(self, lower: Ints, upper: Ints) -> Self:
        """What is left where each type's value is from `lower` to `upper`."""
        lower, upper, has_lot = lower[self.part], upper[self.part], self.value > 0
        first = np.where(has_lot, self.first, np.maximum(self.first, lower))
        is_inside = (lower <= self.value) & (self.value <= upper)
        last = np.where(has_lot, self.last * is_inside, np.minimum(self.last, upper))
        return self._with_positions(first, last)

    def split_fleet(self) -> tuple[Self, Self]:
        middle = math.isqrt(self.fewest * self.most)
        return replace(self, most=middle), replace(self, fewest=middle + 1)

    def split_trips(self, trips: float) -> tuple[Self, Self]:
        return replace(self, most_trips=trips), replace(self, least_trips=trips)

    def split_slab(self, direction: int, position: float) -> tuple[Self, Self]:
        assert self.slabs is not None
        below, above = self.slabs.copy(), self.slabs.copy()
        below[1, direction] = above[0, direction] = position
        return replace(self, slabs=below), replace(self, slabs=above)

    def split_value(self, part: int, value: int) -> tuple[Self, Self]:
        """Up to this value for one type, and above it."""
        lower, upper = self.value_range
        below, above = upper.copy(), lower.copy()
        below[part], above[part] = value, value + 1
        return self.with_values(lower, below), self.with_values(above, upper)

    def split_lot(self, structure: Structure, part: int, lot: int) -> tuple[Self, Self]:
        """Up to this lot for one type whose lot is chosen, and above it."""
        lines = np.flatnonzero(self.part == part)
        loads = lot // structure.sizes(self.part[lines], self.value[lines])
        below, above = self.last.copy(), self.first.copy()
        below[lines], above[lines] = np.minimum(below[lines], loads), np.maximum(above[lines], loads + 1)
        return self._with_positions(self.first, below), self._with_positions(above, self.last)

    def _with_positions(self, first: Ints, last: Ints) -> Self:
        kept: Bools = first <= last
        return replace(self, part=self.part[kept], value=self.value[kept], first=first[kept], last=last[kept])


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths, end to end: the run that each entry belongs to, and its place in it."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
