"""The columns of each table, drawn from the schema, and the headers that each may have."""

from collections.abc import Iterable
from dataclasses import dataclass

from tbsmip.files.reading.names import keyword
from tbsmip.plant.keys import DISTANCE, PLAIN, Key, Quantity
from tbsmip.plant.schema import KEYS


@dataclass(frozen=True)
class Column:
    """`headers` come best first. Only a column of numbers has a `quantity`."""

    key: str
    headers: tuple[str, ...]
    quantity: Quantity | None = None


class Columns:
    """`required` lists the columns by which a header row is known, and `measured` those that "unit" is for."""

    def __init__(self, required: str, measured: str, *columns: Column) -> None:
        self.required, self.measured = required.split(), measured.split()
        self.keys = [column.key for column in columns]
        self.quantities = {column.key: column.quantity for column in columns if column.quantity}
        self.by_keyword = {
            keyword(header): (column.key, rank) for column in columns for rank, header in enumerate(column.headers)
        }


def _column(key: str, others: Iterable[str] = (), quantity: Quantity | None = None) -> Column:
    headers = tuple(others)
    return Column(key, headers if key in headers else (key, *headers), quantity)


def _of(*keys: Key) -> list[Column]:
    return [_column(key.name, key.aliases, key.quantity) for key in keys]


_STATION, _PART = KEYS["stations"], KEYS["parts"]
_AXES = [_column(axis, (), DISTANCE) for axis in "xy"]
_THE_PART = _column("part", [*(alias for alias in _PART["name"].aliases if alias not in ("name", "id")), "name"])
_THE_STATION = _column("station", [alias for alias in _STATION["name"].aliases if alias not in ("name", "id")])

# A part's lists with a value for each processing stop, and the column of each in a table of operations.
PER_STOP = {key.name: key.per_stop for key in _PART.values() if key.per_stop}

SETTINGS = Columns(
    "key value",
    "value",
    _column("key", ["setting", "parameter", "name"]),
    _column("value", (), PLAIN),
    _column("unit", ["units"]),
)
STATIONS = Columns("name", "time setup", *_of(*_STATION.values()), _column("unit", ["time_unit"]), *_AXES)
PARTS = Columns("name demand", "demand", *_of(*_PART.values()), _column("unit", ["demand_unit"]))
OPERATIONS = Columns(
    "part station",
    "time setup",
    _THE_PART,
    _column(
        "step", ["step_no", "sequence", "seq", "operation_number", "operation_no", "op_no", "op", "operation"], PLAIN
    ),
    _THE_STATION,
    *_of(*(_STATION[column] for column in PER_STOP.values())),
    _column("unit", ["time_unit", "uom"]),
    _column("setup_unit"),
)
ROUTES = Columns("part route", "", _THE_PART, *_of(*(_PART[key] for key in ("route", *PER_STOP))))
AISLES = Columns(
    "from to distance",
    "distance",
    _column("from", ["origin", "start", "source"]),
    _column("to", ["destination", "end", "target"]),
    _column("distance", ["length"], DISTANCE),
    _column("one_way", ["directed"]),
    _column("two_way", ["both_ways", "bidirectional"]),
    _column("direction", ["way"]),
    _column("unit"),
)
COORDINATES = Columns("name x y", "x y", *_of(_STATION["name"]), *_AXES, _column("unit"))
