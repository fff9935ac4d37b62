"""The `FleetQueue` of vehicles that take what is waiting. See "Shared trips" in docs/dispatch.md."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, row_dot
from tbsmip.cached import cached_property
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS, LoadRange, solve_chain
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.lanes import Densities, Lanes, SharingTables
from tbsmip.wip.dispatch.nearest_first import NearestFirst
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.traffic import FleetTraffic
from tbsmip.wip.workload import Workload


class SharedTrips:
    """What is worked out once for a fleet whose vehicles hold several loads.

    Args:
        workload: The network's sums.
        fleet: The fleet, under any dispatch rule.
        constants: The fitted ones, unless others are being tried.

    Attributes:
        places: n, the most loads on one vehicle.
        nearest: The curves of the empty trip, or None under fcfs.
    """

    def __init__(self, workload: Workload, fleet: FleetWork, constants: DispatchConstants | None = None) -> None:
        self.constants = constants or DispatchConstants()
        self.places = fleet.pool.loads_per_trip
        self.lanes = Lanes(fleet)
        self.tables = SharingTables(self.places, self.constants)
        self.nearest = None if fleet.pool.rule == "fcfs" else NearestFirst(workload, fleet, constants)

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return SharingFleet(self, traffic, devices)


class _Queue(NamedTuple):
    """The solved chain. All but the load are plans by lanes. An overloaded fleet's trips are full, and its waits 0.

    Attributes:
        load: The mean number of busy vehicles.
        calling: The share of the loads that get a vehicle of their own.
        wait: A load's mean wait until its own vehicle sets off, or until another takes it along.
        mates_ahead: The mean number of loads on its vehicle that called before it.
    """

    load: Floats
    calling: Floats
    wait: Floats
    mates_ahead: Floats


class SharingFleet(FleetState):
    """The `FleetState` under `SharedTrips`. The chain counts the loads that will get a vehicle of their own."""

    def __init__(self, rule: SharedTrips, traffic: FleetTraffic, devices: Ints) -> None:
        super().__init__(traffic, devices)
        self._rule = rule
        self._lanes = rule.lanes

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return SharingFleet(self._rule, traffic, devices)

    @cached_property
    def saturated_load(self) -> Floats:
        _, while_calls_wait = self._load_ranges
        return while_calls_wait.least / self._rule.places

    @property
    def load(self) -> Floats:
        return self._queue.load

    @cached_property
    def trips(self) -> Floats:
        return self._lane_trips.sum(axis=1)

    @cached_property
    def loaded_load(self) -> Floats:
        return row_dot(self._lane_trips, self._loaded_time)

    @cached_property
    def wait(self) -> Floats:
        return np.where(self.stable, self._mean_over_loads(self._queue.wait), np.inf)

    @cached_property
    def wait_profile(self) -> Floats:
        by_station = self._lanes.mean_by_station(self._lanes.origin, self._queue.wait, self._rates)
        mean = self._mean_over_loads(self._queue.wait)[:, None]
        # This floor keeps an endless wait endless at every station.
        return np.maximum(by_station / np.maximum(mean, TINY), TINY)

    @cached_property
    def empty_travel(self) -> Floats:
        """Only a load that gets a vehicle of its own waits through an empty trip. All those shorten alike."""
        without_choice = np.maximum(row_dot(self._lane_trips, self._empty_time), TINY)
        with_choice = np.maximum(self.load - self.loaded_load, 0.0)
        calling = self._lanes.mean_by_station(self._lanes.origin, self._queue.calling, self._rates)
        return calling * self.traffic.empty_travel * (with_choice / without_choice)[:, None]

    @property
    def loads_at_once(self) -> Ints:
        return self.devices * self._rule.places

    @cached_property
    def mates_ahead(self) -> Floats:
        return self._lanes.mean_by_station(self._lanes.destination, self._queue.mates_ahead, self._rates)

    @cached_property
    def _queue(self) -> _Queue:
        tables = self._rule.tables
        places = self._rule.places
        stable = self.stable
        devices = np.broadcast_to(self.devices, stable.shape)
        densities = Densities(self._rates * self._time_per_call[:, None])

        # What calls for a vehicle at each length of the queue: the rate of trips, and their load.
        trips = densities.gather(self._rates) @ tables.calling
        loaded = densities.gather(self._rates * self._loaded_time) @ tables.calling
        empty = densities.gather(self._rates * self._empty_time) @ tables.calling
        queue_loads = np.maximum(loaded + empty * self._shortening, TINY)

        while_idle, _ = self._load_ranges
        idle_excess = np.ones(1) if self._rule.nearest is None else self._rule.nearest.idle_excess
        load, queued = solve_chain(devices, stable, while_idle, idle_excess, queue_loads)
        load = np.where(stable, load, self.saturated_load)

        # A load is offered the q-th place in the queue if it finds q - 1 there. Its wait follows from Little's law.
        offered = queued * devices[:, None] / queue_loads
        waited = queued * QUEUE_LENGTHS * self._queue_scale[:, None] / np.maximum(trips, TINY)
        calling = 1 - densities.read(offered @ (1 - tables.calling.T))
        return _Queue(
            load=load,
            calling=np.where(stable[:, None], np.maximum(calling, 1 / places), 1 / places),
            wait=densities.read(waited @ tables.waiting.T),
            mates_ahead=densities.read(offered @ tables.mates_ahead.T),
        )

    @cached_property
    def _time_per_call(self) -> Floats:
        """The time for which each call that is ahead in the queue lets the loads of a lane gather."""
        traffic = self.traffic
        busy_vehicles = np.maximum(traffic.fleet_load / self.devices, 1.0)
        return self._rule.constants.gathering * self._queue_scale * traffic.per_trip(busy_vehicles)

    @cached_property
    def _queue_scale(self) -> Floats:
        """phi, as for the nearest-first rules."""
        traffic = self.traffic
        if self._rule.nearest is not None:
            return self._rule.nearest.queue_scale(traffic, traffic.fleet_moment)
        return np.maximum(traffic.one_plus_scv(traffic.fleet_moment), 1.0) / 2

    @cached_property
    def _load_ranges(self) -> tuple[LoadRange, LoadRange]:
        """The load of single trips while a vehicle is idle, and while calls wait."""
        if self._rule.nearest is not None:
            return self._rule.nearest.load_ranges(self.traffic)
        load = np.maximum(self.traffic.fleet_load, TINY)
        without_choice = LoadRange(load, extra=np.zeros_like(load))
        return without_choice, without_choice

    @property
    def _shortening(self) -> Floats | float:
        """The empty trip at each length of the queue, as a share of that under fcfs."""
        if self._rule.nearest is None:
            return 1.0
        traffic = self.traffic
        _, while_calls_wait = self._load_ranges
        with_choice = while_calls_wait.at(self._rule.nearest.queue_excess) - traffic.loaded_load[:, None]
        without_choice = np.maximum(traffic.fleet_load - traffic.loaded_load, TINY)
        return with_choice / without_choice[:, None]

    # By lane

    @cached_property
    def _rates(self) -> Floats:
        return self._lanes.rates(self.traffic.stream_rate)

    @cached_property
    def _lane_trips(self) -> Floats:
        return self._rates * self._queue.calling

    @cached_property
    def _loaded_time(self) -> Floats:
        return np.multiply.outer(self.traffic.slowdown, self._lanes.loaded_time)

    @cached_property
    def _empty_time(self) -> Floats:
        return self.traffic.empty_travel[:, self._lanes.origin]

    def _mean_over_loads(self, by_lane: Floats) -> Floats:
        return self.traffic.per_trip(row_dot(by_lane, self._rates))
