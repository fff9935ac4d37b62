"""Lots enter the plant. Each load is an event of its own, so that the loop can pause within a lot of any size.

A Poisson stream of lots is made by thinning: a source has a stream of chances, and keeps a share of them. A plan with
larger lots keeps fewer of the same chances. So two plans that are run with one seed release their work at nearly the
same times.
"""

import math

import numpy as np

from tbsmip.simulation.kernel.branches import choose_way
from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, take_first
from tbsmip.simulation.kernel.state import FREE_LIST, SPENT, Inputs, State
from tbsmip.simulation.kernel.streams import gamma, subkey, two_uniforms
from tbsmip.simulation.kernel.tickets import new_ticket

# A product of uniforms that is this small is turned into its logarithm, well before it could round to 0.
_NEAR_UNDERFLOW = 1e-200


@inlined
def release(inputs: Inputs, state: State, source_id: int, now: float) -> int:
    """Put a new load at the start of its route, schedule the source's next release, and return the load's index."""
    source = state.sources[source_id]
    first_stop = source["first_stop"]
    loads_in_lot = inputs.stops[first_stop]["loads"]
    load_id = take_first(state.unused, FREE_LIST)
    if loads_in_lot > 1 and source["loads_released"] == 0:
        # This ticket serves only to lead the lot's loads to their ticket at the first machine.
        source["ticket"] = new_ticket(state, first_stop, SPENT, INDEX(0), now)

    load = state.loads[load_id]
    load["key"] = subkey(source["key"], source["loads_released"])
    if inputs.has_routings is not None:
        load["lot_key"] = source["key"]
        load["draw_offset"] = 0
        load["hazard"] = 0.0
    load["released"] = now
    load["ticket"] = source["ticket"]
    source["loads_released"] += 1
    if source["loads_released"] < loads_in_lot:
        stop_id = first_stop
        gap = 0.0
    else:
        stop_id = inputs.stops[first_stop]["short_stop"]
        source["loads_released"] = 0
        gap = _time_to_next_lot(source)
    load["stop"] = choose_way(inputs, load, stop_id)
    schedule(state.calendar, now + gap, ~source_id)
    return load_id


@inlined
def _time_to_next_lot(source: np.void) -> float:
    """Draw the gap until a source's next lot, and give the source that lot's key."""
    if source["gap_scv"] == 1:
        return _time_to_kept_chance(source)
    chance = _next_chance(source)
    source["key"] = subkey(chance, 0)
    mean_gap = source["gap"] / source["kept"]
    return gamma(subkey(chance, 1), mean_gap, source["gap_scv"])


@inlined
def _time_to_kept_chance(source: np.void) -> float:
    """Add up the exponential gaps between chances, until a chance is kept.

    Each gap is minus the logarithm of a uniform. One logarithm of their product is quicker than one for each.
    """
    gaps = 0.0
    product = 1.0
    while True:
        chance = _next_chance(source)
        for_gap, for_keeping = two_uniforms(chance)
        product *= for_gap
        if for_keeping < source["kept"]:
            source["key"] = subkey(chance, 0)
            return (gaps - math.log(product)) * source["gap"]
        if product < _NEAR_UNDERFLOW:
            gaps -= math.log(product)
            product = 1.0


@inlined
def _next_chance(source: np.void) -> np.uint64:
    """The key of the source's next chance."""
    source["chances"] += 1
    return subkey(source["stream"], source["chances"])
