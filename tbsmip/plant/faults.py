"""Faults in a plant's data, put in the words of its file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic_core import ErrorDetails

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.schema.entries import TABLES, Entry
from tbsmip.plant.schema.values import as_name

KeyPath = tuple[str | int, ...]

# More than this is one mistake repeated, and each suggestion takes time to find.
MOST_FAULTS = 200

_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text",
    "string_too_short": "a name",
    "tuple_type": "a list",
    "model_type": "a table of keys and values",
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
        super().__init__(*map(str, faults))
        self.args = self.faults = faults


def locate(data: Mapping[str, Any], path: KeyPath) -> str:
    """Name the place that `path` leads to: 'part "Shaft", route stop 3'."""
    match path:
        case ("stations" | "parts" | "vehicle_types" as table, int(index), *rest):
            entry = _item(data[table], index)
            name = as_name(entry.get("name")) if isinstance(entry, Mapping) else None
            label = quote(name) if name and isinstance(name, str) else f"number {index + 1}"
            return ", ".join(filter(None, [f"{table[:-1].replace('_', ' ')} {label}", _locate_key(rest)]))
        case ("flows", int(index), *rest):
            return ", ".join(filter(None, [_name_flow(_item(data["flows"], index), index), _locate_key(rest)]))
        case ("distances", "matrix" | "empty_matrix" as key, int(row), *column):
            names = data["distances"].get("stations")
            places = zip(("row", "column"), (row, *column), strict=False)
            chart = "distances" if key == "matrix" else "empty distances"
            return f"{chart}, " + ", ".join(_locate_line(kind, int(index), names) for kind, index in places)
        case (table, *rest) if rest:
            return f"{table}, {_locate_key(rest)}"
    return str(path[0]) if path else "top level"


def _name_flow(flow: object, index: int) -> str:
    if isinstance(flow, Mapping) and all(isinstance(as_name(flow.get(end)), str) for end in ("from", "to")):
        return f"flow from {quote(as_name(flow['from']))} to {quote(as_name(flow['to']))}"
    return f"flow number {index + 1}"


def _locate_key(path: Sequence[str | int]) -> str:
    match path:
        case ("route", int(index)):
            return f"route stop {index + 1}"
        case (key, int(index)):
            return f"{key} entry {index + 1}"
    return ", ".join(map(str, path))


def _locate_line(kind: str, index: int, names: object) -> str:
    name = _item(names, index)
    return f"{kind} {index + 1}" + ("" if name is None else f" ({quote(as_name(name))})")


def _item(items: object, index: int) -> Any:
    return items[index] if isinstance(items, Sequence) and index < len(items) else None


def explain(error: ErrorDetails, data: Mapping[str, Any], top_keys: Iterable[str]) -> Fault:
    """Reword one of pydantic's errors."""
    path = error["loc"]
    if error["type"] == "missing":
        return Fault(path, locate(data, path[:-1]), f"{quote(path[-1])} is missing; add it")
    if error["type"] == "extra_forbidden":
        known = _names(TABLES[str(path[0])]) if len(path) > 1 else top_keys
        return Fault(path, locate(data, path[:-1]), f"unknown key {quote(path[-1])}; {suggest(path[-1], known)}")
    return Fault(path, locate(data, path), _complaint(error))


def _names(entry: type[Entry]) -> list[str]:
    return [declared.alias or name for name, declared in entry.model_fields.items()]


def _complaint(error: ErrorDetails) -> str:
    kind, found, rule = error["type"], quote(error["input"]), error.get("ctx", {})
    if error["loc"] == ("format",):
        return f"found {found}, but this release reads format 1; correct it, or upgrade tbsmip"
    if kind == "too_long":
        return input_limits.too_many(len(error["input"]), rule["max_length"])
    if kind == "greater_than_equal":
        needed = "a number above 0" if rule["ge"] == input_limits.SMALLEST_NUMBER else f"{rule['ge']:g} or more"
    elif kind == "less_than_equal":
        needed = f"at most {rule['le']:,g}"
    elif kind == "literal_error":
        needed = rule["expected"].replace("'", '"')
    elif kind in _EXPECTED:
        needed = _EXPECTED[kind]
    else:
        return f"found {found}; {error['msg'].lower()}"
    return f"found {found}; it must be {needed}"
