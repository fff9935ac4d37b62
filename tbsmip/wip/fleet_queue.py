"""A fleet's queue, which is the part of a WIP model that depends on the kind of fleet, and its check against limits."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING, Limits, is_stable
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import FleetTraffic


class Bunches(NamedTuple):
    """How a fleet delivers several loads at a time.

    Attributes:
        mates_ahead: The loads of other lots that are delivered with a load and go before it, as plans by stations.
        power: The p of the norm that joins the wait behind them with the station's queueing.
    """

    mates_ahead: Floats
    power: float


class FleetState(ABC):
    """How one fleet copes with its traffic. Each figure has an entry, or a row by station, for each plan.

    The figures that are worked out here hold for vehicles that take one load on each trip. Other kinds replace them.

    Attributes:
        traffic: What is asked of the fleet, with the times that its congestion causes.
        devices: c, one number of vehicles for all plans, or one for each.
    """

    def __init__(self, traffic: FleetTraffic, devices: Ints) -> None:
        self.traffic = traffic.among(devices)
        self.devices = devices

    @abstractmethod
    def facing(self, traffic: FleetTraffic, devices: Ints) -> "FleetState":
        """The same kind of fleet, with other traffic and another number of vehicles."""

    @property
    @abstractmethod
    def load(self) -> Floats:
        """The mean number of busy vehicles. Where the fleet is overloaded, the number that the work would take."""

    @property
    @abstractmethod
    def saturated_load(self) -> Floats:
        """The vehicles that the work takes if loads are always waiting. The flow can grow by c over this."""

    @property
    @abstractmethod
    def wait(self) -> Floats:
        """W: the mean wait in the queue, which ends when a vehicle sets off. It is infinite under overload."""

    @property
    @abstractmethod
    def empty_travel(self) -> Floats:
        """E_i: the rest of the wait at each station, which is the mean time of the empty trip to it."""

    @cached_property
    def stable(self) -> Bools:
        """Whether the calls do not pile up without end."""
        return is_stable(self.devices, self.saturated_load)

    @property
    def trips(self) -> Floats:
        """The trips per time unit that are paid for."""
        return self.traffic.trips

    @property
    def loaded_load(self) -> Floats:
        """The mean number of vehicles that carry a load."""
        return self.traffic.loaded_load

    @property
    def capped_utilization(self) -> Floats:
        """The figure that `max_utilization` limits. It is over 1 where the vehicles have too little time."""
        return self.load / self.devices

    @property
    def overflow(self) -> Floats | float:
        """The share by which the loads exceed the vehicles' places, where more time would not cure that."""
        return 0.0

    @property
    def wait_profile(self) -> Floats | float:
        """The wait in the queue at each station, as a multiple of W."""
        return 1.0

    @property
    def wait_beyond_queue(self) -> Floats:
        """What a load waits beside W, over all loads: behind others of its own lot, and during the empty trip."""
        traffic = self.traffic
        behind_own_lot = traffic.behind_own_lot / self.loads_at_once
        return behind_own_lot + traffic.per_trip(self.load - self.loaded_load)

    @property
    def bunches(self) -> Bunches | None:
        """How the loads are delivered together. None if each comes alone."""
        return None

    @property
    def loads_at_once(self) -> Ints:
        """How many loads of a new lot the fleet fetches in one round."""
        return self.devices

    @property
    def first_trip(self) -> Floats:
        """The time of such a round, by part type."""
        return np.multiply.outer(self.traffic.slowdown, self.traffic.work.first_trip)

    @property
    def riding_time(self) -> Floats:
        """The time that parts spend on these vehicles for each part that is finished, by part type."""
        return np.multiply.outer(self.traffic.slowdown, self.traffic.work.riding_time)

    @property
    def good_riding_time(self) -> Floats:
        """The same for a part that finishes. It is read only under scrap."""
        return np.multiply.outer(self.traffic.slowdown, self.traffic.work.good_riding_time)

    @property
    def parts_on_board(self) -> Floats | float:
        """The mean number of parts on the vehicles."""
        return self.traffic.slowdown * self.traffic.work.parts_on_board


FleetQueue: TypeAlias = Callable[[FleetTraffic, Ints], FleetState]


class FirstComeFirstServed(FleetState):
    """The fleet of Bozer and Kim (1994): an M/G/c queue whose service time is the empty and the loaded trip."""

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


def pickup_wait(fleet: FleetState, in_queue: Floats) -> Floats:
    """The mean time from a call until the load is picked up, over all of a fleet's loads.

    Args:
        fleet: The fleet under some plans.
        in_queue: W for each plan, which a model may have corrected.
    """
    return in_queue + fleet.wait_beyond_queue


class FleetCheck:
    """A fleet at the peak of some limits, and without their reserve. Each figure has an entry for each plan.

    Args:
        fleet: The fleet at the normal flow.
        limits: What it must keep.
        wait_ratio: The factor by which a model corrects the wait of the fleet's own queue.

    Attributes:
        fleet: The fleet at the peak. The reserve is off the floor, so it causes no congestion.
    """

    def __init__(self, fleet: FleetState, limits: Limits, wait_ratio: Floats | float = 1.0) -> None:
        self._limits = limits
        self._wait_ratio = wait_ratio
        self._in_service: Ints = fleet.devices - limits.reserve
        self._whole_fleet = fleet
        self.fleet = fleet
        if limits.is_stressed:
            at_peak = fleet.traffic.scaled(limits.peak)
            self.fleet = fleet.facing(at_peak, np.maximum(self._in_service, 1))

    @cached_property
    def stable(self) -> Bools:
        return self.fleet.stable & (self._in_service > 0)

    @cached_property
    def utilization(self) -> Floats:
        return self.fleet.capped_utilization

    @cached_property
    def pickup_wait(self) -> Floats:
        return pickup_wait(self.fleet, self.fleet.wait * self._wait_ratio)

    @cached_property
    def excess(self) -> Floats:
        """0 where the limits are kept, and else how far the fleet is from keeping them."""
        limits = self._limits
        excess = limits.utilization_excess(self.utilization) + self.fleet.overflow
        if limits.reserve:
            vehicles_lacking = np.maximum(1 - self._in_service, 0)
            excess = excess + vehicles_lacking
        if limits.reserve and self.fleet.traffic.work.pool.congestion:
            # On a normal day the reserve drives too, and may be what clogs the floor.
            excess = excess + FleetCheck(self._whole_fleet, Limits()).excess
        if limits.max_wait < np.inf:
            excess = excess + limits.wait_excess(self.pickup_wait)
        # A fleet that is exactly fully loaded is over no cap, but is not feasible either.
        return np.where(self.stable, excess, excess + ROUNDING)
