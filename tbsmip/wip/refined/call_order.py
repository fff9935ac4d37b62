"""The empty trips of a first-come fleet whose calls depend on each other. See docs/refined-model.md."""

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, row_dot
from tbsmip.cached import cached_property
from tbsmip.wip.calls import Calls, LegCalls
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.handling_constants import FleetsConstants
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import FleetTraffic


class CallOrder:
    """The `FleetQueue` of one of several first-come fleets in the refined model.

    The classic empty trip starts at any drop-off, whichever load has called. But a fleet that has only a part of the
    plant's work has few vehicles and few lanes, so a vehicle's next call often has to do with its last.

    Args:
        fleet: The fleet.
        constants: Those of several fleets.

    Attributes:
        from_origin: The matrix that turns a figure by leg into one by the station that the leg leaves.
        follows_own_leg: For each leg, whether this fleet also brought the load to that station.
    """

    def __init__(self, fleet: FleetWork, constants: FleetsConstants) -> None:
        self.constants = constants
        legs = fleet.leg_table
        moves = fleet.network.moves
        self.from_origin: Floats = np.eye(len(fleet.network.stations))[legs.origin]
        self.follows_own_leg = np.isin(moves.from_visit[legs.move], moves.to_visit[legs.move])

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return CallsInOrder(self, traffic, devices)


class CallsInOrder(FirstComeFirstServed):
    """The `FleetState` under `CallOrder`. It is stable where the classic queue is. Figures by leg are plans by legs."""

    def __init__(self, rule: CallOrder, traffic: FleetTraffic, devices: Ints) -> None:
        super().__init__(traffic, devices)
        self._rule = rule
        self._legs = traffic.work.leg_table
        self._calls = LegCalls(self.traffic)
        self._vehicles = np.reshape(devices, (-1, 1))

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return CallsInOrder(self._rule, traffic, devices)

    @cached_property
    def load(self) -> Floats:
        return self.traffic.loaded_load + row_dot(self.traffic.pickup_rate, self.empty_travel)

    @cached_property
    def empty_travel(self) -> Floats:
        traffic = self.traffic
        legs = self._legs
        from_last_load = self._after_same_lane * self._surplus_from(legs.destination)
        from_same_load = self._after_same_load * self._surplus_from(legs.origin)
        added_load = (self._calls.load_rate * (from_last_load + from_same_load)) @ self._rule.from_origin

        # The effect fades near the fleet's limit, where other calls come between, and so never decides its stability.
        spare = np.maximum(self.devices - traffic.fleet_load, 0.0)
        fading = spare / np.maximum(np.hypot(spare, added_load.sum(axis=1)), TINY)
        added_time = fading[:, None] * added_load / np.maximum(traffic.pickup_rate, TINY)
        return np.maximum(traffic.empty_travel + added_time, 0.0)

    @cached_property
    def _after_same_lane(self) -> Floats:
        """By leg, the chance beyond the usual that the vehicle has just taken another load the same way."""
        constants = self._rule.constants
        # A steady machine does not call twice running.
        station_share = self.traffic.pickup_rate / self._call_rate
        not_twice = station_share * Calls(self.traffic).steadiness / self._vehicles
        chance = -constants.not_twice * not_twice[:, self._legs.origin]
        if not self.traffic.plans.has_split_lots:
            return chance

        # A lot's first loads get a vehicle each. The later ones follow them, unless other calls come between.
        loads = self._calls.loads_in_lot
        later_share = np.maximum(loads - self._vehicles, 0.0) / loads
        calls_between = constants.interruption * self._call_rate * self._calls.sending_time / loads
        return chance + constants.same_lot * later_share / (1 + calls_between)

    @cached_property
    def _after_same_load(self) -> Floats:
        """By leg, the chance beyond the usual that the vehicle has just brought this very load."""
        plans = self.traffic.plans
        legs = self._legs
        station_wait = wait(plans.workload.machines, plans.station_load, plans.station_moment)
        stay = station_wait[:, legs.origin] + legs.setup + self._calls.sending_time
        calls_between = self._call_rate * stay + self.traffic.fleet_load[:, None]
        return self._rule.constants.same_load * self._rule.follows_own_leg / (self._vehicles + calls_between)

    def _surplus_from(self, start: Ints) -> Floats:
        """By leg, how much longer the empty trip to it is from a start than the two ends, taken singly, suggest."""
        traffic = self.traffic
        origin = self._legs.origin
        slowdown = np.reshape(traffic.slowdown, (-1, 1))
        empty_time = slowdown * traffic.work.pool.empty_time[start, origin]
        return empty_time - self._added_by_start[:, start] - self._usual_trip

    @cached_property
    def _added_by_start(self) -> Floats:
        """By station, how much longer than the mean an empty trip from it is."""
        traffic = self.traffic
        slowdown = np.reshape(traffic.slowdown, (-1, 1))
        pickup_share = traffic.pickup_rate / self._call_rate
        from_station = slowdown * (pickup_share @ traffic.work.pool.empty_time.T)
        mean = row_dot(pickup_share, traffic.empty_travel)
        return from_station - mean[:, None]

    @cached_property
    def _usual_trip(self) -> Floats:
        """By leg, the classic empty trip to its origin."""
        return self.traffic.empty_travel[:, self._legs.origin]

    @cached_property
    def _call_rate(self) -> Floats:
        """T, as a column."""
        return self.traffic.trips[:, None]
