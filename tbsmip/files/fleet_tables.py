"""Read a plant's fleets, and the names by which they refer to its stations and parts, and its flows to them."""

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.headers.columns import FLEETS, SETTINGS
from tbsmip.files.optional_tables import pass_over, peek_at
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.routings.name_lists import NameLists
from tbsmip.files.tables.entry_tables import drop_filler, entry_names, read_entries, read_rows, resolve_references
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
    if opener or "fleets" in data or any("tour" in table for table in _fleet_tables(data)):
        parts = [name_in(part.get("name")) for part in entries_of(data, "parts")]
        of_stations = NameLists(stations)
        of_parts = NameLists(Names(parts + reading.idle_parts))
        lists = {"tour": of_stations, "serves": of_stations, "carries": of_parts}
        if opener:
            _read_table(data, opener, is_sure, lists, reading)
        read_entries(data, "fleets", reading)
        for table in _fleet_tables(data):
            _read_lists(table, lists)
        _drop_from_carries(set(reading.idle_parts).difference(parts), data)
    referring = entries_of(data, "flows") + entries_of(data, "vehicle_types")
    resolve_references(referring, "fleet", entry_names(data, "fleets"))

    if data.get("fleets") or "tour" in table_in(data["fleet"]):
        # A fault in these columns may now be a move without a fleet, which leaving them out would hide.
        reading.optional_columns.pop(("flows", "fleet"), None)
        reading.optional_columns.pop(("parts", "empties_per_trip"), None)


def lists_fleets(sheet: Sheet, reading: Reading) -> bool:
    """Whether a sheet named "fleet" has a row for each fleet, and not the settings of a single one."""
    table = find_table(sheet, FLEETS, reading)
    if not table or find_table(sheet, SETTINGS, reading):
        return False
    keys = {key for key, _ in peek_at(table, [])}
    rows_below = len(sheet.head) - table.header - 1
    # One row of keys with one row of values is also a form of the settings.
    has_several_rows = len(keys) > 1 and rows_below > 1
    return has_several_rows or not keys.isdisjoint(("serves", "carries"))


def tour_stops(data: Data) -> list[str]:
    """The stations of all tours that have been read."""
    stops: list[str] = []
    for table in _fleet_tables(data):
        stops += filter(None, names_in(table.get("tour")))
    return stops


def _fleet_tables(data: Data) -> list[Data]:
    """All the tables that have the keys of a fleet."""
    shared = [data["fleet"]] if isinstance(data["fleet"], dict) else []
    return shared + entries_of(data, "fleets") + entries_of(data, "vehicle_types")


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
    drop_filler(data, "fleets")


def _divides_the_moves(table: HeadedSheet, data: Data, lists: dict[str, NameLists]) -> bool:
    """Whether a column of lists is blank or names something of the plant's, or a flow names one of the rows."""
    named_by_flows = Names(name_in(flow.get("fleet")) for flow in entries_of(data, "flows"))
    for key, cells in peek_at(table, table.sheet.head[table.header + 1 :]):
        if key in lists:
            is_blank = not any(map(lists[key].read, cells))
            if is_blank or any(map(lists[key].knows_any, cells)):
                return True
        elif key == "name" and any(map(named_by_flows.find, cells)):
            return True
    return False


def _read_lists(table: Data, lists: dict[str, NameLists]) -> None:
    for key in lists.keys() & table.keys():
        written = table[key]
        table[key] = lists[key].read(written)
        says_no_tour = key == "tour" and isinstance(written, str) and table[key] == []
        if table[key] is None or says_no_tour:
            del table[key]


def _drop_from_carries(parts: set[str], data: Data) -> None:
    """A fleet may list parts that are not made at present."""
    for fleet in entries_of(data, "fleets"):
        if isinstance(fleet.get("carries"), list):
            fleet["carries"] = [part for part in fleet["carries"] if name_in(part) not in parts]
