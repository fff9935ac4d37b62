"""One round's part of the surrogate: the fleets' sizes, the queues' curves, the limits and the cost."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from tbsmip.cached import cached_property
from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.cap_rows import add_caps, own_coefficients
from tbsmip.solvers.mip.models.expressions import Term, dot
from tbsmip.solvers.mip.models.form import Delay
from tbsmip.solvers.mip.models.linear_function import Curve, LinearFunction
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.plan_variables import PlanVariables


class SurrogateBlock:
    """Fills an empty block with a linearisation's curves and limits. Its public methods are the `CappedTerms`.

    Args:
        block: The block.
        structure: The problem's algebra.
        plan: The variables of the plan.
        linearisation: The numbers about this round's centre.
        delay: How a curve is written.
        excess: The share by which `max_wait` and the caps on the WIP, the lead times and the queues may be broken.
    """

    def __init__(
        self,
        block: BlockData,
        structure: Structure,
        plan: PlanVariables,
        linearisation: Linearisation,
        delay: Delay,
        excess: Term = 0.0,
    ) -> None:
        self._block = block
        self._structure = structure
        self._plan = plan
        self._linearisation = linearisation
        self._delay = delay
        self._excess = excess

        # The height of each queue's curve: first the fleets', and then the stations'.
        self._heights: list[Term] = []
        block.fleet = pyo.Block(range(len(linearisation.fleets)))
        for fleet in block.fleet:
            self._heights.append(self._add_fleet(fleet))
        block.station = pyo.Block(range(len(linearisation.station_curves)))
        for station in block.station:
            self._heights.append(self._add_station(station))
        if structure.caps:
            self._own_coefficients = own_coefficients(structure.caps, self._options)
            block.caps = pyo.Block()
            add_caps(block.caps, structure.caps, self, excess)

    def cost(self) -> Term:
        """The surrogate's cost."""
        linearisation = self._linearisation
        linear = linearisation.linear_cost
        by_option = linear.by_option(self._options) + self._options.lot_cost
        cost = linear.constant + dot(by_option, self._plan.picks)
        for fleet in self._block.fleet:
            cost += self._by_size(fleet, partial(linearisation.size_cost, fleet))
        for weight, height in zip(self._structure.queue_weight.tolist(), self._heights, strict=True):
            cost += weight * height
        return cost

    def own_part(self, cap: int) -> Term:
        row = self._own_coefficients[[cap]]
        return dot(row.data, [self._plan.picks[option] for option in row.indices])

    def linear(self, function: LinearFunction) -> Term:
        return self._plan.linear(function)

    def wait(self, queue: int) -> Term:
        fleets = self._linearisation.fleets
        if queue < len(fleets):
            rest = fleets[queue].rest_of_wait
        else:
            rest = self._linearisation.rest_of_station_wait(queue - len(fleets))
        return self._heights[queue] + self.linear(rest)

    def slowdown(self, fleet: int) -> Term:
        return self._by_size(fleet, self._structure.fleets[fleet].slowdown)

    def empty_trip(self, fleet: int, start: int) -> Term:
        empty_time = self._structure.fleets[fleet].streams.empty_time[:, start]
        at_centre, change = self._linearisation.fleets[fleet].mean_per_trip(empty_time)
        return at_centre * self.slowdown(fleet) + self._plan.linear(change)

    @cached_property
    def _options(self) -> Options:
        """The plan's options. What their lots come to may depend on the fleets, and is taken at the centre's."""
        structure = self._structure
        options = self._plan.options
        if not (structure.has_lots and structure.problem.chooses_fleet):
            return options
        sizes = [fleet.devices for fleet in self._linearisation.fleets]
        return structure.options(options.part, options.value, options.lot, (sizes, sizes))

    def _by_size(self, fleet: int, value_of: Callable[[int], float]) -> Term:
        """The value of a function at the size that a fleet takes."""
        has_size = self._block.fleet[fleet].has_size
        return dot([value_of(devices) for devices in has_size], has_size.values())

    def _add_fleet(self, index: int) -> Term:
        """Add a fleet's choice of a size, its curves and its `max_wait`. Return the height of its curve."""
        fleet = self._linearisation.fleets[index]
        block = self._block.fleet[index]
        self._plan.add_size_choice(block, index, fleet.sizes)
        block.normal = pyo.Block()
        height = self._add_fleet_curves(block.normal, index, fleet.curve)

        max_wait = fleet.fleet.limits.max_wait
        if max_wait < np.inf:
            block.peak = pyo.Block()
            wait = self._add_fleet_curves(block.peak, index, fleet.peak_curve)
            rest = fleet.rest_of_peak_wait()
            wait += rest.constant + dot(rest.by_option(self._options), self._plan.picks)
            block.max_wait = pyo.Constraint(expr=wait / max_wait <= 1 + self._excess)
        return height

    def _add_fleet_curves(self, block: BlockData, index: int, curve_of: Callable[[int], Curve]) -> Term:
        """Add a curve for each of a fleet's sizes, and return the height of the chosen size's at the fleet's load."""
        fleet = self._linearisation.fleets[index]
        has_size = self._block.fleet[index].has_size
        block.size = pyo.Block(fleet.sizes)
        loads = []
        heights = []
        for devices in fleet.sizes:
            load, height = self._delay(block.size[devices], curve_of(devices), has_size[devices])
            loads.append(load)
            heights.append(height)
        block.carries_load = pyo.Constraint(expr=sum(loads) >= self._plan.linear(fleet.load))
        return sum(heights)

    def _add_station(self, station: int) -> Term:
        """Add a station's curve, and return its height at the station's load."""
        block = self._block.station[station]
        carried, height = self._delay(block, self._linearisation.station_curves[station], 1)
        block.carries_load = pyo.Constraint(expr=carried >= self._plan.station_load(station))
        return height
