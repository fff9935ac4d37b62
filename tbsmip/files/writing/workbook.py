"""Tables as an .xlsx workbook that explains itself."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.dimensions import Dimension
from openpyxl.worksheet.properties import Outline

from tbsmip.errors import InputError
from tbsmip.files.cells.escaping import set_text
from tbsmip.files.formats.xlsx_file import MOST_ROWS
from tbsmip.files.writing.documents import shortest
from tbsmip.files.writing.plant_tables import PickList, WrittenTable
from tbsmip.plant import input_limits

_TEXT_COLUMNS = (
    "name",
    "part",
    "component",
    "crew",
    "station",
    "from",
    "to",
    "pickup_at",
    "dropoff_at",
    "sizes",
    "fleet",
    "tour",
    "serves",
    "carries",
)
# Pick lists reach this far below the last row, for the rows that will be added.
_SPARE_ROWS = 1000

# A column is as wide as the longest text in its first rows, within these limits in characters. Measuring all the rows
# would take longer.
_MEASURED_ROWS = 100
_PADDING = 3
_NARROWEST_COLUMN = 12
_WIDEST_COLUMN = 120

_HEADER_COLOUR = "DDE5F0"
# The box that shows a column's meaning, in pixels.
_COMMENT_HEIGHT = 90
_COMMENT_WIDTH = 280


def workbook_bytes(tables: dict[str, WrittenTable], read_me: list[str]) -> bytes:
    """A workbook with a sheet for the lines of `read_me`, and one for each table.

    Raises:
        InputError: If it would be too large for a spreadsheet, or to be read again.
    """
    if any(len(table.rows) > MOST_ROWS for table in tables.values()):
        raise InputError(f"a sheet holds at most {MOST_ROWS:,} rows, and this plant needs more; use CSV or JSON")
    introduction = WrittenTable([[line] for line in read_me])
    book = Workbook(write_only=True)
    for title, table in {"read me": introduction, **tables}.items():
        _SheetWriter(book, title, table).write()
    content = io.BytesIO()
    book.save(content)
    _check_unpacked_size(content)
    return content.getvalue()


def _check_unpacked_size(content: io.BytesIO) -> None:
    with zipfile.ZipFile(content) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limit = input_limits.MAX_FILE_BYTES
    if size > limit:
        raise InputError(f"it would unpack to more than the limit of {limit:,} bytes; use CSV")


class _SheetWriter:
    """Streams one table to a new sheet, whose layout must therefore be set before its first row is written."""

    def __init__(self, book: Workbook, title: str, table: WrittenTable) -> None:
        self._sheet: Any = book.create_sheet(title)  # openpyxl's type stubs do not describe a streamed sheet.
        self._table = table
        self._header = [str(cell) for cell in table.rows[0]]
        self._height = len(table.rows)
        self._letters = [get_column_letter(index + 1) for index in range(len(self._header))]

    def write(self) -> None:
        sheet = self._sheet
        table = self._table
        # A sheet that states no range is read twice, and a streamed one states it only if it has this method.
        sheet.calculate_dimension = lambda: f"A1:{self._letters[-1]}{self._height}"
        sheet.freeze_panes = "B2" if table.meanings else "A2"
        self._format_columns()
        sheet.sheet_properties.outlinePr = Outline(summaryBelow=False, summaryRight=False)
        _fold(sheet.row_dimensions, range(1, self._height + 1), table.folded_rows)
        _fold(sheet.column_dimensions, self._letters, table.folded_columns)
        for pick in table.picks:
            sheet.data_validations.append(_validation(pick, self._height))

        sheet.append([self._header_cell(title) for title in self._header])
        for row in table.rows[1:]:
            sheet.append([None if value is None else self._cell(value) for value in row])

    def _format_columns(self) -> None:
        first_rows = self._table.rows[:_MEASURED_ROWS]
        for index, title in enumerate(self._header):
            column = self._sheet.column_dimensions[self._letters[index]]
            column.width = _column_width([row[index] for row in first_rows])
            if title in _TEXT_COLUMNS and title in self._table.meanings:
                column.number_format = "@"  # So that a name such as 007 stays as it is typed.

    def _header_cell(self, title: str) -> Cell:
        cell = self._cell(title)
        cell.font = Font(bold=True)
        cell.fill = PatternFill("solid", fgColor=_HEADER_COLOUR)
        meaning = self._table.meanings.get(title)
        if meaning:
            cell.comment = Comment(meaning, "tbsmip", height=_COMMENT_HEIGHT, width=_COMMENT_WIDTH)
        return cell

    def _cell(self, value: object) -> Cell:
        cell = WriteOnlyCell(self._sheet)
        if isinstance(value, str):
            set_text(cell, value)
        else:
            cell.value = repr(shortest(value))  # Given a float, openpyxl would round it to 16 digits.
            cell.data_type = "n"
        return cell


def _column_width(cells: list[object]) -> int:
    lengths = [len(cell) for cell in cells if isinstance(cell, str)]
    needed = max(lengths, default=0) + _PADDING
    return min(max(needed, _NARROWEST_COLUMN), _WIDEST_COLUMN)


def _fold(dimensions: Mapping[int | str, Dimension], names: Sequence[int | str], count: int) -> None:
    """Hide the last `count` of these rows or columns in a group, which the one before them opens."""
    if not count:
        return
    last_shown = names[-count - 1]
    dimensions[last_shown].collapsed = True
    for name in names[-count:]:
        dimensions[name].outline_level = 1
        dimensions[name].hidden = True


def _validation(pick: PickList, height: int) -> DataValidation:
    """A pick list that refuses nothing, because the readers know more spellings than a list can show."""
    column = get_column_letter(pick.column + 1)
    if pick.row is None:
        last_row = min(height + _SPARE_ROWS, MOST_ROWS)
        cells = f"{column}2:{column}{last_row}"
    else:
        cells = f"{column}{pick.row + 1}"
    if pick.sheet:  # All the names below that sheet's header, however many are added.
        source = f"OFFSET({pick.sheet}!$A$2,0,0,MAX(1,COUNTA({pick.sheet}!$A:$A)-1),1)"
    else:
        options = ",".join(pick.options)
        source = f'"{options}"'
    return DataValidation(type="list", formula1=source, sqref=cells, allow_blank=True, showErrorMessage=False)
