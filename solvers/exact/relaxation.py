"""The lower bounds on a box, in the order in which each sharpens the next."""

import numpy as np

from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.narrow_bound import narrow_bound
from tbsmip.solvers.exact.region import MARGIN, Region, Relaxation
from tbsmip.solvers.exact.wide_bound import WideBound

# Cushions help where sizes reach far above the centre, and are tried while a bound is this share below the cutoff.
_CUSHIONS, _FAR = (0.05, 0.5, 5.0), 1e-3
_MOST_CUSHIONED_ROUNDS, _MOST_NARROW_ROUNDS = 4, 6
# Another round is worth its time while each leaves less than this share of the gap.
_WIDE_PROGRESS, _NARROW_PROGRESS = 0.9, 0.7


def bound_without_waits(structure: Structure, box: Box) -> float:
    """Every wait is 0 or more, and the mix cost is a mean of its variables' own (step 6)."""
    least_mix = np.min(structure.mix_cost / structure.trips)
    bound = structure.constant + structure.batch_cost @ box.lower + structure.device_cost * box.fewest
    return float(bound * (1 - MARGIN) + least_mix - abs(least_mix) * MARGIN)


def relaxations(region: Region, cutoff: float) -> list[Relaxation]:
    """Bounds that hold for the box's feasible candidates that cost `cutoff` or less. The best is last."""
    structure, box = region.at.structure, region.box
    beyond_lower = structure.batch_cost[region.free, None] * (region.grid.size - box.lower[region.free, None])
    found = [Relaxation(bound_without_waits(structure, box), beyond_lower)]
    if found[-1].bound >= cutoff:
        return found
    wide_bound = WideBound(region)
    found = _with_narrow_bounds(region, _ranked([*found, *wide_bound(found[-1], cutoff, cushions=[0.0])]), cutoff)
    fleet_range_cost = structure.device_cost * (box.most - box.fewest)  # No cushion closes this part of the gap.
    for _ in range(_MOST_CUSHIONED_ROUNDS):
        known = found[-1]
        if not _FAR * abs(cutoff) + fleet_range_cost < cutoff - known.bound:
            break
        found = _ranked([*found, *wide_bound(known, cutoff, _CUSHIONS)])
        if not _gains(found[-1], known, cutoff, _WIDE_PROGRESS):
            break
        found = _with_narrow_bounds(region, found, cutoff)
    return found


def _with_narrow_bounds(region: Region, found: list[Relaxation], cutoff: float) -> list[Relaxation]:
    for _ in range(_MOST_NARROW_ROUNDS):
        known = found[-1]
        if known.bound >= cutoff or (new := narrow_bound(region, known, cutoff)) is None:
            break
        found = _ranked([*found, new])
        if not _gains(new, known, cutoff, _NARROW_PROGRESS):
            break
    return found


def _gains(new: Relaxation, known: Relaxation, cutoff: float, progress: float) -> bool:
    return cutoff - new.bound < progress * (cutoff - known.bound)


def _ranked(found: list[Relaxation]) -> list[Relaxation]:
    return sorted(found, key=lambda each: each.bound)
