"""A sheet as records: find the header row, and read each row below it by its columns' keys.

The header is the row near the top that names the most columns, and all the required ones, so titles may stand above
it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit
from tbsmip.files.formats.sheets import Opener, Row, Sheet, cell_at, column_letters
from tbsmip.files.headers.bindings import VALUES_SHOWN, Binding, HeaderRow
from tbsmip.files.headers.column_guesses import column_guesses
from tbsmip.files.headers.columns import LIST_OF, Column, Columns
from tbsmip.files.headers.dialects import dialects_of, meaning_in
from tbsmip.files.headers.header_text import read_header
from tbsmip.files.headers.rivals import best_column
from tbsmip.files.headers.unread_columns import explain_unread
from tbsmip.files.reading.context import Locator, OptionalColumn, Reading, Written
from tbsmip.files.reading.usage import ColumnUse
from tbsmip.files.tables.row_choice import RowChoice
from tbsmip.files.units.table_units import TableUnits
from tbsmip.files.units.time_basis import TimeBasis
from tbsmip.files.units.unit_columns import NumberColumn
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.keys import RATE
from tbsmip.text import listing

# These columns give a record no values, but a row that fills one of them is not blank.
_TELLING_ASIDES = ("value", "step", "owner", "operation_name")
# In the search for the header row, a header that is only a guess counts for half of a sure one.
_WEIGHT_OF_A_GUESS = 0.5


class Record(NamedTuple):
    """One row of a table.

    Attributes:
        values: The cells that are not blank, by their keys. Numbers are still as they were `Written`.
        locate: Names the cell that holds a key.
        columns: The keys for which the table has a column.
        row: The row as it stands in the sheet.
    """

    values: Data
    locate: Locator
    columns: Collection[str] = ()
    row: Row = (0, [])

    @property
    def row_number(self) -> int:
        return self.row[0]

    def place(self, key: str = "") -> str:
        return self.locate((key,))


@dataclass(slots=True)
class _CellLocator:
    """The `Locator` of one row. `positions` holds the index of each key's column."""

    sheet: Sheet
    row: int
    positions: dict[str, int]

    def __call__(self, path: KeyPath) -> str:
        column = self.positions.get(str(path[0])) if path else None
        return self.sheet.place(self.row, column)


class HeadedSheet(HeaderRow):
    """A header row, and the rows below it."""

    _is_read = False

    def names_in(self, binding: Binding) -> list[object]:
        """A column's cell in every row. All the rows are then kept, so ask only if it must be known."""
        rows = self.sheet.keep_rows_below(self.header)
        return [self.name_at(row, binding) for row in rows]

    def name_at(self, row: Row, binding: Binding) -> object:
        return self.sheet.name(cell_at(row[1], binding.index))

    def records(self, chosen: dict[str, Binding] | None = None) -> Iterator[Record]:
        """A record for each row that counts. The rows can be read once.

        Args:
            chosen: The column to take for a key that several may hold. Otherwise the best header is taken.
        """
        positions = self._take_columns(chosen or {})
        choice = RowChoice(self)
        units = TableUnits(self)
        basis = TimeBasis(self, units.numbers)
        explain_unread(self)
        self._require_periods(units.numbers)

        asides = self._aside_positions()
        located = asides | positions
        words = {key: index for key, index in positions.items() if key not in units.numbers}
        for row in choice.rows(located.values(), has_units_row=units.has_units_row):
            number, cells = row
            values = self._values(row, words, units.numbers)
            if basis.applies:
                basis.apply(row, values)
            if "machines" in values:
                self._drop_bucket_size(values, row)
            for key, column in units.numbers.items():
                if key in values and len(column.binding.first_values) < VALUES_SHOWN:
                    column.binding.first_values.append(values[key])
            if values or any(cell_at(cells, index) is not None for index in asides.values()):
                yield Record(values, _CellLocator(self.sheet, number, located), positions, row)
        for column in units.numbers.values():
            column.unit.record(column.binding.use)
        self._is_read = True

    def finish(self) -> None:
        """Record the guesses. If a fault has stopped the reading, a column that was understood is not unused."""
        for binding in self.bindings:
            if not self._is_read and not binding.use.key and not binding.use.remark:
                binding.use.key = "unit" if binding.unit_of is not None else binding.key
        self.reading.guesses[:0] = column_guesses(self)  # The tables finish in reverse order.

    def _take_columns(self, chosen: dict[str, Binding]) -> dict[str, int]:
        """Take one column for each key that the plant gets, and return their indexes."""
        positions = {}
        for key, column in self.columns.by_key.items():
            if key in chosen:
                binding = chosen[key]
            elif column.role != "aside" and self.holding(key):
                binding = best_column(self, key)
            else:
                continue
            self._take(binding, column)
            positions[key] = binding.index
        return positions

    def _take(self, binding: Binding, column: Column) -> None:
        binding.use.key = column.key
        remark = "" if column.role == "name" else f"{quote(binding.text)} is read as {column.key}"
        for other in self.holding(column.key):
            if not other.use.key:
                other.pass_over(remark)
        is_optional = column.role == "value" and column.key not in self.columns.required
        is_doubtful = binding.is_guess or not column.is_essential
        if is_optional and is_doubtful and not binding.is_stated:
            self._allow_to_fail(binding, column)

    def _allow_to_fail(self, binding: Binding, column: Column) -> None:
        """If validation refuses this column's values, the file is read again without it."""
        table = self.columns.table
        key = binding.key
        if table == "routes":
            table = "parts"
            key = LIST_OF.get(key, key)
        column_id = (self.sheet.label, binding.index)
        self.reading.optional_columns[table, key] = OptionalColumn(column_id, column.is_essential)

    def _aside_positions(self) -> dict[str, int]:
        positions = {}
        for key in _TELLING_ASIDES:
            if rivals := self.rivals(key):
                positions[key] = rivals[0].index
        return positions

    def _drop_bucket_size(self, values: Data, row: Row) -> None:
        """In frePPLe, the `maximum` of a resource of type "buckets" is an amount for each period, and no machines."""
        for binding in self.bindings:
            if binding.word == "type" and keyword(binding.cell(row)).startswith("bucket"):
                del values["machines"]
                self.holding("machines")[0].doubt = "but not for a resource of type buckets, which has one"

    def _require_periods(self, numbers: dict[str, NumberColumn]) -> None:
        """A header such as "Quantity" is a demand only if its period is stated somewhere."""
        for key, column in numbers.items():
            binding = column.binding
            if not binding.header or binding.header.certainty != "with a unit":
                continue
            if column.unit.unit.measures or column.unit_column or all(map(_has_own_unit, binding.sample)):
                continue
            what = f"{quote(binding.text)} does not say for what period it is"
            remedy = f'give it as in "{key} per week", here or in the setting columns'
            self.reading.report(f"{self.place(binding)}: {what}; {remedy}")

    def _values(self, row: Row, words: dict[str, int], numbers: dict[str, NumberColumn]) -> Data:
        cells = row[1]
        width = len(cells)
        values: Data = {}
        for key, index in words.items():
            if index < width and cells[index] is not None:
                values[key] = self.sheet.name(cells[index])
        for key, column in numbers.items():
            index = column.binding.index
            if index >= width or cells[index] is None:
                continue
            cell = cells[index]
            if column.unset and column.unset.fullmatch(str(cell)):
                continue
            in_row = self._unit_in_row(row, column) if column.unit_column else NO_UNIT
            unit = column.unit.at(cell, row[0], index, in_row, row_wins=column.row_wins)
            values[key] = Written(cell, unit, self.sheet.notation)
        return values

    def _unit_in_row(self, row: Row, column: NumberColumn) -> Unit:
        units = column.unit_column
        assert units
        cell = cell_at(row[1], units.index)
        if is_absent(cell):
            return NO_UNIT
        unit = column.unit_in_row(cell)
        # Beside a demand, it may be what the part is counted in: kg, or a code of the firm's own.
        if column.quantity is RATE and column.is_shared and not unit.bottom and not fits(unit, RATE):
            self.list_unused("unit", str(cell), f"in the column {quote(units.text or units.use.column)}")
            return NO_UNIT
        return unit


def open_table(opener: Opener, reading: Reading, *forms: Columns) -> HeadedSheet:
    """Read a sheet in the first of the forms that it fits. Raises `InputError` if it fits none."""
    sheet = opener(lambda cell: any(is_header(cell, columns, reading) for columns in forms))
    for columns in forms:
        if table := find_table(sheet, columns, reading):
            return table
    raise no_header(sheet, forms[0], reading)


def find_table(sheet: Sheet, columns: Columns, reading: Reading) -> HeadedSheet | None:
    """The table under the row that names the most columns, and all the required ones. None if no row does."""
    scores = {}
    for index, row in enumerate(sheet.head):
        weights = _keys_named(row, columns, reading)
        if all(key in weights for key in columns.required):
            scores[index] = sum(weights.values())
    if not scores:
        return None
    header = max(scores, key=scores.__getitem__)
    return HeadedSheet(sheet, header, columns, reading)


def is_header(cell: object, columns: Columns, reading: Reading) -> bool:
    """Whether a cell names one of the columns, by itself or by the user's word."""
    if isinstance(cell, str) and _stated(cell, columns, reading):
        return True
    return read_header(cell, columns) is not None


def no_header(sheet: Sheet, columns: Columns, reading: Reading) -> InputError:
    """The error for a sheet with no header row. It points to the row that comes nearest to being one."""
    if not sheet.head:
        required = ", ".join(columns.required)
        return InputError(f"{sheet.label}: it is empty; add a header row with {required}")
    keys_by_row = [_keys_named(row, columns, reading) for row in sheet.head]
    named = max(keys_by_row, key=len)
    number, cells = sheet.head[keys_by_row.index(named)]
    reading.usage.unheaded[sheet.label] = list(_unheaded_columns(sheet, keys_by_row, columns, reading))
    missing = " or ".join(quote(key) for key in columns.required if key not in named)
    found = [quote(cell) for cell in cells if cell is not None]
    what = f"no column {missing} among {listing(found, 10, ', ')}"
    remedy = "add it, correct the header, or say which it is in the setting columns"
    return InputError(f"{sheet.place(number)}: {what}; {remedy}")


def _unheaded_columns(
    sheet: Sheet, keys_by_row: list[dict[str, float]], columns: Columns, reading: Reading
) -> Iterator[ColumnUse]:
    """The columns under the likeliest header: the row that names the most keys, and else has the most text."""
    texts_by_row = [sum(isinstance(cell, str) for cell in cells) for _, cells in sheet.head]
    header = max(range(len(sheet.head)), key=lambda row: (len(keys_by_row[row]), texts_by_row[row]))
    number, cells = sheet.head[header]
    below = sheet.head[header + 1 :][:VALUES_SHOWN]
    for index, text in enumerate(cells):
        if isinstance(text, str):
            use = ColumnUse(sheet.label, columns.table, column_letters(index), text)
            use.key = next(iter(_keys_named((number, [text]), columns, reading)), "")
            use.setting = f"columns.{columns.table}.{text}"
            values = [cell_at(row, index) for _, row in below]
            use.sample = tuple(str(value) for value in values if value is not None)
            yield use


def _keys_named(row: Row, columns: Columns, reading: Reading) -> dict[str, float]:
    """The keys that a row's cells would name as headers, and how much each speaks for it being the header row."""
    texts = [cell for cell in row[1] if isinstance(cell, str) and not cell[0].isdigit()]
    dialects = dialects_of(texts, columns.table)
    weights: dict[str, float] = {}
    for text in texts:
        meaning = _stated(text, columns, reading)
        if dialects and not meaning:
            meaning = meaning_in(dialects, text)
        header = read_header(meaning or text, columns)
        if header and header.certainty == "sure":
            weights[header.column.key] = 1
        elif header:
            weights.setdefault(header.column.key, _WEIGHT_OF_A_GUESS)
    for stand_in, key in columns.stand_ins.items():
        if stand_in in weights:
            weights.setdefault(key, 0)
    return weights


def _stated(text: str, columns: Columns, reading: Reading) -> str | None:
    """The header by which the user said to read this one, if any."""
    instructions = reading.instructions
    return instructions.column(columns.table, text) if instructions.columns else None


def _has_own_unit(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell[-1].isdigit()
    return isinstance(cell, Formatted) and bool(cell.text)
