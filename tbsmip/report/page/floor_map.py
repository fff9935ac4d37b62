"""The shop floor from above, with the trips drawn along its aisles, or straight where it has none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.floor import Floor

Point: TypeAlias = tuple[float, float]
TripsByWay: TypeAlias = dict[tuple[str, str], float]

# Sizes on the page, in the units of the drawing.
_FULL_WIDTH, _MOST_HEIGHT, _MARGIN = 900.0, 400.0, 48.0
_THINNEST, _THICKEST, _SHORTEST_WITH_ARROW = 0.8, 9.0, 26.0
_LETTER_WIDTH, _LINE_HEIGHT, _LONGEST_LABEL = 7.2, 14.0, 22
_MOST_STRAIGHT_LINES = 60


@dataclass(frozen=True)
class Stroke:
    """The traffic on one aisle in one direction. It keeps to the right, so that the two directions both show."""

    start: Point
    end: Point
    width: float

    @property
    def arrow(self) -> list[Point]:
        """The corners of a head a little past its middle, if there is room for one."""
        length = math.dist(self.start, self.end)
        if length < _SHORTEST_WITH_ARROW:
            return []
        start, end = np.array(self.start), np.array(self.end)
        ahead = (end - start) / length * (3 + 0.7 * self.width)
        aside, middle = np.array([-ahead[1], ahead[0]]), start + 0.58 * (end - start)
        return [_point(corner) for corner in (middle + 1.2 * ahead, middle - ahead + aside, middle - ahead - aside)]


@dataclass(frozen=True)
class Mark:
    """A station. It has no `label` where that would cover another's."""

    name: str
    places: list[Point]
    label: str = ""
    label_at: Point = (0.0, 0.0)


@dataclass(frozen=True)
class FloorMap:
    """Two drawings of one floor, on one scale of widths.

    Attributes:
        heaviest: The trips per time unit of the widest stroke.
        left_out: The share of the trips that is not drawn: of stations with no place, or too light to show.
    """

    width: float
    height: float
    aisles: list[tuple[Point, Point]]
    marks: list[Mark]
    loaded: list[Stroke]
    empty: list[Stroke]
    heaviest: float
    left_out: float

    @property
    def is_side_by_side(self) -> bool:
        return self.width < _FULL_WIDTH


def floor_map(floor: Floor, stations: Sequence[str], loaded: Floats, empty: Floats) -> FloorMap | None:
    """Draw two from-to charts of trips. None if the floor has no extent, or none of the trips has a place on it."""
    positions = np.array(list(floor.points.values()), dtype=float)
    extent = np.ptp(positions, axis=0)
    if not extent.any():
        return None
    width = _FULL_WIDTH if extent[0] > 1.7 * extent[1] else _FULL_WIDTH / 2
    scale = 1 / max(extent / (np.array([width, _MOST_HEIGHT]) - 2 * _MARGIN))
    height = float(extent[1] * scale + 2 * _MARGIN)
    # A page counts downward, and a floor plan upward.
    on_page = (positions - positions.min(axis=0) - extent / 2) * [scale, -scale] + [width / 2, height / 2]
    places = {name: _point(place) for name, place in zip(floor.points, on_page, strict=True)}

    pickups = [[point for point in floor.pickups.get(name, ()) if point in places] for name in stations]
    dropoffs = [[point for point in floor.dropoffs.get(name, ()) if point in places] for name in stations]
    route = _along_aisles if floor.paths else _straight
    loaded_traffic, loaded_drawn = route(floor, loaded, pickups, dropoffs)
    empty_traffic, empty_drawn = route(floor, empty, dropoffs, pickups)
    if not loaded_traffic:
        return None
    heaviest = max([*loaded_traffic.values(), *empty_traffic.values()])
    ends = {name: dict.fromkeys([*ups, *downs]) for name, ups, downs in zip(stations, pickups, dropoffs, strict=True)}
    by_traffic = [stations[index] for index in np.argsort(-loaded.sum(axis=0) - loaded.sum(axis=1), kind="stable")]
    two_way = dict.fromkeys(tuple(sorted(aisle[:2])) for aisle in floor.paths)
    return FloorMap(
        width=width,
        height=round(height, 1),
        aisles=[(places[start], places[end]) for start, end in two_way if start in places and end in places],
        marks=_marks({name: [places[point] for point in ends[name]] for name in by_traffic if ends[name]}, width),
        loaded=_strokes(loaded_traffic, places, heaviest),
        empty=_strokes(empty_traffic, places, heaviest),
        heaviest=heaviest,
        left_out=1 - (loaded_drawn + empty_drawn) / (loaded.sum() + empty.sum()),
    )


def _straight(floor: Floor, trips: Floats, starts: list[list[str]], ends: list[list[str]]) -> tuple[TripsByWay, float]:
    """The traffic between two points, and the trips that it accounts for. Only the heaviest ways are kept."""
    has_place = np.outer([bool(points) for points in starts], [bool(points) for points in ends])
    placed = np.where(has_place, trips, 0.0)
    staying = float(np.trace(placed))
    np.fill_diagonal(placed, 0.0)
    ways = zip(*np.unravel_index(np.argsort(-placed, axis=None)[:_MOST_STRAIGHT_LINES], placed.shape), strict=True)
    traffic: TripsByWay = {}
    for origin, destination in ways:
        if placed[origin, destination] > 0:
            way = starts[origin][0], ends[destination][0]
            traffic[way] = traffic.get(way, 0.0) + float(placed[origin, destination])
    return traffic, staying + sum(traffic.values())


def _along_aisles(
    floor: Floor, trips: Floats, starts: list[list[str]], ends: list[list[str]]
) -> tuple[TripsByWay, float]:
    """As `_straight`, with every trip on its shortest way."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    names = list(dict.fromkeys([*floor.points, *(end for aisle in floor.paths for end in aisle[:2])]))
    number = {name: index for index, name in enumerate(names)}
    # No aisle may have a length of 0: a point must lie farther than the one before it.
    least = 1e-9 * (sum(aisle.length for aisle in floor.paths) or 1.0)
    longest_first = sorted(floor.paths, key=lambda aisle: -aisle.length)
    lengths = {(number[start], number[end]): length + least for start, end, length in longest_first}
    rows, columns = np.array(list(lengths), dtype=np.int32).T
    graph = csr_array((list(lengths.values()), (rows, columns)), shape=(len(names), len(names)))

    traffic: TripsByWay = {}
    drawn = 0.0
    for origin in np.flatnonzero(trips.any(axis=1)):
        if not starts[origin]:
            continue
        sources = [number[point] for point in starts[origin]]
        distance, before, _ = dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)
        arriving = [0.0] * len(names)
        for destination in np.flatnonzero(trips[origin]):
            nearest = min((number[point] for point in ends[destination]), key=distance.__getitem__, default=None)
            if nearest is not None and math.isfinite(distance[nearest]):
                arriving[nearest] += float(trips[origin, destination])
        drawn += sum(arriving)
        for point in np.argsort(-distance).tolist():
            if arriving[point] and before[point] >= 0:
                arriving[before[point]] += arriving[point]
                way = names[before[point]], names[point]
                traffic[way] = traffic.get(way, 0.0) + arriving[point]
    return {way: trips for way, trips in traffic.items() if set(way) <= floor.points.keys()}, drawn


def _strokes(traffic: TripsByWay, places: dict[str, Point], heaviest: float) -> list[Stroke]:
    strokes = []
    for (origin, destination), trips in sorted(traffic.items(), key=lambda way: way[1]):
        start, end = np.array(places[origin]), np.array(places[destination])
        if length := math.dist(start, end):
            width = max(_THINNEST, _THICKEST * trips / heaviest)
            shift = (width / 2 + 1) if (destination, origin) in traffic else 0.0
            right = np.array([start[1] - end[1], end[0] - start[0]]) / length * shift
            strokes.append(Stroke(_point(start + right), _point(end + right), round(width, 1)))
    return strokes


def _marks(stations: dict[str, list[Point]], width: float) -> list[Mark]:
    """Label the stations in the order given, each above or else below its place, wherever there is still room."""
    marks: list[Mark] = []
    for name, places in stations.items():
        label = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
        half = len(label) * _LETTER_WIDTH / 2
        x, y = min(max(places[0][0], half), width - half), places[0][1]
        free = [(x, round(y + rise, 1)) for rise in (-11, 20) if _has_room(marks, (x, y + rise), half)]
        marks.append(Mark(name, places, label, free[0]) if free else Mark(name, places))
    return marks


def _has_room(marks: list[Mark], place: Point, half_width: float) -> bool:
    return not any(
        abs(mark.label_at[1] - place[1]) < _LINE_HEIGHT
        and abs(mark.label_at[0] - place[0]) < half_width + len(mark.label) * _LETTER_WIDTH / 2 + 4
        for mark in marks
        if mark.label
    )


def _point(place: Floats) -> Point:
    return round(float(place[0]), 1), round(float(place[1]), 1)
