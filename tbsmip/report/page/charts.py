"""The data of the page's from-to chart."""

import math
from collections import defaultdict
from dataclasses import dataclass

from tbsmip.evaluation.plan_figures import Evaluation

# With more stations, the cells of the from-to chart would be too small to see.
_MOST_STATIONS_DRAWN = 120


@dataclass(frozen=True)
class FromToChart:
    """The loads that all fleets move between the busiest stations.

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
    trips: defaultdict[tuple[int, int], float] = defaultdict(float)
    for flow in evaluation.from_to:
        if flow.origin in busiest and flow.destination in busiest:
            cell = index_of[flow.origin], index_of[flow.destination]
            trips[cell] += flow.trips * hour * hours
    return FromToChart(names, len(traffic) - len(names), dict(trips), hours)


def _readable_hours(evaluation: Evaluation, hour: float) -> float:
    """The least power of ten, from 1 up, such that the busiest way has at least 0.1 trips in so many hours."""
    most_trips = max((flow.trips for flow in evaluation.from_to), default=1.0)
    magnitude = math.floor(math.log10(most_trips * hour))
    return 10.0 ** max(0, -1 - magnitude)
