"""`tbsmip study solvers`."""

from typing import Annotated, Any

import typer

from tbsmip.cli.options import AsJson, Devices, Model, parse_settings
from tbsmip.cli.running import (
    CacheFolder,
    CommonBatch,
    NoCache,
    Problem,
    Scheduler,
    TimeLimit,
    Workers,
    running,
)
from tbsmip.cli.study.lists import split_words
from tbsmip.cli.study.output import Plot, TableFile, check_outputs, present


def solvers(
    sources: Annotated[list[str], typer.Argument(metavar="PLANT...", help="Plant files, or shipped plants' names.")],
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--solvers", "--solver", metavar="NAMES", help="As in exact,genetic:published,genetic:population=100."
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each solver on each plant.")] = 5,
    problem: Problem = "p1",
    devices: Devices = None,
    model: Model = "classic",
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
    """Compare solvers over plants and seeds: gap, hit rate, time and convergence."""
    from tbsmip.files.load import load
    from tbsmip.studies import solver_study

    check_outputs(sources, output, plot)
    with running("Solvers", workers, scheduler, cache, no_cache) as runner:
        study = solver_study(
            [load(source) for source in sources],
            [_solver_choice(word) for word in split_words(",".join(names))] if names else None,
            seeds,
            problem=problem,
            devices=devices,
            model=model,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "optimum", output, plot, as_json)


def _solver_choice(text: str) -> tuple[str, dict[str, Any]]:
    words = text.split(":")
    return ":".join(word for word in words if "=" not in word), parse_settings([word for word in words if "=" in word])
