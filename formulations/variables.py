"""Which integer of a candidate stands for what. Nothing else needs to know their order."""

import bisect
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.network.network import Network
from tbsmip.plant.plant import Plant


class NoCommonBatch(InputError):
    """The part types share no size. `solve` reports that as an infeasible result."""


class Variables:
    """A candidate holds the batches, then the lots that are chosen, and then the fleet if that is chosen.

    There is a batch variable for each part type, or one for all. It is the size itself, or where the allowed sizes
    have gaps their rank, from 1. A lot variable stands for the nearest allowed lot that is a whole number of loads.

    Attributes:
        sizes: Where the batch variables stand.
        lots: Where the lot variables stand.
        lot_types: The part type of each lot variable.
        fleet: Where the number of vehicles stands, or None.
        lower: The least value of each variable but the fleet.
        upper: The greatest.
        has_ranks: Whether some batch variable is a rank.
    """

    def __init__(self, network: Network, common_batch: bool = False, chooses_fleet: bool = False) -> None:
        plant = network.plant
        self._types, self._is_shared = len(plant.parts), common_batch and bool(plant.parts)
        self._choices: list[Sequence[int]] = list(network.allowed_batches)
        if self._is_shared:
            self._choices = [_shared_sizes(plant, self._choices)]
        self._lay_out_ranks()

        self._least_lot, self._most_lot = network.least_lot, network.most_lot
        self._has_lots = bool(self._most_lot.any())
        self.lot_types: Ints = np.flatnonzero(network.has_chosen_lot)

        counts = np.array([len(sizes) for sizes in self._choices], dtype=np.int64)
        self.lower: Ints = np.append(self._first_value, self._least_lot[self.lot_types])
        self.upper: Ints = np.append(self._first_value + counts - 1, self._most_lot[self.lot_types])
        self.sizes = slice(0, len(counts))
        self.lots = slice(len(counts), len(self.lower))
        self.fleet = len(self.lower) if chooses_fleet else None

    def choices(self, variable: int) -> Sequence[int]:
        """The sizes that a batch variable stands for, from its least value to its greatest."""
        return self._choices[variable]

    def size_at(self, variables: Ints, values: Ints) -> Ints:
        """The size that each value stands for, where each belongs to the batch variable beside it."""
        if not self.has_ranks:
            return values
        place = (values - self._first_value[variables]).astype(np.int64)
        is_listed = self._step[variables] == 0
        listed = self._list[np.where(is_listed, self._list_start[variables] + place, 0)]
        return np.where(is_listed, listed, self._first_size[variables] + self._step[variables] * place)

    def batches(self, candidates: ArrayLike) -> Ints:
        """The batch sizes, with a row for each candidate and a column for each part type."""
        sizes = self.size_at(np.arange(self.sizes.stop), np.atleast_2d(candidates)[:, self.sizes])
        return np.broadcast_to(sizes, (len(sizes), self._types))

    def lot_sizes(self, candidates: ArrayLike, batches: Ints | None = None) -> Ints:
        """The lots, in the shape of the `batches`, which may be passed if they are at hand."""
        batches = self.batches(candidates) if batches is None else batches
        if not self._has_lots:
            return batches
        lots = np.where(self._most_lot > 0, self._most_lot, batches)
        batch, wanted = batches[:, self.lot_types], np.atleast_2d(candidates)[:, self.lots]
        fewest, most = -(-self._least_lot[self.lot_types] // batch), self._most_lot[self.lot_types] // batch
        lots[:, self.lot_types] = batch * np.clip((wanted + batch // 2) // batch, fewest, most)
        return lots

    def canonical(self, candidates: Ints) -> Ints:
        """The same rows with the lots that they stand for, so that one plan has one row."""
        if not len(self.lot_types):
            return candidates
        rows = np.atleast_2d(candidates).copy()
        rows[:, self.lots] = self.lot_sizes(rows)[:, self.lot_types]
        return rows

    def encode(self, batches: ArrayLike, lots: ArrayLike | None = None) -> Ints:
        """The variables but the fleet that are nearest to a size and a lot for each type. They may be out of range."""
        batches = np.broadcast_to(batches, self._types)
        sizes = np.atleast_1d(np.round(np.median(batches))) if self._is_shared else batches
        sizes = sizes.astype(np.int64)
        for variable in self._ranked:
            sizes[variable] = 1 + _nearest(self._choices[variable], int(sizes[variable]))
        lots = batches if lots is None else np.broadcast_to(lots, self._types)
        return np.append(sizes, lots[self.lot_types]).astype(np.int64)

    def lightest(self, upper: Ints) -> tuple[Ints, Ints]:
        """A row of batches and of lots with no more trips or setups than any candidate has. It may not be allowed."""
        batches = self.batches(upper)
        lots = self.lot_sizes(upper, batches).copy()
        batch = batches[:, self.lot_types]
        lots[:, self.lot_types] = batch * -(-self._most_lot[self.lot_types] // batch)
        return batches, lots

    def _lay_out_ranks(self) -> None:
        """A size is first_size + step x (value - first_value), or where there is no step it stands in `_list`."""
        steps = [sizes.step if isinstance(sizes, range) else 0 for sizes in self._choices]
        self._step = np.array(steps, dtype=np.int64)
        self._first_size = np.array([sizes[0] for sizes in self._choices], dtype=np.int64)
        self._first_value = np.where(self._step == 1, self._first_size, 1)
        self._ranked = np.flatnonzero(self._step != 1)
        self.has_ranks = bool(len(self._ranked))
        lists = [() if isinstance(sizes, range) else sizes for sizes in self._choices]
        self._list = np.array([0, *(size for sizes in lists for size in sizes)], dtype=np.int64)
        self._list_start = np.cumsum([1, *map(len, lists)])[:-1]


def _nearest(sizes: Sequence[int], wanted: int) -> int:
    above = min(bisect.bisect_left(sizes, wanted), len(sizes) - 1)
    below = max(above - 1, 0)
    return below if abs(sizes[below] - wanted) <= abs(sizes[above] - wanted) else above


def _shared_sizes(plant: Plant, allowed: list[Sequence[int]]) -> Sequence[int]:
    types = range(len(allowed))
    large, small = max(types, key=lambda k: allowed[k][0]), min(types, key=lambda k: allowed[k][-1])
    least, most = allowed[large][0], allowed[small][-1]
    if least > most:
        raise NoCommonBatch(
            f"no common batch size exists: part {quote(plant.parts[large].name)} needs at least {least} and part "
            f"{quote(plant.parts[small].name)} at most {most}; widen one of their ranges"
        )
    shared: Sequence[int] = range(least, most + 1)
    for part, sizes in zip(plant.parts, allowed, strict=True):
        if not (isinstance(sizes, range) and sizes.step == 1):
            shared = tuple(sorted(set(sizes).intersection(shared)))
        if not shared:
            raise NoCommonBatch(
                f"no common batch size exists: part {quote(part.name)} allows none of the sizes that the others "
                "share; change its sizes or batch_step, or let the batches differ"
            )
    return shared
