"""What a dual solution says that a change of one type's option costs. It steers the search, and bounds nothing."""

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.solvers.exact.dual.cap_model import with_waits
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.numerics import column_dot

# A limit that binds counts as a curvature of this many times its multiplier, for each unit of the limit.
_LIMIT_CURVATURE = 100


def lot_price(solution: DualSolution) -> Floats:
    """By type, what one more part in its lot costs, as far as the features show it."""
    local = solution.local
    stations = local.structure.stations
    by_visit = stations.moment[LOT] * solution.moment_price[local.queues.stations][stations.station]
    price = local.structure.feature_cost[LOT] + sum_by(stations.part, by_visit, stations.types)
    if solution.priced_caps:
        price += solution.priced_caps.by_feature[0, LOT]
    return price


def feature_curvature(solution: DualSolution) -> Floats:
    """The second derivative of the queues' costs by each kind of feature, as kinds by types."""
    local = solution.local
    stations = local.structure.stations
    features = local.structure.features
    curvature = _curvature_with_limits(solution)
    by_visit = features.by_kind(stations.load) ** 2 * curvature[local.queues.stations][stations.station]
    by_feature = stations.by_type(by_visit)
    for index, fleet in enumerate(local.fleets):
        by_feature[LOADS] += curvature[index] * features.sum_over_streams(fleet.expansion.load_slope) ** 2
    return by_feature


def hidden_costs(solution: DualSolution) -> Floats:
    """The table of what a type's move from its cheapest point to each other one costs beyond the prices."""
    local = solution.local
    points = local.points
    distance = points.relative_to(points.features[: local.structure.features.kinds], solution.cheapest)
    costs = column_dot(points.repeat(feature_curvature(solution)), distance**2) / 2

    if solution.priced_caps:
        # A cap that binds is a kink, so a move toward it or away from it hides all that it is priced at.
        _, (priced,) = with_waits(local, solution.priced_caps, solution.linear_waits, solution.dual.terms)
        costs += np.abs(points.relative_to(priced, solution.cheapest))
    return costs


def _curvature_with_limits(solution: DualSolution) -> Floats:
    """`load_curvature`, where a limit on a load or a `max_wait` that binds counts as a sharp curve."""
    local = solution.local
    limit_prices = solution.multipliers.limits[: solution.dual.queue_count]
    curvature = solution.load_curvature + _LIMIT_CURVATURE * (limit_prices / local.queues.limit)
    for index, wait in solution.waits.items():
        if wait.price:
            of_wait = _LIMIT_CURVATURE * wait.price * local.fleets[index].fleet.limits.max_wait
            curvature[index] += of_wait / local.expansion.load[index] ** 2
    return curvature
