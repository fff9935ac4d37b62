"""The strokes, arrows and labels of the floor map. All sizes are in the drawing's own units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.report.page.floor_traffic import FloorTraffic

Position: TypeAlias = tuple[float, float]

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
        return [rounded(tip), rounded(base + aside), rounded(base - aside)]


@dataclass(frozen=True)
class StationMark:
    """The dots of a station. It has no `label` where that would cover another station's."""

    name: str
    places: list[Position]
    label: str = ""
    label_at: Position = (0.0, 0.0)


def strokes(traffic: FloorTraffic, places: Mapping[str, Position], heaviest: float) -> list[Stroke]:
    """The lightest come first, so that the heavy ones are drawn over them."""
    by_way = traffic.by_way
    lines = []
    for origin, destination in sorted(by_way, key=lambda way: by_way[way]):
        start = np.array(places[origin])
        end = np.array(places[destination])
        length = math.dist(start, end)
        if not length:
            continue
        width = max(_THINNEST_STROKE, _THICKEST_STROKE * by_way[origin, destination] / heaviest)
        has_oncoming_traffic = (destination, origin) in by_way
        distance_from_middle = width / 2 + 1 if has_oncoming_traffic else 0.0
        shift = _turned_right(end - start) / length * distance_from_middle
        lines.append(Stroke(rounded(start + shift), rounded(end + shift), round(width, 1)))
    return lines


def station_marks(places: Mapping[str, list[Position]], canvas_width: float) -> list[StationMark]:
    """A mark for each station that has a place. The earlier ones get their labels first."""
    marks: list[StationMark] = []
    for name, own in places.items():
        if own:
            marks.append(_mark(name, own, marks, canvas_width))
    return marks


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


def rounded(place: Floats) -> Position:
    x, y = place.tolist()
    return round(x, 1), round(y, 1)
