"""The columns of each table, drawn from the schema, and the headers that each may have."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.erp_vocabulary import HEADERS, HEADERS_WITH_A_UNIT, WEAK_STEPS
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import DISTANCE, Key, Quantity

# "name": a part, station or point. "value": anything else for the plant. "aside": it says how to read the row.
Role = Literal["name", "value", "aside"]

# "sure": one of the schema's names. "guess": an ERP system's. "with a unit" and "weak" count only on further evidence.
Certainty = Literal["sure", "guess", "with a unit", "weak"]


@dataclass(frozen=True)
class Column:
    """`headers` come best first. Only a column of numbers has a `quantity`, and only one of the schema's `declared`."""

    key: str
    role: Role
    headers: tuple[tuple[str, Certainty], ...]
    quantity: Quantity | None = None
    declared: Key | None = None

    @property
    def is_new(self) -> bool:
        """Whether an older table may have such a column with another meaning."""
        return self.declared is not None and self.declared.lenient and not self.declared.required


class Spelling(NamedTuple):
    column: Column
    rank: int
    certainty: Certainty


class Columns:
    """`required` lists the columns by which a header row is known, and `measured` those that a lone "unit" is for.

    `stand_ins` name a column that will do for a required one.
    """

    def __init__(self, table: str, required: str, measured: str, *columns: Column, **stand_ins: str) -> None:
        self.table, self.required, self.measured = table, required.split(), measured.split()
        self.stand_ins = stand_ins
        self.by_key = {column.key: column for column in columns}
        self.keys = list(self.by_key)
        spellings = defaultdict(list)
        for column in columns:
            for rank, (header, certainty) in enumerate(column.headers):
                spellings[keyword(header)].append(Spelling(column, rank, certainty))
        self.by_keyword: dict[str, list[Spelling]] = dict(spellings)


def _headers(key: str, sure: Iterable[str], *topics: str) -> tuple[tuple[str, Certainty], ...]:
    names = tuple(sure)
    headers: list[tuple[str, Certainty]] = [(name, "sure") for name in (names if key in names else (key, *names))]
    for topic in topics or (key,):
        headers += [(name, "guess") for name in HEADERS.get(topic, "").split()]
        headers += [(name, "with a unit") for name in HEADERS_WITH_A_UNIT.get(topic, "").split()]
    return tuple(headers)


def _column(key: str, role: Role, others: str = "", quantity: Quantity | None = None) -> Column:
    return Column(key, role, _headers(key, others.split()), quantity)


def _aside(key: str) -> Column:
    return Column(key, "aside", tuple((name, "guess") for name, _ in _headers(key, ())))


def _declared(key: Key, *topics: str) -> Column:
    is_name = key.name == "name" or (key.kind == "station" and not key.depth)
    return Column(key.name, "name" if is_name else "value", _headers(key.name, key.aliases, *topics), key.quantity, key)


def _entry(table: str, topic: str) -> list[Column]:
    keys = KEYS[table].values()
    return [_declared(key, topic, "own_name") if key.name == "name" else _declared(key) for key in keys]


def _reference(key: str, table: str, *last: str) -> Column:
    aliases = [alias for alias in KEYS[table]["name"].aliases if alias not in ("name", "id")]
    return Column(key, "name", _headers(key, [*aliases, *last]))


def _step() -> Column:
    """An "operation" comes late, as it may be the code of the work and not its place in the route."""
    headers = (
        *_headers("step", ["step_no", "sequence", "seq", "operation_number", "operation_no", "op_no"]),
        *((name, "sure") for name in ("op", "operation")),
        *((name, "weak") for name in WEAK_STEPS.split()),
    )
    return replace(_aside("step"), headers=headers)


# A part's lists with a value for each processing stop, and the column of each in a table of operations.
PER_STOP = {key.name: key.per_stop for key in KEYS["parts"].values() if key.per_stop}
LIST_OF = {column: key for key, column in PER_STOP.items()}

_AXES = [_column(axis, "value", quantity=DISTANCE) for axis in "xy"]
_THE_PART = _reference("part", "parts", "name")
_TIMES = " ".join(PER_STOP.values())
_FOR_HOW_MANY = [_aside("base_quantity"), _aside("basis"), _aside("fixed_time")]
_WHICH_ROUTING = [_aside(key) for key in ("revision", "status", "deleted")]

SETTINGS = Columns(
    "settings",
    "key value",
    "",
    _column("key", "value", "setting parameter name"),
    _column("value", "aside"),
    _column("unit", "aside", "units uom unit_of_measure"),
    _column("meaning", "aside"),
)
STATIONS = Columns("stations", "name", _TIMES, *_entry("stations", "station"), *_AXES, *_FOR_HOW_MANY)
PARTS = Columns(
    "parts",
    "name demand",
    "demand",
    *_entry("parts", "part"),
    _aside("base_quantity"),
    Column("routing", "aside", tuple((name, "guess") for name in ("routing_no", "routing_id", "default_bom", "bom"))),
)
OPERATIONS = Columns(
    "routes",
    "part station",
    _TIMES,
    _THE_PART,
    _step(),
    _reference("station", "stations"),
    *(_declared(KEYS["stations"][column]) for column in PER_STOP.values()),
    *_FOR_HOW_MANY,
    *_WHICH_ROUTING,
    *(_aside(key) for key in ("batch_size", "routing", "owner", "operation_name", "operation_type")),
    part="routing",
)
ROUTES = Columns(
    "routes",
    "part route",
    " ".join(PER_STOP),
    _THE_PART,
    *(_declared(KEYS["parts"][key]) for key in ("route", *PER_STOP)),
    _aside("base_quantity"),
    *_WHICH_ROUTING,
)
FLOWS = Columns("flows", "from to trips", "trips", *_entry("flows", ""))
VEHICLE_TYPES = Columns("vehicle_types", "name", "", *_entry("vehicle_types", ""))
AISLES = Columns(
    "distances",
    "from to distance",
    "distance",
    _column("from", "name", "origin start source"),
    _column("to", "name", "destination end target"),
    _column("distance", "value", "length", DISTANCE),
    _column("one_way", "value", "directed"),
    _column("two_way", "value", "both_ways bidirectional"),
    _column("direction", "value", "way"),
)
COORDINATES = Columns(
    "distances", "name x y", "x y", _declared(KEYS["stations"]["name"], "station", "own_name"), *_AXES
)
