"""One self-contained HTML page that a planner can hand to a manager."""

import datetime
import os
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from tbsmip.files.output import written_whole
from tbsmip.files.results import choose_format, records
from tbsmip.formulations.objective import Objective
from tbsmip.plant.choice import Batches
from tbsmip.plant.plant import Plant
from tbsmip.report import charts, text
from tbsmip.report.data import ReportData, ReportOptions, collect
from tbsmip.simulation.progress import Callback
from tbsmip.solvers.options import SolveOptions
from tbsmip.solvers.result import Result
from tbsmip.studies.runner import Runner
from tbsmip.text import count, number, percent, printable
from tbsmip.wip.models import ModelChoice


def write_report(
    plant: Plant,
    target: str | os.PathLike[str],
    *,
    today: Batches | None = None,
    today_devices: int | None = None,
    problem: str | Objective | None = None,
    devices: int | None = None,
    model: ModelChoice = "classic",
    solver: str | None = None,
    common_batch: bool = False,
    time_limit: float | None = 10.0,
    simulate: bool = True,
    seed: int = 0,
    runner: Runner | None = None,
    callback: Callback | None = None,
) -> Result:
    """Solve the plant, and write the recommendation and its grounds as one page. With no answer, the page says why.

    Args:
        plant: The factory.
        target: The page's path, which ends in .html.
        today: The batch sizes to compare with.
        today_devices: Today's number of vehicles. The default is the plant's.
        problem: A problem's name, or an `Objective`. The default is "p1", or "p3" where no fleet size is known.
        devices: The number of vehicles, where it is not chosen. The default is the plant's.
        model: "classic", "refined", or your own WIP function.
        solver: A solver's name. The default is the best one that applies.
        common_batch: Whether all part types share one batch size.
        time_limit: In seconds, for each solve.
        simulate: Whether to check the plan by simulation.
        seed: Fixes every random choice.
        runner: Runs the study of fleet sizes.
        callback: Gets the simulation's progress.

    Returns:
        The result that the page recommends.

    Raises:
        InputError: If an argument is wrong, or the target cannot be written.
    """
    path = Path(target)
    choose_format(path, dict.fromkeys([".html", ".htm"]))
    if problem is None:
        problem = "p3" if devices is None and plant.fleet.devices is None else "p1"
    solving = SolveOptions(problem, solver, model, devices, common_batch, seed=seed, time_limit=time_limit)
    data = collect(plant, ReportOptions(solving, today, today_devices, simulate, runner, callback))
    page = _render(data)
    with written_whole(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return data.result


def _render(data: ReportData) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tbsmip.report", "."),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, percent=percent, counted=count, sentence=text.sentence, plain=_plain)
    environment.filters.update(zip=zip, of=lambda name, holder: getattr(holder, name))
    return environment.get_template("page.html").render(
        vars(data),
        data=data,
        text=text,
        charts=charts,
        fleet_rows=records(data.fleets),
        unit=data.plant.time_unit or "time unit",
        version=metadata.version("tbsmip"),
        date=datetime.date.today().isoformat(),
    )


def _shown(value: Any) -> Any:
    """Escaping keeps markup out; this keeps out the characters that would reorder or hide the text around them."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    return f"{value:.4g}" if value < 100 else f"{round(value, 1):,.15g}"
