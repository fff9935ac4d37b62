"""Which stations feed which, and how much work: what the refined model needs to know of the routes."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Floats, Ints
from tbsmip.plant.network import Network

Matrix: TypeAlias = Floats | csr_array

_ONWARD_REACH, _RETURN_REACH = 2, 6
# A dense product is the quicker one until fewer of the entries than this are in use.
_SPARSE_SHARE = 0.1


class Links:
    """A link joins the stations of two processing stops that are close on a route.

    Close is up to two stops apart. A return to one station counts up to six stops apart, divided by that number.
    With X and X' a load's times at the two stops, and sums over all such pairs of stops,

        work = sum f X'        cross = sum f X X'

    Both are linear in `terms`, so each is a matrix with a row for each link. The first `onward` links go from
    `source` to another station. After them comes one for each of the stations `revisited`, which leads back to it.
    """

    def __init__(self, network: Network) -> None:
        stations, parts = len(network.machines), len(network.demand)
        early, late, weight = map(np.concatenate, zip(*_pairs_of_stops(network), strict=True))
        source, target = network.stop_station[early], network.stop_station[late]
        codes, link = np.unique(((source == target) * stations + source) * stations + target, return_inverse=True)
        self.onward = int(np.searchsorted(codes, stations**2))
        self.source: Ints = codes[: self.onward] // stations
        self.target: Ints = codes[: self.onward] % stations
        self.revisited: Ints = codes[self.onward :] % stations
        self.into = _matrix(np.ones(self.onward), self.target, np.arange(self.onward), (stations, self.onward))

        part, setup, time = network.stop_part[early], network.stop_setup, network.stop_time
        flow, shape = weight * network.demand[part], (len(codes), 2 * parts + 1)

        def summed(times_batch: Floats, over_batch: Floats, constant: Floats) -> Matrix:
            columns = np.concatenate([part, parts + part, np.full_like(part, 2 * parts)])
            values = np.concatenate([flow * times_batch, flow * over_batch, flow * constant])
            return _matrix(values, np.tile(link, 3), columns, shape)

        self.work = summed(np.zeros_like(flow), setup[late], time[late])
        mixed = setup[early] * time[late] + time[early] * setup[late]
        self.cross = summed(time[early] * time[late], setup[early] * setup[late], mixed)


def terms(batches: Floats) -> Floats:
    """A column for each candidate: its batch sizes, their inverses, and 1."""
    return np.vstack([batches.T, 1 / batches.T, np.ones(len(batches))])


def _pairs_of_stops(network: Network) -> Iterator[tuple[Ints, Ints, Floats]]:
    """For each distance along a route: the earlier stops, the later stops, and the weights."""
    stops = np.flatnonzero(network.is_process[network.stop_station])
    for apart in range(1, _RETURN_REACH + 1):
        early, late = stops[:-apart], stops[apart:]
        returns = network.stop_station[early] == network.stop_station[late]
        linked = (network.stop_part[early] == network.stop_part[late]) & (returns | (apart <= _ONWARD_REACH))
        yield early[linked], late[linked], np.where(returns[linked], 1 / apart, 1.0)


def _matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """Values at the same place are added."""
    matrix = csr_array((values, (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix if matrix.nnz < _SPARSE_SHARE * shape[0] * shape[1] else matrix.toarray()
