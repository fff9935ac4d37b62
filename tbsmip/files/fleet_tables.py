"""Read a plant's fleets, and the names by which they refer to its stations and parts, and its flows to them."""

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import REPORTED, is_absent
from tbsmip.files.cells.names import Names
from tbsmip.files.formats.sheets import Opener, cell_at
from tbsmip.files.headers.columns import FLEETS
from tbsmip.files.headers.header_text import read_header
from tbsmip.files.optional_tables import pass_over
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.routings.name_lists import NameLists
from tbsmip.files.tables.entry_tables import read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import HeadedSheet, find_table, is_header, no_header
from tbsmip.plant.raw import Data, name_in, names_in, table_in


def read_fleets(data: Data, opener: Opener | None, is_sure: bool, stations: Names, reading: Reading) -> None:
    """Read the fleets, and resolve the names in all that concerns them.

    Args:
        data: The plant's data, whose parts, flows and vehicle types have been read.
        opener: Opens the table of fleets. Without one, they stand in the document or are missing.
        is_sure: Whether the user pointed to that table. If not, only its name says that it holds the fleets.
        stations: The names of the plant's stations.
        reading: Takes the problems.
    """
    shared = [data["fleet"]] if isinstance(data["fleet"], dict) else []
    offers = entries_of(data, "vehicle_types")
    has_tour = any("tour" in table for table in shared + offers)
    if opener or "fleets" in data or has_tour:
        of_stations = NameLists(stations)
        parts = Names(name_in(part.get("name")) for part in entries_of(data, "parts"))
        lists = {"tour": of_stations, "serves": of_stations, "carries": NameLists(parts)}
        if opener:
            _read_table(data, opener, is_sure, lists, reading)
        read_entries(data, "fleets", reading)
        for table in shared + offers + entries_of(data, "fleets"):
            _read_lists(table, lists)
    _resolve_fleet_names(data)

    if data.get("fleets") or "tour" in table_in(data["fleet"]):
        # A fault in these columns may now be a move without a fleet, which leaving them out would hide.
        reading.optional_columns.pop(("flows", "fleet"), None)
        reading.optional_columns.pop(("parts", "empties_per_trip"), None)


def tour_stops(data: Data) -> list[str]:
    """The stations of all tours that have been read."""
    tables = [table_in(data["fleet"]), *entries_of(data, "fleets"), *entries_of(data, "vehicle_types")]
    return [stop for table in tables for stop in names_in(table.get("tour")) if stop]


def _read_table(data: Data, opener: Opener, is_sure: bool, lists: dict[str, NameLists], reading: Reading) -> None:
    """A workbook may have a sheet "fleets" with something else on it, such as a list of its trucks."""
    is_needed = is_sure or "speed" not in table_in(data["fleet"])
    with reading.table():
        try:
            sheet = opener(lambda cell: is_header(cell, FLEETS, reading))
        except InputError as error:
            if is_needed:
                raise
            reading.notes.append(f"{error}. It is passed over")
            return
        table = find_table(sheet, FLEETS, reading)
        if table and (is_needed or _divides_the_moves(table, data, lists)):
            read_rows(data, table, References)
        elif is_needed:
            data["fleets"] = REPORTED
            raise no_header(sheet, FLEETS, reading)
        else:
            pass_over(sheet, "it needs a column name, and serves, carries or tour to say what each moves", reading)
    if data.get("fleets") == []:
        del data["fleets"]


def _divides_the_moves(table: HeadedSheet, data: Data, lists: dict[str, NameLists]) -> bool:
    """Whether a column of lists is blank or names something of the plant's, or a flow names one of the rows."""
    named_by_flows = Names(name_in(flow.get("fleet")) for flow in entries_of(data, "flows"))
    rows = table.sheet.head[table.header + 1 :]
    for index, text in enumerate(table.cells):
        stated = table.reading.instructions.column("fleets", str(text))
        header = read_header(stated or text, FLEETS)
        key = header.column.key if header else ""
        cells = [table.sheet.name(cell_at(cells, index)) for _, cells in rows]
        if key in lists and (any(map(lists[key].knows_any, cells)) or not any(map(lists[key].read, cells))):
            return True
        if key == "name" and any(map(named_by_flows.find, cells)):
            return True
    return False


def _read_lists(table: Data, lists: dict[str, NameLists]) -> None:
    for key in lists.keys() & table.keys():
        table[key] = lists[key].read(table[key])
        is_no_tour = key == "tour" and table[key] == []
        if table[key] is None or is_no_tour:
            del table[key]


def _resolve_fleet_names(data: Data) -> None:
    names = Names(name_in(fleet.get("name")) for fleet in entries_of(data, "fleets"))
    for entry in entries_of(data, "flows") + entries_of(data, "vehicle_types"):
        if "fleet" not in entry:
            continue
        if is_absent(entry["fleet"]) and not names.find(entry["fleet"]):
            del entry["fleet"]
        else:
            entry["fleet"] = names.resolve(entry["fleet"])
