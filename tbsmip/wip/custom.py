"""A user's function in the place of the WIP model."""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.measures import Measures

WipFunction: TypeAlias = Callable[..., ArrayLike | tuple[ArrayLike, ArrayLike]]


class CustomModel:
    """A `Model` whose total WIP comes from a user's function. Every other measure is the classic model's.

    Args:
        plant: The factory, which is handed to the function.
        function: `function(plant, batches, devices)` gives the total WIP of each row, or the pair (total, handling
            WIP). A total that is infinite, NaN or negative marks an infeasible row, and the plant's limits still hold.
            A function with a parameter `lots` gets those too.

    Raises:
        InputError: If the plant has lots to be chosen, and the function does not take them.
    """

    name = "custom"
    is_queueing = False
    has_algebra = False

    def __init__(self, plant: Plant, function: WipFunction) -> None:
        self._classic = ClassicModel(plant)
        self._function = function
        self._takes_lots = _has_parameter(function, "lots")
        self.plant = plant
        self.network = self._classic.network
        self.workload = self._classic.workload
        self.fleet_queue = self._classic.fleet_queue
        if self.network.parts.has_chosen_lot.any() and not self._takes_lots:
            raise InputError("model: this plant has lots to be chosen; give your function a fourth parameter, lots")

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        """As `Model.__call__`."""
        rows, fleet_sizes = _a_fleet_size_for_each_row(batches, devices)
        classic = self._classic(rows, fleet_sizes, lots)
        keywords = {"lots": classic.lots.astype(np.int64)} if self._takes_lots else {}
        answer = self._function(self.plant, rows, fleet_sizes, **keywords)

        own = SimpleNamespace()
        if isinstance(answer, tuple):
            answer, handling = answer
            own.handling = _one_value_a_row(handling, len(rows))
        total = _one_value_a_row(answer, len(rows))
        is_valid = np.isfinite(total) & (total >= 0)
        own.total = np.where(is_valid, total, np.inf)

        # Without limits, the function alone says whether a fleet keeps up.
        has_limits = self.network.sole_fleet.limits != Limits()
        breaks_limit = has_limits & (classic.fleet_overload > 0)
        own.overload = np.where(is_valid & ~breaks_limit, 0.0, classic.overload + ROUNDING)
        return Measures(own, "your WIP function", rest=classic)


def _a_fleet_size_for_each_row(batches: ArrayLike, devices: ArrayLike) -> tuple[Ints, Ints]:
    """Repeat a single row of batches or a single fleet size, so that the user's function need not."""
    column_of_sizes = np.reshape(devices, (-1, 1))
    rows, sizes = np.broadcast_arrays(np.atleast_2d(batches), column_of_sizes)
    return rows.astype(np.int64), sizes[:, 0].astype(np.int64)


def _has_parameter(function: WipFunction, name: str) -> bool:
    try:
        return name in inspect.signature(function).parameters
    except ValueError:  # Some compiled functions have no signature.
        return False


def _one_value_a_row(values: ArrayLike, rows: int) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.shape != (rows,):
        raise InputError(
            f"model: the function gave shape {array.shape} for {rows} rows of batches; return one WIP a row"
        )
    return array
