"""The workers. A machine asks its crew for one when it gets a job, and machines are served in the order of asking.

A worker's stay is one stretch from the start of the lot, so its end is an event that concerns only the crew.
"""

import numpy as np

from tbsmip.simulation.kernel.calendar import schedule
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, length, take_first
from tbsmip.simulation.kernel.running_times import running_time_of_lot
from tbsmip.simulation.kernel.stages import change_stage
from tbsmip.simulation.kernel.state import UNATTENDED, Inputs, State


@inlined
def first_crew_subject(state: State) -> int:
    """The calendar's subjects for crew c are ~(this + c)."""
    return len(state.sources) + len(state.vehicles)


@inlined
def gets_worker(state: State, job: int, crew_id: int, now: float, has_routings: bool | None) -> bool:
    """Ask for a worker for a job that has a machine. Return whether it can start now; if not, it joins the queue."""
    if has_routings is None:
        return True
    if crew_id == NOBODY:
        return True
    change_stage(state, job, UNATTENDED, now)
    crew = state.crews[crew_id]
    if not crew["free"]:
        join(state.unattended, crew_id, job)
        return False
    _tally_busy_time(state, crew_id, now)
    crew["free"] -= 1
    crew["busy"] += 1
    return True


@inlined
def schedule_leaving(inputs: Inputs, state: State, load: np.void, work: float, now: float) -> None:
    """Schedule the end of a worker's stay with a lot, whose first load starts now and has drawn this `work`."""
    stop = inputs.stops[load["stop"]]
    running = stop["load_time"] + work
    if stop["loads"] > 1 and stop["attended"]:
        running = running_time_of_lot(inputs, load)
    stay = stop["attended_setup"] + stop["attended"] * running
    subject = ~(first_crew_subject(state) + np.int64(stop["crew"]))
    schedule(state.calendar, now + stay, int(subject))


@inlined
def free_worker(state: State, crew_id: int, now: float) -> int:
    """End a worker's stay. Return the job that this worker starts next, or `NOBODY`."""
    if length(state.unattended, crew_id):
        return take_first(state.unattended, crew_id)
    _tally_busy_time(state, crew_id, now)
    crew = state.crews[crew_id]
    crew["free"] += 1
    crew["busy"] -= 1
    return INDEX(NOBODY)


@inlined
def _tally_busy_time(state: State, crew_id: int, now: float) -> None:
    crew = state.crews[crew_id]
    counted_since = max(crew["since"], state.clock[0]["counted_from"])
    state.tally.crew_time[crew_id] += crew["busy"] * (now - counted_since)
    crew["since"] = now
