"""Turn whichever form the distances take into `stations`, `matrix` and, if it differs, `empty_matrix`."""

from collections.abc import Collection, Iterator
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import REPORTED, complaint
from tbsmip.files.cells.names import Names
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.headers.columns import AISLES, COORDINATES
from tbsmip.files.layouts.chart_grid import header_stations
from tbsmip.files.layouts.distance_chart import read_chart
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.triangles import mirror, pad_triangle
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import entries_of, tidy_keys, yes_or_no
from tbsmip.files.tables import sources
from tbsmip.files.tables.records import Record, find_table, is_header
from tbsmip.files.tables.settings_sheet import DISTANCE_OPTIONS
from tbsmip.plant import input_limits
from tbsmip.plant.checks.distance_checks import loaded_trips
from tbsmip.plant.raw import Data, name_in
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import DISTANCE
from tbsmip.text import listing

LAYOUT_SUFFIXES = (".xml", ".json", ".lif")

_CHARTS = ("matrix", "empty_matrix")
_FORMS = ("file", "aisles", "matrix")
_KEYS = (*KEYS["distances"], "aisles", *DISTANCE_OPTIONS)


def read_distances(data: Data, table: Opener | None, points: list[Record], stations: Names, reading: Reading) -> None:
    """`table` is the plant's own sheet of distances, and `points` are the stations that have coordinates."""
    given = data.get("distances")
    if not isinstance(given, str | dict | None) or (given is None and not table and not points):
        return
    given = tidy_keys(given, _KEYS) if isinstance(given, dict) else {"file": given} if given else {}
    data["distances"] = REPORTED
    with reading.table():
        options = _options(given, data, reading)
        if len(forms := [key for key in _FORMS if key in given] + (["its own table"] if table else [])) > 1:
            raise InputError(f"{reading.source}: distances: found both {forms[0]} and {forms[1]}; keep one")
        if "empty_matrix" in given and "matrix" not in given:
            what = 'an empty_matrix needs "stations" and "matrix" beside it; add them, or remove it'
            raise InputError(f"{reading.source}: distances: {what}")
        if "matrix" in given or not (forms or points):
            data["distances"] = _inline_chart(given, stations, options, reading)
        elif any(stations):
            chart = _read(given, table, points, stations, options, reading)
            reading.places["distances",] = chart.locate
            _report_unlisted(chart, data, stations, reading)
            note_closed_ways(chart, loaded_trips(data), reading)
            data["distances"] = {"stations": chart.stations, "matrix": _with_diagonal(chart.matrix)}
            if chart.empty_matrix is not None:
                data["distances"]["empty_matrix"] = chart.empty_matrix
            reading.floor = reading.floor or chart.floor
        if points and reading.floor is None:
            from tbsmip.files.layouts.aisles import floor_beside

            reading.floor = floor_beside(points, stations, options, reading)


def note_closed_ways(chart: DistanceChart, trips: Collection[tuple[str, str]] | None, reading: Reading) -> None:
    """`trips` are the plant's loaded ones. Without a plant, any trip may be needed."""
    pickups, dropoffs = {start for start, _ in trips or ()}, {end for _, end in trips or ()}
    loaded, empty = chart.closed.get("matrix", []), chart.closed.get("empty_matrix", [])
    if trips is not None:
        loaded = [ends for ends in loaded if ends in trips]
        empty = [(start, end) for start, end in empty if start in dropoffs and end in pickups]
    for state, pairs in (("loaded", loaded), ("empty", empty)):
        if pairs:
            shown = listing([f"from {quote(start)} to {quote(end)}" for start, end in pairs], 3, ", ")
            what = f"every way {shown} is closed to {state} vehicles, and is used all the same; check the layout"
            reading.notes.append(f"{chart.locate(())}: {what}")


def _options(given: Data, data: Data, reading: Reading) -> DistanceOptions:
    def refuse(key: str, what: str) -> None:
        reading.report(f"{reading.place(('distances', key))}: distances{what}")

    for key in given.keys() - _KEYS:
        refuse(key, f": unknown key {quote(key)}; {suggest(key, _KEYS)}")
    symmetric = yes_or_no(given.get("symmetric"))
    if symmetric is None and given.get("symmetric") is not None:
        refuse("symmetric", f", symmetric: {complaint(given['symmetric'], 'true or false')}")
    unit = str(given.get("unit") or "")
    try:
        reading.units.factor(unit, DISTANCE)
    except InputError as error:
        raise InputError(f"{reading.place(('distances', 'unit'))}: distances, unit: {error}") from None
    points = _points(data, "pickup_at"), _points(data, "dropoff_at")
    return DistanceOptions(unit, given.get("metric"), symmetric, given.get("vehicle_type"), *points)


def _points(data: Data, key: str) -> dict[str, str]:
    stations = entries_of(data, "stations")
    return {name_in(station.get("name")): point for station in stations if (point := name_in(station.get(key)))}


def _read(
    given: Data, table: Opener | None, points: list[Record], stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    if "file" in given:
        path = sources.pointed_file(given["file"], f"{reading.place(('distances', 'file'))}: distances", reading)
        if path.suffix.lower() in LAYOUT_SUFFIXES:
            from tbsmip.files.layouts.vehicle_layouts import from_layout

            return from_layout(path, stations, options, reading)
        table = sources.table_in_file(path, "distances", given.get("sheet"), reading)
    if table:
        return _from_sheet(table, stations, options, reading)
    from tbsmip.files.layouts.aisles import from_aisles, from_coordinates

    if "aisles" in given:
        return from_aisles(_inline_aisles(given["aisles"], reading), str(reading.source), stations, options, reading)
    return from_coordinates(points, reading.place(("stations",)), stations, options, reading)


def _from_sheet(opener: Opener, stations: Names, options: DistanceOptions, reading: Reading) -> DistanceChart:
    """The header tells the form: "from, to, distance", or "station, x, y", or the stations' names."""
    from tbsmip.files.layouts.aisles import from_aisles, from_coordinates

    forms = ((AISLES, from_aisles), (COORDINATES, from_coordinates))
    sheet = opener(lambda cell: bool(stations.find(cell)) or any(is_header(cell, form, reading) for form, _ in forms))
    named = [{name for _, name in header_stations(sheet, cells, stations)} for _, cells in sheet.head]
    for columns, read in forms:
        if (table := find_table(sheet, columns, reading)) and named[table.header] != set(stations):
            return read(table.records(), sheet.label, stations, options, reading)
    for header, names in enumerate(named):
        if len(names) > 1:
            return read_chart(sheet, header, stations, options, reading)
    some = listing([quote(name) for name in stations], 3, ", ")
    raise InputError(
        f"{sheet.label}: it has no header row; add one with the names of the stations ({some}), "
        'or with "from", "to" and "distance", or with "station", "x" and "y"'
    )


def _inline_aisles(aisles: Any, reading: Reading) -> Iterator[Record]:
    if not isinstance(aisles, list):
        raise InputError(f"{reading.source}: distances, aisles: {complaint(aisles, 'a list')}")
    keys = AISLES.keys
    for number, aisle in enumerate(aisles, 1):
        place = f"{reading.source}: distances, aisle {number}"
        if not isinstance(aisle, dict):
            reading.report(f"{place}: {complaint(aisle, 'a table with from, to and distance')}")
            continue
        values = tidy_keys(aisle, keys)
        for key in values.keys() - keys:
            reading.report(f"{place}: unknown key {quote(key)}; {suggest(key, keys)}")
        yield Record(values, fixed(place))


def _inline_chart(given: Data, stations: Names, options: DistanceOptions, reading: Reading) -> Data:
    chart: Data = {key: given[key] for key in ("stations", *_CHARTS) if key in given}
    if not isinstance(names := chart.get("stations"), list):
        return chart
    matrices = {key: chart[key] for key in _CHARTS if isinstance(chart.get(key), list)}
    if (size := max(map(len, [names, *matrices.values()]))) > input_limits.MAX_STATIONS:
        raise InputError(f"{reading.source}: distances: {input_limits.too_many(size, input_limits.MAX_STATIONS)}")
    chart["stations"] = [stations.resolve(name) for name in names]
    for key, matrix in matrices.items():
        place = f"{reading.source}: {'distances' if key == 'matrix' else 'empty distances'}"
        chart[key] = _inline_matrix(matrix, chart["stations"], place, options, reading)
    return chart


def _inline_matrix(
    matrix: list[Any], names: list[Any], place: str, options: DistanceOptions, reading: Reading
) -> list[Any]:
    rows = [_inline_row(row, options.unit, reading) for row in matrix]
    if not all(isinstance(row, list) for row in rows) or len(rows) != len(names):
        return rows
    if options.symmetric:
        pad_triangle(rows)
    if all(len(row) == len(names) for row in rows):
        _with_diagonal(rows)
        if options.symmetric:
            mirror(rows, names, place, reading)
    return rows


def _inline_row(row: Any, unit: str, reading: Reading) -> Any:
    if not isinstance(row, list) or (not unit and str not in map(type, row)):
        return row
    return [reading.number(cell, DISTANCE, unit) for cell in row]


def _with_diagonal(matrix: list[list[Any]]) -> list[list[Any]]:
    for index, row in enumerate(matrix):
        if row[index] is None:
            row[index] = 0.0
    return matrix


def _report_unlisted(chart: DistanceChart, data: Data, stations: Names, reading: Reading) -> None:
    """Name a trip to or from each station that the source lacks, and what the source may call it."""
    reading.settled.add(("distances", "stations"))
    unlisted = set(stations).difference(chart.stations)
    for start, end in loaded_trips(data) if unlisted else ():
        for name in (stop for stop in (start, end) if stop in unlisted):
            unlisted.remove(name)
            gap = chart.gaps.get(name, "is not there")
            remedy = suggest(name, chart.others, otherwise="add it")
            what = f"no distance from {quote(start)} to {quote(end)}, as {quote(name)} {gap}"
            reading.report(f"{chart.locate(())}: {what}; {remedy}")
