"""Two separable lower bounds on the cost in a box (steps 5 and 7)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.solvers.exact.box import Box, Grid
from tbsmip.solvers.exact.curvature import MOST_RANK, Curvature
from tbsmip.solvers.exact.expansion import FLEET, Expansion
from tbsmip.solvers.exact.prices import Prices
from tbsmip.solvers.exact.queue_bound import QueueBound
from tbsmip.wip.queueing import wait_factor_and_slope

# The share of the terms' magnitude that is given up to cover rounding.
_MARGIN = 1e-11
_FLEET_TIE_FLOORS = (1e-6, 1e-3, 0.03)
_STATION_TIE_FLOOR = 0.25


@dataclass(frozen=True)
class Relaxation:
    """cost >= `bound` + one entry from each row of `reduced` + the cost of devices beyond the box's fewest."""

    bound: float
    reduced: Floats


class Relaxer:
    """The bounds on one box, about one centre. Tables have a row for each free variable, a column for each grid point."""

    def __init__(self, box: Box, at: Expansion, prices: Prices, curvature: Curvature) -> None:
        self.grid = grid = Grid(box, at.centre)
        self._box, self._at, self._prices = box, at, prices
        self._free = free = grid.variables
        self._change = grid.inverse_change
        self._factors = [factor[free] for factor in curvature.about(at)]
        structure = at.structure
        self._base = structure.constant + structure.batch_cost @ at.centre + at.mix + structure.device_cost * box.fewest
        self._base_table = structure.batch_cost[free, None] * grid.size_change + at.mix_slope[free, None] * self._change
        self._size = (prices.size_cost * at.centre + np.abs(prices.inverse_cost) * at.inverse)[free] / 2
        self._size += prices.cost_scale * 1e-12

    def can_be_feasible(self) -> Bools:
        """The columns in which no queue need be over its load limit."""
        at, kept = self._at, np.ones(self._change.shape, dtype=bool)
        for queue, limit in enumerate(at.load_limit):
            change = self._load_change(queue)
            least = change.min(axis=1, keepdims=True)
            room = limit - at.load[queue] - least.sum() + _MARGIN * (limit + at.load[queue] - least.sum())
            kept &= self.grid.at_most(change - least, room)
        return kept

    def wide(self) -> Relaxation:
        """Holds for every feasible candidate in the box, however wide that is."""
        value, table = self._queue_terms(range(len(self._at.load)), np.ones(len(self._free)))
        return self._relaxation(value, table - self._mix_losses[2])

    def narrow(self, known: Relaxation, cutoff: float) -> Relaxation | None:
        """Holds for the feasible candidates that cost `cutoff` or less, given a bound that is `known` to."""
        if min(len(self._free), sum(factor.shape[1] for factor in self._factors)) > MOST_RANK:
            return None
        fleet = self._fleet_quadratic(known, cutoff)
        if fleet is None:
            return None
        fleet_value, fleet_table, concave, convex = fleet
        value, table = self._queue_terms(range(1, len(self._at.load)), 1 / (self._slack(1.0) + _STATION_TIE_FLOOR))
        slack, squares = self._slack(self.grid.inverse / self._at.inverse[self._free, None]), self._change**2
        best = None
        for floor in _FLEET_TIE_FLOORS:
            weights = self._size * (slack + floor) * self._at.centre[self._free] ** 2
            loss = _largest_eigenvalue(concave, convex, weights) * weights[:, None] * squares
            found = self._relaxation(value + fleet_value, table + fleet_table - loss)
            best = found if best is None or found.bound > best.bound else best
        return best

    def _relaxation(self, value: float, table: Floats) -> Relaxation:
        table = table + self._base_table
        least = table.min(axis=1, keepdims=True)
        at, prices = self._at, self._prices
        magnitude = abs(self._base) + self._size.sum() + prices.load_price @ (at.load + at.load_limit) - least.sum()
        return Relaxation(float(self._base + value + least.sum() - _MARGIN * magnitude), table - least)

    def _queue_terms(self, queues: range, emphasis: Floats) -> tuple[float, Floats]:
        at, prices, free = self._at, self._prices, self._free
        value, table = 0.0, np.zeros(self._change.shape)
        for queue in queues:
            price = prices.load_price[queue]
            bound = QueueBound(at.servers[queue], at.weight[queue], at.load_limit[queue], prices.tangent[queue], price)
            shares = np.abs(at.moment_slope[free, queue]) * at.inverse[free] + at.batch_moment[free, queue] * at.centre[free]
            shares = emphasis * (shares + (shares.sum() or 1.0) * 1e-9)
            centre, changes = bound.separated(at.moment[queue], self._moment_change(queue), shares)
            value += price * at.load[queue] + centre
            table += price * self._load_change(queue) + changes
        return value, table

    def _load_change(self, queue: int) -> Floats:
        change = self._at.load_slope[self._free, queue, None] * self._change
        return change - self._mix_losses[0] if queue == FLEET else change

    def _moment_change(self, queue: int) -> Floats:
        change = self._at.moment_slope[self._free, queue, None] * self._change
        if queue == FLEET:
            return change - self._mix_losses[1]
        return change + self._at.batch_moment[self._free, queue, None] * self.grid.size_change

    @cached_property
    def _mix_losses(self) -> list[Floats]:
        """Separable bounds on |d @ N|^2 / T for the fleet's a, its b, and the mix cost."""
        trips = self._at.structure.trips
        most_trips = trips / self._box.lower
        free_share = most_trips[self._free].sum() / most_trips.sum()
        shape = free_share * self._change**2 / (trips[self._free, None] * self.grid.inverse)
        return [(factor**2).sum(axis=1, keepdims=True) * shape for factor in self._factors]

    def _fleet_quadratic(self, known: Relaxation, cutoff: float) -> tuple[float, Floats, Floats, Floats] | None:
        """The fleet's cost and the mix cost's remainder >= value + table - |d @ concave|^2 + (d @ convex)^2."""
        at, prices, free = self._at, self._prices, self._free
        load, moment, weight = at.load[FLEET], at.moment[FLEET], at.weight[FLEET]
        load_slope, moment_slope = at.load_slope[free, FLEET], at.moment_slope[free, FLEET]
        slopes = np.array([-at.structure.trips[free], load_slope, moment_slope, -moment_slope])
        trips_fall, load_rise, moment_rise, moment_fall = self._greatest_changes(slopes, known, cutoff)
        least_trips = max(at.trips - trips_fall, at.structure.trips @ (1 / self._box.upper))
        if moment_fall > moment or not load * moment:
            return None

        tangent, surcharge = prices.tangent[FLEET], prices.surcharge[FLEET]
        factor, slope = (weight * float(each) for each in wait_factor_and_slope(at.servers[FLEET], tangent))
        height = factor + slope * (load - tangent)
        value = height * moment + surcharge * (load - at.load_limit[FLEET])
        table = ((slope * moment + surcharge) * load_slope + height * moment_slope)[:, None] * self._change

        rates = slope * max(moment + moment_rise, 0) + surcharge, max(height + slope * load_rise, 0), 1.0
        balance = np.sqrt(moment / load)
        by_load, by_moment = (np.sqrt(slope) / 2 * each for each in (load_slope * balance, moment_slope / balance))
        concave = [each * np.sqrt(rate / least_trips) for each, rate in zip(self._factors, rates, strict=True)]
        return value, table, np.column_stack([*concave, by_load - by_moment]), by_load + by_moment

    def _greatest_changes(self, slopes: Floats, known: Relaxation, cutoff: float) -> Floats:
        """For each row of slopes, a bound on slopes @ d over the candidates whose reduced costs fit under the cutoff."""
        changes = slopes[:, :, None] * self._change
        in_box = changes.max(axis=2).sum(axis=1)
        room = cutoff - known.bound
        if not 0 < room < np.inf:
            return in_box
        rate = np.sqrt(((slopes * self._at.inverse[self._free]) ** 2 / self._size).sum(axis=1) / (4 * room))
        return np.minimum(in_box, rate * room + (changes - rate[:, None, None] * known.reduced).max(axis=2).sum(axis=1))

    def _slack(self, stretch: Floats | float) -> Floats:
        """How much loss each variable can bear before another size undercuts the centre: 0 at a tie, 1 between ties."""
        prices, free, grid = self._prices, self._free, self.grid
        rise = prices.size_cost[free, None] * grid.size_change + prices.inverse_cost[free, None] * self._change
        distance = self._size[:, None] * stretch * self._change**2 / (grid.inverse * self._at.inverse[free, None])
        ratio = np.divide(rise, distance, out=np.full(rise.shape, np.inf), where=distance > 0)
        return np.clip(ratio.min(axis=1), 0, 100)


def _largest_eigenvalue(concave: Floats, convex: Floats, weights: Floats) -> float:
    """The least lambda >= 0 with |d @ concave|^2 - (d @ convex)^2 <= lambda weights @ d^2, found in the low rank."""
    triangle = np.linalg.qr(np.column_stack([concave, convex]) / np.sqrt(weights)[:, None], mode="r")
    values = np.linalg.eigvalsh(triangle[:, :-1] @ triangle[:, :-1].T - np.outer(triangle[:, -1], triangle[:, -1]))
    return float(max(values[-1], 0) + 1e-13 * np.sum(triangle**2))
