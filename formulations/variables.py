"""Which integer of a candidate stands for what. Nothing else needs to know their order."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.plant.plant import Plant


class NoCommonBatch(InputError):
    """The part types' ranges share no size. `solve` reports that as an infeasible result."""


class Variables:
    """A candidate holds a batch size for each part type, or one for all, and then the fleet if that is chosen.

    Attributes:
        sizes: Where the batch sizes stand.
        fleet: Where the number of vehicles stands, or None.
        lower: The least value of each variable but the fleet.
        upper: The greatest.
    """

    def __init__(self, plant: Plant, common_batch: bool, chooses_fleet: bool) -> None:
        self._plant, self._common_batch = plant, common_batch
        self.lower: Ints = np.array([part.min_batch for part in plant.parts])
        self.upper: Ints = np.array([plant.largest_batch(part) for part in plant.parts])
        if common_batch:
            self._share_one_size()
        self.sizes = slice(0, len(self.lower))
        self.fleet = len(self.lower) if chooses_fleet else None

    def batches(self, candidates: ArrayLike) -> Ints:
        """The batch sizes, with a row for each candidate and a column for each part type."""
        rows = np.atleast_2d(candidates)
        return np.broadcast_to(rows[:, self.sizes], (len(rows), len(self._plant.parts)))

    def encode(self, batches: ArrayLike) -> Ints:
        """The variables but the fleet that are nearest to a size for each part type. They may be out of range."""
        sizes = np.asarray(batches)
        return np.atleast_1d(np.round(np.median(sizes))) if self._common_batch else sizes

    def _share_one_size(self) -> None:
        least, most = self.lower.max(keepdims=True), self.upper.min(keepdims=True)
        if least > most:
            large, small = self._plant.parts[self.lower.argmax()], self._plant.parts[self.upper.argmin()]
            raise NoCommonBatch(
                f"no common batch size exists: part {quote(large.name)} needs at least {least[0]} and part "
                f"{quote(small.name)} at most {most[0]}; widen one of their ranges"
            )
        self.lower, self.upper = least, most
