"""A labelled from-to chart as a grid: which row and column each station has, and what its captions say."""

import itertools
from collections.abc import Iterable
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, is_absent
from tbsmip.files.cells.names import Names, is_total, keyword
from tbsmip.files.cells.unit_text import Unit, parse_code
from tbsmip.files.formats.sheets import MARGIN, Row, Sheet, cell_at, column_letters
from tbsmip.files.layouts.orientation import is_direction, rows_are_destinations
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.usage import CHART, ColumnUse, Unused, UnusedKind
from tbsmip.files.tables.row_choice import note_hidden
from tbsmip.files.units.captions import Caption, captions_of, says_no_more
from tbsmip.files.units.column_unit import ColumnUnit, Source
from tbsmip.plant import input_limits


def header_stations(sheet: Sheet, cells: list[Any], stations: Names) -> list[tuple[int, str]]:
    """The columns of a row that hold a station's name. "From" in the corner is no station."""
    named = ((column, stations.find(sheet.name(cell))) for column, cell in enumerate(cells) if cell is not None)
    return [(column, name) for column, name in named if name and (column or keyword(cells[0]) != "from")]


class ChartGrid:
    """`strangers` are the labels that are no station, as rows and as columns. `captions` come nearest first."""

    def __init__(self, sheet: Sheet, header: int, stations: Names, table: str, reading: Reading) -> None:
        self.sheet, self._table, self._reading = sheet, table, reading
        self._number, cells = sheet.head[header]
        body = _body(sheet, header, reading)
        named = header_stations(sheet, cells, stations)
        self.columns: dict[str, int] = self._once((name, column, (self._number, column)) for column, name in named)
        self._labels = _label_column(sheet, sheet.head[header], set(self.columns.values()), body, stations)
        labelled = [(sheet.name(cell_at(row[1], self._labels)), row) for row in body]
        self.rows: dict[str, Row] = self._once(
            (stations.find(text), row, (row[0], self._labels)) for text, row in labelled
        )

        first = min(self.columns.values())
        corner = [(self._number, cells[:first])]
        self.corner = list(captions_of(sheet, corner))
        above = sorted(captions_of(sheet, sheet.head[:header]), key=lambda caption: -caption.row)
        beside = [caption for row in body for caption in self._beside(row, first)]
        everything = [*self.corner, *above, *filter(is_direction, beside), Caption(sheet.title, 0, 0)]
        self.captions = [caption for caption in everything if not reading.instructions.ignores(table, caption.text)]
        self.stray_rows = [(text, row) for text, row in labelled if not stations.find(text)]
        taken = {*self.columns.values(), self._labels}
        width = max(len(cells), *(len(row[1]) for row in body))
        self.stray_columns = [
            (sheet.name(cell_at(cells, column)), column) for column in range(width) if column not in taken
        ]
        self._used = {caption for caption in self.captions if is_direction(caption)}
        self._first = first

    def is_transposed(self, *, matters: bool) -> bool:
        """Whether the rows are destinations. Doubts are raised only if that `matters`."""
        return rows_are_destinations(
            self.sheet, self.captions, self._number, self._first, matters, self._used, self._reading
        )

    def use(self, caption: Caption) -> None:
        if says_no_more(caption.text):
            self._used.add(caption)

    def place_of(self, caption: Caption) -> str:
        return self.sheet.place(caption.row, caption.column) if caption.row else self.sheet.label

    def place(self, row: str, column: str) -> str:
        return self.sheet.place(self.rows[row][0], self.columns.get(column)) if row in self.rows else self.sheet.label

    def cells(self, name: str, columns: list[int | None], unit: ColumnUnit) -> list[tuple[Any, Unit]]:
        """A station's row, each cell with the unit of a bare number in it."""
        number, cells = self.rows.get(name, (0, []))
        width, with_units = len(cells), []
        for column in columns:
            cell = cells[column] if column is not None and column < width else None
            with_units.append((cell, unit.at(cell, number, column or 0) if isinstance(cell, Formatted) else unit.unit))
        return with_units

    def add_stated_units(self, unit: ColumnUnit) -> None:
        """A row or a column among the stations' that holds nothing but a unit."""
        for line in list(self.stray_rows):
            _, (_, cells) = line
            if self._add_unit([cell_at(cells, at) for at in self.columns.values()], "row below the header", unit):
                self.stray_rows.remove(line)
        for text, at in list(self.stray_columns):
            if self._add_unit([cell_at(cells, at) for _, cells in self.rows.values()], "unit column", unit):
                self.stray_columns.remove((text, at))

    def _add_unit(self, cells: list[Any], source: Source, unit: ColumnUnit) -> bool:
        units = [parse_code(str(cell)) for cell in dict.fromkeys(cells) if not is_absent(cell)]
        if not units or not all(stated.measures and unit.suits(stated) for stated in units):
            return False
        if any(self._reading.units.differ(units[0], other) for other in units):
            what = f"the chart's {source} holds several units; write each beside its number"
            self._reading.report(f"{self.sheet.label}: {what}")
        unit.add(units[0], source, self.sheet.label)
        return True

    def account(self, key: str, unit: ColumnUnit) -> None:
        """Record how the chart was read, and what in it was not."""
        sheet, usage = self.sheet, self._reading.usage
        letters = f"{column_letters(self._first)}-{column_letters(max(self.columns.values()))}"
        usage.columns.append(use := ColumnUse(sheet.label, self._table, letters, CHART, key))
        unit.record(use)
        unused: list[tuple[UnusedKind, str]] = [
            ("column" if caption in self.corner and caption.column != self._labels else "title", caption.text)
            for caption in sorted(self.captions, key=lambda caption: caption.row)
            if caption.row
            and caption not in self._used
            and not (caption in self.corner and _only_labels(caption, self._labels))
        ]
        for text, column in self.stray_columns:
            has_values = any(cell_at(row[1], column) is not None for row in self.rows.values())
            if column > self._first and not is_total(text) and (text is not None or has_values):
                unused.append(("column", f"column {column_letters(column)}" if text is None else str(text)))
        for text, (number, cells) in self.stray_rows:
            shown = [cell for cell in cells if cell is not None and not is_direction(Caption(str(cell), number, 0))]
            if shown and not is_total(text):
                unused.append(("row", str(shown[0] if text is None else text)))
        usage.others.extend(Unused(sheet.label, kind, text, table=self._table) for kind, text in unused)
        note_hidden(sheet, [number for number, _ in self.rows.values()], self.columns.values(), self._reading)

    def strangers(self) -> list[str]:
        labels = (text for text, _ in (*self.stray_columns, *self.stray_rows))
        return [text for text in labels if isinstance(text, str)]

    def _beside(self, row: Row, first: int) -> Iterable[Caption]:
        is_a_station = cell_at(row[1], self._labels) is not None and any(row is own for own in self.rows.values())
        cells = row[1][: self._labels if is_a_station else first]
        return captions_of(self.sheet, [(row[0], cells)]) if any(isinstance(cell, str) for cell in cells) else ()

    def _once(self, labelled: Iterable[tuple[Any, Any, tuple[int, int]]]) -> dict[str, Any]:
        places: dict[str, Any] = {}
        for name, position, cell in labelled:
            if name and places.setdefault(name, position) != position and not self.sheet.is_continued(*cell):
                self._reading.report(f"{self.sheet.place(*cell)}: {quote(name)} is listed twice; keep one")
        return places


def _only_labels(caption: Caption, labels: int) -> bool:
    """Whether the corner merely heads the rows' names, as "Station" does. A bracket there may hold a unit."""
    return caption.column == labels and not any(bracket in caption.text for bracket in "([")


def _body(sheet: Sheet, header: int, reading: Reading) -> list[Row]:
    width, most = len(sheet.head[header][1]), input_limits.MAX_STATIONS + MARGIN
    body = [] if width > most else list(itertools.islice(sheet.rows_below(header), most + 1))
    if max(width, len(body)) > most:
        raise InputError(f"{sheet.label}: {input_limits.over_limit('stations', input_limits.MAX_STATIONS)}")
    for problem in filter(None, (sheet.overhang(row, width) for row in body)):
        reading.report(problem)
    return body


def _label_column(sheet: Sheet, header: Row, taken: set[int], body: list[Row], stations: Names) -> int:
    def named(column: int) -> int:
        return len({stations.find(sheet.name(cell_at(cells, column))) for _, cells in body} - {None})

    free = [column for column in range(len(header[1])) if column not in taken]
    best = max(free[:MARGIN] + free[MARGIN:][-1:], key=named, default=None)
    if best is None or not named(best):
        remedy = 'put "from" in the first cell of this row, and a station at the start of each row below it'
        raise InputError(f"{sheet.place(header[0])}: the chart's rows have no stations' names; {remedy}")
    return best
