"""The surrogate as a Pyomo model. The plan's variables stay, and each round replaces the block named `surrogate`."""

import contextlib
import math
from collections.abc import Iterable, Iterator

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.built_in_forms import delay_of, encoding_of
from tbsmip.solvers.mip.models.expressions import Term, total
from tbsmip.solvers.mip.models.fleet_linearisation import FleetLinearisation
from tbsmip.solvers.mip.models.form import Form
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.plan_variables import PlanVariables
from tbsmip.solvers.mip.models.surrogate_block import SurrogateBlock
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
        surrogate = SurrogateBlock(block, self._structure, self.plan, linearisation, self._delay)
        self._exclude(block, excluded)
        block.cost = pyo.Expression(expr=surrogate.cost())
        unit = _cost_unit(linearisation.typical_cost)
        block.objective = pyo.Objective(expr=block.cost / unit)

    def minimise_excess(self, linearisation: Linearisation, excluded: Iterable[Candidate] = ()) -> None:
        """Replace the block `surrogate` by one whose queues keep up, and that breaks the other limits the least."""
        block = self._new_block()
        block.excess = pyo.Var(domain=pyo.NonNegativeReals)
        SurrogateBlock(block, self._structure, self.plan, linearisation, self._delay, block.excess)
        self._exclude(block, excluded)
        block.objective = pyo.Objective(expr=block.excess)

    def minimise_overload(self, linearisation: Linearisation) -> None:
        """Replace the block `surrogate` by one that relieves the busiest queue, for a start far from feasible."""
        block = self._new_block()
        block.overload = pyo.Var(bounds=(-1, None))
        block.limits = pyo.ConstraintList()
        for fleet, size in zip(linearisation.fleets, self.plan.fleet_sizes, strict=True):
            load = self.plan.linear(fleet.load)
            for intercept, slope in _capacity_lines(fleet):
                capacity = intercept + slope * size
                excess = fleet.devices * block.overload
                block.limits.add(load <= capacity + excess)

        most_loads = self._structure.stations.most_load.tolist()
        for station, most_load in enumerate(most_loads):
            load = self.plan.station_load(station)
            block.limits.add(load <= most_load * (1 + block.overload))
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

    def _exclude(self, block: BlockData, candidates: Iterable[Candidate]) -> None:
        """Add a no-good cut for each candidate that the model could choose: not all of its binaries may be 1."""
        block.excluded = pyo.ConstraintList()
        for candidate in candidates:
            binaries = self._binaries_of(block, candidate)
            if binaries is not None:
                block.excluded.add(total(binaries) <= len(binaries) - 1)

    def _binaries_of(self, block: BlockData, candidate: Candidate) -> list[Term] | None:
        """The binaries that choose a candidate's options and fleets. None if the model cannot choose it."""
        row = np.array(candidate)
        picks = self.plan.picks_of(row)
        if picks is None:
            return None
        binaries: list[Term] = list(picks)
        sizes = self._structure.fleet_sizes(row).tolist()
        for fleet, devices in zip(block.fleet.values(), sizes, strict=True):
            if devices not in fleet.has_size:
                return None
            binaries.append(fleet.has_size[devices])
        return binaries


def _capacity_lines(fleet: FleetLinearisation) -> Iterator[tuple[float, float]]:
    """Lines that bound from above the load that a fleet may carry, by its size. Only congestion needs more than one."""
    terms = fleet.fleet
    sizes = fleet.sizes if terms.pool.congestion else fleet.sizes[:1]
    for devices in sizes:
        both_sizes = np.array([devices, devices + 1])
        capacity, with_one_more = terms.most_load(both_sizes).tolist()
        slope = with_one_more - capacity
        intercept = capacity - slope * devices
        yield intercept, slope


def _cost_unit(typical_cost: float) -> float:
    """1 for everyday costs, and else the power of 1,000 that brings them to where a solver's tolerances suit."""
    if typical_cost == 0 or 1 <= typical_cost < _MOST_UNSCALED_COST:
        return 1.0
    thousands = math.floor(math.log10(typical_cost) / 3)
    return 1e3**thousands
