"""Separable lower bounds on a fleet's m(b) (step 5). None of them is always the best."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.fleet_sizes import SizeCosts, costs_by_size
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound
from tbsmip.solvers.exact.bounds.queue_ranges import load_range, moment_range
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.type_weights import made_positive, type_weights
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import SLOPE
from tbsmip.solvers.exact.numerics import TINY

# A chord that is within this share of the gap of m at the centre is good enough, and no other bound is tried.
_SMALL_CHORD_GAP = 0.02
# For a range of sizes, m is computed at these multiples of the centre's b, if they are this factor inside b's range.
_KNOT_FACTORS = np.array([0.1, 0.3, 0.55, 0.8, 1, 1.25, 1.8, 3, 8, 30])
_KNOT_MARGIN = 1.05
# A point's weight is exp(-reduced cost / gap), with an exponent of at most this size, so that it does not underflow.
_GREATEST_EXPONENT = 50


class FleetBound(NamedTuple):
    """The `constant`, plus one entry of the `table` for each type, plus the cost of an open fleet's size."""

    constant: float
    table: Floats
    sizes: SizeCosts | None = None


def fleet_bounds(
    solution: DualSolution, index: int, queue_bound: QueueBound, known: Relaxation, cutoff: float, gap: float
) -> Iterator[FleetBound]:
    """Yield bounds by m's chord, by Psi's tangent and by Jensen's inequality, in that order.

    They hold for the candidates at or below the `cutoff`, whose range of b follows from the `known` relaxation.
    """
    local = solution.local
    fleet = local.fleets[index]
    change = solution.dual.terms[index].moment
    moment = fleet.expansion.moment
    least, most, fall = moment_range(solution, index, known, cutoff)
    if fleet.box.is_open:
        yield from _bounds_for_each_size(solution, index, known, cutoff, gap, (least, most))
        return

    at_least, at_centre, at_most = queue_bound.at(index, np.array([least, moment, most]), least, most)
    slope = _chord_slope(at_most - at_least, most - least)
    chord = at_least + slope * (moment - least)
    yield FleetBound(chord, slope * change)
    if at_centre - chord < _SMALL_CHORD_GAP * gap:
        return

    if min(moment, moment - fall) > 0:
        yield from _tangent_bounds(solution, index, known, cutoff, gap)

    for weights in (_parts_of_moment(solution, index), type_weights(local.points, solution.reduced, change, gap)):
        yield _by_jensen(solution, index, lambda moments: queue_bound.at(index, moments, least, most), weights)


def tangent_plane(solution: DualSolution, index: int) -> FleetBound:
    """A fleet's m(b) by Psi's tangent, without the tangent's slope times the product of the changes in a and b."""
    local = solution.local
    multipliers = solution.multipliers
    height, slope, _ = solution.psi[:, index]
    intercept = height - slope * multipliers.tangent_load[index]
    priced_limit = multipliers.limits[index] * local.queues.limit[index]
    constant = intercept * local.expansion.moment[index] - priced_limit
    return FleetBound(constant, solution.tangent_at_centre(index) * solution.dual.terms[index].moment)


def _chord_slope(rise: float, length: float) -> float:
    return max(rise, 0.0) / length if length > 0 else 0.0


def _bounds_for_each_size(
    solution: DualSolution, index: int, known: Relaxation, cutoff: float, gap: float, moments: tuple[float, float]
) -> Iterator[FleetBound]:
    """Yield bounds by a chord and by Jensen's inequality, each with a cost for each size (step 11)."""
    local = solution.local
    moment = local.expansion.moment[index]
    least, most = moments
    inner = moment * _KNOT_FACTORS
    inner = inner[(least * _KNOT_MARGIN < inner) & (inner * _KNOT_MARGIN < most)]
    knots = np.concatenate([[least], inner, [most]])
    loads = load_range(solution, index, known, cutoff)
    sizes, at_knots = costs_by_size(solution, index, (loads.least, loads.most), knots)
    reference = sizes.group_of(local.devices[index])

    # Each size's m is concave, so it lies above any line that it lies above at both ends.
    slope = _chord_slope(at_knots[-1, reference] - at_knots[0, reference], most - least)
    chords = np.min(at_knots + slope * (moment - knots[:, None]), axis=0)
    yield FleetBound(0.0, slope * solution.dual.terms[index].moment, sizes.plus(chords))
    at_centre = at_knots[np.argmin(np.abs(knots - moment))]
    is_possible = sizes.cost < np.inf
    chord_gap = at_centre[reference] - chords[reference]
    if not (len(inner) and is_possible[reference]) or chord_gap < _SMALL_CHORD_GAP * gap:
        return

    # Give each size its cost at the centre, but no more than rules it out. The least of what is left is concave in b.
    of_reference = sizes.cost[reference] + at_centre[reference]
    enough = of_reference + max(cutoff - solution.value, 0) + gap
    offsets = np.minimum(at_centre, enough - sizes.cost, where=is_possible, out=np.zeros(len(at_centre)))
    left = (at_knots - offsets)[:, is_possible]
    concave = _least_chord(knots, left.min(axis=1))
    by_jensen = _by_jensen(solution, index, concave, _parts_of_moment(solution, index))
    yield by_jensen._replace(sizes=sizes.plus(offsets))


def _least_chord(knots: Floats, floors: Floats) -> Callable[[Floats], Floats]:
    """A concave function that never falls. It is below any other that is above these `floors` at the `knots`."""
    floors = np.maximum.accumulate(floors)
    slopes = np.diff(floors) / np.diff(knots)
    intercepts = floors[:-1] - slopes * knots[:-1]

    def height(moments: Floats) -> Floats:
        least = np.full(len(moments), np.inf)
        for intercept, slope in zip(intercepts, slopes, strict=True):
            np.minimum(least, intercept + slope * moments, out=least)
        return least

    return height


def _parts_of_moment(solution: DualSolution, index: int) -> Floats:
    """Each type's part of a fleet's b at the centre."""
    expansion = solution.local.fleets[index].expansion
    return np.abs(expansion.moment_slope * expansion.rates)[: solution.local.box.types]


def _by_jensen(solution: DualSolution, index: int, concave: Callable[[Floats], Floats], weights: Floats) -> FleetBound:
    """A separable bound on a `concave` function of b that never falls. The types' shares follow their `weights`."""
    points = solution.local.points
    moment = solution.local.expansion.moment[index]
    (at_centre,) = concave(np.array([moment]))
    weights = made_positive(weights) * (points.counts > 1) + TINY
    shares = points.repeat(weights / weights.sum())
    heights = concave(moment + solution.dual.terms[index].moment / shares)
    return FleetBound(at_centre, shares * (heights - at_centre))


def _tangent_bounds(
    solution: DualSolution, index: int, known: Relaxation, cutoff: float, gap: float
) -> Iterator[FleetBound]:
    """Yield two bounds by the tangent plane and da db >= -r^2 / (4 k), where r = db - k da.

    They are sharp where a and b move together, as when a family of types is tied, since r is then small.
    """
    ratio = _moment_to_load_ratio(solution, index, gap)
    if ratio is None:
        return
    points = solution.local.points
    terms = solution.dual.terms[index]
    residual = terms.moment - ratio * terms.load
    square_price = solution.psi[SLOPE, index] / (4 * ratio)
    plane = tangent_plane(solution, index)

    # r^2 is at most its chord over its range.
    rise, fall = known.rise_and_fall(points, residual, cutoff)
    constant = plane.constant - square_price * rise * fall
    yield FleetBound(constant, plane.table - square_price * (rise - fall) * residual)

    # By Jensen's inequality, r^2 is at most the sum of r_k^2 / theta_k.
    weights = made_positive(type_weights(points, solution.reduced, residual, gap))
    inverse_shares = points.repeat(weights.sum() / weights)
    yield FleetBound(plane.constant, plane.table - square_price * residual**2 * inverse_shares)


def _moment_to_load_ratio(solution: DualSolution, index: int, gap: float) -> float | None:
    """k: how far b moves for each unit of a, among the nearly cheapest points. None if either does not move."""
    points = solution.local.points
    terms = solution.dual.terms[index]
    weights = np.exp(-np.minimum(solution.reduced / gap, _GREATEST_EXPONENT))
    load_move = weights @ np.abs(points.relative_to(terms.load, solution.cheapest))
    moment_move = weights @ np.abs(points.relative_to(terms.moment, solution.cheapest))
    if load_move > 0 and moment_move > 0:
        return float(moment_move / load_move)
    return None
