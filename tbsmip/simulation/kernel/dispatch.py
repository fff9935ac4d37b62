"""The dispatch rules: which vehicle serves which load."""

import math

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX, NOBODY, Queues, first, length
from tbsmip.simulation.kernel.state import ALL, FCFS, STTF, Inputs, State


@inlined
def match(inputs: Inputs, state: State) -> tuple[int, int]:
    """A calling load and an idle vehicle. Pairs are made as soon as they can be, so one side has no rival."""
    load, vehicle = first(state.calls, ALL), first(state.idle, ALL)
    if inputs.rule == FCFS:
        return load, vehicle
    if length(state.calls, ALL) > 1:
        here = state.vehicles[vehicle]["station"]
        if inputs.rule == STTF:
            load = _nearest(state.calls_at, state.loads, inputs.empty_time[here])
        elif length(state.calls_at, here):
            load = first(state.calls_at, here)
    else:
        here = inputs.stops[state.loads[load]["stop"]]["station"]
        if inputs.rule == STTF:
            vehicle = _nearest(state.idle_at, state.vehicles, inputs.empty_time[:, here])
        elif length(state.idle_at, here):
            vehicle = first(state.idle_at, here)
    return load, vehicle


@inlined
def _nearest(queues: Queues, members: np.ndarray, times: Floats) -> int:
    """The member that is the least time away; of several, the one that has waited longest."""
    chosen, best = INDEX(NOBODY), (math.inf, math.inf)
    for station in range(len(times)):
        member = first(queues, station)
        if member != NOBODY and (times[station], members[member]["since"]) < best:
            chosen, best = member, (times[station], members[member]["since"])
    return chosen
