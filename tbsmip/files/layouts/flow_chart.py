"""A from-to chart of trips. A blank is 0, and nothing is mirrored."""

from collections.abc import Iterator
from typing import Any

from tbsmip.errors import quote, suggest
from tbsmip.files.cells.absent import is_number
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.formats.sheets import Sheet, cell_at
from tbsmip.files.headers.header_text import unit_for
from tbsmip.files.layouts.chart_grid import ChartGrid, header_stations
from tbsmip.files.layouts.orientation import is_direction
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.tables.records import Record
from tbsmip.files.units.captions import Caption, statements
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.schema.keys import PLAIN, RATE

_LABEL_COLUMNS = 3  # How far to the right the rows' names may stand, if no stations are known to find them by.


def find_flow_chart(sheet: Sheet, stations: Names) -> tuple[int, Names] | None:
    """The chart's header row and the stations' names: those given, or else its own labels."""
    if not any(stations):
        return _own_labels(sheet)
    named = [len(header_stations(sheet, cells, stations)) for _, cells in sheet.head]
    header = next((index for index, stations_named in enumerate(named) if stations_named > 1), None)
    return None if header is None else (header, stations)


def read_flow_chart(sheet: Sheet, header: int, stations: Names, reading: Reading) -> Iterator[Record]:
    grid = ChartGrid(sheet, header, stations, "flows", reading)
    unit = _unit(grid, reading)
    is_transposed = grid.is_transposed(matters=True)
    _refuse_lost_trips(grid, stations, reading)
    records = []
    for row in grid.rows:
        for column, (cell, of_cell) in zip(grid.columns, grid.cells(row, [*grid.columns.values()], unit), strict=True):
            if _holds_trips(cell, sheet, reading, is_diagonal=row == column):
                start, end = (column, row) if is_transposed else (row, column)
                values = {"from": start, "to": end, "trips": Written(cell, of_cell, sheet.notation)}
                records.append(Record(values, fixed(grid.place(row, column))))
    grid.account("trips", unit)
    return iter(records)


def _holds_trips(cell: Any, sheet: Sheet, reading: Reading, *, is_diagonal: bool = False) -> bool:
    if cell is None or (is_diagonal and str(cell).casefold() == "x"):
        return False
    return reading.convert(cell, PLAIN, "", sheet.notation) not in (None, 0)


def _unit(grid: ChartGrid, reading: Reading) -> ColumnUnit:
    unit = ColumnUnit(grid.sheet, "the chart", RATE, reading)
    grid.add_stated_units(unit)
    for caption in grid.captions:
        in_corner = caption in grid.corner
        for statement in statements(caption.text):
            stated = unit_for(statement.unit, RATE) if in_corner else statement.unit_of("trips", RATE)
            if stated and (in_corner or fits(stated, RATE)):
                unit.add(stated, "corner" if in_corner else "title", grid.place_of(caption))
                grid.use(caption)
    return unit


def _refuse_lost_trips(grid: ChartGrid, stations: Names, reading: Reading) -> None:
    """Unlike a distance, a trip to or from a name that is no station cannot be passed over."""
    sheet = grid.sheet
    lines = [
        *((name, row[0], None, [cell_at(row[1], at) for at in grid.columns.values()]) for name, row in grid.stray_rows),
        *((name, None, at, [cell_at(row[1], at) for row in grid.rows.values()]) for name, at in grid.stray_columns),
    ]
    first = min(grid.columns.values())
    for name, number, column, cells in lines:
        if not isinstance(name, str) or _is_sum(name) or reading.instructions.ignores("flows", name):
            continue
        numbers = (reading.convert(cell, PLAIN, "", sheet.notation) for cell in cells)
        if (column is None or column >= first - 1) and any(is_number(trips) and trips for trips in numbers):
            place = sheet.place(number) if number else sheet.label
            reading.report(f"{place}: {quote(name)} has trips, but is no station; {suggest(name, stations)}")


def _own_labels(sheet: Sheet) -> tuple[int, Names] | None:
    texts = [[_label(sheet, cell) for cell in cells] for _, cells in sheet.head]
    left = min((column for row in texts for column, text in enumerate(row) if text), default=0)

    def fit(corner: tuple[int, int]) -> tuple[int, int]:
        """The header is the first row that shares the most labels with a column below it, or else the widest."""
        across = {fold(text) for text in texts[corner[0]][corner[1] + 1 :] if text}
        down = {fold(text) for row in texts[corner[0] + 1 :] if (text := cell_at(row, corner[1]))}
        is_data = (cell_at(texts[corner[0]], corner[1]) or "").isdigit()  # Trips may be the same numbers as stations.
        return (len(across & down), len(across)) if down and not is_data else (0, 0)

    corners = [(row, column) for row in range(len(texts) - 1) for column in range(left, left + _LABEL_COLUMNS)]
    header, labels = max(corners, key=fit, default=(0, 0))
    if not corners or not fit((header, labels))[1]:
        return None
    body = sheet.keep_rows_below(header)
    down = [_label(sheet, cell_at(cells, labels)) for _, cells in body if any(cells[labels + 1 :])]
    names = [*texts[header][labels + 1 :], *down]
    return header, Names({fold(name): name for name in reversed(names) if name}.values())


def _label(sheet: Sheet, cell: Any) -> str:
    name = sheet.name(cell)
    is_label = isinstance(name, str) and not _is_sum(name) and not is_direction(Caption(name, 0, 0))
    return name if is_label and name.strip("-\N{EN DASH}\N{EM DASH}") else ""


def _is_sum(name: str) -> bool:
    return any(map(is_total, [name, *name.split()[:1], *name.split()[-1:]]))
