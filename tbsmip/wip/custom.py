"""A user's function in the place of the WIP model."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel, Estimate
from tbsmip.wip.queueing import ROUNDING

WipFunction: TypeAlias = Callable[[Plant, Ints, Ints], ArrayLike | tuple[ArrayLike, ArrayLike]]


class CustomModel(ClassicModel):
    """`function(plant, batches, devices)` gives the total WIP of each row, or the pair (total, handling WIP).

    A total that is infinite, NaN or negative marks an infeasible row. The plant's utilisation cap still holds, and
    every measure that the function does not give is the classic model's.
    """

    name = "custom"

    def __init__(self, plant: Plant, function: WipFunction) -> None:
        super().__init__(plant)
        self._function = function

    def __call__(self, batches: ArrayLike, devices: ArrayLike) -> Estimate:
        rows, fleets = np.broadcast_arrays(np.atleast_2d(batches), np.reshape(devices, (-1, 1)))
        rows, fleets = rows.astype(np.int64), fleets[:, 0].astype(np.int64)
        estimate = super().__call__(rows, fleets)
        answer = self._function(self.plant, rows, fleets)
        if isinstance(answer, tuple):
            answer, handling = answer
            estimate.handling = _one_a_row(handling, len(rows))
        total = _one_a_row(answer, len(rows))
        valid = np.isfinite(total) & (total >= 0)
        cap = self.plant.fleet.max_utilization
        over_cap = (cap < 1) & (estimate.utilization > cap * (1 + ROUNDING))
        estimate.overload = np.where(valid & ~over_cap, 0.0, estimate.overload + ROUNDING)
        estimate.total = np.where(valid, total, np.inf)
        return estimate

    def least_wip(self, smallest_batches: ArrayLike) -> float:
        return 0.0


def _one_a_row(values: ArrayLike, rows: int) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.shape != (rows,):
        raise InputError(
            f"model: the function gave shape {array.shape} for {rows} rows of batches; return one WIP a row"
        )
    return array
