"""How far a change in the mix of traffic can take the cost's parts below their tangents (step 3)."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.expansion import Expansion

# Beyond this rank a decomposition would take seconds, during which no time limit could be kept.
MOST_RANK = 900


class Curvature:
    """Factors N with: part >= tangent - |d @ N|^2 / T, for d = x - x0. They are variables by few columns."""

    def __init__(self, structure: Structure, centre: Ints) -> None:
        self._trips = structure.trips
        traffic = structure.trips / centre
        self._load = self._concave_part(structure.pickups, structure.empty_time, traffic)
        # Times are brought to one scale, so that the factorisation is as accurate in milliseconds as in hours.
        time = float(structure.empty_time.sum() / structure.pickups.sum()) or 1.0
        self._moment = self._concave_part(
            np.hstack([structure.pickups * time, 2 * structure.loaded_time_from]),
            np.hstack([structure.empty_moment / time, structure.empty_time]),
            traffic,
        )

    def about(self, at: Expansion) -> tuple[Floats, Floats, Floats]:
        """The factors of the fleet's a, of its b, and of the mix cost, about any centre."""
        load, moment = (n - np.outer(self._trips, at.inverse @ n / at.trips) for n in (self._load, self._moment))
        spread = np.sqrt(np.sum(at.mix_slope**2 * at.inverse / self._trips) / at.trips)
        mix = (at.mix_slope / np.sqrt(spread) + self._trips * np.sqrt(spread)) / 2 if spread else 0 * at.mix_slope
        return load, moment, mix[:, None]

    def _concave_part(self, left: Floats, right: Floats, traffic: Floats) -> Floats:
        """N such that (z @ left) @ (z @ right) >= -|z @ N|^2 for every z that leaves T unchanged."""
        scale = (np.sqrt(traffic) / self._trips)[:, None]
        shares = traffic / self._trips / traffic.sum()
        left, right = (scale * (each - np.outer(self._trips, shares @ each)) for each in (left, right))
        left_norm, right_norm = np.linalg.norm(left), np.linalg.norm(right)
        if not left_norm * right_norm:
            return np.zeros((len(traffic), 1))
        left, right = left * np.sqrt(right_norm / left_norm), right * np.sqrt(left_norm / right_norm)
        if min(len(left), 2 * left.shape[1]) > MOST_RANK:
            return (left - right) / 2 / scale
        basis, triangle = np.linalg.qr(np.hstack([left, right]))
        form = triangle[:, : left.shape[1]] @ triangle[:, left.shape[1] :].T
        values, vectors = np.linalg.eigh((form + form.T) / 2)
        concave = values < -1e-15 * left_norm * right_norm
        return basis @ (vectors[:, concave] * np.sqrt(-values[concave])) / scale
