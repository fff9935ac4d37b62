"""The refined WIP model: the classic one, with waits that follow the variability of the flow through the plant."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel, Estimate
from tbsmip.wip.links import Links, terms
from tbsmip.wip.variability import Constants, Queue, fleet_wait, station_ratio

# Candidates are taken in blocks of about this many values a link or station, which stay in the processor's cache.
_BLOCK, _FEWEST_IN_A_BLOCK = 65_536, 16


class RefinedEstimate(Estimate):
    """Loads and utilisations, and so feasibility, are the classic model's. The waits and `in_transit` differ."""

    def __init__(self, model: "RefinedModel", batches: ArrayLike, devices: ArrayLike) -> None:
        rows, fleets = np.broadcast_arrays(np.atleast_2d(batches), np.reshape(devices, (-1, 1)))
        # The fleet shapes the stations' arrivals, so each fleet size needs a row of its own.
        super().__init__(model.workload, rows, fleets[:, 0] if np.ndim(devices) else devices)
        self._model = model

    @cached_property
    def in_transit(self) -> Floats:
        """The exact value, which no choice changes."""
        return np.full(len(self.batches), self._workload.parts_on_board)

    @cached_property
    def station_wait(self) -> Floats:
        return self._waits[:, :-1]

    @cached_property
    def fleet_wait(self) -> Floats:
        return self._waits[:, -1]

    @cached_property
    def _waits(self) -> Floats:
        """A column for each station, and the last for the fleet."""
        waits = np.empty((len(self.batches), len(self._workload.machines) + 1))
        step = max(_FEWEST_IN_A_BLOCK, _BLOCK // (self._model.links.work.shape[0] + waits.shape[1]))
        for start in range(0, len(waits), step):
            block = slice(start, start + step)
            waits[block] = self._waits_of(block).T
        return waits

    def _waits_of(self, block: slice) -> Floats:
        workload, model, rate = self._workload, self._model, self.load_rate[block]
        load = self.station_load[block] if workload.has_setups else self.station_load
        by_station = rate @ workload.visits, load, self.station_moment[block]
        stations = Queue(workload.machines[:, None], *(np.ascontiguousarray(each.T) for each in by_station))
        devices = self.devices[block] if self.devices.ndim else self.devices
        fleet = Queue(devices, self.trips[block], self.fleet_load[block], self.fleet_moment[block])

        ratio = station_ratio(
            stations,
            fleet,
            model.links,
            terms(self.batches[block]),
            model.noise,
            model.plant.fleet.travel_scv,
            model.constants,
        )
        empty_load = self.fleet_load[block] - self.loaded_load[block]
        later_trips = rate @ (workload.legs * (workload.legs - 1) / 2) / fleet.rate
        return np.vstack([stations.wait * ratio, fleet_wait(stations, fleet, empty_load, later_trips, model.constants)])


class RefinedModel(ClassicModel):
    """Call it as the classic model. `least_wip` holds here too, as it leaves out every wait."""

    name = "refined"
    constants = Constants()

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.links = Links(self.workload.network)
        self.noise: Floats = (self.workload.batch_moment.sum(axis=0) * self.workload.network.scv)[:, None]

    def __call__(self, batches: ArrayLike, devices: ArrayLike) -> RefinedEstimate:
        return RefinedEstimate(self, batches, devices)
