"""How far a change in the mix of traffic can take the cost's parts below their tangents (step 3)."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.slab import Slab

# Beyond this rank a decomposition would take seconds, during which no time limit could be kept.
MOST_RANK = 900


@dataclass(frozen=True)
class Factors:
    """Matrices N of variables by few columns, with: part >= tangent - |d @ N|^2 / T, for d = x - x0.

    The parts are the fleet's a, its b, and the mix cost. The last is exact once |d @ mix_gain|^2 / T is added.
    """

    load: Floats
    moment: Floats
    mix: Floats
    mix_gain: Floats


def balanced_sigma(at: Expansion) -> float:
    """The sigma at which the mix cost's concave part is least. `at` must be without a slab."""
    return float(np.sqrt(np.sum(at.mix_slope**2 * at.inverse / at.structure.trips) / at.trips))


class Curvature:
    """One decomposition serves every centre. It is sharpest near the one that it is made at."""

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

    def about(self, at: Expansion, variables: Ints, slab: Slab | None) -> Factors:
        load, moment = (n - np.outer(self._trips, at.inverse @ n / at.trips) for n in (self._load, self._moment))
        slope = at.structure.mix_and_slope(at.inverse)[1]
        sigma = slab.alpha / at.trips**2 if slab else balanced_sigma(at)
        by_mix, by_trips = slope / np.sqrt(sigma or 1.0) / 2, self._trips * np.sqrt(sigma) / 2
        mix, mix_gain = (by_mix + by_trips)[variables, None], (by_mix - by_trips)[variables, None]
        return Factors(load[variables], moment[variables], np.zeros_like(mix) if slab else mix, mix_gain)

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
