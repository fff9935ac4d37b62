"""`tbsmip simulate`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_sizes
from tbsmip.cli.shared.flags import (
    AsJson,
    BatchList,
    Devices,
    Dispatch,
    Loads,
    Lots,
    PlantSource,
    Precision,
    Replications,
    Seed,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import simulation_progress
from tbsmip.cli.shared.terminal import INTERRUPTED, NO_ANSWER, print_json, tell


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
    """Simulate given batch sizes, or else today's plan, with 95% intervals."""
    from tbsmip.simulation import simulate as api

    try:
        with opened(source) as plant, simulation_progress("Simulating") as callback:
            simulation = api.simulate(
                plant,
                parse_sizes("--batches", batches),
                devices,
                lots=parse_sizes("--lots", lots),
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
        simulation = interrupt.simulation
        status = INTERRUPTED
    if as_json:
        print_json(simulation.to_dict())
    else:
        print(simulation)
    tell("warning", simulation.warnings)
    tell("not feasible" if simulation.stable else "unstable", simulation.reasons)
    raise typer.Exit(status)
