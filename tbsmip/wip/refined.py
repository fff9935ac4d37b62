"""The refined WIP model: the classic one, with waits that follow the variability of the flow through the plant."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.plant.plant import Plant
from tbsmip.wip.estimate import Estimate
from tbsmip.wip.fleet import FirstComeFirstServed, FleetQueue, FleetState
from tbsmip.wip.links import Links, terms
from tbsmip.wip.measures import Measures
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.variability import Constants, Queue, fleet_wait, station_ratio
from tbsmip.wip.workload import Workload

# Candidates are taken in blocks of about this many values a link or station, which stay in the processor's cache.
_BLOCK, _FEWEST_IN_A_BLOCK = 65_536, 16


class RefinedWaits:
    """The classic waits, each scaled for the variability of its arrivals."""

    exact_in_transit = True

    def __init__(self, model: "RefinedModel", traffic: Traffic, fleet: FleetState) -> None:
        self._model, self._traffic, self._fleet = model, traffic, fleet

    @cached_property
    def station_wait(self) -> Floats:
        return self._waits[:, :-1]

    @cached_property
    def fleet_wait(self) -> Floats:
        return self._waits[:, -1]

    @cached_property
    def _waits(self) -> Floats:
        """A column for each station, and the last for the fleet."""
        waits = np.empty((len(self._traffic.batches), len(self._model.workload.machines) + 1))
        step = max(_FEWEST_IN_A_BLOCK, _BLOCK // (self._model.links.work.shape[0] + waits.shape[1]))
        for start in range(0, len(waits), step):
            block = slice(start, start + step)
            waits[block] = self._waits_of(block).T
        return waits

    def _waits_of(self, block: slice) -> Floats:
        model, traffic = self._model, self._traffic
        stations, fleet = self._station_queues(block), self._fleet_queue(block)
        travel_scv = model.plant.fleet.travel_scv
        batch_terms = terms(traffic.batches[block])
        ratio = station_ratio(stations, fleet, model.links, batch_terms, model.noise, travel_scv, model.constants)

        legs = model.workload.legs
        later_trips = traffic.load_rate[block] @ (legs * (legs - 1) / 2) / fleet.rate
        empty_load = traffic.fleet_load[block] - traffic.loaded_load[block]
        for_vehicle = fleet_wait(stations, fleet, empty_load, later_trips, model.constants)
        return np.vstack([stations.wait * ratio, for_vehicle])

    def _station_queues(self, block: slice) -> Queue:
        workload, traffic = self._model.workload, self._traffic
        rate = traffic.load_rate[block] @ workload.visits
        load = traffic.station_load[block] if workload.has_setups else traffic.station_load
        by_station = [np.ascontiguousarray(figure.T) for figure in (rate, load, traffic.station_moment[block])]
        return Queue(workload.machines[:, None], *by_station)

    def _fleet_queue(self, block: slice) -> Queue:
        traffic, devices = self._traffic, self._fleet.devices
        devices = devices[block] if devices.ndim else devices
        return Queue(devices, traffic.trips[block], traffic.fleet_load[block], traffic.fleet_moment[block])


class RefinedModel:
    """A `Model` whose waits are `RefinedWaits`. Loads and utilisations, and so feasibility, are the classic model's."""

    name = "refined"
    is_queueing = True
    has_algebra = False
    constants = Constants()

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.workload = Workload(plant)
        self.fleet_queue: FleetQueue = FirstComeFirstServed
        self.links = Links(self.workload.network)
        self.noise: Floats = (self.workload.batch_moment.sum(axis=0) * self.workload.network.scv)[:, None]

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        # The fleet shapes the stations' arrivals, so each fleet size needs a row of its own.
        rows, fleets = np.broadcast_arrays(np.atleast_2d(batches), np.reshape(devices, (-1, 1)))
        traffic = Traffic(self.workload, rows, lots)
        fleet = self.fleet_queue(traffic, np.asarray(fleets[:, 0] if np.ndim(devices) else devices, dtype=np.int64))
        return Measures(Estimate(traffic, fleet, RefinedWaits(self, traffic, fleet)), "the refined model")
