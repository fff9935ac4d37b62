"""`tbsmip study front`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_sizes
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
    Today,
    TodayDevices,
    TodayLots,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, TableFile, check_outputs, present


def front(
    source: PlantSource,
    against: Annotated[str, typer.Option(metavar="wip|lead-time", help="What the cost is traded against.")] = "wip",
    points: Annotated[int, typer.Option(metavar="N", help="The most plans to find.")] = 12,
    problem: Annotated[
        str | None,
        typer.Option(metavar="p1|p2|p3|fleet|MODULE:NAME", help="The cost. The default is p3 if vehicles have a cost."),
    ] = None,
    devices: Devices = None,
    today: Today = None,
    today_lots: TodayLots = None,
    today_devices: TodayDevices = None,
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
    time_limit: TimeLimit = 5,
    dispatch: Dispatch = None,
    output: TableFile = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The plans that trade cost against WIP or the mean lead time, beside today's."""
    from tbsmip.studies import front_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, study_runner("Front", workers, scheduler, cache, no_cache) as runner:
        study = front_study(
            plant,
            against,
            points,
            problem=problem,
            devices=devices,
            today=parse_sizes("--today", today),
            today_lots=parse_sizes("--today-lots", today_lots),
            today_devices=today_devices,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            dispatch=dispatch,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)
