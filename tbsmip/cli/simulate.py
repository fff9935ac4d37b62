"""`tbsmip simulate`."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared_options import AsJson, BatchList, Devices, Dispatch, Lots, PlantSource, Seed, opened, parse_sizes
from tbsmip.cli.terminal import INTERRUPTED, NO_ANSWER, print_json, progress_bar, tell
from tbsmip.text import count

if TYPE_CHECKING:
    from tbsmip.simulation.progress import SimulationCallback, SimulationProgress


Replications = Annotated[int | None, typer.Option(metavar="N", help="Independent simulation runs.  [default: 10]")]
Loads = Annotated[int | None, typer.Option(metavar="N", help="Loads of all types in one replication.")]
Precision = Annotated[
    float | None, typer.Option(metavar="P", help="Add replications until the WIP is known to this share, as in 0.01.")
]


def simulate(
    source: PlantSource,
    batches: BatchList = None,
    lots: Lots = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    replications: Replications = None,
    loads: Loads = None,
    precision: Precision = None,
    seed: Seed = 0,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")] = None,
    as_json: AsJson = False,
) -> None:
    """Simulate given batch sizes, with 95% intervals."""
    from tbsmip.simulation import simulate as api

    try:
        with opened(source) as plant, simulation_progress("Simulating") as callback:
            simulation = api.simulate(
                plant,
                parse_sizes(batches, "--batches"),
                devices,
                lots=parse_sizes(lots, "--lots"),
                dispatch=dispatch,
                replications=replications,
                loads=loads,
                precision=precision,
                seed=seed,
                workers=workers,
                callback=callback,
            )
        status = 0 if simulation.feasible else NO_ANSWER
    except api.Interrupted as interrupt:
        simulation, status = interrupt.simulation, INTERRUPTED
    if as_json:
        print_json(simulation.to_dict())
    else:
        print(simulation)
    tell("warning", simulation.warnings)
    tell("not feasible" if simulation.stable else "unstable", simulation.reasons)
    raise typer.Exit(status)


def announce_compiling(progress: "SimulationProgress") -> None:
    if progress.stage == "compiling":
        tell("note", ["compiling the simulator; this is done once, and kept for later runs"])


@contextlib.contextmanager
def simulation_progress(title: str) -> Iterator["SimulationCallback"]:
    """Yield a callback that moves a progress bar, and says when the simulator has to be compiled."""
    with progress_bar(title) as show:

        def callback(progress: "SimulationProgress") -> None:
            announce_compiling(progress)
            show(progress.done, f"{progress.stage}, {count(progress.trips, 'trip')}")

        yield callback
