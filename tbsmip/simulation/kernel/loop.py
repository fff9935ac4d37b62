"""The event loop. At each stop a load queues, is worked on, calls a vehicle, awaits it, and is carried on.

There are five kinds of event: a load is released, a machine finishes a load, a vehicle puts its only load down, a
vehicle that holds several takes a step, or a worker comes free. Each event moves one load on at the most.
"""

from collections.abc import Callable

from tbsmip.simulation.kernel.branches import choose_way
from tbsmip.simulation.kernel.calendar import close_earliest, open_earliest
from tbsmip.simulation.kernel.calls import book_pickup, call_vehicle
from tbsmip.simulation.kernel.crews import first_crew_subject
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import compiled, inlined, source_digest
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, length
from tbsmip.simulation.kernel.machines import arrive, end_work, start_work, survives, worker_moves_on
from tbsmip.simulation.kernel.releases import release
from tbsmip.simulation.kernel.shared_trips import step_shared_trip
from tbsmip.simulation.kernel.snapshot import take_snapshot
from tbsmip.simulation.kernel.stages import parts_in, recount, retire
from tbsmip.simulation.kernel.state import AWAITING, CARRIED, DELIVER, ENTRIES_FOR_AN_EVENT, FREE_LIST, Inputs, State
from tbsmip.simulation.kernel.tickets import leave_ticket
from tbsmip.simulation.kernel.tours import step_train
from tbsmip.simulation.kernel.trips import put_down, send_vehicle


@inlined
def _play(inputs: Inputs, state: State, until: float, most_events: int) -> None:
    clock = state.clock[0]
    calendar = state.calendar
    for _ in range(most_events):
        now = calendar.times[0]
        if clock["next_snapshot"] < min(now, until):
            take_snapshot(inputs, state, clock["next_snapshot"])
            clock["next_snapshot"] += clock["snapshot_gap"]
        elif now >= until:
            for load_id in range(len(state.loads)):
                book_pickup(inputs, state, load_id, until)
            clock["now"] = until
            return
        elif length(state.unused, FREE_LIST) < ENTRIES_FOR_AN_EVENT:
            return  # The caller must make more room.
        else:
            clock["now"] = now
            open_earliest(calendar)
            _handle_event(inputs, state, calendar.subjects[0], now)
            close_earliest(calendar)


@inlined
def _handle_event(inputs: Inputs, state: State, subject: int, now: float) -> None:
    """End the stage of the load concerned, move the load on, and send off any vehicle that now has a call."""
    was_carried = False
    more_are_due = False
    if subject >= 0:
        load_id = INDEX(subject)
        # A pick-up is booked only afterwards, so a load on a vehicle may still be marked as AWAITING.
        was_carried = AWAITING <= state.loads[load_id]["stage"] <= CARRIED
        if was_carried:
            put_down(inputs, state, load_id, now)
        else:
            successor = end_work(inputs, state, load_id, now)
            if successor != NOBODY:
                start_work(inputs, state, successor, now)
            if not survives(inputs, state, load_id, now, inputs.has_routings):
                return
    elif inputs.has_routings is not None and ~subject >= first_crew_subject(state):
        crew_id = INDEX(~subject - first_crew_subject(state))
        worker_moves_on(inputs, state, crew_id, now, inputs.has_routings)
        return
    elif inputs.has_cargo is None or ~subject < len(state.sources):
        load_id = release(inputs, state, ~subject, now)
    else:
        vehicle_id = INDEX(~subject - len(state.sources))
        load_id = _step_vehicle(inputs, state, vehicle_id, now, inputs.has_cargo)
        if load_id == NOBODY:
            return
        was_carried = True
        more_are_due = state.vehicles[vehicle_id]["step"] == DELIVER
    _move_on(inputs, state, load_id, was_carried, now)

    if more_are_due:  # Loads that are delivered together all arrive before any vehicle is sent.
        return
    for fleet_id in range(len(inputs.fleets)):
        while length(state.calls, fleet_id) and length(state.idle, fleet_id):
            send_vehicle(inputs, state, INDEX(fleet_id), now)


@inlined
def _step_vehicle(inputs: Inputs, state: State, vehicle_id: int, now: float, has_cargo: bool | None) -> int:
    """Take the next step of a vehicle that holds several loads. Return the load that it delivers, or `NOBODY`."""
    if has_cargo is None:  # Numba leaves the rest uncompiled only if it is an argument that is None.
        return INDEX(NOBODY)
    fleet_id = state.vehicles[vehicle_id]["fleet"]
    if inputs.fleets[fleet_id]["has_tour"]:
        return step_train(inputs, state, vehicle_id, now)
    return step_shared_trip(inputs, state, vehicle_id, now)


@inlined
def _move_on(inputs: Inputs, state: State, load_id: int, was_carried: bool, now: float) -> None:
    """Take a load along its route until it needs a vehicle or a machine, or has finished."""
    stops = inputs.stops
    load = state.loads[load_id]
    stop_id = load["stop"]
    if was_carried:
        stop_id = choose_way(inputs, load, stops[stop_id]["next_stop"])
    is_arriving = was_carried
    while not (is_arriving and stops[stop_id]["is_process"]):
        if stops[stop_id]["is_last"]:
            stop_id = _finish_route(inputs, state, load_id, now)
            if stop_id == NOBODY:
                return
        if stops[stop_id]["has_trip"]:
            call_vehicle(inputs, state, load_id, stop_id, now)
            return
        if not len(inputs.fleets):  # The trips measure a run's length, so those that take no time must count.
            state.clock[0]["trips"] += 1
        stop_id = choose_way(inputs, load, stops[stop_id]["next_stop"])
        is_arriving = True
    started = arrive(inputs, state, load_id, stop_id, now)
    if started != NOBODY:
        start_work(inputs, state, started, now)


@inlined
def _finish_route(inputs: Inputs, state: State, load_id: int, now: float) -> int:
    """End a load's route, and return `NOBODY`.

    If the load's container completes a stack of empty ones, the load goes on as that stack. The first stop of the
    stack's route is then returned.
    """
    load = state.loads[load_id]
    stop = inputs.stops[load["stop"]]
    if stop["batch"]:
        _book_lead_time(inputs, state, stop["source"], parts_in(load, stop), now - load["released"])
        if stop["loads"] > 1:
            leave_ticket(inputs, state, load["ticket"], now)
        source = state.sources[stop["source"]]
        if source["empties_per_trip"]:
            source["empties"] += 1
            if source["empties"] == source["empties_per_trip"]:
                source["empties"] = 0
                if load["scrapped"]:
                    recount(state, load_id, 0, now)
                return source["return_stop"]
    retire(state, load_id, now)
    return INDEX(NOBODY)


@inlined
def _book_lead_time(inputs: Inputs, state: State, part_type: int, parts: int, lead_time: float) -> None:
    state.tally.lead_time[part_type] += parts * lead_time
    state.tally.loads_ended[part_type] += 1
    lead_bin = bin_of(lead_time / inputs.lead_tick)
    state.histograms.lead_time[part_type, lead_bin] += parts


def _entry_point(digest: int) -> Callable[[Inputs, State, float, int], int]:
    """Compile the loop so that a change to any file of the kernel makes the cached code stale.

    Numba's cache watches only this file and the function's closure. So the closure holds a digest of the other files.
    """

    def play(inputs: Inputs, state: State, until: float, most_events: int) -> int:
        """Play on to the time `until`. Pause after `most_events`, or when too few entries for loads are unused."""
        _play(inputs, state, until, most_events)
        return digest

    return compiled(play)


play = _entry_point(source_digest())
