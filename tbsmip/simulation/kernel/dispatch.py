"""The dispatch rules: which device serves which load."""

import math

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.lines import NOBODY, Lines, first, length
from tbsmip.simulation.kernel.state import ALL, MOD_FCFS, STTF, Layout, State


@inlined
def match(layout: Layout, state: State) -> tuple[int, int]:
    """A calling load and an idle device. Pairs are made as soon as they can be, so one side has no rival."""
    load, device = first(state.calls, ALL), first(state.idle, ALL)
    if length(state.calls, ALL) > 1:
        here = state.devices[device]["station"]
        if layout.rule == STTF:
            load = _nearest(state.calls_at, state.loads, layout.empty_time[here])
        elif layout.rule == MOD_FCFS and length(state.calls_at, here):
            load = first(state.calls_at, here)
    else:
        here = layout.stops[state.loads[load]["stop"]]["station"]
        if layout.rule == STTF:
            device = _nearest(state.idle_at, state.devices, layout.empty_time[:, here])
        elif layout.rule == MOD_FCFS and length(state.idle_at, here):
            device = first(state.idle_at, here)
    return load, device


@inlined
def _nearest(lines: Lines, members: np.ndarray, times: Floats) -> int:
    """The member that is the least time away; of several, the one that has waited longest."""
    chosen, best = NOBODY, (math.inf, math.inf)
    for station in range(len(times)):
        member = first(lines, station)
        if member != NOBODY and (times[station], members[member]["since"]) < best:
            chosen, best = member, (times[station], members[member]["since"])
    return chosen
