"""A fleet's queue, which is the part of a WIP model that depends on the dispatch rule, and its check against limits."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING, Limits, is_stable
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import FleetTraffic


class FleetState(Protocol):
    """How one fleet copes with its traffic. Each figure has an entry, or a row by station, for each plan."""

    @property
    def traffic(self) -> FleetTraffic:
        """What is asked of it."""

    @property
    def devices(self) -> Ints:
        """c: one number of vehicles for all plans, or one for each."""

    @property
    def stable(self) -> Bools:
        """Whether the calls do not pile up without end."""

    @property
    def load(self) -> Floats:
        """The mean number of busy vehicles. Where the fleet is overloaded, the number that the work would take."""

    @property
    def saturated_load(self) -> Floats:
        """The vehicles that the trips take if loads are always waiting. The fleet is stable if it has more."""

    @property
    def wait(self) -> Floats:
        """W: the mean wait until a vehicle sets off. It is infinite where the fleet is overloaded."""

    @property
    def empty_travel(self) -> Floats:
        """E_i: the mean time of the empty trip to each station."""

    def facing(self, traffic: FleetTraffic, devices: Ints) -> "FleetState":
        """The same dispatch rule, with other traffic and another number of vehicles."""


FleetQueue: TypeAlias = Callable[[FleetTraffic, Ints], FleetState]


class FirstComeFirstServed:
    """The `FleetState` of Bozer and Kim (1994): an M/G/c queue whose service time is the empty and the loaded trip."""

    def __init__(self, traffic: FleetTraffic, devices: Ints) -> None:
        self.traffic = traffic
        self.devices = devices

    @cached_property
    def stable(self) -> Bools:
        return is_stable(self.devices, self.load)

    @property
    def load(self) -> Floats:
        return self.traffic.fleet_load

    @property
    def saturated_load(self) -> Floats:
        return self.traffic.fleet_load

    @cached_property
    def wait(self) -> Floats:
        return wait(self.devices, self.load, self.traffic.fleet_moment)

    @property
    def empty_travel(self) -> Floats:
        return self.traffic.empty_travel

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return FirstComeFirstServed(traffic, devices)


def pickup_wait(fleet: FleetState, until_setting_off: Floats) -> Floats:
    """The mean time from a call to the vehicle's arrival, over all of a fleet's trips.

    Args:
        fleet: The fleet under some plans.
        until_setting_off: W for each plan, which a model may have corrected.
    """
    traffic = fleet.traffic
    behind_own_lot = traffic.behind_own_lot / fleet.devices
    empty_trip = (fleet.load - traffic.loaded_load) / traffic.trips
    return until_setting_off + behind_own_lot + empty_trip


class FleetCheck:
    """A fleet at the peak of some limits, and without their reserve. Each figure has an entry for each plan.

    Args:
        fleet: The fleet at the normal flow.
        limits: What it must keep.
        wait_ratio: The factor by which a model corrects the wait of the fleet's own queue.
    """

    def __init__(self, fleet: FleetState, limits: Limits, wait_ratio: Floats | float = 1.0) -> None:
        self._limits = limits
        self._wait_ratio = wait_ratio
        self._in_service: Ints = fleet.devices - limits.reserve
        self._fleet = fleet
        if limits.is_stressed:
            at_peak = fleet.traffic.scaled(limits.peak)
            self._fleet = fleet.facing(at_peak, np.maximum(self._in_service, 1))

    @cached_property
    def stable(self) -> Bools:
        return self._fleet.stable & (self._in_service > 0)

    @cached_property
    def utilization(self) -> Floats:
        return self._fleet.load / self._fleet.devices

    @cached_property
    def pickup_wait(self) -> Floats:
        return pickup_wait(self._fleet, self._fleet.wait * self._wait_ratio)

    @cached_property
    def excess(self) -> Floats:
        """0 where the limits are kept, and else how far the fleet is from keeping them."""
        limits = self._limits
        excess = limits.utilization_excess(self.utilization)
        if limits.reserve:
            vehicles_lacking = np.maximum(1 - self._in_service, 0)
            excess = excess + vehicles_lacking
        if limits.max_wait < np.inf:
            excess = excess + limits.wait_excess(self.pickup_wait)
        # A fleet that is exactly fully loaded is over no cap, but is not feasible either.
        return np.where(self.stable, excess, excess + ROUNDING)
