"""`tbsmip solve`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from tbsmip.cli.options import AsJson, Devices, Model, PlantSource, Seed, opened, parse_batches, parse_settings
from tbsmip.cli.simulate import Dispatch, Loads, Precision, Replications, simulation_progress
from tbsmip.cli.terminal import NO_ANSWER, print_json, progress_bar, tell
from tbsmip.errors import InputError
from tbsmip.text import number

if TYPE_CHECKING:
    from tbsmip.solvers.search import Progress

_VERIFIED_BY_DEFAULT = 5


def solve(
    source: PlantSource,
    problem: Annotated[
        str, typer.Option(metavar="p1|p2|p3", help="p1: least WIP. p2: two WIP rates. p3: choose the fleet too.")
    ] = "p1",
    solver: Annotated[
        str | None, typer.Option(metavar="exact|enumeration|genetic|mip", help="The default is the best that applies.")
    ] = None,
    model: Model = "classic",
    devices: Devices = None,
    common_batch: Annotated[bool, typer.Option("--common-batch", help="One size for all part types.")] = False,
    top: Annotated[int | None, typer.Option(metavar="N", help="List the N best answers.")] = None,
    seed: Seed = 0,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Stop after S seconds.")] = None,
    gap: Annotated[float, typer.Option(metavar="G", help="The relative gap that counts as optimal.")] = 1e-6,
    start: Annotated[str | None, typer.Option(metavar="SIZES", help="Batch sizes to start from.")] = None,
    preset: Annotated[str | None, typer.Option(metavar="tuned|published", help="The genetic solver's preset.")] = None,
    pairs: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A solver setting.")] = None,
    verify: Annotated[bool, typer.Option("--verify", help="Simulate the --top answers (5), and compare them.")] = False,
    dispatch: Dispatch = "fcfs",
    replications: Replications = None,
    loads: Loads = None,
    precision: Precision = None,
    as_json: AsJson = False,
) -> None:
    """Find the best batch sizes, and with p3 the best fleet."""
    import tbsmip

    settings = parse_settings(pairs or []) | ({"preset": preset} if preset else {})
    run: dict[str, Any] = {"dispatch": dispatch, "replications": replications, "loads": loads, "precision": precision}
    _check_simulation_flags(verify, run)
    if top is None:
        top = _VERIFIED_BY_DEFAULT if verify else 1
    with opened(source) as plant, progress_bar("Solving") as show:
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
            start=None if start is None else parse_batches(start, "--start"),
            settings=settings,
            callback=lambda progress: show(progress.done, _note(progress)),
        )
    if not as_json:
        print(result, flush=True)
    tell("warning", result.warnings)
    verification = None
    try:
        if verify and result.feasible:
            with simulation_progress("Verifying") as callback:
                verification = tbsmip.verify(plant, result, top=top, seed=seed, callback=callback, **run)
    finally:  # Ctrl-C in the simulation must not lose the solver's answer.
        if as_json:
            print_json(result.to_dict() | ({"verification": verification and verification.to_dict()} if verify else {}))
    if verification and not as_json:
        print(f"\n{verification}")
    if not result.feasible:
        tell("no answer", result.reasons)
        raise typer.Exit(NO_ANSWER)


def _check_simulation_flags(verify: bool, run: dict[str, Any]) -> None:
    """Refuse a bad one before the solver has spent its time."""
    if verify:
        from tbsmip.simulation.verify import check_options

        check_options(**run)
    elif given := [name for name, value in run.items() if value not in (None, "fcfs")]:
        raise InputError(f"--{given[0]}: it sets up the simulation; add --verify, or leave it out")


def _note(progress: "Progress") -> str:
    bound = "" if progress.bound is None else f", bound {number(progress.bound, 7)}"
    return f"best {number(progress.objective, 7)}{bound}"
