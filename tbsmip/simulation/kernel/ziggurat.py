"""The tables of Marsaglia and Tsang's (2000) ziggurat: layers of equal area that cover a falling density.

A point in a layer nearly always lies under the curve, so most draws need no logarithm.
"""

import math
from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats

LAYERS = 256

# Where each tail begins. With these values, 256 layers just reach the top of the density.
EXPONENTIAL_TAIL = 7.69711747013105
NORMAL_TAIL = 3.654152885361009


def _layers(
    density: Callable[[float], float], inverse: Callable[[float], float], tail: float, tail_area: float
) -> tuple[Floats, Floats]:
    """Each layer's width and the height of its floor, from the bottom up, with a last entry for the density's top.

    Args:
        density: A falling function that is 1 at 0.
        inverse: Its inverse.
        tail: Where the tail begins.
        tail_area: The area under the density from there on. The lowest layer is widened to stand for it too.
    """
    height = density(tail)
    area = tail * height + tail_area
    widths = [area / height, tail]
    floors = [0.0, height]
    for _ in range(LAYERS - 2):
        height += area / widths[-1]
        floors.append(height)
        widths.append(inverse(height))
    widths.append(0.0)
    floors.append(1.0)
    return np.array(widths), np.array(floors)


EXPONENTIAL_WIDTHS, EXPONENTIAL_FLOORS = _layers(
    density=lambda x: math.exp(-x),
    inverse=lambda y: -math.log(y),
    tail=EXPONENTIAL_TAIL,
    tail_area=math.exp(-EXPONENTIAL_TAIL),
)
NORMAL_WIDTHS, NORMAL_FLOORS = _layers(
    density=lambda x: math.exp(-x * x / 2),
    inverse=lambda y: math.sqrt(-2 * math.log(y)),
    tail=NORMAL_TAIL,
    tail_area=math.sqrt(math.pi / 2) * math.erfc(NORMAL_TAIL / math.sqrt(2)),
)
