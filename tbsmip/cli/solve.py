"""`tbsmip solve`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from tbsmip.cli.shared.flag_values import parse_settings, parse_sizes
from tbsmip.cli.shared.flags import (
    AsJson,
    CommonBatch,
    Devices,
    Dispatch,
    Evaluations,
    Loads,
    Model,
    PlantSource,
    Precision,
    Replications,
    Seed,
)
from tbsmip.cli.shared.plant_source import opened, refuse_to_overwrite_plant
from tbsmip.cli.shared.progress_bars import progress_bar, simulation_progress
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell, tell_again
from tbsmip.errors import InputError
from tbsmip.text import number

if TYPE_CHECKING:
    from tbsmip.files.writing.plan_file import Row
    from tbsmip.formulations.problem import Problem
    from tbsmip.network.choice import Devices as DeviceChoice
    from tbsmip.plant.plant import Plant
    from tbsmip.solvers.result import Result
    from tbsmip.solvers.search import Progress
    from tbsmip.verification.verdict import Verification

# Each answer that is verified costs a simulation. The help of --verify states this number.
_VERIFIED_BY_DEFAULT = 5
# Enough to see the best cost and the bound meet at the default gap.
_PROGRESS_DIGITS = 7
_POINTER_TO_ADVISE = "This is a model's answer. `tbsmip advise` gives a plan and a saving that hold in simulation."


class _SimulationFlags(TypedDict):
    """The flags that have a meaning only with --verify."""

    replications: int | None
    loads: int | None
    precision: float | None


def solve(
    source: PlantSource,
    problem: Annotated[
        str | None,
        typer.Option(
            metavar="p1|p2|p3|fleet|MODULE:NAME",
            help="p1: least WIP. p2: two WIP rates. p3: choose the fleet too. fleet: the fewest vehicles.  "
            "[default: p1, or fleet for flows alone]",
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="exact|enumeration|genetic|mip|MODULE:NAME", help="The default is the best that applies."),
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
    verify: Annotated[bool, typer.Option("--verify", help="Simulate the --top answers (5) and today's plan.")] = False,
    replications: Replications = None,
    loads: Loads = None,
    precision: Precision = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the plan as .xlsx, .csv or .json.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a model's best batches and lots, and with p3 or fleet its best fleet."""
    import tbsmip
    from tbsmip.studies.running.own_errors import naming_own_errors

    settings = parse_settings(pairs or [])
    if preset:
        settings["preset"] = preset
        solver = solver or "genetic"
    simulation_flags = _SimulationFlags(replications=replications, loads=loads, precision=precision)
    _check_simulation_flags(verify, simulation_flags)
    if output is not None:
        _check_output(output, source)
    if top is None:
        top = _VERIFIED_BY_DEFAULT if verify else 1

    with opened(source, problem) as plant, progress_bar("Solving") as show, naming_own_errors():
        plant = plant.with_dispatch(dispatch)
        result = tbsmip.solve(
            plant,
            problem,
            solver=solver or None,
            model=model,
            devices=devices,
            common_batch=common_batch,
            top=top,
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            start=parse_sizes("--start", start),
            settings=settings,
            callback=lambda progress: show(progress.done, _progress_note(progress)),
            evaluations=evaluations,
            explain_limits=True,
        )
    result = _with_refined_wip(plant, result)
    if not as_json:
        print(result, flush=True)
    tell("warning", result.warnings)

    verification = None
    try:
        if output is not None:
            _save(plant, result, output)
        if verify and result.feasible:
            with simulation_progress("Verifying") as callback, naming_own_errors():
                own = _own_problem(plant, problem, model, devices, common_batch)
                verification = tbsmip.verify(
                    plant, result, problem=own, top=top, seed=seed, callback=callback, **simulation_flags
                )
    finally:  # Ctrl-C in the simulation must not lose the solver's answer.
        if as_json:
            _print_as_json(result, verify, verification)
    if verification and as_json:
        tell("warning", verification.warnings)
    elif verification:
        print(f"\n{verification}")
    if not result.feasible:
        if as_json:
            tell("no answer", result.reasons)
        else:
            tell_again("no answer", result.reasons)
        raise typer.Exit(NO_ANSWER)
    if not as_json and result.stated_objective:  # `advise` takes no cost that is a user's own code.
        print(f"\n{_POINTER_TO_ADVISE}")


def _check_simulation_flags(verify: bool, flags: _SimulationFlags) -> None:
    """Refuse a bad one before the solver has spent its time."""
    if verify:
        from tbsmip.verification.verify import check_options

        check_options(dispatch=None, **flags)
        return
    for name, value in flags.items():
        if value is not None:
            raise InputError(f"--{name}: it sets up the simulation; add --verify, or leave it out")


def _own_problem(
    plant: "Plant", problem: str | None, model: str, devices: "DeviceChoice | None", common_batch: bool
) -> "Problem | None":
    """The problem that was solved, if it is a user's own. The result holds the cost of any other as data."""
    from tbsmip.formulations.linear_problems import is_stated
    from tbsmip.formulations.own_code import names_own_code
    from tbsmip.formulations.problem import Problem
    from tbsmip.solvers.solve_options import SolveOptions

    if not names_own_code(problem):
        return None
    built = SolveOptions(problem, model=model, devices=devices, common_batch=common_batch).formulation(plant)
    return built if isinstance(built, Problem) and not is_stated(built) else None


def _print_as_json(result: "Result", verify: bool, verification: "Verification | None") -> None:
    """With --verify the key "verification" is always there, and is null if no simulation was finished."""
    data = result.to_dict()
    if verify:
        data["verification"] = verification.to_dict() if verification else None
    print_json(data)


def _check_output(output: Path, source: str) -> None:
    from tbsmip.files.writing.plan_file import check_plan_target

    refuse_to_overwrite_plant(output, [source])
    check_plan_target(output)


def _with_refined_wip(plant: "Plant", result: "Result") -> "Result":
    """Add the refined model's WIP to a solver's answer, where the classic WIP is far from it."""
    from tbsmip.evaluation.evaluate import with_second_opinion

    if result.evaluation is None or result.stopped == "interrupted":
        return result
    evaluation = with_second_opinion(plant, result.evaluation)
    return dataclasses.replace(result, evaluation=evaluation)


def _save(plant: "Plant", result: "Result", output: Path) -> None:
    from tbsmip.files.writing.plan_file import save_plan

    if result.evaluation is None:
        tell("note", [f"{output} was not written, as there is no plan"])
        return
    summary = {
        "plant": result.plant,
        "problem": result.problem,
        "model": result.model,
        "status": result.status,
        "dispatch": result.dispatch,
        "devices": result.devices,
        "objective": result.objective,
        "utilization": result.utilization,
        "pickup_wait": result.pickup_wait,
        "wip": result.wip.total,
        "time_unit": plant.time_unit,
        "currency": plant.currency,
    }
    save_plan(plant, result.evaluation, summary, output, {"binding": _binding_rows(result)})
    tell("wrote", [output])


def _binding_rows(result: "Result") -> list["Row"]:
    """A row for each raised limit. Those that are raised together have the same `option`, and share its saving."""
    rows: list[Row] = []
    for option, relaxation in enumerate(result.binding, start=1):
        for raised in relaxation.limits:
            row: Row = {"option": option, "key": raised.key, "owner": raised.owner, "name": raised.name}
            row.update(limit=raised.limit, raised_to=raised.raised_to)
            row.update(saving=relaxation.saving, proven=relaxation.proven)
            rows.append(row)
    return rows


def _progress_note(progress: "Progress") -> str:
    note = f"best {number(progress.objective, _PROGRESS_DIGITS)}"
    if progress.bound is not None:
        note += f", bound {number(progress.bound, _PROGRESS_DIGITS)}"
    return note
