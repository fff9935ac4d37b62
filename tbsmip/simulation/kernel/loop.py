"""The event loop. At each stop a load queues, is worked on, calls a vehicle, awaits it, and is carried on."""

from collections.abc import Callable

from tbsmip.simulation.kernel.calendar import close_earliest, open_earliest
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import compiled, inlined, source_digest
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, join, length
from tbsmip.simulation.kernel.machines import arrive, end_work, start_work
from tbsmip.simulation.kernel.releases import release
from tbsmip.simulation.kernel.snapshot import take_snapshot
from tbsmip.simulation.kernel.stages import switch
from tbsmip.simulation.kernel.state import ALL, AWAITING, CARRIED, SPARE, UNUSED, Inputs, State
from tbsmip.simulation.kernel.tickets import leave_ticket
from tbsmip.simulation.kernel.trips import book_pickup, call, put_down, send_vehicle


@inlined
def _play(inputs: Inputs, state: State, until: float, most_events: int) -> None:
    clock, calendar = state.clock[0], state.calendar
    for _ in range(most_events):
        now, subject = calendar.times[0], calendar.subjects[0]
        if clock["next_snapshot"] < min(now, until):
            take_snapshot(inputs, state, clock["next_snapshot"])
            clock["next_snapshot"] += clock["snapshot_gap"]
        elif now >= until:
            for number in range(len(state.loads)):
                book_pickup(inputs, state, number, until)
            clock["now"] = until
            return
        elif length(state.unused, ALL) < SPARE:
            return
        else:
            clock["now"] = now
            open_earliest(calendar)
            _handle(inputs, state, subject, now)
            close_earliest(calendar)


@inlined
def _handle(inputs: Inputs, state: State, subject: int, now: float) -> None:
    has_moved = False
    if subject < 0:
        number = release(inputs, state, ~subject, now)
    else:
        number = INDEX(subject)
        has_moved = AWAITING <= state.loads[number]["stage"] <= CARRIED
        if has_moved:
            put_down(inputs, state, number, now)
        else:
            successor = end_work(inputs, state, number, now)
            if successor != NOBODY:
                start_work(inputs, state, successor, now)
    _move_on(inputs, state, number, has_moved, now)
    if length(state.calls, ALL) and length(state.idle, ALL):
        send_vehicle(inputs, state, now)


@inlined
def _move_on(inputs: Inputs, state: State, number: int, has_moved: bool, now: float) -> None:
    """Take a load to the next thing that it must wait for, past any I/O stop that needs no trip."""
    stops, at = inputs.stops, INDEX(state.loads[number]["stop"] + has_moved)
    while not (has_moved and stops[at]["is_process"]):
        if stops[at]["is_last"]:
            at = _finish(inputs, state, number, now)
            if at == NOBODY:
                return
        if stops[at]["has_trip"]:
            call(inputs, state, number, at, now)
            return
        at, has_moved = INDEX(at + 1), True
    started = arrive(inputs, state, number, at, now)
    if started != NOBODY:
        start_work(inputs, state, started, now)


@inlined
def _finish(inputs: Inputs, state: State, number: int, now: float) -> int:
    """End a load's route. If it completes a stack of empty containers it stands for them: return their first stop."""
    load = state.loads[number]
    stop = inputs.stops[load["stop"]]
    if stop["batch"]:
        lead_time, source = now - load["released"], state.sources[stop["source"]]
        state.tally.lead_time[stop["source"]] += stop["batch"] * lead_time
        state.tally.loads_finished[stop["source"]] += 1
        state.histograms.lead_time[stop["source"], bin_of(lead_time / inputs.lead_tick)] += stop["batch"]
        if stop["loads"] > 1:
            leave_ticket(inputs, state, number, now)
        if source["empties_per_trip"]:
            source["empties"] = (source["empties"] + 1) % source["empties_per_trip"]
            if source["empties"] == 0:
                return source["return_stop"]
    switch(state, number, UNUSED, now)
    join(state.unused, ALL, number)
    return INDEX(NOBODY)


def _entry_point(digest: int) -> Callable[[Inputs, State, float, int], int]:
    def play(inputs: Inputs, state: State, until: float, most_events: int) -> int:
        """Play on to the time `until`. Pause after `most_events`, or when too few loads are unused."""
        _play(inputs, state, until, most_events)
        # Numba's cache watches only this file and the closure, so the closure holds a digest of the other files.
        return digest

    return compiled(play)


play = _entry_point(source_digest())
