"""`tbsmip study vehicles`."""

from typing import Annotated

import typer

from tbsmip.cli.running import CacheFolder, CommonBatch, NoCache, Scheduler, Solver, TimeLimit, Workers, running
from tbsmip.cli.shared_options import AsJson, Dispatch, Model, PlantSource, opened
from tbsmip.cli.study.saving import Plot, TableFile, check_outputs, present


def vehicles(
    source: PlantSource,
    problem: Annotated[
        str | None, typer.Option(metavar="p2|p3|fleet", help="The default is p3 if every type has a cost, else fleet.")
    ] = None,
    dispatch: Dispatch = None,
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
    with opened(source, problem) as plant, running("Vehicle types", workers, scheduler, cache, no_cache) as runner:
        study = vehicle_study(
            plant,
            problem=problem,
            dispatch=dispatch,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)
