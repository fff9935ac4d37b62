"""A count of every queue at one instant. The queues' percentiles come from many of them."""

import numpy as np

from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.stages import parts_in
from tbsmip.simulation.kernel.state import (
    AWAITING,
    CALLING,
    FOLLOWING,
    HELD,
    INPUT_LOADS,
    INPUT_PARTS,
    ON_MACHINE,
    OUTPUT_LOADS,
    OUTPUT_PARTS,
    QUEUED,
    UNATTENDED,
    Inputs,
    State,
)


@inlined
def take_snapshot(inputs: Inputs, state: State, now: float) -> None:
    """Count the parts and the loads in each station's two queues, and add the counts to their histograms."""
    counts = state.tally.snapshot
    for load_id in range(len(state.loads)):
        load = state.loads[load_id]
        stop = inputs.stops[load["stop"]]
        stage = load["stage"]
        station = stop["station"]
        is_queued_load = stage in (QUEUED, UNATTENDED) and stop["loads"] == 1  # In a larger lot the ticket is queued.
        if is_queued_load or stage == HELD:
            counts[INPUT_LOADS, station] += 1
            counts[INPUT_PARTS, station] += parts_in(load, stop)
        elif stage in (ON_MACHINE, FOLLOWING):
            counts[INPUT_PARTS, station] += _parts_not_begun(load, stop, now)
        elif stage == CALLING or (stage == AWAITING and now < load["due"]):
            counts[OUTPUT_LOADS, station] += 1
            counts[OUTPUT_PARTS, station] += parts_in(load, stop)

    kinds, stations = counts.shape
    for kind in range(kinds):
        for station in range(stations):
            count_bin = bin_of(counts[kind, station])
            state.histograms.queues[kind, station, count_bin] += 1
            counts[kind, station] = 0


@inlined
def _parts_not_begun(load: np.void, stop: np.void, now: float) -> int:
    """The parts of a load on a machine that still wait for their turn.

    Only the load's whole time is drawn, so its parts are taken to follow each other at an even pace.
    """
    batch = parts_in(load, stop)
    has_setup = load["stage"] == ON_MACHINE
    start = load["since"] + has_setup * stop["setup"]
    end = load["due"] - stop["load_time"]  # The load time is spent on all the parts together.
    if now <= start:
        return batch
    if now >= end:
        return 0
    parts_left = batch * (end - now) / (end - start)
    return min(batch - 1, int(parts_left))
