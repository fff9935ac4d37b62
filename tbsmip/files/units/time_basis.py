"""What a row's time is for, where a column of its own says so: so many parts, a load, or a whole lot."""

from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import Unreadable, complaint, is_absent, is_number
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_unit
from tbsmip.files.formats.sheets import Row, Sheet, cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.header_text import is_nested
from tbsmip.files.reading.context import Reading, Written
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.files.units.table_units import Measured
from tbsmip.plant.schema.keys import PLAIN

_PER_LOT = parse_unit("per lot")
_BASES = {"fixed": _PER_LOT, "variable": NO_UNIT, "fixedtime": _PER_LOT, "timeper": NO_UNIT}


class TimeBasis:
    """`applies` if the table has both a time and such a column."""

    def __init__(
        self, sheet: Sheet, header: int, bindings: list[Binding], measured: dict[str, Measured], reading: Reading
    ) -> None:
        self._sheet, self._header, self._reading = sheet, sheet.head[header][0], reading
        self._key = "time" if "time" in measured else "times"
        time = measured.get(self._key)
        by_key = {
            key: [binding for binding in bindings if binding.key == key and time]
            for key in ("base_quantity", "batch_size", "basis", "fixed_time")
        }
        self._quantities = self._one_for_each_table(by_key["base_quantity"])
        if (
            time
            and by_key["batch_size"]
            and all(
                is_nested(size.text) != is_nested(base.text)
                for size in by_key["batch_size"][:1]
                for base in self._quantities
            )
        ):
            self._consider_batch_size(by_key["batch_size"][0], time)
        self._bases = [binding for binding in by_key["basis"] if None not in map(_basis, binding.sample)][:1]
        self._fixed = [binding for binding in by_key["fixed_time"] if None not in map(yes_or_no, binding.sample)][:1]
        for binding in (*self._quantities, *self._bases, *self._fixed):
            binding.use.key = "base_quantity" if binding in self._quantities else "basis"
        self._is_nested = any(is_nested(binding.text) for binding in bindings)
        self._above: dict[Binding, Any] = {}
        self.applies = bool(self._quantities or self._bases or self._fixed)

    def apply(self, row: Row, values: dict[str, Any]) -> None:
        cells = [self._cell(row, binding, starts_a_bill="part" in values) for binding in self._quantities]
        written: Written | None = values.get(self._key)
        if written is None:
            return
        basis = _PER_LOT if any(yes_or_no(cell_at(row[1], binding.index)) for binding in self._fixed) else NO_UNIT
        for binding in self._bases:
            cell = cell_at(row[1], binding.index)
            if (stated := _basis(cell)) is None:
                why = f"{quote(binding.text)} is {quote(cell)}; it must be per part, per load or per lot"
                values[self._key] = written._replace(value=Unreadable(written.value, why))
                return
            basis = completed(stated, basis)
        if basis.per in ("lot", "load", "batch"):
            values[self._key] = written._replace(unit=completed(basis, written.unit))
        else:
            values[self._key] = self._for_so_many(written._replace(unit=completed(basis, written.unit)), cells)

    @staticmethod
    def _one_for_each_table(bindings: list[Binding]) -> list[Binding]:
        """In an export of bills of materials, both the bill and the operation may have a quantity."""
        return list({is_nested(binding.text): binding for binding in reversed(bindings)}.values())

    def _consider_batch_size(self, size: Binding, time: Measured) -> None:
        """ERP systems give the time of that many parts. In other tables it may be how many are made at once."""
        is_for_one = (
            keyword(time.binding.text) == "time" or time.unit.unit.per in ("part", "load") or _says_one(time.binding)
        )
        if is_for_one and time.unit.unit.per not in ("batch", "lot") and not size.is_stated:
            size.use.remark = (
                f"{quote(time.binding.text)} is read as for one part; if it is for this many, this is base_quantity"
            )
            return
        self._quantities.append(size)
        if not size.is_stated and any(self._number(cell) not in (None, 0, 1) for cell in size.sample):
            what = f"{quote(time.binding.text)} is read as the time of as many parts as {quote(size.text)} says"
            remedy = "to be sure, give that column as base_quantity or as ignore in the setting columns"
            self._reading.notes.append(f"{self._sheet.place(self._header, size.index)}: {what}; {remedy}")

    def _cell(self, row: Row, binding: Binding, *, starts_a_bill: bool) -> Any:
        """The bill's own columns are filled in its first row only."""
        if starts_a_bill or not self._is_nested or is_nested(binding.text):
            self._above[binding] = cell_at(row[1], binding.index)
        return self._above.get(binding)

    def _number(self, cell: Any) -> Any:
        return self._reading.convert(cell, PLAIN, NO_UNIT, self._sheet.notation)

    def _for_so_many(self, written: Written, cells: list[Any]) -> Written:
        quantity = None
        for binding, cell in zip(self._quantities, cells, strict=True):
            number = self._number(cell)
            if number is None or number == 0:  # Business Central writes 0 for 1.
                continue
            if not is_number(number) or not 0 < number < 1e15:
                why = f"in {quote(binding.text)}, {complaint(number, 'a number above 0')}"
                return written._replace(value=Unreadable(written.value, why))
            quantity = number * (quantity or 1)
        return written._replace(base_quantity=quantity)


def _basis(cell: Any) -> Unit | None:
    if is_absent(cell):
        return NO_UNIT
    unit = parse_unit(f"per {str(cell).lower().removeprefix('per')}")
    return unit if unit.per and not unit.measures else _BASES.get(keyword(cell))


def _says_one(time: Binding) -> bool:
    return any(word in keyword(time.text) for word in ("unit", "piece", "perpart", "stück"))
