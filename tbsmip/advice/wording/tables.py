"""The tables under the decision: the sizes, the costs, the alternatives and the loads."""

from dataclasses import dataclass

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import rows_shown, terms
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.other_plans import option_name
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.plant.display_units import in_span

_COST_LABELS = {"holding": "Holding parts", "devices": "Vehicles", "trips": "Trips", "setups": "Setups"}
TODAY = "today"


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]


def changed_today(decision: Decision) -> Option | None:
    """Today's plan, if it is known and is not the advice."""
    return None if decision.keep_today else decision.today


def size_table(decision: Decision, best: Option, parts: list[int]) -> list[Column]:
    """The batch, the lot and the lead time of these part types, each beside today's."""
    today = changed_today(decision)
    plan = best.plan
    names = [decision.plant.parts[part].name for part in parts]
    columns = [Column("Part type", names)]
    columns.append(_size_column("Parts a trip", plan.batches, parts))
    has_lots = plan.lots != plan.batches
    if today:
        columns.append(_size_column(TODAY, today.plan.batches, parts))
        has_lots = has_lots or today.plan.lots != today.plan.batches
    if has_lots:
        columns.append(_size_column("Lot", plan.lots, parts))
    if has_lots and today:
        columns.append(_size_column(TODAY, today.plan.lots, parts))
    return columns + _lead_time_columns(decision, parts)


def _size_column(heading: str, sizes: tuple[int, ...], parts: list[int]) -> Column:
    return Column(heading, [f"{sizes[part]:,}" for part in parts])


def _lead_time_columns(decision: Decision, parts: list[int]) -> list[Column]:
    all_figures = _figures_shown(decision)
    if not all_figures:
        return []
    span = Amounts(decision).units.span_for(part.lead_time for part in all_figures[0].parts)
    columns = []
    for heading, figures in zip([f"Lead time, {span.name}", TODAY], all_figures, strict=False):
        columns.append(Column(heading, [in_span(figures.parts[part].lead_time, span) for part in parts]))
    return columns


def _figures_shown(decision: Decision) -> list[Evaluation]:
    """The advice's figures by station and part type, and then today's, as far as there are any."""
    if decision.best is None or decision.best.figures is None:
        return []
    today = changed_today(decision)
    if today and today.figures:
        return [decision.best.figures, today.figures]
    return [decision.best.figures]


def cost_table(decision: Decision, best: Option) -> list[Column]:
    """Each kind of cost and their sum, beside today's. It has no columns where no money is shown."""
    amounts = Amounts(decision)
    if not amounts.shows_money:
        return []
    today = changed_today(decision)
    options = [best, today] if today and today.costs else [best]
    kinds = [kind for kind in _COST_LABELS if any(getattr(option.costs, kind, 0.0) for option in options)]
    labels = [_COST_LABELS[kind] for kind in kinds]
    if len(kinds) == 1:
        kinds = []  # The only kind is the whole cost, and gets its interval.
    else:
        labels.append("All")
    columns = [Column(terms.capitalized(amounts.cost_heading), labels)]
    for option in options:
        columns.append(_costs(amounts, option, kinds))
    return columns


def _costs(amounts: Amounts, option: Option, kinds: list[str]) -> Column:
    cells = [amounts.cost_of_kind(option, kind) for kind in kinds]
    return Column(option_name(option), [*cells, amounts.cost(option)])


def alternative_table(decision: Decision) -> list[Column]:
    """A row for each alternative, with what it adds to the advice. The last column says what speaks against it."""
    amounts = Amounts(decision)
    options = decision.alternatives
    columns = [
        Column("Alternative", [option_name(option) for option in options]),
        Column("Vehicles", [f"{option.plan.devices:,}" for option in options]),
    ]
    if amounts.shows_money:
        cells = [amounts.extra_cost(option) for option in options]
        columns.append(Column(f"Extra {amounts.cost_heading}", cells))
    elif decision.plant.parts:
        cells = [amounts.extra_parts(option) for option in options]
        columns.append(Column(f"Extra {amounts.parts_noun}", cells))
    if not decision.plant.parts:
        columns.append(Column("Wait for a vehicle", [amounts.units.duration(option.pickup_wait) for option in options]))
    columns.append(Column("Room", [terms.growth(option.room) for option in options]))
    columns.append(Column("One vehicle down", [terms.one_down(option) for option in options]))
    if any(option.shortfalls for option in options):
        columns.append(Column("But it", [terms.shortfalls(option) for option in options]))
    return columns


def load_table(decision: Decision) -> list[Column]:
    """How busy the fleet and the busiest stations are, beside today."""
    all_figures = _figures_shown(decision)
    if not all_figures:
        return []
    stations = rows_shown.stations_by_load(*all_figures)
    if not stations:
        return []
    names = [all_figures[0].stations[station].name for station in stations]
    columns = [Column("Load on", ["The fleet", *names])]
    for heading, figures in zip(["Busy", TODAY], all_figures, strict=False):
        shares = [figures.utilization] + [figures.stations[station].utilization for station in stations]
        columns.append(Column(heading, [terms.whole_percent(share) for share in shares]))
    return columns
