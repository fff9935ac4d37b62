"""The tables under the decision: the sizes, the costs, the limits, the alternatives, and each kind of pool."""

from dataclasses import dataclass

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording import limit_words, rows_shown, terms
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.crew_words import worker_wait_share
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.other_plans import option_name
from tbsmip.evaluation.fleet_figures import TourMeasures, carries_several
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.build import network_of
from tbsmip.plant.display_units import Units, figure, in_span

_COST_LABELS = {"holding": "Holding parts", "devices": "Vehicles", "trips": "Trips", "setups": "Setups"}
TODAY = "today"
VERDICT = "Note"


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
    columns.append(_size_column(f"Parts {FleetWords(decision.plant).a_batch}", plan.batches, parts))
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
        cells = [amounts.cost_of_kind(option, kind) for kind in kinds]
        columns.append(Column(option_name(option, decision.plant), [*cells, amounts.cost(option)]))
    return columns


def limit_table(decision: Decision, best: Option, rows: list[int]) -> list[Column]:
    """Some of the limits, each beside its figure and today's."""
    units = Units(decision.plant)
    today = changed_today(decision)
    todays_limits = today.limits if today else ()
    limits = [best.limits[row] for row in rows]
    columns = [
        Column("Limit on", [terms.capitalized(limit_words.subject(limit)) for limit in limits]),
        Column("At most", [limit_words.most(limit, units) for limit in limits]),
        Column("Advice", [limit_words.value(limit, units) for limit in limits]),
    ]
    if todays_limits:
        columns.append(Column(TODAY, [limit_words.value(todays_limits[row], units) for row in rows]))

    notes = []
    for row, limit in zip(rows, limits, strict=True):
        verdicts = {"binds": decision.binds(limit), "broken today": todays_limits and not todays_limits[row].kept}
        notes.append(", ".join(words for words, holds in verdicts.items() if holds))
    if any(notes):
        columns.append(Column(VERDICT, notes))
    return columns


def alternative_table(decision: Decision) -> list[Column]:
    """A row for each alternative, with what it adds to the advice. The last column says what speaks against it."""
    amounts = Amounts(decision)
    options = decision.alternatives
    fleets = FleetWords(decision.plant)
    columns = [Column("Alternative", [option_name(option, decision.plant) for option in options])]
    for fleet, heading in enumerate(fleets.headings):
        columns.append(Column(heading, [f"{option.plan.fleets[fleet]:,}" for option in options]))
    if amounts.shows_money:
        cells = [amounts.extra_cost(option) for option in options]
        columns.append(Column(f"Extra {amounts.cost_heading}", cells))
    elif decision.plant.parts:
        cells = [amounts.extra_parts(option) for option in options]
        columns.append(Column(f"Extra {amounts.parts_noun}", cells))
    if not decision.plant.parts:
        waits = [amounts.units.duration(option.pickup_wait) for option in options]
        columns.append(Column(f"Wait for a {fleets.noun}", waits))
    columns.append(Column("Room", [terms.growth(option.room) for option in options]))
    if fleets.headings:
        columns.append(Column(f"One {fleets.noun} down", [terms.one_down(option) for option in options]))
    if any(option.shortfalls for option in options):
        columns.append(Column("But it", [terms.shortfalls(option) for option in options]))
    return columns


def load_table(decision: Decision) -> list[Column]:
    """How busy the fleets and the busiest stations are, beside today."""
    all_figures = _figures_shown(decision)
    if not all_figures:
        return []
    stations = rows_shown.stations_by_load(*all_figures)
    if not stations:
        return []
    names = [all_figures[0].stations[station].name for station in stations]
    columns = [Column("Load on", [*FleetWords(decision.plant).row_names, *names])]
    for heading, figures in zip(["Busy", TODAY], all_figures, strict=False):
        shares = [fleet.utilization for fleet in figures.fleets]
        shares += [figures.stations[station].utilization for station in stations]
        columns.append(Column(heading, [terms.whole_percent(share) for share in shares]))
    return columns


def fleet_table(decision: Decision, best: Option) -> list[Column]:
    """What each of several fleets does. It has no columns for one fleet, whose figures stand in the text."""
    fleets = best.figures.fleets if best.figures else ()
    if len(fleets) <= 1:
        return []
    units = Units(decision.plant)
    today = changed_today(decision)
    columns = [
        Column("Fleet", [fleet.name for fleet in fleets]),
        Column("Number", [f"{size:,}" for size in best.plan.fleets]),
    ]
    if today:
        columns.append(Column(TODAY, [f"{size:,}" for size in today.plan.fleets]))
    columns.append(Column("Busy", [terms.whole_percent(fleet.utilization) for fleet in fleets]))
    columns.append(Column("Wait for a pick-up", [units.duration(fleet.pickup_wait) for fleet in fleets]))
    columns.append(Column(f"Trips {units.per_hour}", [units.hourly(fleet.trips) for fleet in fleets]))
    if any(carries_several(fleet) for fleet in fleets):
        columns.append(Column("Loads a trip", [figure(fleet.mean_loads, 2) for fleet in fleets]))
    return columns


def crew_table(decision: Decision) -> list[Column]:
    """How busy each crew is, and how long its machines wait for a worker, beside today."""
    plant = decision.plant
    all_figures = _figures_shown(decision)
    if not (all_figures and plant.crews):
        return []
    advised = all_figures[0]
    units = Units(plant)
    columns = [
        Column("Crew", [crew.name for crew in plant.crews]),
        Column("Workers", [f"{crew.workers:,}" for crew in plant.crews]),
    ]
    for heading, figures in zip(["Busy", TODAY], all_figures, strict=False):
        columns.append(Column(heading, [terms.whole_percent(crew.utilization) for crew in figures.crews]))
    columns.append(Column("Wait for a worker", [units.duration(crew.wait) for crew in advised.crews]))
    for heading, figures in zip(["Of the machines' time", TODAY], all_figures, strict=False):
        shares = [worker_wait_share(plant, figures, crew.name) for crew in plant.crews]
        columns.append(Column(heading, [terms.whole_percent(share) for share in shares]))
    return columns


def start_table(decision: Decision, parts: list[int]) -> list[Column]:
    """The parts to start of these types, and their critical paths. Without scrap and components it has no columns."""
    plant = decision.plant
    all_figures = _figures_shown(decision)
    network = network_of(plant)
    if not (all_figures and (network.has_scrap or len(network.bill))):
        return []
    advised = [all_figures[0].parts[part] for part in parts]
    units = Units(plant)
    columns = [
        Column("Part type", [part.name for part in advised]),
        Column(f"Needed {units.per_hour}", [units.hourly(part.demand) for part in advised]),
        Column("Started", [units.hourly(network.parts.started[part]) for part in parts]),
    ]
    if len(network.bill):
        span = units.span_for(part.critical_path for part in advised)
        for heading, figures in zip([f"Critical path, {span.name}", TODAY], all_figures, strict=False):
            columns.append(Column(heading, [in_span(figures.parts[part].critical_path, span) for part in parts]))
    return columns


def trips_of(option: Option, are_tours: bool) -> float | None:
    """A plan's loaded trips per time unit, or else its tours. None if it has no fleet that is known to make them."""
    fleets = option.figures.fleets if option.figures else ()
    rates = [fleet.trips for fleet in fleets if fleet.trips and (fleet.dispatch == "tour") == are_tours]
    return sum(rates) if rates else None


def stop_table(tour: TourMeasures, heading: str) -> list[Column]:
    """What a train does at each stop on average, and the containers that the stop needs between two visits."""
    stops = tour.stops
    columns = [
        Column(heading, [stop.station for stop in stops]),
        Column("Loads put down", [figure(stop.delivered, 2) for stop in stops]),
        Column("Taken up", [figure(stop.picked_up, 2) for stop in stops]),
        Column("Then full", [terms.whole_percent(stop.fill) for stop in stops]),
        Column("Containers between visits", [f"{stop.containers:,}" for stop in stops]),
    ]
    if any(stop.containers_p95 not in (None, stop.containers) for stop in stops):
        columns.append(Column("Enough for 95% of visits", [f"{stop.containers_p95 or 0:,}" for stop in stops]))
    return columns


def stop_tables(best: Option) -> list[list[Column]]:
    """A `stop_table` for each tour."""
    fleets = best.figures.fleets if best.figures else ()
    tables = []
    for fleet in fleets:
        if fleet.tour:
            tables.append(stop_table(fleet.tour, f"Stop of {fleet.name}" if len(fleets) > 1 else "Stop"))
    return tables
