"""What the classic and the refined model share: all but the waits."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Ints
from tbsmip.errors import InputError
from tbsmip.network.build import network_of
from tbsmip.network.caps import shop_caps
from tbsmip.plant.plant import Plant
from tbsmip.text import count
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.estimate import Estimate
from tbsmip.wip.fleet_estimate import Waits
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetQueue, FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.measures import Measures
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload


class QueueingModel(ABC):
    """A `Model` of a plant's network. A subclass has a `name`, and says how long the loads wait.

    Attributes:
        fleet_queues: For each fleet, the queue that its dispatch rule calls for.
        shop_caps: The caps on the WIP, the lead times and the stations.
        exact_in_transit: Whether the classic model must count the parts in transit exactly.
    """

    name: str
    is_queueing = True

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.network = network_of(plant)
        self.workload = Workload(self.network)
        self.fleet_queues = [_queue_of(self.workload, fleet) for fleet in self.workload.fleets]
        self.shop_caps = CappedFigures(shop_caps(self.network))
        # The published estimate spreads the parts over all trips, which is plainly wrong if some carry none.
        self.exact_in_transit = plant.costs.exact_in_transit or not self.network.moves.carries_parts.all()

    @property
    def has_algebra(self) -> bool:
        return False

    @property
    def fleet_queue(self) -> FleetQueue:
        """The queue of the network's `sole_fleet`."""
        (queue,) = self.fleet_queues
        return queue

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        """As `Model.__call__`."""
        vehicles = _vehicles_by_fleet(devices, len(self.fleet_queues))
        return self._measure(batches, vehicles, lots)

    @abstractmethod
    def _waits(self, traffic: Traffic, fleets: Sequence[FleetState]) -> Waits:
        """The waits at the stations and for the fleets."""

    def _measure(self, batches: ArrayLike, vehicles: Sequence[Ints], lots: ArrayLike | None) -> Measures:
        traffic = Traffic(self.workload, batches, lots)
        fleets = []
        for queue, work, devices in zip(self.fleet_queues, self.workload.fleets, vehicles, strict=True):
            fleets.append(queue(FleetTraffic(traffic, work), devices))
        estimate = Estimate(traffic, fleets, self._waits(traffic, fleets), self.shop_caps)
        return Measures(estimate, f"the {self.name} model")


def _vehicles_by_fleet(devices: ArrayLike, fleets: int) -> list[Ints]:
    """Take apart the `devices` that a model is called with: for each fleet, one number or one for each plan.

    Raises:
        InputError: If they are not for this number of fleets.
    """
    counts = np.asarray(devices, dtype=np.int64)
    by_fleet = list(counts.T) if counts.ndim == 2 else [counts]
    if len(by_fleet) != fleets:
        raise InputError(
            f"devices: found sizes for {count(len(by_fleet), 'fleet')}; give a column for each of {fleets}"
        )
    if counts.ndim == 2 and len(counts) == 1:  # A single number is much quicker in Erlang's recurrence.
        return [sizes.reshape(()) for sizes in by_fleet]
    return by_fleet


def _queue_of(workload: Workload, fleet: FleetWork) -> FleetQueue:
    if fleet.pool.rule == "fcfs":
        return FirstComeFirstServed
    from tbsmip.wip.dispatch.nearest_first import NearestFirst  # It needs SciPy, which is slow to import.

    return NearestFirst(workload, fleet)
