"""The stations: first come, first served, and one machine for a whole lot.

An event starts at most one load at the station that it leaves, and one where it arrives. These steps return that load,
or `NOBODY`, for `start_work`.
"""

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, length, take_first
from tbsmip.simulation.kernel.stages import REPAIRS, WORK, enter, luck, switch
from tbsmip.simulation.kernel.state import FOLLOWING, ON_MACHINE, QUEUED, SERVED, SPENT, STARVED, Inputs, State
from tbsmip.simulation.kernel.streams import gamma, repairs
from tbsmip.simulation.kernel.tickets import join_lot


@inlined
def arrive(inputs: Inputs, state: State, number: int, at: int, now: float) -> int:
    stop, job = inputs.stops[at], INDEX(number)
    if stop["loads"] > 1:
        job = join_lot(inputs, state, number, at, now)
        if state.loads[job]["stage"] == STARVED:
            return _next_of_lot(state, job, now)
        if state.tickets[job]["arrived"] != stop["loads_to_start"]:
            return INDEX(NOBODY)
    enter(state, job, at, QUEUED, now)
    if state.free_machines[stop["station"]]:
        state.free_machines[stop["station"]] -= 1
        return _first_load(inputs, state, job, now)
    join(state.queued_at, stop["station"], job)
    return INDEX(NOBODY)


@inlined
def end_work(inputs: Inputs, state: State, number: int, now: float) -> int:
    load = state.loads[number]
    stop = inputs.stops[load["stop"]]
    if stop["loads"] > 1:
        state.tickets[load["ticket"]]["done"] += 1
        if state.tickets[load["ticket"]]["done"] < stop["loads"]:
            return _next_of_lot(state, load["ticket"], now)
        switch(state, load["ticket"], SPENT, now)
    if length(state.queued_at, stop["station"]):
        return _first_load(inputs, state, take_first(state.queued_at, stop["station"]), now)
    state.free_machines[stop["station"]] += 1
    return INDEX(NOBODY)


@inlined
def start_work(inputs: Inputs, state: State, number: int, now: float) -> None:
    load = state.loads[number]
    stop = inputs.stops[load["stop"]]
    needs_setup = stop["loads"] == 1 or state.tickets[load["ticket"]]["done"] == 0
    switch(state, number, ON_MACHINE if needs_setup else FOLLOWING, now)
    time = needs_setup * stop["setup"] + stop["load_time"] + gamma(luck(load, WORK), stop["work"], stop["work_scv"])
    if stop["failure_rate"]:
        time += stop["repair_time"] * repairs(luck(load, REPAIRS), stop["failure_rate"] * time)
    load["due"] = now + time
    schedule(state.calendar, load["due"], number)


@inlined
def _first_load(inputs: Inputs, state: State, job: int, now: float) -> int:
    """Of a job that has got its machine, and is a load or a lot's ticket."""
    if inputs.stops[state.loads[job]["stop"]]["loads"] == 1:
        return job
    return _next_of_lot(state, job, now)


@inlined
def _next_of_lot(state: State, ticket: int, now: float) -> int:
    if not length(state.held, ticket):
        switch(state, ticket, STARVED, now)
        return INDEX(NOBODY)
    switch(state, ticket, SERVED, now)
    return take_first(state.held, ticket)
