"""The tables of Marsaglia and Tsang's (2000) ziggurat: layers of equal area that cover a falling density.

A point in a layer nearly always lies under the curve, so most draws need no logarithm.
"""

import math
from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats

LAYERS = 256

# Where the tail begins, such that 256 layers reach the density's top.
EXPONENTIAL_TAIL = 7.69711747013105
NORMAL_TAIL = 3.654152885361009


def _layers(
    density: Callable[[float], float], inverse: Callable[[float], float], tail: float, tail_area: float
) -> tuple[Floats, Floats]:
    """Each layer's width, and the height of its floor. The lowest is widened to stand for the tail too."""
    area = tail * density(tail) + tail_area
    widths, floors = [area / density(tail), tail], [0.0, density(tail)]
    for _ in range(LAYERS - 2):
        floors.append(floors[-1] + area / widths[-1])
        widths.append(inverse(floors[-1]))
    return np.array([*widths, 0.0]), np.array([*floors, 1.0])


EXPONENTIAL_WIDTHS, EXPONENTIAL_FLOORS = _layers(
    lambda x: math.exp(-x), lambda y: -math.log(y), EXPONENTIAL_TAIL, math.exp(-EXPONENTIAL_TAIL)
)
NORMAL_WIDTHS, NORMAL_FLOORS = _layers(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(NORMAL_TAIL / math.sqrt(2)),
)
