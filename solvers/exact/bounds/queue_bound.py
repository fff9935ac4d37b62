"""The piecewise linear function m of step 5, with Psi(a) b >= price a + m(b), and the bound on the stations by it."""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.solvers.exact.bounds.relaxation import SeparableSum
from tbsmip.solvers.exact.bounds.type_weights import LEAST_WEIGHT, type_weights
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.numerics import TINY, column_dot, runs

# The knots' loads lie at these distances from the tangent's load, in the logarithm of the odds of being busy. They
# crowd around the tangent, where m must be sharp. The loads fall, so that the knots' b rise.
_DISTANCES = np.geomspace(2e-4, 12, 22)
_KNOT_ODDS = np.exp(np.concatenate([_DISTANCES[::-1], [0.0], -_DISTANCES])[:, None])
# This share of the pole stands for a load of 0, at which psi's formula would divide by 0.
_NO_LOAD = 1e-100
# A knot is left out if its chord would be mostly rounding: if its b is not this factor above the last knot's, if its b
# is near overflow, or if its Psi is near underflow.
_LEAST_KNOT_RATIO = 1 + 1e-5
_GREATEST_MOMENT = 1e150
_LEAST_HEIGHT = 1e-250
# About this many pairs of a visit and a point are worked on at once, which limits the memory.
_PAIRS_AT_ONCE = 200_000
# Once the gap is within this share of the cost of the stations' queues, few types can move, and those get the weight.
_NARROW_GAP = 1e-3
# A type's part of that cost counts as at least this, so that the square of its inverse does not overflow.
_LEAST_TYPE_COST = 1e-50


class QueueBound:
    """For each queue, a concave m that never falls, with Psi(a) b >= price a + m(b) for every feasible a and b.

    The prices are a dual solution's. m is known exactly at *knots*: the b at which the slope of Psi b, at one of some
    chosen loads, equals the price. Chords join the knots. A fleet's Psi includes the priced wait at the peak.
    """

    def __init__(self, solution: DualSolution) -> None:
        price = solution.load_price
        with np.errstate(all="ignore"):  # A slope that is 0, or underflows, has no knot.
            loads, height, slope = _psi_at_knots(solution)
            # Rows are knots and columns are queues. The first knot is b = 0, and the last load, 0, gives no knot.
            knot_moments = price / slope[:-1]
            knot_values = height[:-1] * knot_moments - price * loads[:-1]
            moments = np.vstack([np.zeros(len(price)), knot_moments])
            values = np.vstack([-price * solution.local.queues.limit, knot_values])
            is_knot = _usable_knots(moments, height).T

            # From here on the knots of all queues are in one list, queue by queue.
            self._moments = moments.T[is_knot]
            self._values = values.T[is_knot]
            chord_slopes = np.diff(self._values) / np.diff(self._moments)
        self._slopes = np.append(chord_slopes, 0.0)
        last_knots = np.cumsum(is_knot.sum(axis=1)) - 1
        self._slopes[last_knots] = height[-1]
        # Complex numbers sort by their real part first, so that one search serves all queues.
        queue, _ = np.nonzero(is_knot)
        self._keys = queue + 1j * self._moments

    def at(self, queue: Ints | int, moment: Floats, least: Floats | float, most: Floats | float) -> Floats:
        """m at each `moment`. Outside the range from `least`, which is 0 or more, to `most`, it goes straight on."""
        inside = np.minimum(np.maximum(moment, least), most)
        knot = np.searchsorted(self._keys, queue + 1j * inside, side="right") - 1
        beyond_knot = moment - self._moments[knot]
        return self._values[knot] + self._slopes[knot] * beyond_knot


def _psi_at_knots(solution: DualSolution) -> tuple[Floats, Floats, Floats]:
    """The knots' loads, and Psi and its slope there, each as loads by queues. The last row is for a load of 0."""
    queues = solution.local.queues
    tangent_load = solution.multipliers.tangent_load
    odds = tangent_load / (queues.pole - tangent_load) * _KNOT_ODDS
    loads = np.minimum(queues.pole * odds / (1 + odds), queues.limit)
    loads = np.vstack([loads, queues.pole * _NO_LOAD])
    psi = queues.wait(loads) * solution.weight
    for index, wait in solution.waits.items():
        if wait.price:
            psi[:, :, index] += wait.price * queues.fleets[index].peak_wait(loads[:, index])
    height, slope, _ = psi
    return loads, height, slope


def _usable_knots(moments: Floats, height: Floats) -> Bools:
    """Which knots to keep, as knots by queues. The first, at b = 0, is always kept."""
    later = moments[1:]
    is_distinct = later > moments[:-1] * _LEAST_KNOT_RATIO
    is_in_range = (later < _GREATEST_MOMENT) & (height[:-1] > _LEAST_HEIGHT)
    is_knot = np.ones(moments.shape, dtype=bool)
    is_knot[1:] = is_distinct & is_in_range
    return is_knot


def station_bound(solution: DualSolution, queue_bound: QueueBound, gap: float) -> SeparableSum:
    """The change in the stations' priced loads, plus their m(b) bounded by Jensen's inequality (step 5)."""
    local = solution.local
    points = local.points
    stations = local.structure.stations
    least_features, greatest_features = points.feature_range
    least = stations.moments(least_features)
    most = stations.moments(greatest_features)
    moment = local.expansion.moment[local.queues.stations]
    queue = np.arange(len(local.fleets), solution.dual.queue_count)
    at_centre = queue_bound.at(queue, moment, least, most)
    priced_load = stations.load * solution.load_price[queue[stations.station]]
    table = local.linear_in_features(stations.by_type(priced_load))

    # Only the visits of types that can still move change b.
    visits = np.flatnonzero(points.counts[stations.part] > 1)
    part = stations.part[visits]
    visited = stations.station[visits]
    coefficients = stations.moment[:, visits]
    shares = _visit_shares(solution, part, visited, coefficients, gap)

    step = max(1, _PAIRS_AT_ONCE // int(points.counts.mean() + 1))
    for first in range(0, len(visits), step):
        # Pair each of these visits with each point of its type.
        visit, place = runs(points.counts[part[first : first + step]])
        visit += first
        point = points.starts[part[visit]] + place
        station = visited[visit]
        share = shares[visit]
        change = column_dot(coefficients.take(visit, axis=1), local.change.take(point, axis=1))
        stretched = moment[station] + change / share
        height = queue_bound.at(queue[station], stretched, least[station], most[station])
        table += sum_by(point, share * (height - at_centre[station]), len(table))
    return SeparableSum(float(at_centre.sum()), table)


def _visit_shares(solution: DualSolution, part: Ints, station: Ints, coefficients: Floats, gap: float) -> Floats:
    """theta in Jensen's inequality: a share for each visit, such that those at each station sum to 1.

    The visits have these types and stations, and `coefficients` in b as features by visits. A visit's share follows
    its part of b at the centre.
    """
    local = solution.local
    weights = column_dot(coefficients, local.expansion.centre[:, part])
    price = solution.moment_price[local.queues.stations][station]
    cost_by_type = sum_by(part, weights * price, local.box.types)
    type_cost = np.maximum(cost_by_type, _LEAST_TYPE_COST)[part]
    if gap < _NARROW_GAP * type_cost.sum():
        by_type = _weights_of_moving_types(solution, part, coefficients * price, gap)
        share_of_type = weights / type_cost
        weights = share_of_type**2 * by_type[part]
    return _shares_at_stations(station, weights)


def _weights_of_moving_types(solution: DualSolution, part: Ints, priced_coefficients: Floats, gap: float) -> Floats:
    """`type_weights`, where a point's move is the priced change that it can make in the stations' b."""
    local = solution.local
    slopes = np.array([sum_by(part, row, local.box.types) for row in priced_coefficients])
    distance = np.abs(local.change)
    moves = column_dot(local.points.repeat(slopes), distance)
    return type_weights(local.points, solution.reduced, moves, gap)


def _shares_at_stations(station: Ints, weights: Floats) -> Floats:
    """Make the visits' weights positive, and scale them to sum to 1 at each station."""
    least_weight = sum_by(station, weights) * LEAST_WEIGHT + TINY
    weights = weights + least_weight[station]
    totals = sum_by(station, weights)
    return weights / totals[station]
