"""The wait until a vehicle sets off."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetState
from tbsmip.wip.refined.legs import Legs
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.station_waits import Stations
from tbsmip.wip.refined.time_scales import LEAST_RATIO, TINY, Queues, balance, levelling

_BUSIEST = 0.9


class Vehicles:
    """The fleet under a `block` of its plans. `calls` is the rate at which each station finishes loads."""

    def __init__(
        self,
        fleet: FleetState,
        block: slice,
        legs: Legs,
        stations: Stations,
        calls: Floats,
        constants: RefinedConstants,
    ) -> None:
        traffic = self._traffic = fleet.traffic
        self._block, self._legs, self._stations, self._constants = block, legs, stations, constants
        self._load_rate = traffic.plans.load_rate[block]
        devices = fleet.devices[block] if fleet.devices.ndim else fleet.devices
        trips, load, moment = traffic.trips[block], traffic.fleet_load[block], traffic.fleet_moment[block]
        self._share: Floats = calls / trips
        self._own_wait = None if isinstance(fleet, FirstComeFirstServed) else fleet.wait[block]
        self.trip_scv: Floats = traffic.one_plus_scv(traffic.trip_moment)[block] - 1
        if self._own_wait is not None:
            # A queue shortens this fleet's trips, so it never gets as slow to recover as its load would suggest.
            shorter = np.minimum(fleet.load[block], _BUSIEST * devices) / np.maximum(load, TINY)
            load, moment = load * shorter, moment * shorter**2

        classic = Queues(devices, trips, load, moment)
        self._trip_time = classic.service
        self.queue = classic if self._own_wait is not None else self._with_order_of_calls(classic)

    def _with_order_of_calls(self, classic: Queues) -> Queues:
        # Whatever the order of the calls adds, it never makes a fleet overloaded that the classic model finds stable.
        added = self._added_empty_travel(classic)
        added /= 1 + np.maximum(added, 0.0) / classic.spare
        load = np.where(np.isfinite(classic.wait), np.maximum(classic.load + added, classic.load / 2), classic.load)
        return Queues(classic.servers, classic.rate, load, classic.moment)

    def wait(self) -> Floats:
        """W, for the mean call."""
        queue, stations, constants = self.queue, self._stations, self._constants
        relaxation, machines = queue.root_relaxation**2, stations.queues
        train = self._train(relaxation)

        # Every load comes back to the fleet. Its later trips count if they come before the fleet has forgotten it.
        legs, work = self._legs, np.maximum(self._load_rate @ self._legs.time + self._legs.flow_time, TINY)
        stay = self._mean(machines.finite_wait * stations.base + machines.service)
        later_legs = self._load_rate @ legs.later_legs / queue.rate
        remembered = 1 / (1 + constants.forgetting * later_legs * stay / relaxation)
        later_work = remembered * (self._load_rate @ legs.later_time) / work
        later_cross = remembered * (self._load_rate @ legs.later_cross) * queue.rate / work**2

        # Variances are per trip, in squared mean trips.
        classic = queue.moment / (queue.rate * self._trip_time**2)
        of_one_leg = classic + train - 1
        variance = of_one_leg + 2 * later_cross * train
        noise = 1 + self.trip_scv - (self._load_rate @ legs.square) * queue.rate / work**2
        by_arrivals = np.clip(1 - noise / variance, 0.0, 1.0)
        levelled = self._levelling(by_arrivals)
        base = np.maximum(1 - levelled * by_arrivals, LEAST_RATIO)
        if self._own_wait is not None:  # The rule's own queue allows for the machines' smoothing.
            return self._own_wait * base

        weight = stations.smoothing_weight
        change = constants.calls * self._mean(weight * (machines.scv - (1 - levelled))) * train / of_one_leg
        ratio = balance(base, change, self._mean(weight), queue.root_relaxation)
        return queue.wait * (ratio * variance / classic / (1 + later_work))

    def _added_empty_travel(self, classic: Queues) -> Floats:
        """The vehicles that it takes, beyond the classic load, that one call depends on the call before."""
        machines, legs = self._stations.queues, self._legs
        # A steady machine does not call twice running, so a vehicle is seldom sent back for the next of its loads.
        steadiness = np.maximum(1 - machines.scv, -1.0) / machines.servers
        not_twice = self._mean(self._share * steadiness * legs.fetch_again) / classic.servers
        # A load that finds a free machine may be done before any other calls, and is then fetched from no distance.
        next_to_call = (1 - machines.all_busy) / (1 + classic.rate * machines.service)
        same_vehicle = self._mean(next_to_call * legs.fetch_here) * (1 - classic.all_busy) / 2
        return self._constants.sequence * classic.rate * (same_vehicle - not_twice)

    def _train(self, relaxation: Floats) -> Floats | float:
        """The loads of a lot that the fleet feels as one call, because they come within its relaxation time."""
        traffic = self._traffic
        if not traffic.plans.has_split_lots:
            return 1.0
        others = (self._load_rate * (traffic.plans.loads_in_lot[self._block] - 1)) @ traffic.work.legs / self.queue.rate
        lot_time = self._mean(self._stations.queues.service) / np.maximum(self._share.sum(axis=0), TINY)
        return 1 + others / (1 + self._constants.train * lot_time / relaxation)

    def _levelling(self, by_arrivals: Floats) -> Floats | float:
        workload = self._traffic.plans.workload
        if workload.network.parts.release_scv == 1:
            return 0.0
        stream_rate = (self._load_rate * self._traffic.plans.lot_rate[self._block]) @ workload.legs**2 / self.queue.rate
        return levelling(self.queue, workload.network.parts.release_scv, stream_rate, by_arrivals)

    def _mean(self, by_station: Floats) -> Floats:
        """Over all calls, of which those that no machine makes count as 0."""
        return np.einsum("ij,ij->j", self._share, np.broadcast_to(by_station, self._share.shape))
