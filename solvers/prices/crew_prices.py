"""The prices of the work at the stations that need workers.

No formula for a crew's queue is assumed. The prices are finite differences of the model of the crews, by each of the
sums that it reads.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, ratio_or_zero
from tbsmip.solvers.prices.options import Options
from tbsmip.wip.crews.crew_constants import CrewConstants
from tbsmip.wip.crews.crew_queues import CrewQueues
from tbsmip.wip.crews.crew_work import CrewWork, overlapping_lots, size_rates
from tbsmip.wip.crews.tended import OfferedWork
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import Traffic

# Each sum falls by this share in its difference. A crew's saturation is too coarse for a shorter step.
_DIFFERENCE_STEP = 1e-4


class CrewCharges(NamedTuple):
    """What the Lagrangian charges for the figures that the crews affect.

    Attributes:
        of_waits: By station, the whole charge on its present wait.
        waiting_machine: By station, the charge on one more machine that waits for a worker.
        saturation: By crew, the charge on one unit more of its saturation. It is empty if none has a ceiling.
    """

    of_waits: Floats
    waiting_machine: Floats
    saturation: Floats


class CrewPrices:
    """What one unit more of each sum of the `OfferedWork` adds to the Lagrangian.

    Args:
        work: The crews' sums.
        plan: The traffic of the one plan at which the slopes are taken. It must be stable.
        charges: What the figures cost.

    Attributes:
        stations: The tended stations.
        of: The prices. Each field has an entry for each of those stations.
    """

    def __init__(self, work: CrewWork, plan: Traffic, charges: CrewCharges) -> None:
        self._work = work
        self._station_count = len(plan.workload.machines)
        self.stations: Ints = work.stations
        sums = np.vstack(work.offered(plan))
        falls = _DIFFERENCE_STEP * sums

        field, station = np.indices(sums.shape)
        row = _row_of_each_difference(len(sums), work.tended.crew)
        changed = np.repeat(sums[:, None, :], 1 + row.max(), axis=1)
        changed[field, row, station] -= falls

        with np.errstate(invalid="ignore"):
            values = self._charged(OfferedWork(*changed), charges)
            savings = values[0] - values[row, station]
        savings[~np.isfinite(savings)] = 0.0  # A step may overload a crew that is all but full.
        self.of = OfferedWork(*ratio_or_zero(savings, falls))

    def costs(self, options: Options) -> tuple[Floats, Floats]:
        """What each option costs through the workers' loads, and through their moments, as options by part types.

        The machines' own load and moment are not among them.
        """
        work = self._work
        prices = self.of
        by_load = self._by_station(prices.load)
        by_moment = self._by_station(prices.moment)
        load, moment = options.cost_of_times(work.stays, by_load, by_moment)

        of_a_lot = work.lot_visits @ prices.lot_rate
        of_a_lot += work.visits_within_crew @ prices.lots_within_crew
        load += options.by_type(options.traffic.rates.lots * of_a_lot)
        of_overlap = work.visits_within_crew @ prices.lots_overlapping
        load += options.by_type(overlapping_lots(options.traffic) * of_overlap)

        of_sizes, of_pairs = size_rates(options.traffic)
        load += _priced(of_sizes, work.time_ahead @ prices.load_ahead)
        moment += _priced(of_pairs, work.moment_ahead @ prices.moment_ahead)
        return load, moment

    def _charged(self, offered: OfferedWork, charges: CrewCharges) -> Floats:
        """For each row and station, the charges on the station's whole crew. The first row is the plan itself."""
        tended = self._work.tended
        queues = CrewQueues(tended, offered, CrewConstants())
        waits = queues.station_wait(wait(tended.machines, offered.machine_load, offered.machine_moment))
        # The true model's waits are taken to grow in proportion to these, which are the classic one's.
        values = charges.of_waits[self.stations] * waits / np.maximum(waits[0], TINY)
        values += charges.waiting_machine[self.stations] * offered.lot_rate * queues.worker_wait
        by_crew = tended.total(values)
        if charges.saturation.any():
            by_crew += charges.saturation[tended.crew] * queues.waits.saturation
        return by_crew

    def _by_station(self, at_tended: Floats) -> Floats:
        prices = np.zeros(self._station_count)
        prices[self.stations] = at_tended
        return prices


def _row_of_each_difference(fields: int, crew: Ints) -> Ints:
    """As fields by stations, the row in which that sum is changed. Row 0 is left for the plan itself.

    The crews do not affect each other, so one row serves one station of every crew.
    """
    first_of_crew = np.searchsorted(crew, crew)
    rank_in_crew = np.arange(len(crew)) - first_of_crew
    rows_for_a_field = rank_in_crew.max() + 1
    first_rows = 1 + rows_for_a_field * np.arange(fields)
    return first_rows[:, None] + rank_in_crew


def _priced(rates: list[Floats], prices: Floats) -> Floats:
    """The sum of several rates of options by part types, each times its own block of the prices."""
    by_block = prices.reshape(len(rates), 1, -1)
    return (np.array(rates) * by_block).sum(axis=0)
