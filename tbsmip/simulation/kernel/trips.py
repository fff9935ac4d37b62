"""The vehicles that answer calls. One sets off, picks its load up, puts it down, and is then idle where it stands."""

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.calls import answer_call, book_pickup, waits_in_lane
from tbsmip.simulation.kernel.cargo import schedule_step, stow
from tbsmip.simulation.kernel.dispatch import local_queue, match
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join, leave
from tbsmip.simulation.kernel.stages import EMPTY_TRIP, LOADED_TRIP, key_to
from tbsmip.simulation.kernel.state import FCFS, TAKE_UP, Inputs, State
from tbsmip.simulation.kernel.streams import gamma


@inlined
def send_vehicle(inputs: Inputs, state: State, fleet_id: int, now: float) -> None:
    """Pair one of a fleet's calls with one of its idle vehicles, and schedule the delivery.

    If the vehicle may take further loads, its arrival is scheduled instead, and `shared_trips` goes on from there.
    """
    load_id, vehicle_id = match(inputs, state, fleet_id)
    fleet = inputs.fleets[fleet_id]
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    parked_at = state.vehicles[vehicle_id]["station"]
    mean_empty_trip = inputs.empty_time[fleet_id, parked_at, stop["station"]]

    leave(state.idle, fleet_id, vehicle_id)
    if fleet["rule"] != FCFS:
        leave(state.idle_at, local_queue(inputs, fleet_id, parked_at), vehicle_id)
    answer_call(inputs, state, fleet_id, load_id, now)

    scv = fleet["travel_scv"]
    empty_trip = gamma(key_to(load, EMPTY_TRIP), mean_empty_trip, scv)
    load["vehicle"] = vehicle_id
    load["due"] = now + empty_trip
    if not waits_in_lane(inputs, stop):
        loaded_trip = gamma(key_to(load, LOADED_TRIP), stop["trip_time"], scv)
        schedule(state.calendar, load["due"] + loaded_trip, load_id)
    else:
        leave(state.lanes, stop["lane"], load_id)
        stow(inputs, state, vehicle_id, load_id)
        schedule_step(state, vehicle_id, TAKE_UP, load["due"])


@inlined
def put_down(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """End the trip of a load that had a vehicle to itself."""
    book_pickup(inputs, state, load_id, now)
    park(inputs, state, state.loads[load_id]["vehicle"], load_id, now)
    state.clock[0]["trips"] += 1


@inlined
def park(inputs: Inputs, state: State, vehicle_id: int, load_id: int, now: float) -> None:
    """Make a vehicle idle at the station to which it has carried this load."""
    stop = inputs.stops[state.loads[load_id]["stop"]]
    station = inputs.stops[stop["next_stop"]]["station"]
    fleet_id = stop["fleet"]

    vehicle = state.vehicles[vehicle_id]
    vehicle["station"] = station
    vehicle["since"] = now
    join(state.idle, fleet_id, vehicle_id)
    if inputs.fleets[fleet_id]["rule"] != FCFS:
        here = local_queue(inputs, fleet_id, station)
        join(state.idle_at, here, vehicle_id)
