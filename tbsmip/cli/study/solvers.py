"""`tbsmip study solvers`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_settings, split_words
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    CommonBatch,
    Devices,
    Dispatch,
    Evaluations,
    Model,
    NoCache,
    Scheduler,
    Workers,
)
from tbsmip.cli.shared.progress_bars import study_runner
from tbsmip.cli.study.named_plants import OwnProblem, Sources, Suite, named_plants
from tbsmip.cli.study.presenting import Plot, TableFile, check_outputs, present

if TYPE_CHECKING:
    from tbsmip.studies.research.solver_runs import SolverChoice

# Two of the heuristics spend their whole budget, and a minute a run would make a suite take hours.
_EVALUATIONS_FOR_A_SUITE = 10_000


def solvers(
    sources: Sources = None,
    suite: Suite = None,
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--solvers",
            "--solver",
            metavar="NAMES",
            help="As in exact,genetic:published,genetic:population=100,module:name.",
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each solver on each plant.")] = 5,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Each run's budget in seconds. The default is 60.")
    ] = None,
    evaluations: Evaluations = None,
    target: Annotated[float, typer.Option(metavar="GAP", help="Time each run until it is this close.")] = 0.001,
    problem: OwnProblem = None,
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
    from tbsmip.studies.research.solver_study import HEURISTICS, solver_study
    from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE

    check_outputs(sources or [], output, plot, latex)
    chosen: list[SolverChoice] | None = None
    if names:
        words = split_words(",".join(names))
        chosen = [_solver_choice(word) for word in words]
    if suite is not None and evaluations is None:
        if time_limit is None:
            evaluations = _EVALUATIONS_FOR_A_SUITE
        elif chosen is None:
            chosen = ["exact", *HEURISTICS]
    with study_runner("Solvers", workers, scheduler, cache, no_cache) as runner:
        study = solver_study(
            named_plants(sources or [], suite),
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


def _solver_choice(text: str) -> "SolverChoice":
    """Split "genetic:published:population=100" into the name "genetic:published" and its settings."""
    words = text.split(":")
    name = ":".join(word for word in words if "=" not in word)
    pairs = [word for word in words if "=" in word]
    return name, parse_settings(pairs)
