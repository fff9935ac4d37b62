"""The shop floor from above, with a drawing for each kind of traffic. All sizes are in the drawing's own units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from tbsmip.arrays import Floats, total_of
from tbsmip.plant.floor import Floor
from tbsmip.report.page.floor_traffic import floor_traffic
from tbsmip.report.page.map_shapes import Position, StationMark, Stroke, rounded, station_marks, strokes

TrafficKind: TypeAlias = Literal["loaded", "empty", "tour"]

_FULL_WIDTH = 900.0
_MOST_HEIGHT = 400.0
_MARGIN = 48.0
# A floor that is wider than this many times its depth takes the full width. Else two drawings stand side by side.
_WIDE_FLOOR = 1.7


class Traffic(NamedTuple):
    """A from-to chart that is to be drawn.

    Attributes:
        title: What stands over its drawing.
        kind: Loaded or empty trips, or the loads aboard a tour's trains.
        rates: Those per time unit, with a row for each origin.
        stops: A tour's stations in their order, which the drawing numbers.
    """

    title: str
    kind: TrafficKind
    rates: Floats
    stops: Sequence[int] = ()


@dataclass(frozen=True)
class Drawing:
    """One chart on the floor. Its `marks` are the stations, those that most need a label first."""

    title: str
    kind: TrafficKind
    strokes: list[Stroke]
    marks: list[StationMark]


@dataclass(frozen=True)
class FloorMap:
    """Drawings of one floor, with one scale for the widths of all their strokes.

    Attributes:
        heaviest: The rate of the widest stroke.
        left_out: The share of all rates that is not drawn, as their stations have no place or their ways are too light.
    """

    width: float
    height: float
    aisles: list[tuple[Position, Position]]
    drawings: list[Drawing]
    heaviest: float
    left_out: float

    @property
    def is_side_by_side(self) -> bool:
        return self.width < _FULL_WIDTH


@dataclass(frozen=True)
class _Canvas:
    """The size of a drawing, and where each point of the floor stands on it."""

    width: float
    height: float
    places: dict[str, Position]


def floor_map(floor: Floor, stations: Sequence[str], charts: Sequence[Traffic]) -> FloorMap | None:
    """Draw some from-to charts on a floor, each on its own.

    Args:
        floor: The points and the aisles.
        stations: The names of the charts' rows and columns.
        charts: The charts.

    Returns:
        None if the floor has no extent, or if no load's way has a place on it.
    """
    canvas = _canvas_for(floor)
    if canvas is None:
        return None
    pickups = _points_on_floor(floor, floor.pickups, stations)
    dropoffs = _points_on_floor(floor, floor.dropoffs, stations)
    on_floor = []
    for chart in charts:
        starts, ends = (dropoffs, pickups) if chart.kind == "empty" else (pickups, dropoffs)
        on_floor.append(floor_traffic(floor, chart.rates, starts, ends))
    if not any(traffic.by_way for chart, traffic in zip(charts, on_floor, strict=True) if chart.kind != "empty"):
        return None

    places = []
    for own_pickups, own_dropoffs in zip(pickups, dropoffs, strict=True):
        places.append([canvas.places[point] for point in dict.fromkeys(own_pickups + own_dropoffs)])
    loads = total_of([chart.rates for chart in charts if chart.kind != "empty"])
    busiest_first = np.argsort(-loads.sum(axis=0) - loads.sum(axis=1), kind="stable").tolist()
    heaviest = max(rate for traffic in on_floor for rate in traffic.by_way.values())

    drawings = []
    for chart, traffic in zip(charts, on_floor, strict=True):
        names = _labels(stations, chart.stops, busiest_first)
        marks = station_marks({name: places[station] for station, name in names.items()}, canvas.width)
        drawings.append(Drawing(chart.title, chart.kind, strokes(traffic, canvas.places, heaviest), marks))
    placed = sum(traffic.trips_placed for traffic in on_floor)
    left_out = 1 - placed / sum(chart.rates.sum() for chart in charts)
    return FloorMap(canvas.width, round(canvas.height, 1), _aisles(floor, canvas), drawings, heaviest, left_out)


def _labels(stations: Sequence[str], stops: Sequence[int], busiest_first: list[int]) -> dict[int, str]:
    """What each station is called in a drawing. A tour's stops come first, with their numbers."""
    labels = {station: f"{number}. {stations[station]}" for number, station in enumerate(stops, start=1)}
    for station in busiest_first:
        labels.setdefault(station, stations[station])
    return labels


def _canvas_for(floor: Floor) -> _Canvas | None:
    """Scale the floor to fit the page, and centre it. None if all its points coincide."""
    positions = np.array(list(floor.points.values()), dtype=float)
    extent = np.ptp(positions, axis=0)
    if not extent.any():
        return None
    floor_width, floor_depth = extent
    is_wide = floor_width > _WIDE_FLOOR * floor_depth
    width = _FULL_WIDTH if is_wide else _FULL_WIDTH / 2
    room = np.array([width, _MOST_HEIGHT]) - 2 * _MARGIN
    scale = 1 / max(extent / room)
    height = float(floor_depth * scale + 2 * _MARGIN)

    from_centre = positions - positions.min(axis=0) - extent / 2
    centre = [width / 2, height / 2]
    on_page = from_centre * [scale, -scale] + centre  # A page counts downward, and a floor plan upward.
    places = {name: rounded(place) for name, place in zip(floor.points, on_page, strict=True)}
    return _Canvas(width, height, places)


def _points_on_floor(floor: Floor, points_of: Mapping[str, Sequence[str]], stations: Sequence[str]) -> list[list[str]]:
    """For each station, those of its points that have a position."""
    placed = []
    for station in stations:
        points = points_of.get(station, ())
        placed.append([point for point in points if point in floor.points])
    return placed


def _aisles(floor: Floor, canvas: _Canvas) -> list[tuple[Position, Position]]:
    """One line for each pair of points that an aisle joins, in either direction."""
    lines = {}
    for aisle in floor.paths:
        start, end = sorted(aisle[:2])
        if start in canvas.places and end in canvas.places:
            lines[start, end] = canvas.places[start], canvas.places[end]
    return list(lines.values())
