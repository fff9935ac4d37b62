"""Gather a plant's tables, wherever they are, into the plain data that `Plant` takes."""

from collections.abc import Mapping
from functools import partial

from tbsmip.errors import quote
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.headers.columns import OPERATIONS, PARTS, ROUTES, STATIONS, Columns
from tbsmip.files.layouts.distances import read_distances
from tbsmip.files.optional_tables import read_empty_distances, read_flows, read_vehicle_types
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import entries_of, read_entry, read_value
from tbsmip.files.reading.instructions import INSTRUCTIONS, Instructions
from tbsmip.files.reading.usage import CHART
from tbsmip.files.routings.route_reader import RouteReader, without_routes
from tbsmip.files.routings.routing_rows import PartIndex
from tbsmip.files.tables.entry_tables import Extras, read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.opening import open_plant
from tbsmip.files.tables.reading_options import (
    ROUTE_ENDS,
    apply_options,
    note_assumptions,
    route_ends,
    take_units_of_speed,
)
from tbsmip.files.tables.records import HeadedSheet, Record, open_table
from tbsmip.files.tables.settings_sheet import instruct, read_settings
from tbsmip.files.tables.sources import TableSource
from tbsmip.files.units.durations import sort_durations
from tbsmip.plant.faults import locate
from tbsmip.plant.raw import Data, is_positive
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.values import as_name


def assemble(reading: Reading, instructions: Mapping[str, object]) -> Data:
    """The caller's `instructions` take the place of the file's."""
    data, source = open_plant(reading)
    has_settings = _read_settings(data, source, instructions, reading)
    stations, parts = source.find("stations", is_lacking=True), source.find("parts")
    flows = source.find("flows", is_lacking=not parts)
    parts = parts or source.find("parts", is_lacking=not flows)
    missing = (
        []
        if flows and not parts
        else [name for name, opener in [("stations", stations), ("parts", parts)] if not opener]
    )
    if not source.is_document and (missing := missing + ([] if has_settings else ["settings"])):
        raise source.refuse(missing)

    if (flows or "flows" in data) and not (parts or "parts" in data):
        take_units_of_speed(data, reading)
    apply_options(data, reading)
    data.update({name: read_value(data[name], key, reading) for name, key in KEYS["top"].items() if name in data})
    for table in ("fleet", "costs"):
        data[table] = read_entry(data.get(table), table, reading)

    names = _read_shop(data, source, stations, parts, reading)
    names = read_flows(data, flows, names, reading)
    read_vehicle_types(data, source.find("vehicle_types"), reading)
    _check_weights(reading)
    _read_charts(data, source, names, reading)
    _drop_totals(data, has_stations=bool(stations), has_parts=bool(parts), reading=reading)
    note_assumptions(data, reading)
    return data


def _read_settings(data: Data, source: TableSource, instructions: Mapping[str, object], reading: Reading) -> bool:
    """Tell whether there was a table of them."""

    def obey(settings: Mapping[str, object], place: str) -> None:
        for setting, value in settings.items():
            if value is not None:
                instruct(setting, value, place, reading)

    obey({setting: data.pop(setting, None) for setting in INSTRUCTIONS}, str(reading.source))
    obey(instructions, "load")  # They may say where the settings are, and must also outlast them.
    fleet = source.find("fleet")
    settings = source.find("settings", is_lacking=not fleet)
    for opener in filter(None, (settings, fleet, source.find("costs"))):
        with reading.table():
            read_settings(opener, data, reading)
    if reading.problems and not data.get("fleet"):  # The settings could not be read.
        data["fleet"] = REPORTED
    elif not reading.problems:
        obey(instructions, "load")
        reading.instructions.overrule(Instructions.of(instructions))
    return bool(settings or fleet)


def _read_shop(
    data: Data, source: TableSource, stations: Opener | None, parts: Opener | None, reading: Reading
) -> Names:
    """The stations, the parts and their routes. Returns the stations' names."""
    station_table = _opened(stations, data, "stations", reading, STATIONS)
    part_table = _opened(parts, data, "parts", reading, PARTS)
    has_own_routes = bool(part_table.rivals("route")) if part_table else not parts and "parts" not in data
    routes = source.find("routes", is_lacking=not has_own_routes)
    route_table = _opened(routes, {}, "routes", reading, OPERATIONS, ROUTES)

    at_stations = at_parts = Extras()
    if station_table:
        at_stations = read_rows(data, station_table, partial(_references, "station", data, part_table, route_table))
        if not station_table.rivals("kind"):
            _add_docks(data, at_stations)
    read_entries(data, "stations", reading)
    if part_table:
        at_parts = read_rows(data, part_table, partial(_references, "part", {}, None, route_table))
    read_entries(data, "parts", reading)

    names = _station_names(data, at_stations, reading)
    is_read = _read_routes(data, route_table, names, at_parts, reading)
    if routes and not (route_table and is_read) and isinstance(data.get("parts"), list):
        without_routes(data["parts"])
    sort_durations(data, reading)
    return names


def _opened(opener: Opener | None, data: Data, table: str, reading: Reading, *forms: Columns) -> HeadedSheet | None:
    if opener:
        data[table] = REPORTED
        with reading.table():
            headed = open_table(opener, reading, *forms)
            headed.rivals("name")  # Binds the columns, whose faults are this table's.
            return headed
    return None


def _references(key: str, data: Data, parts: HeadedSheet | None, routes: HeadedSheet | None) -> References:
    references = References()
    for binding in [*routes.rivals(key), *routes.rivals("routing")] if routes else ():
        assert routes
        references.add_cells(routes.names_in(binding))
    for table in (parts, routes) if key == "station" else ():
        for binding in table.rivals("route") if table else ():
            references.add_routes(binding.sample)
    references.add_routes([part["route"] for part in entries_of(data, "parts") if "route" in part])
    return references


def _add_docks(data: Data, extras: Extras) -> None:
    """A list of work centres has no docks, or does not tell them apart. The routes' ends are such."""
    for end in (as_name(data.get(key)) for key in ROUTE_ENDS):
        if isinstance(end, str) and isinstance(stations := data["stations"], list):
            name = Names((station.get("name") for station in stations), extras.aliases).find(end)
            if name is None:
                stations.append({"name": (name := end)})
            next(station for station in stations if station.get("name") == name)["kind"] = "io"


def _station_names(data: Data, extras: Extras, reading: Reading) -> Names:
    names = Names((as_name(entry.get("name")) for entry in entries_of(data, "stations")), extras.aliases)
    for first, second, *_ in names.lookalikes()[:3]:
        what = f"{quote(first)} and {quote(second)} look alike, and are read as two stations"
        reading.notes.append(f"{reading.place(('stations',))}: {what}")
    return names


def _read_routes(data: Data, table: HeadedSheet | None, stations: Names, extras: Extras, reading: Reading) -> bool:
    """Tell whether the table had no fault."""
    marked = (stations.find(entry.get("name")) for entry in entries_of(data, "stations") if entry.get("kind") == "io")
    io = set(filter(None, marked))
    routes = RouteReader(stations, io, *route_ends(data, stations, io, reading), reading)
    for part in entries_of(data, "parts"):
        routes.tidy(part)
    earlier = len(reading.problems)
    if table and isinstance(parts := data.get("parts"), list):
        with reading.table():
            routes.add_table(table, PartIndex(parts, extras.aliases, extras.routings, extras.idle))
    return len(reading.problems) == earlier


def _read_charts(data: Data, source: TableSource, stations: Names, reading: Reading) -> None:
    points, given = _take_coordinates(data, reading), data.get("distances")
    fleet = data["fleet"] if isinstance(data["fleet"], dict) else {}
    reading.speed = fleet["speed"] if is_positive(fleet.get("speed")) else None
    is_given = bool(points) or (isinstance(given, dict) and "file" in given)
    read_distances(data, source.find("distances", is_lacking=not is_given), points, stations, reading)
    if is_positive(fleet.get("empty_speed")):
        reading.speed = fleet["empty_speed"]
    read_empty_distances(data, source.find("empty_distances"), given, stations, reading)
    is_one_chart = isinstance(data.get("distances"), dict) and "empty_matrix" not in data["distances"]
    if is_one_chart and any(use.header == CHART for use in reading.usage.columns):
        for use in reading.usage.columns:
            if use.table == "stations" and use.key in ("pickup_at", "dropoff_at") and _is_given(use.key, data):
                use.key, use.remark = "", "a from-to chart has no points"


def _is_given(key: str, data: Data) -> bool:
    return any(key in station for station in entries_of(data, "stations"))


def _take_coordinates(data: Data, reading: Reading) -> list[Record]:
    points = []
    for index, station in enumerate(data["stations"] if isinstance(data.get("stations"), list) else []):
        if isinstance(station, dict) and (axes := {key.lower(): station.pop(key) for key in "xyXY" if key in station}):
            where = fixed(f"{reading.source}: {locate(data, ('stations', index))}")
            points.append(Record({"name": station.get("name"), **axes}, reading.places.get(("stations", index), where)))
    return points


def _drop_totals(data: Data, *, has_stations: bool, has_parts: bool, reading: Reading) -> None:
    """A sheet's last row named "Total" is no part if it has no route, and no station if it has no distances."""
    parts = entries_of(data, "parts") if has_parts else []
    if parts and is_total(parts[-1].get("name")) and "route" not in parts[-1]:
        data["parts"].pop()
    stations = entries_of(data, "stations") if has_stations else []
    listed = data["distances"].get("stations") if isinstance(data.get("distances"), dict) else None
    if stations and is_total(name := stations[-1].get("name")) and isinstance(listed, list) and name not in listed:
        data["stations"].pop()
        place = reading.place(("stations", len(stations) - 1))
        reading.notes.append(f"{place}: {quote(name)} is taken for a sum, not a station")


def _check_weights(reading: Reading) -> None:
    """A plant has no weight unit of its own, so a bare weight can stand only beside kilograms."""
    converted = [unit.text for unit in reading.weight_units if reading.units.size(unit.top, "weight") not in (None, 1)]
    if converted and not all(unit.top for unit in reading.weight_units):
        what = f"some weights are in {quote(min(converted))} and some have no unit"
        reading.problems.append(f"{reading.source}: {what}; give the capacity and every weight a unit, or none")
