"""Read the tables that a plant may do without: flows, the distances of empty trips, and vehicle types.

A workbook may have a sheet of such a name with something else on it. That sheet is listed as not used.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import REPORTED, is_number
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.formats.sheets import Opener, Row, Sheet, cell_at
from tbsmip.files.headers.columns import AISLES, FLOWS, TIMED_AISLES, VEHICLE_TYPES, Columns
from tbsmip.files.headers.header_text import read_header
from tbsmip.files.layouts.chart_grid import find_header, is_row_of_a_list
from tbsmip.files.layouts.distance_source import ChartCells, DistanceChart
from tbsmip.files.layouts.distances import read_empty_chart
from tbsmip.files.layouts.flow_chart import find_flow_chart, read_flow_chart
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.entry_tables import placed, read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import HeadedSheet, Record, find_table, is_header, no_header
from tbsmip.files.tables.sources import TableSource
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data, ends_of, list_in, name_in, table_in
from tbsmip.plant.travel_times import timed_speeds

_ENDS = ("from", "to")


def read_flows(data: Data, opener: Opener | None, stations: Names, reading: Reading) -> Names:
    """Read the flows from their table, if `opener` gives one, or else from the document, and return the stations.

    A plant that lists no stations gets an I/O station for each end of a flow.
    """
    if opener:
        _read_flow_table(data, opener, stations, reading)
    read_entries(data, "flows", reading)
    flows = entries_of(data, "flows")
    if flows and _lacks(data, "stations"):
        stations = _stations_of_flows(flows, data.get("distances"))
        data.pop("stations", None)
        data["stations"] = [{"name": name, "kind": "io"} for name in stations]
    for flow in flows:
        for end in _ENDS:
            if end in flow:
                flow[end] = stations.resolve(flow[end])
    return stations


def _lacks(data: Data, table: str) -> bool:
    return data.get(table) in (None, [])


def _read_flow_table(data: Data, opener: Opener, stations: Names, reading: Reading) -> None:
    def could_be_in_header(cell: str) -> bool:
        return is_header(cell, FLOWS, reading) or bool(stations.find(cell)) or cell.isdigit()

    data["flows"] = REPORTED
    with reading.table():
        sheet = opener(could_be_in_header)
        records = _flow_records(sheet, stations, reading, is_needed=_lacks(data, "parts"))
        kept = placed(records, "flows", sheet.label, reading)
        if kept:
            data["flows"] = [record.values for record in kept]
        else:
            del data["flows"]


def _flow_records(sheet: Sheet, stations: Names, reading: Reading, *, is_needed: bool) -> Iterable[Record]:
    """Read a list of flows or a from-to chart. A sheet that is neither is an error only if it `is_needed`."""
    table = find_table(sheet, FLOWS, reading)
    if table:
        return (record for record in table.records() if not _is_row_of_totals(record))
    chart = find_flow_chart(sheet, stations)
    if chart and not is_row_of_a_list(sheet, chart.header, chart.stations):
        return read_flow_chart(chart, reading)
    if is_needed or chart:
        problem = no_header(sheet, FLOWS, reading).problems[0]
        raise InputError(f"{problem}; or make it a from-to chart of the stations")
    pass_over(sheet, "it has no columns from, to and trips, and is no chart of the stations", reading)
    return []


def _is_row_of_totals(record: Record) -> bool:
    ends = [record.values[end] for end in _ENDS if end in record.values]
    return len(ends) == 1 and is_total(ends[0])


def _stations_of_flows(flows: list[Data], distances: object) -> Names:
    """Return the stations of a matrix that stands in the document, and then the flows' ends, as first spelled."""
    listed = list_in(table_in(distances).get("stations"))
    names = [name_in(name) for name in listed]
    for flow in flows:
        names += ends_of(flow)
    first_spellings: dict[str, str] = {}
    for name in names:
        first_spellings.setdefault(fold(name), name)
    return Names(first_spellings.values())


def read_vehicle_types(data: Data, opener: Opener | None, reading: Reading) -> None:
    """Read the vehicle types from their table, if `opener` gives one, or else from the document."""
    if opener:
        with reading.table():
            sheet = opener(lambda cell: is_header(cell, VEHICLE_TYPES, reading))
            table = find_table(sheet, VEHICLE_TYPES, reading)
            if table:
                read_rows(data, table, References)
            else:
                pass_over(sheet, 'it has no column "name"', reading)
        if data.get("vehicle_types") == []:
            del data["vehicle_types"]
    read_entries(data, "vehicle_types", reading)


def read_empty_distances(data: Data, opener: Opener | None, written: object, stations: Names, reading: Reading) -> None:
    """Add `empty_matrix` to the distances that have been read, in the order of their stations.

    `written` is the plant's key `distances` as the file gave it.
    """
    distances = data.get("distances")
    if not opener or not isinstance(distances, dict):
        return
    names = distances.get("stations")
    if not isinstance(names, list):
        return

    def could_be_in_header(cell: str) -> bool:
        return bool(stations.find(cell)) or is_header(cell, AISLES, reading)

    chart = None
    with reading.table():
        sheet = opener(could_be_in_header)
        if not _holds_distances(sheet, stations, "unit" in distances, reading):
            pass_over(sheet, "it is no chart of the stations, and no list of aisles", reading)
            return
        chart = read_empty_chart(sheet, written, stations, reading)
    if chart is None:
        distances.pop("empty_matrix", None)
        return
    reordered = _ReorderedChart.of(chart, names, sheet.label)
    distances["empty_matrix"] = reordered.matrix()
    reading.places["distances", "empty_matrix"] = reordered.locate
    if chart.holds_times != ("unit" in distances):
        _make_both_distances(data, sheet.label, reading)


def _make_both_distances(data: Data, label: str, reading: Reading) -> None:
    """Of the two charts, only one holds travel times. It is multiplied by the speed."""
    distances = data["distances"]
    loaded_speed, empty_speed = timed_speeds(data)
    key, speed = ("matrix", loaded_speed) if distances.pop("unit", None) else ("empty_matrix", empty_speed)
    if speed is None:
        what = "of the loaded and the empty trips, only one chart holds travel times"
        reading.problems.append(f"{label}: {what}; give both the same unit, or give the fleet its speed")
        return
    distances[key] = [[time * speed if is_number(time) else time for time in row] for row in distances[key]]


def _holds_distances(sheet: Sheet, stations: Names, has_times: bool, reading: Reading) -> bool:
    if len(sheet.head) < 2:
        return False
    forms = (AISLES, TIMED_AISLES) if has_times else (AISLES,)
    return find_header(sheet, stations) is not None or any(find_table(sheet, form, reading) for form in forms)


@dataclass(frozen=True)
class _ReorderedChart:
    """A chart with its stations in another order. `order` holds each one's index in the chart, or None."""

    chart: DistanceChart
    order: list[int | None]
    label: str

    @classmethod
    def of(cls, chart: DistanceChart, names: list[object], label: str) -> "_ReorderedChart":
        listed = chart.stations
        order = [listed.index(name) if name in listed else None for name in names]
        return cls(chart, order, label)

    def matrix(self) -> ChartCells:
        return [self._row(start) for start in self.order]

    def _row(self, start: int | None) -> list[object]:
        if start is None:
            return [None] * len(self.order)
        row = self.chart.matrix[start]
        return [None if end is None else row[end] for end in self.order]

    def locate(self, path: KeyPath) -> str:
        """Name the cell that the distance at the path (origin, destination) came from, or else the sheet."""
        indices = [int(index) for index in path]
        cell = [self.order[index] for index in indices if index < len(self.order)]
        if len(cell) != 2:
            return self.label
        start, end = cell
        if start is None or end is None:
            return self.label
        return self.chart.locate(("matrix", start, end))


def open_optional(source: TableSource, columns: Columns, reading: Reading) -> HeadedSheet | None:
    """The table with these columns, if there is one. A fault is an error only if the user pointed to its sheet."""
    is_sure = source.is_document or columns.table in reading.instructions.sheets.values()
    try:
        while opener := source.find(columns.table, is_lacking=True):
            sheet = opener(lambda cell: is_header(cell, columns, reading))
            if table := find_table(sheet, columns, reading):
                return table
            if is_sure:
                raise no_header(sheet, columns, reading)
            pass_over(sheet, f"it needs the columns {', '.join(columns.required)}", reading)
    except InputError as error:
        if is_sure:
            reading.problems.extend(error.problems)
        else:
            reading.notes.append(f"{error}. It is passed over")
    return None


def peek_at(table: HeadedSheet, rows: list[Row]) -> Iterator[tuple[str, list[object]]]:
    """Yield each known column's key and its cells in these rows. Unlike binding the columns, this records nothing."""
    for index, text in enumerate(table.cells):
        stated = table.reading.instructions.column(table.columns.table, str(text))
        if header := read_header(stated or text, table.columns):
            yield header.column.key, [table.sheet.name(cell_at(cells, index)) for _, cells in rows]


def pass_over(sheet: Sheet, why: str, reading: Reading) -> None:
    """List the sheet as not used, unless it holds no more than a header. Its name is then no guess at a table."""
    reading.guesses[:] = [guess for guess in reading.guesses if guess.sheet != sheet.label]
    if len(sheet.head) > 1:
        unused = Unused(str(reading.source), "sheet", sheet.title, why)
        reading.usage.others.append(unused)
