"""The main figures of several pieces of advice, in columns that can be compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import terms
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.headline import headline

# A column's cells, by the labels of their rows.
Cells: TypeAlias = dict[str, str]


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


def side_by_side(decisions: Sequence[Decision | None]) -> SideBySide:
    advised = [_advised_cells(decision) if decision else {} for decision in decisions]
    first = decisions[0]
    today = _cells(first, first.today) if first and first.today else {}

    # The fullest column gives the order of the rows.
    columns = sorted([*advised, today], key=len, reverse=True)
    labels = dict.fromkeys(label for column in columns for label in column)
    return SideBySide(list(labels), today, advised)


def _advised_cells(decision: Decision) -> Cells:
    if decision.best is None:
        return {"Decision": " ".join([headline(decision), *map(terms.sentence, decision.reasons)])}
    cells = {"Decision": headline(decision), **_cells(decision, decision.best)}
    today = decision.today
    if today and not decision.keep_today:
        verdicts = [Amounts(decision).against_advice(today), terms.shortfalls(today)]
        cells["Today's plan, in this case"] = terms.and_list([words for words in verdicts if words])
    return cells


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
    if plan.fleets:
        cells["Fleet busy"] = terms.whole_percent(option.utilization)
        cells["Wait for a pick-up"] = amounts.units.duration(option.pickup_wait)
    cells["Room for more demand"] = terms.growth(option.room)
    cells["Bottleneck"] = terms.capitalized(fleets.bottleneck(option.room))
    return cells
