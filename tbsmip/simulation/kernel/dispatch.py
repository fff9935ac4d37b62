"""The dispatch rules, which choose the vehicle of a fleet that serves a load. docs/simulation.md states them.

A vehicle is sent as soon as its fleet has both a call and an idle vehicle. So there is a choice either among calls, or
among vehicles. Loads that are delivered together may find several idle vehicles, and then choose one after another.
"""

import math

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, LinkedQueues, first, length
from tbsmip.simulation.kernel.state import FCFS, STTF, Inputs, State


@inlined
def local_queue(inputs: Inputs, fleet_id: int, station: int) -> int:
    """The number of a fleet's queue at a station, in `State.calls_at` and `State.idle_at`."""
    stations = inputs.empty_time.shape[1]
    return INDEX(fleet_id * stations + station)


@inlined
def match(inputs: Inputs, state: State, fleet_id: int) -> tuple[int, int]:
    """The calling load and the idle vehicle that the fleet's rule pairs. The fleet has at least one of each."""
    load_id = first(state.calls, fleet_id)
    vehicle_id = first(state.idle, fleet_id)
    rule = inputs.fleets[fleet_id]["rule"]
    if rule == FCFS:
        return load_id, vehicle_id

    if length(state.calls, fleet_id) > 1 and length(state.idle, fleet_id) == 1:
        here = state.vehicles[vehicle_id]["station"]
        if rule == STTF:
            times_from_here = inputs.empty_time[fleet_id, here]
            load_id = _nearest(inputs, state.calls_at, fleet_id, state.loads, times_from_here)
        else:
            load_id = _first_here_or(load_id, state.calls_at, local_queue(inputs, fleet_id, here))
    else:
        stop_id = state.loads[load_id]["stop"]
        here = inputs.stops[stop_id]["station"]
        if rule == STTF:
            times_to_here = inputs.empty_time[fleet_id, :, here]
            vehicle_id = _nearest(inputs, state.idle_at, fleet_id, state.vehicles, times_to_here)
        else:
            vehicle_id = _first_here_or(vehicle_id, state.idle_at, local_queue(inputs, fleet_id, here))
    return load_id, vehicle_id


@inlined
def _first_here_or(oldest: int, queues: LinkedQueues, here: int) -> int:
    """The choice of mod-fcfs: the first member of the local queue, or the oldest of all if that is empty."""
    return first(queues, here) if length(queues, here) else oldest


@inlined
def _nearest(inputs: Inputs, queues: LinkedQueues, fleet_id: int, members: np.ndarray, times: Floats) -> int:
    """The choice of sttf: the member that is the least time away, and of several, the one that has waited longest.

    Args:
        inputs: The run's inputs.
        queues: The calls, or the idle vehicles, by fleet and station.
        fleet_id: The fleet whose queues are searched.
        members: The records of the loads, or of the vehicles.
        times: The time of the empty trip, for a member at each station.
    """
    chosen = INDEX(NOBODY)
    best = (math.inf, math.inf)
    for station in range(len(times)):
        member = first(queues, local_queue(inputs, fleet_id, station))
        if member == NOBODY:
            continue
        rank = (times[station], members[member]["since"])
        if rank < best:
            chosen = member
            best = rank
    return chosen
