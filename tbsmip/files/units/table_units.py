"""The units that a table states for its columns: in columns of their own, around the headers, and in its titles."""

import functools
from dataclasses import dataclass
from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import fits, is_known
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, parse_code, parse_unit
from tbsmip.files.formats.sheets import Row, Sheet, cell_at
from tbsmip.files.headers.bindings import Binder, Binding, holds_units
from tbsmip.files.headers.columns import Columns
from tbsmip.files.headers.header_text import read_header, unit_for
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.usage import Unused, UnusedKind
from tbsmip.files.units.captions import Caption, captions_of, says_no_more, statements
from tbsmip.files.units.column_unit import ColumnUnit, Source
from tbsmip.plant.schema.keys import PLAIN, TIME, WEIGHT, Quantity

# Under these headers, what is no unit of the column is an error. Under others, such a column is passed over.
_SURE_UNIT_HEADERS = ("unit", "timeunit", "uom", "setupunit", "demandunit")


@dataclass(eq=False)
class Measured:
    """A column of numbers, and the column of its units if it has one. `is_shared` if that serves others too."""

    binding: Binding
    quantity: Quantity
    unit: ColumnUnit
    unit_column: Binding | None = None
    is_shared: bool = False
    row_wins: bool = True

    @functools.cached_property
    def zero_is_blank(self) -> bool:
        """ERP systems write 0 for a lot or a weight that is not set."""
        assert self.binding.header
        key = self.binding.header.column.declared
        is_lenient = key is not None and not key.required and (key.lenient or self.binding.is_guess)
        return bool(key and is_lenient and key.least and (key.kind == "whole" or self.quantity is WEIGHT))

    def unit_in_row(self, cell: Any) -> Unit:
        unit = unit_for(parse_code(str(cell)), self.quantity)
        return without_basis(unit, self) if self.is_shared else unit


class TableUnits:
    """Finds each column's unit. `has_units_row` tells whether the row below the header holds units and no data."""

    def __init__(self, sheet: Sheet, header: int, columns: Columns, bindings: list[Binding], reading: Reading) -> None:
        self._sheet, self._header, self._columns, self._reading = sheet, header, columns, reading
        self._bindings = bindings
        self.measured = {
            binding.key: Measured(binding, quantity, ColumnUnit(sheet, binding.text, quantity, reading))
            for binding in bindings
            if binding.header and (quantity := binding.header.column.quantity)
        }
        self.has_units_row = False
        self._row_below()
        self._headers()

    def finish(self, binder: Binder) -> None:
        """The sources that stand further from the numbers."""
        self._captions(binder.upper_parts)
        self._unit_columns()
        for dialect in binder.dialects:
            for column in self.measured.values():
                is_bare = column.quantity is TIME and not column.unit_column and not column.binding.is_stated
                if dialect.time_unit and is_bare and column.unit.assume(parse_unit(dialect.time_unit), dialect.system):
                    self._note_assumed(column, dialect.time_unit, dialect.system)

    def _note_assumed(self, column: Measured, unit: str, system: str) -> None:
        if self._reading.units.factor(unit, TIME) != 1:
            what = f"{quote(column.binding.text)} is read in {unit}, as {system} writes it"
            remedy = f'to be sure, give it as "{column.binding.key} ({unit})" in the setting columns'
            self._reading.notes.append(f"{self._place(column.binding)}: {what}; {remedy}")

    def _place(self, binding: Binding, row: int | None = None) -> str:
        return self._sheet.place(row or self._sheet.head[self._header][0], binding.index)

    def _row_below(self) -> None:
        if self._header + 1 == len(self._sheet.head):
            return
        number, cells = self._sheet.head[self._header + 1]
        texts = {
            binding: str(cell)
            for binding in self._bindings
            if (cell := cell_at(cells, binding.index)) is not None
            and binding.header
            and not self._sheet.is_continued(number, binding.index)
        }
        numbers = {column: texts.pop(column.binding) for column in self.measured.values() if column.binding in texts}
        units = {column: unit_for(parse_code(text), column.quantity) for column, text in numbers.items()}
        is_unnamed = all(text[0] in "([" or keyword(text) in ("", "unit", "units") for text in texts.values())
        self.has_units_row = bool(units) and is_unnamed and all(map(is_known, units.values()))
        for column, unit in units.items() if self.has_units_row else ():
            if not is_absent(numbers[column]):
                self._add_written(column, unit, "row below the header", number)

    def _headers(self) -> None:
        for column in self.measured.values():
            assert column.binding.header
            self._add_written(column, column.binding.header.unit, "header", None)

    def _add_written(self, column: Measured, unit: Unit, source: Source, row: int | None) -> None:
        if column.quantity is not PLAIN:
            column.unit.add(unit, source, self._place(column.binding, row))
        elif unit.measures or unit.counts not in ("", "part"):  # As in "max_batch (pallets)".
            self._unused("unit", unit.text, f"in the header {quote(column.binding.text)}")

    def _captions(self, upper_parts: set[int]) -> None:
        above = self._sheet.head[: self._header]
        last = self._sheet.head[self._header][0] - 1
        idle = []
        for caption in [
            *sorted(captions_of(self._sheet, above), key=lambda caption: -caption.row),
            Caption(self._sheet.title, 0, 0),
        ]:
            if self._sheet.is_continued(last + 1, caption.column) and caption.text == self._header_at(caption.column):
                continue
            if caption.row == last and caption.column in upper_parts:
                continue
            if self._reading.instructions.ignores(self._columns.table, caption.text):
                continue
            is_used = self._heads_columns(caption, above[-1]) if above and caption.row == above[-1][0] else None
            if not (self._is_title(caption) if is_used is None else is_used) and caption.row:
                idle.append(caption)
        for caption in sorted(idle, key=lambda caption: caption.row):
            self._unused("title", caption.text)

    def _header_at(self, index: int) -> str:
        return next((binding.text for binding in self._bindings if binding.index == index), "")

    def _heads_columns(self, caption: Caption, row: Row) -> bool | None:
        """Whether a mere unit above a header was used for its column. None if the caption is a title."""
        unit = parse_code(caption.text)
        under = [
            binding
            for binding in self._bindings
            if binding.index == caption.column
            or any(caption.column == span.start and binding.index in span for span, _ in self._spans(row))
        ]
        if not is_known(unit) or not any(binding.is_numeric and binding.index for binding in under):
            return None
        columns = [column for column in self.measured.values() if column.binding in under]
        suited = [column for column in columns if column.unit.suits(unit_for(unit, column.quantity))]
        for column in suited:
            place = self._sheet.place(caption.row, caption.column)
            column.unit.add(unit_for(unit, column.quantity), "cell above the header", place)
        return bool(suited)

    def _spans(self, row: Row) -> list[tuple[range, str]]:
        return self._sheet.appearance.spans.get(row[0], [])

    def _is_title(self, caption: Caption) -> bool:
        """Apply the units that a title states, and tell whether all of them were used."""
        place = self._sheet.place(caption.row) if caption.row else self._sheet.label
        used = []
        for statement in statements(caption.text):
            units = {column: statement.unit_of(key, column.quantity) for key, column in self.measured.items()}
            suited = {column: unit for column, unit in units.items() if unit and column.unit.suits(unit)}
            for column, unit in suited.items():
                column.unit.add(without_basis(unit, column), "title", place)
            used.append(bool(suited))
        return bool(used) and all(used) and says_no_more(caption.text)

    def _unit_columns(self) -> None:
        loose = []
        for binding in self._bindings:
            if binding.unit_of is None and not self._is_unheaded_units(binding):
                continue
            owner = self._owner(binding.unit_of) if binding.unit_of else None
            if owner and (binding.unit_of != "time" or self._has_several_loose()):
                self._assign(binding, [owner])
            elif binding.unit_of is None:
                self._assign(binding, self._beside(binding, -1))
            elif binding.unit_of not in ("", "time") and not owner:
                binding.pass_over()
            elif not self._only_counts(binding):
                loose.append(binding)
        if len(loose) == 1:
            self._share(loose[0])
        else:
            is_before = all(self._beside(binding, 1) for binding in loose[:1]) and not any(
                self._is_numeric_at(binding.index - 1) for binding in loose[:1]
            )
            for binding in loose:
                self._assign(binding, self._beside(binding, 1 if is_before else -1))

    def _is_unheaded_units(self, binding: Binding) -> bool:
        is_unread = not binding.header and not binding.use.key and not binding.use.remark
        is_weak = not binding.text or any(len(str(cell)) > 1 for cell in binding.sample)
        return is_unread and is_weak and holds_units(binding) and bool(self._beside(binding, -1))

    def _owner(self, subject: str) -> Measured | None:
        """The column that "Run Time" or "Run" in the header of a column of units stands for."""
        for text in (subject, f"{subject} time", f"{subject} (min)"):
            if (header := read_header(text, self._columns)) and header.column.key in self.measured:
                return self.measured[header.column.key]
        alike = (column for column in self.measured.values() if keyword(subject) in keyword(column.binding.text))
        return next(alike, None)

    def _has_several_loose(self) -> bool:
        """Whether "time unit" is for the time alone, as other columns have units of their own."""
        return sum(other.unit_of in ("", "time") and not self._only_counts(other) for other in self._bindings) > 1

    def _beside(self, binding: Binding, side: int) -> list[Measured]:
        return [column for column in self.measured.values() if column.binding.index == binding.index + side]

    def _is_numeric_at(self, index: int) -> bool:
        return any(other.index == index and other.is_numeric and other.key != "step" for other in self._bindings)

    @staticmethod
    def _only_counts(binding: Binding) -> bool:
        """Whether it says only what parts are counted in, such as PC or EA, which changes no number."""
        units = [parse_code(str(cell)) for cell in binding.sample]
        is_plain = all(not unit.measures and unit.multiple == 1 and unit.counts == "part" for unit in units)
        if units and is_plain:
            binding.use.key = "unit"
        return bool(units) and is_plain

    def _share(self, binding: Binding) -> None:
        """A lone column of units is for the table's main numbers, and for those beside it that it suits."""
        main = [self.measured[key] for key in self._columns.measured if key in self.measured]
        units = [parse_code(str(cell)) for cell in binding.sample]
        for column in self._beside(binding, -1):
            suits_main = any(fits(other.unit_in_row(unit.text), other.quantity) for other in main for unit in units)
            if column not in main and not suits_main:
                self._assign(binding, [column])
                return
        free = [column for column in main if not column.unit_column]
        bare = [column for column in free if not column.unit.unit.measures or column.unit.source == "title"]
        self._assign(binding, bare or free, is_shared=True)

    def _assign(self, binding: Binding, owners: list[Measured], *, is_shared: bool = False) -> None:
        is_sure = binding.is_stated or keyword(binding.text) in _SURE_UNIT_HEADERS
        served = []
        for column in owners:
            units = [column.unit_in_row(cell) for cell in binding.sample]
            suited = [unit for unit in units if fits(unit, column.quantity)]
            is_named = bool(binding.unit_of) and not is_shared
            if column.unit_column or not (is_sure or is_named or suited or not units):
                continue
            if not is_sure and not all(map(self._reading.units.can_convert, suited)) and len(set(units)) == 1:
                binding.pass_over("the plant has no unit to convert it to")
                return
            column.unit_column, column.is_shared = binding, is_shared
            # A shared column that never agrees with the header may be for something else.
            agrees = any(not self._reading.units.differ(unit, column.unit.unit) for unit in suited)
            column.row_wins = not is_shared or agrees or column.unit.source != "header"
            served.append(column.binding.key)
        if served:
            binding.use.key = f"unit of {' and '.join(served)}"
        else:
            binding.pass_over()

    def _unused(self, kind: UnusedKind, text: str, hint: str = "") -> None:
        self._reading.usage.others.append(Unused(self._sheet.label, kind, text, hint, self._columns.table))


def list_titles(sheet: Sheet, header: int, table: str, reading: Reading) -> None:
    """For a sheet whose titles have no bearing on its numbers."""
    titles = captions_of(sheet, sheet.head[:header])
    reading.usage.others.extend(Unused(sheet.label, "title", title.text, table=table) for title in titles)


def without_basis(unit: Unit, column: Measured) -> Unit:
    """ "Times in min per 100 pieces" does not make a setup one for 100 pieces."""
    if column.quantity is not TIME or column.binding.key in ("time", "times") or not unit.per:
        return unit
    return parse_unit(unit.top) if unit.top else NO_UNIT
