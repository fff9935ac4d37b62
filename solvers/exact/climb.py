"""The search for prices that give a high bound.

The dual has a kink wherever a type is torn between two options, and its top is usually at several. So each type takes
a blend of its options, with shares that fall as exp(-cost / temperature). That rounds the kinks off, and Newton's
method applies. A high temperature lets it take long steps, and a low one makes it accurate: it is lowered by stages.

Hard limits (a cap on a load, the box's range of T, `max_wait`) have prices too, which never fall below 0.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tbsmip.solvers.exact.newton import Step, newton_step
from tbsmip.solvers.exact.prices import Dual, Prices, Response

_MOST_TRIALS = 8
# In tolerances: the gain from which one step of Newton's reaches the top.
_NEAR = 10.0
# A step that gains less than this share of the tolerance is not taken.
_NO_GAIN = 1e-4
_FASTEST_COOLING, _FASTEST_HEATING = 0.1, 10.0


def climb(
    dual: Dual,
    prices: Prices,
    tolerance: float,
    enough: float,
    steps: int,
    pause: Callable[[], None],
    settle: bool = True,
) -> Response:
    """Raise the dual to within about `tolerance` of its top, or above `enough`, in at most so many steps.

    Near a kink the dual is right long before the blends are. With `settle`, they too must fit their prices.
    """
    prices = replace(prices, temperature=max(prices.temperature, 0.7 * tolerance / prices.blur))
    here = dual.at(prices)
    for taken in range(steps):
        if here.estimate > enough:
            break
        pause()
        step = newton_step(here, tolerance)
        blurred = here.blur * here.prices.temperature
        is_near_top = not step.gain > max(tolerance, blurred) / 2 and step.misfit < np.inf
        if is_near_top and blurred <= tolerance and not (settle and step.misfit > 2 * tolerance):
            break
        if not taken and step.gain > 6 * blurred:  # The prices are far off, and so call for long steps.
            heating = min(step.gain / blurred / 2, _FASTEST_HEATING)
            here = Response(dual, replace(here.prices, temperature=here.prices.temperature * heating))
            continue
        there = _stepped(here, step) if step.gain > _NO_GAIN * tolerance else here
        if blurred > tolerance and (is_near_top or there is here):
            temperature = here.prices.temperature * max(_FASTEST_COOLING, 0.7 * tolerance / blurred)
            there = Response(dual, replace(there.prices, temperature=temperature))
        elif there is here:
            break
        here = there if there.staleness < tolerance else Response(dual, there.prices)
        if max(step.gain, step.misfit) < _NEAR * tolerance and here.blur * here.prices.temperature <= tolerance:
            break
    return here


def _stepped(here: Response, step: Step) -> Response:
    """Go about as far along Newton's step as raises the dual. Stay here if no part of it does."""
    best, share, too_short, too_long = here, 1.0, 0.0, 1.0
    for _ in range(_MOST_TRIALS):
        there = Response(here.dual, _along(here, step, share), here)
        gained, foreseen = there.value - here.value, share * step.gain
        best = there if there.value > best.value else best
        if gained > 0.05 * foreseen and (share == 1 or gained < 0.8 * foreseen):
            break
        if gained > 0.05 * foreseen:
            too_short, guess = share, (share + too_long) / 2
        else:
            # Mostly a kink was passed, which lies where the dual's tangents at the two ends meet.
            slope = there.slope_from(here)
            too_long, guess = share, share * (gained - slope) / (foreseen - slope)
        margin = (too_long - too_short) / 30
        if too_short > 0.75 * too_long:
            break
        share = min(guess, too_long - margin) if guess > too_short + margin else too_short + margin
    return best


def _along(here: Response, step: Step, share: float) -> Prices:
    """The path bends, so that a tangent never reaches its pole and no price falls below 0."""
    prices, pole, change = here.prices, here.dual.region.queues.pole, share * step.tangent
    idle = pole - prices.tangent
    tangent = np.maximum(prices.tangent + change * idle / (idle + np.maximum(change, 0)), prices.tangent / 5)
    tangent = np.minimum(np.maximum(tangent, pole * 1e-12), pole * (1 - 1e-9))
    return Prices(tangent, np.maximum(prices.limits + share * step.limits, 0), prices.temperature, prices.blur)
