"""What the classic and the refined model share: all but the waits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.network.build import network_of
from tbsmip.network.caps import shop_caps
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.text import count
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.crews.crew_estimate import CrewEstimate
from tbsmip.wip.crews.crew_work import CrewWork
from tbsmip.wip.estimate import Estimate
from tbsmip.wip.fleet_estimate import Waits
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetQueue, FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.measures import Measures
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload

LateWaits: TypeAlias = Callable[[Traffic], Floats]


class QueueingModel(ABC):
    """A `Model` of a plant's network. A subclass has a `name`, and says how long the loads wait.

    Args:
        plant: The factory.
        twin: Another model of the same plant, whose sums this one is to share.

    Attributes:
        fleet_queues: For each fleet, the queue that its kind and its dispatch rule call for.
        shop_caps: The caps on the WIP, the lead times and the stations.
        crew_work: The crews' sums, or None if the plant has no crews.
        exact_in_transit: Whether the classic model must count the parts in transit exactly.
    """

    name: str
    is_queueing = True

    def __init__(self, plant: Plant, twin: "QueueingModel | None" = None) -> None:
        self.plant = plant
        self.workload: Workload = twin.workload if twin else Workload(network_of(plant))
        self.network = self.workload.network
        self.fleet_queues: list[FleetQueue] = twin.fleet_queues if twin else _fleet_queues(self.workload)
        self.shop_caps: CappedFigures = twin.shop_caps if twin else CappedFigures(shop_caps(self.network))
        self.crew_work: CrewWork | None = twin.crew_work if twin else _crew_work(self.workload)
        self.exact_in_transit = plant.costs.exact_in_transit or not _has_a_load_on_each_trip(self.network)

    @property
    def has_algebra(self) -> bool:
        return False

    @property
    def release_scv(self) -> float:
        """The variability of the releases, as this model takes it."""
        return self.network.parts.release_scv

    @property
    def fleet_queue(self) -> FleetQueue:
        """The first of the `fleet_queues`."""
        return self.fleet_queues[0]

    def __call__(self, batches: ArrayLike, devices: ArrayLike, lots: ArrayLike | None = None) -> Measures:
        """As `Model.__call__`."""
        vehicles = _vehicles_by_fleet(devices, len(self.fleet_queues))
        return self._measure(batches, vehicles, lots)

    def late_waits(self, plan: Plan) -> LateWaits | None:
        """What would a lot's late loads add to the waits of this plan? None if the model knows no such wait.

        The function takes other sizes and lots. For each row and visit, it gives the wait added at that station.
        """
        return None

    @abstractmethod
    def _waits(self, traffic: Traffic, fleets: Sequence[FleetState]) -> Waits:
        """The waits at the stations and for the fleets."""

    @property
    def _queues(self) -> list[FleetQueue]:
        """The queues that this model's figures come from."""
        return self.fleet_queues

    def _measure(self, batches: ArrayLike, vehicles: Sequence[Ints], lots: ArrayLike | None) -> Measures:
        traffic = Traffic(self.workload, batches, lots)
        fleets = self._fleet_states(traffic, vehicles)
        crews = None if self.crew_work is None else CrewEstimate(self.crew_work, traffic, self.release_scv)
        estimate = Estimate(traffic, fleets, self._waits(traffic, fleets), self.shop_caps, crews)
        return Measures(estimate, f"the {self.name} model")

    def _fleet_states(self, traffic: Traffic, vehicles: Sequence[Ints]) -> list[FleetState]:
        fleets = []
        for queue, work, devices in zip(self._queues, self.workload.fleets, vehicles, strict=True):
            fleets.append(queue(FleetTraffic(traffic, work), devices))
        return fleets


def _vehicles_by_fleet(devices: ArrayLike, fleets: int) -> list[Ints]:
    """Take apart the `devices` that a model is called with: for each fleet, one number or one for each plan.

    Raises:
        InputError: If they are not for this number of fleets.
    """
    counts = np.asarray(devices, dtype=np.int64)
    if not fleets and not counts.any():
        return []
    by_fleet = list(counts.T) if counts.ndim == 2 else [counts]
    if len(by_fleet) != fleets:
        raise InputError(
            f"devices: found sizes for {count(len(by_fleet), 'fleet')}; give a column for each of {fleets}"
        )
    if counts.ndim == 2 and len(counts) == 1:  # A single number is much quicker in Erlang's recurrence.
        return [sizes.reshape(()) for sizes in by_fleet]
    return by_fleet


def _has_a_load_on_each_trip(network: Network) -> bool:
    """Whether the published estimate of the parts in transit applies, which spreads them over all trips."""
    if network.has_scrap:
        return False
    takes_one_load = [fleet.loads_per_trip == 1 and fleet.tour is None for fleet in network.fleets]
    return bool(takes_one_load) and all(takes_one_load) and bool(network.moves.carries_parts.all())


def _crew_work(workload: Workload) -> CrewWork | None:
    return CrewWork(workload) if workload.network.crews else None


def _fleet_queues(workload: Workload) -> list[FleetQueue]:
    return [_queue_of(workload, fleet) for fleet in workload.fleets]


def _queue_of(workload: Workload, fleet: FleetWork) -> FleetQueue:
    """The queue for a fleet's kind. All but the classic one need SciPy, which is slow to import."""
    pool = fleet.pool
    if pool.tour is not None:
        from tbsmip.wip.tour_work import TourWork
        from tbsmip.wip.trains import Trains

        return partial(Trains, TourWork(workload.network, fleet.index, pool.tour))
    if is_fcfs_queue(pool) or not fleet.has_moves:
        return FirstComeFirstServed
    if pool.loads_per_trip > 1:
        from tbsmip.wip.dispatch.shared_trips import SharedTrips

        return SharedTrips(workload, fleet)
    from tbsmip.wip.dispatch.nearest_first import NearestFirst

    return NearestFirst(workload, fleet)
