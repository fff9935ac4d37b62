"""Sums over the stops of all routes, as a few matrix products with the plans' sizes."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.wip.traffic import Traffic

Matrix: TypeAlias = Floats | csr_array
Term: TypeAlias = Literal["one", "lots", "lot_rate", "loads", "load_rate", "pair_rate"]

# A dense product is the quicker one until fewer of the entries than this are in use.
_SPARSE_SHARE = 0.1


class Sizes:
    """The terms of a `StopSum` for some of the traffic's plans: a row for each part type, a column for each plan."""

    def __init__(self, traffic: Traffic, block: slice) -> None:
        self._traffic, self._block = traffic, block

    @cached_property
    def one(self) -> Floats:
        return np.ones((len(self._traffic.workload.demand), 1))

    @cached_property
    def lots(self) -> Floats:
        return self._columns(self._traffic.lots)

    @cached_property
    def lot_rate(self) -> Floats:
        return self._traffic.workload.demand[:, None] / self.lots

    @cached_property
    def loads(self) -> Floats:
        return self._columns(self._traffic.loads_in_lot) if self._traffic.has_split_lots else self.one

    @cached_property
    def load_rate(self) -> Floats:
        return self.lot_rate * self.loads

    @cached_property
    def pair_rate(self) -> Floats:
        return self.load_rate * self.loads

    def _columns(self, rows: Floats) -> Floats:
        return np.ascontiguousarray(rows[self._block].T)


class StopSum:
    """Adds up, into `count` rows, one entry for each of some stops. An entry is linear in the terms of `Sizes`."""

    def __init__(self, network: Network, stops: Ints, rows: Ints, count: int, entries: dict[Term, Floats]) -> None:
        part, shape = network.visits.part[stops], (count, len(network.parts.demand))
        self._matrices = {term: matrix(values, rows, part, shape) for term, values in entries.items() if values.any()}
        self._constant: Floats = sum_by(rows, entries["one"], count)[:, None]

    def __call__(self, sizes: Sizes) -> Floats:
        """A single column if the sum is the same for all plans."""
        total = self._constant
        for term, coefficients in self._matrices.items():
            if term != "one":
                total = total + coefficients @ getattr(sizes, term)
        return total

    def weighted(self, sizes: Sizes, weights: Floats) -> Floats:
        """The sum with a weight for each part type and plan."""
        total = np.zeros_like(self._constant)
        for term, coefficients in self._matrices.items():
            total = total + coefficients @ (getattr(sizes, term) * weights)
        return total


def work_sum(network: Network, stops: Ints, weights: Floats, rows: Ints, count: int) -> StopSum:
    """Σ g X, where g is the rate of lots and X = s + n u + L t a lot's mean time at a stop."""
    setup, load_time, time = (weights * times for times in _times(network, stops))
    demand = network.parts.demand[network.visits.part[stops]]
    return StopSum(network, stops, rows, count, {"lot_rate": setup, "load_rate": load_time, "one": demand * time})


def cross_sum(network: Network, early: Ints, late: Ints, weights: Floats, rows: Ints, count: int) -> StopSum:
    """Σ g X X', over pairs of stops of one route."""
    setup, load_time, time = (weights * times for times in _times(network, early))
    late_setup, late_load_time, late_time = _times(network, late)
    demand = network.parts.demand[network.visits.part[early]]
    entries: dict[Term, Floats] = {
        "lot_rate": setup * late_setup,
        "load_rate": setup * late_load_time + load_time * late_setup,
        "pair_rate": load_time * late_load_time,
        "one": demand * (setup * late_time + time * late_setup),
        "loads": demand * (load_time * late_time + time * late_load_time),
        "lots": demand * time * late_time,
    }
    return StopSum(network, early, rows, count, entries)


def matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """Values at the same place are added."""
    sparse = csr_array((values, (rows, columns)), shape=shape)
    sparse.eliminate_zeros()
    return sparse if sparse.nnz < _SPARSE_SHARE * shape[0] * shape[1] else sparse.toarray()


def _times(network: Network, stops: Ints) -> list[Floats]:
    visits = network.visits
    return [visits.mean_setup[stops], visits.mean_load_time[stops], visits.mean_time[stops]]
