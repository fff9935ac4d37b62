"""The lanes on which loads can share a trip."""

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import TINY, Floats, Ints, sum_by
from tbsmip.wip.fleet_work import FleetWork


class Lanes:
    """A lane is a pair of stations between which a fleet moves loads, of whatever part type or flow.

    Attributes:
        origin: Each lane's first station.
        destination: Its second station.
        loaded_time: l, the time of its loaded trip.
        parts: The parts per time unit that it carries.
    """

    def __init__(self, fleet: FleetWork) -> None:
        network = fleet.network
        moves = network.moves
        self._stations = len(network.stations)
        own = np.flatnonzero(moves.fleet == fleet.index)
        both_ends = moves.origin[own] * self._stations + moves.destination[own]
        distinct, lane = np.unique(both_ends, return_inverse=True)
        self.origin, self.destination = np.divmod(distinct, self._stations)
        self.loaded_time: Floats = fleet.pool.loaded_time[self.origin, self.destination]

        parts_moved = moves.trips(network.parts.demand) * moves.carries_parts
        self.parts: Floats = sum_by(lane, parts_moved[own])
        streams = len(fleet.streams.trips)
        stream = network.cohorts.of_moves[own] % streams  # A fixed flow's cohort is NONE, which picks the last.
        cells = np.repeat(lane, 2), stream.ravel()
        self._flow = csr_array((moves.passes[own].ravel(), cells), shape=(len(distinct), streams))
        self._flow.eliminate_zeros()

    def rates(self, stream_rate: Floats) -> Floats:
        """λ: the loads per time unit as plans by lanes, from the streams' rates."""
        by_lane = np.asarray(self._flow @ stream_rate.T)
        return by_lane.T

    def mean_by_station(self, ends: Ints, values: Floats, rates: Floats) -> Floats:
        """The mean of a figure over the lanes with one end at each station, as plans by stations.

        The lanes count by their parts, so that the WIP comes out right, and by their loads where there are no parts.

        Args:
            ends: `origin` or `destination`.
            values: The figure, as plans by lanes.
            rates: λ, for all plans or for each.
        """
        has_parts = sum_by(ends, self.parts, self._stations) > 0
        weights = np.where(has_parts[ends], self.parts, rates)
        is_at_station = ends[:, None] == np.arange(self._stations)
        return (values * weights) @ is_at_station / np.maximum(weights @ is_at_station, TINY)
