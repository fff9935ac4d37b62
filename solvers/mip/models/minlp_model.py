"""The true problem as a Pyomo MINLP, with no surrogate."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from tbsmip.arrays import Floats
from tbsmip.errors import InputError
from tbsmip.formulations.diagnosis import diagnose
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem
from tbsmip.formulations.structure import Structure, structure_of
from tbsmip.plant.plant import Plant
from tbsmip.solvers.mip.models.built_in_forms import one_hot_size
from tbsmip.solvers.mip.models.expressions import Term, dot, sum_of_products
from tbsmip.solvers.mip.models.grids import can_be_modelled, every_option
from tbsmip.solvers.mip.models.linearisation import LinearFunction
from tbsmip.solvers.mip.models.plan_variables import PlanVariables

# Each fleet size adds a binary and a step of Erlang's recursion, so this limits the size of the model.
_MOST_FLEET_SIZES = 2_000
# Beyond this many servers, the coefficients of Erlang's polynomial range too widely.
_MOST_SERVERS_AS_POLYNOMIAL = 6
# A sum over the options is scaled by its least value, unless its scaled value could then exceed this.
_MOST_SCALED_SUM = 100


def minlp(
    plant: Plant, problem: str | Objective | None = None, *, devices: int | None = None, common_batch: bool = False
) -> pyo.ConcreteModel:
    """The classic model under fcfs as a Pyomo model, for any global solver. Its objective is the true cost.

    Args:
        plant: The factory.
        problem: As in `solve`: a name or an `Objective`.
        devices: As in `solve`.
        common_batch: As in `solve`.

    Returns:
        The model. `batch[part]`, `pick[part, size]` and `devices` hold the plan, and `pick_lot[part, size, lot]` any
        lots that are chosen.

    Raises:
        InputError: If the plant lacks a cost, has another dispatch rule, can never keep up, or has too many options.
    """
    if problem is None:
        problem = default_problem(plant, devices)
    formulation = formulate(plant, problem, devices=devices, common_batch=common_batch)
    structure = structure_of(formulation, "minlp")
    if not can_be_modelled(structure):
        raise InputError(*diagnose(structure.problem))
    return _MinlpBuilder(structure).model


class _MinlpBuilder:
    """Writes the cost and the limits of a `Structure`, whose symbols are used below.

    Each intermediate quantity is a variable in `model.figure`, with its constraints in `model.definition`. All are
    scaled to be about 1, so that any unit of time will do.
    """

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._options = every_option(structure)
        self._types = len(structure.lower)
        self._first_options = np.searchsorted(self._options.part, np.arange(self._types))

        self.model = model = pyo.ConcreteModel("tbsmip")
        self._plan = PlanVariables(model, structure, self._options, one_hot_size)
        model.figure = pyo.VarList()
        model.definition = pyo.ConstraintList()
        self._fleet_sizes = _every_fleet_size(model)
        self._plan.add_fleet_choice(model, self._fleet_sizes)
        self._has_fleet = list(model.has_fleet.values())

        cost = structure.constant + structure.device_cost * model.devices
        cost += self._own_costs()
        cost += self._fleet_cost()
        cost += self._station_costs()
        model.cost = pyo.Objective(expr=cost)

    def _own_costs(self) -> Term:
        """What the chosen options cost whatever the other types choose."""
        by_option = LinearFunction(0.0, self._structure.feature_cost).by_option(self._options)
        cost = dot(by_option, self._plan.picks)
        if self._structure.lot_costs is None:
            return cost
        return cost + self._lot_costs()

    def _lot_costs(self) -> Term:
        """The lots' own costs. They are linear in the picks unless they depend on the fleet size."""
        with_most = self._options.lot_cost
        with_fewest = self._lot_cost_by_option(self._fleet_sizes[0])
        if np.array_equal(with_fewest, with_most):
            return dot(with_most, self._plan.picks)
        by_fleet = [self._over_options(self._lot_cost_by_option(devices)) for devices in self._fleet_sizes]
        return sum_of_products(self._has_fleet, by_fleet)

    def _lot_cost_by_option(self, devices: int) -> Floats:
        options = self._options
        with_fleet = self._structure.options(options.part, options.value, options.lot, (devices, devices))
        return with_fleet.lot_cost

    def _fleet_cost(self) -> Term:
        """The cost mix_cost @ x / T + fleet_weight psi(c, a) b. `StreamSums` has the formulas for T, a and b."""
        structure = self._structure
        streams = structure.streams
        trips = self._over_rates(streams.trips)

        # These four have an entry for each station at which trips start.
        pickups = [self._over_rates(column) for column in streams.pickups.T]
        loaded_times = [self._over_rates(column) for column in streams.loaded_time_from.T]
        empty_times = [self._mean_per_trip(column, trips) for column in streams.empty_time.T]
        empty_moments = [self._mean_per_trip(column, trips) for column in streams.empty_moment.T]

        empty_load = sum_of_products(pickups, empty_times)
        load = self._fleet_load(empty_load)
        empty_moment = sum_of_products(pickups, empty_moments)
        cross_moment = sum_of_products(loaded_times, empty_times)
        moment = self._fleet_moment(empty_moment, cross_moment)
        if structure.limits.max_wait < np.inf:
            self._limit_wait(trips, empty_load, load, moment)

        factor = self._wait_factor(self._fleet_sizes, load)
        waiting = structure.fleet_weight * factor * moment
        return self._mean_per_trip(structure.mix_cost, trips) + waiting

    def _fleet_load(self, empty_load: Term) -> Term:
        """The fleet's a, which is kept within what the chosen fleet may carry."""
        structure = self._structure
        most_loads = [structure.most_load(devices) for devices in self._fleet_sizes]
        loaded = self._over_rates(structure.streams.loaded_time)
        load = self._figure(loaded + empty_load, most=most_loads[-1])
        self._require(load <= dot(most_loads, self._has_fleet))
        return load

    def _fleet_moment(self, empty_moment: Term, cross_moment: Term) -> Term:
        """The fleet's b, given the parts of it that depend on the empty trips."""
        streams = self._structure.streams
        loaded_moment = self._over_rates(streams.loaded_moment)
        moment = loaded_moment + empty_moment + 2 * cross_moment
        moment += self._over_load_pairs(streams.burst)
        scale = self._fleet_sizes[0] ** 2 / self._fewest_trips()
        return self._figure(moment, scale=scale)

    def _limit_wait(self, trips: Term, empty_load: Term, load: Term, moment: Term) -> None:
        """Keep the wait at the peak, which is the time in the queue plus the vehicle's approach, within `max_wait`."""
        limits = self._structure.limits
        in_service = [devices - limits.reserve for devices in self._fleet_sizes]
        factor = self._wait_factor(in_service, limits.peak * load)
        queueing = factor * limits.peak * moment

        lag_with_one_vehicle = self._over_load_pairs(self._structure.streams.lag)
        per_vehicle = dot([1 / count for count in in_service], self._has_fleet)
        lag = lag_with_one_vehicle * per_vehicle
        approach = self._figure(most=limits.max_wait, scale=limits.max_wait)
        self._require(approach * trips >= empty_load + lag)

        wait = queueing + approach
        self.model.max_wait = pyo.Constraint(expr=wait / limits.max_wait <= 1)

    def _station_costs(self) -> Term:
        """The sum over the stations of weight_i psi(machines_i, a_i) b_i."""
        stations = self._structure.stations
        cost: Term = 0.0
        for station, machines in enumerate(stations.machines.tolist()):
            moment = self._station_moment(station)
            load = self._figure(self._plan.station_load(station), most=machines)
            factor = self._wait_factor([machines], load)
            weight = float(stations.weight[station])
            cost += weight * factor * moment
        return cost

    def _station_moment(self, station: int) -> Term:
        stations = self._structure.stations
        visits = stations.station == station
        slopes = np.zeros_like(self._structure.feature_cost)
        slopes[:, stations.part[visits]] = stations.moment[:, visits]
        moment = LinearFunction(float(stations.base_moment[station]), slopes)
        return self._over_options(moment.by_option(self._options), moment.constant)

    def _wait_factor(self, servers: Sequence[int], load: Term) -> Term:
        """A variable that is at least psi(c, a) = E / (2 (c - a) (c - a + a E)).

        E is Erlang's loss formula for c - 1 servers.

        Args:
            servers: The only value of c, or its value for each fleet size.
            load: The load, a.
        """
        most_servers = servers[-1]
        is_fixed = len(servers) == 1
        if is_fixed and most_servers <= _MOST_SERVERS_AS_POLYNOMIAL:
            return self._polynomial_wait_factor(most_servers, load)

        losses = self._erlang_losses(most_servers - 1, load)
        if is_fixed:
            loss = losses[-1]
            idle = most_servers - load
        else:
            loss_by_fleet = [losses[count - 1] for count in servers]
            loss = self._figure(sum_of_products(self._has_fleet, loss_by_fleet), most=1)
            chosen_servers = dot(servers, self._has_fleet)
            idle = self._figure(chosen_servers - load, most=most_servers)
        factor = self._figure()
        self._require(2 * factor * idle * (idle + load * loss) >= loss)
        return factor

    def _erlang_losses(self, most_servers: int, load: Term) -> list[Term]:
        """Erlang's loss formula for 0 to `most_servers` servers, by its recursion E(n) = a E(n-1) / (n + a E(n-1))."""
        losses: list[Term] = [1.0]
        for servers in range(1, most_servers + 1):
            previous = losses[-1]
            loss = self._figure(most=1)
            self._require(loss * (servers + load * previous) == load * previous)
            losses.append(loss)
        return losses

    def _polynomial_wait_factor(self, servers: int, load: Term) -> Term:
        """The same in one constraint, by the polynomial of docs/proof.md. SCIP bounds this form far more sharply."""
        degree = servers - 1
        polynomial: Term = 0
        for j in range(servers):
            coefficient = (j + 1) * math.perm(degree, j)
            polynomial += coefficient * load ** (degree - j)
        factor = self._figure()
        self._require(2 * factor * (servers - load) * polynomial >= load**degree)
        return factor

    def _over_rates(self, by_stream: Floats) -> Term:
        """The sum by_stream @ x."""
        options = self._options
        by_option = by_stream[options.part] * options.features[LOADS]
        return self._over_options(by_option, self._of_flows(by_stream))

    def _over_load_pairs(self, by_type: Floats) -> Term:
        """The sum by_type @ (n x - x), which is 0 in a plant without lots."""
        if not self._structure.has_lots:
            return 0.0
        options = self._options
        pairs = options.features[LOAD_PAIRS] - options.features[LOADS]
        return self._over_options(by_type[options.part] * pairs)

    def _mean_per_trip(self, by_stream: Floats, trips: Term) -> Term:
        """The mean by_stream @ x / T. It lies between the least and the greatest of the streams' own means."""
        own_means = by_stream / self._structure.streams.trips
        magnitude = np.abs(own_means).max()
        mean = self._figure(least=own_means.min(), most=own_means.max(), scale=magnitude)
        of_parts = self._plan.over_rates(by_stream[: self._types])
        summed = of_parts + self._of_flows(by_stream)
        scale = float(magnitude * self._fewest_trips()) or 1.0
        self._require(mean * trips / scale == summed / scale)
        return mean

    def _of_flows(self, by_stream: Floats) -> float:
        """The entry of the fixed flows, or 0 if there are none."""
        return float(by_stream[self._types :].sum())

    def _fewest_trips(self) -> float:
        """T when each type takes its option with the fewest loads."""
        streams = self._structure.streams
        loads = self._options.features[LOADS]
        fewest_loads = np.minimum.reduceat(loads, self._first_options)
        return float(streams.trips @ streams.rates(fewest_loads))

    def _over_options(self, by_option: Floats, constant: float = 0.0) -> Term:
        """The constant plus the values of the chosen options. It is a plain number if no choice changes it."""
        least_by_type = np.minimum.reduceat(by_option, self._first_options)
        most_by_type = np.maximum.reduceat(by_option, self._first_options)
        least = constant + least_by_type.sum()
        most = constant + most_by_type.sum()
        if least == most:
            return float(least)
        value = constant + dot(by_option, self._plan.picks)
        scale = max(least, most / _MOST_SCALED_SUM)
        return self._figure(value, least=least, most=most, scale=scale)

    def _figure(
        self, value: Term | None = None, *, least: float = 0, most: float | None = None, scale: float = 1
    ) -> Term:
        """Add a variable for an intermediate quantity, and return the quantity.

        Args:
            value: What the quantity equals, or None if the caller constrains it.
            least: Its lower bound.
            most: Its upper bound, if it has one.
            scale: Its usual size. The variable holds the quantity divided by this.
        """
        scale = float(scale) or 1.0
        variable = self.model.figure.add()
        variable.setlb(float(least) / scale)
        if most is not None:
            variable.setub(float(most) / scale)
        if value is not None:
            self._require(variable == value / scale)
        return scale * variable

    def _require(self, relation: RelationalExpression) -> None:
        self.model.definition.add(relation)


def _every_fleet_size(model: pyo.ConcreteModel) -> list[int]:
    fewest, most = model.devices.bounds
    sizes = list(range(fewest, most + 1))
    if len(sizes) > _MOST_FLEET_SIZES:
        raise InputError(f"the model would hold {len(sizes):,} fleet sizes; give the plant a budget")
    return sizes
