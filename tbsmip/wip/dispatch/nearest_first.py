"""The `FleetQueue` of a rule that sends a near vehicle."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import is_stable
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS, LoadRange, mean_load_and_queue
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.open_trips import OpenTrips, balancing_trip
from tbsmip.wip.dispatch.trip_curves import COUNTS, TripCurve, trip_curves
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.traffic import FleetTraffic
from tbsmip.wip.workload import Workload


class NearestFirst:
    """The two curves of the empty trip are worked out once, for the usual mix. Each plan then moves their two ends.

    Args:
        workload: The network's sums.
        fleet: The fleet, whose rule is sttf or mod-fcfs.
        constants: The fitted ones, unless others are being tried.

    Attributes:
        by_idle: e_S, the curve by the number of idle vehicles.
        by_queue: e_D, the curve by the number of waiting loads.
        idle_excess: The excess of e_S at 1, 2, ... idle vehicles.
        queue_excess: The excess of e_D at each of the chain's `QUEUE_LENGTHS`.
    """

    def __init__(self, workload: Workload, fleet: FleetWork, constants: DispatchConstants | None = None) -> None:
        constants = constants or DispatchConstants()
        trips = OpenTrips(workload, fleet)
        usual = trips.usual
        self._smoothing = constants.smoothing * trips.machine_calls
        self._usual_longest = _trip_without_choice(usual)[0]
        self._usual_shortest = _trip_with_all_choice(usual)[0]

        self.by_idle, self.by_queue = trip_curves(fleet.pool.rule, trips, constants)
        self.idle_excess = self.by_idle.excess_at(np.arange(1, COUNTS[-1] + 1))
        usual_scale = self.queue_scale(usual, usual.trip_moment)[0]
        self.queue_excess = self.by_queue.excess_at(1 + usual_scale * (QUEUE_LENGTHS - 1))

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _NearestFleet(self, traffic, devices)

    def queue_scale(self, traffic: FleetTraffic, moment: Floats) -> Floats:
        """phi: the true queue's length over that of the chain, in which calls are Poisson and trips exponential."""
        variability = np.maximum(traffic.one_plus_scv(moment), 1.0)
        return (variability - self._smoothing) / 2

    def curve_ends(self, traffic: FleetTraffic) -> tuple[Floats, Floats]:
        """For each plan, the factor on the curves' longest trip, and what is added to their shortest."""
        factor = np.ones(len(traffic.trips))
        if self._usual_longest:
            factor = _trip_without_choice(traffic) / self._usual_longest
        return factor, _trip_with_all_choice(traffic) - self._usual_shortest


class _NearestFleet:
    """The `FleetState` under a `NearestFirst` rule."""

    def __init__(self, rule: NearestFirst, traffic: FleetTraffic, devices: Ints) -> None:
        self._rule = rule
        self.traffic = traffic
        self.devices = devices

    @cached_property
    def stable(self) -> Bools:
        return is_stable(self.devices, self.saturated_load)

    @property
    def saturated_load(self) -> Floats:
        # A queue that grows without end has all the choice that there is.
        return self._queue_loads.least

    @property
    def load(self) -> Floats:
        load, _ = self._load_and_queue
        return load

    @cached_property
    def wait(self) -> Floats:
        _, chain_queue = self._load_and_queue
        scale = self._rule.queue_scale(self.traffic, self.traffic.fleet_moment)
        return scale * chain_queue / self.traffic.trips

    @cached_property
    def empty_travel(self) -> Floats:
        """The empty trips to all stations are taken to shorten by the same factor."""
        traffic = self.traffic
        without_choice = np.maximum(traffic.fleet_load - traffic.loaded_load, TINY)
        with_choice = np.maximum(self.load - traffic.loaded_load, 0.0)
        return traffic.empty_travel * (with_choice / without_choice)[:, None]

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _NearestFleet(self._rule, traffic, devices)

    @cached_property
    def _load_and_queue(self) -> tuple[Floats, Floats]:
        """The chain's mean busy vehicles and mean queue. If overloaded: the least load, and an endless queue."""
        rule = self._rule
        stable = self.stable
        # One row of traffic may go with many fleet sizes, and the other way round.
        devices, *ends = np.broadcast_arrays(self.devices, *self._load_range(rule.by_idle), *self._queue_loads)
        idle_loads = LoadRange(*ends[:2])
        queue_loads = LoadRange(*ends[2:])

        load = queue_loads.least.copy()
        queue = np.full(len(stable), np.inf)
        by_length = queue_loads.of_plans(stable).at(rule.queue_excess)
        load[stable], queue[stable] = mean_load_and_queue(
            devices[stable], idle_loads.of_plans(stable), rule.idle_excess, by_length
        )
        return load, queue

    @cached_property
    def _queue_loads(self) -> LoadRange:
        return self._load_range(self._rule.by_queue)

    def _load_range(self, curve: TripCurve) -> LoadRange:
        traffic = self.traffic
        factor, shift = self._curve_ends
        longest = curve.most * factor
        shortest = np.clip(curve.least + shift, 0.0, longest)
        least_load = np.maximum(traffic.loaded_load + traffic.trips * shortest, TINY)
        return LoadRange(least_load, extra=traffic.trips * (longest - shortest))

    @cached_property
    def _curve_ends(self) -> tuple[Floats, Floats]:
        return self._rule.curve_ends(self.traffic)


def _trip_without_choice(traffic: FleetTraffic) -> Floats:
    """The mean empty trip under fcfs."""
    return (traffic.fleet_load - traffic.loaded_load) / traffic.trips


def _trip_with_all_choice(traffic: FleetTraffic) -> Floats:
    """The mean empty trip if only surplus vehicles left their stations."""
    empty_time = traffic.work.pool.empty_time
    return balancing_trip(traffic.pickup_rate, traffic.dropoff_rate, empty_time) / traffic.trips
