"""The columns of each table, drawn from the schema, and the headers that each may have.

A column's headers are its key, the key's aliases in the schema, and what ERP systems call it, in that order. So the
column `machines` is also found under "No. of machines", but a header "machines" beside that would be taken first.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.erp_vocabulary import HEADERS, HEADERS_WITH_A_UNIT, WEAK_STEPS
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import COST_RATE, DISTANCE, PLAIN, RATE, SHARE, TIME, WEIGHT, Key, Quantity

# "name": a part, station or point. "value": anything else for the plant. "aside": it says how to read the row.
Role = Literal["name", "value", "aside"]

# "sure": a documented header. "guess": any other. "with a unit" and "weak" count only on further evidence.
Certainty = Literal["sure", "guess", "with a unit", "weak"]

Headers = tuple[tuple[str, Certainty], ...]

# These say how much work there is, and how it is loaded. Words such as "value" and "lot" often mean something else.
_WORK_KEYS = "kind machines scv setup time utilization demand times setups min_batch max_batch weight"
WORK_KEYS = frozenset(_WORK_KEYS.split())
_USUAL_UNITS: dict[Quantity | None, list[str]] = {
    TIME: ["s", "min", "h"],
    RATE: ["per hour", "per day", "per week", "per month", "per year"],
    COST_RATE: ["per hour", "per year"],
    DISTANCE: ["m", "ft"],
    WEIGHT: ["kg", "g", "lb"],
    SHARE: ["%"],
}
# The other documented headers of the columns that say how to read a row.
_ALIASES = {"revision": "version alternative", "deleted": "deletion_flag", "base_quantity": "base_qty"}


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    Attributes:
        headers: Its possible headers, the best first.
        quantity: What it measures, if it holds numbers.
        declared: The schema's key, if it holds one.
    """

    key: str
    role: Role
    headers: Headers
    quantity: Quantity | None = None
    declared: Key | None = None

    @property
    def in_settings(self) -> str:
        """What the setting `columns` calls it. Among the parts, "routing" would be the route."""
        spellings = [header for header, _ in self.headers]
        return self.key if self.key in spellings else spellings[0]

    @property
    def is_essential(self) -> bool:
        """Whether the plant would be another without it, so that it is never passed over for what its cells hold."""
        key = self.declared
        if key is None or key.required or key.table == "fleets":  # That table is taken whole, or not at all.
            return True
        return key.table in ("stations", "parts") and key.name in WORK_KEYS


class Spelling(NamedTuple):
    """One header that a column may have. `rank` is its place among that column's headers."""

    column: Column
    rank: int
    certainty: Certainty


class Columns:
    """The columns that one table may have, by their keys and by the keywords of their headers.

    Args:
        required: The keys by which the header row is known.
        measured: The keys of the table's main numbers, which a lone column "unit" is for.
        stand_ins: The keys that will do in the place of a required one, each with that one.
    """

    def __init__(
        self,
        table: str,
        columns: Iterable[Column],
        *,
        required: Sequence[str],
        measured: Iterable[str] = (),
        stand_ins: Mapping[str, str] | None = None,
    ) -> None:
        self.table = table
        self.required = required
        self.measured = list(measured)
        self.stand_ins = stand_ins or {}
        self.by_key: dict[str, Column] = {}
        self.by_keyword: dict[str, list[Spelling]] = {}
        for column in columns:
            self.by_key[column.key] = column
            for rank, (header, certainty) in enumerate(column.headers):
                spellings = self.by_keyword.setdefault(keyword(header), [])
                spellings.append(Spelling(column, rank, certainty))
        self.keys = list(self.by_key)

    def choices(self, first: str = "") -> list[str]:
        """Each key, alone and then with its usual units, as the setting `columns` takes them. `first` leads."""
        choices = []
        for key in sorted(self.keys, key=lambda key: key != first):
            column = self.by_key[key]
            units = _USUAL_UNITS.get(column.quantity, [])
            if key == "time":
                units = [*units, "parts per hour"]
            choices += [column.in_settings, *(f"{key} ({unit})" for unit in units)]
        return choices


def _rated(names: Iterable[str], certainty: Certainty) -> Headers:
    return tuple((name, certainty) for name in names)


def _erp_headers(topic: str) -> Headers:
    guesses = HEADERS.get(topic, "").split()
    with_a_unit = HEADERS_WITH_A_UNIT.get(topic, "").split()
    return _rated(guesses, "guess") + _rated(with_a_unit, "with a unit")


def _headers(key: str, aliases: Sequence[str], *topics: str) -> Headers:
    """The key and its aliases, and then what ERP systems call the `topics`, which by default are the key alone."""
    own_names = aliases if key in aliases else (key, *aliases)
    headers = _rated(own_names, "sure")
    for topic in topics or (key,):
        headers += _erp_headers(topic)
    return headers


def _column(key: str, role: Role, aliases: str = "", quantity: Quantity | None = None) -> Column:
    return Column(key, role, _headers(key, aliases.split()), quantity)


def _asides(*keys: str) -> list[Column]:
    """Columns that say how to read a row. The schema does not know them."""
    return [_column(key, "aside", _ALIASES.get(key, "")) for key in keys]


def _declared(key: Key, *topics: str) -> Column:
    """The column for one of the schema's keys."""
    names_a_station = key.kind == "station" and not key.depth
    role: Role = "name" if key.name == "name" or names_a_station else "value"
    headers = _headers(key.name, key.aliases, *topics)
    return Column(key.name, role, headers, key.quantity, key)


def _entry(table: str, topic: str = "") -> list[Column]:
    """A column for each key of a table. `topic` is what ERP systems know its entries as."""
    keys = KEYS[table].values()
    return [_declared(key, topic, "own_name") if key.name == "name" else _declared(key) for key in keys]


def _reference(key: str, table: str, *last: str) -> Column:
    """A column that refers to the entries of another table. The `last` headers rank behind their other names."""
    aliases = KEYS[table]["name"].aliases
    specific = [alias for alias in aliases if alias not in ("name", "id")]
    return Column(key, "name", _headers(key, [*specific, *last]))


def _step() -> Column:
    headers = _headers("step", ["step_no", "sequence", "seq", "operation_number", "operation_no", "op_no"])
    # An "operation" comes late, as it may be the code of the work and not its place in the route.
    headers += _rated(["op", "operation"], "sure")
    headers += _rated(WEAK_STEPS.split(), "weak")
    return Column("step", "aside", headers)


# A part's lists with a value for each processing stop, and the column of each in a table of operations.
PER_STOP = {key.name: key.per_stop for key in KEYS["parts"].values() if key.per_stop}
LIST_OF = {column: key for key, column in PER_STOP.items()}
# Those of them that hold times.
STOP_TIMES = {key: column for key, column in PER_STOP.items() if KEYS["parts"][key].quantity is TIME}

_YIELD = replace(_declared(KEYS["stations"]["scrap"]), key="yield", headers=_headers("yield", []))
_AXES = [_column(axis, "value", quantity=DISTANCE) for axis in "xy"]
_THE_PART = _reference("part", "parts", "name")
_FOR_HOW_MANY = _asides("base_quantity", "basis", "fixed_time")
_WHICH_ROUTING = _asides("revision", "status", "deleted")

SETTINGS = Columns(
    "settings",
    [
        _column("key", "value", "setting parameter name"),
        _column("value", "aside"),
        _column("unit", "aside", "units uom unit_of_measure"),
        _column("meaning", "aside"),
    ],
    required=["key", "value"],
)
STATIONS = Columns(
    "stations",
    [*_entry("stations", "station"), _YIELD, *_AXES, *_FOR_HOW_MANY],
    required=["name"],
    measured=STOP_TIMES.values(),
)
PARTS = Columns(
    "parts",
    [
        *_entry("parts", "part"),
        *_asides("base_quantity"),
        Column("routing", "aside", _rated(["routing_no", "routing_id", "default_bom", "bom"], "sure")),
    ],
    required=["name", "demand"],
    measured=["demand"],
)
# A list of items with no demands, and the table that gives them theirs.
ITEMS = Columns("parts", PARTS.by_key.values(), required=["name"])
DEMANDS = Columns(
    "demands", [PARTS.by_key["name"], PARTS.by_key["demand"]], required=["name", "demand"], measured=["demand"]
)
# The routes, with a row for each operation.
OPERATIONS = Columns(
    "routes",
    [
        _THE_PART,
        _step(),
        _reference("station", "stations"),
        *(_declared(KEYS["stations"][column]) for column in PER_STOP.values()),
        _YIELD,
        _column("next_step", "name"),
        _column("share", "value", "probability", SHARE),
        *_FOR_HOW_MANY,
        *_WHICH_ROUTING,
        *_asides("batch_size", "routing", "owner", "operation_name", "operation_type"),
    ],
    required=["part", "station"],
    measured=STOP_TIMES.values(),
    stand_ins={"routing": "part"},
)
# The routes, with each in one cell.
ROUTES = Columns(
    "routes",
    [
        _THE_PART,
        *(_declared(KEYS["parts"][key]) for key in ("route", *PER_STOP)),
        *_asides("base_quantity"),
        *_WHICH_ROUTING,
    ],
    required=["part", "route"],
    measured=STOP_TIMES.keys(),
)
COMPONENTS = Columns(
    "components",
    [
        _THE_PART,
        _column("parent", "name", "assembly"),
        _column("component", "name", "child"),
        _column("quantity", "value", "qty quantity_per qty_per", PLAIN),
        _column("level", "name"),
        _column("base_quantity", "value", quantity=PLAIN),
        *_asides("revision", "deleted"),
    ],
    required=["part", "quantity"],
    stand_ins={"parent": "part", "level": "part"},
)
CREWS = Columns("crews", _entry("crews", "crew"), required=["name", "workers"])
FLOWS = Columns("flows", _entry("flows"), required=["from", "to", "trips"], measured=["trips"])
FLEETS = Columns("fleets", _entry("fleets"), required=["name"])
VEHICLE_TYPES = Columns("vehicle_types", _entry("vehicle_types"), required=["name"])


def _aisles(length: Column) -> Columns:
    ends = [_column("from", "name", "origin start source"), _column("to", "name", "destination end target")]
    directions = [
        _column("one_way", "value", "directed"),
        _column("two_way", "value", "both_ways bidirectional"),
        _column("direction", "value", "way"),
    ]
    columns = [*ends, length, *directions]
    return Columns("distances", columns, required=["from", "to", "distance"], measured=["distance"])


AISLES = _aisles(_column("distance", "value", "length", DISTANCE))
TIMED_AISLES = _aisles(_column("distance", "value", "travel_time time duration distance", TIME))
COORDINATES = Columns(
    "distances",
    [_declared(KEYS["stations"]["name"], "station", "own_name"), *_AXES],
    required=["name", "x", "y"],
    measured=["x", "y"],
)


def column_choices(table: str) -> tuple[str, ...]:
    """What the setting `columns` may say that a column of this table holds."""
    forms = [SETTINGS, STATIONS, PARTS, DEMANDS, OPERATIONS, ROUTES, COMPONENTS, CREWS]
    forms += [FLOWS, FLEETS, VEHICLE_TYPES, AISLES, COORDINATES]
    choices = []
    for form in forms:
        if form.table == table:
            choices += form.choices()
    return tuple(dict.fromkeys([*choices, "unit", "ignore"]))
