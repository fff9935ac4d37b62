"""The advice as one self-contained HTML page, which a planner can hand to a manager."""

import datetime
from importlib import metadata
from pathlib import Path

import jinja2
from markupsafe import Markup

from tbsmip.advice.decision import Decision
from tbsmip.advice.wording import other_plans, rows_shown, tables, terms
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.headline import headline
from tbsmip.advice.wording.paragraphs import machines_in_setup, paragraphs
from tbsmip.output import written_whole
from tbsmip.plant.display_units import figure, in_span
from tbsmip.report.page import charts
from tbsmip.report.page.assumptions import assumptions, place_labels
from tbsmip.report.page.escaping import without_control_characters
from tbsmip.report.page.own_figures import plain
from tbsmip.report.page.pallet_places import pallet_places, stations_by_places
from tbsmip.report.page.traffic_maps import tour_map, trip_map
from tbsmip.text import count, number

PAGE_SUFFIXES = (".html", ".htm")

_FILTERS = {
    "counted": count,
    "figure": figure,
    "in_span": in_span,
    "number": number,
    "percent": terms.whole_percent,
    "plain": plain,
}


def write_page(decision: Decision, path: Path, common_batch: bool) -> None:
    """Write the page whole or not at all. `common_batch` says whether all types had to share one batch size."""
    page = _render("page.html", decision, common_batch)
    with written_whole(path) as draft:
        draft.write_text(page, encoding="utf-8")


def advice_sections(decision: Decision) -> Markup:
    """The report's sections alone, for another page that has its style sheet."""
    return Markup(_render("sections.html", decision, common_batch=False))


def _render(template: str, decision: Decision, common_batch: bool) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tbsmip.report.page"),
        autoescape=True,
        finalize=without_control_characters,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(_FILTERS)

    amounts = Amounts(decision)
    best = decision.best
    today = tables.changed_today(decision)
    return environment.get_template(template).render(
        decision=decision,
        plant=decision.plant,
        best=best,
        today=today,
        figures=best.figures if best else None,
        figures_today=today.figures if today else None,
        places=pallet_places(best),
        places_today=pallet_places(today),
        amounts=amounts,
        units=amounts.units,
        fleet_words=FleetWords(decision.plant),
        headline=headline(decision),
        paragraphs=paragraphs(decision),
        assumptions=assumptions(decision, common_batch),
        place_labels=place_labels(decision.plant),
        version=metadata.version("tbsmip"),
        date=datetime.date.today().isoformat(),
        charts=charts,
        machines_in_setup=machines_in_setup,
        other_plans=other_plans,
        rows_shown=rows_shown,
        stations_by_places=stations_by_places,
        tables=tables,
        terms=terms,
        tour_map=tour_map,
        trip_map=trip_map,
    )
