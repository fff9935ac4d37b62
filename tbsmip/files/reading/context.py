"""One reading of a plant's files: what went wrong, what was assumed, and where each value came from."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, Percentage, Unreadable, is_absent, is_number
from tbsmip.files.cells.notation import Notation
from tbsmip.files.cells.unit_conversion import Converter, is_output
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_unit
from tbsmip.files.reading.decoding import Decoder
from tbsmip.files.reading.instructions import Instructions
from tbsmip.files.reading.usage import Usage
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.floor import Floor
from tbsmip.plant.schema.keys import WEIGHT, Quantity

# Given the rest of a key path, names the file and the cell.
Locator = Callable[[KeyPath], str]

# A sheet's label, and the number of a column in it.
ColumnId = tuple[str, int]

_MOST_IN_A_TABLE = 50
_PERCENT = parse_unit("%")


def fixed(place: str) -> Locator:
    return lambda _: place


class Written(NamedTuple):
    """A number as it stands in a sheet, with its column's unit. A time may be that of `base_quantity` parts."""

    value: object
    unit: Unit
    notation: Notation
    base_quantity: float | None = None


@dataclass(frozen=True)
class EarlierReadings:
    """What earlier readings of the same files found: decimal marks by sheet, and why some columns cannot be used."""

    marks: Mapping[str, frozenset[str]] = field(default_factory=dict)
    unusable: Mapping[ColumnId, str] = field(default_factory=dict)


class OptionalColumn(NamedTuple):
    """A column without which the file may still load. `is_guess` if only its header's wording ties it to its key."""

    column: ColumnId
    is_guess: bool


class Reading(contextlib.ExitStack):
    """Closes the workbooks that it opened."""

    def __init__(self, source: Path, notes: list[str], earlier: EarlierReadings | None = None) -> None:
        super().__init__()
        self.source = source
        self.earlier = earlier or EarlierReadings()
        self.files: list[Path] = []
        self.problems: list[str] = []
        self.notes = notes
        self.places: dict[KeyPath, Locator] = {(): fixed(str(source))}
        self.settled: set[KeyPath] = set()  # Faults here are among the problems already.
        self.instructions = Instructions()
        self.usage = Usage()
        self.optional_columns: dict[tuple[str, str], OptionalColumn] = {}  # By table and key.
        self.workbooks: dict[Path, Any] = {}
        self.floor: Floor | None = None
        self.units = Converter()
        self.speed: float | None = None  # By which a chart of travel times becomes one of distances.
        self.weight_units: set[Unit] = set()
        self.currencies: set[str] = set()
        self.notations: dict[str, Notation] = {}
        self._stated_mark = ""
        self._decoder = Decoder(self.notes)
        self._earlier_problems = 0
        self._document = self.notation(str(source), "document")

    def text(self, path: Path) -> str:
        self.files.append(path)
        return self._decoder.text(path)

    def notation(self, label: str, family: str) -> Notation:
        notation = self.notations.setdefault(label, Notation(family, self.earlier.marks.get(label, frozenset())))
        if self._stated_mark:
            notation.marks, notation.is_stated = frozenset(self._stated_mark), True
        return notation

    def state_decimal_mark(self, mark: str) -> None:
        self._stated_mark = mark
        for label, notation in self.notations.items():
            self.notation(label, notation.family)

    def report(self, problem: str) -> None:
        self.problems.append(problem)
        if len(self.problems) - self._earlier_problems >= _MOST_IN_A_TABLE:
            raise InputError(f"{self.source}: mend these {_MOST_IN_A_TABLE} to see the rest of that table")

    @contextlib.contextmanager
    def table(self) -> Iterator[None]:
        """A fault that ends the reading of one table leaves the others to be read."""
        self._earlier_problems = len(self.problems)
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)
        self._earlier_problems = len(self.problems)

    @contextlib.contextmanager
    def whole(self) -> Iterator[None]:
        """Read a file that is one table, and raise all its problems at the end."""
        with self.table():
            yield
        if self.problems:
            raise InputError(*self.problems)

    def place(self, path: KeyPath) -> str:
        known = next(length for length in range(len(path), -1, -1) if path[:length] in self.places)
        return self.places[path[:known]](path[known:])

    def number(self, raw: object, quantity: Quantity, unit: str = "") -> object:
        """In the plant's units; None for a blank. What is no number comes back as it is, for validation to judge."""
        if unit and isinstance(raw, Written):
            raw = raw._replace(unit=completed(raw.unit, parse_unit(unit)))
        elif unit:
            raw = Written(raw, parse_unit(unit), self._document)
        return self.measure(raw, quantity)[0]

    def convert(self, raw: object, quantity: Quantity, unit: Unit | str, notation: Notation) -> object:
        """The same for a cell, whose bare number is in `unit`."""
        return self._measure(raw, parse_unit(unit) if isinstance(unit, str) else unit, notation, None, quantity)[0]

    def measure(self, raw: object, quantity: Quantity) -> tuple[object, Unit]:
        """The `number`, and the unit in which it was written."""
        if is_number(raw) and quantity is not WEIGHT:
            return raw, NO_UNIT
        if type(raw) is Written:
            return self._measure(raw.value, raw.unit, raw.notation, raw.base_quantity, quantity)
        return self._measure(raw, NO_UNIT, self._document, None, quantity)

    def _measure(
        self, raw: object, unit: Unit, notation: Notation, base_quantity: float | None, quantity: Quantity
    ) -> tuple[object, Unit]:
        value = raw
        try:
            if isinstance(raw, str):
                if (parsed := notation.split(raw)) is None:
                    return None if is_absent(raw) else raw, NO_UNIT
                value, unit = parsed[0], completed(parse_unit(parsed[1]), unit) if parsed[1] else unit
            elif isinstance(raw, Percentage):
                return self._percentage(float(raw), unit, quantity), completed(_PERCENT, unit)
            elif isinstance(raw, Formatted):
                value = float(raw)
            elif not is_number(raw):
                return raw, NO_UNIT
            if quantity is WEIGHT:
                self.weight_units.add(unit)
            if base_quantity is not None:
                unit = _for_so_many(unit, base_quantity)
            return (value if unit is NO_UNIT else self._in_own_units(value, unit, quantity)), unit
        except InputError as error:
            return Unreadable(raw, str(error)), NO_UNIT
        except OverflowError:
            return Unreadable(raw, "it is too large"), NO_UNIT

    def _percentage(self, share: float, unit: Unit, quantity: Quantity) -> float:
        """The cell holds the share itself, so only a period is left to convert."""
        return self._in_own_units(
            share, parse_unit(f"/{unit.bottom}") if quantity.top == "share" else _PERCENT, quantity
        )

    def _in_own_units(self, value: float, unit: Unit, quantity: Quantity) -> float:
        factor = self.units.factor(unit, quantity)
        if unit.currency:
            self.currencies.add(unit.currency)
        if is_output(unit, quantity):
            return factor.denominator / (value * factor.numerator) if value else 0.0
        return value if factor == 1 else value * factor.numerator / factor.denominator


def _for_so_many(unit: Unit, base_quantity: float) -> Unit:
    """A time's unit, given the number of parts that its row says it is for."""
    if unit.per == "load" or unit.bottom or (base_quantity == 1 and unit.per == "part"):
        return unit
    if unit.per == "part" and unit.size != base_quantity:
        found = f"{quote(unit.text)} disagrees with the row's base quantity of {base_quantity:g}"
        raise InputError(f"{found}; correct one, or name that column under ignore")
    return _per_parts(unit, base_quantity)


@functools.lru_cache(maxsize=1024)
def _per_parts(unit: Unit, size: float) -> Unit:
    return replace(unit, per="part", size=Fraction(size))
