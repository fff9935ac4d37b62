"""The tables with a row for each entry: stations, parts and vehicle types."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import REPORTED, is_absent
from tbsmip.files.cells.names import is_total
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import read_entry
from tbsmip.files.tables.name_columns import References, choose_names
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.text import listing


@dataclass
class Extras:
    """What a table says besides its entries: their other names, each part's routing, and the parts with no demand."""

    aliases: dict[str, str] = field(default_factory=dict)
    routings: dict[str, str] = field(default_factory=dict)
    idle: list[str] = field(default_factory=list)


def read_rows(data: dict[str, Any], table: HeadedSheet, references: Callable[[], References]) -> Extras:
    """Put a table's rows into `data`, with their numbers still as they were written."""
    name, reading, extras = table.columns.table, table.reading, Extras()
    data[name] = REPORTED
    with reading.table():
        column, extras.aliases = choose_names(table, references)
        records = table.records({"name": column})
        if name == "parts":
            records = _with_demand(records, table, extras)
        data[name] = [record.values for record in placed(records, name, table.sheet.label, reading)]
    return extras


def placed(records: Iterable[Record], table: str, label: str, reading: Reading) -> list[Record]:
    """The records of a list in the plant, whose places the reading then knows."""
    most = input_limits.MOST_ENTRIES[table]
    kept = list(itertools.islice(records, most + 1))
    if len(kept) > most:
        raise InputError(f"{label}: {input_limits.over_limit(table.replace('_', ' '), most)}")
    reading.places[table,] = fixed(label)
    reading.places.update({(table, index): record.locate for index, record in enumerate(kept)})
    return kept


def read_entries(data: dict[str, Any], table: str, reading: Reading) -> None:
    """Read the values of a list's entries, whether they came from a table or from a document."""
    if isinstance(entries := data.get(table), list):
        if len(entries) > (most := input_limits.MOST_ENTRIES[table]):
            raise InputError(f"{reading.source}: {table}: {input_limits.too_many(len(entries), most)}")
        data[table] = [read_entry(entry, table, reading) for entry in entries]


def _with_demand(records: Iterator[Record], table: HeadedSheet, extras: Extras) -> Iterator[Record]:
    """An item list also holds parts that are not made at present. If that is all of them, validation says so."""
    idle, any_demand = [], False
    links = table.rivals("routing")[:1]
    for record in records:
        name, demand = record.values.get("name"), record.values.get("demand")
        if isinstance(name, str) and (demand is None or is_absent(demand.value) or not str(demand.value).strip("0.,")):
            idle.append(record)
            continue
        any_demand = True
        for link in links:
            if isinstance(name, str) and isinstance(routing := table.name_at(record.row, link), str):
                extras.routings[name], link.use.key = routing, "routing"
        yield record
    if not any_demand:
        yield from idle
        return
    extras.idle = [record.values["name"] for record in idle]
    _note_idle([name for name in extras.idle if not is_total(name)], table)
    left_out = set(extras.idle)
    extras.idle += [alias for alias, name in extras.aliases.items() if name in left_out]


def _note_idle(names: list[str], table: HeadedSheet) -> None:
    if names and not table.reading.instructions.ignores("parts", "other parts"):
        what = f"no demand for {listing(list(map(quote, names)), 10, ', ')}, so passed over with any routing"
        table.reading.notes.append(f'{table.sheet.label}: {what}; to end this warning, name "other parts" under ignore')
