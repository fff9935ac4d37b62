"""Tours. A train drives from halt to halt, and at each it puts loads down and then takes others up.

A lane holds the loads that wait at one halt, and a train has a hold for each halt. The driving times belong to
the tour and not to the train, so that the n-th tours of two plans draw the same numbers.
"""

import numpy as np

from tbsmip.simulation.kernel.cargo import deliver_one, schedule_step, take_up
from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, length
from tbsmip.simulation.kernel.state import (
    ABOARD,
    ARRIVE,
    DELIVER,
    EMPTY,
    IDLE,
    LOADED,
    PUT_DOWN,
    TAKE_UP,
    TAKEN_UP,
    VISITS,
    Inputs,
    State,
)
from tbsmip.simulation.kernel.streams import gamma, subkey


@inlined
def step_train(inputs: Inputs, state: State, train_id: int, now: float) -> int:
    """Take a train's next step at its halt. Return the load that arrives, or `NOBODY`."""
    train = state.vehicles[train_id]
    halt = inputs.halts[train["halt"]]
    hold = train["first_hold"] + halt["hold"]
    if train["step"] == DELIVER:
        load_id = deliver_one(state, train_id, hold, now)
        if not length(state.holds, hold):
            _wait_for_turn(inputs, state, train_id, now)
        return load_id

    is_arriving = train["step"] == ARRIVE
    if is_arriving:
        train["put_down"] = length(state.holds, hold)
    if is_arriving and train["put_down"]:
        _begin_to_put_down(inputs, state, train_id, now)
    elif is_arriving and halt["is_first"]:
        _wait_for_turn(inputs, state, train_id, now)
    else:
        _take_up_and_drive_on(inputs, state, train_id, now)
    return INDEX(NOBODY)


@inlined
def _begin_to_put_down(inputs: Inputs, state: State, train_id: int, now: float) -> None:
    """Schedule the arrival of the loads for this station, for when all are down."""
    train = state.vehicles[train_id]
    fleet = inputs.fleets[train["fleet"]]
    handling = fleet["stop_time"] + train["put_down"] * fleet["deposit_time"]
    schedule_step(state, train_id, DELIVER, now + handling)


@inlined
def _wait_for_turn(inputs: Inputs, state: State, train_id: int, now: float) -> None:
    """Schedule the taking up. At the first halt, that is an interval after the train before, at the earliest."""
    train = state.vehicles[train_id]
    start = now
    if inputs.halts[train["halt"]]["is_first"]:
        start = _book_next_tour(inputs, state, train, now)
        _begin_activity(state, train, IDLE, now)
    schedule_step(state, train_id, TAKE_UP, start)


@inlined
def _book_next_tour(inputs: Inputs, state: State, train: np.void, now: float) -> float:
    """Tally the tour that a train has finished, give it the next, and return the time at which that begins."""
    timetable = state.timetables[train["fleet"]]
    interval = inputs.fleets[train["fleet"]]["interval"]
    start = max(now, timetable["next_start"])
    if now > 0:  # At time 0 the trains only line up.
        lateness = start - timetable["next_start"]
        tours = state.tally.tours[train["fleet"]]
        tours["count"] += 1
        tours["time"] += now - train["began"]
        tours["gaps"] += interval + lateness

    timetable["next_start"] = start + interval
    timetable["tours"] += 1
    train["began"] = start
    train["key"] = subkey(timetable["stream"], timetable["tours"])
    return start


@inlined
def _take_up_and_drive_on(inputs: Inputs, state: State, train_id: int, now: float) -> None:
    """Take up the loads that wait, while there is room, and schedule the arrival at the next halt."""
    train = state.vehicles[train_id]
    halt_id = train["halt"]
    halt = inputs.halts[halt_id]
    fleet = inputs.fleets[train["fleet"]]
    waiting = length(state.lanes, halt["lane"])
    taken = take_up(inputs, state, train_id, halt["lane"], now)
    _book_visit(state, train, waiting, taken)

    handling = taken * fleet["pickup_time"]
    if taken and not train["put_down"]:
        handling += fleet["stop_time"]
    drive = gamma(subkey(train["key"], halt_id), halt["drive_time"], fleet["travel_scv"])
    _begin_activity(state, train, LOADED if train["aboard"] else EMPTY, now)
    train["halt"] = halt["next_halt"]
    state.clock[0]["trips"] += 1
    schedule_step(state, train_id, ARRIVE, now + handling + drive)


@inlined
def _book_visit(state: State, train: np.void, waiting: int, taken: int) -> None:
    """Tally a visit at which a train found so many loads waiting, and took so many of them."""
    halt_id = train["halt"]
    counts = state.tally.at_halts
    counts[VISITS, halt_id] += 1
    counts[PUT_DOWN, halt_id] += train["put_down"]
    counts[TAKEN_UP, halt_id] += taken
    counts[ABOARD, halt_id] += train["aboard"]
    containers = max(train["put_down"], waiting)
    state.histograms.containers[halt_id, bin_of(containers)] += 1


@inlined
def _begin_activity(state: State, train: np.void, activity: int, now: float) -> None:
    """Tally the time that a train spent on its last activity, and give it this one."""
    counted_since = max(train["since"], state.clock[0]["counted_from"])
    state.tally.train_time[train["fleet"], train["activity"]] += now - counted_since
    train["activity"] = activity
    train["since"] = now
