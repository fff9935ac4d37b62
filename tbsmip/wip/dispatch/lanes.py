"""The lanes on which loads can share a trip, and how many do. See "Shared trips" in docs/dispatch.md."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammainc

from tbsmip.arrays import TINY, Floats, Ints, sum_by
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.fleet_work import FleetWork

# A lane's density x is its loads for each call that is ahead in the queue. The tables have a row for each of these
# densities, and interpolating between them is off by about a thousandth.
_DENSITIES = np.geomspace(1e-5, 1e3, 71)
_LOG_STEP = np.log(_DENSITIES[1] / _DENSITIES[0])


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
        stream = moves.part[own] % streams  # A fixed flow's part type is NONE, which picks the last.
        self._flow = csr_array((moves.flow[own], (lane, stream)), shape=(len(distinct), streams))

    def rates(self, stream_rate: Floats) -> Floats:
        """λ: the loads per time unit as plans by lanes, from the streams' rates."""
        return (self._flow @ stream_rate.T).T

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


class SharingTables:
    """What becomes of a load that would wait for q trips to end. The tables are densities by `QUEUE_LENGTHS`.

    While a load waits, y = x q others are expected on its lane, and a trip carries B(y) = 1 + E min(n - 1, Poisson(y)).

    Args:
        places: n, the most loads on one vehicle.
        constants: The fitted ones.

    Attributes:
        calling: 1 / B, the chance that the load gets a vehicle of its own.
        waiting: Its mean wait over the one that it was offered, which is the mean of B from 0 to y, over B.
        mates_ahead: The mean number of loads on its vehicle that called before it.
    """

    def __init__(self, places: int, constants: DispatchConstants) -> None:
        others = _DENSITIES[:, None] * (QUEUE_LENGTHS - constants.head_start)
        room = places - 1

        def at_least(count: int) -> Floats:
            return gammainc(count, others) if count > 0 else np.ones_like(others)

        # For M = min(n - 1, N) with N Poisson, these follow from E N f(N) = y E f(N + 1).
        mates = others * (1 - at_least(room)) + room * at_least(room + 1)
        pairs = others**2 * (1 - at_least(room - 1)) + room * (room - 1) * at_least(room + 1)
        overtaken = others**2 * (1 - at_least(room)) + room * places * at_least(room + 2)
        loads = 1 + mates
        self.calling: Floats = 1 / loads
        self.waiting: Floats = 1 - overtaken / (2 * others * loads)
        self.mates_ahead: Floats = (mates + pairs / 2) / loads


class Densities:
    """Places each lane between two rows of the `SharingTables`, so that a sum over lanes is a matrix product.

    Args:
        density: x, as plans by lanes.
    """

    def __init__(self, density: Floats) -> None:
        within_table = np.clip(density, _DENSITIES[0], _DENSITIES[-2])
        position = np.log(within_table / _DENSITIES[0]) / _LOG_STEP
        row = position.astype(np.int64)
        self._plans = len(density)
        self._upper_share = position - row
        self._cell = row + len(_DENSITIES) * np.arange(self._plans)[:, None]

    def gather(self, by_lane: Floats) -> Floats:
        """Add up a figure of the lanes by density: from plans by lanes to plans by rows of the tables."""
        cells = self._plans * len(_DENSITIES)
        upper = by_lane * self._upper_share
        lower = by_lane - upper
        cell = self._cell.ravel()
        sums = sum_by(cell, lower.ravel(), cells) + sum_by(cell + 1, upper.ravel(), cells)
        return sums.reshape(self._plans, len(_DENSITIES))

    def read(self, by_density: Floats) -> Floats:
        """Interpolate a figure for each lane: from plans by rows of the tables to plans by lanes."""
        flat = by_density.ravel()
        lower = flat[self._cell]
        return lower + self._upper_share * (flat[self._cell + 1] - lower)
