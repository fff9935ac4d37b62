"""What shared trips and tours have in common: a vehicle that holds several loads, and has events of its own.

A lane is a queue of the loads that one vehicle may take up together. A hold is a queue of the loads that it puts down
together. They then arrive in an event each, all at the same time, so that no event has more than one load to move on.
"""

import numpy as np

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.calls import answer_call, end_wait
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join, length, take_first
from tbsmip.simulation.kernel.state import DELIVER, RIDING, Inputs, State

# Adding this share to a time gives the next float, or the one after it.
_ONE_BIT = 2.0**-52


@inlined
def schedule_step(state: State, vehicle_id: int, step: int, time: float) -> None:
    """Schedule a vehicle's next event. It looks for loads only after all else that happens at the same time."""
    if step != DELIVER:
        time += time * _ONE_BIT
    state.vehicles[vehicle_id]["step"] = step
    subject = ~(len(state.sources) + np.int64(vehicle_id))
    schedule(state.calendar, time, int(subject))


@inlined
def stow(inputs: Inputs, state: State, vehicle_id: int, load_id: int) -> None:
    """Give a load its place on a vehicle."""
    vehicle = state.vehicles[vehicle_id]
    stop = inputs.stops[state.loads[load_id]["stop"]]
    join(state.holds, vehicle["first_hold"] + stop["hold"], load_id)
    vehicle["aboard"] += 1


@inlined
def take_up(inputs: Inputs, state: State, vehicle_id: int, lane: int, now: float) -> int:
    """Fill a vehicle from a lane, oldest first, and return the number of loads that it took."""
    vehicle = state.vehicles[vehicle_id]
    fleet_id = vehicle["fleet"]
    room = inputs.fleets[fleet_id]["loads_per_trip"] - vehicle["aboard"]
    taken = min(room, length(state.lanes, lane))
    for _ in range(taken):
        load_id = take_first(state.lanes, lane)
        answer_call(inputs, state, fleet_id, load_id, now)
        end_wait(inputs, state, load_id, RIDING, now)
        stow(inputs, state, vehicle_id, load_id)
    return taken


@inlined
def deliver_one(state: State, vehicle_id: int, hold: int, now: float) -> int:
    """Take the first load out of a hold, and return it. If another is left there, its delivery is scheduled."""
    load_id = take_first(state.holds, hold)
    state.vehicles[vehicle_id]["aboard"] -= 1
    state.clock[0]["trips"] += 1
    if length(state.holds, hold):
        schedule_step(state, vehicle_id, DELIVER, now)
    return load_id
