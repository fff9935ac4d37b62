"""A labelled from-to chart as a grid: which row and column each station has, and what its captions say."""

import itertools
from typing import NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, is_absent
from tbsmip.files.cells.names import Names, is_total, keyword
from tbsmip.files.cells.unit_text import Unit, parse_code
from tbsmip.files.formats.sheets import MARGIN, Row, Sheet, cell_at, column_letters
from tbsmip.files.layouts.orientation import Orientation, is_direction, stated_end_of_rows
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.usage import CHART, ColumnUse, Unused, UnusedKind
from tbsmip.files.tables.row_choice import note_hidden
from tbsmip.files.units.captions import Caption, captions_of, says_no_more
from tbsmip.files.units.column_unit import ColumnUnit, Source
from tbsmip.plant import input_limits


class ChartRow(NamedTuple):
    """A row below the header, with its number in the sheet and the label that heads it."""

    label: object
    number: int
    cells: list[object]


class ChartColumn(NamedTuple):
    """A column, with its index in the sheet and the label that heads it."""

    label: object
    position: int


def header_stations(sheet: Sheet, cells: list[object], stations: Names) -> dict[int, str]:
    """Return the station that each cell of a row names, by column. "From" in the corner is no station."""
    named = {}
    for column, cell in enumerate(cells):
        if cell is None:
            continue
        is_corner = column == 0 and keyword(cell) == "from"
        name = stations.find(sheet.name(cell))
        if name and not is_corner:
            named[column] = name
    return named


def find_header(sheet: Sheet, stations: Names) -> int | None:
    """Return the index in `sheet.head` of the first row in which several cells name a station."""
    for index, (_, cells) in enumerate(sheet.head):
        if len(header_stations(sheet, cells, stations)) > 1:
            return index
    return None


def is_row_of_a_list(sheet: Sheet, index: int, stations: Names) -> bool:
    """Whether a row of `sheet.head` that names stations holds two ends and a number, and so heads no chart."""
    _, cells = sheet.head[index]
    ends = header_stations(sheet, cells, stations)
    if len(ends) != 2:
        return False
    others = [cell for column, cell in enumerate(cells) if column not in ends]
    has_number = any(str(cell)[0].isdigit() for cell in others)
    if not has_number:
        return False

    below = []
    for _, row in sheet.head[index + 1 :]:
        below += [cell_at(row, column) for column in ends]
    names = map(sheet.name, below)
    known = list(filter(stations.find, names))
    return 2 * len(known) >= len(below)


class ChartGrid:
    """The rows, columns and captions of a chart of distances or of trips.

    Args:
        sheet: The sheet that holds the chart.
        header: The index in `sheet.head` of the row of the stations' names.
        stations: The names of the plant's stations.
        table: "distances" or "flows".
        reading: Takes the problems, and the record of what was read.

    Attributes:
        columns: The index of each station's column.
        first_column: The index of the leftmost of them.
        rows: Each station's row.
        stray_rows: The rows below the header that belong to no station.
        stray_columns: The columns that belong to no station, apart from that of the rows' labels.
        corner: The captions in the header row, to the left of the stations' names.
        captions: All the texts around the chart that the settings do not ignore, the nearest first.
    """

    def __init__(self, sheet: Sheet, header: int, stations: Names, table: str, reading: Reading) -> None:
        self.sheet = sheet
        self._table = table
        self._reading = reading
        self._header_number, header_cells = sheet.head[header]
        body = _read_body(sheet, header, reading)

        self.columns = self._find_columns(header_cells, stations)
        self.first_column = min(self.columns.values())
        self._label_column = self._find_label_column(len(header_cells), body, stations)
        labelled = [self._with_label(row) for row in body]
        self.rows = self._find_rows(labelled, stations)
        self.stray_rows = [row for row in labelled if not stations.find(row.label)]
        self.stray_columns = self._find_stray_columns(header_cells, labelled)

        self.corner = self._captions_in(self._header_number, header_cells[: self.first_column])
        self.captions = self._find_captions(header, labelled)
        self._used = {caption for caption in self.captions if _tells_orientation(caption)}

    def _find_columns(self, header_cells: list[object], stations: Names) -> dict[str, int]:
        columns = {}
        for column, name in header_stations(self.sheet, header_cells, stations).items():
            if name in columns:
                self._report_repeat(name, self._header_number, column)
            else:
                columns[name] = column
        return columns

    def _find_label_column(self, width: int, body: list[Row], stations: Names) -> int:
        """The rows' labels are in the column that names the most stations. It may be at the far right."""
        taken = set(self.columns.values())
        free = [column for column in range(width) if column not in taken]
        candidates = free[:MARGIN]
        if len(free) > MARGIN:
            candidates.append(free[-1])

        best = None
        most_named = 0
        for column in candidates:
            named = self._count_stations_in(column, body, stations)
            if named > most_named:
                best = column
                most_named = named
        if best is None:
            place = self.sheet.place(self._header_number)
            remedy = 'put "from" in the first cell of this row, and a station at the start of each row below it'
            raise InputError(f"{place}: the chart's rows have no stations' names; {remedy}")
        return best

    def _count_stations_in(self, column: int, body: list[Row], stations: Names) -> int:
        labels = (self._name_at(cells, column) for _, cells in body)
        named = {stations.find(label) for label in labels}
        return len(named - {None})

    def _with_label(self, row: Row) -> ChartRow:
        number, cells = row
        label = self._name_at(cells, self._label_column)
        return ChartRow(label, number, cells)

    def _name_at(self, cells: list[object], column: int) -> object:
        return self.sheet.name(cell_at(cells, column))

    def _find_rows(self, labelled: list[ChartRow], stations: Names) -> dict[str, ChartRow]:
        rows: dict[str, ChartRow] = {}
        for row in labelled:
            name = stations.find(row.label)
            if not name:
                continue
            if name in rows:
                self._report_repeat(name, row.number, self._label_column)
            else:
                rows[name] = row
        return rows

    def _report_repeat(self, name: str, row: int, column: int) -> None:
        """A name in merged cells is not there twice."""
        if not self.sheet.is_continued(row, column):
            place = self.sheet.place(row, column)
            self._reading.report(f"{place}: {quote(name)} is listed twice; keep one")

    def _find_stray_columns(self, header_cells: list[object], body: list[ChartRow]) -> list[ChartColumn]:
        taken = {*self.columns.values(), self._label_column}
        widest_row = max(len(row.cells) for row in body)
        width = max(len(header_cells), widest_row)
        strays = []
        for column in range(width):
            if column not in taken:
                label = self._name_at(header_cells, column)
                strays.append(ChartColumn(label, column))
        return strays

    def _find_captions(self, header: int, body: list[ChartRow]) -> list[Caption]:
        titles = captions_of(self.sheet, self.sheet.head[:header])
        upwards = sorted(titles, key=lambda title: -title.row)
        sheet_name = Caption(self.sheet.title, 0, 0)
        beside = self._directions_beside(body)
        nearest_first = [*self.corner, *upwards, *beside, sheet_name]
        return [caption for caption in nearest_first if not self.is_ignored(caption.text)]

    def is_ignored(self, text: str) -> bool:
        """Whether the setting `ignore` names this caption or label."""
        return self._reading.instructions.ignores(self._table, text)

    def _directions_beside(self, body: list[ChartRow]) -> list[Caption]:
        """Return the labels such as "From" that stand to the left of the rows."""
        station_rows = {row.number for row in self.rows.values()}
        captions = []
        for row in body:
            end = self._label_column if row.number in station_rows else self.first_column
            cells = row.cells[:end]
            if any(isinstance(cell, str) for cell in cells):
                captions += self._captions_in(row.number, cells)
        return [caption for caption in captions if is_direction(caption.text)]

    def _captions_in(self, number: int, cells: list[object]) -> list[Caption]:
        return list(captions_of(self.sheet, [(number, cells)]))

    def is_transposed(self, *, matters: bool) -> bool:
        """Whether the rows are destinations. Unclear labels are reported only if the answer `matters`."""
        orientation = Orientation(self.sheet, self._header_number, self.first_column, matters, self._reading)
        return orientation.rows_are_destinations(self.captions)

    def mark_used(self, caption: Caption) -> None:
        """Leave a caption out of the list of what was not used, unless it says more than was understood."""
        if says_no_more(caption.text):
            self._used.add(caption)

    def place_of(self, caption: Caption) -> str:
        if not caption.row:
            return self.sheet.label
        return self.sheet.place(caption.row, caption.column)

    def place(self, row: str, column: str) -> str:
        """Name the cell in one station's row and another's column, as nearly as the chart has them."""
        if row not in self.rows:
            return self.sheet.label
        return self.sheet.place(self.rows[row].number, self.columns.get(column))

    def cells(self, station: str, columns: list[int | None], unit: ColumnUnit) -> list[tuple[object, Unit]]:
        """Return these columns of a station's row, each cell with the unit of a bare number in it.

        A cell is None where the row or the column is missing.
        """
        row = self.rows.get(station, ChartRow(station, 0, []))
        cells = row.cells
        width = len(cells)
        with_units: list[tuple[object, Unit]] = []
        for column in columns:
            if column is None or column >= width:
                with_units.append((None, unit.unit))
                continue
            cell = cells[column]
            cell_unit = unit.unit
            if isinstance(cell, Formatted):
                cell_unit = unit.at(cell, row.number, column)
            with_units.append((cell, cell_unit))
        return with_units

    def cells_along(self, row: ChartRow) -> list[object]:
        """Return a row's cells in the stations' columns."""
        return [cell_at(row.cells, column) for column in self.columns.values()]

    def cells_down(self, column: ChartColumn) -> list[object]:
        """Return a column's cells in the stations' rows."""
        return [cell_at(row.cells, column.position) for row in self.rows.values()]

    def stray_labels(self) -> list[str]:
        """Return the labels of the columns and rows that are no station."""
        labels = [column.label for column in self.stray_columns]
        labels += [row.label for row in self.stray_rows]
        return [label for label in labels if isinstance(label, str)]

    def take_unit_lines(self, unit: ColumnUnit) -> None:
        """Give `unit` what any row or column says that holds nothing but a unit. Such a line is no longer a stray."""
        for row in list(self.stray_rows):
            if self._take_unit(self.cells_along(row), "row below the header", unit):
                self.stray_rows.remove(row)
        for column in list(self.stray_columns):
            if self._take_unit(self.cells_down(column), "unit column", unit):
                self.stray_columns.remove(column)

    def _take_unit(self, cells: list[object], source: Source, unit: ColumnUnit) -> bool:
        distinct = dict.fromkeys(cells)
        units = [parse_code(str(cell)) for cell in distinct if not is_absent(cell)]
        all_suit = all(stated.measures and unit.suits(stated) for stated in units)
        if not units or not all_suit:
            return False
        first = units[0]
        if any(self._reading.units.differ(first, other) for other in units):
            what = f"the chart's {source} holds several units; write each beside its number"
            self._reading.report(f"{self.sheet.label}: {what}")
        unit.add(first, source, self.sheet.label)
        return True

    def record_use(self, key: str, unit: ColumnUnit) -> None:
        """Record that the chart was read as `key` in this `unit`, and list what in the sheet was not used."""
        first = column_letters(self.first_column)
        last = column_letters(max(self.columns.values()))
        use = ColumnUse(self.sheet.label, self._table, f"{first}-{last}", CHART, key)
        unit.record(use)
        self._reading.usage.columns.append(use)

        self._list_unused_captions()
        self._list_unused_columns()
        self._list_unused_rows()
        row_numbers = [row.number for row in self.rows.values()]
        note_hidden(self.sheet, row_numbers, self.columns.values(), self._reading)

    def _list_unused_captions(self) -> None:
        for caption in sorted(self.captions, key=lambda caption: caption.row):
            if not caption.row or caption in self._used:
                continue
            if caption not in self.corner:
                self._list_unused("title", caption.text)
            elif caption.column != self._label_column:
                self._list_unused("column", caption.text)
            elif "(" in caption.text or "[" in caption.text:
                # A word such as "Station" merely heads the rows' labels, but a bracket may hold a unit.
                self._list_unused("title", caption.text)

    def _list_unused_columns(self) -> None:
        for column in self.stray_columns:
            if column.position <= self.first_column or is_total(column.label):
                continue
            if column.label is not None:
                self._list_unused("column", column.label)
            elif any(cell is not None for cell in self.cells_down(column)):
                letters = column_letters(column.position)
                self._list_unused("column", f"column {letters}")

    def _list_unused_rows(self) -> None:
        for row in self.stray_rows:
            values = [cell for cell in row.cells if cell is not None and not is_direction(str(cell))]
            if not values or is_total(row.label):
                continue
            shown = values[0] if row.label is None else row.label
            self._list_unused("row", shown)

    def _list_unused(self, kind: UnusedKind, shown: object) -> None:
        unused = Unused(self.sheet.label, kind, str(shown), table=self._table)
        self._reading.usage.others.append(unused)


def _tells_orientation(caption: Caption) -> bool:
    return is_direction(caption.text) or stated_end_of_rows(caption.text) is not None


def _read_body(sheet: Sheet, header: int, reading: Reading) -> list[Row]:
    """Return the rows below the header. A chart that is too large is refused before all of it is read."""
    _, header_cells = sheet.head[header]
    width = len(header_cells)
    most = input_limits.MAX_STATIONS + MARGIN
    body = []
    if width <= most:
        body = list(itertools.islice(sheet.rows_below(header), most + 1))
    if width > most or len(body) > most:
        what = input_limits.over_limit("stations", input_limits.MAX_STATIONS)
        raise InputError(f"{sheet.label}: {what}")

    for row in body:
        problem = sheet.overhang(row, width)
        if problem:
            reading.report(problem)
    return body
