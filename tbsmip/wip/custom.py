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
from tbsmip.network.pools import FleetPool
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.fleet_queue import FleetQueue
from tbsmip.wip.measures import Measures, of_fleet

WipFunction: TypeAlias = Callable[..., ArrayLike | tuple[ArrayLike, ArrayLike]]


class CustomModel:
    """A `Model` whose total WIP comes from a user's function. Every other measure is the classic model's.

    Args:
        plant: The factory, which is handed to the function.
        function: `function(plant, batches, devices)` gives the total WIP of each row, or the pair (total, handling
            WIP). A total that is infinite, NaN or negative marks an infeasible row, and the plant's limits still hold.
            A function with a parameter `lots` gets those too. With several fleets, `devices` has a column for each.

    Raises:
        InputError: If the plant has lots to be chosen, and the function does not take them.
    """

    name = "custom"
    is_queueing = False
    has_algebra = False

    def __init__(self, plant: Plant, function: WipFunction) -> None:
        self.classic = ClassicModel(plant)
        self.function = function
        self._takes_lots = _has_parameter(function, "lots")
        self.plant = plant
        self.network = self.classic.network
        self.workload = self.classic.workload
        if self.network.parts.has_chosen_lot.any() and not self._takes_lots:
            raise InputError("model: this plant has lots to be chosen; give your function a fourth parameter, lots")

    @property
    def fleet_queue(self) -> FleetQueue:
        return self.classic.fleet_queue

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        """As `Model.__call__`."""
        rows, fleet_sizes = _a_fleet_size_for_each_row(batches, devices, len(self.network.fleets))
        classic = self.classic(rows, fleet_sizes, lots)
        keywords = {"lots": classic.lots.astype(np.int64)} if self._takes_lots else {}
        answer = self.function(self.plant, rows, fleet_sizes, **keywords)

        own = SimpleNamespace()
        if isinstance(answer, tuple):
            answer, handling = answer
            own.handling = _one_value_a_row(handling, len(rows))
        total = _one_value_a_row(answer, len(rows))
        is_valid = np.isfinite(total) & (total >= 0)
        own.total = np.where(is_valid, total, np.inf)

        measures = Measures(own, "your WIP function", rest=classic)
        excess = self._excess(measures, classic)
        # The classic model shows a search the way out of the rows that the function rules out.
        own.overload = np.where(is_valid, excess, classic.overload + excess + ROUNDING)
        return measures

    def _excess(self, measures: Measures, classic: Measures) -> Floats:
        """How far each row is over the plant's limits. `max_wip` holds for the function's own total."""
        excess = np.zeros(len(measures.total))
        for index, fleet in enumerate(self.network.fleets):
            if _has_limits(fleet):  # Otherwise the function alone says whether it keeps up.
                excess = excess + of_fleet(classic, index).fleet_overload
        caps = self.classic.shop_caps
        if caps.caps:
            with np.errstate(invalid="ignore"):
                excess = excess + caps.excess(measures).mean(axis=1)
        return excess


def _has_limits(fleet: FleetPool) -> bool:
    has_interval = fleet.tour is not None and fleet.tour.interval is not None
    return has_interval or fleet.limits != Limits()


def _a_fleet_size_for_each_row(batches: ArrayLike, devices: ArrayLike, fleets: int) -> tuple[Ints, Ints]:
    """Repeat a single row of batches or of fleet sizes, so that the user's function need not."""
    rows = np.atleast_2d(batches)
    sizes = np.asarray(devices)
    if sizes.ndim < 2:
        sizes = sizes.reshape(-1, 1)
    (plans,) = np.broadcast_shapes(len(rows), len(sizes))
    rows = np.broadcast_to(rows, (plans, rows.shape[1])).astype(np.int64)
    sizes = np.broadcast_to(sizes, (plans, sizes.shape[1])).astype(np.int64)
    return rows, sizes if fleets > 1 else sizes.sum(axis=1)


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
