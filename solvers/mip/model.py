"""The Pyomo model: variables that stay, and a block named `surrogate` that each round replaces."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.mip.linearisation import Curve, Linearisation, split
from tbsmip.solvers.search import Candidate


class MipModel:
    """`sizes` holds the choices of each batch variable. `pyomo` is the model."""

    def __init__(self, structure: Structure, sizes: Sequence[Ints]) -> None:
        self._structure = structure
        problem = structure.problem
        names = ["common"] if problem.common_batch else [part.name for part in problem.plant.parts]
        choices = {name: each.tolist() for name, each in zip(names, sizes, strict=True)}
        self.pyomo = model = pyo.ConcreteModel("tbsmip")
        model.pick = pyo.Var([(name, size) for name in names for size in choices[name]], domain=pyo.Binary)
        model.batch = pyo.Var(names, domain=pyo.Integers, bounds=lambda _, k: (choices[k][0], choices[k][-1]))
        model.devices = pyo.Var(domain=pyo.Integers, bounds=(structure.fewest_devices, structure.most_devices))
        picks = {name: [model.pick[name, size] for size in choices[name]] for name in names}
        model.one_size = pyo.Constraint(names, rule=lambda _, k: LinearExpression(picks[k]) == 1)
        model.size_picked = pyo.Constraint(names, rule=lambda _, k: _dot(choices[k], picks[k]) == model.batch[k])
        self._names = names
        self._kept: list[tuple[Any, float | None]] = []
        self._picks = list(model.pick.values())
        self._variable = np.repeat(np.arange(len(names)), [len(each) for each in sizes])
        self._size = np.concatenate(sizes)

    def minimise_cost(self, about: Linearisation, excluded: Iterable[Candidate] = ()) -> None:
        block, setups = self._new_block(), self._structure.setups
        linear = about.per_batch[self._variable] * self._size + self._over_sizes(about.per_inverse)
        cost = about.constant + _dot(linear, self._picks) + self._add_fleet(block, about)
        block.station = pyo.Block(range(len(about.station_curves)))
        for index, curve in enumerate(about.station_curves):
            carried, waiting = _add_curve(block.station[index], curve, 1)
            load = setups.base_load[index] + self._load(setups.load[:, index])
            block.station[index].carries_load = pyo.Constraint(expr=carried >= load)
            cost += waiting
        block.excluded = pyo.ConstraintList()
        for candidate in excluded:
            self._exclude(block, candidate)
        block.cost = pyo.Expression(expr=cost)
        block.objective = pyo.Objective(expr=block.cost / _cost_unit(about))

    def minimise_overload(self, about: Linearisation) -> None:
        """For a start that is far from feasible: relieve the busiest queue."""
        block, structure, setups = self._new_block(), self._structure, self._structure.setups
        block.overload = pyo.Var()
        block.limits = pyo.ConstraintList()
        allowed = structure.max_utilization * self.pyomo.devices
        block.limits.add(self._load(about.fleet_load) <= allowed + about.devices * block.overload)
        for index, machines in enumerate(setups.machines.tolist()):
            load = setups.base_load[index] + self._load(setups.load[:, index])
            block.limits.add(load <= machines * (1 + block.overload))
        block.objective = pyo.Objective(expr=block.overload)

    def chosen(self) -> Ints:
        """The candidate that the variables hold."""
        sizes = np.array([round(self.pyomo.batch[name].value) for name in self._names])
        return self._structure.candidates(sizes, round(self.pyomo.devices.value))[0]

    def keep_values(self) -> None:
        """Remember the solution, with any variables that a user has added."""
        self._kept = [(each, each.value) for each in self.pyomo.component_data_objects(pyo.Var)]

    def restore_values(self) -> None:
        while self._kept:
            variable, value = self._kept.pop()
            variable.set_value(value, skip_validation=True)

    def _new_block(self) -> Any:
        self.pyomo.del_component("surrogate")
        self.pyomo.surrogate = pyo.Block()
        return self.pyomo.surrogate

    def _add_fleet(self, block: Any, about: Linearisation) -> Any:
        fleets = list(about.fleet_curves)
        block.has_fleet = pyo.Var(fleets, domain=pyo.Binary)
        block.one_fleet = pyo.Constraint(expr=sum(block.has_fleet.values()) == 1)
        block.fleet_picked = pyo.Constraint(expr=_dot(fleets, block.has_fleet.values()) == self.pyomo.devices)
        block.fleet = pyo.Block(fleets)
        curves = [_add_curve(block.fleet[size], about.fleet_curves[size], block.has_fleet[size]) for size in fleets]
        block.carries_load = pyo.Constraint(expr=sum(load for load, _ in curves) >= self._load(about.fleet_load))
        return sum(cost for _, cost in curves)

    def _exclude(self, block: Any, candidate: Candidate) -> None:
        sizes, devices = split(self._structure, np.array(candidate))
        picks = [self._picks[index] for index in np.flatnonzero(self._size == sizes[self._variable])]
        if len(picks) == len(sizes) and devices in block.has_fleet:
            block.excluded.add(LinearExpression([*picks, block.has_fleet[devices]]) <= len(picks))

    def _load(self, per_inverse: Floats) -> Any:
        return _dot(self._over_sizes(per_inverse), self._picks)

    def _over_sizes(self, per_inverse: Floats) -> Floats:
        return per_inverse[self._variable] / self._size


def _add_curve(block: Any, curve: Curve, in_use: Any) -> tuple[Any, Any]:
    """A mix of breakpoints, with its load and cost. The curve is convex, so this needs no binaries or SOS2."""
    block.weight = pyo.Var(range(len(curve.loads)), domain=pyo.NonNegativeReals)
    weights = list(block.weight.values())
    block.mix = pyo.Constraint(expr=LinearExpression(weights) == in_use)
    return _dot(curve.loads, weights), _dot(curve.costs, weights)


def _dot(coefficients: Floats | Sequence[int], variables: Iterable[Any]) -> Any:
    terms = zip(np.asarray(coefficients).tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def _cost_unit(about: Linearisation) -> float:
    """1 for everyday costs; else the power of 1,000 that brings them to where a solver's tolerances suit."""
    structure = about.structure
    typical = abs(about.constant) + structure.batch_cost @ structure.lower + structure.device_cost
    return 1.0 if typical == 0 or 1 <= typical < 1e6 else 1e3 ** math.floor(math.log10(typical) / 3)
