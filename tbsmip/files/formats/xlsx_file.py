"""An .xlsx workbook as sheets of saved values."""

import contextlib
import functools
import io
import itertools
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL, ReadOnlyCell

from tbsmip.errors import InputError
from tbsmip.files.cells.absent import Unreadable
from tbsmip.files.formats.sheets import MARGIN, Appearance, Row, Sheet, cell_at
from tbsmip.files.formats.xlsx_cells import shown_value
from tbsmip.files.formats.xlsx_package import MergedRange, Package, SheetFacts
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.decoding import read_bytes
from tbsmip.plant import input_limits

# Excel's limit for a sheet.
MOST_ROWS = 1_048_576
# Blanks count too: they take no room in the file, but time to read.
_MOST_CELLS = 30_000_000
# No table is wider, though a title may be merged over every column there is.
_WIDEST_TABLE = input_limits.MAX_STATIONS + MARGIN
# How many characters of openpyxl's own error a message repeats.
_LONGEST_REASON = 100

_NO_SAVED_VALUE = "the formula has no saved value; open the workbook in a spreadsheet program and save it"


class Workbook:
    """A workbook that stays open until its `Reading` ends. `titles` lists its sheets."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self._path = path
        self._reading = reading
        reading.files.append(path)
        reading.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
        content = read_bytes(path)
        with self._reporting_damage():
            self._package = Package(content, path, reading.notes)
            try:
                self._values = self._open(data_only=True)
            except Exception:  # Most often over a style. If not, the second try fails too.
                self._package.drop_styles(path)
                self._values = self._open(data_only=True)
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def label(self, title: str) -> str:
        """How messages name a sheet."""
        return f'{self._path}, sheet "{title}"'

    def is_hidden(self, title: str) -> bool:
        return bool(self._values[title].sheet_state != "visible")

    def is_empty(self, title: str) -> bool:
        return not self._facts(title).has_values

    def sheet(self, title: str) -> Sheet:
        """Start to read a sheet, with its merged cells filled in."""
        facts = self._facts(title)
        label = self.label(title)
        appearance = Appearance(facts.hidden_rows, facts.hidden_columns)
        rows = self._rows(title, appearance)
        if facts.merged:
            rows = _with_merged_cells(rows, facts.merged, appearance)
        rows = _trimmed(rows, label)
        notation = self._reading.notation(label, family=str(self._path))
        return Sheet(label, rows, notation, title, appearance=appearance)

    def _facts(self, title: str) -> SheetFacts:
        member = self._values[title]._worksheet_path
        return self._package.sheets.get(member) or SheetFacts(has_values=True)

    @functools.cached_property
    def _formulas(self) -> Any:
        """The same workbook with formulas in place of their saved values. openpyxl gives only one or the other."""
        return self._open(data_only=False)

    def _open(self, *, data_only: bool) -> Any:
        """Open it read-only. openpyxl's type stubs do not describe the sheets of that mode."""
        content = io.BytesIO(self._package.content)
        book = openpyxl.load_workbook(content, read_only=True, data_only=data_only, keep_links=False)
        self._reading.callback(book.close)
        return book

    def _rows(self, title: str, appearance: Appearance) -> Iterator[Row]:
        with self._reporting_damage():
            formula_rows: Iterator[Sequence[ReadOnlyCell]] = itertools.repeat(())
            if self._package.has_formulas:
                formula_rows = _cell_rows(self._formulas, title)
            rows = zip(_cell_rows(self._values, title), formula_rows, strict=False)
            for number, (cells, formulas) in enumerate(rows, 1):
                if self._package.has_struck_font and (struck := _struck_columns(cells)):
                    appearance.struck[number] = struck
                yield number, _row_values(cells, formulas)

    @contextlib.contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged file causes.
            reason = str(error)[:_LONGEST_REASON] or type(error).__name__
            remedy = "save it again as .xlsx, without a password"
            raise InputError(f"{self._path}: not a readable workbook ({reason}); {remedy}") from None


def _cell_rows(book: Any, title: str) -> Iterator[Sequence[ReadOnlyCell]]:
    sheet = book[title]
    sheet.reset_dimensions()  # Some programs state too small a range.
    return iter(sheet.iter_rows())


def _struck_columns(cells: Sequence[ReadOnlyCell]) -> set[int]:
    return {column for column, cell in enumerate(cells) if cell.value is not None and cell.font.strike}


def _row_values(cells: Sequence[ReadOnlyCell], formulas: Sequence[ReadOnlyCell]) -> list[object]:
    """A row's values. `formulas` is the same row as it was typed, or is empty if the workbook has no formulas."""
    values = [None if cell is EMPTY_CELL else shown_value(cell) for cell in cells]
    for column, typed in enumerate(formulas):
        if typed.data_type != "f" or values[column] is not None:
            continue
        if cells[column].data_type == "n":  # A formula that gives an empty text has another type.
            formula = getattr(typed.value, "text", typed.value)
            values[column] = Unreadable(formula, _NO_SAVED_VALUE)
    return values


def _trimmed(rows: Iterable[Row], label: str) -> Iterator[Row]:
    """The rows without their last blanks. Raises `InputError` once there are too many rows or cells."""
    cell_count = 0
    for number, values in rows:
        cell_count += len(values)
        if number > MOST_ROWS or cell_count > _MOST_CELLS:
            raise InputError(f"{label}: its cells lie too far apart; delete the unused rows and columns")
        while values and values[-1] is None:
            values.pop()
        yield number, values


def _with_merged_cells(rows: Iterable[Row], ranges: list[MergedRange], appearance: Appearance) -> Iterator[Row]:
    """Copy the value of each merged range into its other cells, and record the ranges in `appearance`."""
    by_first_row = defaultdict(list)
    for merged in ranges:
        by_first_row[merged.rows.start].append(merged)

    open_ranges: list[tuple[MergedRange, object]] = []
    for number, cells in rows:
        open_ranges = [(merged, value) for merged, value in open_ranges if number in merged.rows]
        for merged in by_first_row.pop(number, ()):
            value = cell_at(cells, merged.columns.start)
            if value is not None:
                open_ranges.append((merged, value))
        for merged, value in open_ranges:
            _fill_merged((number, cells), merged, value, appearance)
        yield number, cells


def _fill_merged(row: Row, merged: MergedRange, value: object, appearance: Appearance) -> None:
    """Fill one row of a merged range. Words are not copied sideways, because they head those columns."""
    number, cells = row
    columns = merged.columns[:_WIDEST_TABLE]
    if isinstance(value, str) and not value[0].isdigit():
        if len(columns) > 1:
            appearance.spans.setdefault(number, []).append((columns, value))
        columns = columns[:1]
    missing = columns.stop - len(cells)
    cells.extend([None] * missing)
    cells[columns.start : columns.stop] = [value] * len(columns)
    if number > merged.rows.start:
        appearance.continued.setdefault(number, []).append(columns)
