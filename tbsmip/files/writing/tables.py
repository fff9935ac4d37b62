"""A plant as five tables, for a workbook or a folder of CSV files."""

from collections.abc import Iterator
from typing import Any

from tbsmip.files.reading.values import NO_VALUE
from tbsmip.files.writing import guide

Rows = list[list[Any]]

TITLES = ("settings", *guide.COLUMNS)


def plant_tables(data: dict[str, Any]) -> dict[str, Rows]:
    """Each table's header and rows, in the order of `TITLES`. None is a blank cell."""
    settings = {**data, **data["fleet"], **data.get("costs", {})}
    io = {station["name"] for station in data["stations"] if station.get("kind") == "io"}
    return {
        "settings": [
            ["key", "value", "meaning"],
            *([key, settings.get(key), text] for key, text in guide.SETTINGS.items()),
        ],
        "stations": _entries(data, "stations"),
        "parts": _entries(data, "parts"),
        "routes": [list(guide.COLUMNS["routes"]), *(row for part in data["parts"] for row in _operations(part, io))],
        "distances": chart_rows(**data["distances"]),
    }


def chart_rows(stations: list[str], matrix: Rows) -> Rows:
    return [["from", *stations], *([name, *row] for name, row in zip(stations, matrix, strict=True))]


def _entries(data: dict[str, Any], table: str) -> Rows:
    keys = list(guide.COLUMNS[table])
    return [keys, *([entry.get(key) for key in keys] for entry in data[table])]


def _operations(part: dict[str, Any], io: set[str]) -> Iterator[list[Any]]:
    columns = [_by_stop(part.get(key), part["route"], io) for key in ("times", "setups")]
    for step, stop in enumerate(zip(part["route"], *columns, strict=True), 1):
        yield [part["name"], step, *stop]


def _by_stop(values: list[float | None] | None, route: list[str], io: set[str]) -> list[Any]:
    remaining = iter(values or ())
    cells: list[Any] = [None if station in io else next(remaining, None) for station in route]
    if values is not None and all(cell is None for cell in cells):
        return [NO_VALUE] * len(route)  # Reads back as a list that leaves every stop to its station.
    return cells
