"""The fleets and the stations as one list of queues. Each has the wait psi(a) b (step 1).

A fleet's a and b are those of vehicles that are alone on the floor, so its psi here includes its congestion.
"""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.structure import Structure
from tbsmip.wip.queueing import wait_factor_and_slope

# The rows of an array that holds a function's value and its first two derivatives.
HEIGHT, SLOPE, CURVATURE = range(3)
# psi is infinite at full load, so a queue is taken to be idle for at least this share of the time.
_LEAST_IDLE = 1e-10


class FleetQueue:
    """A fleet with the vehicles of its size `most`, and the congestion of its size `fewest`.

    No size between the two has a shorter wait, or more capacity. Both may be arrays, which broadcast with the loads.

    Attributes:
        limit: A load that no feasible candidate exceeds.
        pole: A load just below that at which a wait becomes infinite.
        has_wait_limit: Whether the fleet has a `max_wait`.
    """

    def __init__(self, fleet: FleetTerms, fewest: Ints | int, most: Ints | int) -> None:
        limits = fleet.limits
        self.has_wait_limit = limits.max_wait < np.inf
        self._devices = most
        self._in_service = most - limits.reserve
        self._peak = limits.peak
        self._slowdown: Floats | float = 1.0
        self._peak_slowdown: Floats | float = 1.0
        self._is_congested = fleet.pool.congestion > 0
        if self._is_congested:
            self._slowdown = fleet.pool.slowdown(fewest)
            self._peak_slowdown = fleet.pool.slowdown(fewest - limits.reserve)

        self.limit = fleet.most_load(most, slowed_as=fewest)
        pole = most / self._slowdown
        if self.has_wait_limit:
            pole = np.minimum(pole, self._in_service / (self._peak * self._peak_slowdown))
        self.pole = pole * (1 - _LEAST_IDLE)

    def wait(self, load: Floats) -> Floats:
        """s^2 psi(s a), the wait for each unit of b, and its two derivatives by a, along a new first axis."""
        if not self._is_congested:
            return _psi(self._devices, load)
        return _stretched_psi(self._devices, load, self._slowdown, self._slowdown**2)

    def peak_wait(self, load: Floats) -> Floats:
        """The same at the peak p and without the reserve: p s'^2 psi(p s' a)."""
        stretch = self._peak * self._peak_slowdown
        return _stretched_psi(self._in_service, load, stretch, stretch * self._peak_slowdown)


class Queues:
    """All the queues, with each fleet at one size. An array *by queue* has the fleets, and then the stations.

    Attributes:
        fleets: The fleets' queues.
        stations: Where the stations stand in an array by queue.
        limit: By queue, a load that no feasible candidate exceeds.
        pole: By queue, a load just below that at which its wait becomes infinite.
        is_capped: By queue, whether its limit needs a multiplier. Elsewhere the cost of waiting enforces the limit.
    """

    def __init__(self, structure: Structure, fewest: Sequence[int], most: Sequence[int]) -> None:
        self.fleets = [FleetQueue(*each) for each in zip(structure.fleets, fewest, most, strict=True)]
        self.stations = slice(len(self.fleets), None)
        self._machines = structure.stations.machines

        fleet_limits = [fleet.limit for fleet in self.fleets]
        self.limit: Floats = np.concatenate([fleet_limits, structure.stations.most_load])
        fleet_poles = [fleet.pole for fleet in self.fleets]
        station_poles = self._machines * (1 - _LEAST_IDLE)
        self.pole: Floats = np.concatenate([fleet_poles, station_poles])
        self.is_capped = (self.limit < self.pole) | (structure.queue_weight == 0)

    def wait(self, loads: Floats) -> Floats:
        """psi and its two derivatives, along a new first axis. The last axis of `loads` is by queue."""
        psi = np.empty((3, *loads.shape))
        for index, fleet in enumerate(self.fleets):
            psi[..., index] = fleet.wait(loads[..., index])
        if len(self._machines):
            psi[..., self.stations] = _psi(self._machines, loads[..., self.stations])
        return psi


def _stretched_psi(servers: Ints | int, load: Floats, stretch: Floats | float, factor: Floats | float) -> Floats:
    """factor psi(stretch a), and its two derivatives by a."""
    height, slope, curvature = _psi(servers, stretch * load)
    return np.array([factor * height, factor * stretch * slope, factor * stretch**2 * curvature])


def _psi(servers: Ints | int, load: Floats) -> Floats:
    """psi and its two derivatives by the load, along a new first axis."""
    load = load[()]  # One load becomes a scalar, whose arithmetic is ten times as quick.
    height, slope = wait_factor_and_slope(servers, load)
    idle = servers - load
    others = (servers - 1) / load
    # Differentiate slope = height (others + 2 / idle - 2 load height - 1). No bound uses the result, which only steers
    # the search, so its rounding is harmless.
    slope_factor = others + 2 / idle - 4 * load * height - 1
    height_factor = 2 / idle**2 - others / load - 2 * height
    curvature = slope * slope_factor + height * height_factor
    return np.array([height, slope, np.maximum(curvature, 0)])
