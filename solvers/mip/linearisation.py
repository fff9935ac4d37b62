"""The surrogate's numbers: the cost about one candidate, linear but for one convex curve a queue."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET, Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.mip.grids import breakpoint_loads, size_grid
from tbsmip.wip.queueing import is_stable, wait_factor

# An overloaded queue has no slope, so it is linearised at this utilisation.
_STAND_IN_UTILIZATION = 0.9
_MOST_FLEETS = 30


@dataclass(frozen=True)
class Curve:
    """The cost of a queue's waiting at each breakpoint of its load."""

    loads: Floats
    costs: Floats

    def __call__(self, load: float) -> float:
        return float(np.interp(load, self.loads, self.costs))


class Linearisation:
    """In the symbols of `Structure`, with 0 marking the centre and x = 1 / Q:

        cost = constant + per_batch @ Q + per_inverse @ x + fleet_curves[c](fleet_load @ x) + the station_curves

    The fleet's psi(a) b becomes r a psi(a) + psi0 (b - r a) with r = b0 / a0, and a station's becomes
    b0 psi(a) + psi0 (b - b0). Both have the true value and slope at the centre.
    """

    def __init__(self, structure: Structure, centre: Ints, breakpoints: int, refine: bool) -> None:
        self.structure = structure
        self._breakpoints, self._refine = breakpoints, refine
        sizes, self.devices = split(structure, centre)
        at = Expansion(structure, sizes, self.devices)
        stable_load = np.where(is_stable(at.servers, at.load), at.load, _STAND_IN_UTILIZATION * at.servers)
        per_moment = at.weight * wait_factor(at.servers, stable_load)
        self._utilization = at.load / at.servers
        self._ratio = at.moment[FLEET] / at.load[FLEET] if at.load[FLEET] > 0 else 0.0

        self.fleet_load: Floats = at.load_slope[:, FLEET]
        stations = slice(FLEET + 1, None)
        unchanged = per_moment[stations] @ (structure.setups.base_moment - at.moment[stations])
        self.constant = float(structure.constant + at.mix + unchanged)
        self.per_batch: Floats = structure.batch_cost + at.batch_moment @ per_moment
        self.per_inverse: Floats = (
            at.mix_slope + at.moment_slope @ per_moment - per_moment[FLEET] * self._ratio * self.fleet_load
        ) + structure.trip_cost * structure.trips
        fleets = size_grid(structure.fewest_devices, structure.most_devices, self.devices, _MOST_FLEETS)
        self.fleet_curves = {devices: self._fleet_curve(devices) for devices in fleets.tolist()}
        self.station_curves = [self._station_curve(at, queue) for queue in range(len(at.servers))[stations]]

    def value(self, candidate: Ints) -> float:
        """The surrogate's cost of any candidate."""
        (sizes, devices), setups = split(self.structure, candidate), self.structure.setups
        inverse = 1 / sizes
        station_loads = setups.base_load + inverse @ setups.load
        stations = sum(curve(load) for curve, load in zip(self.station_curves, station_loads, strict=True))
        fleet = self._fleet_curve(devices)(float(self.fleet_load @ inverse))
        return float(self.constant + self.per_batch @ sizes + self.per_inverse @ inverse + fleet + stations)

    def _fleet_curve(self, devices: int) -> Curve:
        structure = self.structure
        loads = self._loads(devices, structure.max_utilization, self._utilization[FLEET])
        waiting = structure.fleet_weight * self._ratio * loads * wait_factor(devices, loads)
        return Curve(loads, waiting + structure.device_cost * devices)

    def _station_curve(self, at: Expansion, queue: int) -> Curve:
        loads = self._loads(at.servers[queue], 1.0, self._utilization[queue])
        return Curve(loads, at.weight[queue] * at.moment[queue] * wait_factor(at.servers[queue], loads))

    def _loads(self, servers: int, cap: float, utilization: float) -> Floats:
        near = utilization if self._refine and utilization < 1 else None
        return breakpoint_loads(servers, cap, self._breakpoints, near)


def split(structure: Structure, candidate: Ints) -> tuple[Ints, int]:
    """A candidate's batch variables and its fleet."""
    return candidate[: len(structure.lower)], int(structure.problem.decode(candidate)[1].item())
