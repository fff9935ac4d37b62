"""`tbsmip study`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from tbsmip.cli.options import AsJson, Devices, Model, PlantSource, Seed, opened, parse_batches, parse_settings
from tbsmip.cli.running import (
    CacheFolder,
    CommonBatch,
    NoCache,
    Problem,
    Scheduler,
    Solver,
    TimeLimit,
    Today,
    Workers,
    check_outputs,
    present,
    running,
)
from tbsmip.errors import InputError, quote

app = typer.Typer(no_args_is_help=True, help="Run a study: many solves or simulations, one table and one plot.")

Table = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .csv, .json or .xlsx.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .pdf, .svg or .png.")]

_LONGEST_RANGE = 100_000


@app.command()
def fleet(
    source: PlantSource,
    devices: Annotated[str | None, typer.Option(metavar="SIZES", help="Fleet sizes, as in 2-8 or 2,4,6.")] = None,
    today: Today = None,
    target_utilization: Annotated[float, typer.Option(metavar="SHARE", help="For the rule of thumb.")] = 0.8,
    problem: Annotated[str, typer.Option(metavar="p1|p2", help="How WIP is priced.")] = "p1",
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
    time_limit: TimeLimit = 60,
    output: Table = None,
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
    with opened(source) as plant, running("Fleet sizes", workers, scheduler, cache, no_cache) as runner:
        study = fleet_study(
            plant,
            _numbers("--devices", devices),
            today=None if today is None else parse_batches(today, "--today"),
            target_utilization=target_utilization,
            problem=problem,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)


@app.command()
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
    output: Table = None,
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
            [_entrant(each) for each in _words(",".join(names))] if names else None,
            seeds,
            problem=problem,
            devices=devices,
            model=model,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "optimum", output, plot, as_json)


@app.command()
def validation(
    source: PlantSource,
    part: Annotated[str | None, typer.Option(metavar="NAME", help="The part type whose batch size varies.")] = None,
    sizes: Annotated[str | None, typer.Option("--sizes", metavar="SIZES", help="Its sizes, as in 1-10.")] = None,
    radius: Annotated[
        int | None, typer.Option(metavar="N", help="Instead, rank all batch vectors within N of the optimum.")
    ] = None,
    sample: Annotated[int | None, typer.Option(metavar="N", help="Rank only N of them, drawn at random.")] = None,
    batches: Annotated[str | None, typer.Option(metavar="SIZES", help="Use these in place of the optimum.")] = None,
    devices: Devices = None,
    replications: Annotated[int | None, typer.Option(metavar="N", help="Replications of each simulation.")] = None,
    loads: Annotated[int | None, typer.Option(metavar="N", help="Loads of all types in one replication.")] = None,
    seed: Seed = 0,
    output: Table = None,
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
    with opened(source) as plant, running("Simulating", workers, scheduler, cache, no_cache) as runner:
        study = validation_study(
            plant,
            part=part,
            sizes=_numbers("--sizes", sizes),
            radius=radius,
            sample=sample,
            batches=None if batches is None else parse_batches(batches),
            devices=devices,
            replications=replications,
            loads=loads,
            seed=seed,
            runner=runner,
        )
    present(study, "simulated", output, plot, as_json)


@app.command()
def sensitivity(
    source: PlantSource,
    factors: Annotated[
        str | None, typer.Option(metavar="NAMES", help="As in demand,speed,handling_time,wip_cost,device_cost.")
    ] = None,
    scales: Annotated[str | None, typer.Option(metavar="NUMBERS", help="Multipliers, as in 0.8,1,1.25.")] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="p1|p2|p3", help="The default is p3 if devices have a cost, else p1.")
    ] = None,
    devices: Devices = None,
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
    time_limit: TimeLimit = 60,
    output: Table = None,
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
    with opened(source) as plant, running("Sensitivity", workers, scheduler, cache, no_cache) as runner:
        study = sensitivity_study(
            plant,
            None if factors is None else _words(factors),
            _numbers("--scales", scales),
            problem=problem,
            devices=devices,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)


@app.command()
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
    output: Table = None,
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
    with opened(source) as plant, running("Containers", workers, scheduler, cache, no_cache) as runner:
        study = container_study(
            plant,
            _numbers("--capacities", capacities),
            problem=problem,
            devices=devices,
            model=model,
            solver=solver,
            time_limit=time_limit,
            runner=runner,
        )
    present(study, "cost", output, plot, as_json)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _entrant(text: str) -> tuple[str, dict[str, Any]]:
    words = text.split(":")
    return ":".join(word for word in words if "=" not in word), parse_settings([word for word in words if "=" in word])


def _numbers(flag: str, text: str | None) -> list[Any] | None:
    if text is None:
        return None
    found: list[float] = []
    for word in _words(text):
        span = re.fullmatch(r"(\d{1,9})(?:-|\.\.|:)(\d{1,9})", word)
        try:
            whole = range(int(span[1]), int(span[2]) + 1) if span else range(0)
            found += whole if 0 < len(whole) <= _LONGEST_RANGE else [int(word) if word.isdigit() else float(word)]
        except ValueError:
            raise InputError(f"{flag}: found {quote(word)}; give numbers or rising ranges, as in 2,4,6-8") from None
    return found
