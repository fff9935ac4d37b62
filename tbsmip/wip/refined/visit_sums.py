"""Sums over the visits of all routes, as a few matrix products with the plans' sizes."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.wip.traffic import Traffic

Matrix: TypeAlias = Floats | csr_array
Term: TypeAlias = Literal["one", "lots", "lot_rate", "load_rate", "pair_rate", "loads_seen"]

# These terms are by part type. The others are by cohort.
_BY_TYPE = "one", "lots"

# A dense product is the quicker one until less than this share of the entries are in use.
_SPARSE_SHARE = 0.1


class Terms:
    """The functions of a plan in which a `VisitSum` is linear, as part types or cohorts by plans. See `CohortRates`.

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
    def release_rate(self) -> Floats:
        """The lots that are started per time unit, by part type."""
        return self._traffic.workload.network.parts.started[:, None] / self.lots

    @cached_property
    def lot_rate(self) -> Floats:
        """g, of the lots that still have a part."""
        return self._columns(self._traffic.rates.lots)

    @cached_property
    def load_rate(self) -> Floats:
        """g n, of such loads."""
        if not self._traffic.has_split_lots:
            return self.lot_rate
        return self._columns(self._traffic.rates.loads)

    @cached_property
    def pair_rate(self) -> Floats:
        """g n²."""
        if not self._traffic.has_split_lots:
            return self.lot_rate
        return self._columns(self._traffic.rates.squared_loads)

    @cached_property
    def loads_seen(self) -> Floats:
        """n, times the chance that a part is left."""
        return self._columns(self._traffic.rates.loads_seen)

    def _columns(self, rows: Floats) -> Floats:
        return np.ascontiguousarray(rows[self._block].T)


class VisitSum:
    """Several sums, each over some visits. What a visit adds is linear in the `Terms` of its part type.

    Args:
        network: The network.
        visits: The visits that are summed. One may stand here more than once.
        rows: For each of them, the sum that it belongs to.
        count: The number of sums.
        coefficients: For each term, its coefficient at each of the visits. That of a term by part type counts for each
            part that comes there, and that of a term by cohort for each lot.
    """

    def __init__(
        self, network: Network, visits: Ints, rows: Ints, count: int, coefficients: dict[Term, Floats]
    ) -> None:
        self._part_of_cohort = network.cohorts.part
        self._constant: Floats = sum_by(rows, coefficients["one"] * network.visit_rate[visits], count)[:, None]
        self._matrices = {}
        for term, values in coefficients.items():
            if values.any():
                spread = _by_type if term in _BY_TYPE else _by_cohort
                self._matrices[term] = spread(network, visits, values, rows, count)

    def __call__(self, terms: Terms) -> Floats:
        """The sums by plans. There is a single column if they are the same for all plans."""
        total = self._constant
        for term, coefficients in self._matrices.items():
            if term != "one":
                total = total + coefficients @ getattr(terms, term)
        return total

    def weighted(self, terms: Terms, weights: Floats) -> Floats:
        """The sums by plans, with a weight for each part type and plan."""
        weights_by_cohort = weights[self._part_of_cohort]
        total = np.zeros_like(self._constant)
        for term, coefficients in self._matrices.items():
            own_weights = weights if term in _BY_TYPE else weights_by_cohort
            total = total + coefficients @ (getattr(terms, term) * own_weights)
        return total


def work_sum(network: Network, visits: Ints, weights: Floats, rows: Ints, count: int) -> VisitSum:
    """Σ g X, with a weight for each visit. X = s + n u + L t is a lot's mean time there. See `VisitSum`."""
    setup, load_time, time = _mean_times(network, visits, weights)
    return VisitSum(network, visits, rows, count, {"lot_rate": setup, "load_rate": load_time, "one": time})


def cross_sum(network: Network, early: Ints, late: Ints, weights: Floats, rows: Ints, count: int) -> VisitSum:
    """Σ g X X' over pairs of an `early` and a `late` visit of one route. See `VisitSum`.

    A pair counts as often as its late visit is made, times its weight.
    """
    return VisitSum(network, late, rows, count, cross_coefficients(network, early, late, weights))


def cross_coefficients(network: Network, early: Ints, late: Ints, weights: Floats) -> dict[Term, Floats]:
    """X X' for each of the pairs of `cross_sum`, multiplied out."""
    setup, load_time, time = _mean_times(network, early, weights)
    late_setup, late_load_time, late_time = _mean_times(network, late, 1.0)
    # A part that comes to the late visit was at the early one for certain. The others of its lot may have been gone.
    mate_time = weights * network.visits.mate_time[early]
    demand = network.parts.demand[network.visits.part[late]]
    return {
        "lot_rate": setup * late_setup,
        "load_rate": setup * late_load_time + load_time * late_setup,
        "pair_rate": load_time * late_load_time,
        "loads_seen": demand * (load_time * late_time + time * late_load_time),
        "one": (setup + time - mate_time) * late_time + time * late_setup,
        "lots": mate_time * late_time,
    }


def matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix in the form that multiplies quicker, dense or sparse. Values at the same place are added."""
    sparse = csr_array((values, (rows, columns)), shape=shape)
    sparse.eliminate_zeros()
    is_sparse = sparse.nnz < _SPARSE_SHARE * shape[0] * shape[1]
    return sparse if is_sparse else sparse.toarray()


def _by_type(network: Network, visits: Ints, values: Floats, rows: Ints, count: int) -> Matrix:
    """Add up the values by row and part type, for all the parts per time unit that make the visits."""
    shape = count, len(network.parts)
    return matrix(values * network.visit_rate[visits], rows, network.visits.part[visits], shape)


def _by_cohort(network: Network, visits: Ints, values: Floats, rows: Ints, count: int) -> Matrix:
    """Add up the values by row and cohort, for the passes of both kinds of lot that make the visits."""
    cohorts = network.cohorts
    by_kind = network.visits.passes[visits].T * values
    return matrix(by_kind.ravel(), np.tile(rows, 2), cohorts.of_visits[visits].T.ravel(), (count, len(cohorts)))


def _mean_times(network: Network, chosen: Ints, weights: Floats | float) -> tuple[Floats, Floats, Floats]:
    """s, u and t at the chosen visits, each times the weights."""
    visits = network.visits
    setup = weights * visits.mean_setup[chosen]
    load_time = weights * visits.mean_load_time[chosen]
    time = weights * visits.mean_time[chosen]
    return setup, load_time, time
