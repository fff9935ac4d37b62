"""The surrogate as a Pyomo model. The plan's variables stay, and each round replaces the block named `surrogate`."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.built_in_forms import delay_of, encoding_of
from tbsmip.solvers.mip.models.expressions import Term, dot, total
from tbsmip.solvers.mip.models.form import Form
from tbsmip.solvers.mip.models.linearisation import Curve, Linearisation
from tbsmip.solvers.mip.models.plan_variables import PlanVariables
from tbsmip.solvers.search import Candidate

# A solver's tolerances suit costs from 1 up to this, so those are not scaled.
_MOST_UNSCALED_COST = 1e6


class SurrogateModel:
    """A MIP in which each part type takes one of its options. It has no objective until a `minimise_` method is called.

    Args:
        structure: The problem's algebra.
        options: What the part types choose among.
        form: How the delays and the choice of a size are written.

    Attributes:
        pyomo: The model itself.
        plan: Its variables that say which plan is chosen.
    """

    def __init__(self, structure: Structure, options: Options, form: Form) -> None:
        self._structure = structure
        self._delay = delay_of(form)
        self._kept_values: list[tuple[VarData, float | None]] = []
        self.pyomo = pyo.ConcreteModel("tbsmip")
        self.plan = PlanVariables(self.pyomo, structure, options, encoding_of(form))

    def minimise_cost(self, linearisation: Linearisation, excluded: Iterable[Candidate] = ()) -> None:
        """Replace the block `surrogate` by this linearisation's cost and limits, and cut off the `excluded` plans."""
        block = self._new_block()
        cost = self._linear_cost(linearisation)
        self.plan.add_fleet_choice(block, list(linearisation.fleet_curves))
        block.fleet = pyo.Block()
        cost += self._add_fleet_curves(block.fleet, linearisation, linearisation.fleet_curves)
        if linearisation.wait_curves:
            self._limit_wait(block, linearisation)

        curves = linearisation.station_curves
        block.station = pyo.Block(range(len(curves)))
        for station, curve in enumerate(curves):
            cost += self._add_station_curve(block.station[station], station, curve)

        self._exclude(block, excluded)
        block.cost = pyo.Expression(expr=cost)
        unit = _cost_unit(linearisation.typical_cost)
        block.objective = pyo.Objective(expr=block.cost / unit)

    def minimise_overload(self, linearisation: Linearisation) -> None:
        """Replace the block `surrogate` by one that relieves the busiest queue, for a start far from feasible."""
        block = self._new_block()
        block.overload = pyo.Var()
        block.limits = pyo.ConstraintList()

        limits = self._structure.limits
        load_per_vehicle = float(limits.most_load(limits.reserve + 1))
        in_service = self.pyomo.devices - limits.reserve
        allowed = load_per_vehicle * in_service + linearisation.devices * block.overload
        block.limits.add(self._fleet_load(linearisation) <= allowed)

        for station, machines in enumerate(self._structure.stations.machines.tolist()):
            load = self.plan.station_load(station)
            block.limits.add(load <= machines * (1 + block.overload))
        block.objective = pyo.Objective(expr=block.overload)

    @contextlib.contextmanager
    def relaxed(self) -> Iterator[None]:
        """Make the model its LP relaxation for the length of a `with` block."""
        integers = [variable for variable in self.variables() if variable.is_integer()]
        domains = [variable.domain for variable in integers]
        for variable in integers:
            bounds = variable.bounds  # A binary's bounds come from its domain, and would go with it.
            variable.domain = pyo.Reals
            variable.bounds = bounds
        try:
            yield
        finally:
            for variable, domain in zip(integers, domains, strict=True):
                variable.domain = domain

    def variables(self) -> list[VarData]:
        """All the model's variables, with any that a user has added."""
        return list(self.pyomo.component_data_objects(pyo.Var))

    def keep_values(self) -> None:
        """Remember the solution that the variables hold."""
        self._kept_values = [(variable, variable.value) for variable in self.variables()]

    def restore_values(self) -> None:
        """Put back the solution that `keep_values` remembered, and forget it."""
        for variable, value in self._kept_values:
            variable.set_value(value, skip_validation=True)
        self._kept_values = []

    def _new_block(self) -> BlockData:
        self.pyomo.del_component("surrogate")
        self.pyomo.surrogate = pyo.Block()
        return self.pyomo.surrogate

    def _linear_cost(self, linearisation: Linearisation) -> Term:
        """All of the cost that is linear in the picks, with the lots' own costs."""
        structure = self._structure
        options = self.plan.options
        if structure.has_lots and structure.problem.chooses_fleet:  # A lot's cost may depend on the fleet.
            centre_fleet = (linearisation.devices, linearisation.devices)
            options = structure.options(options.part, options.value, options.lot, centre_fleet)
        linear = linearisation.linear_cost
        by_option = linear.by_option(options) + options.lot_cost
        return linear.constant + dot(by_option, self.plan.picks)

    def _limit_wait(self, block: BlockData, linearisation: Linearisation) -> None:
        linear = linearisation.linear_wait()
        by_option = linear.by_option(self.plan.options)
        wait = linear.constant + dot(by_option, self.plan.picks)
        block.peak = pyo.Block()
        wait += self._add_fleet_curves(block.peak, linearisation, linearisation.wait_curves)
        max_wait = self._structure.limits.max_wait
        block.max_wait = pyo.Constraint(expr=wait / max_wait <= 1)

    def _add_fleet_curves(self, block: BlockData, linearisation: Linearisation, curves: Mapping[int, Curve]) -> Term:
        """Add a curve for each fleet size, and return the height of the chosen size's curve at the fleet's load."""
        has_fleet = self.pyomo.surrogate.has_fleet
        block.size = pyo.Block(list(curves))
        loads = []
        heights = []
        for devices, curve in curves.items():
            load, height = self._delay(block.size[devices], curve, has_fleet[devices])
            loads.append(load)
            heights.append(height)
        fleet_load = self._fleet_load(linearisation)
        block.carries_load = pyo.Constraint(expr=sum(loads) >= fleet_load)
        return sum(heights)

    def _add_station_curve(self, block: BlockData, station: int, curve: Curve) -> Term:
        """Add a station's curve, and return its height at the station's load."""
        carried, height = self._delay(block, curve, 1)
        load = self.plan.station_load(station)
        block.carries_load = pyo.Constraint(expr=carried >= load)
        return height

    def _fleet_load(self, linearisation: Linearisation) -> Term:
        load = linearisation.fleet_load
        return load.constant + self.plan.over_rates(load.slopes[LOADS])

    def _exclude(self, block: BlockData, candidates: Iterable[Candidate]) -> None:
        """Add a no-good cut for each candidate that the model could choose: not all of its binaries may be 1."""
        block.excluded = pyo.ConstraintList()
        for candidate in candidates:
            row = np.array(candidate)
            picks = self.plan.picks_of(row)
            devices = self._structure.problem.plan(row).devices
            if picks is None or devices not in block.has_fleet:
                continue
            binaries = [*picks, block.has_fleet[devices]]
            block.excluded.add(total(binaries) <= len(binaries) - 1)


def _cost_unit(typical_cost: float) -> float:
    """1 for everyday costs, and else the power of 1,000 that brings them to where a solver's tolerances suit."""
    if typical_cost == 0 or 1 <= typical_cost < _MOST_UNSCALED_COST:
        return 1.0
    thousands = math.floor(math.log10(typical_cost) / 3)
    return 1e3**thousands
