"""The surrogate's numbers: the cost about one candidate, which is linear but for one convex curve for each queue."""

from tbsmip.arrays import Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.features import LOT
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.mip.models.fleet_linearisation import FleetLinearisation
from tbsmip.solvers.mip.models.grids import Breakpoints
from tbsmip.solvers.mip.models.linear_function import Curve, LinearFunction, finite_wait_factor, station_moment
from tbsmip.wip.queueing import wait_factor


class Linearisation:
    """The cost and the waits about one candidate, the centre.

    In the symbols of `Structure`, with 0 marking a value at the centre:

        cost = linear_cost + the lots' own costs + the sum over the fleets of `size_cost` + weight curve(a)
               + the sum over the stations of weight_i station_curves[i](a_i)

    A station's wait psi(a) b becomes b0 psi(a) + psi0 (b - b0). The first term is a curve and the second is linear, and
    their sum has the true value and slope at the centre. `FleetLinearisation` says the same of a fleet.

    Args:
        structure: The problem's algebra.
        centre: The candidate at which the surrogate is exact.
        breakpoints: The number of ordinary breakpoints of each curve.
        refine: Whether each curve gets more breakpoints around the centre's load.

    Attributes:
        fleets: Each fleet's part.
        station_curves: The curved part of the wait at each station whose load depends on the choice.
        linear_cost: All the cost but the curves, the lots' own costs and the `size_cost`.
        typical_cost: The cost's order of magnitude, by which the objective is scaled.
    """

    def __init__(self, structure: Structure, centre: Ints, breakpoints: int, refine: bool) -> None:
        self._structure = structure
        self._breakpoints = Breakpoints(breakpoints, refine)
        self._features = structure.options_of(centre).features
        self._expansion = Expansion(structure, self._features)
        self.fleets = []
        for expansion, devices in zip(self._expansion.fleets, structure.fleet_sizes(centre).tolist(), strict=True):
            self.fleets.append(FleetLinearisation(expansion, self._features, devices, self._breakpoints))

        stations = structure.stations
        self._station_loads = stations.loads(self._features)
        self._station_moments = stations.moments(self._features)
        self._station_factors = finite_wait_factor(stations.machines, self._station_loads)
        self.station_curves = [self._station_curve(station) for station in range(len(stations.machines))]
        self.linear_cost = self._linear_cost()
        self.typical_cost = self._typical_cost()

    def value(self, candidate: Ints) -> float:
        """The surrogate's cost of any candidate."""
        structure = self._structure
        options = structure.options_of(candidate)
        features = options.features
        cost = self.linear_cost.at(features) + options.lot_cost.sum()
        for index, devices in enumerate(structure.fleet_sizes(candidate).tolist()):
            fleet = self.fleets[index]
            wait = fleet.curve(devices).at(fleet.load.at(features))
            cost += self.size_cost(index, devices) + fleet.fleet.weight * wait
        stations = structure.stations
        for curve, weight, load in zip(self.station_curves, stations.weight, stations.loads(features), strict=True):
            cost += weight * curve.at(load)
        return float(cost)

    def size_cost(self, fleet: int, devices: int) -> float:
        """What depends on a fleet's size alone: its vehicles, and the centre's mix cost at that size's slowdown."""
        terms = self._structure.fleets[fleet]
        return terms.device_cost * devices + terms.slowdown(devices) * self._expansion.fleets[fleet].mix

    def rest_of_station_wait(self, station: int) -> LinearFunction:
        """psi0 (b - b0)."""
        change = station_moment(self._structure.stations, station).shifted(-self._station_moments[station])
        return change * float(self._station_factors[station])

    def _linear_cost(self) -> LinearFunction:
        structure = self._structure
        cost = LinearFunction(structure.constant, structure.feature_cost)
        for fleet in self.fleets:
            _, change_of_mix = fleet.mean_per_trip(fleet.fleet.mix_cost)
            cost += change_of_mix + fleet.rest_of_wait * fleet.fleet.weight
        for station, weight in enumerate(structure.stations.weight.tolist()):
            cost += self.rest_of_station_wait(station) * weight
        return cost

    def _typical_cost(self) -> float:
        structure = self._structure
        mix = sum(fleet.mix for fleet in self._expansion.fleets)
        holding = structure.feature_cost[LOT] @ self._features[LOT]
        one_vehicle_each = sum(fleet.device_cost for fleet in structure.fleets)
        return abs(structure.constant + mix) + holding + one_vehicle_each

    def _station_curve(self, station: int) -> Curve:
        """b0 psi(machines, a), by the load a. It ends at the station's `max_utilization`."""
        stations = self._structure.stations
        machines = int(stations.machines[station])
        most_utilization = stations.most_load[station] / machines
        loads = self._breakpoints.loads(machines, most_utilization, self._station_loads[station] / machines)
        return Curve(loads, self._station_moments[station] * wait_factor(machines, loads))
