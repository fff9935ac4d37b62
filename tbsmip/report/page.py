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
from tbsmip.plant.choice import Batches
from tbsmip.plant.plant import Plant
from tbsmip.report import exhibits, words
from tbsmip.report.dossier import Dossier, gather
from tbsmip.simulation.progress import Callback
from tbsmip.solvers.result import Result
from tbsmip.studies.answers import solve_settings
from tbsmip.studies.runner import Runner
from tbsmip.text import count, number, percent, printable
from tbsmip.wip.models import ModelChoice


def write_report(
    plant: Plant,
    target: str | os.PathLike[str],
    *,
    today: Batches | None = None,
    today_devices: int | None = None,
    problem: str | None = None,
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
    """Solve the plant, write the page, and return the result that it recommends. With no answer, the page says why.

    `today` are the batch sizes to compare with, on `today_devices` or else the plant's fleet. The default `problem` is
    "p1", or "p3" where no fleet size is known. `time_limit` holds for each solve. `runner` runs the study of fleet
    sizes, and `callback` gets the simulation's progress.
    """
    path = Path(target)
    choose_format(path, dict.fromkeys([".html", ".htm"]))
    problem = problem or ("p3" if devices is None and plant.fleet.devices is None else "p1")
    settings = solve_settings(
        problem, time_limit, devices=devices, model=model, solver=solver, common_batch=common_batch, seed=seed
    )
    dossier = gather(plant, settings, today, today_devices, simulate, runner, callback)
    page = _render(dossier)
    with written_whole(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return dossier.result


def _render(dossier: Dossier) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tbsmip.report", "."),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, percent=percent, counted=count, sentence=words.sentence, plain=_plain)
    environment.filters.update(zip=zip, of=lambda name, holder: getattr(holder, name))
    return environment.get_template("page.html").render(
        vars(dossier),
        dossier=dossier,
        words=words,
        exhibits=exhibits,
        fleet_rows=records(dossier.fleets),
        unit=dossier.plant.time_unit or "time unit",
        version=metadata.version("tbsmip"),
        date=datetime.date.today().isoformat(),
    )


def _shown(value: Any) -> Any:
    """Escaping keeps markup out; this keeps out the characters that would reorder or hide the text around them."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    return f"{value:.4g}" if value < 100 else f"{round(value, 1):,.15g}"
