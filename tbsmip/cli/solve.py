"""`tbsmip solve`."""

from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.options import AsJson, Devices, Model, PlantSource, Seed, opened, parse_batches, parse_settings
from tbsmip.cli.terminal import NO_ANSWER, print_json, progress_bar, tell
from tbsmip.text import number

if TYPE_CHECKING:
    from tbsmip.solvers.search import Progress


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
    as_json: AsJson = False,
) -> None:
    """Find the best batch sizes, and with p3 the best fleet."""
    import tbsmip

    settings = parse_settings(pairs or []) | ({"preset": preset} if preset else {})
    with opened(source) as plant, progress_bar("Solving") as show:
        result = tbsmip.solve(
            plant,
            problem,
            solver=solver or ("genetic" if preset else None),
            model=model,
            devices=devices,
            common_batch=common_batch,
            top=1 if top is None else top,
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            start=None if start is None else parse_batches(start, "--start"),
            settings=settings,
            callback=lambda progress: show(progress.done, _note(progress)),
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
    tell("warning", result.warnings)
    if not result.feasible:
        tell("no answer", result.reasons)
        raise typer.Exit(NO_ANSWER)


def _note(progress: "Progress") -> str:
    bound = "" if progress.bound is None else f", bound {number(progress.bound, 7)}"
    return f"best {number(progress.objective, 7)}{bound}"
