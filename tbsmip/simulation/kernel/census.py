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
    Layout,
    State,
)


@inlined
def take_census(layout: Layout, state: State, now: float) -> None:
    census = state.tally.census
    for number in range(len(state.loads)):
        load = state.loads[number]
        stop = layout.stops[load["stop"]]
        station, batch = stop["station"], stop["batch"]
        if load["stage"] == QUEUED:
            census[INPUT_LOADS, station] += 1
            census[INPUT_PARTS, station] += batch
        elif load["stage"] == ON_MACHINE:
            census[INPUT_PARTS, station] += _not_begun(batch, load["since"] + stop["setup"], load["due"], now)
        elif load["stage"] == CALLING or load["stage"] == AWAITING:
            census[OUTPUT_LOADS, station] += 1
            census[OUTPUT_PARTS, station] += batch
    for kind in range(census.shape[0]):
        for station in range(census.shape[1]):
            state.tally.queue_counts[kind, station, bin_of(census[kind, station])] += 1
            census[kind, station] = 0


@inlined
def _not_begun(batch: int, start: float, end: float, now: float) -> int:
    """Only a load's whole time is drawn, so its parts are taken to follow each other at an even pace."""
    return batch if now <= start else min(batch - 1, int(batch * (end - now) / (end - start)))
