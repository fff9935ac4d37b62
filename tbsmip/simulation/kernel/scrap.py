"""Scrap. Each part has an exponential tolerance, and is scrapped where the hazard along its way adds up to more.

That gives each part the stop's chance of scrap on each pass, whatever went before. The tolerances follow from the
load's key, so the parts that any load will have at a stop can be looked up before it is there, as `crews` must.
"""

import math

import numpy as np

from tbsmip.simulation.kernel.jit import inlined, shared
from tbsmip.simulation.kernel.stages import SCRAP_SUBKEY
from tbsmip.simulation.kernel.streams import exponential, gamma, subkey

# Up to so many parts, it is quicker to go through the scrapped ones in turn than to halve the load.
_MOST_IN_TURN = 128


@inlined
def scrapped_by(load_key: np.uint64, batch: int, hazard: float) -> int:
    """The parts that a load has lost once it has been through this much hazard."""
    if hazard == 0:
        return 0
    return count_below(subkey(load_key, SCRAP_SUBKEY), int(np.int64(batch)), hazard)


@shared
def count_below(key: np.uint64, count: int, bound: float) -> int:
    """How many of `count` exponential numbers of mean 1 lie below a bound. One key stands for the same numbers always.

    As shares of their distribution the numbers are uniform. The middle one of many is then a beta number, and those on
    each side of it are uniform again. So a large count is halved until it is small.
    """
    below = 0
    share = -math.expm1(-bound)
    while count > _MOST_IN_TURN and share < 1:
        rank = (count + 1) // 2
        lower = gamma(subkey(key, 0), float(rank), 1 / rank)
        upper = gamma(subkey(key, 1), float(count + 1 - rank), 1 / (count + 1 - rank))
        middle = lower / (lower + upper)
        if middle < share:
            below += rank
            count -= rank
            share = (share - middle) / (1 - middle)
            key = subkey(key, 2)
        else:
            count = rank - 1
            share /= middle
            key = subkey(key, 3)
    if share >= 1:
        return below + count

    # The least of n exponential numbers has the mean 1 / n, and the others begin anew from there.
    room = -math.log1p(-share)
    for rank in range(count):
        room -= exponential(subkey(key, rank)) / (count - rank)
        if room <= 0:
            return below + rank
    return below + count
