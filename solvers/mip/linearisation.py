"""The surrogate's numbers: the cost about one candidate, linear but for one convex curve a queue."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.mip.grids import breakpoint_loads, size_grid
from tbsmip.wip.queueing import is_stable, wait_factor

# An overloaded queue has no slope, so it is linearised at this utilisation.
_STAND_IN_UTILIZATION = 0.9
_MOST_FLEETS = 24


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
        inverse = 1 / sizes
        trips, mix = structure.trips @ inverse, structure.mix_cost @ inverse
        self.constant = structure.constant + mix / trips
        self.per_batch = structure.batch_cost
        self.per_inverse = (structure.mix_cost - mix / trips * structure.trips) / trips
        self.fleet_load, fleet_moment = _fleet_gradients(structure, inverse)
        load = float(self.fleet_load @ inverse)
        self._utilization = load / self.devices
        self._ratio = fleet_moment @ inverse / load if load > 0 else 0.0
        slope = structure.fleet_weight * _finite_wait_factor(self.devices, load)
        self.per_inverse = self.per_inverse + slope * (fleet_moment - self._ratio * self.fleet_load)
        fleets = size_grid(structure.fewest_devices, structure.most_devices, self.devices, _MOST_FLEETS)
        self.fleet_curves = {devices: self._fleet_curve(devices) for devices in fleets.tolist()}
        self.station_curves = self._add_stations(sizes, inverse)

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
        loads = self._loads(devices, structure.max_utilization, self._utilization)
        waiting = structure.fleet_weight * self._ratio * loads * wait_factor(devices, loads)
        return Curve(loads, waiting + structure.device_cost * devices)

    def _add_stations(self, sizes: Ints, inverse: Floats) -> list[Curve]:
        setups = self.structure.setups
        load = setups.base_load + inverse @ setups.load
        moment = setups.base_moment + inverse @ setups.moment + sizes @ setups.batch_moment
        slope = setups.weight * _finite_wait_factor(setups.machines, load)
        self.constant += slope @ (setups.base_moment - moment)
        self.per_batch = self.per_batch + setups.batch_moment @ slope
        self.per_inverse = self.per_inverse + setups.moment @ slope
        curves = []
        for machines, busy, weight in zip(setups.machines, load / setups.machines, setups.weight * moment, strict=True):
            loads = self._loads(machines, 1.0, busy)
            curves.append(Curve(loads, weight * wait_factor(machines, loads)))
        return curves

    def _loads(self, servers: int, cap: float, utilization: float) -> Floats:
        near = utilization if self._refine and utilization < 1 else None
        return breakpoint_loads(servers, cap, self._breakpoints, near)


def split(structure: Structure, candidate: Ints) -> tuple[Ints, int]:
    """A candidate's batch variables and its fleet."""
    return candidate[: len(structure.lower)], int(structure.problem.decode(candidate)[1].item())


def _finite_wait_factor(servers: Ints | int, load: Floats | float) -> Floats:
    return wait_factor(servers, np.where(is_stable(servers, load), load, _STAND_IN_UTILIZATION * servers))


def _fleet_gradients(structure: Structure, inverse: Floats) -> tuple[Floats, Floats]:
    """Of a and b. Both are homogeneous of degree one in x, so their tangents have no constant."""
    trips = structure.trips @ inverse

    def of_product(left: Floats, right: Floats) -> Floats:
        left_sum, right_sum = inverse @ left, inverse @ right
        return (left @ right_sum + right @ left_sum - left_sum @ right_sum / trips * structure.trips) / trips

    load = structure.loaded_time + of_product(structure.pickups, structure.empty_time)
    cross = of_product(structure.loaded_time_from, structure.empty_time)
    return load, structure.loaded_moment + of_product(structure.pickups, structure.empty_moment) + 2 * cross
