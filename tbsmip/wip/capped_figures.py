"""The figures that a plant's caps limit, read from the measures of a model or a simulation."""

import itertools
from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.caps import Cap, CapKey, Owner
from tbsmip.network.limits import share_over
from tbsmip.wip.measures import Measures, of_fleet


class CappedFigures:
    """Holds many plans against some caps at once.

    Attributes:
        caps: The caps, in the order of the columns that the methods return.
        values: The most that each figure may be.
    """

    def __init__(self, caps: Sequence[Cap]) -> None:
        self.caps = tuple(caps)
        self.values: Floats = np.array([cap.value for cap in caps])
        self._kinds: list[tuple[CapKey, Owner, Ints]] = []
        for (key, owner), of_kind in itertools.groupby(caps, key=lambda cap: (cap.key, cap.owner)):
            self._kinds.append((key, owner, np.array([cap.index for cap in of_kind])))

    def figures(self, measures: Measures) -> Floats:
        """The figure that each cap limits, as plans by caps. A fleet's is taken at its peak, without its reserve."""
        blocks = [_figures(measures, key, owner, indices) for key, owner, indices in self._kinds]
        if not blocks:
            return np.zeros((1, 0))
        plans = max(len(block) for block in blocks)
        return np.hstack([np.broadcast_to(block, (plans, block.shape[1])) for block in blocks])

    def excess(self, measures: Measures) -> Floats:
        """How far each figure is over its cap, as plans by caps: 0 within it, and rising to 1 for an endless one."""
        return share_over(self.figures(measures), self.values)


def _figures(measures: Measures, key: CapKey, owner: Owner, indices: Ints) -> Floats:
    """The figures that one key limits, with a column for each of these owners."""
    if owner == "plant":
        return measures.total[:, None]
    if owner == "part":
        return measures.lead_time[:, indices]
    if owner == "station" and key == "max_utilization":
        return measures.station_utilization[:, indices]
    if owner == "station":
        return measures.input_queue[:, indices] + measures.output_queue[:, indices]

    fleets = [of_fleet(measures, index) for index in indices]
    columns = [fleet.peak_pickup_wait if key == "max_wait" else fleet.peak_utilization for fleet in fleets]
    return np.column_stack(np.broadcast_arrays(*columns))
