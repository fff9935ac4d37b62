"""The vehicles: a load calls, a vehicle sets off, takes it up, and puts it down."""

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.dispatch import match
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import join, leave
from tbsmip.simulation.kernel.stages import EMPTY_TRIP, LOADED_TRIP, enter, luck, switch
from tbsmip.simulation.kernel.state import ALL, AWAITING, CALLING, CARRIED, FCFS, Inputs, State
from tbsmip.simulation.kernel.streams import gamma


@inlined
def call(inputs: Inputs, state: State, number: int, at: int, now: float) -> None:
    enter(state, number, at, CALLING, now)
    state.loads[number]["called"] = now
    join(state.calls, ALL, number)
    if inputs.rule != FCFS:
        join(state.calls_at, inputs.stops[at]["station"], number)


@inlined
def send_vehicle(inputs: Inputs, state: State, now: float) -> None:
    """There is a call and an idle vehicle. A pick-up changes nothing else, so the next event is the delivery."""
    number, vehicle = match(inputs, state)
    load = state.loads[number]
    origin, stop = state.vehicles[vehicle]["station"], inputs.stops[load["stop"]]
    leave(state.calls, ALL, number)
    leave(state.idle, ALL, vehicle)
    if inputs.rule != FCFS:
        leave(state.calls_at, stop["station"], number)
        leave(state.idle_at, origin, vehicle)
    switch(state, number, AWAITING, now)
    empty = gamma(luck(load, EMPTY_TRIP), inputs.empty_time[origin, stop["station"]], inputs.travel_scv)
    loaded = gamma(luck(load, LOADED_TRIP), stop["carry"], inputs.travel_scv)
    load["vehicle"], load["due"] = vehicle, now + empty
    schedule(state.calendar, load["due"] + loaded, number)


@inlined
def book_pickup(inputs: Inputs, state: State, number: int, now: float) -> None:
    """If the load has been taken up by now, and that is not yet booked."""
    load = state.loads[number]
    if load["stage"] == AWAITING and load["due"] <= now:
        state.histograms.pickup_wait[bin_of((load["due"] - load["called"]) / inputs.pickup_tick)] += 1
        switch(state, number, CARRIED, load["due"])


@inlined
def put_down(inputs: Inputs, state: State, number: int, now: float) -> None:
    book_pickup(inputs, state, number, now)
    load = state.loads[number]
    vehicle, station = state.vehicles[load["vehicle"]], inputs.stops[load["stop"] + 1]["station"]
    vehicle["station"], vehicle["since"] = station, now
    join(state.idle, ALL, load["vehicle"])
    if inputs.rule != FCFS:
        join(state.idle_at, station, load["vehicle"])
    state.clock[0]["trips"] += 1
