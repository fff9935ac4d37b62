"""What it costs that the parts of a lot stay at their stations, for any list of types, batches and lots."""

from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.wip.stays import OverlappingStays
from tbsmip.wip.workload import Workload

_STOPS_AT_ONCE = 40_000


class LotCosts:
    """The three rates are by type: the cost of one time unit for all its parts, not begun, begun, or calling.

    The model works out whole plans, in which every type has a choice. So types with about as many `options` form a
    plant of their own, and little is worked out in vain.
    """

    def __init__(
        self, workload: Workload, options: Floats, waiting: Floats, worked_on: Floats, calling: Floats
    ) -> None:
        self._workload = workload
        self._waiting, self._worked_on, self._calling = waiting, worked_on, calling
        self._group = np.where(workload.network.has_lot, np.log2(options) // 3, -1)
        self._groups = [np.flatnonzero(self._group == group) for group in np.unique(self._group) if group >= 0]
        self._workloads = [_of_types(workload, types) for types in self._groups]

    def __call__(
        self, part: Ints, sizes: Ints, lots: Ints, fleets: tuple[int, int], pause: Callable[[], None]
    ) -> tuple[Floats, Floats]:
        """The least cost of each choice with any of the `fleets`, and a floor for those with more loads of its size.

        `part` never falls. The floor holds where the lot is a whole number of loads. `pause` is called now and then.
        """
        costs = np.zeros((2, len(part)))
        rank = np.arange(len(part)) - np.searchsorted(part, part)
        for types, workload in zip(self._groups, self._workloads, strict=True):
            mine = np.flatnonzero(self._group[part] == self._group[types[0]])
            cells = rank[mine], np.searchsorted(types, part[mine])
            batch, lot = np.ones((2, cells[0].max(initial=0) + 1, len(types)))
            batch[cells], lot[cells] = sizes[mine], lots[mine]
            priced = np.empty((2, *batch.shape))
            step = max(1, _STOPS_AT_ONCE // len(workload.network.stop_part))
            for first in range(0, len(batch), step):
                pause()
                rows = slice(first, first + step)
                priced[:, rows] = self._price(OverlappingStays(workload, batch[rows], lot[rows]), types, fleets)
            costs[:, mine] = priced[:, *cells]
        return costs[0], costs[1]

    def signature(self, part: int) -> bytes:
        """Types with the same signature have the same cost for each choice."""
        network = self._workload.network
        if not network.has_lot[part]:
            return b""
        stops = slice(*network.route_start[part : part + 2])
        by_stop = network.stop_station, network.stop_time, network.stop_setup, network.stop_load_time
        rates = self._waiting, self._worked_on, self._calling
        return b"".join([*(array[stops].tobytes() for array in by_stop), *(rate[part].tobytes() for rate in rates)])

    def _price(self, stays: OverlappingStays, types: Ints, fleets: tuple[int, int]) -> tuple[Floats, Floats]:
        waiting, worked_on, calling = self._waiting[types], self._worked_on[types], self._calling[types]
        cost = waiting * stays.not_begun + worked_on * stays.begun
        # More loads of one size leave the time that a part is begun as it is, and never shorten the rest.
        floor = np.minimum(waiting, calling) * stays.not_begun + worked_on * stays.begun
        if (calling != waiting).any():
            moved = [(calling - waiting) * stays.behind_own_lot(np.array(devices)) for devices in set(fleets)]
            cost = cost + np.min(moved, axis=0)
        return cost, floor


def _of_types(workload: Workload, types: Ints) -> Workload:
    plant = workload.plant
    if len(types) == len(plant.parts):
        return workload
    part_of_it = Workload(plant.model_copy(update={"parts": tuple(plant.parts[index] for index in types)}))
    part_of_it.first_trip = workload.first_trip[types]  # It depends on the traffic of all types.
    return part_of_it
