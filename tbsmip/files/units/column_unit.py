"""The unit of one column's numbers, from all the places where people put it.

The unit that stands nearest to a number holds, and what it leaves unsaid comes from those further away. Under the
header "time (min)", a cell "30 s" is in seconds, with a warning that the two disagree.
"""

import functools
from dataclasses import replace
from typing import Literal, NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_unit
from tbsmip.files.formats.sheets import Sheet
from tbsmip.files.headers.header_text import unit_for
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.usage import ColumnUse, Unused
from tbsmip.plant.schema.keys import Quantity
from tbsmip.text import listing

# Where a unit may stand, from the nearest to a number to the furthest.
Source = Literal[
    "cell",
    "number format",
    "unit column",
    "row below the header",
    "header",
    "corner",
    "cell above the header",
    "setting",
    "title",
]

_MOST_UNITS_LISTED = 4


class _Stated(NamedTuple):
    """A unit, and the source that states it. That is empty for one that is only assumed."""

    unit: Unit
    source: str

    def __str__(self) -> str:
        return f"the {self.source} says {quote(self.unit.text)}"


class ColumnUnit:
    """Gathers a column's unit from sources that are added nearest first. Each disagreement is reported once.

    Attributes:
        unit: The unit of the column as a whole, which a row or a cell may overrule.
        source: The nearest place where that unit stands.
    """

    def __init__(self, sheet: Sheet, name: str, quantity: Quantity, reading: Reading) -> None:
        self.unit = NO_UNIT
        self.source = ""
        self._sheet = sheet
        self._name = name
        self._quantity = quantity
        self._reading = reading
        # The source of each unit that was applied, by the unit's text.
        self._for_column: dict[str, str] = {}
        self._in_rows: dict[str, str] = {}
        self._is_needed = False  # Whether any row had no unit of its own.
        self._reported: set[tuple[str, str]] = set()
        self._last_unused_format = ""

    def add(self, unit: Unit, source: Source, place: str) -> None:
        """Take from a further source what the nearer ones leave unsaid. `place` is where it stands, for a warning."""
        if unit is NO_UNIT:
            return
        if self._differ(self.unit, unit):
            self._warn(_Stated(self.unit, self.source), _Stated(unit, source), place)
        else:
            self._for_column.setdefault(unit.text, source)
        self.unit = completed(self.unit, unit)
        self.source = self.source or source

    def assume(self, unit: Unit, system: str) -> bool:
        """Take the unit in which an ERP system writes such numbers, unless one is stated. Tell whether it was taken."""
        if self.unit.measures or not self.suits(unit):
            return False
        self.unit = completed(self.unit, unit)
        self._for_column[unit.text] = system
        return True

    def record(self, use: ColumnUse) -> None:
        """Put on record the units that were applied, and where they stood."""
        applied = self._in_rows
        if self._is_needed or "unit column" not in applied.values():
            applied = self._for_column | applied
        use.unit = listing(list(applied), _MOST_UNITS_LISTED, ", ")
        use.unit_source = ", ".join(dict.fromkeys(applied.values()))
        has_dimension = self._quantity.top or self._quantity.bottom
        if has_dimension and not use.unit_source:
            use.unit_source = "plant"

    def suits(self, unit: Unit) -> bool:
        """Whether the column's numbers can be in that unit, and be converted from it."""
        return fits(unit, self._quantity) and self._reading.units.can_convert(unit)

    def at(self, cell: object, row: int, column: int, in_row: Unit = NO_UNIT, *, row_wins: bool = True) -> Unit:
        """The unit of a bare number in that cell.

        Args:
            in_row: What the row's column of units says.
            row_wins: Whether that overrules the unit of the column as a whole.
        """
        unit = self.unit
        source = self.source
        if in_row is not NO_UNIT:
            if row_wins or not unit.measures:
                self._overrule(in_row, "unit column", unit, source, (row, column))
                unit = completed(in_row, unit)
                source = "unit column"
            elif self._differ(unit, in_row):
                self._warn(_Stated(unit, source), _Stated(in_row, "unit column"), (row, column))
        if isinstance(cell, Formatted) and cell.divisor != 1:
            return self._unscaled(cell, unit)
        if isinstance(cell, Formatted) and cell.text:
            return self._with_format(cell.text, unit, source, (row, column))
        if source != "unit column" or not in_row.measures:
            self._is_needed = True
        if isinstance(cell, str) and not cell[-1].isdigit() and (typed := self._typed_unit(cell)):
            self._overrule(typed, "cell", unit, source, (row, column))
        return unit

    def _unscaled(self, cell: Formatted, unit: Unit) -> Unit:
        """The unit of the 1500 in a cell that shows 1.5 t, 1.5 k€, or 1.5 under a header in thousands."""
        shown = unit_for(parse_unit(cell.text), self._quantity)
        if not self.suits(shown):  # Such as the M of millions, which only undoes the division.
            shown = NO_UNIT
        unit = completed(shown, unit)
        is_unit_of_shown_number = shown.top or unit.multiple >= cell.divisor or shown.multiple != 1
        return _divided(unit, cell.divisor) if is_unit_of_shown_number else unit

    def _with_format(self, text: str, unit: Unit, source: str, cell: tuple[int, int]) -> Unit:
        """The unit of a number whose format shows `text` beside it."""
        shown = unit_for(parse_unit(text), self._quantity)
        if self.suits(shown):
            self._overrule(shown, "number format", unit, source, cell)
            return completed(shown, unit)
        if text != self._last_unused_format:
            hint = f"in the number format of {quote(self._name)}"
            self._reading.usage.others.append(Unused(self._sheet.label, "unit", text, hint))
        self._last_unused_format = text
        return unit

    def _typed_unit(self, cell: str) -> Unit | None:
        """The unit that is typed after a number, if it fits the column."""
        try:
            parsed = self._sheet.notation.split(cell)
        except InputError:  # Converting the cell reports it.
            return None
        if not parsed or not parsed[1]:
            return None
        typed = parse_unit(parsed[1])
        return typed if fits(typed, self._quantity) else None

    def _overrule(self, near: Unit, near_source: Source, far: Unit, far_source: str, cell: tuple[int, int]) -> None:
        """Record that one row has a unit of its own, and warn if a further one disagrees."""
        if self._differ(near, far):
            self._warn(_Stated(near, near_source), _Stated(far, far_source), cell)
        self._in_rows.setdefault(near.text, near_source)

    def _differ(self, near: Unit, far: Unit) -> bool:
        return near is not NO_UNIT and far is not NO_UNIT and self._reading.units.differ(near, far)

    def _warn(self, near: _Stated, far: _Stated, at: str | tuple[int, int]) -> None:
        sources = (near.source, far.source)
        if not far.source or sources in self._reported:
            return
        self._reported.add(sources)
        place = at if isinstance(at, str) else self._sheet.place(*at)
        what = f"for {quote(self._name)}, {near} but {far}"
        remedy = f"{quote(near.unit.text)} is used, so correct whichever is wrong"
        self._reading.notes.append(f"{place}: {what}; {remedy}")


@functools.lru_cache(maxsize=256)
def _divided(unit: Unit, divisor: int) -> Unit:
    return replace(unit, multiple=unit.multiple / divisor)
