"""Columns that hold units, and which columns of numbers each of them is for.

"Run Time UoM" names its column. A lone "Unit" is for the table's main numbers. Of several such columns, and under no
header at all, each is for the numbers beside it.
"""

import functools
import re
from dataclasses import dataclass

from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, parse_code, parse_unit
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.headers.header_text import read_header, unit_for
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.schema.keys import TIME, WEIGHT, Quantity

# Under these headers, what is no unit of the column is an error. Under others, such a column is passed over.
_SURE_UNIT_HEADERS = ("unit", "timeunit", "uom", "setupunit", "demandunit")
# The subjects of "Unit" and "Time unit", which need not name one column.
_VAGUE_SUBJECTS = ("", "time")
_ZERO = r"0+(?:[.,]0+)?"
_NOT_APPLICABLE = r"n[./]?a\.?|none|null|no limit|unlimited"
_LEFT = -1
_RIGHT = 1


@dataclass(eq=False)
class NumberColumn:
    """A column of numbers, and its unit.

    Attributes:
        unit_column: The column that holds a unit for each of its rows, if there is one.
        is_shared: Whether that column may serve other numbers too.
        row_wins: Whether that column overrules the header.
    """

    binding: Binding
    quantity: Quantity
    unit: ColumnUnit
    unit_column: Binding | None = None
    is_shared: bool = False
    row_wins: bool = True

    @functools.cached_property
    def unset(self) -> re.Pattern[str] | None:
        """What stands for a blank: the "n/a" of an optional column, or an ERP system's 0 for a lot or a weight."""
        assert self.binding.header
        column = self.binding.header.column
        key = column.declared
        forms = [] if column.is_essential else [_NOT_APPLICABLE]
        is_exported = forms or self.binding.is_guess or self.binding.is_stated
        if key and key.least and not key.required and is_exported and (key.kind == "whole" or self.quantity is WEIGHT):
            forms.append(_ZERO)
        return re.compile("|".join(forms), re.IGNORECASE) if forms else None

    def unit_in_row(self, cell: object) -> Unit:
        """What a cell in a column of units means for these numbers."""
        unit = unit_for(parse_code(str(cell)), self.quantity)
        return self.share_of(unit) if self.is_shared else unit

    def share_of(self, unit: Unit) -> Unit:
        """What holds here of a unit for several columns. "min per 100 pieces" makes no setup one for 100 pieces."""
        is_run_time = self.binding.key in ("time", "times")
        if self.quantity is not TIME or is_run_time or not unit.per:
            return unit
        return parse_unit(unit.top) if unit.top else NO_UNIT


class UnitColumns:
    """Gives each of a table's columns of `numbers` its column of units, if it has one."""

    def __init__(self, table: HeaderRow, numbers: dict[str, NumberColumn]) -> None:
        self._table = table
        self._numbers = numbers
        self._converter = table.reading.units

    def assign(self) -> None:
        vague = []
        for binding in self._table.bindings:
            subject = binding.unit_of
            if subject is None:
                self._attach_by_position(binding)
            elif named := self._named_by(subject):
                self._attach(binding, [named])
            elif subject not in _VAGUE_SUBJECTS:
                binding.pass_over()
                others = [other for other in self._table.bindings if other is not binding]
                if not any(keyword(subject) in other.word for other in others):
                    self._attach_by_position(binding)
            elif not _take_as_counting(binding):
                vague.append(binding)
        if len(vague) == 1:
            self._share(vague[0])
        elif vague:
            side = self._side_of_numbers(vague[0])
            for binding in vague:
                self._attach(binding, self._beside(binding, side))

    def _attach_by_position(self, binding: Binding) -> None:
        """A column after numbers may hold their units, though its header does not say so."""
        on_the_left = self._beside(binding, _LEFT)
        if not binding.is_unread or not on_the_left:
            return
        if binding.text and all(len(str(cell)) <= 1 for cell in binding.sample):  # Mere letters may be anything.
            return
        if binding.holds_units:
            binding.doubt = "it stands beside those numbers"
            self._attach(binding, on_the_left)

    def _named_by(self, subject: str) -> NumberColumn | None:
        """The one column that a subject names. "Time unit" names one only if others have units of their own."""
        column = self._column_called(subject) if subject else None
        if column is None or subject != "time":
            return column
        vague = [other for other in self._table.bindings if other.unit_of in _VAGUE_SUBJECTS]
        measuring = [other for other in vague if not _take_as_counting(other)]
        return column if len(measuring) > 1 else None

    def _column_called(self, subject: str) -> NumberColumn | None:
        """The column that "Run Time" or "Run" stands for in the header of a column of units."""
        for text in (subject, f"{subject} time", f"{subject} (min)"):
            header = read_header(text, self._table.columns)
            if header and header.column.key in self._numbers:
                return self._numbers[header.column.key]
        for column in self._numbers.values():
            if keyword(subject) in column.binding.word:
                return column
        return None

    def _beside(self, binding: Binding, side: int) -> list[NumberColumn]:
        """The column of numbers on that side, or none."""
        index = binding.index + side
        return [column for column in self._numbers.values() if column.binding.index == index]

    def _side_of_numbers(self, first: Binding) -> int:
        """Units follow their numbers, unless the first column of units has numbers only on its right."""
        for other in self._table.bindings:
            if other.index == first.index + _LEFT and other.is_numeric and other.key != "step":
                return _LEFT
        return _RIGHT if self._beside(first, _RIGHT) else _LEFT

    def _share(self, binding: Binding) -> None:
        """A lone column of units is for the table's main numbers, or for those on its left if it suits no main ones."""
        main = [self._numbers[key] for key in self._table.columns.measured if key in self._numbers]
        on_the_left = self._beside(binding, _LEFT)
        follows_others = on_the_left and on_the_left[0] not in main
        if follows_others and not any(_suits(binding, column) for column in main):
            self._attach(binding, on_the_left)
            return
        free = [column for column in main if not column.unit_column]
        bare = [column for column in free if _lacks_own_unit(column)]
        self._attach(binding, bare or free, is_shared=True)

    def _attach(self, binding: Binding, columns: list[NumberColumn], *, is_shared: bool = False) -> None:
        """Make it the column of units of those `columns` that it can serve, and pass it over if there are none."""
        is_sure = binding.is_stated or binding.word in _SURE_UNIT_HEADERS
        is_named = bool(binding.unit_of) and not is_shared
        served = []
        for column in columns:
            if column.unit_column:
                continue
            units = [column.unit_in_row(cell) for cell in binding.sample]
            fitting = [unit for unit in units if fits(unit, column.quantity)]
            if units and not (fitting or is_sure or is_named):
                continue
            is_one_unit = bool(fitting) and len(set(units)) == 1
            if is_one_unit and not is_sure and not self._converter.can_convert(fitting[0]):
                binding.pass_over("the plant has no unit to convert it to")
                return
            column.unit_column = binding
            column.is_shared = is_shared
            if is_shared and column.unit.source == "header":
                # A shared column that never agrees with the header may be for something else.
                column.row_wins = self._agrees(fitting, column.unit.unit)
            served.append(column.binding.key)
        if served:
            binding.use.key = f"unit of {' and '.join(served)}"
            binding.confirmation = "run time unit" if served[0] == "time" else f"{served[0]} unit"
        else:
            binding.pass_over()

    def _agrees(self, units: list[Unit], in_header: Unit) -> bool:
        return any(not self._converter.differ(unit, in_header) for unit in units)


def _take_as_counting(binding: Binding) -> bool:
    """Tell whether a column only says what parts are counted in, such as PC or EA. If so, it counts as read."""
    if not binding.sample:
        return False
    for unit in binding.sample_units():
        if unit.measures or unit.multiple != 1 or unit.counts != "part":
            return False
    binding.use.key = "unit"
    return True


def _suits(binding: Binding, column: NumberColumn) -> bool:
    """Whether any of a column's units fits those numbers."""
    units = (column.unit_in_row(unit.text) for unit in binding.sample_units())
    return any(fits(unit, column.quantity) for unit in units)


def _lacks_own_unit(column: NumberColumn) -> bool:
    return not column.unit.unit.measures or column.unit.source == "title"
