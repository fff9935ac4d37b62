"""`tbsmip solve`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tbsmip.cli.running import CommonBatch, refuse_the_plant
from tbsmip.cli.shared_options import (
    AsJson,
    Devices,
    Dispatch,
    Evaluations,
    Model,
    PlantSource,
    Seed,
    opened,
    parse_settings,
    parse_sizes,
)
from tbsmip.cli.simulate import Loads, Precision, Replications, simulation_progress
from tbsmip.cli.terminal import NO_ANSWER, print_json, progress_bar, tell, tell_again
from tbsmip.errors import InputError
from tbsmip.text import number

if TYPE_CHECKING:
    from tbsmip.plant.plant import Plant
    from tbsmip.solvers.result import Result
    from tbsmip.solvers.search import Progress

_VERIFIED_BY_DEFAULT = 5


def solve(
    source: PlantSource,
    problem: Annotated[
        str | None,
        typer.Option(
            metavar="p1|p2|p3|fleet",
            help="p1: least WIP. p2: two WIP rates. p3: choose the fleet too. fleet: the fewest vehicles.  "
            "[default: p1, or fleet for flows alone]",
        ),
    ] = None,
    solver: Annotated[
        str | None, typer.Option(metavar="exact|enumeration|genetic|mip", help="The default is the best that applies.")
    ] = None,
    model: Model = "classic",
    devices: Devices = None,
    dispatch: Dispatch = None,
    common_batch: CommonBatch = False,
    top: Annotated[int | None, typer.Option(metavar="N", help="List the N best answers.")] = None,
    seed: Seed = 0,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Stop after S seconds.")] = None,
    evaluations: Evaluations = None,
    gap: Annotated[float, typer.Option(metavar="G", help="The relative gap that counts as optimal.")] = 1e-6,
    start: Annotated[str | None, typer.Option(metavar="SIZES", help="Batch sizes to start from.")] = None,
    preset: Annotated[str | None, typer.Option(metavar="tuned|published", help="The genetic solver's preset.")] = None,
    pairs: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A solver setting.")] = None,
    verify: Annotated[bool, typer.Option("--verify", help="Simulate the --top answers (5), and compare them.")] = False,
    replications: Replications = None,
    loads: Loads = None,
    precision: Precision = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the plan as .xlsx, .csv or .json.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the best batches and lots, and with p3 or fleet the best fleet."""
    import tbsmip

    settings = parse_settings(pairs or []) | ({"preset": preset} if preset else {})
    run: dict[str, Any] = {"replications": replications, "loads": loads, "precision": precision}
    _check_simulation_flags(verify, run)
    if output is not None:
        _check_output(output, source)
    if top is None:
        top = _VERIFIED_BY_DEFAULT if verify else 1
    with opened(source, problem) as plant, progress_bar("Solving") as show:
        plant = plant.with_dispatch(dispatch)
        result = tbsmip.solve(
            plant,
            problem,
            solver=solver or ("genetic" if preset else None),
            model=model,
            devices=devices,
            common_batch=common_batch,
            top=top,
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            start=parse_sizes(start, "--start"),
            settings=settings,
            callback=lambda progress: show(progress.done, _note(progress)),
            evaluations=evaluations,
        )
    result = _with_second_opinion(plant, result)
    if not as_json:
        print(result, flush=True)
        _advise(plant, result, model, seed)
    tell("warning", result.warnings)
    verification = None
    try:
        if output is not None:
            _save(plant, result, output)
        if verify and result.feasible:
            with simulation_progress("Verifying") as callback:
                verification = tbsmip.verify(plant, result, top=top, seed=seed, callback=callback, **run)
    finally:  # Ctrl-C in the simulation must not lose the solver's answer.
        if as_json:
            print_json(result.to_dict() | ({"verification": verification and verification.to_dict()} if verify else {}))
    if verification and not as_json:
        print(f"\n{verification}")
    if not result.feasible:
        (tell if as_json else tell_again)("no answer", result.reasons)
        raise typer.Exit(NO_ANSWER)


def _check_simulation_flags(verify: bool, run: dict[str, Any]) -> None:
    """Refuse a bad one before the solver has spent its time."""
    if verify:
        from tbsmip.verification.verify import check_options

        check_options(dispatch=None, **run)
    elif given := [name for name, value in run.items() if value is not None]:
        raise InputError(f"--{given[0]}: it sets up the simulation; add --verify, or leave it out")


def _check_output(output: Path, source: str) -> None:
    from tbsmip.files.writing.plan_file import check_plan_target

    refuse_the_plant(output, [source])
    check_plan_target(output)


def _with_second_opinion(plant: "Plant", result: "Result") -> "Result":
    from tbsmip.evaluation.evaluate import with_second_opinion

    if result.evaluation is None or result.stopped == "interrupted":
        return result
    return dataclasses.replace(result, evaluation=with_second_opinion(plant, result.evaluation))


def _advise(plant: "Plant", result: "Result", model: str, seed: int) -> None:
    import numpy as np

    from tbsmip.advice.brief import brief
    from tbsmip.advice.pricing import Pricer
    from tbsmip.advice.recommendation import recommend
    from tbsmip.advice.saving import Today
    from tbsmip.advice.sentences import on_unknown_today
    from tbsmip.solvers.blas import one_blas_thread

    if result.plan is None or result.stated_objective is None or result.stopped == "interrupted":
        return
    with one_blas_thread():
        advice = recommend(Pricer(plant, result.stated_objective, model), result.plan, Today(), result.common_batch)
        print(f"\n{brief(advice, np.random.default_rng(seed))}", flush=True)
    tell("note", filter(None, [on_unknown_today(advice)]))


def _save(plant: "Plant", result: "Result", output: Path) -> None:
    from tbsmip.files.writing.plan_file import save_plan

    if result.evaluation is None:
        tell("note", [f"{output} was not written, as there is no plan"])
        return
    keys = ("plant", "problem", "model", "status", "dispatch", "devices", "objective", "utilization", "pickup_wait")
    summary = {key: getattr(result, key) for key in keys} | {"wip": result.wip.total}
    save_plan(plant, result.evaluation, summary | {"time_unit": plant.time_unit, "currency": plant.currency}, output)
    tell("wrote", [str(output)])


def _note(progress: "Progress") -> str:
    bound = "" if progress.bound is None else f", bound {number(progress.bound, 7)}"
    return f"best {number(progress.objective, 7)}{bound}"
