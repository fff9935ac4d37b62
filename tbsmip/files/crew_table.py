"""Read a plant's crews. A column `crew` in the stations counts only beside them, and they only beside such a column."""

import re
from functools import partial

from tbsmip.errors import quote
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.headers.columns import CREWS
from tbsmip.files.optional_tables import open_optional, pass_over, peek_at
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.tables.entry_tables import drop_filler, entry_names, read_entries, read_rows, resolve_references
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import HeadedSheet
from tbsmip.files.tables.sources import TableSource
from tbsmip.plant.raw import Data

_NO_CREW = ("none", "na", "unmanned")


def read_crews(data: Data, source: TableSource, stations: HeadedSheet | None, reading: Reading) -> None:
    """Read the crews from their table or the document. Call this before the rows of the `stations` are read."""
    table = open_optional(source, CREWS, reading)
    if table and stations and (reason := _other_purpose(table, stations)):
        pass_over(table.sheet, reason, reading)
    elif table:
        read_rows(data, table, partial(_references, stations))
        drop_filler(data, "crews")
    read_entries(data, "crews", reading)

    crews = entries_of(data, "crews")
    names = entry_names(data, "crews")
    for column in stations.holding("crew") if stations else ():
        # Under this header, an export may say how many people a machine needs.
        holds_sizes = crews and column.is_numeric and not any(map(names.find, column.sample))
        if column.sample and "crews" not in data:
            column.pass_over('to have it read, add a table "crews" with the columns name and workers')
        elif holds_sizes:
            column.pass_over("it names none of the crews")


def _references(stations: HeadedSheet | None) -> References:
    """What the stations call the crews."""
    references = References()
    for column in stations.holding("crew") if stations else ():
        references.add_cells(column.sample)
    return references


def _other_purpose(table: HeadedSheet, stations: HeadedSheet) -> str:
    """What shows that a sheet of crews is not that of the machines' workers. Empty if nothing does."""
    columns = stations.holding("crew")
    if not columns:
        return 'the stations have no column "crew"'
    rows = table.sheet.head[table.header + 1 :]
    sizes = [str(cell) for key, cells in peek_at(table, rows) if key == "workers" for cell in filter(None, cells)]
    if sizes and not re.search(r"\d", "".join(sizes)):
        return "it gives no numbers of workers"
    # One name that fits no crew is more likely a slip, which must be an error.
    named = {stations.sheet.name(cell) for cell in columns[0].sample}
    crews = Names(table.sheet.name(cell) for _, row in table.sheet.head for cell in row)
    is_no_slip = len(named) > 1 or columns[0].is_guess
    if is_no_slip and not columns[0].is_numeric and not any(map(crews.find, named)):
        return f"it has none of the crews that the stations name under {quote(columns[0].text)}"
    return ""


def resolve_crews(data: Data, reading: Reading) -> None:
    """Spell each station's crew as the crews do."""
    stations = entries_of(data, "stations")
    names = entry_names(data, "crews")
    for station in stations:
        crew = station.get("crew")
        if keyword(crew) in _NO_CREW and not names.find(crew):
            station.pop("crew", None)
    resolve_references(stations, "crew", names)
    # A crew that is unknown is an error, which leaving the column out would hide.
    reading.optional_columns.pop(("stations", "crew"), None)
