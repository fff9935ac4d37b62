"""`tbsmip study validation`."""

from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_numbers, parse_sizes
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    Devices,
    Dispatch,
    Loads,
    Lots,
    NoCache,
    PlantSource,
    Replications,
    Scheduler,
    Seed,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.presenting import Plot, StudiedFleet, TableFile, check_outputs, present


def validation(
    source: PlantSource,
    part: Annotated[str | None, typer.Option(metavar="NAME", help="The part type whose batch size varies.")] = None,
    sizes: Annotated[
        str | None,
        typer.Option("--sizes", metavar="SIZES", help="Its sizes, as in 1-10; for flows alone, the fleet's."),
    ] = None,
    radius: Annotated[
        int | None, typer.Option(metavar="N", help="Instead, rank all batch vectors within N of the optimum.")
    ] = None,
    sample: Annotated[int | None, typer.Option(metavar="N", help="Rank only N of them, drawn at random.")] = None,
    batches: Annotated[str | None, typer.Option(metavar="SIZES", help="Use these in place of the optimum.")] = None,
    lots: Lots = None,
    problem: Annotated[
        str | None, typer.Option(metavar="p1|p2|p3|MODULE:NAME", help="Centre on this problem's optimum.")
    ] = None,
    devices: Devices = None,
    fleet: StudiedFleet = None,
    replications: Replications = None,
    loads: Loads = None,
    seed: Seed = 0,
    dispatch: Dispatch = None,
    output: TableFile = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The models against simulation: queue by queue, or with --radius by rank."""
    from tbsmip.studies import validation_study

    check_outputs([source], output, plot)
    with opened(source) as plant, study_runner("Simulating", workers, scheduler, cache, no_cache) as runner:
        study = validation_study(
            plant,
            part=part,
            sizes=parse_numbers("--sizes", sizes),
            radius=radius,
            sample=sample,
            batches=parse_sizes("--batches", batches),
            lots=parse_sizes("--lots", lots),
            devices=devices,
            replications=replications,
            loads=loads,
            seed=seed,
            dispatch=dispatch,
            runner=runner,
            fleet=fleet,
            problem=problem,
        )
    present(study, "simulated", output, plot, as_json)
