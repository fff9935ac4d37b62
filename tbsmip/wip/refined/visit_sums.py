"""Sums over the visits of all routes, as a few matrix products with the plans' sizes."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.wip.traffic import Traffic

Matrix: TypeAlias = Floats | csr_array
Term: TypeAlias = Literal["one", "lots", "lot_rate", "loads", "load_rate", "pair_rate"]

# A dense product is the quicker one until less than this share of the entries are in use.
_SPARSE_SHARE = 0.1


class Terms:
    """The functions of a plan in which a `VisitSum` is linear, each as part types by plans.

    Args:
        traffic: The plans.
        block: Which of them to take.
    """

    def __init__(self, traffic: Traffic, block: slice) -> None:
        self._traffic = traffic
        self._block = block

    @cached_property
    def one(self) -> Floats:
        return np.ones((len(self._traffic.workload.demand), 1))

    @cached_property
    def lots(self) -> Floats:
        """L."""
        return self._columns(self._traffic.lots)

    @cached_property
    def lot_rate(self) -> Floats:
        """g = D / L."""
        return self._traffic.workload.demand[:, None] / self.lots

    @cached_property
    def loads(self) -> Floats:
        """n."""
        if not self._traffic.has_split_lots:
            return self.one
        return self._columns(self._traffic.loads_in_lot)

    @cached_property
    def load_rate(self) -> Floats:
        """g n."""
        return self.lot_rate * self.loads

    @cached_property
    def pair_rate(self) -> Floats:
        """g n²."""
        return self.load_rate * self.loads

    def _columns(self, rows: Floats) -> Floats:
        return np.ascontiguousarray(rows[self._block].T)


class VisitSum:
    """Several sums, each over some visits. What a visit adds is linear in the `Terms` of its part type.

    Args:
        network: The network.
        visits: The visits that are summed. One may stand here more than once.
        rows: For each of them, the sum that it belongs to.
        count: The number of sums.
        coefficients: For each term, its coefficient at each of the visits.
    """

    def __init__(
        self, network: Network, visits: Ints, rows: Ints, count: int, coefficients: dict[Term, Floats]
    ) -> None:
        part = network.visits.part[visits]
        shape = count, len(network.parts)
        self._constant: Floats = sum_by(rows, coefficients["one"], count)[:, None]
        self._matrices = {}
        for term, values in coefficients.items():
            if values.any():
                self._matrices[term] = matrix(values, rows, part, shape)

    def __call__(self, terms: Terms) -> Floats:
        """The sums by plans. There is a single column if they are the same for all plans."""
        total = self._constant
        for term, coefficients in self._matrices.items():
            if term != "one":
                total = total + coefficients @ getattr(terms, term)
        return total

    def weighted(self, terms: Terms, weights: Floats) -> Floats:
        """The sums by plans, with a weight for each part type and plan."""
        total = np.zeros_like(self._constant)
        for term, coefficients in self._matrices.items():
            total = total + coefficients @ (getattr(terms, term) * weights)
        return total


def work_sum(network: Network, visits: Ints, weights: Floats, rows: Ints, count: int) -> VisitSum:
    """Σ g X, with a weight for each visit. X = s + n u + L t is a lot's mean time there. See `VisitSum`."""
    setup, load_time, time = _mean_times(network, visits, weights * network.visits.flow[visits])
    demand = network.parts.demand[network.visits.part[visits]]
    return VisitSum(network, visits, rows, count, {"lot_rate": setup, "load_rate": load_time, "one": demand * time})


def cross_sum(network: Network, early: Ints, late: Ints, weights: Floats, rows: Ints, count: int) -> VisitSum:
    """Σ g X X' over pairs of an `early` and a `late` visit of one route, with a weight for each. See `VisitSum`."""
    setup, load_time, time = _mean_times(network, early, weights * network.visits.flow[late])
    late_setup, late_load_time, late_time = _mean_times(network, late, 1.0)
    demand = network.parts.demand[network.visits.part[early]]
    coefficients: dict[Term, Floats] = {
        "lot_rate": setup * late_setup,
        "load_rate": setup * late_load_time + load_time * late_setup,
        "pair_rate": load_time * late_load_time,
        "one": demand * (setup * late_time + time * late_setup),
        "loads": demand * (load_time * late_time + time * late_load_time),
        "lots": demand * time * late_time,
    }
    return VisitSum(network, early, rows, count, coefficients)


def matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix in the form that multiplies quicker, dense or sparse. Values at the same place are added."""
    sparse = csr_array((values, (rows, columns)), shape=shape)
    sparse.eliminate_zeros()
    is_sparse = sparse.nnz < _SPARSE_SHARE * shape[0] * shape[1]
    return sparse if is_sparse else sparse.toarray()


def _mean_times(network: Network, chosen: Ints, weights: Floats | float) -> tuple[Floats, Floats, Floats]:
    """s, u and t at the chosen visits, each times the weights."""
    visits = network.visits
    setup = weights * visits.mean_setup[chosen]
    load_time = weights * visits.mean_load_time[chosen]
    time = weights * visits.mean_time[chosen]
    return setup, load_time, time
