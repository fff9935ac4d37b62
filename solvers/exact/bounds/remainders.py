"""Separable bounds on the remainders of a fleet's a and b: how far they fall below their tangents (steps 4 and 8)."""

from dataclasses import replace

import numpy as np

from tbsmip.arrays import Floats, ratio_or_zero
from tbsmip.solvers.exact.bounds.curvature import Curvature, eigenvalue_bound
from tbsmip.solvers.exact.bounds.distances import Distances
from tbsmip.solvers.exact.bounds.type_weights import LEAST_WEIGHT, type_weights
from tbsmip.solvers.exact.dual.fleet_model import FleetModel, SeparableTerms
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import TINY

# eps in step 4. A larger one sharpens the Cauchy-Schwarz bound where x falls far below x0, and weakens it near x0.
_EPS = 0.5
# The trips of the fixed types are a difference, which is lowered by this factor to cover rounding.
_FIXED_TRIPS_SLACK = 1 - 1e-12
# A bound that costs less than one part in this many of the gap is kept, and the others are not tried.
_NEGLIGIBLE_PARTS = 100
# Each type's scale gets this share of the greatest scale for each trip, so that none is near 0.
_LEAST_SCALE = 1e-3


class Remainders:
    """Bounds the remainders by whichever of the three bounds in step 4 lowers the dual least.

    The remainder of a is at most linear[0] @ x plus the sum over the types of quadratic[0] d^2. Row 1 is for b.
    Under scrap, d^2 stands for the `squares` of `Distances`.

    Args:
        index: The fleet.
        curvature: The factors of its remainders.
        first_order: The dual of the local model's tangents, at about the multipliers that the bound will use.
        gap: How far the bound now is below the cutoff.

    Attributes:
        fleet: Its part of the local model.
        distances: How far each point is from the centre.
        prices: The prices of the fleet's a and b.
        linear: Coefficients, as 2 by streams.
        quadratic: Coefficients, as two tables.
        slab_directions: Slabs by streams: the slope of T times the position along each slab.
        slab_gaps: For each slab, the gap of its secant at the centre, in units of a.
        weights: The types' weights mu in the eigenvalue bound.
        eigenvalue_ratio: What that bound subtracts, relative to the reduced costs. Above 1 the bound is weak.
        streamwise_gap: What the streamwise bound costs at the centre, or 0 if it is not the one in use.
    """

    def __init__(self, index: int, curvature: Curvature, first_order: DualSolution, gap: float) -> None:
        local = first_order.local
        self.local = local
        self.first_order = first_order
        self.index = index
        self.curvature = curvature
        self.fleet = fleet = local.fleets[index]
        load_price = first_order.load_price[index] + first_order.wait_price(index) / fleet.expansion.trips
        self.prices = np.array([load_price, first_order.moment_price[index]])
        self.distances = Distances(local, fleet.streams.trips)
        self._squares = self.distances.squares
        self._pivot = self._choose_pivot()

        load_factor, moment_factor = curvature.about(fleet.expansion)
        slab_count = fleet.box.slab_count
        self.slab_directions = load_factor[:, :slab_count].T
        self.linear = np.zeros((2, len(load_factor)))
        self.slab_gaps = np.zeros(0)
        if fleet.box.slabs is not None:
            position = curvature.position(fleet.expansion)[:slab_count]
            self._bound_slabs(fleet.box.slabs - position)

        self.weights = np.ones(local.box.types)
        self.eigenvalue_ratio = 0.0
        self.streamwise_gap = 0.0
        self._bound_other_columns([load_factor[:, slab_count:], moment_factor], gap)

    def underestimators(self) -> SeparableTerms:
        """The fleet's terms, lowered so that they are nowhere above the truth."""
        load, moment = self.quadratic * self._squares + self.linear_tables(self.local)
        return self.fleet.underestimators(load, moment, self._pivot)

    def overestimators(self) -> SeparableTerms:
        """The fleet's a and b, raised by the Cauchy-Schwarz bound on their convex parts, and its other tangents."""
        factors = self.curvature.about(self.fleet.expansion, above=True)
        lengths = self._lengths_per_trip([self.distances.rows(factor) for factor in factors])
        load, moment = self._by_cauchy_schwarz(lengths) * self._squares
        tangents = self.fleet.tangents
        return replace(tangents, load=tangents.load + load, moment=tangents.moment + moment)

    def linear_tables(self, local: LocalModel) -> Floats:
        """The two tables of `linear` @ x, for any local model about the same centre."""
        tables = local.fleets[self.index].linear(self.linear)
        # The value at the centre is a constant, which the first type's points carry.
        at_centre = self.linear @ self.fleet.expansion.rates
        first_type = slice(local.points.counts[0])
        tables[:, first_type] += at_centre[:, None]
        return tables

    def _choose_pivot(self) -> float:
        """gamma in step 4: the mix cost of the types that are readiest to change, or else that at the centre."""
        expansion = self.fleet.expansion
        priced_work = self.prices @ [expansion.load, expansion.moment]
        trip_price = self.first_order.trips_price[self.index] + priced_work / expansion.trips
        marginal = self.fleet.mix - max(trip_price, 0) * expansion.trips
        return min(marginal, self.fleet.mix, key=self._cost_of_pivot)

    def _bound_slabs(self, slabs: Floats) -> None:
        """Bound each leading column by its slab's secant (step 8), or streamwise if the slab is too wide for that.

        `slabs` holds the least and the greatest distance u from the centre's position.
        """
        expansion = self.fleet.expansion
        streams = self.fleet.streams
        low, high = slabs
        # T u^2 <= (low + high) T u - low high T
        secants = (low + high)[:, None] * self.slab_directions - np.outer(low * high, streams.trips)
        streamwise = self.slab_directions**2 / streams.trip_divisors
        widest_secant_gap = (high - low) ** 2 / 4 * expansion.trips
        is_thin = widest_secant_gap < 2 * streamwise @ expansion.rates
        slopes = np.where(is_thin[:, None], secants, streamwise)
        self.linear[0] = slopes.sum(axis=0)
        self.slab_gaps = slopes @ expansion.rates

    def _bound_other_columns(self, factors: list[Floats], gap: float) -> None:
        """Choose among the three bounds, for the columns of N_a and N_b that have no slab."""
        rows = [self.distances.rows(factor) for factor in factors]
        lengths = self._lengths_per_trip(rows)
        self.quadratic: Floats = self._by_cauchy_schwarz(lengths)
        cost = self._cost_of_quadratic(self.quadratic)
        if cost < gap / _NEGLIGIBLE_PARTS:
            return

        self.weights = self._eigenvalue_weights(self.prices @ lengths, gap)
        by_eigenvalue = self._eigenvalue_coefficients(rows)
        eigenvalue_cost = self._cost_of_quadratic(by_eigenvalue)
        if eigenvalue_cost < cost:
            self.quadratic = by_eigenvalue
            cost = eigenvalue_cost

        # The streamwise bound does not shrink with the box as the others do, so it must be clearly better.
        streamwise = self._streamwise(factors)
        streamwise_cost = float(self.prices @ streamwise @ self.fleet.expansion.rates)
        if streamwise_cost < cost / 2:
            self.quadratic = np.zeros_like(by_eigenvalue)
            self.linear = self.linear + streamwise
            self.streamwise_gap = streamwise_cost

    def _streamwise(self, factors: list[Floats]) -> Floats:
        """|N_k|^2 / t_k for each of two factors, as 2 by streams."""
        squared_norms = [np.einsum("kj,kj->k", factor, factor) for factor in factors]
        return np.array(squared_norms) / self.fleet.streams.trip_divisors

    def _lengths_per_trip(self, rows: list[Floats]) -> Floats:
        """|M_k|^2 / t_k for each of two factors, given their `Distances.rows`, as 2 by types."""
        lengths = [self.distances.squared_lengths(each) for each in rows]
        return ratio_or_zero(np.array(lengths), self.distances.trips)

    def _by_cauchy_schwarz(self, lengths: Floats) -> Floats:
        """The two tables of the coefficients of d^2 in the Cauchy-Schwarz bound, from the `_lengths_per_trip`."""
        return self.local.points.repeat(lengths) * _cauchy_schwarz_weights(self.local, self.fleet, self.distances)

    def _eigenvalue_weights(self, priced_lengths: Floats, gap: float) -> Floats:
        """mu by type. Each type's move is measured by the priced length of its rows of N_a and N_b."""
        points = self.local.points
        trips = self.distances.trips
        is_carried = trips > 0
        scale = np.sqrt(priced_lengths * trips + TINY) * is_carried
        scale += trips * np.max(ratio_or_zero(scale, trips)) * _LEAST_SCALE
        weights = weights_for_loads(self.first_order, self.distances, scale, gap)
        # A weight of 0 leaves a type out, which is sound only if it has no trips, or its x is the centre's.
        can_differ = is_carried & (points.greatest(self._squares) > 0)
        weights[(weights == 0) & can_differ] = weights.max() * LEAST_WEIGHT or 1.0
        return weights

    def _eigenvalue_coefficients(self, rows: list[Floats]) -> Floats:
        """The two tables of lambda / (T1 mu). Also sets `eigenvalue_ratio`."""
        local = self.local
        weighted = [self.distances.weighted(each, self.weights) for each in rows]
        eigenvalues = np.array([eigenvalue_bound(each) for each in weighted])
        self.eigenvalue_ratio = float(self.prices @ eigenvalues / self.fleet.expansion.trips)
        # A type with a weight of 0 adds nothing to the remainders.
        inverse_weights = local.points.repeat(ratio_or_zero(np.ones(len(self.weights)), self.weights))
        return np.outer(eigenvalues / self.fleet.least_trips, inverse_weights)

    def _cost_of_pivot(self, pivot: float) -> float:
        return self._cost_of(self.fleet.mix_remainder(pivot))

    def _cost_of_quadratic(self, quadratic: Floats) -> float:
        return self._cost_of(self.prices @ quadratic * self._squares)

    def _cost_of(self, table: Floats) -> float:
        """How far the dual falls if this table is subtracted from the costs."""
        minima = self.local.points.least(self.first_order.reduced - table)
        return -float(minima.sum())


def weights_for_loads(solution: DualSolution, distances: Distances, scale: Floats, gap: float) -> Floats:
    """The weights mu for d^2, where a type's move is its `scale` times the distance in x from its cheapest point."""
    points = solution.local.points
    distance = points.relative_to(distances.change, solution.cheapest)
    moves = points.repeat(scale) * distance
    return ratio_or_zero(type_weights(points, solution.reduced, moves, gap), scale**2)


def _cauchy_schwarz_weights(local: LocalModel, fleet: FleetModel, distances: Distances) -> Floats:
    """The table W = rho / q of step 4. For any N, |d @ N|^2 / T is at most the sum of W_k d_k^2 |N_k|^2 / t_k."""
    points = local.points
    centre = distances.centre
    trips = fleet.expansion.trips
    eps = _EPS * min(1.0, fleet.least_trips / trips)
    free_trips = float(distances.trips[local.free] @ centre[local.free])
    fixed_trips = max(trips * _FIXED_TRIPS_SLACK - free_trips, 0.0)
    free_share = max(1 - fixed_trips / fleet.most_trips, 0.0)
    rho = free_share + eps * free_trips / fleet.least_trips
    q = distances.rates + eps * points.repeat(centre)
    return rho / q
