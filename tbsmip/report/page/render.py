"""One self-contained HTML page that a planner can hand to a manager."""

import datetime
import os
import string
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from tbsmip.advice import sentences as advice_text
from tbsmip.advice.assessment import ReportData, ReportOptions, collect
from tbsmip.advice.margins import SAFE_GROWTH
from tbsmip.advice.saving import Today
from tbsmip.files.writing.result_tables import choose_format, records
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import ProblemName, default_problem
from tbsmip.network.choice import Batches
from tbsmip.output import written_whole
from tbsmip.plant.display_units import figure, in_span
from tbsmip.plant.plant import Plant
from tbsmip.report.page import charts, first_page
from tbsmip.report.page.assumptions import assumptions, plain
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Runner
from tbsmip.text import count, number, printable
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
    callback: SimulationCallback | None = None,
    dispatch: str | None = None,
    today_lots: Batches | None = None,
) -> Result:
    """Solve the plant, and write the recommendation and its grounds as one page. With no answer, the page says why.

    Args:
        plant: The factory.
        target: The page's path, which ends in .html.
        today: The batch sizes to compare with. The default is each part's own `today`.
        today_devices: Today's number of vehicles. The default is the plant's.
        problem: A problem's name, or an `Objective`. The default is "p1"; or "p3" where no fleet size is known; or
            "fleet" for a plant of flows alone, or one that has no cost for a vehicle either.
        devices: The number of vehicles, where it is not chosen. The default is the plant's.
        model: "classic", "refined", or your own WIP function.
        solver: A solver's name. The default is the best one that applies.
        common_batch: Whether all part types share one batch size.
        time_limit: In seconds, for the recommended plan. Each plan that it is compared with gets 15% of that.
        simulate: Whether to check the plan by simulation.
        seed: Fixes every random choice.
        runner: Runs the studies of fleet sizes and vehicle types. Its callback is told of every run of the report.
        callback: Gets the simulation's progress.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.
        today_lots: The lots to compare with. The default is each part's `today_lot`, its `lot`, or today's batch.

    Returns:
        The result that the page recommends.

    Raises:
        InputError: If an argument is wrong, or the target cannot be written.
    """
    path = Path(target)
    choose_format(path, dict.fromkeys([".html", ".htm"]))
    plant, problem = plant.with_dispatch(dispatch), problem or _usual_problem(plant, devices)
    solving = SolveOptions(problem, solver, model, devices, common_batch, 1, seed, time_limit, dispatch=dispatch)
    now = Today(today, today_lots, today_devices)
    with one_blas_thread():
        data = collect(plant, ReportOptions(solving, now, simulate, runner or Runner(), callback))
    page = _render(data)
    with written_whole(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return data.result


def _usual_problem(plant: Plant, devices: int | None) -> ProblemName:
    if plant.parts and devices is None and plant.fleet.devices is None:
        return "fleet" if plant.costs.device is None else "p3"
    return default_problem(plant, devices)


def _render(data: ReportData) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tbsmip.report.page"),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, figure=figure, counted=count, plain=plain, in_span=in_span)
    environment.filters.update(percent=_whole_percent, sentence=first_page.sentence)
    return environment.get_template("page.html").render(
        vars(data),
        data=data,
        simulation=data.simulation,
        units=data.pricer.units,
        text=first_page,
        advice_text=advice_text,
        charts=charts,
        cost_heading=("Cost, " if data.plant.currency else "") + data.pricer.units.cost_heading,
        safe_growth=SAFE_GROWTH,
        letters=string.ascii_uppercase,
        assumptions=assumptions(data),
        offers=[] if data.vehicle_types is None else records(data.vehicle_types),
        version=metadata.version("tbsmip"),
        date=datetime.date.today().isoformat(),
    )


def _shown(value: Any) -> Any:
    """Escaping keeps markup out; this keeps out the characters that would reorder or hide the text around them."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _whole_percent(share: float | None) -> str:
    """Near 100% a tenth matters."""
    if share is None:
        return "-"
    return f"{share:.1%}" if 0.985 < share < 1.015 else f"{share:.0%}"
