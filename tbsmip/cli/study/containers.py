"""`tbsmip study containers`."""

from typing import Annotated

import typer

from tbsmip.cli.running import (
    CacheFolder,
    NoCache,
    Problem,
    Scheduler,
    Solver,
    TimeLimit,
    Workers,
    running,
)
from tbsmip.cli.shared_options import AsJson, Devices, Dispatch, Model, PlantSource, opened
from tbsmip.cli.study.number_lists import parse_numbers
from tbsmip.cli.study.saving import Plot, TableFile, check_outputs, present


def containers(
    source: PlantSource,
    capacities: Annotated[
        str | None, typer.Option(metavar="NUMBERS", help="Weights, or parts if none has a weight, as in 2,4,8.")
    ] = None,
    problem: Problem = "p1",
    devices: Devices = None,
    model: Model = "classic",
    solver: Solver = None,
    time_limit: TimeLimit = 60,
    dispatch: Dispatch = None,
    output: TableFile = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Always-full containers against the best batches that fit, and one common size."""
    from tbsmip.studies import container_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, running("Containers", workers, scheduler, cache, no_cache) as runner:
        study = container_study(
            plant,
            parse_numbers("--capacities", capacities),
            problem=problem,
            devices=devices,
            model=model,
            solver=solver,
            time_limit=time_limit,
            dispatch=dispatch,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)
