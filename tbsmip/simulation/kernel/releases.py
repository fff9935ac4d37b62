"""Lots enter the plant. Each load is an event of its own, so that a lot of any size leaves the loop free to pause."""

import math

import numpy as np

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import take_first
from tbsmip.simulation.kernel.state import ALL, SPENT, Inputs, State
from tbsmip.simulation.kernel.streams import gamma, subkey, two_uniforms
from tbsmip.simulation.kernel.tickets import new_ticket

_NEAR_UNDERFLOW = 1e-200


@inlined
def release(inputs: Inputs, state: State, origin: int, now: float) -> int:
    """Put a new load at the start of its route, schedule the next, and return its number."""
    source, number = state.sources[origin], take_first(state.unused, ALL)
    load, loads = state.loads[number], inputs.stops[source["first_stop"]]["loads"]
    if loads > 1 and source["loads_released"] == 0:
        source["ticket"] = new_ticket(state, source["first_stop"], SPENT, now)
    load["key"] = subkey(source["key"], source["loads_released"])
    load["released"], load["ticket"] = now, source["ticket"]
    source["loads_released"] += 1
    if source["loads_released"] < loads:
        load["stop"], gap = source["first_stop"], 0.0
    else:
        load["stop"], gap = source["short_stop"], _time_to_next_lot(source)
        source["loads_released"] = 0
    schedule(state.calendar, now + gap, ~origin)
    return number


@inlined
def _time_to_next_lot(source: np.void) -> float:
    """A Poisson stream is thinned from chances. Larger lots keep fewer of the same chances, so runs stay in step."""
    if source["gap_scv"] != 1:
        chance = _next_chance(source)
        source["key"] = subkey(chance, 0)
        return gamma(subkey(chance, 1), source["gap"] / source["kept"], source["gap_scv"])
    # One logarithm of a product of uniforms is quicker than a sum of exponentials.
    gaps, product = 0.0, 1.0
    while True:
        chance = _next_chance(source)
        factor, test = two_uniforms(chance)
        product *= factor
        if test < source["kept"]:
            source["key"] = subkey(chance, 0)
            return (gaps - math.log(product)) * source["gap"]
        if product < _NEAR_UNDERFLOW:
            gaps, product = gaps - math.log(product), 1.0


@inlined
def _next_chance(source: np.void) -> np.uint64:
    source["chances"] += 1
    return subkey(source["stream"], source["chances"])
