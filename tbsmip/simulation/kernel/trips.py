"""The vehicles. A load calls a fleet, and one of its vehicles sets off, picks the load up, and puts it down.

A pick-up changes nothing for any other load, so it is not an event. It is booked afterwards, by `book_pickup`.
"""

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.dispatch import local_queue, match
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join, leave
from tbsmip.simulation.kernel.stages import EMPTY_TRIP, LOADED_TRIP, change_stage, enter_stage, key_to
from tbsmip.simulation.kernel.state import AWAITING, CALLING, CARRIED, FCFS, Inputs, State
from tbsmip.simulation.kernel.streams import gamma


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


@inlined
def send_vehicle(inputs: Inputs, state: State, fleet_id: int, now: float) -> None:
    """Pair one of a fleet's calls with one of its idle vehicles, draw both trips, and schedule the delivery."""
    load_id, vehicle_id = match(inputs, state, fleet_id)
    fleet = inputs.fleets[fleet_id]
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    parked_at = state.vehicles[vehicle_id]["station"]
    pickup_at = stop["station"]

    leave(state.calls, fleet_id, load_id)
    leave(state.idle, fleet_id, vehicle_id)
    if fleet["rule"] != FCFS:
        leave(state.calls_at, local_queue(inputs, fleet_id, pickup_at), load_id)
        leave(state.idle_at, local_queue(inputs, fleet_id, parked_at), vehicle_id)
    change_stage(state, load_id, AWAITING, now)

    scv = fleet["travel_scv"]
    mean_empty_trip = inputs.empty_time[fleet_id, parked_at, pickup_at]
    empty_trip = gamma(key_to(load, EMPTY_TRIP), mean_empty_trip, scv)
    loaded_trip = gamma(key_to(load, LOADED_TRIP), stop["trip_time"], scv)
    load["vehicle"] = vehicle_id
    load["due"] = now + empty_trip
    schedule(state.calendar, load["due"] + loaded_trip, load_id)


@inlined
def book_pickup(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """If a load has been picked up by now, and that is not yet booked, book it at the time when it happened."""
    load = state.loads[load_id]
    picked_up = load["due"]
    if load["stage"] == AWAITING and picked_up <= now:
        wait = picked_up - load["called"]
        wait_bin = bin_of(wait / inputs.pickup_tick)
        state.histograms.pickup_wait[wait_bin] += 1
        change_stage(state, load_id, CARRIED, picked_up)


@inlined
def put_down(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """End a loaded trip. The vehicle becomes idle at the station of the load's next stop."""
    book_pickup(inputs, state, load_id, now)
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    station = inputs.stops[stop["next_stop"]]["station"]
    fleet_id = stop["fleet"]
    vehicle_id = load["vehicle"]

    vehicle = state.vehicles[vehicle_id]
    vehicle["station"] = station
    vehicle["since"] = now
    join(state.idle, fleet_id, vehicle_id)
    if inputs.fleets[fleet_id]["rule"] != FCFS:
        here = local_queue(inputs, fleet_id, station)
        join(state.idle_at, here, vehicle_id)
    state.clock[0]["trips"] += 1
