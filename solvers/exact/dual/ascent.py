"""Dual ascent: the search for multipliers that give a high bound (step 6).

The dual's maximum usually lies on several kinks, so Newton's method is applied to the smoothed dual. A high temperature
lets it take long steps, and a low one makes it accurate, so the temperature is lowered in stages. The multipliers of
the limits (on a load, on the box's range of T, `max_wait`, the caps) never fall below 0.
"""

from collections.abc import Callable

import numpy as np

from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution
from tbsmip.solvers.exact.dual.multipliers import BUSIEST_TANGENT, Multipliers
from tbsmip.solvers.exact.dual.newton import NewtonStep, newton_step

# The temperature aims at a smoothing error of this share of the tolerance, so that it ends within the tolerance.
_SMOOTHING_TARGET = 0.7
# One stage changes the temperature by at most these factors. Larger changes leave Newton's method a worse start.
_FASTEST_COOLING = 0.1
_FASTEST_HEATING = 10.0
# A first step that would gain more than this many smoothing errors shows that the multipliers are far off.
_FAR_OFF = 6
# From a gain of this many tolerances, one Newton step reaches the maximum.
_LAST_STEP_GAIN = 10.0
# A step that would gain less than this share of the tolerance is not taken.
_LEAST_GAIN = 1e-4

# The line search evaluates the dual at most this often.
_MOST_TRIALS = 8
# Goldstein's conditions: a step is too long or too short if its gain is outside these shares of the predicted gain.
_SUFFICIENT_GAIN = 0.05
_NEARLY_LINEAR_GAIN = 0.8
# The line search ends once its bracket's ends are in this ratio, as more trials would gain little.
_NARROW_BRACKET = 0.75
# A trial keeps one part in this many of the bracket between itself and each end, so that the bracket shrinks.
_BRACKET_PARTS = 30
# One step divides a tangent's load by at most this, and leaves it at least this share of its pole, so it stays above 0.
_FASTEST_FALL = 5
_IDLEST_TANGENT = 1e-12


def maximise_dual(
    dual: Dual,
    start: Multipliers,
    tolerance: float,
    target: float,
    steps: int,
    check_stop: Callable[[], None],
    fit_mixtures: bool = True,
) -> DualSolution:
    """Raise the dual to near its maximum.

    Args:
        dual: What to maximise.
        start: The multipliers to start from, which may be those of another box.
        tolerance: About how far below the maximum the result may be, in units of cost.
        target: The search ends as soon as the dual is above this.
        steps: The most Newton steps.
        check_stop: Is called before each step, and may raise to end the work.
        fit_mixtures: Also require the mixtures' loads to fit their prices, as a centre must. Near a kink, the dual's
            value is right long before they do.
    """
    least_temperature = _SMOOTHING_TARGET * tolerance / start.smoothing_ratio
    current = dual.at(start.at_temperature(max(start.temperature, least_temperature)))
    for taken in range(steps):
        if current.value > target:
            break
        check_stop()
        step = newton_step(current, tolerance)
        error = current.smoothing_error
        can_gain = step.gain > max(tolerance, error) / 2
        is_near_maximum = not can_gain and step.residual_cost < np.inf
        needs_fitting = fit_mixtures and step.residual_cost > 2 * tolerance
        if is_near_maximum and error <= tolerance and not needs_fitting:
            break
        if not taken and step.gain > _FAR_OFF * error:
            heating = min(step.gain / error / 2, _FASTEST_HEATING)
            current = _with_temperature_scaled(current, heating)
            continue

        reached = current
        if step.gain > _LEAST_GAIN * tolerance:
            reached = _line_search(current, step)
        is_stuck = reached is current
        cools = error > tolerance and (is_near_maximum or is_stuck)
        if cools:
            cooling = max(_FASTEST_COOLING, _SMOOTHING_TARGET * tolerance / error)
            reached = _with_temperature_scaled(reached, cooling)
        elif is_stuck:
            break
        current = _with_fresh_prices(reached, tolerance)
        was_last_step = max(step.gain, step.residual_cost) < _LAST_STEP_GAIN * tolerance
        has_moved = cools and _has_priced_cap(current)
        if was_last_step and not has_moved and current.smoothing_error <= tolerance:
            break
    return current


def _has_priced_cap(solution: DualSolution) -> bool:
    """Whether a cap on a load or a figure has a price. Only the smoothing curves the dual then, so cooling moves it."""
    limit_prices = solution.multipliers.limits[: solution.dual.queue_count]
    return bool(limit_prices.any() or solution.priced_caps)


def _with_temperature_scaled(solution: DualSolution, factor: float) -> DualSolution:
    multipliers = solution.multipliers
    return DualSolution(solution.dual, multipliers.at_temperature(multipliers.temperature * factor))


def _with_fresh_prices(solution: DualSolution, tolerance: float) -> DualSolution:
    """Price b anew, unless the price that was held during the step is good enough."""
    if solution.held_price_error < tolerance:
        return solution
    return DualSolution(solution.dual, solution.multipliers)


def _line_search(start: DualSolution, step: NewtonStep) -> DualSolution:
    """Go about as far along a Newton step as raises the smoothed dual. Return `start` if no part of it does."""
    best = start
    length = 1.0
    too_short, too_long = 0.0, 1.0
    for _ in range(_MOST_TRIALS):
        trial = DualSolution(start.dual, _multipliers_along(start, step, length), held=start)
        if trial.smoothed_value > best.smoothed_value:
            best = trial
        gained = trial.smoothed_value - start.smoothed_value
        predicted = length * step.gain
        if gained > _SUFFICIENT_GAIN * predicted:
            if length == 1 or gained < _NEARLY_LINEAR_GAIN * predicted:
                break
            too_short = length
            proposal = (length + too_long) / 2
        else:
            # Usually a kink was passed. It lies where the dual's tangents at the two ends of the step meet.
            too_long = length
            slope = trial.slope_from(start)
            proposal = length * (gained - slope) / (predicted - slope)
        if too_short > _NARROW_BRACKET * too_long:
            break
        length = _inside_bracket(proposal, too_short, too_long)
    return best


def _inside_bracket(proposal: float, low: float, high: float) -> float:
    """The nearest length that is well inside the bracket. A proposal that is not a number gives the shortest."""
    margin = (high - low) / _BRACKET_PARTS
    if proposal > low + margin:
        return min(proposal, high - margin)
    return low + margin


def _multipliers_along(start: DualSolution, step: NewtonStep, length: float) -> Multipliers:
    """Take a share of a step on a curved path, on which no tangent reaches its pole and no multiplier falls below 0."""
    old = start.multipliers
    pole = start.local.queues.pole
    change = length * step.tangent_load
    room = pole - old.tangent_load
    damped_change = change * room / (room + np.maximum(change, 0))
    load = np.maximum(old.tangent_load + damped_change, old.tangent_load / _FASTEST_FALL)
    load = np.maximum(load, pole * _IDLEST_TANGENT)
    load = np.minimum(load, pole * BUSIEST_TANGENT)
    limits = np.maximum(old.limits + length * step.limits, 0)
    return Multipliers(load, limits, old.temperature, old.smoothing_ratio)
