"""The surrogate's numbers: the cost about one candidate, linear but for one convex curve a queue."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET, Expansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS, LOT
from tbsmip.formulations.structure import Options, Structure
from tbsmip.network.limits import is_stable
from tbsmip.solvers.mip.models.grids import breakpoint_loads, size_grid
from tbsmip.wip.queueing import wait_factor

# An overloaded queue has no slope, so it is linearised at this utilisation.
_STAND_IN_UTILIZATION = 0.9
_MOST_FLEETS = 30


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
class Linear:
    """`constant` + the sum of `slopes` times the features, both as features by types."""

    constant: float
    slopes: Floats

    def __add__(self, other: "Linear") -> "Linear":
        return Linear(self.constant + other.constant, self.slopes + other.slopes)

    def __mul__(self, factor: float) -> "Linear":
        return Linear(self.constant * factor, self.slopes * factor)

    def at(self, features: Floats) -> float:
        return self.constant + float(np.sum(self.slopes * features))

    def by_option(self, options: Options) -> Floats:
        return np.einsum("jp,jp->p", self.slopes[:, options.part], options.features)


class Linearisation:
    """In the symbols of `Structure`, with 0 marking the centre:

        cost = linear_cost + the lots' own costs + fleet_curves[c](fleet_load) + the station_curves of their loads

    The fleet's psi(a) b becomes r a psi(a) + psi0 (b - r a) with r = b0 / a0, and a station's becomes
    b0 psi(a) + psi0 (b - b0). Both have the true value and slope at the centre. Under `max_wait`, the wait at the peak
    is likewise `linear_wait` + wait_curves[c](fleet_load).
    """

    def __init__(self, structure: Structure, centre: Ints, breakpoints: int, refine: bool) -> None:
        self.structure, self._breakpoints, self._refine = structure, breakpoints, refine
        options, self.devices = structure.choice(centre)
        self._at = at = Expansion(structure, options.features)
        self._ratio = at.moment[FLEET] / at.load[FLEET] if at.load[FLEET] > 0 else 0.0
        self.fleet_load = self._of_rates(at.load_slope)
        self._rest_of_moment = self._of_rates(at.moment_slope, structure.streams.burst) + self.fleet_load * -self._ratio

        mix = self._of_rates((structure.mix_cost - at.mix * structure.streams.trips) / at.trips)
        own = Linear(structure.constant + at.mix, structure.feature_cost)
        per_moment = structure.fleet_weight * float(_factor_near(self.devices, at.load[FLEET]))
        self.linear_cost = own + mix + self._rest_of_moment * per_moment + self._rest_of_stations()
        self.typical_cost = abs(own.constant) + own.slopes[LOT] @ at.centre[LOT] + structure.device_cost

        fewest = max(structure.fewest_devices, structure.limits.reserve + 1)
        fleets = size_grid(fewest, structure.most_devices, self.devices, _MOST_FLEETS).tolist()
        self.fleet_curves = {devices: self._fleet_curve(devices) for devices in fleets}
        self.station_curves = [self._station_curve(station) for station in range(len(structure.stations.machines))]
        has_limit = structure.limits.max_wait < np.inf
        self.wait_curves = {devices: self._wait_curve(devices) for devices in fleets if has_limit}

    def value(self, candidate: Ints) -> float:
        """The surrogate's cost of any candidate."""
        options, devices = self.structure.choice(candidate)
        features = options.features
        loads = [self.fleet_load.at(features), *self.structure.stations.loads(features)]
        curves = [self._fleet_curve(devices), *self.station_curves]
        waiting = sum(np.interp(load, curve.loads, curve.costs) for curve, load in zip(curves, loads, strict=True))
        return float(self.linear_cost.at(features) + options.lot_cost.sum() + waiting)

    @property
    def linear_wait(self) -> Linear:
        at, streams, limits = self._at, self.structure.streams, self.structure.limits
        in_service = max(self.devices - limits.reserve, 1)
        empty_and_lag = self._of_rates(at.empty_slope, streams.lag / in_service)
        approach = empty_and_lag.at(at.centre) / at.trips
        change = (empty_and_lag + self._of_rates(streams.trips) * -approach) * (1 / at.trips)
        per_moment = limits.peak * float(_factor_near(in_service, limits.peak * at.load[FLEET]))
        return Linear(change.constant + approach, change.slopes) + self._rest_of_moment * per_moment

    def _of_rates(self, by_stream: Floats, by_pairs: Floats | None = None) -> Linear:
        """by_stream @ x + by_pairs @ (n x - x)."""
        slopes = np.zeros_like(self._at.centre)
        types = slopes.shape[1]
        slopes[LOADS] = by_stream[:types]
        if by_pairs is not None and self.structure.has_lots:
            slopes[LOADS] -= by_pairs
            slopes[LOAD_PAIRS] = by_pairs
        return Linear(float(by_stream[types:].sum()), slopes)

    def _rest_of_stations(self) -> Linear:
        stations, at = self.structure.stations, self._at
        price = stations.weight * _factor_near(stations.machines, at.load[1:])
        slopes = stations.by_type(stations.moment * price[stations.station])
        return Linear(float(price @ (stations.base_moment - at.moment[1:])), slopes)

    def _fleet_curve(self, devices: int) -> Curve:
        structure = self.structure
        cap = float(structure.limits.most_load(devices)) / devices
        loads = self._loads(devices, cap, self._at.load[FLEET] / self.devices)
        waiting = structure.fleet_weight * self._ratio * loads * wait_factor(devices, loads)
        return Curve(loads, waiting + structure.device_cost * devices)

    def _wait_curve(self, devices: int) -> Curve:
        peak, reserve = self.structure.limits.peak, self.structure.limits.reserve
        loads = self._loads(devices - reserve, 1.0, peak * self._at.load[FLEET] / max(self.devices - reserve, 1))
        return Curve(loads / peak, self._ratio * loads * wait_factor(devices - reserve, loads))

    def _station_curve(self, station: int) -> Curve:
        stations, at = self.structure.stations, self._at
        machines = stations.machines[station]
        loads = self._loads(machines, 1.0, at.load[1 + station] / machines)
        return Curve(loads, stations.weight[station] * at.moment[1 + station] * wait_factor(machines, loads))

    def _loads(self, servers: int, cap: float, utilization: float) -> Floats:
        near = utilization if self._refine and utilization < 1 else None
        return breakpoint_loads(servers, cap, self._breakpoints, near)


def _factor_near(servers: Ints | int, load: Floats) -> Floats:
    return wait_factor(servers, np.where(is_stable(servers, load), load, _STAND_IN_UTILIZATION * servers))
