"""The unit of one column's numbers, from all the places where people put it."""

from typing import Any, Literal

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


class ColumnUnit:
    """Sources are added nearest first. The nearest unit holds, and one that disagrees with it is reported once.

    `source` is where the column's own `unit` stands.
    """

    def __init__(self, sheet: Sheet, name: str, quantity: Quantity, reading: Reading) -> None:
        self.unit = NO_UNIT
        self._sources: dict[str, str] = {}  # Where each unit stood that was applied, by its text.
        self._in_rows: dict[str, str] = {}
        self._is_needed = False  # Whether any row had no unit of its own.
        self._sheet, self._name, self._quantity, self._reading = sheet, name, quantity, reading
        self.source = ""
        self._reported: set[tuple[str, str]] = set()
        self._last_text = ""

    def add(self, unit: Unit, source: Source, place: str) -> None:
        if unit is NO_UNIT:
            return
        if not self._disagree(self.unit, self.source, unit, source, place):
            self._sources.setdefault(unit.text, source)
        self.unit, self.source = completed(self.unit, unit), self.source or source

    def assume(self, unit: Unit, system: str) -> bool:
        """Take the unit in which an ERP system writes such numbers, unless one is stated."""
        if self.unit.measures or not self.suits(unit):
            return False
        self.unit = completed(self.unit, unit)
        self._sources[unit.text] = system
        return True

    def record(self, use: ColumnUse) -> None:
        """Put on record the units that were applied, and where they stood."""
        is_overruled = not self._is_needed and "unit column" in self._in_rows.values()
        sources = self._in_rows if is_overruled else self._sources | self._in_rows
        has_dimension = self._quantity.top or self._quantity.bottom
        use.unit = listing(list(sources), 4, ", ")
        use.unit_source = ", ".join(dict.fromkeys(sources.values())) or ("plant" if has_dimension else "")

    def suits(self, unit: Unit) -> bool:
        return fits(unit, self._quantity) and self._reading.units.can_convert(unit)

    def at(self, cell: Any, row: int, column: int, in_row: Unit = NO_UNIT, *, row_wins: bool = True) -> Unit:
        """The unit of a bare number in that cell. `in_row` is what the row's column of units says."""
        unit, source = self.unit, self.source
        if in_row is not NO_UNIT:
            if row_wins or not unit.measures:
                self._disagree(in_row, "unit column", unit, source, (row, column))
                unit, source = completed(in_row, unit), "unit column"
                self._in_rows.setdefault(in_row.text, source)
            else:
                self._disagree(unit, source, in_row, "unit column", (row, column))
        if isinstance(cell, Formatted) and cell.text:
            return self._with_format(cell.text, unit, source, (row, column))
        self._is_needed |= source != "unit column" or not in_row.measures
        if isinstance(cell, str) and not cell[-1].isdigit():
            self._compare_typed(cell, unit, source, (row, column))
        return unit

    def _with_format(self, text: str, unit: Unit, source: str, cell: tuple[int, int]) -> Unit:
        shown = unit_for(parse_unit(text), self._quantity)
        if not self.suits(shown):
            if text != self._last_text:
                hint = f"in the number format of {quote(self._name)}"
                self._reading.usage.others.append(Unused(self._sheet.label, "unit", text, hint))
            self._last_text = text
            return unit
        self._disagree(shown, "number format", unit, source, cell)
        self._in_rows.setdefault(text, "number format")
        return completed(shown, unit)

    def _compare_typed(self, text: str, unit: Unit, source: str, cell: tuple[int, int]) -> None:
        try:
            parsed = self._sheet.notation.split(text)
        except InputError:  # Converting the cell reports it.
            return
        if parsed and parsed[1] and fits(typed := parse_unit(parsed[1]), self._quantity):
            self._disagree(typed, "cell", unit, source, cell)
            self._in_rows.setdefault(typed.text, "cell")

    def _disagree(self, near: Unit, near_source: str, far: Unit, far_source: str, at: str | tuple[int, int]) -> bool:
        if near is NO_UNIT or far is NO_UNIT or not far_source or not self._reading.units.differ(near, far):
            return False
        if (near_source, far_source) not in self._reported:
            self._reported.add((near_source, far_source))
            place = at if isinstance(at, str) else self._sheet.place(*at)
            self._reading.notes.append(
                f"{place}: for {quote(self._name)}, the {near_source} says {quote(near.text)} but the {far_source} "
                f"says {quote(far.text)}; {quote(near.text)} is used, so correct whichever is wrong"
            )
        return True
