"""The true problem as a Pyomo MINLP, with no surrogate."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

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
from tbsmip.solvers.mip.models.expressions import dot, total
from tbsmip.solvers.mip.models.grids import every_option
from tbsmip.solvers.mip.models.plan_variables import Choices

_MOST_FLEETS = 2_000
# Beyond this many servers, the coefficients of Erlang's polynomial range too widely.
_MOST_AS_POLYNOMIAL = 6


def minlp(
    plant: Plant, problem: str | Objective | None = None, *, devices: int | None = None, common_batch: bool = False
) -> Any:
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
    problem = default_problem(plant, devices) if problem is None else problem
    structure = structure_of(formulate(plant, problem, devices=devices, common_batch=common_batch), "minlp")
    if structure.constant == np.inf or structure.most_devices <= structure.limits.reserve:
        raise InputError(*diagnose(structure.problem))
    return _Minlp(structure).model


class _Minlp:
    """In the symbols of `Structure`. Every variable is scaled to be about 1, so that any unit of time will do."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self._options = structure, every_option(structure)
        self.model = model = pyo.ConcreteModel("tbsmip")
        self._choices = Choices(model, structure, self._options, one_hot_size)
        self._starts = np.searchsorted(self._options.part, np.arange(len(structure.lower)))
        model.figure, model.definition = pyo.VarList(), pyo.ConstraintList()

        self._fleets = list(range(model.devices.lb, model.devices.ub + 1))
        if len(self._fleets) > _MOST_FLEETS:
            raise InputError(f"the model would hold {len(self._fleets):,} fleet sizes; give the plant a budget")
        model.has_fleet = pyo.Var(self._fleets, domain=pyo.Binary)
        self._has_fleet = list(model.has_fleet.values())
        model.one_fleet = pyo.Constraint(expr=total(self._has_fleet) == 1)
        model.fleet_picked = pyo.Constraint(expr=dot(self._fleets, self._has_fleet) == model.devices)

        own = structure.constant + structure.device_cost * model.devices + self._own_costs()
        model.cost = pyo.Objective(expr=own + self._fleet_cost() + self._station_costs())

    def _own_costs(self) -> Any:
        structure, options, picks = self._structure, self._options, self._choices.picks
        cost = dot(np.einsum("jp,jp->p", structure.feature_cost[:, options.part], options.features), picks)
        if structure.lot_costs is None:
            return cost

        def lot_cost(devices: int) -> Floats:
            return structure.options(options.part, options.value, options.lot, (devices, devices)).lot_cost

        if np.array_equal(lot_cost(self._fleets[0]), options.lot_cost):
            return cost + dot(options.lot_cost, picks)
        has_fleet = self.model.has_fleet
        return cost + sum(has_fleet[devices] * self._over_options(lot_cost(devices)) for devices in self._fleets)

    def _fleet_cost(self) -> Any:
        structure, model = self._structure, self.model
        streams, limits = structure.streams, structure.limits
        trips = self._rate(streams.trips)
        pickups, loaded = ([*map(self._rate, matrix.T)] for matrix in (streams.pickups, streams.loaded_time_from))
        empty, squares = (
            [self._mean(column, trips) for column in matrix.T] for matrix in (streams.empty_time, streams.empty_moment)
        )
        empty_load, usual_trips = _products(pickups, empty), self._usual(streams.trips)
        load = self._figure(self._rate(streams.loaded_time) + empty_load, 0, structure.most_load(self._fleets[-1]), 1)
        model.definition.add(load <= dot([structure.most_load(c) for c in self._fleets], self._has_fleet))
        moment = self._rate(streams.loaded_moment) + _products(pickups, squares) + 2 * _products(loaded, empty)
        moment = self._figure(moment + self._pairs(streams.burst), 0, None, self._fleets[0] ** 2 / usual_trips)

        if limits.max_wait < np.inf:
            in_service = [devices - limits.reserve for devices in self._fleets]
            queueing = self._wait_factor(in_service, self._has_fleet, limits.peak * load) * limits.peak * moment
            lag = self._pairs(streams.lag) * dot([1 / count for count in in_service], self._has_fleet)
            approach = self._figure(None, 0, limits.max_wait, limits.max_wait)
            model.definition.add(approach * trips >= empty_load + lag)
            model.max_wait = pyo.Constraint(expr=(queueing + approach) / limits.max_wait <= 1)
        waiting = structure.fleet_weight * self._wait_factor(self._fleets, self._has_fleet, load) * moment
        return self._mean(structure.mix_cost, trips) + waiting

    def _station_costs(self) -> Any:
        stations, options, cost = self._structure.stations, self._options, 0.0
        for station, machines in enumerate(stations.machines.tolist()):
            slopes, visits = np.zeros_like(self._structure.feature_cost), stations.station == station
            slopes[:, stations.part[visits]] = stations.moment[:, visits]
            by_option = np.einsum("jp,jp->p", slopes[:, options.part], options.features)
            moment = self._over_options(by_option, float(stations.base_moment[station]))
            load = self._figure(self._choices.station_load(station), 0, machines, 1)
            cost += float(stations.weight[station]) * self._wait_factor([machines], [1], load) * moment
        return cost

    def _wait_factor(self, servers: Sequence[int], in_use: Sequence[Any], load: Any) -> Any:
        """At least psi = E / (2 (c - a) (c - a + a E)), where E is Erlang's loss formula for c - 1 servers."""
        if len(servers) == 1 and servers[0] <= _MOST_AS_POLYNOMIAL:
            return self._polynomial_wait_factor(servers[0], load)
        losses: list[Any] = [1.0]
        for count in range(1, servers[-1]):
            losses.append(self._figure(None, 0, 1, 1))
            self.model.definition.add(losses[-1] * (count + load * losses[-2]) == load * losses[-2])
        loss, idle = losses[-1], servers[0] - load
        if len(servers) > 1:
            loss = self._figure(_products(in_use, [losses[count - 1] for count in servers]), 0, 1, 1)
            idle = self._figure(dot(servers, in_use) - load, 0, servers[-1], 1)
        factor = self._figure(None, 0, None, 1)
        self.model.definition.add(2 * factor * idle * (idle + load * loss) >= loss)
        return factor

    def _polynomial_wait_factor(self, servers: int, load: Any) -> Any:
        """The same in one constraint, as in the proof's step 1. SCIP bounds this form far more sharply."""
        factor, rest = self._figure(None, 0, None, 1), servers - 1
        erlang = sum((j + 1) * math.perm(rest, j) * load ** (rest - j) for j in range(servers))
        self.model.definition.add(2 * factor * (servers - load) * erlang >= load**rest)
        return factor

    def _rate(self, by_stream: Floats) -> Any:
        """by_stream @ x."""
        part, types = self._options.part, len(self._starts)
        return self._over_options(by_stream[part] * self._options.features[LOADS], float(by_stream[types:].sum()))

    def _pairs(self, by_type: Floats) -> Any:
        """by_type @ (n x - x)."""
        if not self._structure.has_lots:
            return 0.0
        features = self._options.features
        return self._over_options(by_type[self._options.part] * (features[LOAD_PAIRS] - features[LOADS]))

    def _mean(self, by_stream: Floats, trips: Any) -> Any:
        """by_stream @ x / T, which lies between the streams' own."""
        own = by_stream / self._structure.streams.trips
        mean = self._figure(None, own.min(), own.max(), np.abs(own).max())
        scale = float(np.abs(own).max() * self._usual(self._structure.streams.trips)) or 1.0
        types = len(self._starts)
        summed = self._choices.over_rates(by_stream[:types]) + float(by_stream[types:].sum())
        self.model.definition.add(mean * trips / scale == summed / scale)
        return mean

    def _usual(self, by_stream: Floats) -> float:
        """by_stream @ x at the least x."""
        least = np.minimum.reduceat(self._options.features[LOADS], self._starts)
        return float(by_stream @ self._structure.streams.rates(least))

    def _over_options(self, by_option: Floats, constant: float = 0.0) -> Any:
        least, most = (
            constant + extreme.reduceat(by_option, self._starts).sum() for extreme in (np.minimum, np.maximum)
        )
        if least == most:
            return float(least)
        return self._figure(constant + dot(by_option, self._choices.picks), least, most, max(least, most / 100))

    def _figure(self, value: Any, least: float, most: float | None, scale: float) -> Any:
        """A new variable within these bounds, which equals `value` unless that is None."""
        scale, variable = float(scale) or 1.0, self.model.figure.add()
        variable.bounds = float(least) / scale, None if most is None else float(most) / scale
        if value is not None:
            self.model.definition.add(variable == value / scale)
        return scale * variable


def _products(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum(one * other for one, other in zip(left, right, strict=True))
