"""The tables with a row for each entry, such as stations and parts. Each row becomes one entry of the plant's list."""

import itertools
from collections.abc import Callable, Iterable

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import REPORTED, is_absent
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import entries_of, read_entry
from tbsmip.files.tables.name_columns import References, choose_names
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data, name_in

# Given a table's records and the name for each alias, the records that become entries.
Selection = Callable[[Iterable[Record], dict[str, str]], Iterable[Record]]


def read_rows(
    data: Data, table: HeadedSheet, references: Callable[[], References], select: Selection | None = None
) -> dict[str, str]:
    """Put a table's rows into `data`, with their numbers still as they were written.

    Args:
        references: Gathers what other tables call the entries, in case several columns may hold their names.
        select: Picks or changes the rows. By default, each is taken as it is.

    Returns:
        The entry's name for each other name that it has.
    """
    name = table.columns.table
    aliases: dict[str, str] = {}
    data[name] = REPORTED
    with table.reading.table():
        column, aliases = choose_names(table, references)
        records: Iterable[Record] = table.records({"name": column})
        if select:
            records = select(records, aliases)
        kept = placed(records, name, table.sheet.label, table.reading)
        data[name] = [record.values for record in kept]
    return aliases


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


def drop_filler(data: Data, table: str) -> None:
    """Take a last row of totals out of an optional list, and the list out of `data` if it is empty."""
    entries = entries_of(data, table)
    if len(entries) > 1 and is_total(entries[-1].get("name")):
        data[table].pop()
    if data.get(table) == []:
        del data[table]


def entry_names(data: Data, table: str) -> Names:
    return Names(name_in(entry.get("name")) for entry in entries_of(data, table))


def resolve_references(entries: list[Data], key: str, names: Names) -> None:
    """Spell what each entry has under an optional `key` as the `names` do. A dash that names nothing is a blank."""
    for entry in entries:
        if key not in entry:
            continue
        if is_absent(entry[key]) and not names.find(entry[key]):
            del entry[key]
        else:
            entry[key] = names.resolve(entry[key])
