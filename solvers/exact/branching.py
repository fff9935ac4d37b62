"""Where to split a box that its bounds no longer narrow. Any choice keeps the proof valid."""

import math
from dataclasses import replace

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.losses import Losses
from tbsmip.solvers.exact.prices import Dual, Response
from tbsmip.solvers.exact.symmetry import SymmetryClasses

# A slab is opened in a box of at least this size, in logarithms, whose losses are at least this steep.
_LEAST_LOG_SIZE_FOR_SLABS, _STEEP = 30, 0.4
# A range of T that is this wide is cut in three, with the centre in a part that reaches this far to each side.
_WIDE_TRIPS, _NEAR_TRIPS = 8.0, 1.2
# From this width on, it may be split before the range of fleets.
_WIDE_FOR_FLEETS = 1.5
# The last of a gap begins at this share of the cost.
_LAST_GAP = 1e-4
# No part of a range is smaller than this share.
_LEAST_SHARE = 0.3


class Evidence:
    """What the last `bound` on a box lost: by each type, by each slab, to the range of T, and to spans."""

    def __init__(self, dual: Dual, response: Response, losses: Losses, bound: float) -> None:
        region = self.region = dual.region
        self.response, self.losses = response, losses
        mesh, shares, tangents = region.mesh, response.shares, region.tangents
        self.by_types: Floats = mesh.total(shares * (losses.prices @ losses.rates) * region.change[LOADS] ** 2)
        self.by_slabs: Floats = losses.prices[0] * losses.depths

        by_mix = tangents.cost - dual.terms.cost
        if tangents.approach is not None and dual.terms.approach is not None:
            by_mix = by_mix + response.wait_price * np.abs(tangents.approach - dual.terms.approach)
        self.over_trips = float(shares @ np.abs(by_mix))
        if len(region.at.load) == 1:  # The rest is then due to the range of the fleet's b, which follows that of T.
            self.over_trips += max(response.estimate - bound, 0.0)
        self.sag = float(shares @ (mesh.sag + mesh.spread(response.lot_price) * (mesh.lot - mesh.features[LOT])))


def split(box: Box, evidence: Evidence, gap: float, curvature: Curvature, symmetry: SymmetryClasses) -> tuple[Box, ...]:
    """Boxes that hold all the candidates of this one, which has more than one option for some type."""
    region, losses = evidence.region, evidence.losses
    structure, mesh = region.structure, region.mesh
    if box.fewest < box.most and (structure.device_cost or structure.fleet_weight):
        by_fleets = structure.device_cost * (box.most - box.fewest)
        is_wide = box.most_trips > _WIDE_FOR_FLEETS * box.least_trips and _can_split_trips(box, evidence)
        if is_wide and min(evidence.over_trips, gap) > 2 * by_fleets > 0:
            return _split_trips(box, region.at.trips)
        return box.split_fleet()
    lower, upper = box.value_range
    if structure.shares_size and lower[0] < upper[0]:
        return box.split_value(0, math.isqrt(int(lower[0] * upper[0])))

    harm = _harm_of_rivals(evidence, gap)
    by_type = np.where(box.counts > 1, mesh.total(harm) + evidence.by_types, -1)
    width = box.most_trips / box.least_trips
    by_trips = (evidence.over_trips + evidence.by_types.sum() * (1 - width**-0.5)) * _can_split_trips(box, evidence)
    by_range = max(by_trips, evidence.by_slabs.max(initial=0))

    by_mix = evidence.by_types.sum() + losses.by_streams_apart
    may_open = losses.steepness > _STEEP and box.log_size > _LEAST_LOG_SIZE_FOR_SLABS
    if may_open and by_mix > max(by_range, gap / 4) and box.slab_count < curvature.widest_slabs.shape[1]:
        curvature.align(losses.mobility)
        more = curvature.widest_slabs[:, box.slab_count, None]
        return (replace(box, slabs=more if box.slabs is None else np.hstack([box.slabs, more])),)
    # The last of a gap is mostly due to whole numbers, which only a split of a type gets at.
    worth_of_a_type = 8.0 if gap < _LAST_GAP * abs(evidence.response.estimate) else 0.5
    if by_range <= max(by_type.max() * worth_of_a_type, gap / 20):
        return _split_type(box, evidence, int(np.argmax(by_type)), harm, symmetry)
    if box.slabs is None or by_trips == by_range:
        return _split_trips(box, region.at.trips)
    direction = int(np.argmax(evidence.by_slabs))
    return box.split_slab(direction, _inside(curvature.position(region.at)[direction], *box.slabs[:, direction]))


def _can_split_trips(box: Box, evidence: Evidence) -> bool:
    """A range of T that is narrower than any type's own only falls between the values that T can take."""
    mesh, trips = evidence.region.mesh, evidence.region.trips
    own_ranges = mesh.greatest(trips) - mesh.least(trips)
    narrowest = own_ranges[own_ranges > 0].min(initial=math.inf)
    return bool(box.most_trips - box.least_trips > max(narrowest / 2, 1e-4 * box.least_trips))


def _harm_of_rivals(evidence: Evidence, gap: float) -> Floats:
    """A table of what each point's share in its type's blend hides from the queues. It is 0 only at the cheapest."""
    mesh, response = evidence.region.mesh, evidence.response
    away = mesh.features - mesh.spread(mesh.features[:, response.cheapest])
    return (response.shares + 1e-9) * np.minimum(response.roughness(away), gap) + 1e-300 * away.any(axis=0)


def _split_trips(box: Box, trips: float) -> tuple[Box, ...]:
    below, above = trips / _NEAR_TRIPS, trips * _NEAR_TRIPS
    if box.most_trips > _WIDE_TRIPS * box.least_trips and box.least_trips < below and above < box.most_trips:
        low, rest = box.split_trips(below)
        return low, *rest.split_trips(above)
    return box.split_trips(math.exp(_inside(*np.log([trips, box.least_trips, box.most_trips]))))


def _split_type(box: Box, evidence: Evidence, part: int, harm: Floats, symmetry: SymmetryClasses) -> tuple[Box, Box]:
    """Between the type's cheapest option and its most harmful rival."""
    structure, mesh, response = evidence.region.structure, evidence.region.mesh, evidence.response
    best, points = response.cheapest[part], np.flatnonzero(mesh.part == part)
    moves_trips = mesh.features[LOADS, points] != mesh.features[LOADS, best]
    rival = points[np.argmax(harm[points] + response.shares[points] * evidence.by_types[part] * moves_trips)]
    values, lots = mesh.value[[best, rival]], mesh.lot[[best, rival]]

    lower, upper = (int(ends[part]) for ends in box.value_range)
    if structure.is_lot_chosen[part] and (lower == upper or values[0] == values[1]):
        least, most = box.lot_range(structure, part)
        if least < most:
            return box.split_lot(structure, part, min(max(int(lots.sum()) // 2, least), most - 1))
    value = min(max(int(2 / (1 / values).sum()), lower), upper - 1)
    return box.split_value(symmetry.middle_member(box, part), value)


def _inside(point: float, low: float, high: float) -> float:
    margin = _LEAST_SHARE * (high - low)
    return float(np.clip(point, low + margin, high - margin))
