"""The Pyomo model: variables that stay, and a block named `surrogate` that each round replaces."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.expressions import dot, total
from tbsmip.solvers.mip.models.form import Form, functions_of
from tbsmip.solvers.mip.models.linearisation import Curve, Linearisation
from tbsmip.solvers.mip.models.plan_variables import Choices
from tbsmip.solvers.search import Candidate


class MipModel:
    """`pyomo` is the model, in which each type takes one of its `options`."""

    def __init__(self, structure: Structure, options: Options, form: Form) -> None:
        self._structure = structure
        self._delay, encoding = functions_of(form)
        self.pyomo = pyo.ConcreteModel("tbsmip")
        self.choices = Choices(self.pyomo, structure, options, encoding)
        self._kept: list[tuple[Any, float | None]] = []

    def minimise_cost(self, about: Linearisation, excluded: Iterable[Candidate] = ()) -> None:
        block, structure, choices = self._new_block(), self._structure, self.choices
        options, fleets = choices.options, list(about.fleet_curves)
        if structure.has_lots and structure.problem.chooses_fleet:  # A lot's cost may depend on the fleet.
            options = structure.options(options.part, options.value, options.lot, (about.devices, about.devices))
        cost = about.linear_cost.constant + dot(about.linear_cost.by_option(options) + options.lot_cost, choices.picks)

        block.has_fleet = pyo.Var(fleets, domain=pyo.Binary)
        block.one_fleet = pyo.Constraint(expr=total(block.has_fleet.values()) == 1)
        block.fleet_picked = pyo.Constraint(expr=dot(fleets, block.has_fleet.values()) == self.pyomo.devices)
        block.fleet = pyo.Block()
        cost += self._add_by_fleet(block.fleet, about, about.fleet_curves)
        if about.wait_curves:
            block.peak, linear = pyo.Block(), about.linear_wait
            wait = linear.constant + dot(linear.by_option(options), choices.picks)
            wait += self._add_by_fleet(block.peak, about, about.wait_curves)
            block.max_wait = pyo.Constraint(expr=wait / structure.limits.max_wait <= 1)

        block.station = pyo.Block(range(len(about.station_curves)))
        for station, curve in enumerate(about.station_curves):
            carried, waiting = self._delay(block.station[station], curve, 1)
            block.station[station].carries_load = pyo.Constraint(expr=carried >= choices.station_load(station))
            cost += waiting
        self._exclude(block, excluded)
        block.cost = pyo.Expression(expr=cost)
        block.objective = pyo.Objective(expr=block.cost / _cost_unit(about.typical_cost))

    def minimise_overload(self, about: Linearisation) -> None:
        """For a start that is far from feasible: relieve the busiest queue."""
        block, limits = self._new_block(), self._structure.limits
        block.overload = pyo.Var()
        block.limits = pyo.ConstraintList()
        allowed = float(limits.most_load(limits.reserve + 1)) * (self.pyomo.devices - limits.reserve)
        block.limits.add(self._fleet_load(about) <= allowed + about.devices * block.overload)
        for station, machines in enumerate(self._structure.stations.machines.tolist()):
            block.limits.add(self.choices.station_load(station) <= machines * (1 + block.overload))
        block.objective = pyo.Objective(expr=block.overload)

    @contextlib.contextmanager
    def relaxed(self) -> Iterator[None]:
        """Within this, the model is its LP relaxation."""
        variables = self.pyomo.component_data_objects(pyo.Var)
        integers = [(variable, variable.domain, variable.bounds) for variable in variables if variable.is_integer()]
        for variable, _, bounds in integers:
            variable.domain, variable.bounds = pyo.Reals, bounds
        try:
            yield
        finally:
            for variable, domain, _ in integers:
                variable.domain = domain

    def keep_values(self) -> None:
        """Remember the solution, with any variables that a user has added."""
        self._kept = [(variable, variable.value) for variable in self.pyomo.component_data_objects(pyo.Var)]

    def restore_values(self) -> None:
        while self._kept:
            variable, value = self._kept.pop()
            variable.set_value(value, skip_validation=True)

    def _new_block(self) -> Any:
        self.pyomo.del_component("surrogate")
        self.pyomo.surrogate = pyo.Block()
        return self.pyomo.surrogate

    def _add_by_fleet(self, block: Any, about: Linearisation, curves: Mapping[int, Curve]) -> Any:
        """The height of the chosen fleet's curve at the fleet's load."""
        has_fleet = self.pyomo.surrogate.has_fleet
        block.size = pyo.Block(list(curves))
        added = [self._delay(block.size[devices], curve, has_fleet[devices]) for devices, curve in curves.items()]
        block.carries_load = pyo.Constraint(expr=sum(load for load, _ in added) >= self._fleet_load(about))
        return sum(height for _, height in added)

    def _fleet_load(self, about: Linearisation) -> Any:
        return about.fleet_load.constant + self.choices.over_rates(about.fleet_load.slopes[LOADS])

    def _exclude(self, block: Any, candidates: Iterable[Candidate]) -> None:
        block.excluded = pyo.ConstraintList()
        for candidate in map(np.array, candidates):
            picks, devices = self.choices.picks_of(candidate), self._structure.problem.plan(candidate).devices
            if picks is not None and devices in block.has_fleet:
                block.excluded.add(total([*picks, block.has_fleet[devices]]) <= len(picks))


def _cost_unit(typical: float) -> float:
    """1 for everyday costs; else the power of 1,000 that brings them to where a solver's tolerances suit."""
    return 1.0 if typical == 0 or 1 <= typical < 1e6 else 1e3 ** math.floor(math.log10(typical) / 3)
