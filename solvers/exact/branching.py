"""Where to split a box that its bounds no longer narrow (step 10). Any choice keeps the proof valid."""

from dataclasses import replace

import numpy as np

from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.curvature import balanced_sigma
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.slab import Slab
from tbsmip.solvers.exact.symmetry import Twins

# Slabs take some tens of boxes to get thin, in which splits of sizes would finish a smaller box.
_LEAST_LOG_SIZE_FOR_SLABS = 20.0
# Slabs are opened when the mix cost's remainder is this share of the fleet's, and halved while they can cost this
# share of the gap.
_MIX_SHARE, _GAP_SHARE = 0.2, 0.1
# The penalty divides by alpha, so a smaller one would magnify rounding.
_LEAST_ALPHA = 1e-3


def split(box: Box, region: Region, gap: float, twins: Twins) -> tuple[Box, ...]:
    """`box` is what the bounds left of `region`, and `gap` the distance from its bound to the cutoff."""
    if box.fewest < box.most:
        return box.split_fleet()
    if not box.free.any():
        return (box,)
    if slab := _slab_to_halve(box, region, gap):
        return tuple(replace(box, slab=half) for half in slab.halves())
    widest = int(np.argmax(region.at.structure.trips * (1 / box.lower - 1 / box.upper)))
    return box.split_size(twins.middle_twin(box, widest))


def _slab_to_halve(box: Box, region: Region, gap: float) -> Slab | None:
    at = region.at
    if box.slab:
        return box.slab if box.slab.deepest_penalty(at.trips) > _GAP_SHARE * gap else None
    if box.log_size > _LEAST_LOG_SIZE_FOR_SLABS and gap < np.inf and _mix_matters(region):
        alpha = balanced_sigma(at) * at.trips**2
        if alpha > _LEAST_ALPHA * (np.abs(at.structure.mix_cost) @ at.inverse):
            return Slab.around(at.structure, box.lower, box.upper, alpha)
    return None


def _mix_matters(region: Region) -> bool:
    at, prices, factors = region.at, region.prices, region.factors
    weights = (at.inverse / at.structure.trips)[region.free]
    mix, load, moment = (weights @ (each**2).sum(axis=1) for each in (factors.mix, factors.load, factors.moment))
    return bool(mix > _MIX_SHARE * (prices.load_price[FLEET] * load + prices.moment_price[FLEET] * moment))
