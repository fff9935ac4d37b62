"""A box of candidates: some options for each type, and some ranges for each fleet."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.boxes.slack import KnownSlack
from tbsmip.solvers.exact.numerics import RANGE_SLACK, runs

# More lines than this would not fit in memory, or leave time to look at the clock.
MOST_LINES = 1_000_000
# Scrap gives an option more features. So there may be fewer lines and points, with at most this many features in all.
MOST_FEATURE_VALUES = 20_000_000
# A plant with more is searched on one part in this many. A larger sample has more sizes, and makes each node slower.
_SAMPLED_PARTS = 4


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
        fleets: Each fleet's ranges.
        last_single: By type without a lot, the last value whose loads may vanish. No segment may reach down to it.
        slack: What is known of the slack in the types' lead times, if anything.
    """

    types: int
    part: Ints
    value: Ints
    first: Ints
    last: Ints
    fleets: tuple[FleetBox, ...]
    last_single: Ints
    slack: KnownSlack | None = None

    @classmethod
    def root(cls, structure: Structure) -> tuple[Self, bool]:
        """Return the box of all candidates and True, or, if that has too many lines, a sample of them and False."""
        type_has_lot = structure.most_lot > 0
        value_counts = structure.upper - structure.lower + 1
        line_counts = np.where(type_has_lot, value_counts, 1)
        last_single = _last_vanishing_values(structure)
        single_counts = np.maximum(last_single - structure.lower + 1, 0)
        most_lines = min(MOST_LINES, MOST_FEATURE_VALUES // structure.features.count)
        is_complete = bool(line_counts.sum() + single_counts.sum() <= most_lines)
        part, offset = runs(line_counts) if is_complete else _sample_lines(line_counts, most_lines // _SAMPLED_PARTS)

        value = structure.lower[part] + offset
        first, last = _line_ends(structure, part, value)
        fleets = [FleetBox(max(fleet.fewest, fleet.limits.reserve + 1), fleet.most) for fleet in structure.fleets]
        box = cls(
            len(line_counts), part, value * type_has_lot[part], first, last, tuple(fleets), last_single * is_complete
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
    def has_open_fleet(self) -> bool:
        """Whether some fleet still has more than one size."""
        return any(fleet.is_open for fleet in self.fleets)

    @property
    def fewest_devices(self) -> list[int]:
        return [fleet.fewest for fleet in self.fleets]

    @property
    def most_devices(self) -> list[int]:
        return [fleet.most for fleet in self.fleets]

    @property
    def size_counts(self) -> list[int]:
        """How many sizes each fleet has."""
        return [fleet.most - fleet.fewest + 1 for fleet in self.fleets]

    @property
    def log_size(self) -> float:
        """The logarithm of the number of candidates."""
        log_choices = np.log(self.counts).sum()
        return float(log_choices + math.log(math.prod(self.size_counts)))

    @property
    def is_empty(self) -> bool:
        return any(fleet.is_empty for fleet in self.fleets) or not self.counts.all()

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

    def with_fleets(self, fleets: Iterable[FleetBox]) -> Self:
        """The same options, with these ranges for the fleets."""
        return replace(self, fleets=tuple(fleets))

    def with_fleet(self, index: int, fleet: FleetBox) -> Self:
        """The same box, with these ranges for one of the fleets."""
        return self.with_fleets([*self.fleets[:index], fleet, *self.fleets[index + 1 :]])

    def within_budget(self, structure: Structure) -> Self:
        """Drop the sizes that the budget does not buy, even beside the other fleets' smallest."""
        if structure.budget == math.inf:
            return self
        prices = [fleet.price for fleet in structure.fleets]
        left = structure.budget * (1 + RANGE_SLACK) - np.dot(prices, self.fewest_devices)
        fleets = []
        for fleet, price in zip(self.fleets, prices, strict=True):
            further = math.floor(min(left / price, fleet.most)) if price else fleet.most
            fleets.append(fleet.with_sizes(fleet.fewest, fleet.fewest + further))
        return self.with_fleets(fleets)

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
        return self.split_lines(lines, lot // sizes)

    def split_lines(self, lines: Ints, loads: Ints) -> tuple[Self, Self]:
        """Split all the `lines` of one type, each into its positions up to its entry in `loads` and those above it."""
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


def _last_vanishing_values(structure: Structure) -> Ints:
    """By type without a lot, the last value at which scrap may take a whole load. It is 0 if there is none."""
    if not structure.features.is_thinned:
        return np.zeros_like(structure.lower)
    # Bisection, as the sizes rise with the values.
    types = np.arange(len(structure.lower))
    last = structure.lower - 1
    first_safe = structure.upper + 1
    while (is_open := first_safe - last > 1).any():
        middle = np.maximum((last + first_safe) // 2, structure.lower)
        may_vanish = structure.sizes(types, middle) < structure.features.least_safe_size
        last = np.where(is_open & may_vanish, middle, last)
        first_safe = np.where(is_open & ~may_vanish, middle, first_safe)
    return np.where(structure.most_lot > 0, 0, last)


def _sample_lines(line_counts: Ints, most: int) -> tuple[Ints, Ints]:
    """Pick geometrically spaced lines. Return each one's type, and its offset from that type's least value."""
    most_for_a_type = max(most // len(line_counts), 1)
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
