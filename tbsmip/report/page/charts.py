"""The report's charts and tables, cut down to what a page can show."""

import io
import itertools
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from tbsmip.advice.assessment import ReportData
from tbsmip.advice.outlook import Outlook
from tbsmip.advice.percentiles import empty_chart
from tbsmip.advice.recommendation import Option
from tbsmip.evaluation.records import Evaluation, Wip
from tbsmip.report.page.floor_map import FloorMap, floor_map
from tbsmip.studies.running.cost_figures import share_above

PLACES = {
    "input_queues": "Waiting for a machine",
    "processors": "On a machine",
    "output_queues": "Waiting for a vehicle",
    "in_transit": "On a vehicle",
}
_MOST_STATIONS_DRAWN = 120
_QUEUES_COMPARED = 5


def leading(most: int, *scores: ArrayLike) -> list[int]:
    """The rows to show, of which `most` fit: the highest by each score in turn, so that no score's first is cut."""
    rankings = [np.argsort(-np.asarray(score), kind="stable")[:most].tolist() for score in scores]
    return list(dict.fromkeys(itertools.chain.from_iterable(zip(*rankings, strict=True))))[:most]


def parts_shown(data: ReportData, others: Sequence[Option], most: int) -> list[int]:
    """All types if they fit. Else those whose sizes or cost differ most in the other plans, or that cost the most."""
    if data.advice is None or len(data.plant.parts) <= most:
        return list(range(len(data.plant.parts)))
    best, rates = data.advice.best, data.pricer.tariff.holding.mean(axis=1) * data.pricer.model.workload.demand

    def holding(option: Option) -> np.ndarray:
        return rates * np.nan_to_num(option.priced.measures.lead_time[0], posinf=0.0)

    def size_change(option: Option) -> np.ndarray:
        ratios = np.divide([option.plan.batches, option.plan.lots], [best.plan.batches, best.plan.lots])
        return np.abs(np.log(ratios)).max(axis=0)

    if not others:
        return leading(most, holding(best))
    cost_changes = [np.abs(holding(other) - holding(best)) for other in others if other.priced.keeps_up]
    return leading(most, *cost_changes, *map(size_change, others))


def stations_shown(data: ReportData, most: int) -> list[int]:
    """The processing stations, the busiest first. Where some must go, that whose load changes most stays."""
    machines = np.flatnonzero([station.kind == "process" for station in data.plant.stations])
    busy = np.array([station.utilization or 0.0 for station in data.shown.stations])[machines]
    scores = [busy]
    if data.advice and data.advice.today:
        scores.append(np.abs(busy - data.advice.today.priced.measures.station_utilization[0][machines]))
    return [int(machines[row]) for row in sorted(leading(most, *scores), key=lambda row: -busy[row])]


def places_at(outlook: Outlook, station: int) -> int:
    return outlook.input_places[station] + outlook.output_places[station]


def places_shown(data: ReportData, most: int) -> list[int]:
    """The stations at which loads wait, those that need the most places first."""
    best, today = data.outlooks["best"], data.outlooks.get("today")
    stations = [
        index
        for index, station in enumerate(best.figures.stations)
        if station.kind == "process" or station.output_wait is not None
    ]
    places = np.array([places_at(best, index) for index in stations])
    scores = [places]
    if today and today.places is not None:
        scores.append(np.abs(places - [places_at(today, index) for index in stations]))
    return [stations[row] for row in sorted(leading(most, *scores), key=lambda row: -places[row])]


def fleet_chart(data: ReportData) -> Markup | None:
    """SVG in which letters are outlines, so that it needs no font. None if there is no curve to draw."""
    from tbsmip.report.plots.axes import new_figure
    from tbsmip.report.plots.planning_plots import plot_fleet

    study = data.fleets.study
    if study is None or study["cost"].count() < 2:
        return None
    # The font may lack the letters of a currency or a time unit, so the page's own text gives those.
    drawing, canvas = io.StringIO(), new_figure((8.4, 2.7))
    ax = plot_fleet(study, canvas.add_subplot())
    ax.set(title="", ylabel="")
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    canvas.savefig(drawing, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = drawing.getvalue()
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :]))


def traffic_map(data: ReportData) -> FloorMap | None:
    """None unless the plant knows where its stations are."""
    if data.plant.floor is None or data.advice is None:
        return None
    names = [station.name for station in data.plant.stations]
    place, loaded = {name: index for index, name in enumerate(names)}, np.zeros((len(names), len(names)))
    for flow in data.shown.from_to:
        loaded[place[flow.origin], place[flow.destination]] = flow.trips
    return floor_map(data.plant.floor, names, loaded, empty_chart(data.pricer, data.advice.best.priced))


def by_wip(evaluation: Evaluation) -> list[tuple[str, Wip]]:
    """The stations that hold any parts, the fullest first."""
    held = []
    for station in evaluation.stations:
        parts = [amount or 0.0 for amount in (station.input_queue, station.in_process, station.output_queue)]
        if any(parts):
            held.append((station.name, Wip(sum(parts), *parts)))
    return sorted(held, key=lambda holder: -(holder[1].total or 0.0))


@dataclass(frozen=True)
class FromTo:
    """`trips` are by the numbers of two `stations`, in a span of `per` hours that makes them easy to read."""

    stations: list[str]
    left_out: int
    trips: dict[tuple[int, int], float]
    per: float

    @property
    def heaviest(self) -> list[tuple[tuple[int, int], float]]:
        return sorted(self.trips.items(), key=lambda cell: -cell[1])


def from_to(evaluation: Evaluation, hour: float) -> FromTo:
    traffic: Counter[str] = Counter()
    for flow in evaluation.from_to:
        traffic.update({flow.origin: flow.trips, flow.destination: flow.trips})
    busiest = dict(traffic.most_common(_MOST_STATIONS_DRAWN))
    names = [station.name for station in evaluation.stations if station.name in busiest]
    place = {name: index for index, name in enumerate(names)}
    most = max((flow.trips for flow in evaluation.from_to), default=1.0)
    per = 10.0 ** max(0, -1 - math.floor(math.log10(most * hour)))
    drawn = (flow for flow in evaluation.from_to if flow.origin in place and flow.destination in place)
    trips = {(place[flow.origin], place[flow.destination]): flow.trips * hour * per for flow in drawn}
    return FromTo(names, len(traffic) - len(names), trips, per)


@dataclass(frozen=True)
class Comparison:
    """One measure by simulation and by each model."""

    label: str
    simulated: float | None
    half_width: float | None
    estimates: Mapping[str, float | None]

    @property
    def spread(self) -> float:
        return self.half_width / self.simulated if self.half_width and self.simulated else 0.0

    @property
    def errors(self) -> dict[str, float]:
        errors = {name: share_above(value, self.simulated) for name, value in self.estimates.items()}
        return {name: error for name, error in errors.items() if error is not None}


def comparisons(data: ReportData) -> list[Comparison]:
    """The plant as a whole, and then its fullest queues."""
    run, models = data.simulation, data.estimates.items()
    if run is None or not run.stable:
        return []
    rows = [
        Comparison(
            label, getattr(run.wip, key), getattr(run.half_width, key), {m: getattr(e.wip, key) for m, e in models}
        )
        for key, label in {"total": "All parts in process", **PLACES}.items()
        if data.plant.parts
    ]
    busy = [None if share is None else 100 * share for share in (run.utilization, run.fleet_half_width.utilization)]
    rows.append(Comparison("Fleet busy, %", busy[0], busy[1], {m: 100 * (e.utilization or 0) for m, e in models}))
    span = data.pricer.units.span_for([run.pickup_wait])
    waits = [(time or 0) / span.length for time in (run.pickup_wait, run.fleet_half_width.pickup_wait)]
    estimated = {name: (estimate.pickup_wait or 0) / span.length for name, estimate in models}
    rows.append(Comparison(f"Wait for a vehicle, {span.name}", waits[0], waits[1], estimated))
    queues = [
        Comparison(
            f"{side} {station.name}",
            getattr(station, key),
            getattr(station.half_width, key),
            {name: getattr(estimate.stations[index], key) for name, estimate in models},
        )
        for index, station in enumerate(run.stations)
        for key, side in (("input_queue", "Parts waiting before"), ("output_queue", "Parts waiting after"))
        if getattr(station, key)
    ]
    return rows + sorted(queues, key=lambda queue: -(queue.simulated or 0))[:_QUEUES_COMPARED]


def reach(rows: list[Comparison]) -> float:
    """The end of the scale that the errors are drawn on: a round tenth, and 100% at the most."""
    widest = max(abs(share) for row in rows for share in (row.spread, *row.errors.values()))
    return min(1.0, math.ceil(10 * widest + 0.1) / 10)
