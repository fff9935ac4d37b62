"""The stations. They serve jobs first come, first served, and one machine works on a whole lot.

A job is a load that is a lot of its own, or the ticket of a lot of several loads. A step that lets a machine go on
returns the load that it can start, or `NOBODY`, and its caller passes that to `start_work`.

Numba leaves code uncompiled only where it is an argument that is None, so some steps take `has_routings` as one.
"""

import numpy as np

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.crews import free_worker, gets_worker, schedule_leaving
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, length, take_first
from tbsmip.simulation.kernel.running_times import work_on_load
from tbsmip.simulation.kernel.scrap import scrapped_by
from tbsmip.simulation.kernel.stages import (
    REPAIRS,
    WORK,
    change_stage,
    enter_stage,
    key_to,
    parts_in,
    recount,
    retire,
)
from tbsmip.simulation.kernel.state import (
    FOLLOWING,
    GATHERING,
    ON_MACHINE,
    QUEUED,
    SERVED,
    SPENT,
    STARVED,
    Inputs,
    State,
)
from tbsmip.simulation.kernel.streams import repairs
from tbsmip.simulation.kernel.tickets import join_lot, leave_ticket


@inlined
def arrive(inputs: Inputs, state: State, load_id: int, stop_id: int, now: float) -> int:
    """Bring a load to a station's machines. Return the load that can now be started, if any."""
    job = INDEX(load_id)
    if inputs.stops[stop_id]["loads"] > 1:
        job = join_lot(inputs, state, load_id, stop_id, now)
        if state.loads[job]["stage"] == STARVED:
            return _next_load_of_lot(state, job, now)
        if not _has_gathered(state, job):
            return INDEX(NOBODY)
    return _join_queue(inputs, state, job, stop_id, now)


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
    return _free_machine(inputs, state, stop["station"], now)


@inlined
def start_work(inputs: Inputs, state: State, load_id: int, now: float) -> None:
    """Put a load on its machine, draw its whole time there, repairs included, and schedule the end."""
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    needs_setup = True
    if stop["loads"] > 1:
        ticket = state.tickets[load["ticket"]]
        needs_setup = not ticket["is_set_up"]
        ticket["is_set_up"] = True
    stage = ON_MACHINE if needs_setup else FOLLOWING
    change_stage(state, load_id, stage, now)

    setup = needs_setup * stop["setup"]
    work = work_on_load(inputs, key_to(load, WORK), stop, load["scrapped"])
    time = setup + stop["load_time"] + work
    if stop["failure_rate"]:
        mean_failures = stop["failure_rate"] * time
        time += stop["repair_time"] * repairs(key_to(load, REPAIRS), mean_failures)
    load["due"] = now + time
    schedule(state.calendar, load["due"], load_id)
    _book_start(inputs, state, load, work, now, inputs.has_routings)


@inlined
def survives(inputs: Inputs, state: State, load_id: int, now: float, has_routings: bool | None) -> bool:
    """Take the scrap out of a load that is finished. Return whether any part is left. If none is, it has ended."""
    if has_routings is None:
        return True
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    if not stop["hazard"]:
        return True
    load["hazard"] += stop["hazard"]
    recount(state, load_id, scrapped_by(load["key"], stop["batch"], load["hazard"]), now)
    if parts_in(load, stop):
        return True
    state.tally.loads_ended[stop["source"]] += 1
    if stop["loads"] > 1:
        _stop_waiting(inputs, state, load["ticket"], now)
    retire(state, load_id, now)
    return False


@inlined
def worker_moves_on(inputs: Inputs, state: State, crew_id: int, now: float, has_routings: bool | None) -> None:
    """End a worker's stay, and start the lot of the machine that has waited longest for one."""
    if has_routings is None:
        return
    job = free_worker(state, crew_id, now)
    if job != NOBODY:
        start_work(inputs, state, _first_load_of_job(inputs, state, job, now), now)


@inlined
def _book_start(
    inputs: Inputs, state: State, load: np.void, work: float, now: float, has_routings: bool | None
) -> None:
    """Tally the size of a load that starts, and if its lot starts with it, say when the worker will leave."""
    if has_routings is None:
        return
    stop = inputs.stops[load["stop"]]
    parts = parts_in(load, stop)
    sizes = state.tally.sizes[load["stop"]]
    sizes["loads"] += 1
    sizes["parts"] += parts
    sizes["squared_parts"] += parts * parts
    if load["stage"] == ON_MACHINE and stop["crew"] != NOBODY:
        schedule_leaving(inputs, state, load, work, now)


@inlined
def _stop_waiting(inputs: Inputs, state: State, ticket_id: int, now: float) -> None:
    """Tell a lot's tickets, from that of the machine where one of its loads has just ended, to do without that load."""
    while True:
        ticket = state.tickets[ticket_id]
        ticket["ended"] += 1
        leave_ticket(inputs, state, ticket_id, now)
        ticket_id = ticket["next"]
        if ticket_id == NOBODY:
            return
        started = _do_without_load(inputs, state, ticket_id, now)
        if started != NOBODY:
            start_work(inputs, state, started, now)


@inlined
def _do_without_load(inputs: Inputs, state: State, ticket_id: int, now: float) -> int:
    """Count a load that will never come as arrived and done. Return the load that can now be started, if any."""
    ticket = state.tickets[ticket_id]
    ticket["arrived"] += 1
    ticket["done"] += 1
    stop_id = state.loads[ticket_id]["stop"]
    stop = inputs.stops[stop_id]
    if _has_gathered(state, ticket_id):
        return _join_queue(inputs, state, ticket_id, stop_id, now)
    if ticket["done"] == stop["loads"]:
        change_stage(state, ticket_id, SPENT, now)
        return _free_machine(inputs, state, stop["station"], now)
    return INDEX(NOBODY)


@inlined
def _has_gathered(state: State, ticket_id: int) -> bool:
    """Whether a lot that is not yet in the queue has the loads that it needs to join it."""
    ticket = state.tickets[ticket_id]
    return bool(state.loads[ticket_id]["stage"] == GATHERING and ticket["arrived"] >= ticket["loads_to_start"])


@inlined
def _join_queue(inputs: Inputs, state: State, job: int, stop_id: int, now: float) -> int:
    enter_stage(state, job, stop_id, QUEUED, now)
    station = inputs.stops[stop_id]["station"]
    if state.free_machines[station]:
        state.free_machines[station] -= 1
        return _take_machine(inputs, state, job, now)
    join(state.queued_at, station, job)
    return INDEX(NOBODY)


@inlined
def _free_machine(inputs: Inputs, state: State, station: int, now: float) -> int:
    if length(state.queued_at, station):
        job = take_first(state.queued_at, station)
        return _take_machine(inputs, state, job, now)
    state.free_machines[station] += 1
    return INDEX(NOBODY)


@inlined
def _take_machine(inputs: Inputs, state: State, job: int, now: float) -> int:
    """The load with which a job begins, now that it has got a machine, unless it must wait for a worker."""
    crew_id = inputs.stops[state.loads[job]["stop"]]["crew"]
    if gets_worker(state, job, crew_id, now, inputs.has_routings):
        return _first_load_of_job(inputs, state, job, now)
    return INDEX(NOBODY)


@inlined
def _first_load_of_job(inputs: Inputs, state: State, job: int, now: float) -> int:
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
