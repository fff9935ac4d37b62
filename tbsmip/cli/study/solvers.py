"""`tbsmip study solvers`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tbsmip.cli.notes import load_plant
from tbsmip.cli.options import AsJson, Devices, Dispatch, Evaluations, Model, parse_settings
from tbsmip.cli.running import CacheFolder, CommonBatch, NoCache, Scheduler, Workers, running
from tbsmip.cli.study.lists import split_words
from tbsmip.cli.study.output import Plot, TableFile, check_outputs, present
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.instances.library import Instance
    from tbsmip.plant.plant import Plant

# Two of the heuristics spend their whole budget, and a minute a run would make a suite take hours.
_EVALUATIONS_FOR_A_SUITE = 10_000


def solvers(
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[PLANT]...", help="Plant files, or names of plants or instances.")
    ] = None,
    suite: Annotated[
        str | None, typer.Option(metavar="NAME", help="Suites of the library, as in small or jobshops,warehouses.")
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--solvers", "--solver", metavar="NAMES", help="As in exact,genetic:published,genetic:population=100."
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each solver on each plant.")] = 5,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Each run's budget in seconds. The default is 60.")
    ] = None,
    evaluations: Evaluations = None,
    target: Annotated[float, typer.Option(metavar="GAP", help="Time each run until it is this close.")] = 0.001,
    problem: Annotated[
        str | None, typer.Option(metavar="p1|p2|p3|fleet", help="The default is an instance's own, else that of solve.")
    ] = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    model: Model = "classic",
    common_batch: CommonBatch = False,
    output: TableFile = None,
    plot: Plot = None,
    latex: Annotated[Path | None, typer.Option(metavar="FILE", help="Write LaTeX tables to this .tex file.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Compare solvers under equal budgets: gaps, hit rates, time to a target, profiles and a paired test.

    A suite gets 10,000 evaluations a run unless a budget is given.
    """
    from tbsmip.studies.answers import SECONDS_A_SOLVE
    from tbsmip.studies.comparison import HEURISTICS, solver_study

    check_outputs(sources or [], output, plot, latex)
    chosen: list[Any] | None = [_solver_choice(word) for word in split_words(",".join(names))] if names else None
    if suite is not None and evaluations is None:
        if time_limit is None:
            evaluations = _EVALUATIONS_FOR_A_SUITE
        elif chosen is None:
            chosen = ["exact", *HEURISTICS]
    with running("Solvers", workers, scheduler, cache, no_cache) as runner:
        study = solver_study(
            _plants(sources or [], suite),
            chosen,
            seeds,
            problem=problem,
            devices=devices,
            dispatch=dispatch,
            model=model,
            common_batch=common_batch,
            time_limit=SECONDS_A_SOLVE if time_limit is None else time_limit,
            evaluations=evaluations,
            target=target,
            runner=runner,
        )
    present(study, "optimum", output, plot, as_json, latex)


def _plants(sources: list[str], suites: str | None) -> list["Plant | Instance"]:
    from tbsmip.files.load import library_instance
    from tbsmip.instances.library import SUITES, suite

    from_suites = {instance.name: instance for name in split_words(suites or "") for instance in suite(name)}
    if not sources and not from_suites:
        raise InputError(f"no plant is given; name some, or pass --suite with one of {', '.join(SUITES)}")
    return [*(library_instance(source) or load_plant(source) for source in sources), *from_suites.values()]


def _solver_choice(text: str) -> tuple[str, dict[str, Any]]:
    words = text.split(":")
    return ":".join(word for word in words if "=" not in word), parse_settings([word for word in words if "=" in word])
