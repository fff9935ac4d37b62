"""How far a change in the mix of traffic can take the fleet's a and b below their tangents (step 3)."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import Expansion

# The multiplications in a step that cannot be interrupted. They take some tenths of a second.
MOST_WORK = 2e9
MOST_SLABS = 6


class Curvature:
    """Matrices N of streams by few columns, with a >= its tangent - |z @ N|^2 / T, and likewise for b.

    One decomposition serves every centre. It is sharpest near the one that it is made at.
    """

    def __init__(self, at: Expansion) -> None:
        streams = at.structure.streams
        self._trips, traffic = streams.trips, streams.trips * at.rates
        self._load = self._concave_part(streams.pickups, streams.empty_time, traffic)
        # Times are brought to one scale, so that the factorisation is as accurate in milliseconds as in hours.
        time = float(streams.empty_time.sum() / streams.pickups.sum()) or 1.0
        self._moment = self._concave_part(
            np.hstack([streams.pickups * time, 2 * streams.loaded_time_from]),
            np.hstack([streams.empty_moment / time, streams.empty_time]),
            traffic,
        )
        self._is_aligned = False

    def align(self, weights: Floats) -> None:
        """Turn the columns for a so that the first are the directions in which types with these weights move most.

        Slabs refer to these columns, so only the first call has an effect.
        """
        if self._is_aligned or self._load.size * self._load.shape[1] > MOST_WORK:
            return
        rows, trips = self._load[: len(weights)], self._trips[: len(weights)]
        rows = rows - np.outer(trips, (weights * trips) @ rows / max(float(weights @ trips**2), 1e-300))
        self._load = self._load @ np.linalg.eigh(rows.T @ (rows * weights[:, None]))[1][:, ::-1]
        self._is_aligned = True

    def position(self, at: Expansion) -> Floats:
        """Where the traffic's mix lies along each direction."""
        return at.rates @ self._load[:, :MOST_SLABS] / at.trips

    @property
    def widest_slabs(self) -> Floats:
        """Any mix lies between the streams' own."""
        positions = self._load[:, :MOST_SLABS] / self._trips[:, None]
        rounding = 1e-9 * np.abs(positions).max(axis=0)
        return np.array([positions.min(axis=0) - rounding, positions.max(axis=0) + rounding])

    def about(self, at: Expansion) -> tuple[Floats, Floats]:
        """The matrices for a and for b that multiply x, or d = x - x0, in place of z."""
        mix, trips = at.rates / at.trips, self._trips[:, None]
        return self._load - trips * (mix @ self._load), self._moment - trips * (mix @ self._moment)

    def _concave_part(self, left: Floats, right: Floats, traffic: Floats) -> Floats:
        """N such that (z @ left) @ (z @ right) >= -|z @ N|^2 for every z that leaves T unchanged."""
        scale = (np.sqrt(traffic) / self._trips)[:, None]
        shares = traffic / self._trips / traffic.sum()
        left, right = (scale * (side - np.outer(self._trips, shares @ side)) for side in (left, right))
        left_norm, right_norm = np.linalg.norm(left), np.linalg.norm(right)
        if not left_norm * right_norm:
            return np.zeros((len(traffic), 1))
        left, right = left * np.sqrt(right_norm / left_norm), right * np.sqrt(left_norm / right_norm)
        rows, columns = left.shape
        if rows * columns * min(rows, 2 * columns) * 4 > MOST_WORK:
            return (left - right) / 2 / scale
        basis, triangle = np.linalg.qr(np.hstack([left, right]))
        form = triangle[:, :columns] @ triangle[:, columns:].T
        values, vectors = np.linalg.eigh((form + form.T) / 2)
        concave = values < -1e-15 * left_norm * right_norm
        return basis @ (vectors[:, concave] * np.sqrt(-values[concave])) / scale


def largest_eigenvalue(factor: Floats, weights: Floats) -> float:
    """A lambda with |d @ factor|^2 <= lambda (d^2 @ (1 / weights)) for every d."""
    scaled = factor * np.sqrt(weights)[:, None]
    if scaled.size * min(scaled.shape) > MOST_WORK or not scaled.size:
        return float(np.sum(scaled**2))
    gram = scaled.T @ scaled if len(scaled) > scaled.shape[1] else scaled @ scaled.T
    trace = float(np.trace(gram))
    if not trace:
        return 0.0
    # The root of the sum of the eighth powers of the eigenvalues is just above the largest, and quicker to find.
    square = (gram / trace) @ (gram / trace)
    return trace * float(np.linalg.norm(square @ square)) ** 0.25 * (1 + 1e-12)
