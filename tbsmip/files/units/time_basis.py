"""What a row's time is for, where a column of its own says so: so many parts, a load, or a whole lot.

A run time of 50 beside a "Base quantity" of 100 is 0.5 for each part. Beside a "Basis" of "per lot", or a tick under
"Fixed time", it is the time of a whole lot.
"""

import re
from collections.abc import Callable

from tbsmip.errors import quote
from tbsmip.files.cells.absent import Unreadable, complaint, is_absent, is_number
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_unit
from tbsmip.files.formats.sheets import Row
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.headers.header_text import is_nested
from tbsmip.files.headers.rivals import is_for_one_part
from tbsmip.files.reading.context import Written
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.files.units.unit_columns import NumberColumn
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.keys import PLAIN

_PER_LOT = parse_unit("per lot")
_BASES = {"fixed": _PER_LOT, "variable": NO_UNIT, "fixedtime": _PER_LOT, "timeper": NO_UNIT}
# A quantity under another header, such as "Process quantity", is not taken for the base of a "Time per unit".
_NAMES_A_BASE = re.compile("^per|bas[ei]|ref|bmsch")
_LARGEST_QUANTITY = 1e15  # Keeps out infinity, and numbers that a float no longer counts exactly.


class TimeBasis:
    """The columns that say what a table's times are for. `applies` if it has both a time and such a column."""

    def __init__(self, table: HeaderRow, numbers: dict[str, NumberColumn]) -> None:
        self._table = table
        self._key = "time" if "time" in numbers else "times"
        self._quantities: list[Binding] = []
        self._basis: Binding | None = None
        self._fixed: Binding | None = None
        self._is_nested = any(is_nested(binding.text) for binding in table.bindings)
        self._current_quantity: dict[Binding, object] = {}
        if self._key in numbers:
            self._find_quantities(numbers[self._key])
            self._basis = self._find_basis("basis", _basis_in)
            self._fixed = self._find_basis("fixed_time", yes_or_no)
        self.applies = bool(self._quantities or self._basis or self._fixed)

    def apply(self, row: Row, values: Data) -> None:
        """Give the time among a row's `values` its basis. Rows must come in their order."""
        for binding in self._quantities:
            # The bill's own columns are filled in its first row only.
            if not self._is_nested or is_nested(binding.text) or "part" in values:
                self._current_quantity[binding] = binding.cell(row)
        if self._key in values:
            values[self._key] = self._with_basis(values[self._key], row)

    def _find_quantities(self, time: NumberColumn) -> None:
        """In an export of bills of materials, both the bill and the operation may have a quantity."""
        header = quote(time.binding.text)
        by_nesting: dict[bool, Binding] = {}
        for binding in self._table.holding("base_quantity") + self._table.holding("batch_size"):
            if not _is_base_of(time, binding):
                binding.use.remark = f"{header} is read as for one part; if it is for this many, this is base_quantity"
            elif by_nesting.setdefault(is_nested(binding.text), binding) is binding:
                is_unsure = binding.key == "batch_size" or (binding.is_guess and not binding.is_vouched_for)
                if is_unsure or (is_for_one_part(time.binding) and not time.unit.unit.per):
                    binding.doubt = f"{header} is read as the time of that many parts"
                binding.use.key = "base_quantity"
        self._quantities = list(by_nesting.values())

    def _find_basis(self, key: str, read: Callable[[object], object]) -> Binding | None:
        """Take the first column of that key whose cells `read` understands."""
        for binding in self._table.holding(key):
            if all(read(cell) is not None for cell in binding.sample):
                binding.use.key = "basis"
                return binding
        return None

    def _with_basis(self, time: Written, row: Row) -> Written:
        is_fixed = self._fixed and yes_or_no(self._fixed.cell(row))
        basis = _PER_LOT if is_fixed else NO_UNIT
        if self._basis:
            cell = self._basis.cell(row)
            stated = _basis_in(cell)
            if stated is None:
                why = f"{quote(self._basis.text)} is {quote(cell)}; it must be per part, per load or per lot"
                return time._replace(value=Unreadable(time.value, why))
            basis = completed(stated, basis)
        time = time._replace(unit=completed(basis, time.unit))
        if basis.per in ("lot", "load", "batch"):
            return time
        return self._with_quantity(time)

    def _with_quantity(self, time: Written) -> Written:
        """The time is that of as many parts as the product of the row's quantities says."""
        quantity = None
        for binding in self._quantities:
            number = self._number(self._current_quantity.get(binding))
            if number is None or number == 0:  # Business Central writes 0 for 1.
                continue
            if not is_number(number) or not 0 < number < _LARGEST_QUANTITY:
                why = f"in {quote(binding.text)}, {complaint(number, 'a number above 0')}"
                return time._replace(value=Unreadable(time.value, why))
            quantity = number * (quantity or 1)
        return time._replace(base_quantity=quantity)

    def _number(self, cell: object) -> object:
        return self._table.reading.convert(cell, PLAIN, NO_UNIT, self._table.sheet.notation)


def _basis_in(cell: object) -> Unit | None:
    """What a cell such as "per lot", "100 pcs" or "Fixed" says that a time is for. None if it says no such thing."""
    if is_absent(cell):
        return NO_UNIT
    counted = str(cell).lower().removeprefix("per")
    unit = parse_unit(f"per {counted}")
    if unit.per and not unit.measures:
        return unit
    return _BASES.get(keyword(cell))


def _is_base_of(time: NumberColumn, quantity: Binding) -> bool:
    """Whether a time is that of so many parts. A batch size may also be how many are made at once."""
    if quantity.is_stated or quantity.is_vouched_for:
        return True
    if quantity.key == "base_quantity":
        return not is_for_one_part(time.binding) or _NAMES_A_BASE.search(quantity.word) is not None
    per = time.unit.unit.per
    if per:
        return per not in ("part", "load")
    return time.binding.word != "time" and not is_for_one_part(time.binding)
