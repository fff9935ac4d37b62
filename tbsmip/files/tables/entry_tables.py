"""The tables with a row for each entry: stations, parts and vehicle types.

Each row becomes one entry of the plant's list. An item list also holds parts that are not made at present, so a part
whose demand is blank or 0 is passed over with a warning.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import REPORTED, is_absent
from tbsmip.files.cells.names import is_total
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.reading.entry_values import read_entry
from tbsmip.files.tables.name_columns import References, choose_names
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.text import listing


@dataclass
class Extras:
    """What a table says besides its entries.

    Attributes:
        aliases: The entry's name for each other name that it has.
        routings: The routing that a part names as its own, by the part's name.
        idle: The names and aliases of the parts that have no demand.
    """

    aliases: dict[str, str] = field(default_factory=dict)
    routings: dict[str, str] = field(default_factory=dict)
    idle: list[str] = field(default_factory=list)


def read_rows(data: Data, table: HeadedSheet, references: Callable[[], References]) -> Extras:
    """Put a table's rows into `data`, with their numbers still as they were written.

    Args:
        references: Gathers what other tables call the entries, in case several columns may hold their names.
    """
    name = table.columns.table
    extras = Extras()
    data[name] = REPORTED
    with table.reading.table():
        column, extras.aliases = choose_names(table, references)
        records = table.records({"name": column})
        if name == "parts":
            records = _with_demand(records, table, extras)
        kept = placed(records, name, table.sheet.label, table.reading)
        data[name] = [record.values for record in kept]
    return extras


def placed(records: Iterable[Record], table: str, label: str, reading: Reading) -> list[Record]:
    """Read the records of one of the plant's lists from the sheet `label`, and tell the reading where each stands."""
    most = input_limits.MOST_ENTRIES[table]
    kept = list(itertools.islice(records, most + 1))
    if len(kept) > most:
        what = input_limits.over_limit(table.replace("_", " "), most)
        raise InputError(f"{label}: {what}")
    reading.places[table,] = fixed(label)
    for index, record in enumerate(kept):
        reading.places[table, index] = record.locate
    return kept


def read_entries(data: Data, table: str, reading: Reading) -> None:
    """Read the values of a list's entries, whether they came from a table or from a document."""
    entries = data.get(table)
    if not isinstance(entries, list):
        return
    most = input_limits.MOST_ENTRIES[table]
    if len(entries) > most:
        raise InputError(f"{reading.source}: {table}: {input_limits.too_many(len(entries), most)}")
    data[table] = [read_entry(entry, table, reading) for entry in entries]


def _with_demand(records: Iterator[Record], table: HeadedSheet, extras: Extras) -> Iterator[Record]:
    """The parts that have a demand. If none has, they are all kept, and validation says what they lack."""
    idle = []
    any_demand = False
    routings = table.rivals("routing")
    for record in records:
        name = record.values.get("name")
        if isinstance(name, str) and _is_no_demand(record.values.get("demand")):
            idle.append(record)
            continue
        any_demand = True
        routing = table.name_at(record.row, routings[0]) if routings else None
        if isinstance(name, str) and isinstance(routing, str):
            extras.routings[name] = routing
            routings[0].use.key = "routing"
        yield record
    if any_demand:
        _pass_over_idle([record.values["name"] for record in idle], table, extras)
    else:
        yield from idle


def _is_no_demand(demand: Written | None) -> bool:
    if demand is None or is_absent(demand.value):
        return True
    return not str(demand.value).strip("0.,")


def _pass_over_idle(names: list[str], table: HeadedSheet, extras: Extras) -> None:
    extras.idle = list(names)
    left_out = set(names)
    for alias, name in extras.aliases.items():
        if name in left_out:
            extras.idle.append(alias)
    table.reading.idle_parts = names
    parts = [quote(name) for name in names if not is_total(name)]
    if parts and not table.reading.instructions.ignores("parts", "other parts"):
        what = f"no demand for {listing(parts, 10, ', ')}, so passed over with any routing"
        remedy = 'to end this warning, name "other parts" under ignore'
        table.reading.notes.append(f"{table.sheet.label}: {what}; {remedy}")
