"""A load's wait for a vehicle, from its call until it is picked up.

The pick-up of a single load changes nothing for any other, so it is not an event. `book_pickup` books it afterwards.
"""

import numpy as np

from tbsmip.simulation.kernel.dispatch import local_queue
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import NOBODY, join, leave
from tbsmip.simulation.kernel.stages import change_stage, enter_stage
from tbsmip.simulation.kernel.state import AWAITING, CALLING, CARRIED, FCFS, Inputs, State


@inlined
def waits_in_lane(inputs: Inputs, stop: np.void) -> bool:
    """Whether the trip from this stop is made by a vehicle that holds several loads."""
    return inputs.has_cargo is not None and stop["lane"] != NOBODY


@inlined
def call_vehicle(inputs: Inputs, state: State, load_id: int, stop_id: int, now: float) -> None:
    """Add a load to the calls of the fleet that takes the trip from this stop."""
    enter_stage(state, load_id, stop_id, CALLING, now)
    state.loads[load_id]["called"] = now
    stop = inputs.stops[stop_id]
    fleet_id = stop["fleet"]
    join(state.calls, fleet_id, load_id)
    if inputs.fleets[fleet_id]["rule"] != FCFS:
        here = local_queue(inputs, fleet_id, stop["station"])
        join(state.calls_at, here, load_id)
    if waits_in_lane(inputs, stop):
        join(state.lanes, stop["lane"], load_id)


@inlined
def answer_call(inputs: Inputs, state: State, fleet_id: int, load_id: int, now: float) -> None:
    """Take a load out of its fleet's calls, now that it has a vehicle."""
    leave(state.calls, fleet_id, load_id)
    if inputs.fleets[fleet_id]["rule"] != FCFS:
        stop = inputs.stops[state.loads[load_id]["stop"]]
        here = local_queue(inputs, fleet_id, stop["station"])
        leave(state.calls_at, here, load_id)
    change_stage(state, load_id, AWAITING, now)


@inlined
def book_pickup(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """If a load has been picked up by now, and that is not yet booked, book it at the time when it happened."""
    load = state.loads[load_id]
    picked_up = load["due"]
    if load["stage"] == AWAITING and picked_up <= now:
        end_wait(inputs, state, load_id, CARRIED, picked_up)


@inlined
def end_wait(inputs: Inputs, state: State, load_id: int, next_stage: int, picked_up: float) -> None:
    """Tally the wait of a load that was picked up at this time."""
    wait = picked_up - state.loads[load_id]["called"]
    wait_bin = bin_of(wait / inputs.pickup_tick)
    state.histograms.pickup_wait[wait_bin] += 1
    change_stage(state, load_id, next_stage, picked_up)
