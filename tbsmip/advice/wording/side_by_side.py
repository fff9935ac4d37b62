"""The main figures of several pieces of advice, in columns that can be compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import terms
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.headline import headline
from tbsmip.advice.wording.limit_words import on_broken_limits

# A column's cells, by the labels of their rows.
Cells: TypeAlias = dict[str, str]

_DECISION = "Decision"


class Case(NamedTuple):
    """A decision, if there is one yet, and whether its only choice was to keep a plan that was advised before."""

    decision: Decision | None
    keeps_plan: bool = False


@dataclass(frozen=True)
class SideBySide:
    """A table with a column for each decision.

    Attributes:
        labels: Those of the rows.
        today: Today's plan under the first decision. It is empty if that plan is not known.
        advised: Each decision's advised plan. A column is empty where there is no decision yet.
    """

    labels: list[str]
    today: Cells
    advised: list[Cells]


def side_by_side(cases: Sequence[Case], parts: Sequence[int] = (), stations: Sequence[int] = ()) -> SideBySide:
    """Compare some cases of one plant. The `parts` and `stations` of these indices get rows of their own."""
    advised = [_column(case, parts, stations) for case in cases]
    first = cases[0].decision
    today = {}
    if first and first.today:
        today = _cells(first, first.today) | _detail_cells(first, first.today, parts, stations)

    # The fullest column gives the order of the rows.
    columns = sorted([*advised, today], key=len, reverse=True)
    labels = dict.fromkeys(label for column in columns for label in column)
    long_words_last = sorted(labels, key=lambda label: label == _DECISION)
    return SideBySide(long_words_last, today, advised)


def verdict_on_kept_plan(decision: Decision) -> str:
    """Whether a plan that was the only choice does the job, or else which limit it breaks."""
    nearest = decision.nearest
    if decision.best:
        return "The advised plan keeps all limits." if decision.best.limits else "The advised plan keeps up."
    if nearest and nearest.broken_limits:
        return f"The advised plan {on_broken_limits(nearest, Amounts(decision).units)}."
    return "The advised plan does not cope."


def _column(case: Case, parts: Sequence[int], stations: Sequence[int]) -> Cells:
    """Without advice, the figures are those of the nearest plan, if there is one."""
    decision = case.decision
    if decision is None:
        return {}
    cells: Cells = {}
    shown = decision.best or decision.nearest
    if shown:
        cells |= _cells(replace(decision, best=shown), shown)
        cells |= _detail_cells(decision, shown, parts, stations)
        cells |= _today_in_this_case(decision)
    cells[_DECISION] = _verdict(decision, case.keeps_plan)
    return cells


def _verdict(decision: Decision, keeps_plan: bool) -> str:
    nearest = decision.nearest
    sentences = [verdict_on_kept_plan(decision) if keeps_plan else headline(decision)]
    if not (nearest and nearest.broken_limits):
        # A column is narrow, so the other reasons are left to the advice itself.
        sentences += map(terms.sentence, decision.reasons[:1])
        if len(decision.reasons) > 1:
            sentences.append("Its own page gives more reasons.")
    elif not keeps_plan:
        broken = on_broken_limits(nearest, Amounts(decision).units)
        sentences.append(f"The nearest, whose figures these are, {broken}.")
    return " ".join(sentences)


def _today_in_this_case(decision: Decision) -> Cells:
    today = decision.today
    if today is None or decision.keep_today:
        return {}
    verdicts = [Amounts(decision).against_advice(today), terms.shortfalls(today)]
    return {"Today's plan, in this case": terms.and_list([words for words in verdicts if words])}


def _cells(decision: Decision, option: Option) -> Cells:
    plant = decision.plant
    plan = option.plan
    amounts = Amounts(decision)
    fleets = FleetWords(plant)

    cells = {}
    if amounts.shows_money:
        cells[terms.capitalized(amounts.cost_heading)] = amounts.cost(option)
    if plan.fleets:
        cells["Fleet"] = fleets.all_sized(plan.fleets)
    if plan.batches:
        cells["Parts in a load"] = terms.size_range(plan.batches)
        if any(plant.lot_range(part) for part in plant.parts):
            cells["Parts in a lot"] = terms.size_range(plan.lots)
        cells[terms.capitalized(amounts.parts_noun)] = amounts.parts(option)
    if len(plan.fleets) > 1 and option.figures:
        for fleet in option.figures.fleets:
            cells[f"Fleet {fleet.name} busy"] = terms.whole_percent(fleet.utilization)
    elif len(plan.fleets) == 1:
        cells["Fleet busy"] = terms.whole_percent(option.utilization)
    if plan.fleets:
        cells["Wait for a pick-up"] = amounts.units.duration(option.pickup_wait)
    cells["Room for more demand"] = terms.growth(option.room)
    cells["Bottleneck"] = terms.capitalized(fleets.bottleneck(option.room))
    return cells


def _detail_cells(decision: Decision, option: Option, parts: Sequence[int], stations: Sequence[int]) -> Cells:
    plant = decision.plant
    figures = option.figures
    units = Amounts(decision).units

    cells = {}
    for part in parts:
        name = plant.parts[part].name
        cells[f"{name}, load / lot"] = terms.batch_and_lot(option.plan, part)
        cells[f"{name}, lead time"] = units.duration(figures.parts[part].lead_time if figures else None)
    for station in stations:
        name = plant.stations[station].name
        cells[f"Station {name} busy"] = terms.whole_percent(figures.stations[station].utilization if figures else None)
    return cells
