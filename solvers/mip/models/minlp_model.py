"""The true problem as a Pyomo MINLP, with no surrogate."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from tbsmip.arrays import Bools, Floats
from tbsmip.formulations.coverage import bound_outside, widened
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import Options, Structure, require_structure, structure_of
from tbsmip.network.caps import shop_caps
from tbsmip.network.choice import Devices
from tbsmip.plant.plant import Plant
from tbsmip.solvers.mip.good_plan import search_for_good_plan
from tbsmip.solvers.mip.models.built_in_forms import one_hot_size
from tbsmip.solvers.mip.models.cap_rows import add_caps, own_coefficients
from tbsmip.solvers.mip.models.expressions import Term, dot
from tbsmip.solvers.mip.models.grids import every_option, require_model
from tbsmip.solvers.mip.models.linear_function import LinearFunction, station_moment
from tbsmip.solvers.mip.models.minlp_figures import MinlpFigures
from tbsmip.solvers.mip.models.minlp_fleet import MinlpFleet, require_few_sizes
from tbsmip.solvers.mip.models.plan_variables import PlanVariables


class _WithSmallerFleets(NamedTuple):
    """One choice of sizes for the fleets that fetch some types' new lots.

    Attributes:
        is_chosen: 1 if the fleets have those sizes, and else 0.
        is_member: By option, whether it is of one of those types.
        options: All the options, with those sizes.
    """

    is_chosen: Term
    is_member: Bools
    options: Options


def minlp(
    plant: Plant, problem: str | Objective | None = None, *, devices: Devices | None = None, common_batch: bool = False
) -> pyo.ConcreteModel:
    """The classic model under fcfs as a Pyomo model, for any global solver. Its objective is the true cost.

    Args:
        plant: The factory.
        problem: As in `solve`: a name or an `Objective`.
        devices: As in `solve`.
        common_batch: As in `solve`.

    Returns:
        The model. `batch[part]`, `pick[part, size]` and `devices` hold the plan, and `pick_lot[part, size, lot]` any
        lots that are chosen. With several fleets, `devices` is the sum of their `fleet_size[name]`.

    Raises:
        InputError: If the plant lacks a cost, has crews, a tour, shared trips or another dispatch rule, can never
            keep up, or has too many options.
    """
    if problem is None:
        problem = default_problem(plant, devices)
    formulation = formulate(plant, problem, devices=devices, common_batch=common_batch)
    require_structure(formulation, "minlp")
    structure = structure_of(_with_every_fleet_that_may_pay(formulation), "minlp")
    require_model(structure)
    return _MinlpBuilder(structure).model


def _with_every_fleet_that_may_pay(problem: Problem) -> Problem:
    """Under caps, the first range of fleets is only a guess. The cost of any feasible plan gives one that is sure."""
    if not (problem.chooses_fleet and shop_caps(problem.network)):
        return problem
    search = search_for_good_plan(problem)
    while bound_outside(problem) < search.objective < math.inf:
        problem = widened(problem, search.objective)
    return problem


class _MinlpBuilder:
    """Writes the cost and the limits of a `Structure`. Its public methods are the `CappedTerms`."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._options = every_option(structure)
        self.model = model = pyo.ConcreteModel("tbsmip")
        self._plan = PlanVariables(model, structure, self._options, one_hot_size)
        self._figures = MinlpFigures(model, self._plan)

        model.fleet = pyo.Block(range(len(structure.fleets)))
        self._fleets = []
        for index, fleet in enumerate(structure.fleets):
            self._fleets.append(MinlpFleet(model.fleet[index], self._figures, fleet, index))
        self._station_waits = [self._station_wait(station) for station in range(len(structure.stations.machines))]
        self._smaller = self._options_with_smaller_fleets()

        model.cost = pyo.Objective(expr=self._cost())
        if structure.caps:
            self._own = own_coefficients(structure.caps, self._options)
            self._own_with_smaller = [own_coefficients(structure.caps, each.options) for each in self._smaller]
            model.caps = pyo.Block()
            add_caps(model.caps, structure.caps, self)

    def own_part(self, cap: int) -> Term:
        with_smaller = [matrix[[cap]].toarray()[0] for matrix in self._own_with_smaller]
        return self._over_options_and_sizes(self._own[[cap]].toarray()[0], with_smaller)

    def linear(self, function: LinearFunction) -> Term:
        return self._figures.over_options(function.by_option(self._options), function.constant)

    def wait(self, queue: int) -> Term:
        fleets = self._fleets
        return fleets[queue].wait if queue < len(fleets) else self._station_waits[queue - len(fleets)]

    def slowdown(self, fleet: int) -> Term:
        return self._fleets[fleet].slowdown

    def empty_trip(self, fleet: int, start: int) -> Term:
        return self.slowdown(fleet) * self._fleets[fleet].empty_trips[start]

    def _cost(self) -> Term:
        structure = self._structure
        by_option = LinearFunction(0.0, structure.feature_cost).by_option(self._options)
        cost = structure.constant + dot(by_option, self._plan.picks)
        lot_costs = [each.options.lot_cost for each in self._smaller]
        cost += self._over_options_and_sizes(self._options.lot_cost, lot_costs)
        cost += sum(fleet.cost for fleet in self._fleets)
        for weight, wait in zip(structure.stations.weight.tolist(), self._station_waits, strict=True):
            cost += weight * wait
        return cost

    def _station_wait(self, station: int) -> Term:
        """A term that is at least psi(machines_i, a_i) b_i, with a_i kept within the station's `max_utilization`."""
        stations = self._structure.stations
        moment = self.linear(station_moment(stations, station))
        load = self._figures.add(self._plan.station_load(station), most=stations.most_load[station])
        return self._figures.wait_factor([int(stations.machines[station])], load) * moment

    def _options_with_smaller_fleets(self) -> list[_WithSmallerFleets]:
        """The options again for each choice of smaller fleets that changes what some lots come to.

        The loads of a new lot are fetched one after another, so its stays depend on the size of the fleet that fetches
        them. A route that branches at once may have several such fleets.
        """
        structure = self._structure
        if not (self._fleets and structure.lot_costs and structure.lot_costs.depends_on_fleets):
            return []
        fetches = np.array([fleet.streams.lag > 0 for fleet in structure.fleets]) & (structure.most_lot > 0)
        groups, group_of_type = np.unique(fetches.T, axis=0, return_inverse=True)
        found: list[_WithSmallerFleets] = []
        for group, is_fetching in enumerate(groups):
            is_member = group_of_type.ravel()[self._options.part] == group
            found += self._with_each_choice(np.flatnonzero(is_fetching).tolist(), is_member)
        return found

    def _with_each_choice(self, fleets: list[int], is_member: Bools) -> Iterator[_WithSmallerFleets]:
        """Yield every choice of sizes for these fleets, except that of their largest."""
        options = self._options
        places = [range(len(self._fleets[fleet].sizes)) for fleet in fleets]
        require_few_sizes(math.prod(map(len, places)))
        *choices, _ = itertools.product(*places)
        for choice in choices:
            sizes = [each.most for each in self._structure.fleets]
            binaries = []
            for fleet, place in zip(fleets, choice, strict=True):
                sizes[fleet] = self._fleets[fleet].sizes[place]
                binaries.append(self._fleets[fleet].has_size[place])
            at_sizes = self._structure.options(options.part, options.value, options.lot, (sizes, sizes))
            yield _WithSmallerFleets(math.prod(binaries), is_member, at_sizes)

    def _over_options_and_sizes(self, with_largest: Floats, with_smaller: list[Floats]) -> Term:
        """The sum of the chosen options' values, given those for the largest fleets and for each smaller choice."""
        summed: Term = dot(with_largest, self._plan.picks)
        for smaller, values in zip(self._smaller, with_smaller, strict=True):
            change = (values - with_largest) * smaller.is_member
            if change.any():
                summed += smaller.is_chosen * self._figures.over_options(change)
        return summed
