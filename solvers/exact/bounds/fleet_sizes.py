"""Bounds that cover a range of a fleet's sizes, each size at its own cost (step 11).

At given prices the sizes no longer affect the types, so each fleet takes its cheapest size, as each type takes its
cheapest option. Nothing here assumes that more vehicles are better.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.priced_waits import least_priced_waits
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import FleetQueue
from tbsmip.solvers.exact.numerics import RANGE_SLACK

# The groups of sizes begin at these distances from the reference size. The nearest hold one size each.
_GROUP_OFFSETS = np.unique(np.append(np.arange(1, 9), np.geomspace(8, 1e6, 70).round())).astype(np.int64)
# The budget's multiplier is tried at these shares of the greatest that can matter.
_BUDGET_PRICE_SHARES = np.append(0, np.geomspace(1e-5, 1, 120))[:, None]


@dataclass(frozen=True)
class SizeCosts:
    """A lower bound on what a fleet adds to the cost, for each group of its sizes from `first` to `last`.

    It is infinite for a group that cannot carry the load.
    """

    first: Ints
    last: Ints
    cost: Floats

    @classmethod
    def around(cls, ranges: FleetBox, reference: int) -> Self:
        """Groups that grow away from one size, each with a cost of 0."""
        edges = np.concatenate([reference - _GROUP_OFFSETS[::-1], [reference], reference + _GROUP_OFFSETS])
        first = np.append(ranges.fewest, edges[(ranges.fewest < edges) & (edges <= ranges.most)])
        last = np.append(first[1:] - 1, ranges.most)
        return cls(first, last, np.zeros(len(first)))

    def plus(self, cost: Floats | float) -> Self:
        return replace(self, cost=self.cost + cost)

    def least_in(self, ranges: FleetBox) -> float:
        """The least cost of any of these sizes."""
        overlaps = (self.first <= ranges.most) & (ranges.fewest <= self.last)
        return float(self.cost[overlaps].min(initial=np.inf))

    def group_of(self, size: int) -> int:
        return int(np.searchsorted(self.last, size))

    def at(self, size: int) -> float:
        return float(self.cost[self.group_of(size)])

    def cheapest(self, near: int) -> int:
        """A size with the least cost, and of those the nearest to the size `near`."""
        nearest_in_group = np.clip(near, self.first, self.last)[self.cost <= self.cost.min()]
        return int(nearest_in_group[np.argmin(np.abs(nearest_in_group - near))])

    def within(self, ranges: FleetBox, most_cost: float) -> FleetBox:
        """Narrow a fleet's range to the groups that cost no more than this."""
        kept = np.flatnonzero(self.cost <= most_cost)
        if not len(kept):
            return ranges.with_sizes(1, 0)
        return ranges.with_sizes(int(self.first[kept[0]]), int(self.last[kept[-1]]))


def costs_by_size(
    solution: DualSolution, index: int, loads: tuple[float, float], moments: Floats
) -> tuple[SizeCosts, Floats]:
    """What each group of one fleet's sizes adds to the Lagrangian, whose `base_cost` has the reference size.

    Args:
        solution: Gives the prices.
        index: The fleet.
        loads: The least a, which is 0 or more, and the greatest.
        moments: Some values of b, each 0 or more.

    Returns:
        The groups, with the cost of their vehicles and of their congestion. And, as moments by groups, a lower bound on
        m(b): the least of Psi(a) b - price a over those loads.
    """
    local = solution.local
    model = local.fleets[index]
    fleet = model.fleet
    groups = SizeCosts.around(model.box, local.devices[index])
    fixed = fleet.device_cost * (groups.first - local.devices[index])
    if fleet.pool.congestion:
        # The tables have the mix cost of the smallest size. The rest of the slowdown counts with the least mix.
        mix = fleet.mix_cost if solution.priced_caps is None else fleet.mix_cost + solution.priced_caps.mix[0, index]
        least_mix, _ = fleet.streams.range_per_trip(mix)
        slowdown = fleet.pool.slowdown(groups.first if least_mix > 0 else groups.last)
        fixed = fixed + (slowdown - model.slowdown) * least_mix

    queue = FleetQueue(fleet, groups.first, groups.last)

    def priced_psi(load: Floats) -> Floats:
        psi = solution.weight[index] * queue.wait(load)
        if wait_price := solution.wait_price(index):
            psi += wait_price * queue.peak_wait(load)
        return psi

    least_load, most_load = loads
    most_loads = np.minimum(most_load, queue.limit)
    by_group = least_load, np.maximum(most_loads, least_load)
    least_value = least_priced_waits(priced_psi, queue.pole, by_group, moments[:, None], solution.load_price[index])
    return groups.plus(np.where(least_load <= most_loads, fixed, np.inf)), least_value


def with_priced_budget(structure: Structure, box: Box, sizes: Mapping[int, SizeCosts]) -> dict[int, SizeCosts]:
    """Add to the open fleets' costs a multiple of what they overspend. It is the least that makes them keep the budget.

    That adds nothing above 0 to the cost of sizes that the budget buys, so any bound stays valid.
    """
    if structure.budget == np.inf or len(sizes) < 2:
        return dict(sizes)
    prices = [fleet.price for fleet in structure.fleets]
    left = structure.budget * (1 + RANGE_SLACK) - np.dot(prices, box.fewest_devices)
    spending = {}
    for index, each in sizes.items():
        added_devices = each.first - box.fleets[index].fewest
        spending[index] = prices[index] * added_devices

    def spent_at(multipliers: Floats) -> Floats:
        """What the fleets' cheapest sizes spend, for each of a column of multipliers."""
        spent = np.zeros(len(multipliers))
        for index, each in sizes.items():
            priced = each.cost + multipliers * spending[index]
            spent += spending[index][priced.argmin(axis=1)]
        return spent

    if spent_at(np.zeros((1, 1))) <= left:
        return dict(sizes)
    costs = np.concatenate([each.cost for each in sizes.values()])
    least_price = min(filter(None, prices))
    greatest_multiplier = np.ptp(costs[costs < np.inf]) / least_price
    multipliers = _BUDGET_PRICE_SHARES * greatest_multiplier
    too_low = np.count_nonzero(spent_at(multipliers[:-1]) > left)
    (multiplier,) = multipliers[too_low]

    allowance = left / len(sizes)
    return {index: each.plus(multiplier * (spending[index] - allowance)) for index, each in sizes.items()}
