"""`tbsmip study sensitivity`."""

from typing import Annotated

import typer

from tbsmip.cli.running import (
    CacheFolder,
    CommonBatch,
    NoCache,
    Scheduler,
    Solver,
    TimeLimit,
    Workers,
    running,
)
from tbsmip.cli.shared_options import AsJson, Devices, Dispatch, Model, PlantSource, opened
from tbsmip.cli.study.number_lists import parse_numbers, split_words
from tbsmip.cli.study.saving import Plot, TableFile, check_outputs, present


def sensitivity(
    source: PlantSource,
    factors: Annotated[
        str | None, typer.Option(metavar="NAMES", help="As in demand,speed,handling_time,wip_cost,device_cost.")
    ] = None,
    scales: Annotated[str | None, typer.Option(metavar="NUMBERS", help="Multipliers, as in 0.8,1,1.25.")] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="p1|p2|p3|fleet", help="The default is p3 if vehicles have a cost.")
    ] = None,
    devices: Devices = None,
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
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
    """How the optimum moves with demand, speed, handling time and costs."""
    from tbsmip.studies import sensitivity_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, running("Sensitivity", workers, scheduler, cache, no_cache) as runner:
        study = sensitivity_study(
            plant,
            None if factors is None else split_words(factors),
            parse_numbers("--scales", scales),
            problem=problem,
            devices=devices,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            dispatch=dispatch,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)
