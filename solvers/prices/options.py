"""What each size and lot that a part type may move to would cost that type, and ask of the pools."""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.lots import cycle_stock
from tbsmip.solvers.heuristics.neighbourhood import first_in_column
from tbsmip.wip.queueing_model import LateWaits
from tbsmip.wip.stays import OverlappingStays
from tbsmip.wip.time_sums import TimeSums
from tbsmip.wip.traffic import Traffic

# Figures by visit are worked out in blocks that stay in the processor's cache, which is twice as quick.
_VISITS_IN_A_BLOCK = 40_000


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
        stay: The time that parts spend at their stations, apart from queueing, for each part that is finished.
        good_stay: That of a part that finishes, which counts toward the lead time.
    """

    def __init__(self, problem: Problem, tariff: Tariff, rows: Ints, late_waits: LateWaits | None) -> None:
        self._workload = workload = problem.model.workload
        self.late_waits = late_waits
        batches = problem.variables.batches(rows)
        lots = problem.variables.lot_sizes(rows, batches)
        self.rows = rows
        self.traffic = Traffic(workload, batches, lots)

        self._blocks = _in_blocks(self.traffic)
        self.stay: Floats = np.vstack([block.stays.by_type for block in self._blocks])
        self.good_stay = self.stay
        if workload.network.has_scrap:
            self.good_stay = np.vstack([block.stays.good_by_type for block in self._blocks])
        begun = np.vstack([block.stays.begun for block in self._blocks])

        rates = tariff.by_place
        not_begun = self.stay - begun
        holding_a_part = rates.waiting * not_begun + rates.worked_on * begun
        holding = workload.demand * holding_a_part
        stock = tariff.stock * cycle_stock(self.traffic.lots)
        setups = self.by_type(self.traffic.rates.lots * tariff.cost_of_a_lot(workload))
        self.own_cost: Floats = holding + stock + setups

    def by_type(self, by_cohort: Floats) -> Floats:
        """Add up figures of options by cohorts for each part type."""
        network = self._workload.network
        if not network.has_scrap:
            return by_cohort
        order = np.argsort(network.cohorts.part, kind="stable")
        firsts = np.flatnonzero(np.diff(network.cohorts.part[order], prepend=-1))
        return np.add.reduceat(by_cohort[:, order], firsts, axis=1)

    @cached_property
    def is_first(self) -> Bools:
        """Which options are not a repeat of one in an earlier row."""
        batches = self.traffic.batches
        return first_in_column(self.traffic.lots * (batches.max() + 1) + batches)

    def cost_of_times(self, sums: TimeSums, by_load: Floats, by_moment: Floats) -> tuple[Floats, Floats]:
        """What the type adds to the load a and to the moment b of some sums, at a price for each of them by station."""
        rates = self.traffic.rates
        load = rates.lots * (sums.setup_time @ by_load)
        moment = rates.lots * (sums.setup_moment @ by_moment)
        if sums.has_load_times:
            load += rates.loads * (sums.load_time @ by_load)
            moment += rates.loads * (sums.load_moment @ by_moment)
            moment += rates.loads_seen * (sums.load_cross @ by_moment)
            moment += rates.squared_loads * (sums.load_square @ by_moment)
        of_lot_size = self.traffic.lots * (sums.batch_moment @ by_moment)
        return self.by_type(load), self.by_type(moment) + of_lot_size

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


def _in_blocks(traffic: Traffic) -> list[Traffic]:
    if not traffic.has_split_lots:  # Then nothing is worked out by visit.
        return [traffic]
    workload = traffic.workload
    size = max(1, _VISITS_IN_A_BLOCK // len(workload.network.visits))
    blocks = []
    for first in range(0, len(traffic.lots), size):
        rows = slice(first, first + size)
        blocks.append(Traffic(workload, traffic.batches[rows], traffic.lots[rows]))
    return blocks
