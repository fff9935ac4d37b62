"""Distances and a map from the stations' coordinates."""

from collections.abc import Iterable

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.graph import Point
from tbsmip.files.layouts.record_values import is_within_limits, read_length, read_name
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.tables.records import Record
from tbsmip.plant.floor import Floor
from tbsmip.plant.schema.keys import DISTANCE

_RECTILINEAR_WORDS = ("rectilinear", "manhattan")
_STRAIGHT_WORDS = ("straight", "straightline", "euclidean")


def from_coordinates(
    records: Iterable[Record], label: str, stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    """Read a record with `name`, `x` and `y` for each station. Messages start with `label`."""
    options.refuse_times("coordinates", reading)
    points: dict[str, Point] = {}
    other_names = []
    for record in records:
        written = read_name(record, "name", reading)
        name = stations.find(written)
        if name is None:
            other_names.append(written)
        elif name in points:
            place = record.place("name")
            reading.report(f"{place}: {quote(name)} is listed twice; keep one")
        elif "x" in record.values or "y" in record.values:
            points[name] = _read_point(record, options, reading)

    matrix = _distances(list(points.values()), options.metric, reading)
    floor = _floor(points)
    return DistanceChart(list(points), matrix.tolist(), fixed(label), other_names, floor=floor)


def floor_of_coordinates(
    records: Iterable[Record], stations: Names, options: DistanceOptions, reading: Reading
) -> Floor | None:
    """Return the map of a plant whose distances come from elsewhere. A coordinate that is no number is no fault."""
    unit = options.unit if options.quantity is DISTANCE else ""
    points = {}
    for record in records:
        values = record.values
        name = stations.find(values.get("name"))
        x = reading.number(values.get("x"), DISTANCE, unit)
        y = reading.number(values.get("y"), DISTANCE, unit)
        if name and is_within_limits(x) and is_within_limits(y):
            points[name] = (float(x), float(y))
    return _floor(points) if points else None


def _read_point(record: Record, options: DistanceOptions, reading: Reading) -> Point:
    x = read_length(record, "x", options, reading, signed=True)
    y = read_length(record, "y", options, reading, signed=True)
    return x, y


def _distances(points: list[Point], metric: str | None, reading: Reading) -> Floats:
    """Return the rectilinear or straight-line distance between every two points, of shape (points, points)."""
    x, y = np.array(points).reshape(-1, 2).T
    across = np.abs(x[:, None] - x)
    along = np.abs(y[:, None] - y)
    word = keyword(metric)
    if word in _STRAIGHT_WORDS:
        return np.hypot(across, along)
    if word in _RECTILINEAR_WORDS:
        return across + along
    place = reading.place(("distances", "metric"))
    what = complaint(metric, '"rectilinear" or "straight", to say how vehicles drive between coordinates')
    raise InputError(f"{place}: distances, metric: {what}")


def _floor(points: dict[str, Point]) -> Floor:
    """Each station is a point of its own name, at which loads are both taken up and put down."""
    own_point = {name: (name,) for name in points}
    return Floor(points, pickups=own_point, dropoffs=own_point)
