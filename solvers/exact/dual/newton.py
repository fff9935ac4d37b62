"""One Newton step toward the maximum of the smoothed dual (step 6)."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import CURVATURE, SLOPE
from tbsmip.solvers.exact.dual.row_sums import Sensitivity, sensitivity_of

# How often a step may revise its guess of which limits bind. Each guess costs one linear system. Caps are many and
# much alike, so they need more.
_MOST_ACTIVE_SETS = 3
_MOST_ACTIVE_SETS_WITH_CAPS = 12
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


class _Limits(NamedTuple):
    """The `PricedLimits` on the rows of a `Sensitivity`, with the `place` of each among them all."""

    place: Ints | slice
    row: Ints
    sign: Floats
    value: Floats
    can_bind: Bools
    multiplier: Floats


def newton_step(solution: DualSolution, tolerance: float) -> NewtonStep:
    """Find the step after which the rows' sums and their prices agree, to the first order.

    The sums fall by the sensitivity times the rise in their prices. Each price in turn follows its row's sum: a queue's
    by the curvature of its cost, and a limit's by a quadratic penalty, as in an augmented Lagrangian method.
    """
    queues = slice(solution.dual.queue_count)
    rows = sensitivity_of(solution)
    limits = _limits_on(solution, rows)
    curvature = solution.load_curvature
    residual = rows.sums[queues] - solution.multipliers.tangent_load
    price_residual = curvature * residual
    excess = limits.sign * (rows.sums[limits.row] - limits.value)
    penalty = _penalties(limits, excess, tolerance)

    # Guess which limits bind after the step. The multipliers of the others fall to 0.
    binds = limits.multiplier + penalty * excess > 0
    for _ in range(_MOST_ACTIVE_SETS_WITH_CAPS if len(rows.caps) else _MOST_ACTIVE_SETS):
        # The rows' prices rise by `offset` + `slope` times the change in their sums.
        slope = sum_by(limits.row, penalty * binds)
        slope[queues] += curvature
        limit_offset = np.where(binds, penalty * excess, -limits.multiplier)
        offset = sum_by(limits.row, limits.sign * limit_offset)
        offset[queues] += price_residual
        price_rise = _solve_with_identity(slope[:, None] * rows.matrix, offset)
        sum_change = -rows.matrix @ price_rise

        new_excess = excess + limits.sign * sum_change[limits.row]
        limit_step = np.maximum(penalty * new_excess, -limits.multiplier)
        guessed = binds
        binds = limit_step > -limits.multiplier
        if (binds == guessed).all():
            break

    load_step = residual + sum_change[queues]
    gain = float(price_residual @ load_step + excess @ limit_step)
    every_limit_step = np.zeros(len(solution.multipliers.limits))
    every_limit_step[limits.place] = limit_step
    return NewtonStep(load_step, every_limit_step, gain, _residual_cost(solution, limits, residual, excess))


def _limits_on(solution: DualSolution, rows: Sensitivity) -> _Limits:
    every = solution.dual.limits
    before_caps = every.caps.start
    place: Ints | slice = slice(before_caps)
    if len(rows.caps):
        place = np.append(np.arange(before_caps), before_caps + rows.caps)
    row = every.row[: before_caps + len(rows.caps)]
    multiplier = solution.multipliers.limits[place]
    return _Limits(place, row, every.sign[place], every.value[place], every.can_bind[place], multiplier)


def _penalties(limits: _Limits, excess: Floats, tolerance: float) -> Floats:
    """By limit, how much its multiplier rises for each unit by which the limit is exceeded."""
    distance = np.maximum(np.abs(excess), _LEAST_DISTANCE * limits.value)
    for_growth = _MULTIPLIER_GROWTH * limits.multiplier / distance
    for_gain = _PENALTY_GAIN * tolerance / distance**2
    return np.maximum(for_growth, for_gain) * limits.can_bind


def _residual_cost(solution: DualSolution, limits: _Limits, residual: Floats, excess: Floats) -> float:
    """`NewtonStep.residual_cost`, from the queues' residual loads and the limits' excesses."""
    psi = solution.psi
    steepens_too_fast = residual * psi[CURVATURE] > 2 * psi[SLOPE]
    if steepens_too_fast.any():  # A quadratic model of Psi cannot foresee the cost.
        return np.inf
    is_violated = (excess > _VIOLATION * limits.value) & limits.can_bind
    if is_violated.any():
        return np.inf
    of_queues = solution.load_curvature @ residual**2 / 2
    of_limits = limits.multiplier @ np.abs(excess)
    return float(of_queues + of_limits)


def _solve_with_identity(matrix: Floats, right: Floats) -> Floats:
    """Solve (I + matrix) x = right. The matrix is overwritten."""
    diagonal = slice(None, None, len(matrix) + 1)
    matrix.flat[diagonal] = matrix.diagonal() * _REGULARISATION + 1
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)
