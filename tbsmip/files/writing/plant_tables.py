"""A plant as tables, for a workbook or a folder of CSV files. Their rows and columns follow from the schema."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from tbsmip.files.cells.absent import NO_VALUE
from tbsmip.files.headers.columns import WORK_KEYS
from tbsmip.files.routings.name_lists import list_text
from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import shortest
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import COST_RATE, Key

Rows = list[list[object]]

# Every table that a plant may have, in the order of a workbook's sheets.
TITLES = (
    "settings",
    "fleets",
    "stations",
    "crews",
    "parts",
    "routes",
    "components",
    "flows",
    "distances",
    "empty distances",
    "vehicle types",
)
_CHART_TITLES = {"matrix": "distances", "empty_matrix": "empty distances"}


@dataclass(frozen=True)
class PickList:
    """What a workbook offers in a column, or in one `row` of it: some options, or the names on another sheet."""

    column: int
    options: tuple[str, ...] = ()
    sheet: str = ""
    row: int | None = None


@dataclass(frozen=True)
class WrittenTable:
    """A table as it is to be written.

    Attributes:
        rows: The header and then the other rows. None is a blank cell.
        meanings: What each column means, by its header.
        picks: The pick lists, whose rows and columns count from 0.
        folded_rows: How many of the last rows hold no value, and are folded away.
        folded_columns: How many of the last columns are blank, and are folded away.
    """

    rows: Rows
    meanings: dict[str, str] = field(default_factory=dict)
    picks: tuple[PickList, ...] = ()
    folded_rows: int = 0
    folded_columns: int = 0

    def without_folded_columns(self) -> Rows:
        """The rows for a CSV file, which cannot fold its blank columns away."""
        width = len(self.rows[0]) - self.folded_columns
        return [row[:width] for row in self.rows]


def plant_tables(data: Data) -> dict[str, WrittenTable]:
    """The tables that this plant needs, by their titles."""
    data = _with_lists_as_texts(data)
    distances = data.get("distances", {})
    settings = []
    for table in ("top", "fleet", "costs"):
        settings += _keys_to_show(table, [_settings_in(data, table)])
    if "unit" in distances:
        settings.append(KEYS["distances"]["unit"])
    tables = {"settings": settings_table(settings, data, guide.meaning)}

    for table in ("fleets", "stations", "crews", "parts", "flows", "vehicle_types"):
        entries = data.get(table)
        if entries:
            title = table.replace("_", " ")
            tables[title] = entry_table(_column_keys(table, data), entries)
    parts = data.get("parts")
    if parts:
        stop_keys = [key for key in _keys_to_show("parts", parts) if key.per_stop]
        has_branches = any(part.get("branches") for part in parts)
        tables["routes"] = route_table(stop_keys, data, with_branches=has_branches)
    if any(part.get("components") for part in data["parts"]):
        tables["components"] = _bill_table(data["parts"])
    for chart, title in _CHART_TITLES.items():
        if chart in distances:
            tables[title] = chart_table(distances, chart)
    return {title: tables[title] for title in TITLES if title in tables}


def has_a_column(key: Key) -> bool:
    """Whether the key stands in its own table. A route, and the values at its stops, are on the sheet of routes."""
    return key.name != "route" and not key.per_stop


def settings_table(lines: Sequence[Key | str], data: Data, meaning: Callable[[Key], str]) -> WrittenTable:
    """A row for each key among the `lines`, with its value and its `meaning`. A text among them is a heading."""
    rows: Rows = [["key", "value", "meaning"]]
    picks = []
    for line in lines:
        if isinstance(line, str):
            rows.append([None, None, line])
            continue
        options = _options(line)
        if options:
            picks.append(PickList(column=1, options=options, row=len(rows)))
        value = _settings_in(data, line.table).get(line.name)
        rows.append([line.name, _cell(value), meaning(line)])
    rows.append(["metric", None, guide.METRIC])
    return WrittenTable(rows, picks=tuple(picks))


def entry_table(keys: Sequence[Key], entries: list[Data]) -> WrittenTable:
    """A row for each entry, such as a station or a part, and a column for each key."""
    meanings = {_header(key): guide.meaning(key) for key in keys}
    rows: Rows = [list(meanings)]
    for entry in entries:
        rows.append([_cell(entry.get(key.name)) for key in keys])
    return WrittenTable(rows, meanings, _pick_lists(keys))


def route_table(keys: list[Key], data: Data, *, with_branches: bool) -> WrittenTable:
    """A row for each stop of each part, with a column for each of the `keys` that have a value for each stop."""
    meanings = dict(guide.ROUTES)
    for key in keys:
        meanings[key.per_stop] = guide.meaning_at_a_stop(key)
    if with_branches:
        meanings |= guide.BRANCHES
    io_stations = {station["name"] for station in data["stations"] if station.get("kind") == "io"}
    rows: Rows = [list(meanings)]
    for part in data["parts"]:
        stops = list(_stop_rows(part, keys, io_stations))
        rows += _with_branches(stops, part.get("branches", [])) if with_branches else stops
    picks = (PickList(column=0, sheet="parts"), PickList(column=2, sheet="stations"))
    return WrittenTable(rows, meanings, picks)


def _bill_table(parts: list[Data]) -> WrittenTable:
    rows: Rows = [list(guide.COMPONENTS)]
    for part in parts:
        rows += [[part["name"], *line] for line in part.get("components", {}).items()]
    picks = (PickList(column=0, sheet="parts"), PickList(column=1, sheet="parts"))
    return WrittenTable(rows, guide.COMPONENTS, picks)


def chart_table(distances: Data, key: str) -> WrittenTable:
    """The from-to chart of the matrix under this key of the distances."""
    rows = chart_rows(distances["stations"], distances[key])
    meaning = KEYS["distances"][key].help
    return WrittenTable(rows, {"from": meaning})


def chart_rows(stations: Sequence[str], matrix: Sequence[Sequence[object]]) -> Rows:
    """A matrix with the stations' names above it and to its left."""
    rows: Rows = [["from", *stations]]
    for name, row in zip(stations, matrix, strict=True):
        rows.append([name, *row])
    return rows


def _with_lists_as_texts(data: Data) -> Data:
    """A copy in which each fleet's `tour`, `serves` and `carries` is the text for one cell."""
    stations = [station["name"] for station in data["stations"]]
    parts = [part["name"] for part in data["parts"]]
    forms = {"tour": (" > ", stations), "serves": ("; ", stations), "carries": ("; ", parts)}

    def with_texts(fleet: Data) -> Data:
        written = dict(fleet)
        for key in forms.keys() & fleet.keys():
            separator, all_names = forms[key]
            written[key] = list_text(fleet[key], separator, all_names)
        return written

    copy = dict(data)
    copy["fleet"] = with_texts(data.get("fleet", {}))
    for table in ("fleets", "vehicle_types"):
        copy[table] = [with_texts(entry) for entry in data.get(table, [])]
    return copy


def _settings_in(data: Data, table: str) -> Data:
    return data if table == "top" else data.get(table, {})


def _keys_to_show(table: str, entries: list[Data]) -> list[Key]:
    """The keys that every plant's tables have, and of the others those in use."""
    used = {name for entry in entries for name in entry}
    if table == "fleets":  # By these columns, even if blank, the reader knows the sheet.
        used.update(["serves", "carries"])
    if table in ("stations", "parts"):
        used.update(WORK_KEYS)
    return [key for key in KEYS[table].values() if key.name in used or key.required]


def _column_keys(table: str, data: Data) -> list[Key]:
    """The keys of a table's columns, the required ones first."""
    entries = data[table]
    if table == "stations" and data.get("crews"):  # The crews are read only beside this column.
        entries = [*entries, {"crew": None}]
    keys = filter(has_a_column, _keys_to_show(table, entries))
    return sorted(keys, key=lambda key: not key.required)


def _header(key: Key) -> str:
    """A cost names its period. Without one it could be for any span, and so is read with a warning."""
    return f"{key.name} (per time unit)" if key.quantity is COST_RATE else key.name


def _pick_lists(keys: Sequence[Key]) -> tuple[PickList, ...]:
    of_options = []
    of_stations = []
    for column, key in enumerate(keys):
        options = _options(key)
        if options:
            of_options.append(PickList(column, options))
        if key.kind == "station" and not key.depth:
            of_stations.append(PickList(column, sheet="stations"))
    return tuple(of_options + of_stations)


def _options(key: Key) -> tuple[str, ...]:
    if key.kind == "flag":
        return "yes", "no"
    if key.choices:
        return tuple(dict.fromkeys(key.choices.values()))
    return guide.USUAL_TEXTS.get(key.name, ())


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(str(shortest(item)) for item in value)
    return value


def _stop_rows(part: Data, keys: list[Key], io_stations: set[str]) -> Iterator[list[object]]:
    route = part["route"]
    columns = []
    for key in keys:
        columns.append(_stop_column(part.get(key.name), route, io_stations))
    for step, cells in enumerate(zip(route, *columns, strict=True), 1):
        yield [part["name"], step, *cells]


def _with_branches(stops: Rows, branches: list[Data]) -> Iterator[list[object]]:
    """Add a next step and a share to a part's rows. A step gets a further row for each further branch.

    The branches keep their order, so those that are listed out of turn come last.
    """
    waiting = deque(branches)

    def further_row(branch: Data) -> list[object]:
        part, step, station, *values = stops[branch["after"] - 1]
        return [part, step, station, *[None] * len(values), branch["to"], branch["share"]]

    for step, row in enumerate(stops, 1):
        own = []
        while waiting and waiting[0]["after"] == step:
            own.append(waiting.popleft())
        first = own[0] if own else {}
        yield [*row, first.get("to"), first.get("share")]
        yield from map(further_row, own[1:])
    yield from map(further_row, waiting)


def _stop_column(values: list[float | None] | None, route: list[str], io_stations: set[str]) -> Sequence[object]:
    """Spread the values of a part's processing stops over its whole route."""
    if values is None:
        return [None] * len(route)
    remaining = iter(values)
    cells = [None if station in io_stations else next(remaining, None) for station in route]
    if all(cell is None for cell in cells):
        return [NO_VALUE] * len(route)  # Reads back as a list that leaves every stop to its station.
    return cells
