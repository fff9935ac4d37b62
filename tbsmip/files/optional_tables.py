"""The tables that a plant may do without: flows, the distances of empty trips, and vehicle types.

An older workbook may have a sheet of such a name with something else on it. That is listed as not used.
"""

from collections.abc import Iterator

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.headers.columns import AISLES, FLOWS, VEHICLE_TYPES
from tbsmip.files.layouts.chart_grid import header_stations
from tbsmip.files.layouts.distances import read_distances
from tbsmip.files.layouts.flow_chart import find_flow_chart, read_flow_chart
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of, tidy_keys
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.entry_tables import placed, read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import Record, find_table, is_header, no_header
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data, list_in, name_in, table_in

_ENDS = ("from", "to")
# The options of the loaded trips' distances that hold for the empty ones too.
_SHARED_OPTIONS = ("unit", "symmetric")


def read_flows(data: Data, opener: Opener | None, stations: Names, reading: Reading) -> Names:
    """Returns the stations' names. Without a list of stations, they are the flows' ends."""
    if opener:
        data["flows"] = REPORTED
        with reading.table():
            sheet = opener(lambda cell: is_header(cell, FLOWS, reading) or bool(stations.find(cell)) or cell.isdigit())
            records = _flow_records(sheet, stations, reading, is_needed=data.get("parts") in (None, []))
            data["flows"] = [record.values for record in placed(records, "flows", sheet.label, reading)]
        if data["flows"] == []:
            del data["flows"]
    read_entries(data, "flows", reading)
    flows = entries_of(data, "flows")
    if data.get("stations") in (None, []) and flows:
        data.pop("stations", None)
        stations = _ends_of(flows, data.get("distances"))
        data["stations"] = [{"name": name, "kind": "io"} for name in stations]
    for flow in flows:
        flow.update({end: stations.resolve(flow[end]) for end in _ENDS if end in flow})
    return stations


def read_vehicle_types(data: Data, opener: Opener | None, reading: Reading) -> None:
    if opener:
        with reading.table():
            sheet = opener(lambda cell: is_header(cell, VEHICLE_TYPES, reading))
            if table := find_table(sheet, VEHICLE_TYPES, reading):
                read_rows(data, table, References)
            else:
                _pass_over(sheet, 'it has no column "name"', reading)
        if data.get("vehicle_types") == []:
            del data["vehicle_types"]
    read_entries(data, "vehicle_types", reading)


def read_empty_distances(data: Data, opener: Opener | None, options: object, stations: Names, reading: Reading) -> None:
    """Add `empty_matrix` to the distances that have been read, in the order of their stations."""
    loaded = data.get("distances")
    if not opener or not isinstance(loaded, dict) or not isinstance(names := loaded.get("stations"), list):
        return
    given = tidy_keys(options, _SHARED_OPTIONS) if isinstance(options, dict) else {}
    empty: Data = {"distances": {key: given[key] for key in _SHARED_OPTIONS if key in given}}
    with reading.table():
        sheet = opener(lambda cell: bool(stations.find(cell)) or is_header(cell, AISLES, reading))
        is_chart = any(len(header_stations(sheet, cells, stations)) > 1 for _, cells in sheet.head)
        if len(sheet.head) < 2 or not (is_chart or find_table(sheet, AISLES, reading)):
            _pass_over(sheet, "it is no chart of the stations, and no list of aisles", reading)
            return
        place, floor = reading.places.get(("distances",)), reading.floor
        read_distances(empty, lambda _: sheet, [], stations, reading)
        locate = reading.places.pop(("distances",), None)
        reading.places.update({("distances",): place} if place else {})
        reading.floor = floor
        if isinstance(chart := empty["distances"], dict) and locate:
            order = [chart["stations"].index(name) if name in chart["stations"] else None for name in names]
            rows = [None if start is None else chart["matrix"][start] for start in order]
            loaded["empty_matrix"] = [
                [None if row is None or end is None else row[end] for end in order] for row in rows
            ]

            def locate_in_order(path: KeyPath) -> str:
                cell = [order[int(index)] for index in path if int(index) < len(order)]
                return locate(("matrix", *cell)) if len(cell) == 2 and None not in cell else sheet.label  # type: ignore[arg-type]

            reading.places["distances", "empty_matrix"] = locate_in_order
            return
    loaded.pop("empty_matrix", None)


def _flow_records(sheet: Sheet, stations: Names, reading: Reading, *, is_needed: bool) -> Iterator[Record]:
    if table := find_table(sheet, FLOWS, reading):
        return (record for record in table.records() if not _is_sum(record))
    if chart := find_flow_chart(sheet, stations):
        return read_flow_chart(sheet, *chart, reading)
    if is_needed:
        problem = no_header(sheet, FLOWS, reading).problems[0]
        raise InputError(f"{problem}; or make it a from-to chart of the stations")
    _pass_over(sheet, "it has no columns from, to and trips, and is no chart of the stations", reading)
    return iter(())


def _is_sum(record: Record) -> bool:
    ends = [record.values[end] for end in _ENDS if end in record.values]
    return len(ends) == 1 and is_total(ends[0])


def _ends_of(flows: list[Data], distances: object) -> Names:
    """With the further stations of a matrix that stands in the document."""
    listed = [name_in(name) for name in list_in(table_in(distances).get("stations"))]
    names = [*listed, *(name_in(flow.get(end)) for flow in flows for end in _ENDS)]
    first = {fold(name): name for name in reversed(names)}
    return Names(first[fold(name)] for name in names)


def _pass_over(sheet: Sheet, why: str, reading: Reading) -> None:
    if len(sheet.head) > 1:
        reading.usage.others.append(Unused(str(reading.source), "sheet", sheet.title, why))
