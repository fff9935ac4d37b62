"""A separable bound on one queue's cost, w psi(a) b (step 4)."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.wip.queueing import wait_factor_and_slope

_OUTWARD = np.geomspace(2e-4, 12, 22)
_KNOT_OFFSETS = np.concatenate([_OUTWARD[::-1], [0.0], -_OUTWARD])


class QueueBound:
    """w psi(a) b >= price a + m(b) for all a from 0 to `limit` and b from 0 up, where m is concave and never falls.

    m is known exactly at the knots where a tangent of w psi b has the slope `price`; chords join them.
    """

    def __init__(self, servers: int, weight: float, limit: float, tangent: float, price: float) -> None:
        odds = tangent / (servers - tangent) * np.exp(_KNOT_OFFSETS)
        loads = np.append(np.minimum(servers * odds / (1 + odds), min(limit, servers * (1 - 1e-10))), servers * 1e-300)
        factor, slope = wait_factor_and_slope(servers, loads)
        with np.errstate(all="ignore"):  # A slope that underflows has no knot.
            moments = price / (weight * slope[:-1])
            values = weight * factor[:-1] * moments - price * loads[:-1]
            usable = (moments > np.append(0.0, moments[:-1]) * (1 + 1e-5)) & (moments < 1e150) & (factor[:-1] > 1e-250)
        self._moments = np.append(0.0, moments[usable])
        self._values = np.append(-price * limit, values[usable])
        self._slopes = np.append(np.diff(self._values) / np.diff(self._moments), weight * factor[-1])

    def separated(self, moment: float, changes: Floats, shares: Floats, least: float) -> tuple[float, Floats]:
        """m(moment + one change from each row) >= the value returned + the same entries of the table returned.

        `shares` weighs the rows in Jensen's inequality; any positive weights are valid. The changes may understate the
        true b, which is known to be `least` or more.
        """
        reach = np.maximum(moment + np.array([changes.min(axis=1).sum(), changes.max(axis=1).sum()]), least)
        first, last = np.maximum(np.searchsorted(self._moments, reach, side="right") - 1, 0)
        knots = self._moments[first + 1 : last + 1]

        def concave(arguments: Floats) -> Floats:
            piece = first + np.searchsorted(knots, arguments, side="right")
            return self._values[piece] + self._slopes[piece] * (arguments - self._moments[piece])

        shares = (shares / shares.sum())[:, None]
        centre = float(concave(np.array(moment)))
        return centre, shares * (concave(moment + changes / shares) - centre)
