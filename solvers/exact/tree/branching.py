"""Where to split a box that its bounds no longer tighten (step 9). Any choice keeps the proof valid.

The rule is to split whichever range accounts for most of the gap. The thresholds only affect the number of nodes.
"""

import math
from dataclasses import replace

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import TINY, clamp
from tbsmip.solvers.exact.tree.symmetry import SymmetryClasses

# A new slab pays only where splits of single types would not do: the box has at least this size in logarithms, the
# eigenvalue bound is at least this weak, and the remainders account for one part in this many of the gap.
_LEAST_LOG_SIZE_FOR_SLABS = 30
_WEAK_EIGENVALUE_RATIO = 0.4
_SLAB_GAP_PARTS = 4
# A range of T whose ends are this factor apart is cut in three. The middle part reaches this factor from the centre.
_WIDE_TRIPS = 8.0
_NEAR_TRIPS = 1.2
# From this factor on, the range of T may be split before the range of fleets.
_WIDE_TRIPS_FOR_FLEETS = 1.5
# A range of T that is narrower than this share of T is never split, so that splitting it comes to an end.
_NARROWEST_TRIPS = 1e-4
# A range is split only if it accounts for one part in this many of the gap, and for more than the best type's score
# times a weight.
_RANGE_GAP_PARTS = 20
_TYPE_WEIGHT = 0.5
# A gap below this share of the cost is mostly due to whole numbers. Only a split of a type helps, so types weigh more.
_INTEGRALITY_GAP = 1e-4
_TYPE_WEIGHT_AT_INTEGRALITY_GAP = 8.0
# Every point counts with at least this share, so that the points outside a type's mixture still have an order.
_LEAST_POINT_SHARE = 1e-9
# Each part of a split range gets at least this share of it, so that both are clearly smaller.
_LEAST_PART = 0.3


class GapSources:
    """Estimates of what each approximation cost the last `bound` on a box, in units of cost.

    Attributes:
        types: By type, the cost of its share of the remainders.
        slabs: By slab, the cost of its secant gap.
        trips: The cost of the range of T.
        segments: The cost of lowering the ends of the segments.
    """

    def __init__(self, solution: DualSolution, remainders: Remainders, bound: float) -> None:
        self.solution = solution
        self.remainders = remainders
        local = solution.local
        self.local = local
        points = local.points
        priced_quadratic = remainders.prices @ remainders.quadratic
        self.types: Floats = points.total(solution.shares * priced_quadratic * local.change[LOADS] ** 2)
        self.slabs: Floats = remainders.prices[0] * remainders.slab_gaps
        self.trips = _cost_of_trip_range(solution, bound)
        lot_shortfall = points.lot - points.features[LOT]
        lowering = points.lot_cost_gap + points.repeat(solution.lot_price) * lot_shortfall
        self.segments = float(solution.shares @ lowering)


def _cost_of_trip_range(solution: DualSolution, bound: float) -> float:
    tangents = solution.local.tangents
    terms = solution.dual.terms
    lowering = tangents.cost - terms.cost
    if tangents.approach is not None and terms.approach is not None:
        lowering += solution.wait_price * np.abs(tangents.approach - terms.approach)
    cost = float(solution.shares @ np.abs(lowering))
    if solution.dual.queue_count == 1:
        # What the bound lost against the dual is then due to the range of the fleet's b, which follows that of T.
        cost += max(solution.value - bound, 0.0)
    return cost


def branch(
    box: Box, sources: GapSources, gap: float, curvature: Curvature, symmetry: SymmetryClasses
) -> tuple[Box, ...]:
    """Return boxes that together hold all the candidates of this one, in which some type has more than one option."""
    local = sources.local
    structure = local.structure
    if box.extra_devices > 0 and (structure.device_cost or structure.fleet_weight):
        return _split_fleet_or_trips(box, sources, gap)
    lower, upper = box.value_range
    if structure.shares_size and lower[0] < upper[0]:
        middle = math.isqrt(int(lower[0] * upper[0]))
        return box.split_value(0, middle)

    trips_score = _trips_score(box, sources)
    range_score = max(trips_score, sources.slabs.max(initial=0))
    if _needs_a_new_slab(box, sources, gap, range_score) and box.slab_count < curvature.widest_slabs.shape[1]:
        return (_with_new_slab(box, sources, curvature),)

    point_scores = _point_scores(sources.solution, gap)
    type_scores = local.points.total(point_scores) + sources.types
    type_scores = np.where(box.counts > 1, type_scores, -1)
    is_integrality_gap = gap < _INTEGRALITY_GAP * abs(sources.solution.value)
    type_weight = _TYPE_WEIGHT_AT_INTEGRALITY_GAP if is_integrality_gap else _TYPE_WEIGHT
    if range_score <= max(type_scores.max() * type_weight, gap / _RANGE_GAP_PARTS):
        part = int(np.argmax(type_scores))
        return _split_type(box, sources, part, point_scores, symmetry)

    if box.slabs is None or trips_score == range_score:
        return _split_trips(box, local.expansion.trips)
    direction = int(np.argmax(sources.slabs))
    position = curvature.position(local.expansion)[direction]
    low, high = box.slabs[:, direction]
    return box.split_slab(direction, _well_inside(position, low, high))


def _split_fleet_or_trips(box: Box, sources: GapSources, gap: float) -> tuple[Box, ...]:
    """Split the range of fleets, unless a wide range of T costs the bound more than twice as much."""
    local = sources.local
    fleet_range_cost = local.structure.device_cost * box.extra_devices
    is_wide = box.most_trips > _WIDE_TRIPS_FOR_FLEETS * box.least_trips
    trips_cost_more = min(sources.trips, gap) > 2 * fleet_range_cost > 0
    if is_wide and trips_cost_more and _can_split_trips(box, local):
        return _split_trips(box, local.expansion.trips)
    return box.split_fleet()


def _trips_score(box: Box, sources: GapSources) -> float:
    """About what a split of T's range can gain. The remainders are divided by the least T, so they gain too."""
    if not _can_split_trips(box, sources.local):
        return 0.0
    width = box.most_trips / box.least_trips
    return sources.trips + sources.types.sum() * (1 - width**-0.5)


def _can_split_trips(box: Box, local: LocalModel) -> bool:
    """Whether a split can help. A range that is narrower than any type's own only falls between the values of T."""
    points = local.points
    own_ranges = points.greatest(local.trips_change) - points.least(local.trips_change)
    narrowest = own_ranges[own_ranges > 0].min(initial=math.inf)
    least_width = max(narrowest / 2, _NARROWEST_TRIPS * box.least_trips)
    return bool(box.most_trips - box.least_trips > least_width)


def _split_trips(box: Box, trips: float) -> tuple[Box, ...]:
    """Split the range of T near the centre's `trips`, or to both sides of it if the range is wide."""
    below = trips / _NEAR_TRIPS
    above = trips * _NEAR_TRIPS
    is_wide = box.most_trips > _WIDE_TRIPS * box.least_trips
    if is_wide and box.least_trips < below and above < box.most_trips:
        low, rest = box.split_trips(below)
        middle, high = rest.split_trips(above)
        return low, middle, high
    log_trips, log_least, log_most = np.log([trips, box.least_trips, box.most_trips])
    return box.split_trips(math.exp(_well_inside(log_trips, log_least, log_most)))


def _needs_a_new_slab(box: Box, sources: GapSources, gap: float, range_score: float) -> bool:
    remainders = sources.remainders
    remainder_cost = sources.types.sum() + remainders.streamwise_gap
    return (
        remainders.eigenvalue_ratio > _WEAK_EIGENVALUE_RATIO
        and box.log_size > _LEAST_LOG_SIZE_FOR_SLABS
        and remainder_cost > max(range_score, gap / _SLAB_GAP_PARTS)
    )


def _with_new_slab(box: Box, sources: GapSources, curvature: Curvature) -> Box:
    """The same candidates, with a slab along the next direction that is wide enough to hold them all."""
    curvature.align(sources.remainders.weights)
    slabs = curvature.widest_slabs[:, box.slab_count, None]
    if box.slabs is not None:
        slabs = np.hstack([box.slabs, slabs])
    return replace(box, slabs=slabs)


def _point_scores(solution: DualSolution, gap: float) -> Floats:
    """The table of the queueing cost that each point's share in its type's mixture hides from the dual.

    It is 0 only at each type's cheapest point.
    """
    points = solution.local.points
    distance = points.relative_to(points.features, solution.cheapest)
    hidden_cost = np.minimum(solution.second_order_cost(distance), gap)
    differs = distance.any(axis=0)
    return (solution.shares + _LEAST_POINT_SHARE) * hidden_cost + TINY * differs


def _split_type(
    box: Box, sources: GapSources, part: int, point_scores: Floats, symmetry: SymmetryClasses
) -> tuple[Box, Box]:
    """Split one type's lots or values between its cheapest point and the other point with the highest score."""
    structure = sources.local.structure
    points = sources.local.points
    pair = _points_to_separate(sources, part, point_scores)
    values = points.value[pair]
    lower = int(box.value_range[0][part])
    upper = int(box.value_range[1][part])

    has_one_value = lower == upper or values[0] == values[1]
    if structure.is_lot_chosen[part] and has_one_value:
        least_lot, most_lot = box.lot_range(structure, part)
        if least_lot < most_lot:
            middle_lot = int(points.lot[pair].sum()) // 2
            return box.split_lot(structure, part, int(clamp(middle_lot, least_lot, most_lot - 1)))
    # Trips go with 1 / batch, so the harmonic mean halves the range of trips.
    harmonic_mean = 2 / (1 / values).sum()
    last_of_lower_half = int(clamp(harmonic_mean, lower, upper - 1))
    return box.split_value(symmetry.middle_member(box, part), last_of_lower_half)


def _points_to_separate(sources: GapSources, part: int, point_scores: Floats) -> Ints:
    """A type's cheapest point, and its point with the highest score, counting its share of the remainders."""
    solution = sources.solution
    points = sources.local.points
    cheapest = solution.cheapest[part]
    own = np.flatnonzero(points.part == part)
    loads = points.features[LOADS]
    changes_trips = loads[own] != loads[cheapest]
    remainder_scores = solution.shares[own] * sources.types[part] * changes_trips
    other = own[np.argmax(point_scores[own] + remainder_scores)]
    return np.array([cheapest, other])


def _well_inside(point: float, low: float, high: float) -> float:
    """The nearest point that leaves enough of the range on both sides."""
    margin = _LEAST_PART * (high - low)
    return float(np.clip(point, low + margin, high - margin))
