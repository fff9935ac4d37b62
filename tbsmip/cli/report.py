"""`tbsmip report`."""

from pathlib import Path
from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_share, parse_sizes
from tbsmip.cli.shared.flags import (
    AdviceProblem,
    AdviceTimeLimit,
    AsJson,
    CommonBatch,
    Devices,
    Dispatch,
    Margin,
    NoSimulation,
    PlantSource,
    Seed,
    Today,
    TodayDevices,
    TodayLots,
    Workers,
)
from tbsmip.cli.shared.plant_source import naming_the_file, refuse_to_overwrite_plant
from tbsmip.cli.shared.progress_bars import announce_compiling, progress_bar
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell
from tbsmip.text import printable


def report(
    source: PlantSource,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page.")] = Path("report.html"),
    today: Today = None,
    today_lots: TodayLots = None,
    today_devices: TodayDevices = None,
    problem: AdviceProblem = None,
    margin: Margin = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    model: Annotated[
        str, typer.Option(metavar="classic|refined", help="The model of the solve in --json.")
    ] = "classic",
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="The solver of the solve in --json.")] = None,
    common_batch: CommonBatch = False,
    time_limit: AdviceTimeLimit = None,
    no_simulation: NoSimulation = False,
    seed: Seed = 0,
    workers: Workers = None,
    # A report runs no study, so these three have no effect. Scripts that pass them must keep working.
    scheduler: Annotated[str | None, typer.Option(hidden=True)] = None,
    cache: Annotated[Path | None, typer.Option(hidden=True)] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", hidden=True)] = False,
    as_json: AsJson = False,
) -> None:
    """Write the advice and its grounds as one HTML page."""
    import tbsmip
    from tbsmip.studies.running.runner import Runner

    refuse_to_overwrite_plant(output, [source])
    plant = tbsmip.load(source)  # Any doubts about it are among the advice's warnings.
    with naming_the_file(source), progress_bar("Report") as show:
        result = tbsmip.write_report(
            plant,
            output,
            today=parse_sizes("--today", today),
            today_lots=parse_sizes("--today-lots", today_lots),
            dispatch=dispatch,
            today_devices=today_devices,
            problem=problem,
            margin=parse_share("--margin", margin),
            devices=devices,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit="default" if time_limit is None else time_limit,
            simulate=not no_simulation,
            seed=seed,
            runner=Runner(workers, callback=lambda done, total: show(done / total, "")),
            callback=announce_compiling,
        )
    if as_json:
        print_json(result.to_dict() | {"report": str(output)})
    else:
        print(f"Wrote {printable(str(output))}")
    advice = result.advice
    tell("warning", advice.warnings)
    if not advice.feasible:
        tell("no answer", advice.reasons)
        raise typer.Exit(NO_ANSWER)
