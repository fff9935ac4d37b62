"""The stays of a lot's parts at their stations, and what those cost, for any list of part types, batches and lots."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.objective import PlaceRates
from tbsmip.network.subnetwork import subnetwork
from tbsmip.wip.stays import OverlappingStays
from tbsmip.wip.workload import Workload

# Plans are priced in blocks of about this many visits, which keeps the arrays small and lets the caller pause.
_VISITS_AT_ONCE = 40_000
# The types of one group differ in their number of options by a factor of at most 2 to this power.
_DOUBLINGS_IN_A_GROUP = 3

# The rows of the *lot terms*, which are the times for one finished part that the caps count.
STAY = 0  # The stays over its whole route, with those of the parts that are scrapped for it. They give the WIP.
GOOD_STAY = 1  # Its own stays, which give the lead time.
FIRST_QUEUE = 2  # From here on, its time in the queues of each station whose queues are capped.


class LotFigures(NamedTuple):
    """What some options' lots come to. The last axis of each field is by option.

    Attributes:
        cost: The least cost of the stays, with any of the fleets that were asked for.
        cost_floor: A floor under that cost for the same batch size with any larger whole number of loads. It holds
            where the lot itself is a whole number of loads.
        terms: The least lot terms, likewise. A plant without caps has no rows.
    """

    cost: Floats
    cost_floor: Floats
    terms: Floats


@dataclass(frozen=True)
class _Group:
    """Some part types, as a network of their own."""

    types: Ints
    workload: Workload
    rates: PlaceRates
    first_trips: Floats


class LotCosts:
    """Prices the stays of the part types that have a lot.

    The model works out whole plans, in which every type has one option. So types with about as many options form a
    group, whose plans take each type's first option, then each type's second, and so on. Little is computed in vain.

    Args:
        workload: The network's sums.
        options: About how many options each part type has.
        rates: What one more time unit in each place costs, for all the parts of each type.
        queue_stations: The stations whose queues are capped, or None if no cap needs any lot terms.
    """

    def __init__(self, workload: Workload, options: Floats, rates: PlaceRates, queue_stations: Ints | None) -> None:
        self._queue_stations = queue_stations
        self.term_count = 0 if queue_stations is None else FIRST_QUEUE + len(queue_stations)
        self._network = workload.network
        self._rates = rates
        has_lot = self._network.parts.has_lot
        scale = np.log2(options) // _DOUBLINGS_IN_A_GROUP
        self._groups = []
        self._group_of_type = np.full(len(has_lot), -1)
        for index, each in enumerate(np.unique(scale[has_lot])):
            types = np.flatnonzero(has_lot & (scale == each))
            self._groups.append(_group_of(workload, types, rates))
            self._group_of_type[types] = index

    def __call__(
        self, part: Ints, sizes: Ints, lots: Ints, fetch_factors: Floats, pause: Callable[[], None]
    ) -> LotFigures:
        """Price some options, which come in the order of their part types.

        Args:
            part: The part type of each option.
            sizes: Its batch size.
            lots: Its lot.
            fetch_factors: Each fleet's least `FleetTerms.fetch_factors`, and a second row of the greatest.
            pause: Is called now and then, and may raise to end the work.
        """
        figures = np.zeros((2 + self.term_count, len(part)))
        if np.array_equal(*fetch_factors):
            fetch_factors = fetch_factors[:1]
        rank_in_type = np.arange(len(part)) - np.searchsorted(part, part)
        for index, group in enumerate(self._groups):
            members = np.flatnonzero(self._group_of_type[part] == index)
            rows = rank_in_type[members]
            columns = np.searchsorted(group.types, part[members])

            # A type with fewer options than the others is padded with lots of one part.
            shape = rows.max(initial=0) + 1, len(group.types)
            plan_batches = np.ones(shape)
            plan_lots = np.ones(shape)
            plan_batches[rows, columns] = sizes[members]
            plan_lots[rows, columns] = lots[members]

            intervals = fetch_factors @ group.first_trips
            by_plan = np.empty((len(figures), *shape))
            block = max(1, _VISITS_AT_ONCE // len(group.workload.network.visits))
            for first in range(0, len(plan_lots), block):
                pause()
                some = slice(first, first + block)
                stays = OverlappingStays(group.workload, plan_batches[some], plan_lots[some])
                by_plan[:, some] = [*_costs(group.rates, stays, intervals), *self._terms(group, stays, intervals)]
            figures[:, members] = by_plan[:, rows, columns]
        return LotFigures(figures[0], figures[1], figures[2:])

    @property
    def has_costs(self) -> bool:
        return any(np.any(group.rates) for group in self._groups)

    @property
    def depends_on_fleets(self) -> bool:
        """Whether any figure depends on the fleets' sizes, which decide where a new lot's loads wait."""
        has_queue_terms = self.term_count > FIRST_QUEUE
        return has_queue_terms or not np.array_equal(self._rates.calling, self._rates.waiting)

    def without_costs(self) -> Self | None:
        """The same lot terms at a cost of 0, or None if there are none."""
        if not self.term_count:
            return None
        free = copy.copy(self)
        free._groups = [replace(group, rates=PlaceRates(*np.zeros_like(group.rates))) for group in self._groups]
        return free

    def _terms(self, group: _Group, stays: OverlappingStays, intervals: Floats) -> list[Floats]:
        """Each row of the lot terms, as plans by the group's part types."""
        if self._queue_stations is None:
            return []
        terms = [stays.by_type, stays.good_by_type]
        if not len(self._queue_stations):
            return terms
        workload = group.workload
        visits = workload.network.visits
        not_begun = stays.not_begun_by_visit * visits.flow
        behind = [stays.behind_own_lot(interval) for interval in intervals]
        for station in self._queue_stations:
            in_input_queue = np.add.reduceat(not_begun * (visits.pool == station), visits.first, axis=1)
            # The wait behind its own lot moves from the first machine's queue to that of the release.
            moved = workload.released_at[:, station] - workload.begun_at[:, station]
            terms.append(in_input_queue + np.minimum(moved * behind[0], moved * behind[-1]))
        return terms

    def signature(self, part: int) -> bytes:
        """A fingerprint of a part type. Types that share it have the same cost for each option."""
        if not self._network.parts.has_lot[part]:
            return b""
        visits = self._network.visits
        route = slice(visits.first[part], visits.last[part] + 1)
        by_visit = visits.pool, visits.flow, visits.time, visits.setup, visits.load_time
        by_type = self._rates.waiting, self._rates.worked_on, self._rates.calling
        pieces = [values[route].tobytes() for values in by_visit]
        pieces += [values[part].tobytes() for values in by_type]
        return b"".join(pieces)


def _group_of(workload: Workload, types: Ints, rates: PlaceRates) -> _Group:
    by_fleet = [fleet.first_trip[types] for fleet in workload.fleets]  # It depends on the traffic of all types.
    first_trips = np.reshape(by_fleet, (-1, len(types)))
    if len(types) < len(workload.demand):
        workload = Workload(subnetwork(workload.network, types))
    own_rates = PlaceRates(*[by_type[types] for by_type in rates])
    return _Group(types, workload, own_rates, first_trips)


def _costs(rates: PlaceRates, stays: OverlappingStays, intervals: Floats) -> tuple[Floats, Floats]:
    """The `cost` and the `cost_floor` of some plans, given rows of the time between two pick-ups of a lot's loads."""
    while_begun = rates.worked_on * stays.begun
    cost = rates.waiting * stays.not_begun + while_begun
    # More loads of one size leave the time that a part is begun as it is, and never shorten the rest.
    floor = np.minimum(rates.waiting, rates.calling) * stays.not_begun + while_begun
    surcharge_for_calling = rates.calling - rates.waiting
    if surcharge_for_calling.any():
        waits = [stays.behind_own_lot(interval) for interval in intervals]
        cost += np.min(surcharge_for_calling * np.array(waits), axis=0)
    return cost, floor
