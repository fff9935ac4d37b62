"""The stations. They serve jobs first come, first served, and one machine works on a whole lot.

A job is a load that is a lot of its own, or the ticket of a lot of several loads. An event starts at most one load at
the station that it leaves, and one where it arrives. `arrive` and `end_work` return that load, or `NOBODY`, and the
loop passes it to `start_work`.
"""

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, length, take_first
from tbsmip.simulation.kernel.stages import REPAIRS, WORK, change_stage, enter_stage, key_to
from tbsmip.simulation.kernel.state import FOLLOWING, ON_MACHINE, QUEUED, SERVED, SPENT, STARVED, Inputs, State
from tbsmip.simulation.kernel.streams import gamma, repairs
from tbsmip.simulation.kernel.tickets import join_lot


@inlined
def arrive(inputs: Inputs, state: State, load_id: int, stop_id: int, now: float) -> int:
    """Bring a load to a station's machines. Return the load that can now be started, if any."""
    stop = inputs.stops[stop_id]
    job = INDEX(load_id)
    if stop["loads"] > 1:
        job = join_lot(inputs, state, load_id, stop_id, now)
        if state.loads[job]["stage"] == STARVED:
            return _next_load_of_lot(state, job, now)
        # The lot joins the queue once, with the load that brings it to the number that it needs.
        if state.tickets[job]["arrived"] != stop["loads_to_start"]:
            return INDEX(NOBODY)

    enter_stage(state, job, stop_id, QUEUED, now)
    station = stop["station"]
    if state.free_machines[station]:
        state.free_machines[station] -= 1
        return _first_load_of_job(inputs, state, job, now)
    join(state.queued_at, station, job)
    return INDEX(NOBODY)


@inlined
def end_work(inputs: Inputs, state: State, load_id: int, now: float) -> int:
    """Take a finished load off its machine. Return the load that this machine starts next, if any."""
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    if stop["loads"] > 1:
        ticket_id = load["ticket"]
        ticket = state.tickets[ticket_id]
        ticket["done"] += 1
        if ticket["done"] < stop["loads"]:
            return _next_load_of_lot(state, ticket_id, now)
        change_stage(state, ticket_id, SPENT, now)

    station = stop["station"]
    if length(state.queued_at, station):
        job = take_first(state.queued_at, station)
        return _first_load_of_job(inputs, state, job, now)
    state.free_machines[station] += 1
    return INDEX(NOBODY)


@inlined
def start_work(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """Put a load on its machine, draw its whole time there, repairs included, and schedule the end."""
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    is_own_lot = stop["loads"] == 1
    needs_setup = is_own_lot or state.tickets[load["ticket"]]["done"] == 0
    stage = ON_MACHINE if needs_setup else FOLLOWING
    change_stage(state, load_id, stage, now)

    setup = needs_setup * stop["setup"]
    work = gamma(key_to(load, WORK), stop["work"], stop["work_scv"])
    time = setup + stop["load_time"] + work
    if stop["failure_rate"]:
        mean_failures = stop["failure_rate"] * time
        time += stop["repair_time"] * repairs(key_to(load, REPAIRS), mean_failures)
    load["due"] = now + time
    schedule(state.calendar, load["due"], load_id)


@inlined
def _first_load_of_job(inputs: Inputs, state: State, job: int, now: float) -> int:
    """The load with which a job begins, now that it has got a machine."""
    stop_id = state.loads[job]["stop"]
    if inputs.stops[stop_id]["loads"] == 1:
        return job
    return _next_load_of_lot(state, job, now)


@inlined
def _next_load_of_lot(state: State, ticket_id: int, now: float) -> int:
    """The next load of a lot that holds a machine. If none is there, the machine waits for it."""
    if not length(state.held, ticket_id):
        change_stage(state, ticket_id, STARVED, now)
        return INDEX(NOBODY)
    change_stage(state, ticket_id, SERVED, now)
    return take_first(state.held, ticket_id)
