"""The fleet and the stations as one list of queues, each of which costs Psi(a) b."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.structure import Structure
from tbsmip.wip.queueing import wait_factor_and_slope

_LEAST_IDLE = 1e-10


class Queues:
    """The fleet, of `devices` vehicles, is first. No feasible load is above its `limit`; waits end at its `pole`."""

    def __init__(self, structure: Structure, devices: int) -> None:
        self._structure, self._devices = structure, devices
        limits, machines = structure.limits, structure.stations.machines
        self.limit: Floats = np.append(structure.most_load(devices), machines)
        self.in_service = devices - limits.reserve
        self.has_wait_limit = limits.max_wait < np.inf
        fleet_pole = min(devices, self.in_service / limits.peak) if self.has_wait_limit else devices
        self.pole: Floats = np.append(fleet_pole, machines) * (1 - _LEAST_IDLE)
        # Elsewhere the cost of waiting alone keeps the load within its limit.
        self.is_capped = (self.limit < self.pole) | (np.append(structure.fleet_weight, structure.stations.weight) == 0)

    def cost(self, loads: Floats) -> Floats:
        """Each queue's weight times psi, and its two derivatives. The last axis of `loads` is by queue."""
        structure, stations = self._structure, self._structure.stations
        fleet = _psi(self._devices, loads[..., FLEET])[..., None] * structure.fleet_weight
        if not len(stations.machines):
            return fleet
        return np.concatenate([fleet, _psi(stations.machines, loads[..., 1:]) * stations.weight], axis=-1)

    def peak_wait(self, load: Floats) -> Floats:
        """The fleet's wait at the peak for each unit of its normal b, and its two derivatives by the normal a."""
        peak = self._structure.limits.peak
        height, slope, bend = _psi(self.in_service, peak * load)
        return np.array([peak * height, peak**2 * slope, peak**3 * bend])


def _psi(servers: Ints | int, load: Floats) -> Floats:
    load = load[()]  # One load becomes a scalar, whose arithmetic is ten times as quick.
    height, slope = wait_factor_and_slope(servers, load)
    idle, others = servers - load, (servers - 1) / load
    # From slope / height = others + 2 / idle - 2 load height - 1. It only steers, so its rounding is harmless.
    bend = slope * (others + 2 / idle - 4 * load * height - 1) + height * (2 / idle**2 - others / load - 2 * height)
    return np.array([height, slope, np.maximum(bend, 0)])
