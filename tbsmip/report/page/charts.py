"""The data of the page's drawings: the cost curve, the floor map, the from-to chart and the scale of the errors."""

import io
import math
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from tbsmip.advice.assessment import Assessment
from tbsmip.advice.fleet_comparison import FleetComparison
from tbsmip.advice.model_checks import ModelCheck
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.report.page.floor_map import FloorMap, floor_map

# With more stations, the cells of the from-to chart would be too small to see.
_MOST_STATIONS_DRAWN = 120
_FLEET_CHART_INCHES = (8.4, 2.7)
_NO_SVG_METADATA = {"Creator": None, "Date": None, "Format": None, "Type": None}
_SVG_NAMESPACE = re.compile(r' xmlns(:\w+)?="[^"]*"')


def fleet_chart(fleets: FleetComparison) -> Markup | None:
    """Cost against fleet size, as SVG whose letters are outlines and need no font. None if there is no curve."""
    from tbsmip.report.plots.axes import new_figure
    from tbsmip.report.plots.planning_plots import plot_fleet

    study = fleets.study
    if study is None or study["cost"].count() < 2:
        return None
    figure = new_figure(_FLEET_CHART_INCHES)
    ax = plot_fleet(study, figure.add_subplot())
    # The font may lack the letters of a currency or a time unit, so the page's own text gives those.
    ax.set(title="", ylabel="")
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))

    file = io.StringIO()
    figure.savefig(file, format="svg", metadata=dict(_NO_SVG_METADATA))
    document = file.getvalue()
    element = document[document.index("<svg") :]
    return Markup(_SVG_NAMESPACE.sub("", element))


def traffic_map(assessment: Assessment) -> FloorMap | None:
    """The best plan's trips on the floor. None unless there is a plan, and the plant knows where its stations are."""
    floor = assessment.plant.floor
    if floor is None or assessment.empty_trips is None:
        return None
    names = [station.name for station in assessment.plant.stations]
    index_of = {name: index for index, name in enumerate(names)}
    loaded_trips = np.zeros_like(assessment.empty_trips)
    for flow in assessment.evaluation.from_to:
        loaded_trips[index_of[flow.origin], index_of[flow.destination]] = flow.trips
    return floor_map(floor, names, loaded_trips, assessment.empty_trips)


@dataclass(frozen=True)
class FromToChart:
    """The loaded trips between the busiest stations.

    Attributes:
        stations: The names of those that are drawn, in the file's order.
        left_out: How many stations with trips are not drawn.
        trips: The trips in `hours` hours, by the indices of their origin and destination in `stations`.
        hours: A power of ten that makes the numbers easy to read.
    """

    stations: list[str]
    left_out: int
    trips: dict[tuple[int, int], float]
    hours: float

    @property
    def heaviest(self) -> list[tuple[tuple[int, int], float]]:
        """The items of `trips`, the busiest way first."""
        return sorted(self.trips.items(), key=lambda cell: cell[1], reverse=True)


def from_to(evaluation: Evaluation, hour: float) -> FromToChart:
    """Cut a plan's from-to chart down to what the page can show. `hour` is an hour in the plant's time unit."""
    traffic: defaultdict[str, float] = defaultdict(float)
    for flow in evaluation.from_to:
        traffic[flow.origin] += flow.trips
        if flow.destination != flow.origin:
            traffic[flow.destination] += flow.trips
    by_traffic = sorted(traffic, key=lambda name: traffic[name], reverse=True)
    busiest = set(by_traffic[:_MOST_STATIONS_DRAWN])
    names = [station.name for station in evaluation.stations if station.name in busiest]
    index_of = {name: index for index, name in enumerate(names)}

    hours = _readable_hours(evaluation, hour)
    trips = {}
    for flow in evaluation.from_to:
        if flow.origin in busiest and flow.destination in busiest:
            cell = index_of[flow.origin], index_of[flow.destination]
            trips[cell] = flow.trips * hour * hours
    return FromToChart(names, len(traffic) - len(names), trips, hours)


def _readable_hours(evaluation: Evaluation, hour: float) -> float:
    """The least power of ten, from 1 up, such that the busiest way has at least 0.1 trips in so many hours."""
    most_trips = max((flow.trips for flow in evaluation.from_to), default=1.0)
    magnitude = math.floor(math.log10(most_trips * hour))
    return 10.0 ** max(0, -1 - magnitude)


def error_scale(checks: list[ModelCheck]) -> float:
    """The end of the scale that the models' errors are drawn on: a whole tenth, and 100% at the most."""
    shares = []
    for check in checks:
        shares.append(check.relative_half_width)
        shares.extend(check.errors.values())
    widest = max(abs(share) for share in shares)
    tenths = math.ceil(10 * widest + 0.1)  # The added 1% keeps a mark off the very end.
    return min(1.0, tenths / 10)
