"""Read a plant's crews. A column `crew` in the stations counts only beside them, and they only beside such a column."""

from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.headers.columns import CREWS
from tbsmip.files.optional_tables import open_optional, pass_over
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.tables.entry_tables import read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import HeadedSheet
from tbsmip.files.tables.sources import TableSource
from tbsmip.plant.raw import Data, name_in


def read_crews(data: Data, source: TableSource, stations: HeadedSheet | None, reading: Reading) -> None:
    """Read the crews from their table or the document. Call this before the rows of the `stations` are read."""
    table = open_optional(source, CREWS, reading)
    if table and stations and not stations.holding("crew"):
        pass_over(table.sheet, 'the stations have no column "crew"', reading)
    elif table:
        read_rows(data, table, References)
        if data["crews"] == []:
            del data["crews"]
    read_entries(data, "crews", reading)
    crews = entries_of(data, "crews")
    if table and len(crews) > 1 and is_total(crews[-1].get("name")):
        data["crews"].pop()

    names = _crew_names(data)
    for column in stations.holding("crew") if stations else ():
        # Under this header, an export may say how many people a machine needs.
        holds_sizes = crews and column.is_numeric and not any(map(names.find, column.sample))
        if column.sample and "crews" not in data:
            column.pass_over('to have it read, add a table "crews" with the columns name and workers')
        elif holds_sizes:
            column.pass_over("it names none of the crews")


def resolve_crews(data: Data, reading: Reading) -> None:
    """Spell each station's crew as the crews do."""
    names = _crew_names(data)
    for station in entries_of(data, "stations"):
        if "crew" not in station:
            continue
        if is_absent(station["crew"]) and not names.find(station["crew"]):
            del station["crew"]
        else:
            station["crew"] = names.resolve(station["crew"])
    # A crew that is unknown is an error, which leaving the column out would hide.
    reading.optional_columns.pop(("stations", "crew"), None)


def _crew_names(data: Data) -> Names:
    return Names(name_in(crew.get("name")) for crew in entries_of(data, "crews"))
