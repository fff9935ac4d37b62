"""Read a plant's stations, crews, parts, components and routes, which refer to one another by name."""

from functools import partial

from tbsmip.errors import quote
from tbsmip.files.bill_table import refuse_as_routes
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names
from tbsmip.files.crew_table import read_crews, resolve_crews
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.headers.columns import COMPONENTS, OPERATIONS, ROUTES, STATIONS, Columns
from tbsmip.files.optional_tables import open_optional
from tbsmip.files.part_rows import PartReader
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.routings.route_reader import RouteReader, without_routes
from tbsmip.files.routings.routing_rows import PartIndex
from tbsmip.files.routings.yields import let_yields_fail_as_scrap, with_yields_as_scrap
from tbsmip.files.tables.entry_tables import read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.part_table import open_parts
from tbsmip.files.tables.reading_options import ROUTE_ENDS, route_ends
from tbsmip.files.tables.records import HeadedSheet, open_table
from tbsmip.files.tables.sources import TableSource
from tbsmip.files.units.durations import sort_durations
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.values import as_name

_MOST_LOOKALIKES_NOTED = 3


def read_shop(
    data: Data, source: TableSource, stations: Opener | None, parts: Opener | None, reading: Reading
) -> Names:
    """Put the stations and the parts with their routes into `data`, and return the stations' names.

    `stations` and `parts` open these tables. Where one is None, the entries stand in the document, or are missing.
    """
    if stations:
        data["stations"] = REPORTED
    if parts:
        data["parts"] = REPORTED
    station_table = _open(stations, reading, STATIONS)
    part_table = None
    with reading.table():
        part_table = open_parts(parts, source, reading) if parts else None
    routes = source.find("routes", is_lacking=_needs_routes(data, part_table))
    route_table = _open(routes, reading, OPERATIONS, ROUTES)

    read_crews(data, source, station_table, reading)
    aliases = {}
    if station_table:
        references = partial(_station_references, data, part_table, route_table)
        aliases = read_rows(data, station_table, references, lambda rows, _: with_yields_as_scrap(rows, reading))
        if not station_table.rivals("kind"):
            _add_docks(data, aliases)
    read_entries(data, "stations", reading)
    resolve_crews(data, reading)

    bill = open_optional(source, COMPONENTS, reading)
    part_reader = PartReader(route_table, bill, reading, is_bill_sure=source.points_to("components"))
    part_index = part_reader.read(data, part_table, partial(_references_in_routes, "part", route_table))

    names = _station_names(data, aliases, reading)
    route_reader = _route_reader(data, names, reading)
    for part in entries_of(data, "parts"):
        route_reader.tidy(part)
    if routes and isinstance(data.get("parts"), list):
        _add_routes(part_index, route_table, route_reader, reading)
    let_yields_fail_as_scrap(reading)
    sort_durations(data, reading)
    return names


def _open(opener: Opener | None, reading: Reading, *forms: Columns) -> HeadedSheet | None:
    """Find a table's header, in the first of these forms that fits. Returns None if it is absent or at fault."""
    if not opener:
        return None
    with reading.table():
        table = open_table(opener, reading, *forms)
        table.rivals("name")  # This binds the columns now, so that their faults count as this table's.
        if table.columns is OPERATIONS:
            refuse_as_routes(table, reading)
        return table
    return None


def _needs_routes(data: Data, part_table: HeadedSheet | None) -> bool:
    """Whether the plant has parts that may get their routes only from a table of routes."""
    if part_table:
        return not part_table.rivals("route")
    return "parts" in data


def _references_in_routes(key: str, routes: HeadedSheet | None) -> References:
    """Gather what the table of routes calls each "station" or "part"."""
    references = References()
    if routes:
        for binding in routes.rivals(key) + routes.rivals("routing"):
            references.add_cells(routes.names_in(binding))
    return references


def _station_references(data: Data, parts: HeadedSheet | None, routes: HeadedSheet | None) -> References:
    """Gather what the routes call the stations, wherever the routes stand."""
    references = _references_in_routes("station", routes)
    for table in (parts, routes):
        if table:
            for binding in table.rivals("route"):
                references.add_routes(binding.sample)
    in_document = [part["route"] for part in entries_of(data, "parts") if "route" in part]
    references.add_routes(in_document)
    return references


def _add_docks(data: Data, aliases: dict[str, str]) -> None:
    """Make I/O stations of `route_start` and `route_end`, which a list of work centres may lack or not mark."""
    stations = data["stations"]
    if not isinstance(stations, list):
        return
    for key in ROUTE_ENDS:
        dock = as_name(data.get(key))
        if not isinstance(dock, str):
            continue
        names = [station.get("name") for station in stations]
        name = Names(names, aliases).find(dock)
        if name is None:
            stations.append({"name": dock, "kind": "io"})
        else:
            stations[names.index(name)]["kind"] = "io"


def _station_names(data: Data, aliases: dict[str, str], reading: Reading) -> Names:
    written = [as_name(station.get("name")) for station in entries_of(data, "stations")]
    names = Names(written, aliases)
    _note_lookalikes(names, reading)
    return names


def _note_lookalikes(stations: Names, reading: Reading) -> None:
    """Warn of names that differ only in letter case or spacing."""
    place = reading.place(("stations",))
    groups = stations.lookalikes()
    for first, second, *_ in groups[:_MOST_LOOKALIKES_NOTED]:
        what = f"{quote(first)} and {quote(second)} look alike, and are read as two stations"
        reading.notes.append(f"{place}: {what}")


def _route_reader(data: Data, stations: Names, reading: Reading) -> RouteReader:
    io_stations = set()
    for station in entries_of(data, "stations"):
        name = stations.find(station.get("name"))
        if name and station.get("kind") == "io":
            io_stations.add(name)
    if data.get("stations") is REPORTED:  # With no station known, the ends would seem to be at fault too.
        data.update(dict.fromkeys(ROUTE_ENDS))
    start, end = route_ends(data, stations, io_stations, reading)
    return RouteReader(stations, io_stations, start, end, reading)


def _add_routes(parts: PartIndex, table: HeadedSheet | None, reader: RouteReader, reading: Reading) -> None:
    """Give the parts their routes from the table. If the table is at fault, a missing route is not reported again."""
    problems_before = len(reading.problems)
    if table:
        with reading.table():
            reader.add_table(table, parts)
    if not table or len(reading.problems) > problems_before:
        without_routes(parts.entries)
