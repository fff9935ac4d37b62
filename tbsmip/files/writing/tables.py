"""A plant as tables, for a workbook or a folder of CSV files. Their rows and columns follow from the schema."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tbsmip.files.reading.values import NO_VALUE
from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import shortest
from tbsmip.plant.keys import Key
from tbsmip.plant.schema import KEYS

Data = dict[str, Any]
Rows = list[list[Any]]

TITLES = ("settings", "stations", "parts", "routes", "flows", "distances", "empty distances", "vehicle types")


@dataclass(frozen=True)
class WrittenTable:
    """A header and its rows, in which None is a blank cell. `meanings` explain the columns, by their headers."""

    rows: Rows
    meanings: dict[str, str] = field(default_factory=dict)


def plant_tables(data: Data) -> dict[str, WrittenTable]:
    """The tables that this plant needs, by their titles."""
    distances = data["distances"]
    tables = {"settings": _settings(data)}
    if data.get("stations"):
        tables["stations"] = _entries("stations", data["stations"])
    if data.get("parts"):
        tables["parts"] = _entries("parts", data["parts"])
        tables["routes"] = _routes(data)
    if data.get("flows"):
        tables["flows"] = _entries("flows", data["flows"])
    tables["distances"] = _chart(distances, "matrix")
    if "empty_matrix" in distances:
        tables["empty distances"] = _chart(distances, "empty_matrix")
    if data.get("vehicle_types"):
        tables["vehicle types"] = _entries("vehicle_types", data["vehicle_types"])
    return tables


def chart_rows(stations: list[str], matrix: Rows) -> Rows:
    return [["from", *stations], *([name, *row] for name, row in zip(stations, matrix, strict=True))]


def _chart(distances: Data, key: str) -> WrittenTable:
    return WrittenTable(chart_rows(distances["stations"], distances[key]), {"from": KEYS["distances"][key].help})


def _shown(keys: Iterable[Key], entries: list[Data]) -> list[Key]:
    """The keys that every plant's tables have, and of the others those in use."""
    used = {name for entry in entries for name in entry}
    return [key for key in keys if key.name in used or not key.lenient]


def _settings(data: Data) -> WrittenTable:
    rows: Rows = [["key", "value", "meaning"]]
    for table, entry in (("top", data), ("fleet", data["fleet"]), ("costs", data.get("costs", {}))):
        for key in _shown(KEYS[table].values(), [entry]):
            rows.append([key.name, _cell(entry.get(key.name)), guide.meaning(key)])
    rows += [[name, None, meaning] for name, meaning in guide.READING.items()]
    return WrittenTable(rows)


def _entries(table: str, entries: list[Data]) -> WrittenTable:
    keys = [key for key in _shown(KEYS[table].values(), entries) if key.name != "route" and not key.per_stop]
    keys.sort(key=lambda key: not key.required)
    rows = [[_cell(entry.get(key.name)) for key in keys] for entry in entries]
    return WrittenTable([[key.name for key in keys], *rows], {key.name: guide.meaning(key) for key in keys})


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(str(shortest(item)) for item in value)
    return value


def _routes(data: Data) -> WrittenTable:
    io = {station["name"] for station in data["stations"] if station.get("kind") == "io"}
    keys = [key for key in _shown(KEYS["parts"].values(), data["parts"]) if key.per_stop]
    meanings = guide.ROUTES | {key.per_stop: guide.meaning_at_a_stop(key) for key in keys}
    rows = [row for part in data["parts"] for row in _operations(part, keys, io)]
    return WrittenTable([list(meanings), *rows], meanings)


def _operations(part: Data, keys: list[Key], io: set[str]) -> Iterator[list[Any]]:
    columns = [_by_stop(part.get(key.name), part["route"], io) for key in keys]
    for step, stop in enumerate(zip(part["route"], *columns, strict=True), 1):
        yield [part["name"], step, *stop]


def _by_stop(values: list[float | None] | None, route: list[str], io: set[str]) -> list[Any]:
    remaining = iter(values or ())
    cells: list[Any] = [None if station in io else next(remaining, None) for station in route]
    if values is not None and all(cell is None for cell in cells):
        return [NO_VALUE] * len(route)  # Reads back as a list that leaves every stop to its station.
    return cells
