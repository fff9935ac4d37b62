"""The WIP model of Bozer and Kim (1994), in which every arrival stream is Poisson."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.plant.plant import Plant
from tbsmip.wip.dispatch.rules import fleet_queue_of
from tbsmip.wip.estimate import Estimate
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetState
from tbsmip.wip.measures import Measures
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload


class PoissonWaits:
    """Each station is an M/G/m queue, and the fleet's wait is that of its own queue."""

    def __init__(self, fleet: FleetState, exact_in_transit: bool) -> None:
        self._traffic, self._fleet, self.exact_in_transit = fleet.traffic, fleet, exact_in_transit

    @cached_property
    def station_wait(self) -> Floats:
        traffic = self._traffic
        return wait(traffic.workload.machines, traffic.station_load, traffic.station_moment)

    @property
    def fleet_wait(self) -> Floats:
        return self._fleet.wait


class ClassicModel:
    """A `Model` whose waits are `PoissonWaits`."""

    name = "classic"
    is_queueing = True

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.workload = Workload(plant)
        self.fleet_queue = fleet_queue_of(self.workload)
        self.has_algebra = self.fleet_queue is FirstComeFirstServed
        self.exact_in_transit = self.workload.exact_in_transit

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        traffic = Traffic(self.workload, batches, lots)
        fleet = self.fleet_queue(traffic, np.asarray(devices, dtype=np.int64))
        return Measures(Estimate(traffic, fleet, PoissonWaits(fleet, self.exact_in_transit)), "the classic model")
