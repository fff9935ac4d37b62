"""`tbsmip study containers`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_numbers
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    Devices,
    Dispatch,
    Model,
    NoCache,
    PlantSource,
    Problem,
    Scheduler,
    Solver,
    TimeLimit,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, TableFile, check_outputs, present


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
    with opened(source, problem) as plant, study_runner("Containers", workers, scheduler, cache, no_cache) as runner:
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
