"""The values that one round chooses among: sparse far from the last answer, and dense near it."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.wip.queueing import is_stable

# The idle share of a queue's servers at the last breakpoints, where only a plant with no other choice goes.
_LEAST_IDLE = np.array([1e-4, 1e-5, 1e-6])
# Refinement multiplies the idle share of the last answer by these.
_NEARBY = np.exp([-0.8, -0.4, -0.2, -0.1, -0.04, -0.01, 0, 0.01, 0.04, 0.1, 0.2, 0.4, 0.8])


def size_grid(lower: int, upper: int, centre: int, most: int) -> Ints:
    """The whole range if it has at most `most` values, and else about that many."""
    if upper - lower < most:
        return np.arange(lower, upper + 1)
    near = max(1, most // 6)
    offsets = np.append(np.arange(1, near + 1), np.geomspace(near, max(near, centre // 2), most // 5).round())
    spread = np.geomspace(lower, upper, max(2, most // 4)).round()
    sizes = np.concatenate([spread, centre - offsets, [centre], centre + offsets])
    return np.unique(np.clip(sizes, lower, upper)).astype(np.int64)


def breakpoint_loads(servers: int, cap: float, count: int, near: float | None) -> Floats:
    """Loads from 0 to the cap that crowd toward saturation, and around the utilisation `near`."""
    idle = np.concatenate([np.geomspace(1, 1e-3, count), _LEAST_IDLE, [] if near is None else (1 - near) * _NEARBY])
    loads = np.unique(np.clip(1 - idle, 0, cap)) * servers
    return loads[is_stable(servers, loads)]
