"""A user's function in the place of the WIP model."""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.errors import InputError
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.measures import Measures

WipFunction: TypeAlias = Callable[..., ArrayLike | tuple[ArrayLike, ArrayLike]]


class CustomModel:
    """`function(plant, batches, devices)` gives the total WIP of each row, or the pair (total, handling WIP).

    A total that is infinite, NaN or negative marks an infeasible row. The plant's limits still hold, and every
    measure that the function does not give is the classic model's. A function with a parameter `lots` gets those too.
    """

    name = "custom"
    is_queueing = False
    has_algebra = False

    def __init__(self, plant: Plant, function: WipFunction) -> None:
        self._classic, self._function = ClassicModel(plant), function
        self.plant, self.workload = plant, self._classic.workload
        self.fleet_queue = self._classic.fleet_queue
        self._takes_lots = _has_parameter(function, "lots")
        if self.workload.network.has_chosen_lot.any() and not self._takes_lots:
            raise InputError("model: this plant has lots to be chosen; give your function a fourth parameter, lots")

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        rows, fleets = np.broadcast_arrays(np.atleast_2d(batches), np.reshape(devices, (-1, 1)))
        rows, fleets = rows.astype(np.int64), fleets[:, 0].astype(np.int64)
        classic, own = self._classic(rows, fleets, lots), SimpleNamespace()
        extra = {"lots": classic.lots.astype(np.int64)} if self._takes_lots else {}
        answer = self._function(self.plant, rows, fleets, **extra)
        if isinstance(answer, tuple):
            answer, handling = answer
            own.handling = _one_a_row(handling, len(rows))
        total = _one_a_row(answer, len(rows))
        is_valid = np.isfinite(total) & (total >= 0)
        own.total = np.where(is_valid, total, np.inf)

        # Without limits, the function alone says whether a fleet keeps up.
        breaks_limit = (self.workload.limits != Limits()) & (classic.fleet_overload > 0)
        own.overload = np.where(is_valid & ~breaks_limit, 0.0, classic.overload + ROUNDING)
        return Measures(own, "your WIP function", rest=classic)


def _has_parameter(function: WipFunction, name: str) -> bool:
    try:
        return name in inspect.signature(function).parameters
    except ValueError:  # Some compiled functions have no signature.
        return False


def _one_a_row(values: ArrayLike, rows: int) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.shape != (rows,):
        raise InputError(
            f"model: the function gave shape {array.shape} for {rows} rows of batches; return one WIP a row"
        )
    return array
