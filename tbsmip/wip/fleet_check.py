"""A fleet held against its limits."""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.wip.fleet_queue import FleetState


class FleetCheck:
    """The fleet at the limits' peak and without their reserve. Each figure has an entry for each plan.

    `wait_ratio` is what a model multiplies the wait of the fleet's queue by.
    """

    def __init__(self, fleet: FleetState, limits: Limits, wait_ratio: Floats | float = 1.0) -> None:
        self._limits, self._wait_ratio = limits, wait_ratio
        self._in_service: Ints = fleet.devices - limits.reserve
        self._fleet = fleet
        if limits.is_stressed:
            self._fleet = fleet.facing(fleet.traffic.scaled(limits.peak), np.maximum(self._in_service, 1))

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
        """0 where the limits are kept; else how far they are from that."""
        excess = self._limits.utilization_excess(self.utilization)
        if self._limits.reserve:
            excess = excess + np.maximum(1 - self._in_service, 0)
        if self._limits.max_wait < np.inf:
            excess = excess + self._limits.wait_excess(self.pickup_wait)
        return np.where(self.stable, excess, excess + ROUNDING)


def pickup_wait(fleet: FleetState, wait: Floats) -> Floats:
    """The mean time from a call to the vehicle's arrival, over all trips, where one sets off after `wait`."""
    traffic = fleet.traffic
    return wait + traffic.behind_own_lot / fleet.devices + (fleet.load - traffic.loaded_load) / traffic.trips
