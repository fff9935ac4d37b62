"""A count of every queue at one instant. The queues' percentiles come from many of them."""

from tbsmip.simulation.kernel.histogram import bin_of
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.state import (
    AWAITING,
    CALLING,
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
    snapshot = state.tally.snapshot
    for number in range(len(state.loads)):
        load = state.loads[number]
        stop = inputs.stops[load["stop"]]
        station, batch = stop["station"], stop["batch"]
        if load["stage"] == QUEUED:
            snapshot[INPUT_LOADS, station] += 1
            snapshot[INPUT_PARTS, station] += batch
        elif load["stage"] == ON_MACHINE:
            snapshot[INPUT_PARTS, station] += _not_begun(batch, load["since"] + stop["setup"], load["due"], now)
        elif load["stage"] == CALLING or load["stage"] == AWAITING:
            snapshot[OUTPUT_LOADS, station] += 1
            snapshot[OUTPUT_PARTS, station] += batch
    for kind in range(snapshot.shape[0]):
        for station in range(snapshot.shape[1]):
            state.histograms.queues[kind, station, bin_of(snapshot[kind, station])] += 1
            snapshot[kind, station] = 0


@inlined
def _not_begun(batch: int, start: float, end: float, now: float) -> int:
    """Only a load's whole time is drawn, so its parts are taken to follow each other at an even pace."""
    return batch if now <= start else min(batch - 1, int(batch * (end - now) / (end - start)))
