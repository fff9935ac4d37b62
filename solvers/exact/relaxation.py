"""The lower bounds on a box, in the order in which each sharpens the next."""

import numpy as np

from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.narrow_bound import narrow_bound
from tbsmip.solvers.exact.region import MARGIN, Region, Relaxation
from tbsmip.solvers.exact.wide_bound import wide_bound

_MOST_NARROW_ROUNDS = 6
# Another round is worth its time while each leaves less than this share of the gap.
_PROGRESS = 0.7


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
    for bound in (wide_bound, *[narrow_bound] * _MOST_NARROW_ROUNDS):
        known = found[-1]
        if known.bound >= cutoff or (new := bound(region, known, cutoff)) is None:
            break
        found = sorted([*found, new], key=lambda each: each.bound)
        if bound is narrow_bound and not cutoff - new.bound < _PROGRESS * (cutoff - known.bound):
            break
    return found
