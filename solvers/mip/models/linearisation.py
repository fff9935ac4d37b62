"""The surrogate's numbers: the cost about one candidate, which is linear but for one convex curve for each queue."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET, Expansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS, LOT
from tbsmip.formulations.structure import Options, Structure
from tbsmip.network.limits import is_stable
from tbsmip.solvers.mip.models.grids import breakpoint_loads, size_grid, smallest_fleet
from tbsmip.wip.queueing import wait_factor

# An overloaded queue has no slope, so it is linearised at this utilisation.
_STAND_IN_UTILIZATION = 0.9
# Each fleet size needs a curve of its own, so a wider range is thinned to about this many.
_MOST_FLEET_SIZES = 30


@dataclass(frozen=True)
class Curve:
    """A convex, rising curve, by its breakpoints.

    Attributes:
        loads: A queue's loads, rising from 0 to the most that it may carry.
        costs: What its waiting costs at each.
    """

    loads: Floats
    costs: Floats


@dataclass(frozen=True)
class LinearFunction:
    """`constant` plus the sum of `slopes` times the features. Both have a row for each feature, and a column a type."""

    constant: float
    slopes: Floats

    def __add__(self, other: "LinearFunction") -> "LinearFunction":
        return LinearFunction(self.constant + other.constant, self.slopes + other.slopes)

    def __sub__(self, other: "LinearFunction") -> "LinearFunction":
        return LinearFunction(self.constant - other.constant, self.slopes - other.slopes)

    def __mul__(self, factor: float) -> "LinearFunction":
        return LinearFunction(self.constant * factor, self.slopes * factor)

    def at(self, features: Floats) -> float:
        """The function's value, for a column of features for each type."""
        return self.constant + float(np.sum(self.slopes * features))

    def by_option(self, options: Options) -> Floats:
        """What each option adds to the constant if it is chosen."""
        slopes = self.slopes[:, options.part]
        return np.einsum("jp,jp->p", slopes, options.features)


class Linearisation:
    """The cost and the limits about one candidate, the centre.

    In the symbols of `Structure`, with 0 marking a value at the centre:

        cost = linear_cost + the lots' own costs + fleet_curves[c](fleet_load) + the station_curves of their loads

    The fleet's psi(a) b becomes r a psi(a) + psi0 (b - r a), with r = b0 / a0. A station's becomes
    b0 psi(a) + psi0 (b - b0). In both, the first term is a curve and the second is linear, and their sum has the true
    value and slope at the centre. Under `max_wait`, the wait at the peak is likewise
    `linear_wait()` + wait_curves[c](fleet_load).

    Args:
        structure: The problem's algebra.
        centre: The candidate at which the surrogate is exact.
        breakpoints: The number of ordinary breakpoints of each curve.
        refine: Whether each curve gets more breakpoints around the centre's load.

    Attributes:
        devices: The centre's number of vehicles.
        fleet_load: The fleet's load, a.
        linear_cost: All the cost but the curves and the lots' own costs.
        typical_cost: The cost's order of magnitude, by which the objective is scaled.
        fleet_curves: For each fleet size in the model, the cost of its vehicles and of the waiting for them.
        station_curves: The cost of the waiting at each station whose load depends on the choice.
        wait_curves: For each fleet size, the wait at the peak. It is empty without `max_wait`.
    """

    def __init__(self, structure: Structure, centre: Ints, breakpoints: int, refine: bool) -> None:
        self._structure = structure
        self._breakpoints = breakpoints
        self._refine = refine
        options, self.devices = structure.choice(centre)
        self._expansion = Expansion(structure, options.features)
        self._expand_fleet()
        self.linear_cost = self._linear_cost()
        self.typical_cost = self._typical_cost()

        fleet_sizes = self._fleet_sizes()
        self.fleet_curves = {devices: self._fleet_curve(devices) for devices in fleet_sizes}
        stations = range(len(structure.stations.machines))
        self.station_curves = [self._station_curve(station) for station in stations]
        self.wait_curves: dict[int, Curve] = {}
        if structure.limits.max_wait < np.inf:
            self.wait_curves = {devices: self._wait_curve(devices) for devices in fleet_sizes}

    def value(self, candidate: Ints) -> float:
        """The surrogate's cost of any candidate."""
        options, devices = self._structure.choice(candidate)
        fleet_load = self.fleet_load.at(options.features)
        station_loads = self._structure.stations.loads(options.features)
        waiting = _cost_at(self._fleet_curve(devices), fleet_load)
        for curve, load in zip(self.station_curves, station_loads, strict=True):
            waiting += _cost_at(curve, load)
        linear = self.linear_cost.at(options.features)
        return float(linear + options.lot_cost.sum() + waiting)

    def linear_wait(self) -> LinearFunction:
        """The linear part of the wait at the peak: the approach, and the queueing that the `wait_curves` leave out.

        A load's approach is the empty trip to it, plus its lag behind the other loads of its lot.
        """
        expansion = self._expansion
        streams = self._structure.streams
        in_service = self._in_service_at_centre()

        # The mean approach is a sum over all trips divided by T, so its slope follows the quotient rule.
        all_approaches = self._over_rates(expansion.empty_slope, streams.lag / in_service)
        at_centre = all_approaches.at(expansion.centre) / expansion.trips
        trips = self._over_rates(streams.trips)
        change = (all_approaches - trips * at_centre) * (1 / expansion.trips)
        approach = LinearFunction(change.constant + at_centre, change.slopes)

        peak = self._structure.limits.peak
        factor = float(_finite_wait_factor(in_service, peak * self._centre_load))
        return approach + self._rest_of_moment * (peak * factor)

    def _expand_fleet(self) -> None:
        """Work out the fleet's a0 and r, and a and b - r a as linear functions."""
        expansion = self._expansion
        load = expansion.load[FLEET]
        self._centre_load = load
        self._moment_per_load = expansion.moment[FLEET] / load if load > 0 else 0.0
        self.fleet_load = self._over_rates(expansion.load_slope)
        moment = self._over_rates(expansion.moment_slope, self._structure.streams.burst)
        self._rest_of_moment = moment - self.fleet_load * self._moment_per_load

    def _linear_cost(self) -> LinearFunction:
        structure = self._structure
        expansion = self._expansion
        own_costs = LinearFunction(structure.constant + expansion.mix, structure.feature_cost)
        change_of_mix = self._over_rates(expansion.mix_slope)
        factor = float(_finite_wait_factor(self.devices, self._centre_load))
        rest_of_fleet = self._rest_of_moment * (structure.fleet_weight * factor)
        return own_costs + change_of_mix + rest_of_fleet + self._rest_of_stations()

    def _rest_of_stations(self) -> LinearFunction:
        """The sum over the stations of weight psi0 (b - b0)."""
        stations = self._structure.stations
        centre_loads = self._expansion.load[FLEET + 1 :]
        centre_moments = self._expansion.moment[FLEET + 1 :]
        price = stations.weight * _finite_wait_factor(stations.machines, centre_loads)
        constant = price @ (stations.base_moment - centre_moments)
        slopes = stations.by_type(stations.moment * price[stations.station])
        return LinearFunction(float(constant), slopes)

    def _typical_cost(self) -> float:
        structure = self._structure
        fixed = abs(structure.constant + self._expansion.mix)
        holding = structure.feature_cost[LOT] @ self._expansion.centre[LOT]
        return fixed + holding + structure.device_cost

    def _over_rates(self, by_stream: Floats, by_pairs: Floats | None = None) -> LinearFunction:
        """The function by_stream @ x + by_pairs @ (n x - x). The fixed flows' entry of x is 1, and gives a constant."""
        slopes = np.zeros_like(self._expansion.centre)
        types = slopes.shape[1]
        slopes[LOADS] = by_stream[:types]
        if by_pairs is not None and self._structure.has_lots:
            slopes[LOADS] -= by_pairs
            slopes[LOAD_PAIRS] = by_pairs
        of_flows = float(by_stream[types:].sum())
        return LinearFunction(of_flows, slopes)

    def _fleet_sizes(self) -> list[int]:
        fewest = smallest_fleet(self._structure)
        most = self._structure.most_devices
        return size_grid(fewest, most, self.devices, _MOST_FLEET_SIZES).tolist()

    def _in_service_at_centre(self) -> int:
        return max(self.devices - self._structure.limits.reserve, 1)

    def _fleet_curve(self, devices: int) -> Curve:
        """The cost fleet_weight r a psi(c, a) + device_cost c, by the load a."""
        structure = self._structure
        cap = float(structure.limits.most_load(devices)) / devices
        centre_utilization = self._centre_load / self.devices
        loads = self._breakpoint_loads(devices, cap, centre_utilization)
        cost_per_load = structure.fleet_weight * self._moment_per_load
        waiting = cost_per_load * loads * wait_factor(devices, loads)
        return Curve(loads, waiting + structure.device_cost * devices)

    def _wait_curve(self, devices: int) -> Curve:
        """The wait r p a psi(c', p a) at the peak p with c' vehicles in service, by the average load a."""
        limits = self._structure.limits
        in_service = devices - limits.reserve
        centre_utilization = limits.peak * self._centre_load / self._in_service_at_centre()
        peak_loads = self._breakpoint_loads(in_service, 1.0, centre_utilization)
        waits = self._moment_per_load * peak_loads * wait_factor(in_service, peak_loads)
        return Curve(peak_loads / limits.peak, waits)

    def _station_curve(self, station: int) -> Curve:
        """The cost weight b0 psi(machines, a), by the load a."""
        stations = self._structure.stations
        machines = stations.machines[station]
        queue = FLEET + 1 + station
        centre_utilization = self._expansion.load[queue] / machines
        loads = self._breakpoint_loads(machines, 1.0, centre_utilization)
        weighted_moment = stations.weight[station] * self._expansion.moment[queue]
        return Curve(loads, weighted_moment * wait_factor(machines, loads))

    def _breakpoint_loads(self, servers: int, cap: float, centre_utilization: float) -> Floats:
        is_refined = self._refine and centre_utilization < 1
        near = centre_utilization if is_refined else None
        return breakpoint_loads(servers, cap, self._breakpoints, near)


def _cost_at(curve: Curve, load: float) -> float:
    return float(np.interp(load, curve.loads, curve.costs))


def _finite_wait_factor(servers: Ints | int, load: Floats) -> Floats:
    """psi(servers, load), but with the stand-in utilisation for a queue that is overloaded."""
    stand_in = _STAND_IN_UTILIZATION * servers
    stable_load = np.where(is_stable(servers, load), load, stand_in)
    return wait_factor(servers, stable_load)
