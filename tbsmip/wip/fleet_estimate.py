"""One fleet's measures, from the wait that a queueing model gives it."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING
from tbsmip.wip.fleet_queue import FleetCheck, FleetState, pickup_wait
from tbsmip.wip.measures import passed_on


class Waits(Protocol):
    """The mean waits at all queues under some plans. This is the part in which the queueing models differ."""

    @property
    def exact_in_transit(self) -> bool:
        """Whether the parts in transit are counted exactly, and not by the published estimate."""

    @property
    def station_wait(self) -> Floats:
        """W_i, as plans by stations."""

    @property
    def fleet_waits(self) -> Sequence[Floats]:
        """For each fleet, W under each plan."""


class FleetEstimate:
    """The source of one fleet's `Measures`. That class says what the measures mean.

    Args:
        state: The fleet's own queue.
        waits: The model's waits, which may correct that queue's.
    """

    def __init__(self, state: FleetState, waits: Waits) -> None:
        self.state = state
        self.work = state.traffic.work
        self._waits = waits

    devices = passed_on("state.devices")
    stable = passed_on("state.stable")
    fleet_load = passed_on("state.load")
    empty_travel = passed_on("state.empty_travel")
    trips = passed_on("state.trips")
    calls = passed_on("state.traffic.trips")
    loaded_load = passed_on("state.loaded_load")
    fleet_moment = passed_on("state.traffic.fleet_moment")
    peak_stable = passed_on("_check.stable")
    peak_utilization = passed_on("_check.utilization")
    peak_pickup_wait = passed_on("_check.pickup_wait")
    fleet_overload = passed_on("_check.excess")

    @property
    def fleet_wait(self) -> Floats:
        return self._waits.fleet_waits[self.work.index]

    @property
    def least_load(self) -> Floats:
        return self.state.traffic.stream_rate @ self.work.least_time

    @cached_property
    def utilization(self) -> Floats:
        return self.state.load / self.state.devices

    @cached_property
    def pickup_wait(self) -> Floats:
        return pickup_wait(self.state, self.fleet_wait)

    @cached_property
    def vehicle_wait(self) -> Floats:
        """W + E_i: the time from a call at each station until the vehicle is there, as plans by stations."""
        return self.fleet_wait[:, None] * self.state.wait_profile + self.state.empty_travel

    @cached_property
    def parts_waiting(self) -> Floats:
        """Σ D (W + E_i) over the fleet's legs: the parts that wait for its vehicles."""
        work = self.work
        during_empty_trips = self.state.empty_travel @ work.parts_picked_up
        if not work.parts_moved:  # An infinite wait would make 0 x inf.
            return np.zeros(len(self.fleet_wait)) + during_empty_trips
        profile = self.state.wait_profile
        queueing_parts = work.parts_moved if isinstance(profile, float) else profile @ work.parts_picked_up
        return queueing_parts * self.fleet_wait + during_empty_trips

    @cached_property
    def mean_loaded_time(self) -> Floats:
        """The published estimate of the parts in transit has every part ride for this long on each of its legs."""
        traffic = self.state.traffic
        return traffic.per_trip(traffic.loaded_load)

    @cached_property
    def _check(self) -> FleetCheck:
        limits = self.work.pool.limits
        if limits.max_wait == np.inf:
            return FleetCheck(self.state, limits)
        # A model that corrects the fleet's wait does so at the peak in the same proportion.
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = self.fleet_wait / self.state.wait
        ratio = np.nan_to_num(ratio, nan=1.0, posinf=1.0)
        return FleetCheck(self.state, limits, np.maximum(ratio, ROUNDING))
