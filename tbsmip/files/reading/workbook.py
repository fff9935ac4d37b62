"""An .xlsx workbook as sheets of saved values."""

import contextlib
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from tbsmip.errors import InputError
from tbsmip.files.cells import from_workbook
from tbsmip.files.reading.context import Percentage, Reading
from tbsmip.files.reading.decoding import read_bytes
from tbsmip.files.reading.sheets import Opener, Row, Sheet
from tbsmip.files.reading.values import Unreadable
from tbsmip.plant import limits

MOST_ROWS = 1_048_576
# Blanks count too: they take no room in the file, but time to read.
_MOST_CELLS = 30_000_000
_FORMULA = re.compile(rb"[<:]f[ >/]")
_RESULT = re.compile(rb"</f><v>([^<]{1,2})")
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.')


class Workbook:
    def __init__(self, path: Path, reading: Reading) -> None:
        self._path, self._reading = path, reading
        reading.files.append(path)
        reading.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
        self._content = read_bytes(path)
        with self._damage():
            self._has_formulas = _inspect(self._content, path, reading.notes)
            self._values = self._open(data_only=True)
        self.titles = [sheet.title for sheet in self._values.worksheets]

    def opener(self, title: str) -> Opener:
        label = f'{self._path}, sheet "{title}"'
        return lambda _: Sheet(label, self._rows(title, label), self._reading.notation(label, str(self._path)))

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, *, data_only: bool) -> Any:
        book = openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False)
        self._reading.callback(book.close)
        return book

    def _rows(self, title: str, label: str) -> Iterator[Row]:
        with self._damage():
            formulas = _cells(self._formulas[title]) if self._has_formulas else itertools.repeat(())
            total = 0
            for number, (cells, written) in enumerate(zip(_cells(self._values[title]), formulas, strict=False), 1):
                total += len(cells)
                if number > MOST_ROWS or total > _MOST_CELLS:
                    raise InputError(f"{label}: its cells lie too far apart; delete the unused rows and columns")
                values = [None if cell is EMPTY_CELL else _value(cell) for cell in cells]
                for column, cell in enumerate(written):
                    if cell.data_type == "f" and values[column] is None and cells[column].data_type == "n":
                        why = "the formula has no saved value; open the workbook in a spreadsheet program and save it"
                        values[column] = Unreadable(getattr(cell.value, "text", cell.value), why)
                while values and values[-1] is None:
                    values.pop()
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


def _inspect(content: bytes, path: Path, notes: list[str]) -> bool:
    """Refuse a workbook that is unsafe to unpack, and tell whether it has formulas."""
    too_large = f"{path}: it unpacks to more than the limit of {limits.MAX_FILE_BYTES:,} bytes; use a smaller one"
    has_formulas, results, room = False, set[bytes](), limits.MAX_FILE_BYTES
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > room:
            raise InputError(too_large)
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression")
            member.file_size = room + 2  # The stated size may be false, so count.
            with archive.open(member) as stream:
                part = stream.read(room + 1)
            if (room := room - len(part)) < 0:
                raise InputError(too_large)
            if b"<!ENTITY" in part.replace(b"\0", b"") and not member.filename.startswith("xl/media/"):
                raise InputError(f"{path}: it defines XML entities, which no workbook needs; save it again as .xlsx")
            if "sheet" in member.filename and _FORMULA.search(part):
                has_formulas = True
                results.update(found[1] for found in _RESULT.finditer(part))
    if results == {b"0"}:  # Some libraries save 0 in place of a value that they cannot work out.
        notes.append(
            f"{path}: every formula's saved value is 0; if that is wrong, recalculate the workbook and save it"
        )
    return has_formulas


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
    if type(value) in (int, float) and cell.has_style:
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
    if "%" in number_format and "%" in _LITERAL_TEXT.sub("", number_format):
        return Percentage(value)
    if len(number_format) > 1 and not number_format.strip("0") and type(value) is int and value >= 0:
        return str(value).zfill(len(number_format))  # 7, shown as 007.
    return value
