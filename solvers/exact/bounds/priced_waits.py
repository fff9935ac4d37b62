"""The least of a queue's priced wait over a range of loads, for the bounds that know such a range (steps 10, 11)."""

from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.numerics import TINY

# The tangents are taken at loads whose distances from the pole fall geometrically, in these shares of the way.
_TANGENT_PLACES = np.linspace(0, 1, 20)[:, None]
# Those loads keep this share of the pole away from it, and from 0.
_TANGENT_MARGIN = 1e-4


def least_priced_waits(
    psi: Callable[[Floats], Floats],
    pole: Floats | float,
    loads: tuple[Floats | float, Floats],
    moments: Floats,
    price: Floats | float,
) -> Floats:
    """Lower bounds on m(b), the least of psi(a) b - price a over a range of a, for several queues side by side.

    That is convex in a, so it lies above any mean of two of its tangents. Those next to its minimum serve best.

    Args:
        psi: Gives psi and its two derivatives along a new first axis, for loads whose last axis is by queue.
        pole: By queue, a load below that at which psi is infinite.
        loads: The least a, which is 0 or more, and the greatest.
        moments: Rows of b, each 0 or more. A row has an entry for each queue, or one for all.
        price: The price of a.

    Returns:
        The bounds, as rows of moments by queues.
    """
    low, high = loads
    margin = _TANGENT_MARGIN * pole
    most_room = np.clip(pole - low, margin, pole - margin)
    least_room = np.clip(pole - high, margin, most_room)
    tangent_loads = pole - most_room * (least_room / most_room) ** _TANGENT_PLACES
    height, psi_slope, _ = psi(tangent_loads)

    # The tangents' intercepts at a load of 0 and their slopes, as moments by tangents by queues.
    intercepts = moments[:, None] * (height - psi_slope * tangent_loads)
    slopes = moments[:, None] * psi_slope - price
    falling_count = (slopes < 0).sum(axis=1, keepdims=True)
    pair = np.clip(falling_count + np.array([[-1], [0]]), 0, len(tangent_loads) - 1)
    falling, rising = np.take_along_axis(slopes, pair, axis=1).swapaxes(0, 1)
    first_intercept, second_intercept = np.take_along_axis(intercepts, pair, axis=1).swapaxes(0, 1)

    spread = np.maximum(rising - falling, TINY)
    share = np.clip(-falling, 0, spread) / spread  # It makes the mean level, where that can be.
    intercept = (1 - share) * first_intercept + share * second_intercept
    slope = (1 - share) * falling + share * rising
    return intercept + np.minimum(slope * low, slope * high)
