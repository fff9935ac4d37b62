"""A user's function in the place of the WIP model."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.limits import Limits
from tbsmip.wip.measures import Measures
from tbsmip.wip.queueing import ROUNDING

WipFunction: TypeAlias = Callable[[Plant, Ints, Ints], ArrayLike | tuple[ArrayLike, ArrayLike]]


class CustomModel:
    """`function(plant, batches, devices)` gives the total WIP of each row, or the pair (total, handling WIP).

    A total that is infinite, NaN or negative marks an infeasible row. The plant's utilisation cap still holds, and
    every measure that the function does not give is the classic model's.
    """

    name = "custom"
    is_queueing = False
    has_algebra = False

    def __init__(self, plant: Plant, function: WipFunction) -> None:
        self._classic, self._function = ClassicModel(plant), function
        self.plant, self.workload = plant, self._classic.workload

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        rows, fleets = np.broadcast_arrays(np.atleast_2d(batches), np.reshape(devices, (-1, 1)))
        rows, fleets = rows.astype(np.int64), fleets[:, 0].astype(np.int64)
        classic, own = self._classic(rows, fleets, lots), SimpleNamespace()
        answer = self._function(self.plant, rows, fleets)
        if isinstance(answer, tuple):
            answer, handling = answer
            own.handling = _one_a_row(handling, len(rows))
        total = _one_a_row(answer, len(rows))
        is_valid = np.isfinite(total) & (total >= 0)
        own.total = np.where(is_valid, total, np.inf)

        limits = Limits.of(self.plant)
        # Without a cap, the function alone says whether a fleet keeps up.
        is_over_cap = (limits.max_utilization < 1) & (limits.utilization_excess(classic.utilization) > 0)
        own.overload = np.where(is_valid & ~is_over_cap, 0.0, classic.overload + ROUNDING)
        return Measures(own, "your WIP function", rest=classic)


def _one_a_row(values: ArrayLike, rows: int) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.shape != (rows,):
        raise InputError(
            f"model: the function gave shape {array.shape} for {rows} rows of batches; return one WIP a row"
        )
    return array
