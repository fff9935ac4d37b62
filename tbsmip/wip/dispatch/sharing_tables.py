"""How many loads share a trip, tabled by how dense their lane is. See "Shared trips" in docs/dispatch.md."""

import numpy as np
from scipy.special import gammainc

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS

# A lane's density x is its loads for each call that is ahead in the queue. Interpolating between these densities is
# off by about a thousandth.
_DENSITIES = np.geomspace(1e-5, 1e3, 71)
_LOG_STEP = np.log(_DENSITIES[1] / _DENSITIES[0])


class SharingTables:
    """What becomes of a load that finds itself at the place q of the queue.

    While it waits, y = x q r others are expected on its lane, and a trip carries B = 1 + E min(n - 1, Poisson(y)).
    A table has a column for each of the `QUEUE_LENGTHS`, and a row for each class of stations and each density x.

    Args:
        places: n, the most loads on one vehicle.
        backlog: r, as classes by `QUEUE_LENGTHS`: the wait at such a station over the mean wait.

    Attributes:
        backlog: r, as a table.
        calling: 1 / B, the chance that the load gets a vehicle of its own.
        waiting: Its mean wait, over that of the mean call at its place in the queue.
        mates_ahead: The mean number of loads on its vehicle that called before it.
    """

    def __init__(self, places: int, backlog: Floats) -> None:
        self.backlog: Floats = np.repeat(backlog, len(_DENSITIES), axis=0)
        density = np.tile(_DENSITIES, len(backlog))[:, None]
        expected = density * QUEUE_LENGTHS * self.backlog
        room = places - 1

        # For M = min(n - 1, N) with N Poisson, these follow from E N f(N) = y E f(N + 1).
        overfull = _at_least(places, expected)
        has_room = 1 - _at_least(room, expected)
        mates = expected * has_room + room * overfull
        pairs_of_mates = expected**2 * (1 - _at_least(room - 1, expected)) + room * (room - 1) * overfull
        loads = 1 + mates
        self.calling: Floats = 1 / loads
        self.mates_ahead: Floats = (mates + pairs_of_mates / 2) / loads

        # A mate that is the k-th of N to call saves the share k / (N + 1) of the wait.
        saved = expected * has_room / 2 + room * places * _at_least(places + 1, expected) / (2 * expected)
        self.waiting: Floats = self.backlog * (1 - saved / loads)


class TableRows:
    """Places each lane between two rows of the `SharingTables`, so that a sum over lanes is a matrix product.

    Args:
        density: x, as plans by lanes.
        lane_class: The class of each lane's first station.
    """

    def __init__(self, density: Floats, lane_class: Ints) -> None:
        within_table = np.clip(density, _DENSITIES[0], _DENSITIES[-2])
        position = np.log(within_table / _DENSITIES[0]) / _LOG_STEP
        lower_density = position.astype(np.int64)
        self._upper_share = position - lower_density

        plans = len(density)
        rows = len(_DENSITIES) * (lane_class.max() + 1)
        row = len(_DENSITIES) * lane_class + lower_density
        self._shape = plans, rows
        # Where each lane's lower row stands in a flattened matrix of plans by rows.
        self._cell = rows * np.arange(plans)[:, None] + row

    def gather(self, by_lane: Floats) -> Floats:
        """Add up a figure of the lanes by row: from plans by lanes to plans by rows."""
        plans, rows = self._shape
        upper = by_lane * self._upper_share
        lower = by_lane - upper
        cell = self._cell.ravel()
        sums = sum_by(cell, lower.ravel(), plans * rows)
        sums += sum_by(cell + 1, upper.ravel(), plans * rows)
        return sums.reshape(self._shape)

    def read(self, weights: Floats, table: Floats) -> Floats:
        """The weighted sum of each lane's row of a table: from plans by `QUEUE_LENGTHS` to plans by lanes."""
        by_row = (weights @ table.T).ravel()
        lower = by_row[self._cell]
        upper = by_row[self._cell + 1]
        return lower + self._upper_share * (upper - lower)


def _at_least(count: int, mean: Floats) -> Floats:
    """The chance that a Poisson number is at least this large."""
    return gammainc(count, mean) if count > 0 else np.ones_like(mean)
