"""One Newton step toward the maximum of the smoothed dual (step 6)."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import CURVATURE, SLOPE
from tbsmip.solvers.exact.numerics import MOST_WORK, column_dot

# How often a step may revise its guess of which limits bind. Each guess costs one linear system.
_MOST_ACTIVE_SETS = 3
# A limit's penalty is steep enough to add this many times its multiplier in one step, or to gain this many tolerances.
_MULTIPLIER_GROWTH = 3
_PENALTY_GAIN = 20.0
# A row counts as at least this share of its limit away from it, which keeps the penalty finite.
_LEAST_DISTANCE = 1e-7
# A limit that is exceeded by more than this share is still violated, and the ascent must go on.
_VIOLATION = 1e-3
# The system's diagonal grows by this factor, as its rows may be multiples of one another.
_REGULARISATION = 1 + 1e-10


class NewtonStep(NamedTuple):
    """A change in the `Multipliers`.

    Attributes:
        tangent_load: The change in each queue's tangent load.
        limits: The change in each limit's multiplier.
        gain: The dual's slope along the step.
        residual_cost: What it costs that the mixtures' loads are not the priced ones. It is infinite if they are too
            far apart to tell.
    """

    tangent_load: Floats
    limits: Floats
    gain: float
    residual_cost: float


def newton_step(solution: DualSolution, tolerance: float) -> NewtonStep:
    """Find the step after which the rows' sums and their prices agree, to the first order.

    The sums fall by `sensitivity` @ (the rise in their prices). Each price in turn follows its row's sum: a queue's by
    the curvature of its cost, and a limit's by a quadratic penalty, as in an augmented Lagrangian method.
    """
    dual = solution.dual
    multipliers = solution.multipliers.limits
    queues = slice(dual.queue_count)
    sums, sensitivity = _sums_and_sensitivity(solution)
    curvature = solution.load_curvature
    residual = sums[queues] - solution.multipliers.tangent_load
    price_residual = curvature * residual
    excess = dual.sign * (sums[dual.row] - dual.limit)
    penalty = _penalties(solution, excess, tolerance)

    # Guess which limits bind after the step. The multipliers of the others fall to 0.
    binds = multipliers + penalty * excess > 0
    for _ in range(_MOST_ACTIVE_SETS):
        # The rows' prices rise by `offset` + `slope` times the change in their sums.
        slope = sum_by(dual.row, penalty * binds)
        slope[queues] += curvature
        limit_offset = np.where(binds, penalty * excess, -multipliers)
        offset = sum_by(dual.row, dual.sign * limit_offset)
        offset[queues] += price_residual
        price_rise = _solve_with_identity(slope[:, None] * sensitivity, offset)
        sum_change = -sensitivity @ price_rise

        new_excess = excess + dual.sign * sum_change[dual.row]
        limit_step = np.maximum(penalty * new_excess, -multipliers)
        guessed = binds
        binds = limit_step > -multipliers
        if (binds == guessed).all():
            break

    load_step = residual + sum_change[queues]
    gain = float(price_residual @ load_step + excess @ limit_step)
    return NewtonStep(load_step, limit_step, gain, _residual_cost(solution, curvature, residual, excess))


def _penalties(solution: DualSolution, excess: Floats, tolerance: float) -> Floats:
    """By limit, how much its multiplier rises for each unit by which the limit is exceeded."""
    dual = solution.dual
    distance = np.maximum(np.abs(excess), _LEAST_DISTANCE * dual.limit)
    for_growth = _MULTIPLIER_GROWTH * solution.multipliers.limits / distance
    for_gain = _PENALTY_GAIN * tolerance / distance**2
    return np.maximum(for_growth, for_gain) * dual.can_bind


def _residual_cost(solution: DualSolution, curvature: Floats, residual: Floats, excess: Floats) -> float:
    """`NewtonStep.residual_cost`, from the queues' curvatures and residual loads, and the limits' excesses."""
    dual = solution.dual
    psi = solution.psi
    steepens_too_fast = residual * psi[CURVATURE] > 2 * psi[SLOPE]
    if steepens_too_fast.any():  # A quadratic model of Psi cannot foresee the cost.
        return np.inf
    is_violated = (excess > _VIOLATION * dual.limit) & dual.can_bind
    if is_violated.any():
        return np.inf
    of_queues = curvature @ residual**2 / 2
    of_limits = solution.multipliers.limits @ np.abs(excess)
    return float(of_queues + of_limits)


def _sums_and_sensitivity(solution: DualSolution) -> tuple[Floats, Floats]:
    """The rows' sums over the mixtures, and the matrix of their covariances divided by the temperature."""
    local = solution.local
    points = local.points
    sums, rows, tables = _fleet_rows(solution)

    # The fleet's rows have tables of their own. The stations' loads follow from the tables of a few features.
    fleet = slice(len(rows))
    feature_tables = local.change[local.structure.stations.loading_features]
    stacked = np.array([*tables, *feature_tables])
    means = points.total(stacked * solution.shares)
    sums[rows] += means[fleet].sum(axis=1)
    for feature, matrix in enumerate(local.structure.stations.load_matrices, start=len(rows)):
        sums[1 : solution.dual.queue_count] += means[feature] @ matrix

    stacked -= points.repeat(means)
    covariance = _covariance(solution, stacked, rows, len(sums))
    return sums, covariance / solution.multipliers.temperature


def _covariance(solution: DualSolution, deviations: Floats, rows: Ints, size: int) -> Floats:
    """The covariances of all `size` rows' sums, if each type draws a point from its mixture.

    `deviations` are tables less each type's mean: first those of the fleet's `rows`, then those of the features on
    which the stations' loads depend.
    """
    fleet = slice(len(rows))
    weighted = deviations * solution.shares
    covariance = np.zeros((size, size))
    covariance[rows[:, None], rows] = weighted[fleet] @ deviations[fleet].T

    stations = slice(1, solution.dual.queue_count)
    load_matrices = solution.local.structure.stations.load_matrices
    features = list(enumerate(load_matrices, start=len(rows)))
    for feature, matrix in features:
        by_type = solution.local.points.total(weighted[feature] * deviations)
        covariance[rows, stations] += by_type[fleet] @ matrix
        for other, other_matrix in features:
            covariance[stations, stations] += _gram(matrix, other_matrix, by_type[other])
    covariance[stations, rows] = covariance[rows, stations].T
    return covariance


def _fleet_rows(solution: DualSolution) -> tuple[Floats, Ints, list[Floats]]:
    """Every row's sum at the centre; the rows of the fleet's a, T and any wait; and the tables of their changes."""
    dual = solution.dual
    local = solution.local
    expansion = local.expansion
    other_sums = [expansion.trips]
    rows = [FLEET, dual.trips_row]
    tables = [dual.terms.load, local.trips_change]
    if dual.terms.approach is not None:
        height, slope, _ = solution.peak_wait * max(expansion.moment[FLEET], 0)
        distance = expansion.load[FLEET] - solution.multipliers.tangent_load[FLEET]
        other_sums.append(local.approach + height + slope * distance)
        rows.append(dual.wait_row)
        tables.append(solution.wait_change + slope * dual.terms.load)
    return np.concatenate([expansion.load, other_sums]), np.array(rows), tables


def _solve_with_identity(matrix: Floats, right: Floats) -> Floats:
    """Solve (I + matrix) x = right. The matrix is overwritten."""
    diagonal = slice(None, None, len(matrix) + 1)
    matrix.flat[diagonal] = matrix.diagonal() * _REGULARISATION + 1
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)


def _gram(left: Floats, right: Floats, weights: Floats) -> Floats:
    """left' diag(weights) right, for matrices of types by stations; or only its diagonal, if all would take long."""
    rows = np.flatnonzero(weights)
    left = left[rows] * weights[rows, None]
    right = right[rows]
    if left.size * left.shape[1] > MOST_WORK:
        return np.diag(column_dot(left, right))
    return left.T @ right
