"""A separable bound on each queue's cost, Psi(a) b (step 5)."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.queue_costs import Queues

_OUTWARD = np.geomspace(2e-4, 12, 22)
_KNOT_OFFSETS = np.concatenate([_OUTWARD[::-1], [0.0], -_OUTWARD])[:, None]


class QueueBound:
    """Psi(a) b >= price a + m(b) for every feasible a and b, where each queue's m is concave and never falls.

    m is known exactly at the knots where a tangent of Psi b has the slope `price`; chords join them. They crowd round
    the load `tangent`. The fleet's Psi includes the wait at the peak, at `wait_price`.
    """

    def __init__(self, queues: Queues, tangent: Floats, price: Floats, wait_price: float) -> None:
        pole = queues.pole
        odds = tangent / (pole - tangent) * np.exp(_KNOT_OFFSETS)
        loads = np.vstack([np.minimum(pole * odds / (1 + odds), queues.limit), pole * 1e-100])
        with np.errstate(all="ignore"):  # A slope that is 0, or underflows, has no knot.
            curves = queues.cost(loads)
            if wait_price:
                curves[:, :, FLEET] += wait_price * queues.peak_wait(loads[:, FLEET])
            height, slope, _ = curves
            moments = np.vstack([np.zeros(len(price)), price / slope[:-1]])
            values = np.vstack([-price * queues.limit, height[:-1] * moments[1:] - price * loads[:-1]])
            is_knot = np.ones(moments.shape, dtype=bool)
            is_knot[1:] = (moments[1:] > moments[:-1] * (1 + 1e-5)) & (moments[1:] < 1e150) & (height[:-1] > 1e-250)
            queue = np.nonzero(is_knot.T)[0]
            self._moments, self._values = moments.T[is_knot.T], values.T[is_knot.T]
            self._slopes = np.append(np.diff(self._values) / np.diff(self._moments), 0.0)
        self._slopes[np.cumsum(is_knot.sum(axis=0)) - 1] = height[-1]
        # Complex numbers sort by their real part first, so that one search serves all queues.
        self._keys = queue + 1j * self._moments

    def at(self, queue: Ints | int, moment: Floats, least: Floats | float, most: Floats | float) -> Floats:
        """m from `least`, which is 0 or more, to `most`, continued straight at both ends."""
        piece = np.searchsorted(self._keys, queue + 1j * np.minimum(np.maximum(moment, least), most), side="right") - 1
        return self._values[piece] + self._slopes[piece] * (moment - self._moments[piece])
