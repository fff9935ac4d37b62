"""`write_report`: one self-contained HTML page that a planner can hand to a manager."""

import datetime
import os
import string
from importlib import metadata
from pathlib import Path

import jinja2
from markupsafe import Markup

from tbsmip.advice import sentences
from tbsmip.advice.assessment import Assessment, AssessmentOptions, assess, usual_problem
from tbsmip.advice.margins import SAFE_GROWTH
from tbsmip.files.writing.result_tables import choose_format, records
from tbsmip.formulations.objective import Objective
from tbsmip.network.choice import Batches
from tbsmip.network.today import Today
from tbsmip.output import written_whole
from tbsmip.plant.display_units import figure, in_span
from tbsmip.plant.plant import Plant
from tbsmip.report.page import charts, first_page, phrases, rows_shown
from tbsmip.report.page.assumptions import assumptions
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.runner import Runner
from tbsmip.text import count, number, printable
from tbsmip.wip.models import ModelChoice

_FILTERS = {
    "counted": count,
    "figure": figure,
    "in_span": in_span,
    "number": number,
    "percent": phrases.whole_percent,
    "plain": phrases.plain,
    "sentence": phrases.sentence,
}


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
    choose_format(path, {".html": None, ".htm": None})
    plant = plant.with_dispatch(dispatch)
    solving = SolveOptions(
        problem=problem or usual_problem(plant, devices),
        solver=solver,
        model=model,
        devices=devices,
        common_batch=common_batch,
        seed=seed,
        time_limit=time_limit,
        dispatch=dispatch,
    )
    present = Today(today, today_lots, today_devices)
    options = AssessmentOptions(solving, present, simulate, runner or Runner(), callback)

    assessment = assess(plant, options)
    page = _render(assessment)
    with written_whole(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return assessment.result


def _render(assessment: Assessment) -> str:
    """Fill in the templates. They see each field of the assessment by its name, and the modules that word and draw."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tbsmip.report.page"),
        autoescape=True,
        finalize=_without_control_characters,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(_FILTERS)

    units = assessment.pricer.units
    cost_heading = units.cost_heading
    if assessment.plant.currency:
        cost_heading = f"Cost, {cost_heading}"
    offers = [] if assessment.vehicle_types is None else records(assessment.vehicle_types)
    return environment.get_template("page.html").render(
        vars(assessment),
        assessment=assessment,
        simulation=assessment.simulation,
        rule=assessment.pricer.network.sole_fleet.rule,
        units=units,
        cost_heading=cost_heading,
        offers=offers,
        assumptions=assumptions(assessment),
        safe_growth=SAFE_GROWTH,
        letters=string.ascii_uppercase,
        version=metadata.version("tbsmip"),
        date=datetime.date.today().isoformat(),
        charts=charts,
        first_page=first_page,
        phrases=phrases,
        rows_shown=rows_shown,
        sentences=sentences,
    )


def _without_control_characters(value: object) -> object:
    """Escaping keeps markup out of the page. This keeps out the characters that would reorder or hide its text."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value)
    return value
