"""`tbsmip study sensitivity`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_numbers, split_words
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    CommonBatch,
    Devices,
    Dispatch,
    Model,
    NoCache,
    PlantSource,
    Scheduler,
    Solver,
    TimeLimit,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, TableFile, check_outputs, present


def sensitivity(
    source: PlantSource,
    factors: Annotated[
        str | None, typer.Option(metavar="NAMES", help="As in demand,speed,scrap,setup_cost,workers:CREW.")
    ] = None,
    scales: Annotated[str | None, typer.Option(metavar="NUMBERS", help="Multipliers, as in 0.8,1,1.25.")] = None,
    problem: Annotated[
        str | None,
        typer.Option(metavar="p1|p2|p3|fleet|MODULE:NAME", help="The default is p3 if vehicles have a cost."),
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
    """How the optimum moves with demand, speed, scrap, workers and costs."""
    from tbsmip.studies import sensitivity_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, study_runner("Sensitivity", workers, scheduler, cache, no_cache) as runner:
        study = sensitivity_study(
            plant,
            None if factors is None else _factor_names(factors),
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


def _factor_names(text: str) -> list[str]:
    """Split at commas and spaces, but not within a crew's name."""
    names = []
    for piece in text.split(","):
        names += [piece.strip()] if ":" in piece else split_words(piece)
    return names
