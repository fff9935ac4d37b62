"""A sheet as records: find the header row, and read each row below it by its columns' names."""

import functools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit
from tbsmip.files.formats.sheets import Opener, Row, Sheet, cell_at
from tbsmip.files.headers.bindings import Binder, Binding, dialects_of, meaning_in
from tbsmip.files.headers.columns import LIST_OF, SETTINGS, Columns
from tbsmip.files.headers.header_text import names_a_column, read_header
from tbsmip.files.reading.context import Locator, OptionalColumn, Reading, Written
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.row_choice import RowChoice, note_hidden
from tbsmip.files.units.captions import statements
from tbsmip.files.units.table_units import Measured, TableUnits
from tbsmip.files.units.time_basis import TimeBasis
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.keys import RATE
from tbsmip.text import listing

_ZERO = re.compile(r"0+(?:[.,]0+)?")


class Record(NamedTuple):
    """The cells of one row that are not blank, by their keys. Numbers are still as they were written."""

    values: dict[str, Any]
    locate: Locator
    columns: Collection[str] = ()
    row: Row = (0, [])

    def place(self, key: str = "") -> str:
        return self.locate((key,))


def is_header(cell: object, columns: Columns, reading: Reading) -> bool:
    is_stated = isinstance(cell, str) and bool(reading.instructions.columns) and _stated(cell, columns, reading)
    return bool(is_stated) or names_a_column(cell, columns)


@dataclass
class HeadedSheet:
    """A sheet whose header row is `sheet.head[header]`. Its columns are bound to keys when they are first needed."""

    sheet: Sheet
    header: int
    columns: Columns
    reading: Reading

    @functools.cached_property
    def binder(self) -> Binder:
        return Binder(self.sheet, self.header, self.columns, self.reading)

    @functools.cached_property
    def bindings(self) -> list[Binding]:
        bindings = self.binder.bind()
        self.reading.usage.columns.extend(binding.use for binding in bindings)
        return bindings

    def rivals(self, key: str) -> list[Binding]:
        """The columns that may hold a key, the best first. The user's word leaves no rival."""
        holding = [binding for binding in self.bindings if binding.key == key]
        stated = [binding for binding in holding if binding.is_stated]
        return stated or sorted(holding, key=lambda binding: (not binding.sample, _rank(binding)))

    def names_in(self, binding: Binding) -> list[Any]:
        """A column's cell in every row. All the rows are then kept, so ask only if it must be known."""
        return [self.name_at(row, binding) for row in self.sheet.keep_rows_below(self.header)]

    def name_at(self, row: Row, binding: Binding) -> Any:
        return self.sheet.name(cell_at(row[1], binding.index))

    def place(self, binding: Binding, row: Row | None = None) -> str:
        return self.sheet.place((row or self.sheet.head[self.header])[0], binding.index)

    def records(self, chosen: dict[str, Binding] | None = None) -> Iterator[Record]:
        """`chosen` gives the column of a key that several may hold. Otherwise the best is taken."""
        taken = self._take(chosen or {})
        choice = RowChoice(self.sheet, self.columns, self.bindings, self.reading)
        units = TableUnits(self.sheet, self.header, self.columns, self.bindings, self.reading)
        units.finish(self.binder)
        basis = TimeBasis(self.sheet, self.header, self.bindings, units.measured, self.reading)
        self._check(units.measured)
        positions = {key: binding.index for key, binding in taken.items()}
        asides = {
            key: rivals[0].index
            for key in ("value", "step", "owner", "operation_name")
            if key in self.columns.by_key and (rivals := self.rivals(key))
        }
        named = [(key, index) for key, index in positions.items() if key not in units.measured]
        numbered = [(key, column.binding.index, column) for key, column in units.measured.items()]
        located, sheet = asides | positions, self.sheet
        for row in self._data_rows(units, list(located.values()), choice):
            cells, width = row[1], len(row[1])
            values = {
                key: sheet.name(cells[index]) for key, index in named if index < width and cells[index] is not None
            }
            for key, index, column in numbered:
                if index < width and cells[index] is not None and (written := self._written(row, column)):
                    values[key] = written
            if basis.applies:
                basis.apply(row, values)
            if values or (asides and any(cell_at(cells, index) is not None for index in asides.values())):
                yield Record(values, _Cells(sheet, row[0], located), positions, row)
        for column in units.measured.values():
            column.unit.record(column.binding.use)

    def _take(self, chosen: dict[str, Binding]) -> dict[str, Binding]:
        taken = {}
        for key, column in self.columns.by_key.items():
            rivals = self.rivals(key)
            if column.role == "aside" or not (rivals or key in chosen):
                continue
            best = taken[key] = chosen.get(key) or rivals[0]
            best.use.key = key
            for other in self.bindings:
                if other.key == key and other is not best and not other.use.key:
                    other.pass_over("" if column.role == "name" else f"{quote(best.text)} is read as {key}")
            if (column.is_new or best.is_guess) and column.role == "value" and key not in self.columns.required:
                self._allow_to_fail(best, is_new=column.is_new)
        return taken

    def _allow_to_fail(self, binding: Binding, *, is_new: bool) -> None:
        if not binding.is_stated:
            is_route = self.columns.table == "routes"
            where = ("parts", LIST_OF.get(binding.key, binding.key)) if is_route else (self.columns.table, binding.key)
            self.reading.optional_columns[where] = OptionalColumn(
                (self.sheet.label, binding.index), is_guess=not is_new
            )

    def _check(self, measured: dict[str, Measured]) -> None:
        self.binder.explain(self.bindings)
        for dialect in self.binder.dialects:
            by_dialect = [column.binding for column in measured.values() if meaning_in([dialect], column.binding.text)]
            if dialect.caveat and not all(binding.is_stated for binding in by_dialect):
                self.reading.notes.append(f"{self.sheet.label}: {dialect.caveat}; to be sure, use the setting columns")
        for key, column in measured.items():
            binding = column.binding
            has_unit = column.unit.unit.measures or column.unit_column or _all_have_units(binding.sample)
            if binding.header and binding.header.certainty == "with a unit" and not has_unit:
                what = f"{quote(binding.text)} does not say for what period it is"
                remedy = f'give it as in "{key} per week", here or in the setting columns'
                self.reading.report(f"{self.place(binding)}: {what}; {remedy}")

    def _data_rows(self, units: TableUnits, used: list[int], choice: RowChoice) -> Iterator[Row]:
        sheet, headers = self.sheet, self.sheet.head[self.header][1]
        width, known = len(headers), {binding.index for binding in self.bindings}
        nameless = [index for index, cell in enumerate(headers) if cell is None and index not in known]
        hidden = []
        values = [binding.index for binding in self.bindings if self.columns is SETTINGS and binding.key == "value"]
        for count, row in enumerate(sheet.rows_below(self.header)):
            number, cells = row
            if (count == 0 and units.has_units_row) or cells == headers:  # A printed list repeats its header.
                continue
            if len(cells) > width and (problem := sheet.overhang(row, width)):
                self.reading.report(problem)
                continue
            if nameless or len(cells) > width:
                self._list_late_columns(cells, [*nameless, *range(width, len(cells))], known)
            if number in sheet.appearance.continued and self._only_continues(row, used):
                continue
            if (choice.applies and not choice.keeps(row)) or (
                cells.count(None) == len(cells) - 1 and self._is_note(row)
            ):
                continue
            if number in sheet.appearance.hidden_rows and all(cell_at(cells, at) is not None for at in values):
                hidden.append(number)
            yield row
        shown = [binding.index for binding in self.bindings if binding.use.key and binding.sample]
        note_hidden(sheet, hidden, shown, self.reading)
        choice.finish()

    def _list_late_columns(self, cells: list[Any], indexes: list[int], known: set[int]) -> None:
        """A column with no header may have its first value far down."""
        for index in indexes:
            if index not in known and cell_at(cells, index) is not None:
                known.add(index)
                self.reading.usage.columns.append(self.binder.unnamed(index).use)

    def _only_continues(self, row: Row, used: list[int]) -> bool:
        return all(cell_at(row[1], index) is None or self.sheet.is_continued(row[0], index) for index in used)

    def _is_note(self, row: Row) -> bool:
        """A line of text below or among the rows, such as "All times in hours"."""
        text = next(cell for cell in row[1] if cell is not None)
        quantities = [
            (key, quantity) for key in self.columns.measured if (quantity := self.columns.by_key[key].quantity)
        ]
        is_prose = isinstance(text, str) and text.count(" ") > 1
        stated = [statement for statement in statements(text) if statement.subject] if is_prose else []
        if not any(statement.unit_of(*pair) for statement in stated for pair in quantities):
            return False
        hint = "a unit is read from a title only above the header"
        self.reading.usage.others.append(Unused(self.sheet.label, "row", text, hint, self.columns.table))
        return True

    def _written(self, row: Row, column: Measured) -> Written | None:
        binding = column.binding
        cell = row[1][binding.index]
        if column.zero_is_blank and _ZERO.fullmatch(str(cell)):
            return None
        in_row = self._unit_in_row(row, column) if column.unit_column else NO_UNIT
        return Written(
            cell, column.unit.at(cell, row[0], binding.index, in_row, row_wins=column.row_wins), self.sheet.notation
        )

    def _unit_in_row(self, row: Row, column: Measured) -> Unit:
        assert column.unit_column
        cell = cell_at(row[1], column.unit_column.index)
        if is_absent(cell):
            return NO_UNIT
        unit = column.unit_in_row(cell)
        # Beside a demand, it may be what the part is counted in: kg, or a code of the firm's own.
        if column.quantity is RATE and column.is_shared and not unit.bottom and not fits(unit, RATE):
            hint = f"in the column {quote(column.unit_column.text or column.unit_column.use.column)}"
            self.reading.usage.others.append(Unused(self.sheet.label, "unit", str(cell), hint, self.columns.table))
            return NO_UNIT
        return unit


@dataclass(slots=True)
class _Cells:
    sheet: Sheet
    row: int
    positions: dict[str, int]

    def __call__(self, path: KeyPath) -> str:
        return self.sheet.place(self.row, self.positions.get(str(path[0])) if path else None)


def find_table(sheet: Sheet, columns: Columns, reading: Reading) -> HeadedSheet | None:
    """The header is the row that names the most columns, and all the required ones."""
    keys = [_keys(row, columns, reading) for row in sheet.head]
    complete = [index for index, named in enumerate(keys) if named.keys() >= set(columns.required)]
    if not complete:
        return None
    return HeadedSheet(sheet, max(complete, key=lambda index: sum(keys[index].values())), columns, reading)


def open_table(opener: Opener, reading: Reading, *forms: Columns) -> HeadedSheet:
    """Read a sheet in the first of the forms that it fits."""
    sheet = opener(lambda cell: any(is_header(cell, columns, reading) for columns in forms))
    for columns in forms:
        if table := find_table(sheet, columns, reading):
            return table
    raise no_header(sheet, forms[0], reading)


def no_header(sheet: Sheet, columns: Columns, reading: Reading) -> InputError:
    if not sheet.head:
        return InputError(f"{sheet.label}: it is empty; add a header row with {', '.join(columns.required)}")
    row = max(sheet.head, key=lambda candidate: len(_keys(candidate, columns, reading)))
    missing = " or ".join(quote(key) for key in columns.required if key not in _keys(row, columns, reading))
    found = listing([quote(cell) for cell in row[1] if cell is not None], 10, ", ")
    remedy = "add it, correct the header, or say which it is in the setting columns"
    return InputError(f"{sheet.place(row[0])}: no column {missing} among {found}; {remedy}")


def _keys(row: Row, columns: Columns, reading: Reading) -> dict[str, float]:
    """The keys that a row's cells would name as headers, and how much each speaks for it being the header row."""
    texts = [cell for cell in row[1] if isinstance(cell, str) and not cell[0].isdigit()]
    dialects = dialects_of(texts, columns)
    keys: dict[str, float] = {}
    for text in texts:
        stated = _stated(text, columns, reading) if reading.instructions.columns else None
        if header := read_header(stated or (dialects and meaning_in(dialects, text)) or text, columns):
            weight = 1 if header.certainty == "sure" else 0.5
            keys[header.column.key] = max(weight, keys.get(header.column.key, 0))
    return {key: 0 for key, other in columns.stand_ins.items() if other in keys} | keys


def _stated(text: str, columns: Columns, reading: Reading) -> str | None:
    return reading.instructions.column(columns.table, text)


def _rank(binding: Binding) -> tuple[bool, int]:
    assert binding.header
    return binding.header.certainty in ("weak", "with a unit"), binding.header.rank


def _all_have_units(cells: Sequence[Any]) -> bool:
    return all((isinstance(cell, str) and not cell[-1].isdigit()) or getattr(cell, "text", "") for cell in cells)
