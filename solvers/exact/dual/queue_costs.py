"""The fleet and the stations as one list of queues. Each costs Psi(a) b, where Psi is its weight times psi (step 1)."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.structure import Structure
from tbsmip.wip.queueing import wait_factor_and_slope

# The rows of an array that holds a function's value and its first two derivatives.
HEIGHT, SLOPE, CURVATURE = range(3)
# The stations' entries in an array by queue. They follow the fleet's.
STATIONS = slice(1, None)
# psi is infinite at full load, so a queue is taken to be idle for at least this share of the time.
_LEAST_IDLE = 1e-10


class QueueCosts:
    """The costs of waiting with a fleet of `devices` vehicles.

    Attributes:
        limit: By queue, a load that no feasible candidate exceeds.
        pole: By queue, a load just below that at which its wait becomes infinite.
        is_capped: By queue, whether its limit needs a multiplier. Elsewhere the cost of waiting enforces the limit.
        in_service: The vehicles that are not in reserve.
        has_wait_limit: Whether the plant has a `max_wait`.
    """

    def __init__(self, structure: Structure, devices: int) -> None:
        self._structure = structure
        self._devices = devices
        limits = structure.limits
        stations = structure.stations
        self.in_service = devices - limits.reserve
        self.has_wait_limit = limits.max_wait < np.inf
        self.limit: Floats = np.append(structure.most_load(devices), stations.machines)

        fleet_pole: float = devices
        if self.has_wait_limit:
            fleet_pole = min(devices, self.in_service / limits.peak)
        self.pole: Floats = np.append(fleet_pole, stations.machines) * (1 - _LEAST_IDLE)
        weights = np.append(structure.fleet_weight, stations.weight)
        self.is_capped = (self.limit < self.pole) | (weights == 0)

    def cost(self, loads: Floats) -> Floats:
        """Psi and its two derivatives, along a new first axis. The last axis of `loads` is by queue."""
        stations = self._structure.stations
        fleet_psi = _psi(self._devices, loads[..., FLEET])
        fleet_cost = fleet_psi[..., None] * self._structure.fleet_weight
        if not len(stations.machines):
            return fleet_cost
        station_cost = _psi(stations.machines, loads[..., STATIONS]) * stations.weight
        return np.concatenate([fleet_cost, station_cost], axis=-1)

    def peak_wait(self, load: Floats) -> Floats:
        """p psi(p a), the fleet's wait at the peak p for each unit of b, and its two derivatives by a."""
        peak = self._structure.limits.peak
        height, slope, curvature = _psi(self.in_service, peak * load)
        return np.array([peak * height, peak**2 * slope, peak**3 * curvature])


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
