"""A box with all that its bounds share: the centre, the prices, and the grid on which they are tabled."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import Expansion
from tbsmip.solvers.exact.box import Box, Grid
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.prices import Prices

# The share of its terms' magnitude that a bound gives up to cover rounding.
MARGIN = 1e-11


@dataclass(frozen=True)
class Relaxation:
    """cost >= `bound` + one entry from each row of `reduced` + the cost of devices beyond the box's fewest."""

    bound: float
    reduced: Floats


class Region:
    """Tables have a row for each of the `free` variables and a column for each grid point."""

    def __init__(self, box: Box, at: Expansion, prices: Prices, curvature: Curvature) -> None:
        self.box, self.at, self.prices = box, at, prices
        self.grid = Grid(box, at.centre)
        self.free = self.grid.variables
        self.factors = curvature.about(at, self.free, box.slab)
        priced = prices.size_cost * at.centre + np.abs(prices.inverse_cost) * at.inverse
        self.own_cost: Floats = priced[self.free] / 2 + prices.cost_scale * 1e-12

    def relaxation(self, value: float, table: Floats) -> Relaxation:
        """Complete a bound on the queues and the mix cost's remainder with the cost's linear parts."""
        at, prices, structure = self.at, self.prices, self.at.structure
        base = structure.constant + structure.batch_cost @ at.centre + at.mix + structure.device_cost * self.box.fewest
        base += structure.trip_cost * at.trips
        table = table + structure.batch_cost[self.free, None] * self.grid.size_change
        table += (at.mix_slope + structure.trip_cost * structure.trips)[self.free, None] * self.grid.inverse_change
        least = table.min(axis=1, keepdims=True)
        magnitude = abs(base) + prices.cost_scale + prices.load_price @ (at.load + at.load_limit) - least.sum()
        return Relaxation(float(base + value + least.sum() - MARGIN * magnitude), table - least)

    def greatest_changes(self, slopes: Floats, known: Relaxation, cutoff: float) -> Floats:
        """For each row of slopes, a bound on slopes @ d where the reduced costs fit under the cutoff (step 6)."""
        slopes = slopes[:, self.free]
        changes = slopes[:, :, None] * self.grid.inverse_change
        in_box = changes.max(axis=2).sum(axis=1)
        room = cutoff - known.bound
        if not 0 < room < np.inf:
            return in_box
        # Any rate of exchange between the change and the reduced cost is valid; this one is best for parabolas.
        rate = np.sqrt(((slopes * self.at.inverse[self.free]) ** 2 / self.own_cost).sum(axis=1) / 4) / np.sqrt(room)
        traded = (changes - rate[:, None, None] * known.reduced).max(axis=2).sum(axis=1)
        return np.minimum(in_box, rate * room + traded)

    def least_trips(self, greatest_fall: float) -> float:
        return max(self.at.trips - greatest_fall, float(self.at.structure.trips @ (1 / self.box.upper)))

    def slack(self, distance: Floats) -> Floats:
        """The loss, for each unit of relative `distance`, that a variable bears before it leaves the centre.

        It is 0 at a tie between two sizes, and about 1 midway between ties.
        """
        prices, free, grid = self.prices, self.free, self.grid
        rise = prices.size_cost[free, None] * grid.size_change + prices.inverse_cost[free, None] * grid.inverse_change
        ratio = np.divide(rise, self.own_cost[:, None] * distance, out=np.full(rise.shape, np.inf), where=distance > 0)
        return np.clip(ratio.min(axis=1), 0, 100)
