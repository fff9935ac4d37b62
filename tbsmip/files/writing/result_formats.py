"""Tables of results as a CSV file or a workbook. A study and a plan are both written this way."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tbsmip.files.cells.escaping import LONGEST_CELL, set_text
from tbsmip.files.writing.csv_files import csv_text

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

# Widths in characters. A number counts as one of middling length, and a long sentence must not fill the screen.
_NUMBER_WIDTH = 9
_PADDING = 2
_WIDEST_COLUMN = 60


class ResultTable(NamedTuple):
    """A header and its rows. A cell may hold a list, such as the batch sizes of a plan."""

    header: Sequence[str]
    rows: Iterable[Iterable[object]]


def write_csv(table: ResultTable, path: Path) -> None:
    rows = (map(_joined, row) for row in [table.header, *table.rows])
    # Without the byte-order mark, Excel garbles every name that is not ASCII.
    path.write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def write_workbook(sheets: Mapping[str, ResultTable], path: Path) -> None:
    """Write each table on the sheet of its title."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, table in sheets.items():
        _fill_sheet(book.create_sheet(title), table)
    book.save(path)


def _fill_sheet(sheet: "Worksheet", table: ResultTable) -> None:
    from openpyxl.cell import Cell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    widths: dict[int, int] = {}
    for line, row in enumerate([table.header, *table.rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(line, column)
            assert isinstance(cell, Cell)  # A new sheet has no merged cells.
            width = _write_cell(cell, value)
            widths[column] = max(width, widths.get(column, 0))
    for column, width in widths.items():
        sheet.cell(1, column).font = Font(bold=True)
        letter = get_column_letter(column)
        sheet.column_dimensions[letter].width = min(width + _PADDING, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"


def _write_cell(cell: "Cell", value: Any) -> int:
    """Write any value that openpyxl takes, or a list, and return the width that it needs."""
    text = _joined(value)
    if not isinstance(text, str):
        cell.value = value
        return _NUMBER_WIDTH
    if isinstance(value, list | tuple) and len(text) > LONGEST_CELL:
        set_text(cell, f"{len(value):,} values, too many for one cell")
    else:
        set_text(cell, text)
    return len(text)


def _joined(value: object) -> object:
    """Join a list by spaces, because a spreadsheet could take "2,3" for a number."""
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return value
