"""Find out which form a plant's distances take, and turn them into `stations`, `matrix` and `empty_matrix`.

The readers of aisles, coordinates and vehicle layouts are imported late, as they need NumPy.
"""

from collections.abc import Collection
from dataclasses import replace

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import REPORTED, complaint
from tbsmip.files.cells.names import Names, fold
from tbsmip.files.cells.unit_conversion import dimension_of
from tbsmip.files.cells.unit_text import parse_unit
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.headers.columns import AISLES, COORDINATES, TIMED_AISLES
from tbsmip.files.layouts.chart_grid import find_header, header_stations, is_row_of_a_list
from tbsmip.files.layouts.distance_chart import read_chart
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions, Leg
from tbsmip.files.layouts.inline_chart import inline_aisles, read_inline_chart
from tbsmip.files.layouts.triangles import fill_diagonal
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of, tidy_keys, yes_or_no
from tbsmip.files.tables import sources
from tbsmip.files.tables.records import HeadedSheet, Record, find_table, is_header, no_header
from tbsmip.files.tables.settings_sheet import DISTANCE_OPTIONS
from tbsmip.plant.checks.handling import Handling, Ways
from tbsmip.plant.raw import Data, name_in
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import DISTANCE, TIME, Quantity
from tbsmip.plant.time_units import OWN_TIME_UNIT
from tbsmip.text import listing, quote_some

LAYOUT_SUFFIXES = (".xml", ".json", ".lif")

# The keys that each give all the distances, so that only one of them may be there.
_FORMS = ("file", "aisles", "matrix")
_KEYS = tuple(dict.fromkeys([*KEYS["distances"], "aisles", *DISTANCE_OPTIONS]))
# The options of the loaded trips' distances that hold for a table of the empty ones too.
_SHARED_OPTIONS = ("unit", "symmetric")
# How many stations or trips a message names.
_MOST_NAMED = 3


def read_distances(data: Data, table: Opener | None, points: list[Record], stations: Names, reading: Reading) -> None:
    """Replace `data["distances"]` by a full chart in the plant's unit, and give the reading its map, if there is one.

    Args:
        data: The plant's data, whose stations, parts and flows have been read.
        table: The sheet of distances in the plant's workbook or folder, if it has one.
        points: The names and coordinates of the stations that have any.
        stations: The names of the plant's stations.
        reading: Takes the problems and the notes.
    """
    written = data.get("distances")
    if written is None and not table and not points:
        return
    if not isinstance(written, str | dict | None):
        return  # Validation refuses it.
    given = _as_keys(written)
    data["distances"] = REPORTED
    with reading.table():
        options = _read_options(given, entries_of(data, "stations"), reading)
        form = _only_form(given, table, reading)
        if form == "matrix" or not (form or points):
            data["distances"] = read_inline_chart(given, stations, options, reading)
        elif any(stations):
            chart = _read_source(given, table, points, stations, options, reading)
            _store(chart, data, stations, reading)
        if points and reading.floor is None:
            from tbsmip.files.layouts.coordinates import floor_of_coordinates

            reading.floor = floor_of_coordinates(points, stations, options, reading)


def read_empty_chart(sheet: Sheet, written: object, stations: Names, reading: Reading) -> DistanceChart | None:
    """Read a sheet of the empty trips' distances. Returns None for a plant without stations.

    `written` is the plant's key `distances` as the file gave it, from which the shared options are taken.
    """
    given = tidy_keys(written, _SHARED_OPTIONS) if isinstance(written, dict) else {}
    shared = {key: given[key] for key in _SHARED_OPTIONS if key in given}
    options = _read_options(shared, [], reading)
    if not any(stations):
        return None
    chart = _from_sheet(sheet, stations, options, reading)
    fill_diagonal(chart.matrix)
    return chart


def note_closed_ways(chart: DistanceChart, ways: Ways | None, reading: Reading) -> None:
    """Warn of the needed trips that must use a link which is closed to them.

    `ways` are those of the plant's vehicles. It is None where there is no plant, so that any trip may be needed.
    """
    loaded = chart.closed_to_loaded
    empty = chart.closed_to_empty
    if ways is not None:
        loaded = [leg for leg in loaded if ways.loaded(*leg)]
        empty = [leg for leg in empty if ways.empty(*leg)]
    _note_closed(loaded, "loaded", chart, reading)
    _note_closed(empty, "empty", chart, reading)


def _note_closed(legs: list[Leg], state: str, chart: DistanceChart, reading: Reading) -> None:
    if not legs:
        return
    ways = [f"from {quote(start)} to {quote(end)}" for start, end in legs]
    shown = listing(ways, _MOST_NAMED, ", ")
    what = f"every way {shown} is closed to {state} vehicles, and is used all the same"
    reading.notes.append(f"{chart.locate(())}: {what}; check the layout")


def _as_keys(written: str | Data | None) -> Data:
    """`distances = "FILE"` is short for the key `file`."""
    if isinstance(written, dict):
        return tidy_keys(written, _KEYS)
    return {"file": written} if written else {}


def _only_form(given: Data, table: Opener | None, reading: Reading) -> str | None:
    """Return the one form in which the distances are given, apart from coordinates, or None if there is none."""
    place = f"{reading.source}: distances"
    forms = [key for key in _FORMS if key in given]
    if table:
        forms.append("its own table")
    if len(forms) > 1:
        raise InputError(f"{place}: found both {forms[0]} and {forms[1]}; keep one")
    if "empty_matrix" in given and "matrix" not in given:
        raise InputError(f'{place}: an empty_matrix needs "stations" and "matrix" beside it; add them, or remove it')
    return forms[0] if forms else None


def _read_options(given: Data, stations: list[Data], reading: Reading) -> DistanceOptions:
    for key in given:
        if key not in _KEYS:
            hint = suggest(key, _KEYS)
            reading.report(f"{_place_of(key, reading)}: unknown key {quote(key)}; {hint}")
    unit = str(given.get("unit") or "")
    return DistanceOptions(
        symmetric=_read_symmetric(given.get("symmetric"), reading),
        unit=unit,
        quantity=_quantity_of(unit, reading),
        metric=given.get("metric"),
        vehicle_type=given.get("vehicle_type"),
        pickup_at=_stated_points(stations, "pickup_at"),
        dropoff_at=_stated_points(stations, "dropoff_at"),
    )


def _read_symmetric(written: object, reading: Reading) -> bool | None:
    symmetric = yes_or_no(written)
    if symmetric is None and written is not None:
        place = _place_of("symmetric", reading)
        what = complaint(written, "true or false")
        reading.report(f"{place}, symmetric: {what}")
    return symmetric


def _quantity_of(unit: str, reading: Reading) -> Quantity:
    """What the option `unit` measures. One that cannot be converted is refused at once, and not for every distance."""
    is_a_time = dimension_of(parse_unit(unit).top) == "time"
    counts_distance_in_time = dimension_of(fold(reading.units.own["distance"])) == "time"
    quantity = TIME if unit == OWN_TIME_UNIT or (is_a_time and not counts_distance_in_time) else DISTANCE
    try:
        reading.units.factor(unit, quantity)
    except InputError as error:
        place = _place_of("unit", reading)
        raise InputError(f"{place}, unit: {error}") from None
    return quantity


def _stated_points(stations: list[Data], key: str) -> dict[str, str]:
    points = {}
    for station in stations:
        point = name_in(station.get(key))
        if point:
            name = name_in(station.get("name"))
            points[name] = point
    return points


def _place_of(key: str, reading: Reading) -> str:
    """How a message about a key of `distances` starts."""
    place = reading.place(("distances", key))
    return f"{place}: distances"


def _read_source(
    given: Data, table: Opener | None, points: list[Record], stations: Names, options: DistanceOptions, reading: Reading
) -> DistanceChart:
    """Read the distances from a file, the plant's own table, a list of aisles, or else the stations' coordinates."""
    if "file" in given:
        path = sources.pointed_file(given["file"], _place_of("file", reading), reading)
        if path.suffix.lower() in LAYOUT_SUFFIXES:
            from tbsmip.files.layouts.vehicle_layouts import from_layout

            return from_layout(path, stations, options, reading)
        table = sources.table_in_file(path, "distances", given.get("sheet"), reading)
    if table:
        sheet = table(lambda cell: _could_be_in_header(cell, stations, reading))
        return _from_sheet(sheet, stations, options, reading)
    if "aisles" in given:
        from tbsmip.files.layouts.aisles import from_aisles

        aisles = inline_aisles(given["aisles"], reading)
        return from_aisles(aisles, str(reading.source), stations, options, reading)
    from tbsmip.files.layouts.coordinates import from_coordinates

    label = reading.place(("stations",))
    return from_coordinates(points, label, stations, options, reading)


def _could_be_in_header(cell: str, stations: Names, reading: Reading) -> bool:
    if stations.find(cell):
        return True
    return is_header(cell, AISLES, reading) or is_header(cell, COORDINATES, reading)


def _from_sheet(sheet: Sheet, stations: Names, options: DistanceOptions, reading: Reading) -> DistanceChart:
    """The header tells the form: "from, to, distance", or "station, x, y", or the stations' names."""
    from tbsmip.files.layouts.aisles import from_aisles
    from tbsmip.files.layouts.coordinates import from_coordinates

    options = replace(options, may_list_pairs="aisle" not in fold(sheet.title))
    lists = [(COORDINATES, from_coordinates)]
    if options.quantity is DISTANCE:
        lists.insert(0, (AISLES, from_aisles))
    for columns, read in lists:
        table = find_table(sheet, columns, reading)
        if table and not _names_every_station(table, stations):
            return read(table.records(), sheet.label, stations, options, reading)

    # A row of aisles may name two stations too, but then a header stands above it.
    header = find_header(sheet, stations)
    table = None if header == 0 else find_table(sheet, TIMED_AISLES, reading)
    if table and not _names_every_station(table, stations):
        timed = options if options.quantity is TIME else replace(options, unit="", quantity=TIME)
        return from_aisles(table.records(), sheet.label, stations, timed, reading)
    if header is not None and is_row_of_a_list(sheet, header, stations):
        raise no_header(sheet, AISLES, reading)
    if header is not None:
        return read_chart(sheet, header, stations, options, reading)

    examples = quote_some(stations, _MOST_NAMED)
    raise InputError(
        f"{sheet.label}: it has no header row; add one with the names of the stations ({examples}), "
        'or with "from", "to" and "distance", or with "station", "x" and "y"'
    )


def _names_every_station(table: HeadedSheet, stations: Names) -> bool:
    """Such a header is that of a chart, even if the stations have names such as "X" and "Y"."""
    _, cells = table.sheet.head[table.header]
    return set(header_stations(table.sheet, cells, stations).values()) == set(stations)


def _store(chart: DistanceChart, data: Data, stations: Names, reading: Reading) -> None:
    """Check the chart against the plant's trips, and put it into the plant's data."""
    reading.places["distances",] = chart.locate
    ways = Ways(Handling(data))
    _report_unlisted(chart, ways.loaded_trips, stations, reading)
    note_closed_ways(chart, ways, reading)

    fill_diagonal(chart.matrix)
    data["distances"] = {"stations": chart.stations, "matrix": chart.matrix}
    if chart.empty_matrix is not None:
        data["distances"]["empty_matrix"] = chart.empty_matrix
    if chart.holds_times:
        data["distances"]["unit"] = OWN_TIME_UNIT
    reading.floor = reading.floor or chart.floor


def _report_unlisted(chart: DistanceChart, trips: Collection[Leg], stations: Names, reading: Reading) -> None:
    """Name one trip to or from each station that the source lacks, and suggest what the source may call it."""
    reading.settled.add(("distances", "stations"))
    unlisted = set(stations).difference(chart.stations)
    for start, end in trips:
        for name in (start, end):
            if name not in unlisted:
                continue
            unlisted.remove(name)
            gap = chart.gaps.get(name, "is not there")
            what = f"no distance from {quote(start)} to {quote(end)}, as {quote(name)} {gap}"
            remedy = suggest(name, chart.other_names, otherwise="add it")
            reading.report(f"{chart.locate(())}: {what}; {remedy}")
