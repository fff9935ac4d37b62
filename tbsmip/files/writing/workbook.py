"""Tables as an .xlsx workbook that explains itself."""

import io
import zipfile
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import Outline

from tbsmip.errors import InputError
from tbsmip.files.cells.escaping import set_text
from tbsmip.files.formats.xlsx_file import MOST_ROWS
from tbsmip.files.writing.documents import shortest
from tbsmip.files.writing.plant_tables import PickList, WrittenTable
from tbsmip.plant import input_limits

_TEXT_COLUMNS = ("name", "part", "station", "from", "to", "pickup_at", "dropoff_at", "sizes")
# Pick lists reach this far below the last row, for the rows that will be added.
_ROOM = 1000


def workbook_bytes(tables: dict[str, WrittenTable], read_me: list[str]) -> bytes:
    if any(len(table.rows) > MOST_ROWS for table in tables.values()):
        raise InputError(f"a sheet holds at most {MOST_ROWS:,} rows, and this plant needs more; use CSV or JSON")
    book = Workbook(write_only=True)
    for title, table in {"read me": WrittenTable([[line] for line in read_me]), **tables}.items():
        _fill(book.create_sheet(title), table)
    content = io.BytesIO()
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        if sum(member.file_size for member in archive.infolist()) > input_limits.MAX_FILE_BYTES:
            raise InputError(
                f"it would unpack to more than the limit of {input_limits.MAX_FILE_BYTES:,} bytes; use CSV"
            )
    return content.getvalue()


def _fill(sheet: Any, table: WrittenTable) -> None:
    rows, meanings = table.rows, table.meanings
    header = rows[0]
    # A sheet that states no range is read twice, and a streamed one states it only if it has this method.
    sheet.calculate_dimension = lambda: f"A1:{get_column_letter(len(header))}{len(rows)}"
    sheet.freeze_panes = "B2" if meanings else "A2"
    for index, title in enumerate(header):
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        longest = max((len(row[index]) for row in rows[:100] if isinstance(row[index], str)), default=0)
        column.width = min(max(longest + 3, 12), 120)
        if title in _TEXT_COLUMNS and title in meanings:
            column.number_format = "@"  # So that a name such as 007 stays as it is typed.
    _fold(sheet, table)
    for pick in table.picks:
        sheet.data_validations.append(_validation(pick, len(rows)))
    sheet.append([_header(sheet, title, meanings.get(title)) for title in header])
    for row in rows[1:]:
        sheet.append([_cell(sheet, value) for value in row])


def _fold(sheet: Any, table: WrittenTable) -> None:
    height, width = len(table.rows), len(table.rows[0])
    sheet.sheet_properties.outlinePr = Outline(summaryBelow=False, summaryRight=False)
    for dimensions, places, folded in (
        (sheet.row_dimensions, range(1, height + 1), table.folded_rows),
        (sheet.column_dimensions, [get_column_letter(index + 1) for index in range(width)], table.folded_columns),
    ):
        if folded:
            dimensions[places[-folded - 1]].collapsed = True
            for place in places[-folded:]:
                dimensions[place].outline_level, dimensions[place].hidden = 1, True


def _validation(pick: PickList, height: int) -> DataValidation:
    """It offers, and refuses nothing: the readers know more spellings than a list can show."""
    column = get_column_letter(pick.column + 1)
    cells = f"{column}2:{column}{min(height + _ROOM, MOST_ROWS)}" if pick.row is None else f"{column}{pick.row + 1}"
    if pick.sheet:
        source = f"OFFSET({pick.sheet}!$A$2,0,0,MAX(1,COUNTA({pick.sheet}!$A:$A)-1),1)"
    else:
        source = f'"{",".join(pick.options)}"'
    return DataValidation(type="list", formula1=source, sqref=cells, allow_blank=True, showErrorMessage=False)


def _header(sheet: Any, title: str, meaning: str | None) -> Any:
    cell = _cell(sheet, title)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE5F0")
    if meaning:
        cell.comment = Comment(meaning, "tbsmip", height=90, width=280)
    return cell


def _cell(sheet: Any, value: Any) -> Any:
    if value is None:
        return None
    cell: Any = WriteOnlyCell(sheet)
    if isinstance(value, str):
        set_text(cell, value)
    else:
        cell.value, cell.data_type = repr(shortest(value)), "n"  # openpyxl would round a float to 16 digits.
    return cell
