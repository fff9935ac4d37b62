"""Tables as an .xlsx workbook that explains itself."""

import io
import zipfile
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from tbsmip.errors import InputError
from tbsmip.files.cells import set_text
from tbsmip.files.reading.workbook import MOST_ROWS
from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import shortest
from tbsmip.files.writing.tables import WrittenTable
from tbsmip.plant import limits

_NAME_COLUMNS = ("name", "part", "station", "from", "to", "pickup_at", "dropoff_at")


def workbook_bytes(tables: dict[str, WrittenTable]) -> bytes:
    if any(len(table.rows) > MOST_ROWS for table in tables.values()):
        raise InputError(f"a sheet holds at most {MOST_ROWS:,} rows, and this plant needs more; use CSV or JSON")
    book = Workbook(write_only=True)
    read_me = WrittenTable([[line] for line in guide.READ_ME])
    for title, table in {"read me": read_me, **tables}.items():
        _fill(book.create_sheet(title), table)
    content = io.BytesIO()
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(f"it would unpack to more than the limit of {limits.MAX_FILE_BYTES:,} bytes; use CSV")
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
        if title in _NAME_COLUMNS and title in meanings:
            column.number_format = "@"  # So that a name such as 007 stays as it is typed.
    sheet.append([_header(sheet, title, meanings.get(title)) for title in header])
    for row in rows[1:]:
        sheet.append([_cell(sheet, value) for value in row])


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
