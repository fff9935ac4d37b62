"""Read a from-to chart of trips. A blank is 0, and nothing is mirrored."""

from typing import NamedTuple

from tbsmip.errors import quote, suggest
from tbsmip.files.cells.absent import is_number
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.formats.sheets import Sheet, cell_at
from tbsmip.files.headers.header_text import unit_for
from tbsmip.files.layouts.chart_grid import ChartGrid, find_header
from tbsmip.files.layouts.orientation import is_direction
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.tables.records import Record
from tbsmip.files.units.captions import statements
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.schema.keys import PLAIN, RATE

# How many columns are tried for the rows' labels, if no stations are known to find them by.
_LABEL_COLUMNS = 3
_DASHES = "-\N{EN DASH}\N{EM DASH}"


class FlowChart(NamedTuple):
    """A chart that was found in a sheet. Its row of stations' names is `sheet.head[header]`."""

    sheet: Sheet
    header: int
    stations: Names


class _Corner(NamedTuple):
    """The index of a chart's header row in `sheet.head`, and that of the column of its rows' labels."""

    row: int
    column: int


def find_flow_chart(sheet: Sheet, stations: Names) -> FlowChart | None:
    """Find a chart of these stations. If the plant lists none, the chart's own labels become the stations."""
    if not any(stations):
        return _find_by_own_labels(sheet)
    header = find_header(sheet, stations)
    if header is None:
        return None
    return FlowChart(sheet, header, stations)


def read_flow_chart(chart: FlowChart, reading: Reading) -> list[Record]:
    """Return a record with `from`, `to` and `trips` for each cell that holds trips."""
    grid = ChartGrid(chart.sheet, chart.header, chart.stations, "flows", reading)
    unit = _find_unit(grid, reading)
    is_transposed = grid.is_transposed(matters=True)
    _report_lost_trips(grid, chart.stations, reading)

    records = []
    for row in grid.rows:
        for column, trips in _trips_in_row(grid, row, unit, reading).items():
            values = {"from": row, "to": column, "trips": trips}
            if is_transposed:
                values = {"from": column, "to": row, "trips": trips}
            place = grid.place(row, column)
            records.append(Record(values, fixed(place)))
    grid.record_use("trips", unit)
    return records


def _trips_in_row(grid: ChartGrid, row: str, unit: ColumnUnit, reading: Reading) -> dict[str, Written]:
    """Return the cells of a station's row that are neither blank nor 0, by the station of their column."""
    notation = grid.sheet.notation
    cells = grid.cells(row, list(grid.columns.values()), unit)
    trips = {}
    for column, (cell, cell_unit) in zip(grid.columns, cells, strict=True):
        is_crossed_out = row == column and str(cell).casefold() == "x"
        if cell is None or is_crossed_out:
            continue
        value = reading.convert(cell, PLAIN, "", notation)
        if value not in (None, 0):
            trips[column] = Written(cell, cell_unit, notation)
    return trips


def _find_unit(grid: ChartGrid, reading: Reading) -> ColumnUnit:
    """Take the unit from a row or column of units, or else the corner, or else a title."""
    unit = ColumnUnit(grid.sheet, "the chart", RATE, reading)
    grid.take_unit_lines(unit)
    for caption in grid.captions:
        place = grid.place_of(caption)
        for statement in statements(caption.text):
            if caption in grid.corner:
                unit.add(unit_for(statement.unit, RATE), "corner", place)
                grid.mark_used(caption)
                continue
            stated = statement.unit_of("trips", RATE)
            if stated and fits(stated, RATE):
                unit.add(stated, "title", place)
                grid.mark_used(caption)
    return unit


def _report_lost_trips(grid: ChartGrid, stations: Names, reading: Reading) -> None:
    """Unlike a distance, a trip to or from a name that is no station cannot be passed over."""
    sheet = grid.sheet

    def check(label: object, cells: list[object], place: str) -> None:
        if not isinstance(label, str) or _is_sum(label) or grid.is_ignored(label):
            return
        if _has_trips(cells, sheet, reading):
            hint = suggest(label, stations)
            reading.report(f"{place}: {quote(label)} has trips, but is no station; {hint}")

    for row in grid.stray_rows:
        check(row.label, grid.cells_along(row), sheet.place(row.number))
    for column in grid.stray_columns:
        # The column just before the first station's may be a misspelt station. Those further left describe the rows.
        if column.position >= grid.first_column - 1:
            check(column.label, grid.cells_down(column), sheet.label)


def _has_trips(cells: list[object], sheet: Sheet, reading: Reading) -> bool:
    for cell in cells:
        value = reading.convert(cell, PLAIN, "", sheet.notation)
        if is_number(value) and value != 0:
            return True
    return False


def _find_by_own_labels(sheet: Sheet) -> FlowChart | None:
    labels = []
    for _, cells in sheet.head:
        labels.append([_as_label(sheet, cell) for cell in cells])
    corner = _find_corner(labels)
    if corner is None or _is_a_list(labels):
        return None

    first_column = corner.column + 1
    names = labels[corner.row][first_column:]
    for _, cells in sheet.keep_rows_below(corner.row):
        if any(cells[first_column:]):
            label = _as_label(sheet, cell_at(cells, corner.column))
            names.append(label)
    first_spellings = {fold(name): name for name in reversed(names) if name}
    return FlowChart(sheet, corner.row, Names(first_spellings.values()))


def _is_a_list(labels: list[list[str]]) -> bool:
    """A list has two names in a row, as has a chart with a code beside each name. But it has one column of numbers."""
    named = {column for column, label in enumerate(labels[-1]) if len(label) > 1 and not label[0].isdigit()}
    filled = {column for row in labels for column, label in enumerate(row) if label}
    return len(named) > 1 and len(filled - named) < 2


def _find_corner(labels: list[list[str]]) -> _Corner | None:
    """The header is the first row that shares the most labels with a column below it, or else the widest."""
    left = _first_labelled_column(labels)
    best = None
    best_score = (0, 0)
    for row in range(len(labels) - 1):
        for column in range(left, left + _LABEL_COLUMNS):
            corner = _Corner(row, column)
            score = _score(corner, labels)
            if score > best_score:
                best = corner
                best_score = score
    return best


def _first_labelled_column(labels: list[list[str]]) -> int:
    labelled = []
    for row in labels:
        labelled += [column for column, label in enumerate(row) if label]
    return min(labelled, default=0)


def _score(corner: _Corner, labels: list[list[str]]) -> tuple[int, int]:
    """Count the labels that stand both right of the corner and below it, and all those right of it."""
    header = labels[corner.row]
    rows_below = labels[corner.row + 1 :]
    across = _folded(header[corner.column + 1 :])
    down = _folded([_label_at(row, corner.column) for row in rows_below])
    # Where stations have numbers for names, a row of trips may hold the same numbers.
    is_row_of_trips = _label_at(header, corner.column).isdigit()
    if not down or is_row_of_trips:
        return 0, 0
    return len(across & down), len(across)


def _label_at(labels: list[str], column: int) -> str:
    return labels[column] if column < len(labels) else ""


def _folded(labels: list[str]) -> set[str]:
    return {fold(label) for label in labels if label}


def _as_label(sheet: Sheet, cell: object) -> str:
    """Return the cell's text if it could be a station's name, and else an empty one."""
    name = sheet.name(cell)
    if not isinstance(name, str) or not name.strip(_DASHES):
        return ""
    if _is_sum(name) or is_direction(name):
        return ""
    return name


def _is_sum(name: str) -> bool:
    """Whether it is a label such as "Total", "Total out" or "Row sum"."""
    words = name.split()
    if not words:
        return False
    return is_total(name) or is_total(words[0]) or is_total(words[-1])
