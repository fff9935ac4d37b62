"""Gather a plant's tables, wherever they are, into the plain data that `Plant` takes."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.layouts.distances import read_distances
from tbsmip.files.reading import sources
from tbsmip.files.reading.columns import PARTS, STATIONS, Columns
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.documents import parse_json, parse_toml
from tbsmip.files.reading.entries import entries_of, read_entry, read_value, tidy_keys
from tbsmip.files.reading.names import Names, is_total
from tbsmip.files.reading.options import apply_options, note_assumed_calendar, route_ends
from tbsmip.files.reading.records import Record, open_table
from tbsmip.files.reading.routes import Routes, without_routes
from tbsmip.files.reading.settings import OPTIONS, read_settings
from tbsmip.files.reading.sheets import Opener
from tbsmip.files.reading.values import REPORTED
from tbsmip.plant import limits
from tbsmip.plant.entries import as_name
from tbsmip.plant.faults import locate
from tbsmip.plant.keys import WEIGHT
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema import KEYS

Data = dict[str, Any]

_NOT_PLANTS = {
    (".dat", ".fjs"): "an FJSPT file has no demands; make a plant of it with `tbsmip convert`",
    (".xml", ".lif"): 'a layout is not a whole plant; name it in a plant file, as distances = "FILE"',
    (".xls", ".ods", ".xlsb", ".numbers"): "this kind of workbook cannot be read; save it as .xlsx",
    (".csv", ".tsv"): "one table is not a whole plant; give the folder that holds the plant's CSV files",
}


def assemble(reading: Reading) -> Data:
    data, tables = _open(reading.source, reading)
    for table in ("settings", "fleet", "costs"):
        if table in tables:
            with reading.table():
                read_settings(tables[table], data, reading)
    if reading.problems and not data.get("fleet"):  # The settings could not be read.
        data["fleet"] = REPORTED
    apply_options(data, reading)
    data.update({name: read_value(data[name], key, reading) for name, key in KEYS["top"].items() if name in data})
    for table in ("fleet", "costs"):
        data[table] = read_entry(data.get(table), table, reading)
    _read_entries(data, "stations", tables, STATIONS, limits.MAX_STATIONS, reading)
    _read_entries(data, "parts", tables, PARTS, limits.MAX_PARTS, reading)
    stations = _station_names(data, reading)
    _read_routes(data, tables.get("routes"), stations, reading)
    _check_weights(reading)
    read_distances(data, tables.get("distances"), _take_coordinates(data, reading), stations, reading)
    _drop_totals(data, tables, reading)
    note_assumed_calendar(reading)
    return data


def _open(path: Path, reading: Reading) -> tuple[Data, dict[str, Opener]]:
    suffix = path.suffix.lower()
    if path.is_dir():
        return {}, sources.tables_in_folder(path, reading)
    if suffix in sources.WORKBOOK_SUFFIXES:
        return {}, sources.tables_in_workbook(path, reading)
    for suffixes, why in _NOT_PLANTS.items():
        if suffix in suffixes:
            raise InputError(f"{path}: {why}")
    text = reading.text(path)
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    document = parse_json(text, path) if is_json else parse_toml(text, path)
    data = tidy_keys(document, [*Plant.model_fields, *sources.TABLES, *OPTIONS])
    if "layouts" in data:
        raise InputError(f"{path}: {_NOT_PLANTS['.xml', '.lif']}")
    return data, dict(_pointers(data, reading))


def _pointers(data: Data, reading: Reading) -> Iterator[tuple[str, Opener]]:
    """Take out each table that is a file's name, or {file = ..., sheet = ...}. The distances have more options."""
    for table in sources.TABLES:
        value = data.get(table)
        pointer = tidy_keys(value, ("file", "sheet")) if isinstance(value, dict) else {"file": value}
        is_pointer = isinstance(pointer.get("file"), str) and pointer.keys() <= {"file", "sheet"}
        if table == "distances" or value is None or not (is_pointer or table in ("settings", "routes")):
            continue
        del data[table]
        try:
            path = sources.pointed_file(pointer["file"] if is_pointer else value, f"{reading.source}: {table}", reading)
            yield table, sources.table_in_file(path, table, pointer.get("sheet"), reading)
        except InputError as error:
            yield table, _failing(error)


def _failing(error: InputError) -> Opener:
    def fail(_: object) -> Any:
        raise error

    return fail


def _read_entries(
    data: Data, table: str, tables: dict[str, Opener], columns: Columns, most: int, reading: Reading
) -> None:
    if table in tables:
        data[table] = REPORTED
        with reading.table():
            found = open_table(tables[table], reading, columns)
            records = list(itertools.islice(found.records(), most + 1))
            if len(records) > most:
                raise InputError(f"{found.sheet.label}: {limits.over_limit(table, most)}")
            reading.places[table,] = fixed(found.sheet.label)
            reading.places.update({(table, index): record.locate for index, record in enumerate(records)})
            data[table] = [record.values for record in records]
    if isinstance(entries := data.get(table), list):
        if len(entries) > most:
            raise InputError(f"{reading.source}: {table}: {limits.too_many(len(entries), most)}")
        data[table] = [read_entry(entry, table, reading) for entry in entries]


def _take_coordinates(data: Data, reading: Reading) -> list[Record]:
    points = []
    for index, station in enumerate(data["stations"] if isinstance(data.get("stations"), list) else []):
        if isinstance(station, dict) and (axes := {key.lower(): station.pop(key) for key in "xyXY" if key in station}):
            where = fixed(f"{reading.source}: {locate(data, ('stations', index))}")
            points.append(Record({"name": station.get("name"), **axes}, reading.places.get(("stations", index), where)))
    return points


def _station_names(data: Data, reading: Reading) -> Names:
    names = Names(as_name(entry.get("name")) for entry in entries_of(data, "stations"))
    for first, second, *_ in names.lookalikes()[:3]:
        what = f"{quote(first)} and {quote(second)} look alike, and are read as two stations"
        reading.notes.append(f"{reading.place(('stations',))}: {what}")
    return names


def _read_routes(data: Data, opener: Opener | None, stations: Names, reading: Reading) -> None:
    marked = (stations.find(each.get("name")) for each in entries_of(data, "stations") if each.get("kind") == "io")
    io = set(filter(None, marked))
    routes = Routes(stations, io, *route_ends(data, stations, io, reading), reading)
    for part in entries_of(data, "parts"):
        routes.tidy(part)
    if opener and isinstance(parts := data.get("parts"), list):
        earlier = len(reading.problems)
        with reading.table():
            routes.add_table(opener, parts)
        if len(reading.problems) > earlier:
            without_routes(parts)


def _drop_totals(data: Data, tables: dict[str, Opener], reading: Reading) -> None:
    """A sheet's last row named "Total" is no part if it has no route, and no station if it has no distances."""
    parts, stations = (entries_of(data, table) if table in tables else [] for table in ("parts", "stations"))
    if parts and is_total(parts[-1].get("name")) and "route" not in parts[-1]:
        data["parts"].pop()
    listed = data["distances"].get("stations") if isinstance(data.get("distances"), dict) else None
    if stations and is_total(name := stations[-1].get("name")) and isinstance(listed, list) and name not in listed:
        data["stations"].pop()
        reading.notes.append(
            f"{reading.place(('stations', len(stations) - 1))}: {quote(name)} is taken for a sum, not a station"
        )


def _check_weights(reading: Reading) -> None:
    """A plant has no weight unit of its own, so a bare weight can stand only beside kilograms."""
    converted = [unit for unit in reading.weight_units if reading.units.factor(unit, WEIGHT) != 1]
    if converted and "" in reading.weight_units:
        what = f"some weights are in {quote(min(converted))} and some have no unit"
        reading.problems.append(f"{reading.source}: {what}; give the capacity and every weight a unit, or none")
