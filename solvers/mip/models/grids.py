"""The values that one round chooses among: sparse far from the last answer, and dense near it."""

import math
from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.structure import Options, Structure
from tbsmip.network.limits import is_stable

# The idle share of a queue's servers at the last breakpoints, where only a plant with no other choice goes.
_LEAST_IDLE = np.array([1e-4, 1e-5, 1e-6])
# Refinement multiplies the idle share of the last answer by these.
_NEARBY = np.exp([-0.8, -0.4, -0.2, -0.1, -0.04, -0.01, 0, 0.01, 0.04, 0.1, 0.2, 0.4, 0.8])
# Fewer values than this cannot both span a range and be dense near the centre.
FEWEST_SPANNING = 18
_MOST_OPTIONS = 200_000


def size_grid(lower: int, upper: int, centre: int, most: int, reach: float = 2.0) -> Ints:
    """The whole range if it has at most `most` values, and else about that many.

    A few values stay within the factor `reach` of the centre.
    """
    if upper - lower < most:
        return np.arange(lower, upper + 1)
    if most < FEWEST_SPANNING:
        steps = np.arange(1, most // 2 + 1)
        offsets = np.maximum(np.round(centre * (reach ** ((steps / steps[-1]) ** 2) - 1)), steps)
        below = np.minimum(np.round(centre**2 / (centre + offsets)), centre - steps)
        sizes = np.concatenate([below, [centre], centre + offsets])
    else:
        near = most // 6
        offsets = np.append(np.arange(1, near + 1), np.geomspace(near, max(near, centre // 2), most // 5).round())
        spread = np.geomspace(lower, upper, most // 4).round()
        sizes = np.concatenate([spread, centre - offsets, [centre], centre + offsets])
    return np.unique(np.clip(sizes, lower, upper)).astype(np.int64)


def options_near(structure: Structure, centre: Ints, most: int, reach: float) -> Options:
    """About `most` options for each type. Where the lot is chosen, that is so many sizes times so many lots."""
    at, devices = structure.choice(centre)
    each_way = max(3, math.isqrt(2 * most))

    def values(part: int) -> Ints:
        is_two_way = structure.is_lot_chosen.any() if structure.shares_size else structure.is_lot_chosen[part]
        ends = int(structure.lower[part]), int(structure.upper[part])
        return size_grid(*ends, int(at.value[part]), each_way if is_two_way else most, reach)

    def loads(part: int, size: int, fewest: int, most_loads: int) -> Ints:
        near = min(max(round(at.lot[part] / size), fewest), most_loads)
        return size_grid(fewest, most_loads, near, each_way, reach)

    return _options(structure, values, loads, devices)


def every_option(structure: Structure) -> Options:
    """Raises `InputError` if a model could not hold them all."""
    _refuse_over(int((structure.upper - structure.lower + 1).sum()))
    return _options(
        structure,
        lambda part: np.arange(structure.lower[part], structure.upper[part] + 1),
        lambda part, size, fewest, most: np.arange(fewest, most + 1),
        structure.most_devices,
    )


def _options(
    structure: Structure, values: Callable[[int], Ints], loads: Callable[[int, int, int, int], Ints], devices: int
) -> Options:
    rows: list[tuple[int, int, int]] = []
    for part, (least, most) in enumerate(zip(structure.least_lot.tolist(), structure.most_lot.tolist(), strict=True)):
        own = values(part)
        if not structure.is_lot_chosen[part]:
            rows += [(part, value, most) for value in own.tolist()]
            continue
        for value, size in zip(own.tolist(), structure.sizes(np.full(len(own), part), own).tolist(), strict=True):
            rows += [(part, value, size * count) for count in loads(part, size, -(-least // size), most // size)]
            _refuse_over(len(rows))
    parts, chosen, lots = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    return structure.options(parts, chosen, lots, (devices, devices))


def _refuse_over(binaries: int) -> None:
    if binaries > _MOST_OPTIONS:
        raise InputError(
            f"the model would have at least {binaries:,} binaries, over the limit of {_MOST_OPTIONS:,}; narrow "
            "min_batch and max_batch, or the range of the lots"
        )


def breakpoint_loads(servers: int, cap: float, count: int, near: float | None) -> Floats:
    """Loads from 0 to the cap that crowd toward saturation, and around the utilisation `near`."""
    idle = np.concatenate([np.geomspace(1, 1e-3, count), _LEAST_IDLE, [] if near is None else (1 - near) * _NEARBY])
    loads = np.unique(np.clip(1 - idle, 0, cap)) * servers
    return loads[is_stable(servers, loads) & (np.diff(loads, prepend=-1.0) > 1e-12 * servers)]
