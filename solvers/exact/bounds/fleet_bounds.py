"""Separable lower bounds on a fleet's m(b) (step 5). None of them is always the best."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.fleet_sizes import SizeCosts, costs_by_size
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.type_weights import made_positive, type_weights
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import SLOPE
from tbsmip.solvers.exact.numerics import RANGE_SLACK, TINY

# The greatest b is raised by this factor, so that the chord has some length however narrow the range is.
_CHORD_STRETCH = 1 + 1e-6
# A chord that is within this share of the gap of m at the centre is good enough, and no other bound is tried.
_SMALL_CHORD_GAP = 0.02
# A point's weight is exp(-reduced cost / gap), with an exponent of at most this size, so that it does not underflow.
_GREATEST_EXPONENT = 50


class FleetBound(NamedTuple):
    """The `constant`, plus one entry of the `table` for each type, plus the cost of an open fleet's size."""

    constant: float
    table: Floats
    sizes: SizeCosts | None = None


class SumRange(NamedTuple):
    """What is known of a fleet's a or b among the candidates that matter.

    Attributes:
        least: The true value is at least this, which is 0 or more.
        most: The underestimator is at most this, and so is `least`.
        fall: How far the underestimator can be below the value at the centre.
    """

    least: float
    most: float
    fall: float


def fleet_bounds(
    solution: DualSolution, index: int, queue_bound: QueueBound, known: Relaxation, cutoff: float, gap: float
) -> Iterator[FleetBound]:
    """Yield bounds by m's chord, by Psi's tangent and by Jensen's inequality, in that order. An open fleet has one.

    They hold for the candidates at or below the `cutoff`, whose range of b follows from the `known` relaxation.
    """
    local = solution.local
    points = local.points
    fleet = local.fleets[index]
    change = solution.dual.terms[index].moment
    moment = fleet.expansion.moment
    least, most, fall = moment_range(solution, index, known, cutoff)
    if fleet.box.is_open:
        yield _chord_for_each_size(solution, index, load_range(solution, index, known, cutoff), least, most)
        return

    at_least, at_centre, at_most = queue_bound.at(index, np.array([least, moment, most]), least, most)
    slope = _chord_slope(at_most - at_least, most - least)
    chord = at_least + slope * (moment - least)
    yield FleetBound(chord, slope * change)
    if at_centre - chord < _SMALL_CHORD_GAP * gap:
        return

    if min(moment, moment - fall) > 0:
        yield from _tangent_bounds(solution, index, known, cutoff, gap)

    part_of_moment = np.abs(fleet.expansion.moment_slope * fleet.expansion.rates)[: local.box.types]
    is_free = points.counts > 1
    for weights in (part_of_moment, type_weights(points, solution.reduced, change, gap)):
        weights = made_positive(weights) * is_free + TINY
        shares = points.repeat(weights / weights.sum())
        heights = queue_bound.at(index, moment + change / shares, least, most)
        yield FleetBound(at_centre, shares * (heights - at_centre))


def tangent_plane(solution: DualSolution, index: int) -> FleetBound:
    """A fleet's m(b) by Psi's tangent, without the tangent's slope times the product of the changes in a and b."""
    local = solution.local
    multipliers = solution.multipliers
    height, slope, _ = solution.psi[:, index]
    intercept = height - slope * multipliers.tangent_load[index]
    priced_limit = multipliers.limits[index] * local.queues.limit[index]
    constant = intercept * local.expansion.moment[index] - priced_limit
    return FleetBound(constant, solution.tangent_at_centre(index) * solution.dual.terms[index].moment)


def moment_range(solution: DualSolution, index: int, known: Relaxation, cutoff: float) -> SumRange:
    """The range of a fleet's b."""
    fleet = solution.local.fleets[index]
    change = solution.dual.terms[index].moment
    return _sum_range(solution, index, fleet.expansion.moment, change, fleet.streams.loaded_moment, known, cutoff)


def load_range(solution: DualSolution, index: int, known: Relaxation, cutoff: float) -> SumRange:
    """The range of a fleet's a."""
    fleet = solution.local.fleets[index]
    change = solution.dual.terms[index].load
    return _sum_range(solution, index, fleet.expansion.load, change, fleet.streams.loaded_time, known, cutoff)


def _sum_range(
    solution: DualSolution, index: int, centre: float, change: Floats, loaded: Floats, known: Relaxation, cutoff: float
) -> SumRange:
    """A sum is at least its value at the `centre` plus its `change`. It is also at least `loaded` @ x."""
    fleet = solution.local.fleets[index]
    tables = np.array([change, -change, -fleet.linear(loaded)])
    rise, fall, loaded_fall = known.greatest_sums(solution.local.points, tables, cutoff)
    least_loaded = loaded @ fleet.expansion.rates - loaded_fall
    least = max(centre - fall, least_loaded, 0.0) * (1 - RANGE_SLACK)
    most = max(centre + rise, least) * _CHORD_STRETCH
    return SumRange(least, most, fall)


def _chord_slope(rise: float, length: float) -> float:
    return max(rise, 0.0) / length if length > 0 else 0.0


def _chord_for_each_size(solution: DualSolution, index: int, loads: SumRange, least: float, most: float) -> FleetBound:
    """One slope in b for all sizes: that of the reference size's chord. Each size's m is concave, so its ends tell."""
    local = solution.local
    ends = np.array([least, most])
    sizes, at_ends = costs_by_size(solution, index, (loads.least, loads.most), ends)
    at_least, at_most = at_ends[:, sizes.group_of(local.devices[index])]
    slope = _chord_slope(at_most - at_least, most - least)
    at_centre = at_ends + slope * (local.expansion.moment[index] - ends[:, None])
    return FleetBound(0.0, slope * solution.dual.terms[index].moment, sizes.plus(at_centre.min(axis=0)))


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
