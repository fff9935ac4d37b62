"""The advice as the terminal shows it: the decision first, and then the tables."""

import textwrap

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import rows_shown, tables
from tbsmip.advice.wording.headline import headline
from tbsmip.advice.wording.limit_words import are_worth_telling
from tbsmip.advice.wording.other_plans import option_name, size_note
from tbsmip.advice.wording.paragraphs import Paragraph, paragraphs
from tbsmip.advice.wording.tables import Column
from tbsmip.advice.wording.terms import sentence
from tbsmip.text import printable, table

# The commands' help has the same width.
_WIDTH = 110
_LABEL_WIDTH = 9
# `printable` has removed this character from the text, so it can stand for a space at which no line may end.
_GLUE = "\0"


def advice_text(decision: Decision) -> str:
    name = decision.plant.name or "Plant"
    sections = [_wrapped(f"{name}: {headline(decision)}"), _paragraphs(decision)]
    best = decision.best
    if best:
        sections.append(_sizes(decision, best))
        sections.append(_laid_out(tables.cost_table(decision, best)))
        sections.append(_laid_out(tables.fleet_table(decision, best)))
        sections += [_laid_out(table) for table in tables.stop_tables(best)]
        sections.append(_laid_out(tables.crew_table(decision)))
        sections.append(_limits(decision, best))
    sections.append(_alternatives(decision))
    sections.append(_loads(decision))
    return "\n\n".join(section for section in sections if section)


def _paragraphs(decision: Decision) -> str:
    labelled = paragraphs(decision)
    for warning in decision.warnings:
        labelled.append(Paragraph("Warning", sentence(warning)))
    lines = [_wrapped(text, label.ljust(_LABEL_WIDTH)) for label, text in labelled]
    return "\n".join(lines)


def _wrapped(text: str, label: str = "") -> str:
    """Wrap a paragraph under its label, and keep each figure on one line with its interval."""
    glued = printable(text).replace(" ± ", f"{_GLUE}±{_GLUE}")
    indent = " " * len(label)
    lines = textwrap.fill(glued, _WIDTH, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False)
    return lines.replace(_GLUE, " ")


def _laid_out(columns: list[Column]) -> str:
    if not columns:
        return ""
    rows = zip(*[column.cells for column in columns], strict=True)
    return table([column.heading for column in columns], rows)


def _sizes(decision: Decision, best: Option) -> str:
    type_count = len(decision.plant.parts)
    if not type_count:
        return ""
    today = tables.changed_today(decision)
    parts = rows_shown.parts(best, [today] if today else [])
    text = _laid_out(tables.size_table(decision, best, parts))
    if starts := tables.start_table(decision, parts):
        text += f"\n\n{_laid_out(starts)}"
    if len(parts) < type_count:
        text += f"\nThese are {len(parts)} of {type_count:,} part types; `-o plan.xlsx` writes them all."
    return text


def _limits(decision: Decision, best: Option) -> str:
    if not are_worth_telling(decision, best):
        return ""
    text = _laid_out(tables.limit_table(decision, best, rows_shown.limits(decision, best)))
    if len(best.limits) > rows_shown.MOST_LIMITS:
        text += f"\nThese are {rows_shown.MOST_LIMITS} of {len(best.limits):,} limits; --json lists them all."
    return text


def _alternatives(decision: Decision) -> str:
    if not decision.alternatives:
        return ""
    lines = [_laid_out(tables.alternative_table(decision))]
    for option in decision.alternatives:
        if option.kind in ("few changes", "common") and decision.best:
            lines.append(_wrapped(f"{option_name(option, decision.plant)}: {size_note(decision, option)}."))
    return "\n".join(lines)


def _loads(decision: Decision) -> str:
    columns = tables.load_table(decision)
    text = _laid_out(columns)
    station_count = sum(station.kind == "process" for station in decision.plant.stations)
    if columns and station_count > rows_shown.MOST_STATIONS:
        text += f"\nThese are {rows_shown.MOST_STATIONS} of {station_count:,} stations; `-o page.html` shows them all."
    return text
