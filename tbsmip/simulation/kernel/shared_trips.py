"""Shared trips. A vehicle that one load has called also takes others that wait there for the same next station.

A lane holds the loads for one pair of stations that have no vehicle on its way. A vehicle has a single hold.
"""

from tbsmip.simulation.kernel.calls import book_pickup
from tbsmip.simulation.kernel.cargo import deliver_one, schedule_step, take_up
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, first
from tbsmip.simulation.kernel.stages import LOADED_TRIP, key_to
from tbsmip.simulation.kernel.state import DELIVER, TAKE_UP, Inputs, State
from tbsmip.simulation.kernel.streams import gamma
from tbsmip.simulation.kernel.trips import park


@inlined
def step_shared_trip(inputs: Inputs, state: State, vehicle_id: int, now: float) -> int:
    """Take up the loads, or deliver one of them. Return the load that arrives, or `NOBODY`."""
    vehicle = state.vehicles[vehicle_id]
    if vehicle["step"] == TAKE_UP:
        _set_off_loaded(inputs, state, vehicle_id, now)
        return INDEX(NOBODY)

    load_id = deliver_one(state, vehicle_id, vehicle["first_hold"], now)
    if not vehicle["aboard"]:
        vehicle["step"] = TAKE_UP
        park(inputs, state, vehicle_id, load_id, now)
    return load_id


@inlined
def _set_off_loaded(inputs: Inputs, state: State, vehicle_id: int, now: float) -> None:
    """Take up the load that called and those that join it. The trip takes as long as it would for the caller alone."""
    vehicle = state.vehicles[vehicle_id]
    caller_id = first(state.holds, vehicle["first_hold"])
    caller = state.loads[caller_id]
    stop = inputs.stops[caller["stop"]]
    book_pickup(inputs, state, caller_id, now)
    take_up(inputs, state, vehicle_id, stop["lane"], now)

    scv = inputs.fleets[vehicle["fleet"]]["travel_scv"]
    loaded_trip = gamma(key_to(caller, LOADED_TRIP), stop["trip_time"], scv)
    schedule_step(state, vehicle_id, DELIVER, now + loaded_trip)
