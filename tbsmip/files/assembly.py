"""Gather a plant's tables, wherever they are, into the plain data that `Plant` takes."""

from collections.abc import Mapping
from typing import NamedTuple

from tbsmip.errors import quote
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.fleet_tables import lists_fleets, read_fleets, tour_stops
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.layouts.distances import read_distances
from tbsmip.files.optional_tables import read_empty_distances, read_flows, read_vehicle_types
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import entries_of, read_entry, read_value
from tbsmip.files.reading.instructions import INSTRUCTIONS
from tbsmip.files.reading.usage import CHART
from tbsmip.files.routings.route_reader import note_key_at_dock
from tbsmip.files.shop_tables import read_shop
from tbsmip.files.tables.mapping import fill_in, mappings_of, read_mapping
from tbsmip.files.tables.opening import open_plant
from tbsmip.files.tables.reading_options import apply_options, note_assumptions, take_units_of_speed
from tbsmip.files.tables.records import Record
from tbsmip.files.tables.settings_sheet import instruct, open_settings, read_settings
from tbsmip.files.tables.sources import TableSource
from tbsmip.plant.faults import locate
from tbsmip.plant.raw import Data, is_positive, table_in
from tbsmip.plant.schema import KEYS
from tbsmip.plant.travel_times import timed_speeds


class _SettingsFound(NamedTuple):
    """Whether a table or a mapping gives a plant's settings, and its sheet "fleet" if that lists several fleets."""

    exists: bool
    list_of_fleets: Opener | None


def assemble(reading: Reading, instructions: Mapping[str, object]) -> Data:
    """Read the plant at `reading.source`. Its values come back in the plant's own units, but not yet validated.

    `instructions` are the caller's settings, such as `columns`, which take the place of the file's.
    """
    data, source = open_plant(reading)
    settings = _read_settings(data, source, instructions, reading)
    stations = source.find("stations", is_lacking=True)
    parts = source.find("parts")
    flows = source.find("flows", is_lacking=not parts)
    if not parts:
        parts = source.find("parts", is_lacking=not flows)
    _require_tables(source, settings=settings.exists, stations=bool(stations), parts=bool(parts), flows=bool(flows))

    has_flows = flows or "flows" in data
    has_parts = parts or "parts" in data
    if has_flows and not has_parts:
        take_units_of_speed(data, reading)
    apply_options(data, reading)
    _read_single_values(data, reading)

    names = read_shop(data, source, stations, parts, reading)
    lists_stations = bool(data.get("stations"))
    names = read_flows(data, flows, names, reading)
    read_vehicle_types(data, source.find("vehicle_types"), reading)
    if settings.list_of_fleets:
        read_fleets(data, settings.list_of_fleets, True, names, reading)
    else:
        is_sure = source.is_document or "fleets" in reading.instructions.sheets.values()
        read_fleets(data, source.find("fleets"), is_sure, names, reading)
    if not lists_stations:
        names = _with_tour_stops(data, names)
    _check_weights(reading)
    _read_charts(data, source, names, reading)
    if parts:
        _drop_total_of_parts(data)
    if stations:
        _drop_total_of_stations(data, reading)
        _drop_machine_keys_of_docks(data, reading)
    note_assumptions(data, reading)
    return data


def _read_settings(
    data: Data, source: TableSource, instructions: Mapping[str, object], reading: Reading
) -> _SettingsFound:
    """Read the tables of settings into `data` and the reading's instructions."""
    mappings = [read_mapping(path, reading) for path in mappings_of(reading.source)]
    if reading.mapping:  # Like the caller's instructions below, it is read twice.
        read_mapping(reading.mapping, reading)
    in_document = {setting: data.pop(setting, None) for setting in INSTRUCTIONS}
    _add_instructions(in_document, str(reading.source), reading)
    # The caller's instructions are added twice: they may say where the settings are, and must also override them.
    _add_instructions(instructions, "load", reading)

    fleet = source.find("fleet")
    settings = source.find("settings", is_lacking=not fleet)
    costs = source.find("costs")
    list_of_fleets = None
    for opener in filter(None, (settings, fleet, costs)):
        with reading.table():
            sheet = open_settings(opener, reading)
            if opener is fleet and lists_fleets(sheet, reading):
                list_of_fleets = fleet
            else:
                read_settings(sheet, data, reading)

    for mapping in reversed(mappings):
        fill_in(data, mapping)
    if reading.mapping and not reading.problems:
        fill_in(data, read_mapping(reading.mapping, reading), overrides=True)
    if not reading.problems:
        reading.instructions.start_source()
        _add_instructions(instructions, "load", reading)
    elif not data.get("fleet"):
        data["fleet"] = REPORTED  # The settings could not be read.
    is_given_by_mapping = bool(mappings or reading.mapping) and "time_unit" in data
    return _SettingsFound(bool(settings or fleet or is_given_by_mapping), list_of_fleets)


def _add_instructions(settings: Mapping[str, object], place: str, reading: Reading) -> None:
    for setting, value in settings.items():
        if value is not None:
            instruct(setting, value, place, reading)


def _require_tables(source: TableSource, *, settings: bool, stations: bool, parts: bool, flows: bool) -> None:
    """A workbook or a folder must have settings, and either stations and parts, or flows alone."""
    if source.is_document:
        return
    missing = []
    if not stations and (parts or not flows):
        missing.append("stations")
    if not parts and not flows:
        missing.append("parts")
    if not settings:
        missing.append("settings")
    if missing:
        raise source.refuse(missing)


def _read_single_values(data: Data, reading: Reading) -> None:
    """Convert the values of the top level, the fleet and the costs to the plant's units."""
    for name, key in KEYS["top"].items():
        if name in data:
            data[name] = read_value(data[name], key, reading)
    for table in ("fleet", "costs"):
        data[table] = read_entry(data.get(table), table, reading)


def _with_tour_stops(data: Data, stations: Names) -> Names:
    """Where the flows name the stations, a tour may add some, such as its depot."""
    added = [stop for stop in dict.fromkeys(tour_stops(data)) if not stations.find(stop)]
    if not added or not isinstance(data.get("stations"), list):
        return stations
    data["stations"] += [{"name": name, "kind": "io"} for name in added]
    return Names([*stations, *added])


def _check_weights(reading: Reading) -> None:
    """A plant has no weight unit of its own, so a bare weight can stand only beside kilograms."""
    has_bare_weight = False
    converted = []
    for unit in reading.weight_units:
        if not unit.top:
            has_bare_weight = True
        if reading.units.size(unit.top, "weight") not in (None, 1):
            converted.append(unit.text)
    if converted and has_bare_weight:
        what = f"some weights are in {quote(min(converted))} and some have no unit"
        reading.problems.append(f"{reading.source}: {what}; give the capacity and every weight a unit, or none")


def _read_charts(data: Data, source: TableSource, stations: Names, reading: Reading) -> None:
    """Read the distances of loaded trips and of empty ones."""
    points = _take_coordinates(data, reading)
    written = data.get("distances")
    reading.speed, empty_speed = timed_speeds(data)
    has_other_source = bool(points) or "file" in table_in(written)
    table = source.find("distances", is_lacking=not has_other_source)
    read_distances(data, table, points, stations, reading)

    reading.speed = empty_speed
    empty_table = source.find("empty_distances")
    read_empty_distances(data, empty_table, written, stations, reading)
    if _has_only_one_chart(data, reading):
        _mark_points_unused(data, reading)
    if data.get("distances") is None:  # Leaving this column out would hide that the chart is missing.
        reading.optional_columns.pop(("parts", "empties_per_trip"), None)


def _take_coordinates(data: Data, reading: Reading) -> list[Record]:
    """Take `x` and `y` out of the stations, and return a record for each station that had either."""
    stations = data.get("stations")
    if not isinstance(stations, list):
        return []
    points = []
    for index, station in enumerate(stations):
        if not isinstance(station, dict):
            continue
        axes = {key.lower(): station.pop(key) for key in "xyXY" if key in station}
        if not axes:
            continue
        path = ("stations", index)
        in_document = fixed(f"{reading.source}: {locate(data, path)}")
        locator = reading.places.get(path, in_document)
        points.append(Record({"name": station.get("name"), **axes}, locator))
    return points


def _has_only_one_chart(data: Data, reading: Reading) -> bool:
    """Whether a from-to chart was read, and the empty trips have no distances of their own."""
    distances = data.get("distances")
    if not isinstance(distances, dict) or "empty_matrix" in distances:
        return False
    return any(use.header == CHART for use in reading.usage.columns)


def _mark_points_unused(data: Data, reading: Reading) -> None:
    """List the stations' columns of pick-up and drop-off points as not used, where they hold anything."""
    stations = entries_of(data, "stations")
    for use in reading.usage.columns:
        if use.table != "stations" or use.key not in ("pickup_at", "dropoff_at"):
            continue
        if any(use.key in station for station in stations):
            use.key = ""
            use.remark = "a from-to chart has no points"


def _drop_total_of_parts(data: Data) -> None:
    """A sheet's last row named "Total" is no part if it has no route."""
    parts = entries_of(data, "parts")
    if not parts:
        return
    last = parts[-1]
    if is_total(last.get("name")) and "route" not in last:
        data["parts"].pop()


def _drop_total_of_stations(data: Data, reading: Reading) -> None:
    """A sheet's last row named "Total" is no station if it has no distances."""
    stations = entries_of(data, "stations")
    with_distances = table_in(data.get("distances")).get("stations")
    if not stations or not isinstance(with_distances, list):
        return
    last = len(stations) - 1
    name = stations[last].get("name")
    if is_total(name) and name not in with_distances:
        data["stations"].pop()
        place = reading.place(("stations", last))
        reading.assume(f"{place}: {quote(name)} is taken for a sum, not a station", "ignore", "totals")


def _drop_machine_keys_of_docks(data: Data, reading: Reading) -> None:
    """A limit, a scrap, a cost or a crew may be filled down a whole column, but a dock has no machine."""
    for index, station in enumerate(entries_of(data, "stations")):
        if station.get("kind") != "io":
            continue
        station.pop("max_utilization", None)
        for key in ("scrap", "setup_cost", "crew"):
            is_stated = key in station if key == "crew" else is_positive(station.get(key))
            if is_stated:
                note_key_at_dock(reading.place(("stations", index, key)), station.get("name"), key, reading)
                del station[key]
