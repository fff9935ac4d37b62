"""Where to split a box that its bounds no longer tighten (step 9). Any choice keeps the proof valid.

The rule is to split whichever range accounts for most of the gap. The thresholds only affect the number of nodes.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.tree.gap_sources import FleetGap, GapSources
from tbsmip.solvers.exact.tree.symmetry import SymmetryClasses
from tbsmip.solvers.exact.tree.type_splits import scores_of_points, split_type

# A new slab pays only where splits of single types would not do: the box has at least this size in logarithms, the
# eigenvalue bound is at least this weak, and the remainders account for one part in this many of the gap.
_LEAST_LOG_SIZE_FOR_SLABS = 30
_WEAK_EIGENVALUE_RATIO = 0.4
_SLAB_GAP_PARTS = 4
# A range of T whose ends are this factor apart is cut in three. The middle part reaches this factor from the centre.
_WIDE_TRIPS = 8.0
_NEAR_TRIPS = 1.2
# From this factor on, the range of T may be split before that of the sizes.
_WIDE_TRIPS_FOR_SIZES = 1.5
# A gap is wide above this share of the cost.
_WIDE_GAP = 0.02
# The reference size is split off by itself, unless it ends the range, and the cheapest size is further than this.
_NEAR_SIZES = 3
# A range of sizes is wide if its ends are more than this factor apart.
_WIDE_SIZES = 1.3
# A range of T that is narrower than this share of T is never split, so that splitting it comes to an end.
_NARROWEST_TRIPS = 1e-4
# A range is split only if it accounts for one part in this many of the gap, and for more than the best type's score
# times a weight.
_RANGE_GAP_PARTS = 20
_TYPE_WEIGHT = 0.5
# A gap below this share of the cost is mostly due to whole numbers. Only a split of a type helps, so types weigh more.
_INTEGRALITY_GAP = 1e-4
_TYPE_WEIGHT_AT_INTEGRALITY_GAP = 8.0
# Each part of a split range gets at least this share of it, so that both are clearly smaller.
_LEAST_PART = 0.3


def branch(box: Box, sources: GapSources, gap: float, symmetry: SymmetryClasses) -> tuple[Box, ...]:
    """Return boxes that together hold all the candidates of this one, which has more than one."""
    structure = sources.local.structure
    if halves := _split_for_queue_caps(box, sources):
        return halves
    if open_fleets := [fleet for fleet in sources.fleets if _needs_one_size(box, fleet, gap)]:
        return _split_sizes_or_trips(box, sources, max(open_fleets, key=lambda fleet: fleet.sizes), gap)
    lower, upper = box.value_range
    if structure.shares_size and lower[0] < upper[0]:
        middle = math.isqrt(int(lower[0] * upper[0]))
        return box.split_value(0, middle)

    range_scores = [max(_trips_score(box, fleet), fleet.slabs.max(initial=0)) for fleet in sources.fleets]
    range_score = max(range_scores, default=0.0)
    for fleet in sources.fleets:
        if _needs_a_new_slab(box, fleet, gap, range_score):
            return _with_each(box, fleet, [_with_new_slab(box, fleet)])

    point_scores = scores_of_points(sources.solution, gap)
    type_scores = sources.local.points.total(point_scores) + sources.types
    type_scores = np.where(box.counts > 1, type_scores, -1)
    is_integrality_gap = gap < _INTEGRALITY_GAP * abs(sources.solution.value)
    type_weight = _TYPE_WEIGHT_AT_INTEGRALITY_GAP if is_integrality_gap else _TYPE_WEIGHT
    if range_score <= max(type_scores.max() * type_weight, gap / _RANGE_GAP_PARTS):
        part = int(np.argmax(type_scores))
        return split_type(box, sources, part, point_scores, symmetry)

    fleet = sources.fleets[range_scores.index(range_score)]
    split = _split_trips if _trips_score(box, fleet) == range_score else _split_slab
    return _with_each(box, fleet, split(box, fleet))


def _ranges(box: Box, fleet: FleetGap) -> FleetBox:
    return box.fleets[fleet.remainders.index]


def _with_each(box: Box, fleet: FleetGap, parts: Iterable[FleetBox]) -> tuple[Box, ...]:
    """A box for each part of one fleet's ranges."""
    return tuple(box.with_fleet(fleet.remainders.index, part) for part in parts)


def _split_for_queue_caps(box: Box, sources: GapSources) -> tuple[Box, ...]:
    """Halve a wide range of sizes that cost nothing, if they decide in which capped queue a lot's loads wait."""
    structure = sources.local.structure
    if not (structure.has_lots and structure.caps and len(structure.caps.queue_stations)):
        return ()
    for fleet in sources.fleets:
        ranges = _ranges(box, fleet)
        if ranges.most > _WIDE_SIZES * ranges.fewest and not fleet.remainders.fleet.fleet.device_cost:
            middle = math.isqrt(ranges.fewest * ranges.most)
            return _with_each(box, fleet, ranges.split_sizes(ranges.fewest, middle))
    return ()


def _needs_one_size(box: Box, fleet: FleetGap, gap: float) -> bool:
    """Whether a fleet's sizes are to be split. If they cost nothing, the strongest usually speaks for them all."""
    if not _ranges(box, fleet).is_open:
        return False
    terms = fleet.remainders.fleet.fleet
    return bool(terms.device_cost or terms.weight) or fleet.sizes > gap / _RANGE_GAP_PARTS or not box.has_free_type


def _split_sizes_or_trips(box: Box, sources: GapSources, fleet: FleetGap, gap: float) -> tuple[Box, ...]:
    """Split a fleet's sizes, unless its range of T or a slab weakens the bound more."""
    ranges = _ranges(box, fleet)
    is_wide_gap = gap > _WIDE_GAP * abs(sources.solution.value)
    if _trips_come_first(ranges, fleet, gap, is_wide_gap) and _can_split_trips(box, fleet):
        return _with_each(box, fleet, _split_trips(box, fleet))

    if _is_gap_common_to_sizes(ranges, fleet, gap):
        if fleet.slabs.max(initial=0) > max(gap / _SLAB_GAP_PARTS, fleet.trips):
            return _with_each(box, fleet, _split_slab(box, fleet))
        if _needs_a_new_slab(box, fleet, gap, _trips_score(box, fleet)):
            return _with_each(box, fleet, [_with_new_slab(box, fleet)])

    reference = ranges.nearest_size(sources.local.devices[fleet.remainders.index])
    distance = ranges.nearest_size(fleet.cheapest_size) - reference
    bounded = fleet.remainders.fleet.box
    # Splitting off one end after another would take long to reach a cheapest size that is far away.
    is_far = abs(distance) > _NEAR_SIZES and reference in (bounded.fewest, bounded.most)
    other_end = reference + int(distance / 2) if is_far else reference
    return _with_each(box, fleet, ranges.split_sizes(*sorted([reference, other_end])))


def _trips_come_first(ranges: FleetBox, fleet: FleetGap, gap: float, is_wide_gap: bool) -> bool:
    """Whether a wide range of T costs the bound more than twice what all the sizes do, or is what leaves a wide gap."""
    size_range_cost = fleet.remainders.fleet.fleet.device_cost * (ranges.most - ranges.fewest)
    if not size_range_cost or ranges.most_trips <= _WIDE_TRIPS_FOR_SIZES * ranges.least_trips:
        return False
    if min(fleet.trips, gap) > 2 * size_range_cost:
        return True
    return is_wide_gap and _is_gap_common_to_sizes(ranges, fleet, gap)


def _is_gap_common_to_sizes(ranges: FleetBox, fleet: FleetGap, gap: float) -> bool:
    """Whether a fleet has many sizes, and most of the gap would stay with each. One split then serves them all."""
    return ranges.most - ranges.fewest > _NEAR_SIZES and fleet.sizes < gap / 2


def _trips_score(box: Box, fleet: FleetGap) -> float:
    """About what a split of T's range can gain. The remainders are divided by the least T, so they gain too."""
    if not _can_split_trips(box, fleet):
        return 0.0
    ranges = _ranges(box, fleet)
    width = ranges.most_trips / ranges.least_trips
    return fleet.trips + fleet.types.sum() * (1 - width**-0.5)


def _can_split_trips(box: Box, fleet: FleetGap) -> bool:
    """Whether a split can help. A range that is narrower than any type's own only falls between the values of T."""
    points = fleet.remainders.local.points
    change = fleet.remainders.fleet.trips_change
    own_ranges = points.greatest(change) - points.least(change)
    narrowest = own_ranges[own_ranges > 0].min(initial=math.inf)
    ranges = _ranges(box, fleet)
    least_width = max(narrowest / 2, _NARROWEST_TRIPS * ranges.least_trips)
    return bool(ranges.most_trips - ranges.least_trips > least_width)


def _split_trips(box: Box, fleet: FleetGap) -> tuple[FleetBox, ...]:
    """Split the range of T near the centre's, or to both sides of it if the range is wide."""
    ranges = _ranges(box, fleet)
    trips = fleet.remainders.fleet.expansion.trips
    below = trips / _NEAR_TRIPS
    above = trips * _NEAR_TRIPS
    is_wide = ranges.most_trips > _WIDE_TRIPS * ranges.least_trips
    if is_wide and ranges.least_trips < below and above < ranges.most_trips:
        low, rest = ranges.split_trips(below)
        middle, high = rest.split_trips(above)
        return low, middle, high
    log_trips, log_least, log_most = np.log([trips, ranges.least_trips, ranges.most_trips])
    return ranges.split_trips(math.exp(_well_inside(log_trips, log_least, log_most)))


def _split_slab(box: Box, fleet: FleetGap) -> tuple[FleetBox, ...]:
    """Split the slab with the widest secant gap near the centre's position."""
    ranges = _ranges(box, fleet)
    assert ranges.slabs is not None
    direction = int(np.argmax(fleet.slabs))
    position = fleet.remainders.curvature.position(fleet.remainders.fleet.expansion)[direction]
    low, high = ranges.slabs[:, direction]
    return ranges.split_slab(direction, _well_inside(position, low, high))


def _needs_a_new_slab(box: Box, fleet: FleetGap, gap: float, range_score: float) -> bool:
    remainders = fleet.remainders
    remainder_cost = fleet.types.sum() + remainders.streamwise_gap
    return (
        remainders.eigenvalue_ratio > _WEAK_EIGENVALUE_RATIO
        and box.log_size > _LEAST_LOG_SIZE_FOR_SLABS
        and remainder_cost > max(range_score, gap / _SLAB_GAP_PARTS)
        and _ranges(box, fleet).slab_count < remainders.curvature.widest_slabs.shape[1]
    )


def _with_new_slab(box: Box, fleet: FleetGap) -> FleetBox:
    """The same candidates, with a slab along the next direction that is wide enough to hold them all."""
    ranges = _ranges(box, fleet)
    curvature = fleet.remainders.curvature
    curvature.align(fleet.remainders.weights)
    slabs = curvature.widest_slabs[:, ranges.slab_count, None]
    if ranges.slabs is not None:
        slabs = np.hstack([ranges.slabs, slabs])
    return replace(ranges, slabs=slabs)


def _well_inside(point: float, low: float, high: float) -> float:
    """The nearest point that leaves enough of the range on both sides."""
    margin = _LEAST_PART * (high - low)
    return float(np.clip(point, low + margin, high - margin))
