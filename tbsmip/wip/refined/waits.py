"""The refined model, and the order in which its waits are worked out."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.plant.plant import Plant
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.measures import Measures
from tbsmip.wip.queueing_model import QueueingModel
from tbsmip.wip.refined.fleet_wait import Vehicles
from tbsmip.wip.refined.late_loads import LateLoads
from tbsmip.wip.refined.legs import Legs
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.station_waits import Stations
from tbsmip.wip.refined.time_scales import Queues
from tbsmip.wip.refined.visit_sums import Sizes
from tbsmip.wip.traffic import Traffic

# Plans are taken in blocks of about this many values a link or station, which stay in the processor's cache.
_BLOCK, _FEWEST_IN_A_BLOCK = 65_536, 16


class RefinedModel(QueueingModel):
    """A `Model` whose waits are `RefinedWaits`. Loads and utilisations, and so stability, are the classic model's."""

    name = "refined"
    constants = RefinedConstants()

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        workload = self.workload
        network = workload.network
        self.links = Links(network)
        stations = self.links.stations
        self.legs = Legs(network, stations)
        self.visits: Floats = np.ascontiguousarray(workload.visit_counts[:, stations].T)
        self.calls_a_visit: Floats = (workload.parts_picked_up[stations] / workload.parts_processed[stations])[:, None]
        self.time_noise: Floats = (workload.batch_moment.sum(axis=0) * network.scv)[stations, None]
        self.repair_variance: Floats = network.repair_variance[stations, None]

    @cached_property
    def late_loads(self) -> LateLoads:
        return LateLoads(self.workload, self.links)

    def _measure(self, batches: ArrayLike, vehicles: Sequence[Ints], lots: ArrayLike | None) -> Measures:
        # The fleet shapes the stations' arrivals, so each fleet size needs a row of its own.
        rows = np.atleast_2d(batches)
        rows = np.broadcast_to(rows, np.broadcast_shapes(rows.shape, (vehicles[0].size, 1)))
        if lots is not None:
            rows = np.broadcast_to(rows, np.broadcast_shapes(rows.shape, np.shape(lots)))
        vehicles = [np.broadcast_to(sizes, len(rows)) if sizes.ndim else sizes for sizes in vehicles]
        return super()._measure(rows, vehicles, lots)

    def _waits(self, traffic: Traffic, fleets: Sequence[FleetState]) -> "RefinedWaits":
        (fleet,) = fleets
        return RefinedWaits(self, fleet)


class RefinedWaits:
    """The classic waits, each scaled for the variability of its arrivals."""

    exact_in_transit = True

    def __init__(self, model: RefinedModel, fleet: FleetState) -> None:
        self._model, self._traffic, self._fleet = model, fleet.traffic.plans, fleet

    @property
    def station_wait(self) -> Floats:
        return self._waits[0]

    @property
    def fleet_waits(self) -> list[Floats]:
        return [self._waits[1]]

    @cached_property
    def _waits(self) -> tuple[Floats, Floats]:
        links, plans = self._model.links, len(self._traffic.batches)
        station_wait, fleet_wait = np.zeros((len(self._model.workload.machines), plans)), np.empty(plans)
        width = len(links.source) + len(links.stations) + len(links.stops) * self._traffic.has_split_lots
        step = max(_FEWEST_IN_A_BLOCK, _BLOCK // (width + 1))
        for start in range(0, plans, step):
            block = slice(start, start + step)
            station_wait[links.stations, block], fleet_wait[block] = self._waits_of(block)
        return station_wait.T, fleet_wait

    def _waits_of(self, block: slice) -> tuple[Floats, Floats]:
        model, traffic = self._model, self._traffic
        rate = model.visits @ traffic.lot_rate[block].T
        load_rate = model.visits @ traffic.load_rate[block].T if traffic.has_split_lots else rate
        load, moment = (self._by_station(figure, block) for figure in (traffic.station_load, traffic.station_moment))
        queues = Queues(model.workload.machines[model.links.stations, None], rate, load, moment)

        noise = model.time_noise + model.repair_variance * load
        lumps = load_rate / rate if traffic.has_split_lots else 1.0
        sizes = Sizes(traffic, block)
        stations = Stations(queues, model.links, sizes, noise, lumps, model.network.parts.release_scv, model.constants)
        vehicles = Vehicles(self._fleet, block, model.legs, stations, load_rate * model.calls_a_visit, model.constants)
        station_wait, fleet_wait = stations.wait(vehicles.queue, vehicles.trip_scv), vehicles.wait()
        if traffic.has_split_lots:
            # A wait's standard deviation is about its mean.
            delay = np.where(np.isfinite(fleet_wait), fleet_wait, 0.0) ** 2
            delay += vehicles.queue.service**2 * np.maximum(vehicles.trip_scv, 0.0)
            station_wait += model.late_loads.added_wait(traffic, block, queues, vehicles.queue.servers, delay)
        return station_wait, fleet_wait

    def _by_station(self, figure: Floats, block: slice) -> Floats:
        """One row of the traffic's may serve all plans."""
        rows = figure[block] if len(figure) > 1 else figure
        return rows.T[self._model.links.stations]
