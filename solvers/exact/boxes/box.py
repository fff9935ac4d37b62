"""A box of candidates: some options for each type, a range of fleets, and a range of trips."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.numerics import RANGE_SLACK, runs

# More lines than this would not fit in memory, or leave time to look at the clock.
MOST_LINES = 1_000_000
# A plant with more is searched on a sample. A larger sample has more sizes to choose from, and makes each node slower.
_LINES_IN_A_SAMPLE = MOST_LINES // 4


@dataclass(frozen=True)
class Box:
    """The candidates that one node of the tree stands for.

    The options lie on *lines*, which are in the order of their types. A type without a lot has one line, whose
    positions are the values of its batch variable. A type with a lot has a line for each value of its batch variable,
    whose positions are the numbers of loads in the lot.

    Attributes:
        types: The number of types.
        part: Each line's type.
        value: Each line's value of the batch variable, or 0 if its type has no lot.
        first: Each line's first position.
        last: Each line's last position.
        least_trips: The least T.
        most_trips: The greatest T.
        slabs: A row of least and a row of greatest positions of the traffic's mix, with a column for each of the
            leading directions of `Curvature` (step 8). It is None until the search branches on them.
    """

    types: int
    part: Ints
    value: Ints
    first: Ints
    last: Ints
    fewest_devices: int
    most_devices: int
    least_trips: float = 0.0
    most_trips: float = math.inf
    slabs: Floats | None = None

    @classmethod
    def root(cls, structure: Structure) -> tuple[Self, bool]:
        """Return the box of all candidates and True, or, if that has too many lines, a sample of them and False."""
        type_has_lot = structure.most_lot > 0
        value_counts = structure.upper - structure.lower + 1
        line_counts = np.where(type_has_lot, value_counts, 1)
        is_complete = bool(line_counts.sum() <= MOST_LINES)
        part, offset = runs(line_counts) if is_complete else _sample_lines(line_counts)

        value = structure.lower[part] + offset
        first, last = _line_ends(structure, part, value)
        box = cls(
            types=len(line_counts),
            part=part,
            value=value * type_has_lot[part],
            first=first,
            last=last,
            fewest_devices=max(structure.fewest_devices, structure.limits.reserve + 1),
            most_devices=structure.most_devices,
        )
        return box._with_positions(first, last), is_complete

    @cached_property
    def lengths(self) -> Ints:
        """How many positions each line has."""
        return self.last - self.first + 1

    @cached_property
    def has_lot(self) -> Bools:
        """Whether each line's positions are numbers of loads in a lot."""
        return self.value > 0

    @cached_property
    def counts(self) -> Ints:
        """How many options each type has."""
        return np.bincount(self.part, self.lengths, self.types).astype(np.int64)

    @property
    def has_free_type(self) -> bool:
        """Whether some type still has more than one option."""
        return bool(self.counts.max() > 1)

    @property
    def extra_devices(self) -> int:
        """How many more vehicles the largest fleet has than the smallest."""
        return self.most_devices - self.fewest_devices

    @property
    def log_size(self) -> float:
        """The logarithm of the number of candidates."""
        log_choices = np.log(self.counts).sum()
        return float(log_choices + math.log(self.extra_devices + 1))

    @property
    def slab_count(self) -> int:
        return 0 if self.slabs is None else self.slabs.shape[1]

    @property
    def is_empty(self) -> bool:
        if self.slabs is not None and (self.slabs[0] > self.slabs[1]).any():
            return True
        if self.extra_devices < 0 or self.least_trips > self.most_trips:
            return True
        return not self.counts.all()

    @cached_property
    def value_range(self) -> tuple[Ints, Ints]:
        """Each type's least and greatest value of its batch variable."""
        types = np.arange(self.types)
        first_line = np.searchsorted(self.part, types)
        last_line = np.searchsorted(self.part, types, side="right") - 1
        least = np.where(self.has_lot, self.value, self.first)
        greatest = np.where(self.has_lot, self.value, self.last)
        return least[first_line], greatest[last_line]

    def lot_range(self, structure: Structure, part: int) -> tuple[int, int]:
        """The least and the greatest lot of a type whose lot is chosen."""
        lines, sizes = self._lines_and_sizes(structure, part)
        first_lots = self.first[lines] * sizes
        last_lots = self.last[lines] * sizes
        return int(first_lots.min()), int(last_lots.max())

    def with_trips(self, least: float, most: float) -> Self:
        """The part of the box in which T is in this range, give or take rounding."""
        slack = RANGE_SLACK * abs(most)
        least = max(self.least_trips, least - slack)
        most = min(self.most_trips, most + slack)
        return replace(self, least_trips=least, most_trips=most)

    def with_values(self, lower: Ints, upper: Ints) -> Self:
        """The part of the box in which each type's value is from its entry in `lower` to that in `upper`."""
        least = lower[self.part]
        greatest = upper[self.part]
        has_lot = self.has_lot
        # A line with a lot stays whole or goes. One without a lot is shortened.
        stays = (least <= self.value) & (self.value <= greatest)
        first = np.where(has_lot, self.first, np.maximum(self.first, least))
        last = np.where(has_lot, self.last * stays, np.minimum(self.last, greatest))
        return self._with_positions(first, last)

    def split_fleet(self) -> tuple[Self, Self]:
        """Split the range of fleets at its geometric mean."""
        middle = math.isqrt(self.fewest_devices * self.most_devices)
        return replace(self, most_devices=middle), replace(self, fewest_devices=middle + 1)

    def split_trips(self, trips: float) -> tuple[Self, Self]:
        return replace(self, most_trips=trips), replace(self, least_trips=trips)

    def split_slab(self, direction: int, position: float) -> tuple[Self, Self]:
        assert self.slabs is not None
        below = self.slabs.copy()
        below[1, direction] = position
        above = self.slabs.copy()
        above[0, direction] = position
        return replace(self, slabs=below), replace(self, slabs=above)

    def split_value(self, part: int, value: int) -> tuple[Self, Self]:
        """Split one type's values into those up to `value` and those above it."""
        lower, upper = self.value_range
        lowered = upper.copy()
        lowered[part] = value
        raised = lower.copy()
        raised[part] = value + 1
        return self.with_values(lower, lowered), self.with_values(raised, upper)

    def split_lot(self, structure: Structure, part: int, lot: int) -> tuple[Self, Self]:
        """Split the lots of a type whose lot is chosen into those up to `lot` and those above it."""
        lines, sizes = self._lines_and_sizes(structure, part)
        loads = lot // sizes
        last = self.last.copy()
        last[lines] = np.minimum(last[lines], loads)
        first = self.first.copy()
        first[lines] = np.maximum(first[lines], loads + 1)
        below = self._with_positions(self.first, last)
        above = self._with_positions(first, self.last)
        return below, above

    def _lines_and_sizes(self, structure: Structure, part: int) -> tuple[Ints, Ints]:
        """The lines of a type that has a lot, and the batch size on each."""
        lines = np.flatnonzero(self.part == part)
        return lines, structure.sizes(self.part[lines], self.value[lines])

    def _with_positions(self, first: Ints, last: Ints) -> Self:
        """Give the lines new ends, and drop those that are then empty."""
        kept = first <= last
        return replace(self, part=self.part[kept], value=self.value[kept], first=first[kept], last=last[kept])


def _sample_lines(line_counts: Ints) -> tuple[Ints, Ints]:
    """Pick geometrically spaced lines. Return each one's type, and its offset from that type's least value."""
    most_for_a_type = _LINES_IN_A_SAMPLE // len(line_counts)
    kept_counts = np.minimum(line_counts, most_for_a_type)
    part, place = runs(kept_counts)
    last_place = np.maximum(kept_counts - 1, 1)
    share_of_the_way = place / last_place[part]
    rank = line_counts[part] ** share_of_the_way
    offset = rank.astype(np.int64) - 1
    # The first lines are taken one by one, until the geometric steps are longer than that.
    return part, np.maximum(place, offset)


def _line_ends(structure: Structure, part: Ints, value: Ints) -> tuple[Ints, Ints]:
    """The first and the last position that the problem allows on the lines with these types and values."""
    size = structure.sizes(part, value)
    most_lot = structure.most_lot[part]
    has_lot = most_lot > 0
    fewest_loads = -(-structure.least_lot[part] // size)  # Rounded up.
    most_loads = np.where(structure.is_lot_chosen[part], most_lot // size, fewest_loads)
    first = np.where(has_lot, fewest_loads, structure.lower[part])
    last = np.where(has_lot, most_loads, structure.upper[part])
    return first, last
