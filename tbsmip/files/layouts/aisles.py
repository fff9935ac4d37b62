"""Distances from a list of aisles, or from a list of the stations' coordinates."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.files.tables.records import Record
from tbsmip.plant import input_limits
from tbsmip.plant.floor import Floor
from tbsmip.plant.schema.keys import DISTANCE
from tbsmip.plant.schema.values import as_name
from tbsmip.text import listing

_IS_TWO_WAY = {
    **dict.fromkeys(["twoway", "both", "bothways", "bidirectional", "two", "2", "2way", "<->", "↔"], True),
    **dict.fromkeys(["oneway", "forward", "unidirectional", "one", "1", "1way", "->", "→"], False),
}
_IS_STRAIGHT = {"rectilinear": False, "manhattan": False, "straight": True, "straightline": True, "euclidean": True}


def from_aisles(
    records: Iterable[Record], label: str, stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    graph, junctions = Graph(), dict[str, str]()
    unsaid = []
    for record in records:
        ends = [_name(record, key, reading) for key in ("from", "to")]
        length = _length(record, "distance", options.unit, reading)
        start, end = (stations.find(name) or junctions.setdefault(fold(name), name) for name in ends)
        two_way = _is_two_way(record, options, reading)
        graph.link(start, end, length)
        if two_way:
            graph.link(end, start, length)
        elif two_way is None:
            unsaid.append((start, end, length))
    returns = [(end, start, length) for start, end, length in unsaid if not graph.has_link(end, start)]
    for aisle in returns:
        graph.link(*aisle)
    if returns:
        what = (
            f"aisles with no direction, such as {quote(returns[0][1])} to {quote(returns[0][0])}, are taken as two-way"
        )
        reading.notes.append(f'{label}: {what}; to be sure, give "one_way" for each, or "symmetric" for all')
    _warn_of_dead_ends(graph, label, stations, options, reading)
    return graph.chart(stations, label, options, reading)


def _warn_of_dead_ends(graph: Graph, label: str, stations: Names, options: DistanceOptions, reading: Reading) -> None:
    """A misspelt name is read as a junction, and cuts its aisle off without making any trip impossible."""
    points = Names([*options.pickup_at.values(), *options.dropoff_at.values()])
    ends = [node for node in graph.dead_ends() if not stations.find(node) and not points.find(node)]
    if ends:
        others = [node for node in [*stations, *graph.nodes()] if node not in ends]
        remedy = suggest(ends[0], others, otherwise="check the spelling")
        names = listing([quote(node) for node in ends], 5, ", ")
        reading.notes.append(f"{label}: no trip uses the aisles of {names} (no station, and no way through); {remedy}")


def from_coordinates(
    records: Iterable[Record], label: str, stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    points: dict[str, list[float]] = {}
    others = []
    for record in records:
        written = _name(record, "name", reading)
        if (name := stations.find(written)) is None:
            others.append(written)
        elif name in points:
            reading.report(f"{record.place('name')}: {quote(name)} is listed twice; keep one")
        elif "x" in record.values or "y" in record.values:
            points[name] = [_length(record, axis, options.unit, reading, signed=True) for axis in "xy"]
    is_straight = _IS_STRAIGHT.get(keyword(options.metric))
    if is_straight is None:
        what = complaint(options.metric, '"rectilinear" or "straight", to say how vehicles drive between coordinates')
        raise InputError(f"{reading.place(('distances', 'metric'))}: distances, metric: {what}")
    across, along = (np.abs(axis[:, None] - axis) for axis in np.array(list(points.values())).reshape(-1, 2).T)
    matrix = np.hypot(across, along) if is_straight else across + along
    return DistanceChart(list(points), matrix.tolist(), fixed(label), others, floor=_floor(points))


def floor_beside(
    records: Iterable[Record], stations: Names, options: DistanceOptions, reading: Reading
) -> Floor | None:
    """Coordinates beside other distances serve only the map, so one that is no number is no fault."""
    points = {}
    for record in records:
        position = [reading.number(record.values.get(axis), DISTANCE, options.unit) for axis in "xy"]
        if (name := stations.find(record.values.get("name"))) and all(map(_is_length, position)):
            points[name] = position
    return _floor(points) if points else None


def _floor(points: dict[str, list[float]]) -> Floor:
    own = {name: (name,) for name in points}
    return Floor({name: (float(x), float(y)) for name, (x, y) in points.items()}, own, own)


def _is_length(value: Any) -> bool:
    return is_number(value) and abs(value) <= input_limits.LARGEST_NUMBER


def _name(record: Record, key: str, reading: Reading) -> str:
    name = as_name(record.values.get(key))
    if not isinstance(name, str) or not name:
        reading.report(f"{record.place(key)}: {key}: {complaint(name, 'a name')}")
    return str(name)


def _length(record: Record, key: str, unit: str, reading: Reading, *, signed: bool = False) -> float:
    value = reading.number(record.values.get(key), DISTANCE, unit)
    if _is_length(value) and (signed or value >= 0):
        return float(value)
    reading.report(f"{record.place(key)}: {key}: {complaint(value, 'a number' if signed else 'a number, 0 or more')}")
    return 0.0


def _is_two_way(record: Record, options: DistanceOptions, reading: Reading) -> bool | None:
    for key in ("direction", "one_way", "two_way"):
        written: Any = record.values.get(key)
        if written is None:
            continue
        if key != "direction" and (answer := yes_or_no(written)) is not None:
            return answer == (key == "two_way")
        if (answer := _IS_TWO_WAY.get(keyword(as_name(written)) or str(written))) is None:
            needed = '"one-way" or "two-way"' if key == "direction" else '"yes" or "no"'
            reading.report(f"{record.place(key)}: {key}: {complaint(written, needed)}")
        return bool(answer)
    if options.symmetric is None and (ticked := {"one_way", "two_way"}.intersection(record.columns)):
        return "one_way" in ticked  # A blank in a column of ticks means no.
    return options.symmetric
