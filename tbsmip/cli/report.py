"""`tbsmip report`."""

from pathlib import Path
from typing import Annotated

import typer

from tbsmip.cli.shared.flag_values import parse_sizes
from tbsmip.cli.shared.flags import (
    AsJson,
    CacheFolder,
    CommonBatch,
    Devices,
    Dispatch,
    Model,
    NoCache,
    PlantSource,
    Scheduler,
    Seed,
    Solver,
    Today,
    TodayLots,
    Workers,
)
from tbsmip.cli.shared.plant_source import opened, refuse_to_overwrite_plant
from tbsmip.cli.shared.progress_bars import announce_compiling, study_runner
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell
from tbsmip.text import printable


def report(
    source: PlantSource,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page.")] = Path("report.html"),
    today: Today = None,
    today_lots: TodayLots = None,
    today_devices: Annotated[
        int | None,
        typer.Option("--today-devices", "--today-vehicles", metavar="N", help="Today's fleet, if not the file's."),
    ] = None,
    problem: Annotated[
        str | None,
        typer.Option(metavar="p1|p2|p3|fleet", help="As in solve. The default keeps the fleet if the plant has one."),
    ] = None,
    devices: Devices = None,
    dispatch: Dispatch = None,
    model: Model = "classic",
    solver: Solver = None,
    common_batch: CommonBatch = False,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Stop the search for the plan after S seconds.")] = 10,
    no_simulation: Annotated[bool, typer.Option("--no-simulation", help="Leave out the check by simulation.")] = False,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cache: CacheFolder = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Write the recommendation and its grounds as one HTML page."""
    import tbsmip

    refuse_to_overwrite_plant(output, [source])
    with opened(source, problem) as plant, study_runner("Report", workers, scheduler, cache, no_cache) as runner:
        result = tbsmip.write_report(
            plant,
            output,
            today=parse_sizes("--today", today),
            today_lots=parse_sizes("--today-lots", today_lots),
            dispatch=dispatch,
            today_devices=today_devices,
            problem=problem,
            devices=devices,
            model=model,
            solver=solver,
            common_batch=common_batch,
            time_limit=time_limit,
            simulate=not no_simulation,
            seed=seed,
            runner=runner,
            callback=announce_compiling,
        )
    if as_json:
        print_json(result.to_dict() | {"report": str(output)})
    else:
        print(f"Wrote {printable(str(output))}")
    tell("warning", result.warnings)
    if not result.feasible:
        tell("no answer", result.reasons)
        raise typer.Exit(NO_ANSWER)
