"""The event loop. At each stop a load queues, is worked on, calls a vehicle, awaits it, and is carried on."""

from collections.abc import Callable

import numpy as np

from tbsmip.simulation.kernel.calendar import drop_earliest, schedule
from tbsmip.simulation.kernel.dispatch import match
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import compiled, inlined, source_digest
from tbsmip.simulation.kernel.queues import first, join, leave, length
from tbsmip.simulation.kernel.snapshot import take_snapshot
from tbsmip.simulation.kernel.state import (
    ALL,
    AWAITING,
    CALLING,
    CARRIED,
    ON_MACHINE,
    QUEUED,
    UNUSED,
    Inputs,
    State,
)
from tbsmip.simulation.kernel.streams import exponential, gamma, subkey, uniform


@inlined
def _play(inputs: Inputs, state: State, until: float, most_events: int) -> None:
    clock, calendar = state.clock[0], state.calendar
    for _ in range(most_events):
        now, subject = calendar.times[0], calendar.subjects[0]
        if clock["next_snapshot"] < min(now, until):
            take_snapshot(inputs, state, clock["next_snapshot"])
            clock["next_snapshot"] += clock["snapshot_gap"]
        elif now > until:
            clock["now"] = until
            return
        elif subject < 0 and not length(state.unused, ALL):
            return
        else:
            drop_earliest(calendar)
            clock["now"] = now
            _handle(inputs, state, subject, now)


@inlined
def _handle(inputs: Inputs, state: State, subject: int, now: float) -> None:
    if subject < 0:
        number = _release(state, ~subject, now)
    elif state.loads[subject]["stage"] == AWAITING:
        _pick_up(inputs, state, subject, now)
        return
    else:
        number = subject

    load = state.loads[number]
    if load["stage"] == CARRIED:
        _put_down(inputs, state, number, now)
    elif load["stage"] == ON_MACHINE:
        _free_machine(inputs, state, number, now)
    _move_on(inputs, state, number, now)
    if length(state.calls, ALL) and length(state.idle, ALL):
        _send_vehicle(inputs, state, now)


@inlined
def _release(state: State, part: int, now: float) -> int:
    """Put a new load at the start of its route, and schedule the next."""
    source, number = state.sources[part], first(state.unused, ALL)
    leave(state.unused, ALL, number)
    load = state.loads[number]
    load["stop"], load["key"], load["released"] = source["first_stop"], source["key"], now
    schedule(state.calendar, now + _time_to_next_release(source), ~part)
    return number


@inlined
def _time_to_next_release(source: np.void) -> float:
    """Thin a Poisson stream of chances. Larger batches keep fewer of the same chances, so two runs stay in step."""
    gaps = 0.0
    while True:
        source["chances"] += 1
        chance = subkey(source["stream"], source["chances"])
        gaps += exponential(chance)
        if uniform(chance, 1) < source["kept"]:
            source["key"] = subkey(chance, 2)
            return gaps * source["gap"]


@inlined
def _move_on(inputs: Inputs, state: State, number: int, now: float) -> None:
    """Take a load to the next thing that it must wait for, past any I/O stop that needs no trip."""
    load, stops = state.loads[number], inputs.stops
    at = load["stop"]
    needs_machine = load["stage"] == CARRIED
    at += needs_machine
    while not (needs_machine and stops[at]["is_process"]):
        if stops[at]["is_last"]:
            _finish(inputs, state, number, now)
            return
        if stops[at + 1]["station"] != stops[at]["station"]:
            _enter(state, number, at, CALLING, now)
            join(state.calls, ALL, number)
            join(state.calls_at, stops[at]["station"], number)
            return
        at, needs_machine = at + 1, True
    _enter(state, number, at, QUEUED, now)
    join(state.queued_at, stops[at]["station"], number)
    _start_machine(inputs, state, stops[at]["station"], now)


@inlined
def _start_machine(inputs: Inputs, state: State, station: int, now: float) -> None:
    if state.free_machines[station] and length(state.queued_at, station):
        number = first(state.queued_at, station)
        leave(state.queued_at, station, number)
        state.free_machines[station] -= 1
        stop = inputs.stops[state.loads[number]["stop"]]
        _begin(state, number, ON_MACHINE, now, stop["setup"], stop["work"], stop["work_scv"])


@inlined
def _free_machine(inputs: Inputs, state: State, number: int, now: float) -> None:
    station = inputs.stops[state.loads[number]["stop"]]["station"]
    state.free_machines[station] += 1
    _start_machine(inputs, state, station, now)


@inlined
def _send_vehicle(inputs: Inputs, state: State, now: float) -> None:
    number, vehicle = match(inputs, state)
    load = state.loads[number]
    origin, station = state.vehicles[vehicle]["station"], inputs.stops[load["stop"]]["station"]
    leave(state.calls, ALL, number)
    leave(state.calls_at, station, number)
    leave(state.idle, ALL, vehicle)
    leave(state.idle_at, origin, vehicle)
    load["vehicle"] = vehicle
    _begin(state, number, AWAITING, now, 0.0, inputs.empty_time[origin, station], inputs.travel_scv)


@inlined
def _pick_up(inputs: Inputs, state: State, number: int, now: float) -> None:
    _begin(state, number, CARRIED, now, 0.0, inputs.stops[state.loads[number]["stop"]]["carry"], inputs.travel_scv)


@inlined
def _put_down(inputs: Inputs, state: State, number: int, now: float) -> None:
    load = state.loads[number]
    vehicle, station = state.vehicles[load["vehicle"]], inputs.stops[load["stop"] + 1]["station"]
    vehicle["station"], vehicle["since"] = station, now
    join(state.idle, ALL, load["vehicle"])
    join(state.idle_at, station, load["vehicle"])
    state.clock[0]["trips"] += 1


@inlined
def _finish(inputs: Inputs, state: State, number: int, now: float) -> None:
    load = state.loads[number]
    part, lead_time = inputs.stops[load["stop"]]["part"], now - load["released"]
    state.tally.lead_time[part] += lead_time
    state.tally.loads_finished[part] += 1
    state.histograms.lead_time[part, bin_of(lead_time / inputs.tick)] += 1
    _enter(state, number, load["stop"], UNUSED, now)
    join(state.unused, ALL, number)


@inlined
def _begin(state: State, number: int, stage: int, now: float, fixed: float, mean: float, scv: float) -> None:
    """Enter a stage that lasts a `fixed` time and a random one, and schedule its end."""
    load = state.loads[number]
    _enter(state, number, load["stop"], stage, now)
    load["due"] = now + fixed + gamma(subkey(load["key"], load["stop"] * UNUSED + stage), mean, scv)
    schedule(state.calendar, load["due"], number)


@inlined
def _enter(state: State, number: int, stop: int, stage: int, now: float) -> None:
    """Book the time that a load spent in its last stage, and put it in the next."""
    load = state.loads[number]
    state.tally.time[load["stop"], load["stage"]] += now - max(load["since"], state.clock[0]["counted_from"])
    state.tally.exits[load["stop"], load["stage"]] += 1
    load["stop"], load["stage"], load["since"] = stop, stage, now


def _entry_point(digest: str) -> Callable[[Inputs, State, float, int], int]:
    def play(inputs: Inputs, state: State, until: float, most_events: int) -> int:
        """Play on to the time `until`. Pause after `most_events`, or when there is no unused load to release."""
        _play(inputs, state, until, most_events)
        # Numba's cache watches only this file and the closure, so the closure holds a digest of the other files.
        return len(digest)

    return compiled(play)


play = _entry_point(source_digest())
