"""`tbsmip study fleet`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_numbers, parse_sizes
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    CommonBatch,
    Dispatch,
    Model,
    NoCache,
    PlantSource,
    Scheduler,
    Solver,
    TimeLimit,
    Today,
    TodayLots,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, StudiedFleet, TableFile, check_outputs, present


def fleet(
    source: PlantSource,
    devices: Annotated[
        str | None, typer.Option("--devices", "--vehicles", metavar="SIZES", help="Fleet sizes, as in 2-8 or 2,4,6.")
    ] = None,
    today: Today = None,
    today_lots: TodayLots = None,
    target_utilization: Annotated[float, typer.Option(metavar="SHARE", help="For the rule of thumb.")] = 0.8,
    problem: Annotated[str, typer.Option(metavar="p1|p2|MODULE:NAME", help="How WIP is priced.")] = "p1",
    fleet: StudiedFleet = None,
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
    """The best batches and the cost for each fleet size, beside the rule of thumb."""
    from tbsmip.studies import fleet_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, study_runner("Fleet sizes", workers, scheduler, cache, no_cache) as runner:
        study = fleet_study(
            plant,
            parse_numbers("--devices", devices),
            today=parse_sizes("--today", today),
            today_lots=parse_sizes("--today-lots", today_lots),
            target_utilization=target_utilization,
            problem=problem,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            dispatch=dispatch,
            runner=runner,
            fleet=fleet,
        )
    present(study, "cost", output, plot, as_json)
