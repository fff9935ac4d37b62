"""Where to split a box that its bounds no longer narrow (step 10). Any choice keeps the proof valid."""

import copy
from dataclasses import replace

import numpy as np

from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.curvature import balanced_sigma
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.relaxation import relaxations
from tbsmip.solvers.exact.slab import Slab
from tbsmip.solvers.exact.symmetry import SymmetryClasses

# Slabs take some tens of boxes to get thin, in which splits of sizes would finish a smaller box.
_LEAST_LOG_SIZE_FOR_SLABS = 20.0
# Slabs are opened when the mix cost causes the first share of a box's gap, and halved while they can cause the second.
_MIX_SHARE, _GAP_SHARE = 0.2, 0.1
# The penalty divides by alpha, so a smaller one would magnify rounding.
_LEAST_ALPHA = 1e-3


def split(box: Box, region: Region, bound: float, cutoff: float, symmetry: SymmetryClasses) -> tuple[Box, ...]:
    """`box` is what the bounds left of `region`."""
    if box.fewest < box.most:
        return box.split_fleet()
    if not box.free.any():
        return (box,)
    if slab := _slab_to_halve(box, region, cutoff, cutoff - bound):
        return tuple(replace(box, slab=half) for half in slab.halves())
    widest = int(np.argmax(region.at.structure.trips * (1 / box.lower - 1 / box.upper)))
    return box.split_size(symmetry.middle_member(box, widest))


def _slab_to_halve(box: Box, region: Region, cutoff: float, gap: float) -> Slab | None:
    at = region.at
    if box.slab:
        return box.slab if box.slab.deepest_penalty(at.trips) > _GAP_SHARE * gap else None
    if box.log_size > _LEAST_LOG_SIZE_FOR_SLABS and gap < np.inf:
        alpha = balanced_sigma(at) * at.trips**2
        if alpha > _LEAST_ALPHA * (np.abs(at.structure.mix_cost) @ at.inverse) and _mix_matters(region, cutoff, gap):
            return Slab.around(at.structure, box.lower, box.upper, alpha)
    return None


def _mix_matters(region: Region, cutoff: float, gap: float) -> bool:
    """Whether the gap would be much smaller without the mix cost's concave part."""
    ideal = copy.copy(region)
    ideal.factors = replace(region.factors, mix=np.zeros_like(region.factors.mix))
    return cutoff - relaxations(ideal, cutoff)[-1].bound <= (1 - _MIX_SHARE) * gap
