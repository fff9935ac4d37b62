"""Separable lower bounds on the fleet's m(b) (step 5). None of them is always the best."""

from collections.abc import Iterator

import numpy as np

from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation, SeparableSum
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


def fleet_bounds(
    solution: DualSolution, queue_bound: QueueBound, known: Relaxation, cutoff: float, gap: float
) -> Iterator[SeparableSum]:
    """Yield bounds by m's chord, by Psi's tangent and by Jensen's inequality, in that order.

    They hold for the candidates at or below the `cutoff`, whose range of b follows from the `known` relaxation.
    """
    local = solution.local
    points = local.points
    expansion = local.expansion
    change = solution.dual.terms.moment
    moment = expansion.moment[FLEET]
    least, most, fall = _moment_range(solution, known, cutoff)

    at_least, at_centre, at_most = queue_bound.at(FLEET, np.array([least, moment, most]), least, most)
    slope = 0.0
    if most > least:
        slope = max(at_most - at_least, 0.0) / (most - least)
    chord = at_least + slope * (moment - least)
    yield SeparableSum(chord, slope * change)
    if at_centre - chord < _SMALL_CHORD_GAP * gap:
        return

    if min(moment, moment - fall) > 0:
        yield from _tangent_bounds(solution, known, cutoff, gap)

    part_of_moment = np.abs(expansion.moment_slope * expansion.rates)[: local.box.types]
    is_free = points.counts > 1
    for weights in (part_of_moment, type_weights(points, solution.reduced, change, gap)):
        weights = made_positive(weights) * is_free + TINY
        shares = points.repeat(weights / weights.sum())
        heights = queue_bound.at(FLEET, moment + change / shares, least, most)
        yield SeparableSum(at_centre, shares * (heights - at_centre))


def tangent_plane(solution: DualSolution) -> SeparableSum:
    """The fleet's m(b) by Psi's tangent, without the tangent's slope times the product of the changes in a and b."""
    local = solution.local
    multipliers = solution.multipliers
    height, slope, _ = solution.psi[:, FLEET]
    intercept = height - slope * multipliers.tangent_load[FLEET]
    priced_cap = multipliers.limits[FLEET] * local.queues.limit[FLEET]
    constant = intercept * local.expansion.moment[FLEET] - priced_cap
    return SeparableSum(constant, solution.tangent_at_centre() * solution.dual.terms.moment)


def _moment_range(solution: DualSolution, known: Relaxation, cutoff: float) -> tuple[float, float, float]:
    """The least and the greatest b that matter, and how far b's underestimator can fall below b at the centre."""
    local = solution.local
    change = solution.dual.terms.moment
    moment = local.expansion.moment[FLEET]
    # b is also at least the part that the loaded trips contribute, which is linear.
    loaded_slope = local.structure.streams.loaded_moment
    tables = np.array([change, -change, -local.linear(loaded_slope)])
    rise, fall, loaded_fall = known.greatest_sums(local.points, tables, cutoff)
    least_loaded = loaded_slope @ local.expansion.rates - loaded_fall
    least = max(moment - fall, least_loaded, 0.0) * (1 - RANGE_SLACK)
    most = max(moment + rise, least) * _CHORD_STRETCH
    return least, most, fall


def _tangent_bounds(solution: DualSolution, known: Relaxation, cutoff: float, gap: float) -> Iterator[SeparableSum]:
    """Yield two bounds by the tangent plane and da db >= -r^2 / (4 k), where r = db - k da.

    They are sharp where a and b move together, as when a family of types is tied, since r is then small.
    """
    ratio = _moment_to_load_ratio(solution, gap)
    if ratio is None:
        return
    points = solution.local.points
    terms = solution.dual.terms
    residual = terms.moment - ratio * terms.load
    square_price = solution.psi[SLOPE, FLEET] / (4 * ratio)
    plane = tangent_plane(solution)

    # r^2 is at most its chord over its range.
    rise, fall = known.rise_and_fall(points, residual, cutoff)
    constant = plane.constant - square_price * rise * fall
    yield SeparableSum(constant, plane.table - square_price * (rise - fall) * residual)

    # By Jensen's inequality, r^2 is at most the sum of r_k^2 / theta_k.
    weights = made_positive(type_weights(points, solution.reduced, residual, gap))
    inverse_shares = points.repeat(weights.sum() / weights)
    yield SeparableSum(plane.constant, plane.table - square_price * residual**2 * inverse_shares)


def _moment_to_load_ratio(solution: DualSolution, gap: float) -> float | None:
    """k: how far b moves for each unit of a, among the nearly cheapest points. None if either does not move."""
    points = solution.local.points
    terms = solution.dual.terms
    weights = np.exp(-np.minimum(solution.reduced / gap, _GREATEST_EXPONENT))
    load_move = weights @ np.abs(points.relative_to(terms.load, solution.cheapest))
    moment_move = weights @ np.abs(points.relative_to(terms.moment, solution.cheapest))
    if load_move > 0 and moment_move > 0:
        return float(moment_move / load_move)
    return None
