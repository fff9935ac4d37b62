"""The sizes and lots that each part type may move to, and what each of them asks of the plant."""

import math

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, ceil_divide
from tbsmip.cached import cached_property
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.lots import cycle_stock
from tbsmip.solvers.heuristics.neighbourhood import first_in_column, least_sizes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.wip.queueing_model import LateWaits
from tbsmip.wip.stays import OverlappingStays
from tbsmip.wip.traffic import Traffic

# Figures by visit are worked out in blocks that stay in the processor's cache, which is twice as quick.
_VISITS_IN_A_BLOCK = 40_000
# The furthest option is about this many times the present value, or that many times smaller.
_REACH = 3.0
# Without lots the cost is smooth in the size, and more options would gain nothing.
_MOST_SIZES_WITHOUT_LOTS = 24
# Each distance is multiplied by a random factor in this range, so that a second look finds other options.
_JITTER = (0.7, 1.3)
# Of the options for a given lot, this share are those that split it evenly.
_EVEN_SPLIT_SHARE = 0.3


class Options:
    """Some candidates, read column by column: each row holds one option for every part type.

    Args:
        problem: The problem.
        tariff: Its costs.
        rows: The candidates.
        late_waits: What late loads add to the waits, or None if the model has no such wait.

    Attributes:
        rows: The candidates.
        late_waits: That function.
        traffic: The rates of lots and loads. These and the other attributes are as options by part types.
        own_cost: What the type's stays, stock and setups cost, whatever the other types choose.
        stay: The time that a part spends at its stations, apart from queueing.
    """

    def __init__(self, problem: Problem, tariff: Tariff, rows: Ints, late_waits: LateWaits | None) -> None:
        self._workload = workload = problem.model.workload
        self.late_waits = late_waits
        batches = problem.variables.batches(rows)
        lots = problem.variables.lot_sizes(rows, batches)
        self.rows = rows
        self.traffic = Traffic(workload, batches, lots)

        size = max(1, _VISITS_IN_A_BLOCK // len(workload.network.visits)) if self.traffic.has_split_lots else len(rows)
        starts = range(0, len(rows), size)
        self._blocks = [Traffic(workload, batches[at : at + size], lots[at : at + size]) for at in starts]
        self.stay: Floats = np.vstack([block.stays.by_type for block in self._blocks])
        begun = np.vstack([block.stays.begun for block in self._blocks])

        rates = tariff.by_place
        holding = workload.demand * (rates.waiting * (self.stay - begun) + rates.worked_on * begun)
        stock = tariff.stock * cycle_stock(self.traffic.lots)
        setups = tariff.objective.setup * workload.route_setup * self.traffic.lot_rate
        self.own_cost: Floats = holding + stock + setups

    @cached_property
    def is_first(self) -> Bools:
        """Which options are not a repeat of one in an earlier row."""
        batches = self.traffic.batches
        return first_in_column(self.traffic.lots * (batches.max() + 1) + batches)

    def cost_in_queues(self, part_prices: Floats) -> Floats:
        """What the type's parts cost while others of their lot go first, at a price for a part in each queue."""
        network = self._workload.network
        return self._over_route(self._not_begun, network.visit_rate * part_prices[network.visits.pool])

    def cost_of_late_loads(self, wait_prices: Floats) -> Floats | float:
        """What the type's late loads cost, at a price for the wait at each station."""
        if self.late_waits is None:
            return 0.0
        return self._over_route(self._added_waits, wait_prices[self._workload.network.visits.pool])

    @cached_property
    def _not_begun(self) -> list[Floats]:
        by_block = []
        for block in self._blocks:
            stays = block.stays
            if not isinstance(stays, OverlappingStays):  # Only these are told by visit.
                stays = OverlappingStays(self._workload, block.batches, block.lots)
            by_block.append(stays.not_begun_by_visit)
        return by_block

    @cached_property
    def _added_waits(self) -> list[Floats]:
        assert self.late_waits is not None
        return [self.late_waits(block) for block in self._blocks]

    def _over_route(self, blocks: list[Floats], weights: Floats) -> Floats:
        """From blocks of options by visits, the weighted sum over each type's visits."""
        first_visits = self._workload.network.visits.first
        return np.vstack([np.add.reduceat(block * weights, first_visits, axis=1) for block in blocks])


def nearby(space: Space, problem: Problem, centre: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Up to about `count` rows of options around a candidate, which is the first of them.

    The fleets stay as they are, and so does a batch that all types share.
    """
    parts = problem.network.parts
    sizes = problem.variables.sizes
    if problem.common_batch:
        size_count = 1
    elif len(space.lots):
        size_count = round(math.sqrt(2 * count))
    else:
        size_count = count if parts.has_lot.any() else min(count, _MOST_SIZES_WITHOUT_LOTS)

    values = _spread(centre[sizes], space.lower[sizes], space.upper[sizes], size_count, rng)
    rows = np.tile(centre, (len(values), 1))
    rows[:, sizes] = values
    has_all_sizes = len(values) < size_count or problem.common_batch
    if len(space.lots):
        rows = _with_lots(space, problem, rows, count, rng)
    if (parts.has_lot & ~parts.has_chosen_lot).any() and not has_all_sizes:
        rows = np.vstack([rows, _even_splits(space, problem, centre, round(_EVEN_SPLIT_SHARE * count), rng)])
    return space.nearest(rows)


def _spread(values: Ints, least: Ints, most: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Up to `count` rows of different values within bounds: first the given ones, then ever further below and above.

    A column that runs out of values is filled with the given one.
    """
    count = min(count, int((most - least).max()) + 1)
    steps = np.arange(1, count)[:, None]
    # The squares make the first steps short, and half of all steps reach `_REACH`.
    growth = _REACH ** (rng.uniform(*_JITTER, len(values)) * np.minimum(2 * steps / count, 2) ** 2)
    is_wide = most - least >= count
    above = values + np.maximum(steps, np.rint(values * (growth - 1)) * is_wide)
    below = values - np.maximum(steps, np.rint(values * (1 - 1 / growth)) * is_wide)
    # The bound itself is often the best value, so the first step beyond it ends there.
    sides = np.stack([np.maximum(below, least), np.minimum(above, most)], axis=1).astype(np.int64)
    start = np.broadcast_to(values, (1, *sides.shape[1:]))
    is_new = np.diff(sides, axis=0, prepend=start) != 0

    by_turns = np.where(is_new, sides, values).reshape(-1, len(values))
    new_ones_first = np.argsort(~is_new.reshape(by_turns.shape), axis=0, kind="stable")
    return np.vstack([values, np.take_along_axis(by_turns, new_ones_first[: count - 1], axis=0)])


def _with_lots(space: Space, problem: Problem, resized: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Give each row of sizes several lots, about `count` in all. The first row is the centre, and gets the most."""
    lots = resized[0, space.lots]
    batches = problem.variables.batches(resized)[:, space.lot_types]
    weights = 1 / np.sqrt(np.arange(1, len(resized) + 1))
    counts = np.ceil(count * weights / weights.sum()).astype(np.int64)

    blocks = []
    for row, batch, lot_count in zip(resized, batches, counts, strict=True):
        fewest_loads = ceil_divide(space.lower[space.lots], batch)
        most_loads = np.maximum(space.upper[space.lots] // batch, fewest_loads)
        loads = np.clip((lots + batch // 2) // batch, fewest_loads, most_loads)
        new_lots = batch * _spread(loads, fewest_loads, most_loads, lot_count, rng)
        block = np.tile(row, (len(new_lots), 1))
        block[:, space.lots] = new_lots
        blocks.append(block)
    return np.vstack(blocks)


def _even_splits(space: Space, problem: Problem, centre: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Rows in which each lot falls into a few loads more or fewer, each of them as small as it can be."""
    variables = problem.variables
    lots = variables.lot_sizes(centre)[0]
    loads = ceil_divide(lots, variables.batches(centre)[0])
    new_loads = _spread(loads, np.ones_like(loads), lots, count, rng)
    return least_sizes(space, variables, centre, np.ceil(lots / new_loads))
