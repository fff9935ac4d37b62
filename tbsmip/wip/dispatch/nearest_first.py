"""The `FleetQueue` of a rule that sends a near vehicle."""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import is_stable
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS, mean_load_and_queue
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.mix import Mix, balancing_trip
from tbsmip.wip.dispatch.trip_curves import COUNTS, TripCurve, curves
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.traffic import FleetTraffic
from tbsmip.wip.workload import Workload

# Stands for the load of trips that take no time.
_TINY = 1e-100


class NearestFirst:
    """The curves of the empty trip are worked out once, for the usual mix. Each plan shifts their two ends."""

    def __init__(
        self,
        workload: Workload,
        fleet: FleetWork,
        constants: DispatchConstants = DispatchConstants(),  # noqa: B008
    ) -> None:
        self.constants, self.mix = constants, Mix(workload, fleet)
        self.by_idle, self.by_queue = curves(fleet.pool.rule, self.mix, constants)
        self._usual_most, self._usual_least = _random_trip(self.mix.usual)[0], _balancing_trip(self.mix.usual)[0]
        self.idle_excess = self.by_idle.excess_at(np.arange(1, COUNTS[-1] + 1))
        spread = self.spread(self.mix.usual, self.mix.usual.trip_moment)[0]
        self.queue_excess = self.by_queue.excess_at(1 + spread * (QUEUE_LENGTHS - 1))

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _NearestFleet(self, traffic, devices)

    def spread(self, traffic: FleetTraffic, moment: Floats) -> Floats:
        """φ: the queue's length over that of a chain, in which calls are Poisson and trips exponential."""
        return (np.maximum(traffic.one_plus_scv(moment), 1.0) - self.constants.smoothing * self.mix.machine_calls) / 2

    def ends(self, traffic: FleetTraffic) -> tuple[Floats, Floats]:
        """How each plan's empty trip compares with the usual one: with no choice, and with all the choice there is."""
        most = _random_trip(traffic) / self._usual_most if self._usual_most else np.ones(len(traffic.trips))
        return most, _balancing_trip(traffic) - self._usual_least


class _NearestFleet:
    def __init__(self, rule: NearestFirst, traffic: FleetTraffic, devices: Ints) -> None:
        self._rule, self.traffic, self.devices = rule, traffic, devices

    @cached_property
    def stable(self) -> Bools:
        return is_stable(self.devices, self._queue_loads[0])

    @property
    def load(self) -> Floats:
        return self._load_and_queue[0]

    @cached_property
    def wait(self) -> Floats:
        traffic = self.traffic
        return self._rule.spread(traffic, traffic.fleet_moment) * self._load_and_queue[1] / traffic.trips

    @cached_property
    def empty_travel(self) -> Floats:
        """The trips to all stations shorten alike."""
        traffic = self.traffic
        at_random = np.maximum(traffic.fleet_load - traffic.loaded_load, _TINY)
        return traffic.empty_travel * (np.maximum(self.load - traffic.loaded_load, 0.0) / at_random)[:, None]

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _NearestFleet(self._rule, traffic, devices)

    @cached_property
    def _load_and_queue(self) -> tuple[Floats, Floats]:
        rule, stable = self._rule, self.stable
        figures = np.broadcast_arrays(self.devices, *self._loads(rule.by_idle), *self._queue_loads)
        load, queue = figures[3].copy(), np.full(len(stable), np.inf)
        devices, idle_least, idle_extra, queue_least, queue_extra = (figure[stable] for figure in figures)
        queue_loads = queue_least[:, None] + queue_extra[:, None] * rule.queue_excess
        load[stable], queue[stable] = mean_load_and_queue(
            devices, idle_least, idle_extra, rule.idle_excess, queue_loads
        )
        return load, queue

    @cached_property
    def _queue_loads(self) -> tuple[Floats, Floats]:
        return self._loads(self._rule.by_queue)

    def _loads(self, curve: TripCurve) -> tuple[Floats, Floats]:
        """The busy vehicles if every trip were the curve's least, and how many more if it were its most."""
        traffic, (factor, shift) = self.traffic, self._ends
        most = curve.most * factor
        least = np.clip(curve.least + shift, 0.0, most)
        return np.maximum(traffic.loaded_load + traffic.trips * least, _TINY), traffic.trips * (most - least)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return self._rule.ends(self.traffic)


def _random_trip(traffic: FleetTraffic) -> Floats:
    return (traffic.fleet_load - traffic.loaded_load) / traffic.trips


def _balancing_trip(traffic: FleetTraffic) -> Floats:
    empty_time = traffic.work.pool.empty_time
    return balancing_trip(traffic.pickup_rate, traffic.dropoff_rate, empty_time) / traffic.trips
