"""Faults in a plant's data, put in the words of its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pydantic_core import ErrorDetails

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.entries import TABLES, Branch, TopLevel
from tbsmip.plant.schema.values import as_name

KeyPath = tuple[str | int, ...]

# More than this is one mistake repeated, and each suggestion takes time to find.
MOST_FAULTS = 200

# What a value must be, by the type of pydantic's error.
_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text",
    "string_too_short": "a name",
    "tuple_type": "a list",
    "model_type": "a table of keys and values",
    "dict_type": "a table of names and quantities, as in { Bolt = 4 }",
}


@dataclass(frozen=True)
class Fault:
    """`path` leads to the value, as in ("parts", 0, "route", 2); `where` says the same in words."""

    path: KeyPath
    where: str
    what: str

    def __str__(self) -> str:
        return f"{self.where}: {self.what}"


class PlantError(InputError):
    """All that is wrong with a plant's data. A file reader adds the file's name to each fault."""

    def __init__(self, *faults: Fault) -> None:
        messages = [str(fault) for fault in faults]
        super().__init__(*messages)
        self.faults = faults
        self.args = faults  # Pickling calls the class with these.


def locate(data: Mapping[str, object], path: KeyPath) -> str:
    """Name the place that `path` leads to in a plant's data, as in 'part "Shaft", route stop 3'."""
    match path:
        case ():
            return "top level"
        case ("stations" | "parts" | "crews" | "fleets" | "vehicle_types" | "flows" as table, int(index), *rest):
            entry = _name_entry(table, _item(data[table], index), index)
            key = _name_key(rest)
            return f"{entry}, {key}" if key else entry
        case ("distances", "matrix" | "empty_matrix" as chart, int(row), *rest):
            return _name_cell(data["distances"], chart, row, rest)
        case (table, *rest) if rest:
            return f"{table}, {_name_key(rest)}"
    return str(path[0])


def _name_entry(table: str, entry: object, index: int) -> str:
    """Call an entry of a table by its name, a flow by its ends, and either by its number if those are not text."""
    noun = table.removesuffix("s").replace("_", " ")
    if table == "flows":
        origin = as_name(_value(entry, "from"))
        destination = as_name(_value(entry, "to"))
        if isinstance(origin, str) and isinstance(destination, str):
            return f"flow from {quote(origin)} to {quote(destination)}"
    else:
        name = as_name(_value(entry, "name"))
        if name and isinstance(name, str):
            return f"{noun} {quote(name)}"
    return f"{noun} number {index + 1}"


def _name_key(path: Sequence[str | int]) -> str:
    match path:
        case ("route" | "tour" as key, int(index)):
            return f"{key} stop {index + 1}"
        case ("branches", int(index), *keys):
            return ", ".join([f"branch {index + 1}", *map(str, keys)])
        case ("components", name, *_):
            return f"component {quote(as_name(name))}"
        case (key, int(index)):
            return f"{key} entry {index + 1}"
    return ", ".join(str(step) for step in path)


def _name_cell(distances: object, chart: str, row: int, rest: Sequence[str | int]) -> str:
    """Name a row of a from-to chart, and its column too if the `rest` of the path gives one."""
    stations = _value(distances, "stations")
    title = "distances" if chart == "matrix" else "empty distances"
    place = f"{title}, row {_number_and_station(row, stations)}"
    if rest:
        column = int(rest[0])
        place += f", column {_number_and_station(column, stations)}"
    return place


def _number_and_station(index: int, stations: object) -> str:
    station = _item(stations, index)
    if station is None:
        return str(index + 1)
    return f"{index + 1} ({quote(as_name(station))})"


def _item(items: object, index: int) -> object:
    if isinstance(items, Sequence) and index < len(items):
        return items[index]
    return None


def _value(table: object, key: str) -> object:
    return table.get(key) if isinstance(table, Mapping) else None


def explain(error: ErrorDetails, data: Mapping[str, object]) -> Fault:
    """Reword one of the errors that pydantic found in a plant's data."""
    path = error["loc"]
    if error["type"] == "missing":
        where = locate(data, path[:-1])
        what = f"{quote(path[-1])} is missing; add it"
    elif error["type"] == "extra_forbidden":
        where = locate(data, path[:-1])
        what = _unknown_key(path)
    else:
        where = locate(data, path)
        what = _wrong_value(error)
    return Fault(path, where, what)


def _unknown_key(path: KeyPath) -> str:
    key = path[-1]
    table = TABLES[str(path[0])] if len(path) > 1 else TopLevel
    if "branches" in path[:-1]:
        return f"unknown key {quote(key)}; {suggest(key, Branch.model_fields)}"
    known = [declared.alias or name for name, declared in table.model_fields.items()]
    return f"unknown key {quote(key)}; {key_hint(key, known)}"


def key_hint(key: object, known: Sequence[str]) -> str:
    """Finish a message about a key that is not among those `known` here. It may be a key of another table."""
    word = str(key).strip().casefold().replace(" ", "_")
    if f"max_{word}" in known:
        return f'did you mean "max_{word}"?'
    owners = _tables_with(word)
    if owners and not _has_near_namesake(word, known):
        return f"it belongs in {' or '.join(owners)}"
    return suggest(key, known)


def _tables_with(key: str) -> list[str]:
    """The tables that have this key, as a message names them."""
    tables = []
    for table, keys in KEYS.items():
        if key in keys:
            tables.append("the top level" if table == "top" else quote(table))
    return tables


def _has_near_namesake(word: str, known: Sequence[str]) -> bool:
    """Whether a known key differs from the word only by an ending, as "times" does from "time"."""
    return any(name.startswith(word) or word.startswith(name) for name in known)


def _wrong_value(error: ErrorDetails) -> str:
    found = quote(error["input"])
    if error["loc"] == ("format",):
        return f"found {found}, but this release reads format 1; correct it, or upgrade tbsmip"
    if error["type"] == "too_long":
        most = error["ctx"]["max_length"]
        return input_limits.too_many(len(error["input"]), most)
    requirement = _requirement(error)
    if requirement is None:
        return f"found {found}; {error['msg'].lower()}"
    return f"found {found}; it must be {requirement}"


def _requirement(error: ErrorDetails) -> str | None:
    """What the value must be. None for a type of error that we have no words of our own for."""
    constraint = error.get("ctx", {})
    match error["type"]:
        case "greater_than_equal" if constraint["ge"] == input_limits.SMALLEST_NUMBER:
            return "a number above 0"
        case "greater_than_equal":
            return f"{constraint['ge']:g} or more"
        case "less_than_equal":
            return f"at most {constraint['le']:,g}"
        case "literal_error":
            return constraint["expected"].replace("'", '"')
    return _EXPECTED.get(error["type"])
