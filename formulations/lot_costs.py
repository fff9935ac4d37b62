"""What it costs that the parts of a lot stay at their stations, for any list of part types, batches and lots."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True)
class _Group:
    """Some part types, as a network of their own."""

    types: Ints
    workload: Workload
    rates: PlaceRates
    first_trip: Floats


class LotCosts:
    """Prices the stays of the part types that have a lot.

    The model works out whole plans, in which every type has one option. So types with about as many options form a
    group, whose plans take each type's first option, then each type's second, and so on. Little is computed in vain.

    Args:
        workload: The sums of a network with one fleet.
        options: About how many options each part type has.
        rates: What one more time unit in each place costs, for all the parts of each type.
    """

    def __init__(self, workload: Workload, options: Floats, rates: PlaceRates) -> None:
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
        self, part: Ints, sizes: Ints, lots: Ints, fleets: tuple[int, int], pause: Callable[[], None]
    ) -> tuple[Floats, Floats]:
        """Price some options, which come in the order of their part types.

        Args:
            part: The part type of each option.
            sizes: Its batch size.
            lots: Its lot.
            fleets: The fewest and the most vehicles.
            pause: Is called now and then, and may raise to end the work.

        Returns:
            Each option's least cost with any of those fleets. Then a floor under that cost for the same batch size
            with any larger whole number of loads, which holds where the lot itself is a whole number of loads.
        """
        costs = np.zeros(len(part))
        floors = np.zeros(len(part))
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

            plan_costs, plan_floors = _price_plans(group, plan_batches, plan_lots, fleets, pause)
            costs[members] = plan_costs[rows, columns]
            floors[members] = plan_floors[rows, columns]
        return costs, floors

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
    first_trip = workload.sole_fleet.first_trip[types]  # It depends on the traffic of all types.
    if len(types) < len(workload.demand):
        workload = Workload(subnetwork(workload.network, types))
    own_rates = PlaceRates(*[by_type[types] for by_type in rates])
    return _Group(types, workload, own_rates, first_trip)


def _price_plans(
    group: _Group, batches: Floats, lots: Floats, fleets: tuple[int, int], pause: Callable[[], None]
) -> tuple[Floats, Floats]:
    """The costs and the floors of `LotCosts.__call__`, as plans by the group's part types."""
    costs = np.empty(batches.shape)
    floors = np.empty(batches.shape)
    rates = group.rates
    lower_rate = np.minimum(rates.waiting, rates.calling)
    surcharge_for_calling = rates.calling - rates.waiting
    block = max(1, _VISITS_AT_ONCE // len(group.workload.network.visits))
    for first in range(0, len(batches), block):
        pause()
        rows = slice(first, first + block)
        stays = OverlappingStays(group.workload, batches[rows], lots[rows])
        while_begun = rates.worked_on * stays.begun
        costs[rows] = rates.waiting * stays.not_begun + while_begun
        # More loads of one size leave the time that a part is begun as it is, and never shorten the rest.
        floors[rows] = lower_rate * stays.not_begun + while_begun
        if surcharge_for_calling.any():
            waits = [stays.behind_own_lot(group.first_trip / devices) for devices in set(fleets)]
            costs[rows] += np.min(surcharge_for_calling * np.array(waits), axis=0)
    return costs, floors
