"""A count of every queue at one instant. The queues' percentiles come from many of them."""

from typing import Any

import numpy as np

from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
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
    Inputs,
    State,
)


@inlined
def take_snapshot(inputs: Inputs, state: State, now: float) -> None:
    counts = state.tally.snapshot
    for number in range(len(state.loads)):
        load = state.loads[number]
        stage, stop = load["stage"], inputs.stops[load["stop"]]
        station = stop["station"]
        if stage == HELD or (stage == QUEUED and stop["loads"] == 1):
            counts[INPUT_LOADS, station] += 1
            counts[INPUT_PARTS, station] += stop["batch"]
        elif stage in (ON_MACHINE, FOLLOWING):
            counts[INPUT_PARTS, station] += _not_begun(load, stop, now)
        elif stage == CALLING or (stage == AWAITING and now < load["due"]):
            counts[OUTPUT_LOADS, station] += 1
            counts[OUTPUT_PARTS, station] += stop["batch"]
    for kind in range(counts.shape[0]):
        for station in range(counts.shape[1]):
            state.histograms.queues[kind, station, bin_of(counts[kind, station])] += 1
            counts[kind, station] = 0


@inlined
def _not_begun(load: np.void, stop: np.void, now: float) -> int:
    """Only a load's whole time is drawn, so its parts are taken to follow each other at an even pace."""
    batch: Any = np.int64(stop["batch"])
    start = load["since"] + (load["stage"] == ON_MACHINE) * stop["setup"]
    end = load["due"] - stop["load_time"]  # It is spent on all the parts together.
    if now <= start:
        return batch
    return 0 if now >= end else min(batch - 1, int(batch * (end - now) / (end - start)))
