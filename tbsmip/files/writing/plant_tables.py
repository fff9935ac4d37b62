"""A plant as tables, for a workbook or a folder of CSV files. Their rows and columns follow from the schema."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from tbsmip.files.cells.absent import NO_VALUE
from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import shortest
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import COST_RATE, Key

Rows = list[list[Any]]

TITLES = ("settings", "stations", "parts", "routes", "flows", "distances", "empty distances", "vehicle types")


@dataclass(frozen=True)
class PickList:
    """What a workbook offers in a column, or in one `row` of it: some options, or the names on another sheet."""

    column: int
    options: tuple[str, ...] = ()
    sheet: str = ""
    row: int | None = None


@dataclass(frozen=True)
class WrittenTable:
    """A header and its rows, in which None is a blank cell. `meanings` explain the columns, by their headers.

    So many of the last rows and columns are blank, and folded away.
    """

    rows: Rows
    meanings: dict[str, str] = field(default_factory=dict)
    picks: tuple[PickList, ...] = ()
    folded_rows: int = 0
    folded_columns: int = 0


def plant_tables(data: Data) -> dict[str, WrittenTable]:
    """The tables that this plant needs, by their titles."""
    settings = [key for table in ("top", "fleet", "costs") for key in _shown(table, [_home(data, table)])]
    tables = {"settings": settings_table(settings, data, guide.meaning)}
    for table in ("stations", "parts", "flows", "vehicle_types"):
        if entries := data.get(table):
            keys = sorted(filter(has_a_column, _shown(table, entries)), key=lambda key: not key.required)
            tables[table.replace("_", " ")] = entry_table(keys, entries)
    if data.get("parts"):
        tables["routes"] = route_table([key for key in _shown("parts", data["parts"]) if key.per_stop], data)
    for title, key in (("distances", "matrix"), ("empty distances", "empty_matrix")):
        if key in data["distances"]:
            tables[title] = chart_table(data["distances"], key)
    return {title: tables[title] for title in TITLES if title in tables}


def has_a_column(key: Key) -> bool:
    """The others are on the sheet of routes."""
    return key.name != "route" and not key.per_stop


def settings_table(lines: Sequence[Key | str], data: Data, meaning: Callable[[Key], str]) -> WrittenTable:
    """A row for each key. A text among them is a heading."""
    rows: Rows = [["key", "value", "meaning"]]
    picks = []
    for line in lines:
        if isinstance(line, str):
            rows.append([None, None, line])
            continue
        if options := _options(line):
            picks.append(PickList(1, options, row=len(rows)))
        rows.append([line.name, _cell(_home(data, line.table).get(line.name)), meaning(line)])
    rows.append(["metric", None, guide.METRIC])
    return WrittenTable(rows, picks=tuple(picks))


def entry_table(keys: Sequence[Key], entries: list[Data]) -> WrittenTable:
    rows = [[_cell(entry.get(key.name)) for key in keys] for entry in entries]
    meanings = {_header(key): guide.meaning(key) for key in keys}
    picks = [PickList(column, _options(key)) for column, key in enumerate(keys) if _options(key)]
    picks += [PickList(column, sheet="stations") for column, key in enumerate(keys) if key.kind == "station"]
    return WrittenTable([list(meanings), *rows], meanings, tuple(picks))


def route_table(keys: list[Key], data: Data) -> WrittenTable:
    io = {station["name"] for station in data["stations"] if station.get("kind") == "io"}
    meanings = guide.ROUTES | {key.per_stop: guide.meaning_at_a_stop(key) for key in keys}
    rows = [row for part in data["parts"] for row in _operations(part, keys, io)]
    return WrittenTable([list(meanings), *rows], meanings, (PickList(0, sheet="parts"), PickList(2, sheet="stations")))


def chart_table(distances: Data, key: str) -> WrittenTable:
    return WrittenTable(chart_rows(distances["stations"], distances[key]), {"from": KEYS["distances"][key].help})


def chart_rows(stations: list[str], matrix: Rows) -> Rows:
    return [["from", *stations], *([name, *row] for name, row in zip(stations, matrix, strict=True))]


def _home(data: Data, table: str) -> Data:
    return data if table == "top" else data.get(table, {})


def _shown(table: str, entries: list[Data]) -> list[Key]:
    """The keys that every plant's tables have, and of the others those in use."""
    used = {name for entry in entries for name in entry}
    return [key for key in KEYS[table].values() if key.name in used or not key.lenient]


def _header(key: Key) -> str:
    """In an export, a bare cost could be for any span, and so is read with a warning."""
    return f"{key.name} (per time unit)" if key.quantity is COST_RATE else key.name


def _options(key: Key) -> tuple[str, ...]:
    if key.kind == "flag":
        return "yes", "no"
    return tuple(dict.fromkeys(key.choices.values())) or guide.USUAL_TEXTS.get(key.name, ())


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(str(shortest(item)) for item in value)
    return value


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
