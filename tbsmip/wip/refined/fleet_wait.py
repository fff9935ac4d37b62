"""A fleet's refined wait until a vehicle sets off. See "The fleet" in docs/refined-model.md."""

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetState
from tbsmip.wip.refined.call_order import CallsInOrder
from tbsmip.wip.refined.legs import Legs
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.station_waits import StationFlow
from tbsmip.wip.refined.time_scales import LEAST_RATIO, ClassicQueues, in_block, levelling, wait_ratio
from tbsmip.wip.tour_loads import MOST_FILL
from tbsmip.wip.trains import Trains

# A queue shortens a nearest-first fleet's trips, so it never recovers more slowly than a fleet that is this busy.
_MOST_NEAREST_UTILIZATION = 0.9
# A fleet that is hardly ever all busy gains no more than the inverse of this from its calls coming in groups.
_LEAST_BUSY = 0.01


class FleetFlow:
    """How calls reach one fleet.

    Args:
        fleet: The fleet's own queue, under all plans.
        block: Which of the plans to take.
        legs: The sums over the fleet's moves.
        stations: The stations under those plans.
        calls: The rate at which each station calls this fleet.
        own_share: Its share of each station's calls for any fleet.
        constants: The model's constants.

    Attributes:
        queue: The fleet as an M/G/c queue, which gives its time scale.
        trip_scv: The variance of a trip's time over the square of its mean.
    """

    def __init__(
        self,
        fleet: FleetState,
        block: slice,
        legs: Legs,
        stations: StationFlow,
        calls: Floats,
        own_share: Floats,
        constants: RefinedConstants,
    ) -> None:
        traffic = fleet.traffic
        self._plans = traffic.plans
        self._work = traffic.work
        self._block = block
        self._legs = legs
        self._stations = stations
        self._own_share = own_share
        self._constants = constants
        self._load_rate = traffic.plans.rates.loads[block]
        self.trip_scv: Floats = traffic.one_plus_scv(traffic.trip_moment)[block] - 1

        devices = in_block(fleet.devices, block)
        self._slowdown = in_block(np.asarray(traffic.slowdown), block)
        trips = traffic.trips[block]
        load = traffic.fleet_load[block]
        moment = traffic.fleet_moment[block]
        self._call_share: Floats = calls / np.maximum(trips, TINY)
        if isinstance(fleet, FirstComeFirstServed):
            self._rules_own_wait = None
            classic = ClassicQueues(devices, trips, load, moment)
            if isinstance(fleet, CallsInOrder):
                self.queue = ClassicQueues(devices, trips, fleet.load[block], moment)
            else:
                self.queue = self._with_order_of_calls(classic)
        else:
            self._rules_own_wait = fleet.wait[block]
            own_load = np.minimum(fleet.load[block], _MOST_NEAREST_UTILIZATION * devices)
            shortening = own_load / np.maximum(load, TINY)
            self.queue = classic = ClassicQueues(devices, trips, load * shortening, moment * shortening**2)
        self._trip_time = classic.service

    def wait(self) -> Floats:
        """W, for the mean call. The variances here are per trip, in squared mean trip times."""
        queue = self.queue
        legs = self._legs
        relaxation = queue.root_relaxation**2
        work = np.maximum(self._load_rate @ legs.time + legs.flow_time, TINY)
        train = self._loads_in_a_train(relaxation)

        # Every load comes back to the fleet. Its later trips count if they come before the fleet has forgotten it.
        remembered = self._share_remembered(relaxation * train)
        later_work = remembered * (self._load_rate @ legs.later_time) / work
        later_cross = remembered * (self._load_rate @ legs.later_cross) * queue.rate / work**2

        classic_variance = queue.moment / (queue.rate * self._trip_time**2)
        variance_of_one_leg = classic_variance + train - 1
        variance = variance_of_one_leg + 2 * later_cross * train

        squares = np.maximum(self._load_rate @ legs.square + legs.flow_square, TINY)
        noise = 1 + self.trip_scv - squares * queue.rate / work**2
        by_arrivals = np.clip(1 - noise / variance, 0.0, 1.0)
        levelled = self._levelling(by_arrivals)
        with_flows = self._levelling_with_flows(levelled, legs.flow_square / squares, by_arrivals)
        base = np.maximum(1 - with_flows * by_arrivals, LEAST_RATIO)
        if self._rules_own_wait is not None:  # That rule's queue already allows for the machines' smoothing.
            return self._rules_own_wait * base

        weight = self._stations.smoothing_weight
        # A fleet that gets only some of a machine's calls gets only that share of their evenness.
        added_variability = self._own_share * (self._stations.queues.scv - (1 - levelled))
        by_machines = self._constants.calls * self._mean_over_calls(weight * added_variability)
        change = by_machines * train / variance_of_one_leg
        ratio = wait_ratio(base, change, self._mean_over_calls(weight), queue.root_relaxation)
        if self._plans.has_split_lots:
            ratio *= self._all_busy_with_groups(variance_of_one_leg / (1 + self.trip_scv))
        return queue.wait * (ratio * variance / classic_variance / (1 + later_work))

    def _all_busy_with_groups(self, group_size: Floats) -> Floats:
        """The factor on C for calls that come in groups. They find c vehicles as if they were fewer, and so busier.

        C over the utilisation is 1 for one vehicle, and its logarithm goes with about the root of their number.
        """
        queue = self.queue
        over_one_vehicle = np.clip(queue.all_busy * queue.servers / queue.load, _LEAST_BUSY, 1.0)
        return over_one_vehicle ** (1 / np.sqrt(np.maximum(group_size, 1.0)) - 1)

    def delivery_variance(self, wait: Floats) -> Floats:
        """The variance of a load's time from its call to its delivery."""
        of_trip = self.queue.service**2 * np.maximum(self.trip_scv, 0.0)
        return _variance_of_wait(wait) + of_trip

    def _with_order_of_calls(self, classic: ClassicQueues) -> ClassicQueues:
        """The classic queue, with the empty travel that it adds or saves that one call depends on the call before."""
        added = self._added_empty_load(classic)
        # This damping keeps a fleet stable that the classic model finds stable.
        added /= 1 + np.maximum(added, 0.0) / classic.spare
        changed_load = np.maximum(classic.load + added, classic.load / 2)
        load = np.where(np.isfinite(classic.wait), changed_load, classic.load)
        return ClassicQueues(classic.servers, classic.rate, load, classic.moment)

    def _added_empty_load(self, classic: ClassicQueues) -> Floats:
        """The vehicles that the order of the calls keeps busy, beyond the classic load."""
        for_each_call = self._fetched_where_brought(classic) - self._not_twice_running(classic)
        return self._constants.sequence * classic.rate * self._slowdown * for_each_call

    def _not_twice_running(self, classic: ClassicQueues) -> Floats:
        """A steady machine does not call twice running, so a vehicle is seldom sent back for the next of its loads."""
        machines = self._stations.queues
        steadiness = np.maximum(1 - machines.scv, -1.0) / machines.servers
        time_saved = self._call_share * steadiness * self._legs.fetch_again
        return self._mean_over_calls(time_saved) / classic.servers

    def _fetched_where_brought(self, classic: ClassicQueues) -> Floats:
        """A load that finds a free machine may be done before any other calls, and is then fetched from no distance."""
        machines = self._stations.queues
        calls_meanwhile = classic.rate * machines.service
        next_to_call = (1 - machines.all_busy) / (1 + calls_meanwhile)
        time_added = self._mean_over_calls(next_to_call * self._legs.fetch_here)
        return time_added * (1 - classic.all_busy) / 2

    def _share_remembered(self, relaxation: Floats) -> Floats:
        """The share of a load's later trips that come within the fleet's relaxation time."""
        machines = self._stations.queues
        stay = self._mean_over_calls(machines.finite_wait * self._stations.base + machines.service)
        later_legs = self._load_rate @ self._legs.later_legs / self.queue.rate
        return 1 / (1 + self._constants.forgetting * later_legs * stay / relaxation)

    def _loads_in_a_train(self, relaxation: Floats) -> Floats | float:
        """The loads of a lot that the fleet feels as one call, because they come within its relaxation time."""
        if not self._plans.has_split_lots:
            return 1.0
        pairs_of_loads = self._plans.rates.squared_loads[self._block] - self._load_rate
        mean_others = pairs_of_loads @ self._legs.count / self.queue.rate
        machine_share = np.maximum(self._call_share.sum(axis=0), TINY)
        lot_time = self._mean_over_calls(self._stations.queues.service) / machine_share
        # Trains of G loads make that time G times as long, so G = 1 + others / (1 + spread / G), a quadratic.
        spread = self._constants.train * lot_time / relaxation
        slope = 1 + mean_others - spread
        root = np.sqrt(slope**2 + 4 * spread)
        # Each form of the solution keeps its digits on its own side.
        return np.where(slope > 0, (slope + root) / 2, 2 * spread / (root + np.abs(slope)))

    def _levelling(self, by_arrivals: Floats) -> Floats | float:
        release_scv = self._work.network.parts.release_scv
        if release_scv == 1:
            return 0.0
        legs_of_lots = self._plans.lot_rate[self._block] * self._work.legs
        of_own_type = legs_of_lots[:, self._work.network.cohorts.part]
        stream_rate = (self._load_rate * of_own_type) @ self._legs.count / self.queue.rate
        return levelling(self.queue, release_scv, stream_rate, by_arrivals)

    def _levelling_with_flows(
        self, of_releases: Floats | float, flow_share: Floats, by_arrivals: Floats
    ) -> Floats | float:
        """s over all calls. The fixed flows cause `flow_share` of their variance, and keep their own timetables."""
        legs = self._legs
        if not legs.flow_square:
            return of_releases
        of_flows = levelling(self.queue, legs.flow_scv, np.asarray(legs.flow_rate), by_arrivals)
        return of_releases + flow_share * (of_flows - of_releases)

    def _mean_over_calls(self, by_station: Floats) -> Floats:
        """The mean over the fleet's calls of a figure of the calling station. A call from no machine counts as 0."""
        return np.einsum("sp,sp->p", self._call_share, by_station)


class TourFlow:
    """What `FleetFlow` is for vehicles that answer calls.

    Args:
        trains: The trains, under all plans.
        block: Which of the plans to take.

    Attributes:
        queue: The places on the fullest stretch, as servers that take one gap. Full trains even out what they deliver.
    """

    trip_scv = np.zeros(1)

    def __init__(self, trains: Trains, block: slice) -> None:
        self._wait = trains.wait[block]
        self._gap = trains.times.gap[block]

        places = trains.traffic.work.pool.loads_per_trip
        aboard = places * np.minimum(trains.fill[block], MOST_FILL)
        self.queue = ClassicQueues(places, aboard / self._gap, aboard, aboard * self._gap)

    def wait(self) -> Floats:
        """W, for the mean load."""
        return self._wait

    def delivery_variance(self, wait: Floats) -> Floats:
        """As in `FleetFlow`. A lot's loads queue alike for a place, so only the wait for the next train counts."""
        return self._gap**2 / 12


def _variance_of_wait(wait: Floats) -> Floats:
    """A wait's deviation is about its mean. An endless one counts as 0."""
    return np.where(np.isfinite(wait), wait, 0.0) ** 2
