"""An .xlsx workbook as sheets of saved values."""

import contextlib
import datetime
import functools
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import Formatted, Percentage, Unreadable, is_number
from tbsmip.files.cells.escaping import from_workbook
from tbsmip.files.formats.merged_cells import with_merged_cells
from tbsmip.files.formats.sheets import Appearance, Row, Sheet
from tbsmip.files.formats.xlsx_package import Package, SheetFacts
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.decoding import read_bytes

MOST_ROWS = 1_048_576
# Blanks count too: they take no room in the file, but time to read.
_MOST_CELLS = 30_000_000
_LITERAL_TEXT = re.compile(r'"([^"]*)"|\\(.)')
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(;)')


class Workbook:
    def __init__(self, path: Path, reading: Reading) -> None:
        self._path, self._reading = path, reading
        reading.files.append(path)
        reading.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
        content = read_bytes(path)
        with self._damage():
            self._package = Package(content, path, reading.notes)
            try:
                self._values = self._open(data_only=True)
            except Exception:  # Most often over a style. If not, the second try fails too.
                self._package.drop_styles(path)
                self._values = self._open(data_only=True)
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def label(self, title: str) -> str:
        return f'{self._path}, sheet "{title}"'

    def is_hidden(self, title: str) -> bool:
        return bool(self._values[title].sheet_state != "visible")

    def is_empty(self, title: str) -> bool:
        return not self._facts(title).has_values

    def sheet(self, title: str) -> Sheet:
        facts, label = self._facts(title), self.label(title)
        appearance = Appearance(facts.hidden_rows, facts.hidden_columns)
        rows = self._rows(title)
        if facts.merged:
            rows = with_merged_cells(rows, facts.merged, appearance)
        notation = self._reading.notation(label, str(self._path))
        return Sheet(label, _bounded(rows, label), notation, title, appearance=appearance)

    def _facts(self, title: str) -> SheetFacts:
        return self._package.sheets.get(self._values[title]._worksheet_path) or SheetFacts(has_values=True)

    @functools.cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, *, data_only: bool) -> Any:
        content = io.BytesIO(self._package.content)
        book = openpyxl.load_workbook(content, read_only=True, data_only=data_only, keep_links=False)
        self._reading.callback(book.close)
        return book

    def _rows(self, title: str) -> Iterator[Row]:
        with self._damage():
            formulas = _cells(self._formulas[title]) if self._package.has_formulas else itertools.repeat(())
            for number, (cells, written) in enumerate(zip(_cells(self._values[title]), formulas, strict=False), 1):
                values = [None if cell is EMPTY_CELL else _value(cell) for cell in cells]
                for column, cell in enumerate(written):
                    if cell.data_type == "f" and values[column] is None and cells[column].data_type == "n":
                        why = "the formula has no saved value; open the workbook in a spreadsheet program and save it"
                        values[column] = Unreadable(getattr(cell.value, "text", cell.value), why)
                yield number, values

    @contextlib.contextmanager
    def _damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged file causes.
            raise InputError(
                f"{self._path}: not a readable workbook ({str(error)[:100] or type(error).__name__}); "
                "save it again as .xlsx, without a password"
            ) from None


def _bounded(rows: Iterator[Row], label: str) -> Iterator[Row]:
    """The rows without their last blanks, while there are not too many."""
    total = 0
    for number, values in rows:
        total += len(values)
        if number > MOST_ROWS or total > _MOST_CELLS:
            raise InputError(f"{label}: its cells lie too far apart; delete the unused rows and columns")
        while values and values[-1] is None:
            values.pop()
        yield number, values


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state too small a range.
    return iter(sheet.iter_rows())


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(value, "the cell holds an error; correct its formula")
    if isinstance(value, str):
        return from_workbook(value).strip() or None
    if isinstance(value, datetime.date):
        why = "the spreadsheet has made a date of it; format the cell as text or as a number, and type it again"
        return Unreadable(f"{value:%Y-%m-%d}", why)
    if isinstance(value, datetime.time | datetime.timedelta):
        return _duration(value, cell.number_format)
    if is_number(value) and cell.has_style:
        return _as_shown(value, cell.number_format)
    return value


def _duration(value: datetime.time | datetime.timedelta, number_format: str) -> str:
    """As the cell shows it: without its seconds, 1:30 has two meanings."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    minutes, seconds = divmod(value.total_seconds(), 60)
    shown = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return f"{shown}:{seconds:09.6f}" if "s" in number_format.lower() else shown


def _as_shown(value: float, number_format: str) -> Any:
    text = _text_in(number_format)
    is_percentage = "%" in number_format and "%" in _LITERAL_TEXT.sub("", number_format)
    if text or is_percentage:
        shown = Percentage(value) if is_percentage else Formatted(value)
        shown.text = text
        return shown
    if len(number_format) > 1 and not number_format.strip("0") and type(value) is int and value >= 0:
        return str(value).zfill(len(number_format))  # 7, shown as 007.
    return value


@functools.lru_cache(maxsize=256)
def _text_in(number_format: str) -> str:
    """The words that a number format shows beside a positive number."""
    text = ""
    for *literals, section_end in _FORMAT_PIECE.findall(number_format):
        if section_end:
            break
        text += "".join(literals)
    return text.strip(" \xa0()[]-+")
