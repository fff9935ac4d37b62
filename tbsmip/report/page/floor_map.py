"""The shop floor from above, as the shapes of a drawing. All sizes are in the drawing's own units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.floor import Floor
from tbsmip.report.page.floor_traffic import FloorTraffic, floor_traffic

Position: TypeAlias = tuple[float, float]

_FULL_WIDTH = 900.0
_MOST_HEIGHT = 400.0
_MARGIN = 48.0
# A floor that is wider than this many times its depth takes the full width. Else two drawings stand side by side.
_WIDE_FLOOR = 1.7

_THINNEST_STROKE = 0.8
_THICKEST_STROKE = 9.0
_SHORTEST_WITH_ARROW = 26.0
# An arrow's head grows with its stroke. It stands past the middle, so that the heads of two directions do not meet.
_LEAST_HEAD_SIZE = 3
_HEAD_SIZE_PER_WIDTH = 0.7
_HEAD_POSITION = 0.58
_TIP_LENGTH = 1.2

_LETTER_WIDTH = 7.2
_LINE_HEIGHT = 14.0
_LONGEST_LABEL = 22
_GAP_BETWEEN_LABELS = 4
# How far down from its station a label's baseline may stand: above the station, or else below it.
_LABEL_OFFSETS = (-11, 20)


@dataclass(frozen=True)
class Stroke:
    """The traffic on one way in one direction. It keeps to the right, so that both directions show."""

    start: Position
    end: Position
    width: float

    @property
    def arrow(self) -> list[Position]:
        """The three corners of its arrow's head, or none if it is too short for one."""
        length = math.dist(self.start, self.end)
        if length < _SHORTEST_WITH_ARROW:
            return []
        along = np.subtract(self.end, self.start)
        size = _LEAST_HEAD_SIZE + _HEAD_SIZE_PER_WIDTH * self.width
        ahead = along / length * size
        aside = _turned_right(ahead)
        centre = self.start + _HEAD_POSITION * along
        tip = centre + _TIP_LENGTH * ahead
        base = centre - ahead
        return [_rounded(tip), _rounded(base + aside), _rounded(base - aside)]


@dataclass(frozen=True)
class StationMark:
    """The dots of a station. It has no `label` where that would cover another station's."""

    name: str
    places: list[Position]
    label: str = ""
    label_at: Position = (0.0, 0.0)


@dataclass(frozen=True)
class FloorMap:
    """Two drawings of one floor, of the loaded and of the empty trips, with one scale for their strokes' widths.

    Attributes:
        marks: The stations, the busiest first.
        heaviest: The trips per time unit of the widest stroke.
        left_out: The share of the trips that is not drawn, as their stations have no place or their ways are too light.
    """

    width: float
    height: float
    aisles: list[tuple[Position, Position]]
    marks: list[StationMark]
    loaded: list[Stroke]
    empty: list[Stroke]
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


def floor_map(floor: Floor, stations: Sequence[str], loaded: Floats, empty: Floats) -> FloorMap | None:
    """Draw two from-to charts on a floor.

    Args:
        floor: The points and the aisles.
        stations: The names of the charts' rows and columns.
        loaded: The loaded trips per time unit, with a row for each origin.
        empty: The empty trips, likewise.

    Returns:
        None if the floor has no extent, or if no loaded trip has a place on it.
    """
    canvas = _canvas_for(floor)
    if canvas is None:
        return None
    pickups = _points_on_floor(floor, floor.pickups, stations)
    dropoffs = _points_on_floor(floor, floor.dropoffs, stations)
    loaded_traffic = floor_traffic(floor, loaded, starts=pickups, ends=dropoffs)
    empty_traffic = floor_traffic(floor, empty, starts=dropoffs, ends=pickups)
    if not loaded_traffic.by_way:
        return None

    marks: list[StationMark] = []
    station_trips = loaded.sum(axis=0) + loaded.sum(axis=1)
    for station in np.argsort(-station_trips, kind="stable"):  # The busiest stations get their labels first.
        points = dict.fromkeys(pickups[station] + dropoffs[station])
        if points:
            places = [canvas.places[point] for point in points]
            marks.append(_mark(stations[station], places, marks, canvas.width))

    heaviest = max([*loaded_traffic.by_way.values(), *empty_traffic.by_way.values()])
    trips_placed = loaded_traffic.trips_placed + empty_traffic.trips_placed
    return FloorMap(
        width=canvas.width,
        height=round(canvas.height, 1),
        aisles=_aisles(floor, canvas),
        marks=marks,
        loaded=_strokes(loaded_traffic, canvas, heaviest),
        empty=_strokes(empty_traffic, canvas, heaviest),
        heaviest=heaviest,
        left_out=1 - trips_placed / (loaded.sum() + empty.sum()),
    )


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
    places = {name: _rounded(place) for name, place in zip(floor.points, on_page, strict=True)}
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


def _strokes(traffic: FloorTraffic, canvas: _Canvas, heaviest: float) -> list[Stroke]:
    """The lightest come first, so that the heavy ones are drawn over them."""
    by_way = traffic.by_way
    strokes = []
    for origin, destination in sorted(by_way, key=lambda way: by_way[way]):
        start = np.array(canvas.places[origin])
        end = np.array(canvas.places[destination])
        length = math.dist(start, end)
        if not length:
            continue
        width = max(_THINNEST_STROKE, _THICKEST_STROKE * by_way[origin, destination] / heaviest)
        has_oncoming_traffic = (destination, origin) in by_way
        distance_from_middle = width / 2 + 1 if has_oncoming_traffic else 0.0
        shift = _turned_right(end - start) / length * distance_from_middle
        strokes.append(Stroke(_rounded(start + shift), _rounded(end + shift), round(width, 1)))
    return strokes


def _mark(name: str, places: list[Position], earlier: list[StationMark], canvas_width: float) -> StationMark:
    """Label a station above or else below its first place, wherever the earlier labels leave room."""
    label = name
    if len(name) > _LONGEST_LABEL:
        label = f"{name[: _LONGEST_LABEL - 1]}…"
    half_width = _half_width(label)
    x, y = places[0]
    x = max(x, half_width)
    x = min(x, canvas_width - half_width)
    for offset in _LABEL_OFFSETS:
        baseline = y + offset
        if not any(_would_cover(other, x, baseline, half_width) for other in earlier):
            return StationMark(name, places, label, (x, round(baseline, 1)))
    return StationMark(name, places)


def _would_cover(other: StationMark, x: float, y: float, half_width: float) -> bool:
    """Whether a label that is centred at this place would run into that of another station."""
    if not other.label:
        return False
    other_x, other_y = other.label_at
    least_distance = half_width + _half_width(other.label) + _GAP_BETWEEN_LABELS
    return abs(other_y - y) < _LINE_HEIGHT and abs(other_x - x) < least_distance


def _half_width(label: str) -> float:
    return len(label) * _LETTER_WIDTH / 2


def _turned_right(direction: Floats) -> Floats:
    """A direction after a quarter turn to the right, on a page that counts downward."""
    x, y = direction
    return np.array([-y, x])


def _rounded(place: Floats) -> Position:
    x, y = place.tolist()
    return round(x, 1), round(y, 1)
