"""`tbsmip advise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
from tbsmip.cli.shared.progress_bars import advice_progress
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell, tell_again

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice

_PLAN_SUFFIXES = (".xlsx", ".csv", ".json")
_PAGE_SUFFIXES = (".html", ".htm")


def advise(
    source: PlantSource,
    problem: AdviceProblem = None,
    margin: Margin = None,
    time_limit: AdviceTimeLimit = None,
    seed: Seed = 0,
    dispatch: Dispatch = None,
    devices: Devices = None,
    common_batch: CommonBatch = False,
    today: Today = None,
    today_lots: TodayLots = None,
    today_devices: TodayDevices = None,
    workers: Workers = None,
    no_simulation: NoSimulation = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the plan as .xlsx, .csv or .json, or a page as .html."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what to do, and what that saves in simulation."""
    import tbsmip
    from tbsmip.advice.advise import DEFAULT_TIME_LIMIT

    if output is not None:
        _check_output(output, source)
    plant = tbsmip.load(source)  # Any doubts about it are among the advice's warnings.
    with naming_the_file(source), advice_progress() as callback:
        advice = tbsmip.advise(
            plant,
            problem,
            parse_share("--margin", margin),
            DEFAULT_TIME_LIMIT if time_limit is None else time_limit,
            seed,
            devices=devices,
            common_batch=common_batch,
            dispatch=dispatch,
            today=parse_sizes("--today", today),
            today_lots=parse_sizes("--today-lots", today_lots),
            today_devices=today_devices,
            simulate=not no_simulation,
            workers=workers,
            callback=callback,
        )
    if as_json:
        print_json(advice.to_dict())
    else:
        print(advice, flush=True)
    say = tell if as_json else tell_again
    say("warning", advice.warnings)

    if output is not None:
        _save(advice, output, common_batch)
    if not advice.feasible:
        say("no answer", advice.reasons)
        raise typer.Exit(NO_ANSWER)


def _check_output(output: Path, source: str) -> None:
    from tbsmip.files.writing.result_tables import choose_format

    refuse_to_overwrite_plant(output, [source])
    choose_format(output, dict.fromkeys(_PLAN_SUFFIXES + _PAGE_SUFFIXES))


def _save(advice: "Advice", output: Path, common_batch: bool) -> None:
    if output.suffix.lower() in _PAGE_SUFFIXES:
        from tbsmip.report.page.render import write_page

        write_page(advice, output, common_batch)
    elif advice.feasible:
        from tbsmip.report.advised_plan import save_advised_plan

        save_advised_plan(advice, output)
    else:
        tell("note", [f"{output} was not written, as there is no plan"])
        return
    tell("wrote", [output])
