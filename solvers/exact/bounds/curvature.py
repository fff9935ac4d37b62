"""How far a change in the mix of traffic can take a fleet's a and b below their tangents (step 3)."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import FleetExpansion
from tbsmip.solvers.exact.numerics import MOST_WORK, RANGE_SLACK, TINY

# The most directions that the search branches on. Each one more sharpens the bound less, and multiplies the nodes.
MOST_SLABS = 6
# An eigenvalue within this share of its matrix's scale is rounding, and counts as 0.
_ZERO_EIGENVALUE = 1e-15
# A bound on an eigenvalue is raised by this factor to cover rounding.
_EIGENVALUE_SLACK = 1 + 1e-12


class Curvature:
    """Matrices N of streams by a few columns, with a >= its tangent - |z @ N|^2 / T, and likewise for b.

    One factorisation serves every centre. It is sharpest near the centre of the `expansion` that it is made at. A
    stream that the fleet does not carry has a row of zeros.
    """

    def __init__(self, expansion: FleetExpansion) -> None:
        self._expansion = expansion
        self._trips = expansion.fleet.streams.trips
        self._is_carried = self._trips > 0
        self._load, self._moment = self._factors(sign=1.0)
        self._is_aligned = False

    def align(self, weights: Floats) -> None:
        """Rotate the columns for a, so that the first are the directions in which types with these weights move most.

        Slabs refer to these columns, so only the first call has an effect.
        """
        work = self._load.size * self._load.shape[1]
        if self._is_aligned or work > MOST_WORK:
            return
        features = self._expansion.features
        rows = features.sum_over_streams(self._load)
        trips = features.sum_over_streams(self._trips)
        # Take out what a weighted regression on the trips explains, and find the principal axes of the rest.
        trips_norm = max(float(weights @ trips**2), TINY)
        regression = (weights * trips) @ rows / trips_norm
        rows = rows - np.outer(trips, regression)
        scatter = rows.T @ (rows * weights[:, None])
        _, axes = np.linalg.eigh(scatter)
        self._load = self._load @ axes[:, ::-1]
        self._is_aligned = True

    def position(self, expansion: FleetExpansion) -> Floats:
        """Where the centre's mix of traffic lies along each direction that can have a slab (step 8)."""
        return expansion.rates @ self._load[:, :MOST_SLABS] / expansion.trips

    @property
    def widest_slabs(self) -> Floats:
        """The least and the greatest position, as 2 by directions. Any mix lies between the streams' own."""
        carried = self._is_carried
        positions = self._load[carried, :MOST_SLABS] / self._trips[carried, None]
        slack = RANGE_SLACK * np.abs(positions).max(axis=0)
        least = positions.min(axis=0) - slack
        greatest = positions.max(axis=0) + slack
        return np.array([least, greatest])

    def about(self, expansion: FleetExpansion, above: bool = False) -> list[Floats]:
        """N_a and N_b for a centre: the matrices that multiply x, or d = x - x0, in place of z.

        With `above`, they are those of the convex parts, so that a <= its tangent + |d @ N_a|^2 / T.
        """
        mix = expansion.rates / expansion.trips
        factors = self._convex_factors if above else (self._load, self._moment)
        return [factor - np.outer(self._trips, mix @ factor) for factor in factors]

    @cached_property
    def _convex_factors(self) -> tuple[Floats, Floats]:
        return self._factors(sign=-1.0)

    def _factors(self, sign: float) -> tuple[Floats, Floats]:
        """N for `sign` times a, and for `sign` times b."""
        streams = self._expansion.fleet.streams
        traffic = streams.trips * self._expansion.rates
        of_load = self._concave_part(sign * streams.pickups, streams.empty_time, traffic)
        # Times are brought to one scale, so that the factorisation is as accurate in milliseconds as in hours.
        time = float(streams.empty_time.sum() / streams.pickups.sum()) or 1.0
        left = np.hstack([streams.pickups * time, 2 * streams.loaded_time_from])
        right = np.hstack([streams.empty_moment / time, streams.empty_time])
        return of_load, self._concave_part(sign * left, right, traffic)

    def _concave_part(self, left: Floats, right: Floats, traffic: Floats) -> Floats:
        """N such that (z @ left) @ (z @ right) >= -|z @ N|^2 for every z that leaves T unchanged.

        `left` and `right` are U and V of step 3, and `traffic` is each stream's rate of trips at the centre.
        """
        carried = self._is_carried
        trips = self._trips[carried]
        traffic = traffic[carried]
        left = left[carried]
        right = right[carried]
        scale = (np.sqrt(traffic) / trips)[:, None]
        mix = traffic / trips / traffic.sum()
        # Subtracting a multiple of t changes nothing where t @ z = 0. It removes the direction that only scales T.
        left = left - np.outer(trips, mix @ left)
        right = right - np.outer(trips, mix @ right)
        factor = _negative_factor(scale * left, scale * right)
        by_stream = np.zeros((len(carried), factor.shape[1]))
        by_stream[carried] = factor / scale
        return by_stream


def _negative_factor(left: Floats, right: Floats) -> Floats:
    """N such that the symmetric part of left right', plus N N', is positive semidefinite."""
    rows, columns = left.shape
    left_norm = float(np.linalg.norm(left))
    right_norm = float(np.linalg.norm(right))
    if not left_norm * right_norm:
        return np.zeros((rows, 1))
    left = left * np.sqrt(right_norm / left_norm)
    right = right * np.sqrt(left_norm / right_norm)
    rank = min(rows, 2 * columns)
    if 4 * rows * columns * rank > MOST_WORK:
        return (left - right) / 2
    return _factor_by_eigenvectors(left, right, _ZERO_EIGENVALUE * left_norm * right_norm)


def _factor_by_eigenvectors(left: Floats, right: Floats, zero: float) -> Floats:
    """N from the eigenvalues below -`zero` of the symmetric part of left right', found in a basis of the columns."""
    columns = left.shape[1]
    basis, triangle = np.linalg.qr(np.hstack([left, right]))
    form = triangle[:, :columns] @ triangle[:, columns:].T
    symmetric = (form + form.T) / 2
    values, vectors = np.linalg.eigh(symmetric)
    is_negative = values < -zero
    factor = vectors[:, is_negative] * np.sqrt(-values[is_negative])
    return basis @ factor


def eigenvalue_bound(scaled: Floats) -> float:
    """A lambda with |y @ scaled|^2 <= lambda |y|^2 for every y (step 4)."""
    rows, columns = scaled.shape
    work = scaled.size * min(rows, columns)
    if work > MOST_WORK or not scaled.size:
        return float(np.sum(scaled**2))
    gram = scaled.T @ scaled if rows > columns else scaled @ scaled.T
    trace = float(np.trace(gram))
    if not trace:
        return 0.0
    # The eighth root of the sum of the eigenvalues' eighth powers is just above the largest, and quicker to find.
    square = (gram / trace) @ (gram / trace)
    norm = float(np.linalg.norm(square @ square))
    return trace * norm**0.25 * _EIGENVALUE_SLACK
