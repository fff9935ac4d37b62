"""The search for the fleets' reference sizes (step 11). Any sizes give a valid bound, and the best ones a sharp one."""

import math

import numpy as np

from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.solvers.exact.bounds.fleet_sizes import SizeCosts, costs_by_size, with_priced_budget
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.numerics import TINY, clamp

# A fleet that costs money is first tried at about this share of its capacity.
_FIRST_UTILIZATION = 0.7
# The types are taken to follow a change of size by at most these changes of the load, in logarithms: at first with no
# earlier sizes, at first with some, and in any step. The reach doubles with each step.
_FIRST_REACH = 0.3
_WARM_REACH = 0.08
_GREATEST_REACH = 0.7


def first_sizes(box: Box, expansion: Expansion) -> list[int]:
    """Sizes that carry the centre's loads with some room. Vehicles that cost nothing are not spared."""
    sizes = []
    for ranges, at_centre in zip(box.fleets, expansion.fleets, strict=True):
        fleet = at_centre.fleet
        size = strongest_size(fleet, ranges)
        if fleet.device_cost:
            size = min(size, fleet.limits.fewest_servers(at_centre.load / _FIRST_UTILIZATION))
        sizes.append(ranges.nearest_size(size))
    return sizes


def strongest_size(fleet: FleetTerms, ranges: FleetBox) -> int:
    """The size with the most capacity, which congestion may keep below the largest."""
    if not fleet.pool.congestion:
        return ranges.most
    capacity = fleet.most_load(np.arange(ranges.fewest, ranges.most + 1))
    return ranges.fewest + int(np.argmax(capacity))


class SizeSearch:
    """Moves each fleet toward the size that its prices favour, and bisects once it has passed that size."""

    def __init__(self, box: Box, is_warm: bool) -> None:
        self._brackets = list(box.fleets)
        self._reach = _WARM_REACH if is_warm else _FIRST_REACH

    def next_sizes(self, solution: DualSolution) -> tuple[int, ...]:
        """The sizes to try after those of a solution. They are the same once the search is over."""
        local = solution.local
        costs = {index: self._costs(solution, index) for index, each in enumerate(local.box.fleets) if each.is_open}
        sizes = list(local.devices)
        for index, by_size in with_priced_budget(local.structure, local.box, costs).items():
            fleet = local.fleets[index]
            favoured = by_size.cheapest(near=sizes[index])
            if by_size.cost.min() == np.inf:
                favoured = strongest_size(fleet.fleet, fleet.box)
            sizes[index] = self._step(index, sizes[index], favoured)
        self._reach = min(2 * self._reach, _GREATEST_REACH)
        return tuple(sizes)

    def _costs(self, solution: DualSolution, index: int) -> SizeCosts:
        """What each size costs at the solution's prices, with a load within reach of that of its mixtures."""
        fleet = solution.local.fleets[index]
        terms = solution.dual.terms[index]
        changes = np.array([terms.load, terms.moment, fleet.trips_change]) @ solution.shares
        at_centre = fleet.expansion.load, fleet.expansion.moment, fleet.expansion.trips
        load, moment, trips = np.maximum(changes + at_centre, TINY)

        # The load goes with T, and so cannot leave T's range either.
        reach = math.exp(self._reach)
        fall = clamp(fleet.box.least_trips / trips, 1 / reach, 1.0)
        rise = clamp(fleet.box.most_trips / trips, 1.0, reach)
        loads = fall * load, rise * load
        sizes, (least_value,) = costs_by_size(solution, index, loads, np.array([moment]))
        return sizes.plus(least_value)

    def _step(self, index: int, size: int, favoured: int) -> int:
        bracket = self._brackets[index]
        if favoured == size or bracket.is_empty:
            return size
        below, _, above = bracket.split_sizes(size, size)
        bracket = self._brackets[index] = above if favoured > size else below
        if bracket.is_empty:  # Of two neighbours that point to each other, the larger is likelier to be feasible.
            return size + (favoured > size)
        if bracket.nearest_size(favoured) == favoured:
            return favoured
        return (bracket.fewest + bracket.most) // 2
