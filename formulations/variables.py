"""Which integer of a candidate stands for what. Nothing else needs to know their order."""

import bisect
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints, ceil_divide
from tbsmip.errors import InputError, quote
from tbsmip.network.network import Network
from tbsmip.network.routes import PartTypes


class NoCommonBatch(InputError):
    """The part types share no size. `solve` reports that as an infeasible result."""


class Variables:
    """A candidate holds the batches, then the lots that are chosen, and then the size of each fleet that is chosen.

    There is a batch variable for each part type, or one for all. Its value is the size itself or, where the allowed
    sizes have gaps, the size's rank among them, from 1. A lot variable stands for the nearest allowed lot that is a
    whole number of loads.

    Args:
        network: The part types and the fleets.
        common_batch: Whether all part types share one batch size.
        chooses_fleet: Whether the fleets' sizes are variables.

    Attributes:
        sizes: Where the batch variables stand.
        lots: Where the lot variables stand.
        sizes_and_lots: Where both stand.
        fleets: Where the fleets' sizes stand. It is empty if they are given.
        lot_types: The part type of each lot variable.
        lower: The least value of each of the `sizes_and_lots`.
        upper: The greatest value of each.
        has_ranks: Whether some batch variable is a rank.

    Raises:
        NoCommonBatch: If the part types are to share a size, and cannot.
    """

    def __init__(self, network: Network, common_batch: bool = False, chooses_fleet: bool = False) -> None:
        parts = network.parts
        self._parts = parts
        self._has_lots = bool(parts.has_lot.any())
        self._is_shared = common_batch and len(parts) > 0
        self._choices = [_shared_sizes(parts)] if self._is_shared else parts.allowed_batches
        self._lay_out_ranks()

        self.lot_types: Ints = np.flatnonzero(parts.has_chosen_lot)
        self._least_lot = parts.least_lot[self.lot_types]
        self._most_lot = parts.most_lot[self.lot_types]
        counts = np.array([len(sizes) for sizes in self._choices], dtype=np.int64)
        self.lower: Ints = np.append(self._first_value, self._least_lot)
        self.upper: Ints = np.append(self._first_value + counts - 1, self._most_lot)

        chosen_fleets = len(network.fleets) if chooses_fleet else 0
        self.sizes = slice(0, len(counts))
        self.lots = slice(self.sizes.stop, len(self.lower))
        self.sizes_and_lots = slice(0, self.lots.stop)
        self.fleets = slice(self.lots.stop, self.lots.stop + chosen_fleets)

    def choices(self, variable: int) -> Sequence[int]:
        """The sizes that a batch variable stands for, from its least value to its greatest."""
        return self._choices[variable]

    def size_at(self, variables: Ints, values: Ints) -> Ints:
        """The size that each value stands for. `variables` says which batch variable each value belongs to."""
        if not self.has_ranks:
            return values
        place = (values - self._first_value[variables]).astype(np.int64)
        step = self._step[variables]
        is_listed = step == 0
        place_in_list = np.where(is_listed, self._list_start[variables] + place, 0)
        stepped = self._first_size[variables] + step * place
        return np.where(is_listed, self._listed[place_in_list], stepped)

    def batches(self, candidates: ArrayLike) -> Ints:
        """The batch sizes, as candidates by part types."""
        values = np.atleast_2d(candidates)[:, self.sizes]
        sizes = self.size_at(np.arange(self.sizes.stop), values)
        if self._is_shared:
            return np.broadcast_to(sizes, (len(sizes), len(self._parts)))
        return sizes

    def lot_sizes(self, candidates: ArrayLike, batches: Ints | None = None) -> Ints:
        """The lots, as candidates by part types. The candidates' `batches` may be passed if they are at hand."""
        if batches is None:
            batches = self.batches(candidates)
        if not self._has_lots:
            return batches
        wanted = np.atleast_2d(candidates)[:, self.lots]
        batch = batches[:, self.lot_types]
        nearest_loads = (wanted + batch // 2) // batch
        fewest_loads = ceil_divide(self._least_lot, batch)
        most_loads = self._most_lot // batch

        lots = np.where(self._parts.has_lot, self._parts.most_lot, batches)
        lots[:, self.lot_types] = batch * np.clip(nearest_loads, fewest_loads, most_loads)
        return lots

    def canonical(self, candidates: Ints) -> Ints:
        """The same candidates with the lots that they stand for, so that one plan has one row."""
        if not len(self.lot_types):
            return candidates
        rows = np.atleast_2d(candidates).copy()
        rows[:, self.lots] = self.lot_sizes(rows)[:, self.lot_types]
        return rows

    def encode(self, batches: ArrayLike, lots: ArrayLike | None = None) -> Ints:
        """The `sizes_and_lots` that come nearest to a batch and a lot for each part type. They may be out of range."""
        batches = np.broadcast_to(batches, len(self._parts))
        lots = batches if lots is None else np.broadcast_to(lots, len(self._parts))
        sizes = np.round([np.median(batches)]) if self._is_shared else batches
        values = sizes.astype(np.int64)
        for variable in self._ranked.tolist():
            values[variable] = 1 + _nearest_place(self._choices[variable], int(values[variable]))
        return np.append(values, lots[self.lot_types]).astype(np.int64)

    def lightest(self, upper: Ints) -> tuple[Ints, Ints]:
        """A row of batches, and one of lots, with no more trips or setups than any candidate up to `upper` has.

        The lots are rounded up to whole loads, so they may be larger than is allowed.
        """
        batches = self.batches(upper)
        lots = self.lot_sizes(upper, batches).copy()
        batch = batches[:, self.lot_types]
        lots[:, self.lot_types] = batch * ceil_divide(self._most_lot, batch)
        return batches, lots

    def _lay_out_ranks(self) -> None:
        """Set up the arrays with which `size_at` decodes all variables at once.

        Evenly spaced sizes are first_size + step x (value - first_value). Other sizes have the step 0, and stand in
        `_listed` from `_list_start` on. Its first entry is a dummy, for the variables that have no list.
        """
        steps = []
        list_starts = []
        listed = [0]
        for sizes in self._choices:
            list_starts.append(len(listed))
            if isinstance(sizes, range):
                steps.append(sizes.step)
            else:
                steps.append(0)
                listed += sizes
        self._step = np.array(steps, dtype=np.int64)
        self._list_start = np.array(list_starts, dtype=np.int64)
        self._listed = np.array(listed, dtype=np.int64)
        self._first_size = np.array([sizes[0] for sizes in self._choices], dtype=np.int64)
        self._first_value = np.where(self._step == 1, self._first_size, 1)
        self._ranked = np.flatnonzero(self._step != 1)
        self.has_ranks = len(self._ranked) > 0


def _nearest_place(sizes: Sequence[int], wanted: int) -> int:
    """The index of the size that is nearest to the wanted one. A tie goes to the smaller."""
    above = min(bisect.bisect_left(sizes, wanted), len(sizes) - 1)
    below = max(above - 1, 0)
    distance_below = abs(sizes[below] - wanted)
    distance_above = abs(sizes[above] - wanted)
    return below if distance_below <= distance_above else above


def _shared_sizes(parts: PartTypes) -> Sequence[int]:
    """The batch sizes that every part type allows."""
    smallest = [sizes[0] for sizes in parts.allowed_batches]
    largest = [sizes[-1] for sizes in parts.allowed_batches]
    least = max(smallest)
    most = min(largest)
    if least > most:
        needs_more = parts.names[smallest.index(least)]
        needs_fewer = parts.names[largest.index(most)]
        raise NoCommonBatch(
            f"no common batch size exists: part {quote(needs_more)} needs at least {least} and part "
            f"{quote(needs_fewer)} at most {most}; widen one of their ranges"
        )

    shared: Sequence[int] = range(least, most + 1)
    for name, sizes in zip(parts.names, parts.allowed_batches, strict=True):
        has_gaps = not isinstance(sizes, range) or sizes.step > 1
        if has_gaps:
            shared = tuple(sorted(set(sizes).intersection(shared)))
        if not shared:
            raise NoCommonBatch(
                f"no common batch size exists: part {quote(name)} allows none of the sizes that the others "
                "share; change its sizes or batch_step, or let the batches differ"
            )
    return shared


def distinct_rows(rows: Ints) -> Ints:
    """The first of each set of equal candidates, in their order. For long rows it is far quicker than `np.unique`."""
    first_places: dict[bytes, int] = {}
    for place, row in enumerate(rows):
        first_places.setdefault(row.tobytes(), place)
    return rows[list(first_places.values())]
