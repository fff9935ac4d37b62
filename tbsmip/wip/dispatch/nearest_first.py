"""The `FleetQueue` of a rule that sends a near vehicle."""

from dataclasses import replace

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS, Chain, LoadRange
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.open_trips import OpenTrips, balancing_trip
from tbsmip.wip.dispatch.trip_curves import COUNTS, RandomChoice, TripCurve
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.traffic import FleetTraffic
from tbsmip.wip.workload import Workload

# Under sttf the shortest empty trip is known only roughly, as it depends on each plan's own mix. So that no overloaded
# fleet passes for stable, a fleet must keep up with trips that are longer by this share of what choice saves.
_DOUBT_UNDER_STTF = 0.1


class NearestFirst:
    """The two curves of the empty trip are worked out once, for the usual mix. Each plan then moves their two ends.

    Args:
        workload: The network's sums.
        fleet: The fleet, whose rule is sttf or mod-fcfs.
        constants: The fitted ones, unless others are being tried.

    Attributes:
        open_trips: The trips that leave the rule a choice.
        doubt: The excess of e_D at which the fleet must still keep up to count as stable.
        by_idle: e_S, the curve by the number of idle vehicles.
        by_queue: e_D, the curve by the number of waiting loads.
        idle_excess: The excess of e_S at 1, 2, ... idle vehicles.
        queue_excess: The excess of e_D at each of the chain's `QUEUE_LENGTHS`.
    """

    def __init__(self, workload: Workload, fleet: FleetWork, constants: DispatchConstants | None = None) -> None:
        self.open_trips = OpenTrips(workload, fleet)
        self._takes_nearest = fleet.pool.rule == "sttf"
        usual = self.open_trips.usual
        self._usual_longest = _trip_without_choice(usual)[0]
        self._usual_shortest = _trip_with_all_choice(usual)[0]
        self._choice = RandomChoice(fleet.pool.rule, self.open_trips)
        self.use(constants or DispatchConstants())

    def use(self, constants: DispatchConstants) -> None:
        """Draw the curves for these constants."""
        usual = self.open_trips.usual
        self._smoothing = constants.smoothing * self.open_trips.machine_calls
        self.by_idle = self._choice.idle_curve(constants)
        self.by_queue = self._choice.queue_curve(constants)
        self.idle_excess = self.by_idle.excess_at(np.arange(1, COUNTS[-1] + 1))
        usual_scale = self.queue_scale(usual, usual.trip_moment)[0]
        self.queue_excess = self.by_queue.excess_at(1 + usual_scale * (QUEUE_LENGTHS - 1))
        self.doubt = self._doubt_under_sttf(constants) if self._takes_nearest else 0.0

    def _doubt_under_sttf(self, constants: DispatchConstants) -> float:
        """Stability does not count on the sweeping, which some plants show and others do not."""
        unswept = self._choice.queue_curve(replace(constants, sweeping=0.0))
        safe_trip = unswept.least + _DOUBT_UNDER_STTF * (unswept.most - unswept.least)
        curve = self.by_queue
        return (safe_trip - curve.least) / max(curve.most - curve.least, TINY)

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _NearestFleet(self, traffic, devices)

    def queue_scale(self, traffic: FleetTraffic, moment: Floats) -> Floats:
        """phi: the true queue's length over that of the chain, in which calls are Poisson and trips exponential."""
        variability = np.maximum(traffic.one_plus_scv(moment), 1.0)
        return (variability - self._smoothing) / 2

    def load_ranges(self, traffic: FleetTraffic) -> tuple[LoadRange, LoadRange]:
        """The fleet's load along e_S and along e_D. Each plan stretches the curves between two ends of its own."""
        factor = np.ones(len(traffic.trips))
        if self._usual_longest:
            factor = _trip_without_choice(traffic) / self._usual_longest
        shift = _trip_with_all_choice(traffic) - self._usual_shortest

        def load_range(curve: TripCurve) -> LoadRange:
            longest = curve.most * factor
            shortest = np.clip((curve.least + shift) * traffic.slowdown, 0.0, longest)
            least_load = np.maximum(traffic.loaded_load + traffic.trips * shortest, TINY)
            return LoadRange(least_load, extra=traffic.trips * (longest - shortest))

        return load_range(self.by_idle), load_range(self.by_queue)


class _NearestFleet(FleetState):
    """The `FleetState` under a `NearestFirst` rule."""

    def __init__(self, rule: NearestFirst, traffic: FleetTraffic, devices: Ints) -> None:
        super().__init__(traffic, devices)
        self._rule = rule

    @property
    def saturated_load(self) -> Floats:
        # A queue that grows without end has all the choice that there is.
        _, while_calls_wait = self._load_ranges
        return while_calls_wait.least + self._rule.doubt * while_calls_wait.extra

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
        while_idle, while_calls_wait = self._load_ranges
        queue_loads = while_calls_wait.at(rule.queue_excess)
        chain = Chain(self.devices, while_idle, rule.idle_excess, queue_loads)
        load, queue = chain.means(self.stable, QUEUE_LENGTHS)
        load = np.where(self.stable, load, self.saturated_load)
        return load, np.where(self.stable, queue, np.inf)

    @cached_property
    def _load_ranges(self) -> tuple[LoadRange, LoadRange]:
        return self._rule.load_ranges(self.traffic)


def _trip_without_choice(traffic: FleetTraffic) -> Floats:
    """The mean empty trip under fcfs."""
    return (traffic.fleet_load - traffic.loaded_load) / traffic.trips


def _trip_with_all_choice(traffic: FleetTraffic) -> Floats:
    """The mean empty trip if only surplus vehicles left their stations, and there were no congestion."""
    empty_time = traffic.work.pool.empty_time
    return balancing_trip(traffic.pickup_rate, traffic.dropoff_rate, empty_time) / traffic.trips
