"""The report's charts, cut down to what a page can show."""

import io
import math
import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from tbsmip.report.data import ReportData
from tbsmip.report.plots import plot_fleet
from tbsmip.studies.answers import share_above
from tbsmip.wip.evaluation import Evaluation, Wip

PLACES = {
    "input_queues": "Waiting for a machine",
    "processors": "On a machine",
    "output_queues": "Waiting for a device",
    "in_transit": "On a device",
}
_MOST_STATIONS_DRAWN = 120
_QUEUES_COMPARED = 5


def fleet_chart(fleets: pd.DataFrame, rule_of_thumb: bool) -> Markup:
    """SVG in which letters are outlines, so that it needs no font. The page's own text gives the time unit."""
    figure, drawing = Figure(figsize=(8.4, 3.0), layout="constrained"), io.StringIO()
    ax = plot_fleet(fleets, figure.add_subplot(), rule_of_thumb=rule_of_thumb)
    ax.set(title="", ylabel="Cost")
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(drawing, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = drawing.getvalue()
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :]))


def by_wip(evaluation: Evaluation) -> list[tuple[str, Wip]]:
    """The stations that hold any parts, the fullest first."""
    held = [
        (s.name, [each or 0.0 for each in (s.input_queue, s.in_process, s.output_queue)]) for s in evaluation.stations
    ]
    return [
        (name, Wip(sum(parts), *parts)) for name, parts in sorted(held, key=lambda each: -sum(each[1])) if any(parts)
    ]


@dataclass(frozen=True)
class FromTo:
    """`trips` are by the numbers of two `stations`, in a span of `per` time units that makes them easy to read."""

    stations: list[str]
    left_out: int
    trips: dict[tuple[int, int], float]
    per: float

    @property
    def heaviest(self) -> list[tuple[tuple[int, int], float]]:
        return sorted(self.trips.items(), key=lambda cell: -cell[1])


def from_to(evaluation: Evaluation) -> FromTo:
    traffic: Counter[str] = Counter()
    for flow in evaluation.from_to:
        traffic.update({flow.origin: flow.trips, flow.destination: flow.trips})
    busiest = dict(traffic.most_common(_MOST_STATIONS_DRAWN))
    names = [station.name for station in evaluation.stations if station.name in busiest]
    place = {name: index for index, name in enumerate(names)}
    most = max((flow.trips for flow in evaluation.from_to), default=1.0)
    per = 10.0 ** max(0, 1 - math.floor(math.log10(most)))
    drawn = (flow for flow in evaluation.from_to if flow.origin in place and flow.destination in place)
    trips = {(place[flow.origin], place[flow.destination]): flow.trips * per for flow in drawn}
    return FromTo(names, len(traffic) - len(names), trips, per)


@dataclass(frozen=True)
class Comparison:
    """One measure by simulation and by each model."""

    label: str
    simulated: float | None
    half_width: float | None
    estimates: dict[str, float | None]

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
    ]
    busy = [None if share is None else 100 * share for share in (run.utilization, run.fleet_half_width.utilization)]
    rows.append(Comparison("Fleet busy, %", busy[0], busy[1], {m: 100 * (e.utilization or 0) for m, e in models}))
    queues = [
        Comparison(
            f"{side} {station.name}",
            getattr(station, key),
            getattr(station.half_width, key),
            {name: getattr(estimate.stations[index], key) for name, estimate in models},
        )
        for index, station in enumerate(run.stations)
        for key, side in (("input_queue", "Input queue of"), ("output_queue", "Output queue of"))
        if getattr(station, key)
    ]
    return rows + sorted(queues, key=lambda queue: -(queue.simulated or 0))[:_QUEUES_COMPARED]


def reach(rows: list[Comparison]) -> float:
    """The end of the scale that the errors are drawn on: a round tenth, and 100% at the most."""
    widest = max(abs(share) for row in rows for share in (row.spread, *row.errors.values()))
    return min(1.0, math.ceil(10 * widest + 0.1) / 10)
