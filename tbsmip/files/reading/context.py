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
from tbsmip.files.reading.guesses import Confirmation, Guess
from tbsmip.files.reading.instructions import Instructions
from tbsmip.files.reading.usage import Usage
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.floor import Floor
from tbsmip.plant.schema.keys import WEIGHT, Quantity

# Given the rest of a key path, names the file and the cell.
Locator = Callable[[KeyPath], str]

# A sheet's label, and the number of a column in it.
ColumnId = tuple[str, int]

# After so many problems a table is given up, so that one systematic fault does not bury the other tables' problems.
_MOST_IN_A_TABLE = 50
_PERCENT = parse_unit("%")


def fixed(place: str) -> Locator:
    """A locator that names the same place for every key."""
    return lambda _: place


class Written(NamedTuple):
    """A number as it stands in a sheet, with its column's unit. A time may be that of `base_quantity` parts."""

    value: object
    unit: Unit
    notation: Notation
    base_quantity: float | None = None


@dataclass(frozen=True)
class EarlierReadings:
    """What earlier readings of the same files found.

    Attributes:
        marks: The decimal marks, by sheet.
        unusable: Why some columns cannot be used.
    """

    marks: Mapping[str, frozenset[str]] = field(default_factory=dict)
    unusable: Mapping[ColumnId, str] = field(default_factory=dict)


class OptionalColumn(NamedTuple):
    """A column without which the file may still load. It `is_essential` if only its header was a guess."""

    column: ColumnId
    is_essential: bool


class Reading(contextlib.ExitStack):
    """What the readers of one plant share. As a context manager, it closes the workbooks that were opened.

    Attributes:
        source: The file or folder that is read.
        earlier: What earlier readings of it found.
        mapping: A further mapping, which counts before all the plant's settings.
        stays_in_folder: Whether the files that the plant names are looked for in its own folder alone.
        files: The files that have been opened.
        workbooks: The sheets of each open workbook, so that none is opened twice.
        problems: The errors so far.
        notes: The warnings so far.
        guesses: The columns and sheets that were read by a guess.
        assumptions: The settings that would end some of the warnings.
        places: Where the data under each key path came from.
        settled: The key paths whose faults are among the problems already.
        instructions: How the user wants the tables read.
        usage: How each column was read, and what was passed over.
        optional_columns: The columns that a later reading may leave out, by table and key.
        idle_parts: The names of the parts that were passed over for having no demand.
        floor: The drawing of the layout, if the files have one.
        has_aisles: Whether the distances are shortest paths through aisles or a layout.
        units: Converts to the plant's own units.
        speed: The speed by which a chart of travel times becomes one of distances.
        weight_units: The units in which weights were written.
        currencies: The currencies in which money was written.
        notations: How each sheet writes numbers, by its label.
    """

    def __init__(self, source: Path, notes: list[str], earlier: EarlierReadings | None = None) -> None:
        super().__init__()
        self.source = source
        self.earlier = earlier or EarlierReadings()
        self.mapping: Path | None = None
        self.stays_in_folder = False
        self.files: list[Path] = []
        self.workbooks: dict[Path, Any] = {}
        self.problems: list[str] = []
        self.notes = notes
        self.guesses: list[Guess] = []
        self.assumptions: list[Confirmation] = []
        self.places: dict[KeyPath, Locator] = {(): fixed(str(source))}
        self.settled: set[KeyPath] = set()
        self.instructions = Instructions()
        self.usage = Usage()
        self.optional_columns: dict[tuple[str, str], OptionalColumn] = {}
        self.idle_parts: list[str] = []
        self.floor: Floor | None = None
        self.has_aisles = False
        self.units = Converter()
        self.speed: float | None = None
        self.weight_units: set[Unit] = set()
        self.currencies: set[str] = set()
        self.notations: dict[str, Notation] = {}
        self._stated_mark = ""
        self._decoder = Decoder(self.assume)
        self._problems_before_table = 0
        self._document_notation = self.notation(str(source), "document")

    def text(self, path: Path) -> str:
        """Read and decode a file, and record it among the `files`."""
        self.files.append(path)
        return self._decoder.text(path)

    def notation(self, label: str, family: str) -> Notation:
        """The notation of the sheet with this label. It is made on the first call."""
        if label not in self.notations:
            marks = self.earlier.marks.get(label, frozenset())
            self.notations[label] = Notation(family, marks)
        notation = self.notations[label]
        if self._stated_mark:
            notation.marks = frozenset(self._stated_mark)
            notation.is_stated = True
        return notation

    def state_decimal_mark(self, mark: str) -> None:
        """Apply the user's decimal mark to every sheet, whether it is open already or not."""
        self._stated_mark = mark
        for label, notation in self.notations.items():
            self.notation(label, notation.family)

    def report(self, problem: str) -> None:
        """Record a problem and carry on, unless the current table has too many."""
        self.problems.append(problem)
        in_this_table = len(self.problems) - self._problems_before_table
        if in_this_table >= _MOST_IN_A_TABLE:
            raise InputError(f"{self.source}: mend these {_MOST_IN_A_TABLE} to see the rest of that table")

    def assume(self, warning: str, setting: str, value: str) -> None:
        """Warn of an assumption that this setting would confirm. Under `ignore`, the value is a word that ends it."""
        if setting == "ignore" and self.instructions.ignores("", value):
            return
        confirmation = Confirmation(setting, value, warning)
        if confirmation not in self.assumptions:
            self.assumptions.append(confirmation)
        if warning not in self.notes:
            self.notes.append(warning)

    def assume_once(self, place: str, what: str, word: str) -> None:
        """Warn of an assumption at the first place where it is made. Naming the `word` under ignore confirms it."""
        if not any(note.endswith(what) for note in self.notes):
            self.assume(f"{place}: {what}", "ignore", word)

    @contextlib.contextmanager
    def table(self) -> Iterator[None]:
        """Read one table. A fault that ends its reading is recorded, and leaves the other tables to be read."""
        self._problems_before_table = len(self.problems)
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)
        self._problems_before_table = len(self.problems)

    @contextlib.contextmanager
    def whole(self) -> Iterator[None]:
        """Read a file that is one table, and raise all its problems at the end."""
        with self.table():
            yield
        if self.problems:
            raise InputError(*self.problems)

    def place(self, path: KeyPath) -> str:
        """Name the file and cell that a value came from, by the locator of the longest known start of its path."""
        known = path
        while known not in self.places:
            known = known[:-1]
        locate = self.places[known]
        return locate(path[len(known) :])

    def number(self, raw: object, quantity: Quantity, unit: str = "") -> object:
        """Convert a value to the plant's units.

        Args:
            raw: A document's value, or a `Written` one from a sheet.
            quantity: What it measures.
            unit: Its unit, as far as the value and its column name none.

        Returns:
            The number, None for a blank, or an `Unreadable`. Anything else stays as it is, for validation to judge.
        """
        if unit and isinstance(raw, Written):
            raw = raw._replace(unit=completed(raw.unit, parse_unit(unit)))
        elif unit:
            raw = Written(raw, parse_unit(unit), self._document_notation)
        number, _ = self.measure(raw, quantity)
        return number

    def convert(self, raw: object, quantity: Quantity, unit: Unit | str, notation: Notation) -> object:
        """Do what `number` does for a sheet's cell, whose bare number is in `unit`."""
        if isinstance(unit, str):
            unit = parse_unit(unit)
        number, _ = self._measure(raw, quantity, unit, notation)
        return number

    def measure(self, raw: object, quantity: Quantity) -> tuple[object, Unit]:
        """Return what `number` does, and the unit in which it was written."""
        if type(raw) is Written:
            return self._measure(raw.value, quantity, raw.unit, raw.notation, raw.base_quantity)
        if is_number(raw) and quantity is not WEIGHT:
            return raw, NO_UNIT
        return self._measure(raw, quantity, NO_UNIT, self._document_notation)

    def _measure(
        self, raw: object, quantity: Quantity, unit: Unit, notation: Notation, base_quantity: float | None = None
    ) -> tuple[object, Unit]:
        """This runs for every cell of a table or a chart, so its common cases make as few calls as they can."""
        try:
            if isinstance(raw, str):
                parsed = notation.split(raw, unit.top if unit.is_clock else "")
                if parsed is None:
                    return (None if is_absent(raw) else raw), NO_UNIT
                value, unit_in_cell = parsed
                if unit_in_cell:
                    unit = completed(parse_unit(unit_in_cell), unit)
            elif is_number(raw):
                value = raw
            elif isinstance(raw, Percentage):
                return self._measure_percentage(float(raw), unit, quantity)
            elif isinstance(raw, Formatted):
                value = float(raw)
            else:
                return raw, NO_UNIT

            if quantity is WEIGHT:
                self.weight_units.add(unit)
            if base_quantity is not None:
                unit = _with_base_quantity(unit, base_quantity)
            if unit is not NO_UNIT:
                value = self._in_own_units(value, unit, quantity)
            return value, unit
        except InputError as error:
            return Unreadable(raw, str(error)), NO_UNIT
        except OverflowError:
            return Unreadable(raw, "it is too large"), NO_UNIT

    def _measure_percentage(self, share: float, unit: Unit, quantity: Quantity) -> tuple[float, Unit]:
        """The cell holds the share itself, so only a period is left to convert."""
        left_to_convert = parse_unit(f"/{unit.bottom}") if quantity.top == "share" else _PERCENT
        value = self._in_own_units(share, left_to_convert, quantity)
        return value, completed(_PERCENT, unit)

    def _in_own_units(self, value: float, unit: Unit, quantity: Quantity) -> float:
        if unit.is_clock and value:
            raise InputError(f"its column is in {quote(unit.text)}; write it so, or with a unit")
        factor = self.units.factor(unit, quantity)
        if unit.currency:
            self.currencies.add(unit.currency)
        if is_output(unit, quantity):
            return factor.denominator / (value * factor.numerator) if value else 0.0
        if factor == 1:
            return value
        return value * factor.numerator / factor.denominator


def _with_base_quantity(unit: Unit, base_quantity: float) -> Unit:
    """A time's unit, given the number of parts that its row says it is for."""
    if unit.per == "load" or unit.bottom:
        return unit
    if unit.per == "part":
        if base_quantity == 1:
            return unit
        if unit.size != base_quantity:
            found = f"{quote(unit.text)} disagrees with the row's base quantity of {base_quantity:g}"
            raise InputError(f"{found}; correct one, or name that column under ignore")
    return _per_parts(unit, base_quantity)


@functools.lru_cache(maxsize=1024)
def _per_parts(unit: Unit, size: float) -> Unit:
    return replace(unit, per="part", size=Fraction(size))
