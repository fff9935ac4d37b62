"""`tbsmip study vehicles`."""

from typing import Annotated

import typer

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
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, StudiedFleet, TableFile, check_outputs, present


def vehicles(
    source: PlantSource,
    problem: Annotated[
        str | None,
        typer.Option(metavar="p2|p3|fleet|MODULE:NAME", help="The default is p3 if every type has a cost, else fleet."),
    ] = None,
    dispatch: Dispatch = None,
    fleet: StudiedFleet = None,
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
    time_limit: TimeLimit = 60,
    output: TableFile = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Each of the plant's vehicle types with its own best fleet and batches, side by side."""
    from tbsmip.studies import vehicle_study

    check_outputs([source], output, plot)
    with opened(source, problem) as plant, study_runner("Vehicle types", workers, scheduler, cache, no_cache) as runner:
        study = vehicle_study(
            plant,
            problem=problem,
            dispatch=dispatch,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
            fleet=fleet,
        )
    present(study, "cost", output, plot, as_json)
