"""One reading of a plant's files: what went wrong, what was assumed, and where each value came from."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tbsmip.errors import InputError
from tbsmip.files.reading.decoding import Decoder
from tbsmip.files.reading.notation import Notation
from tbsmip.files.reading.units import Units
from tbsmip.files.reading.values import Unreadable, is_absent
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.floor import Floor
from tbsmip.plant.keys import SHARE, WEIGHT, Quantity

# Given the rest of a key path, names the file and the cell.
Locator = Callable[[KeyPath], str]

_MOST_IN_A_TABLE = 50


def fixed(place: str) -> Locator:
    return lambda _: place


class Written(NamedTuple):
    """A number as it stands in a sheet, with its column's unit."""

    value: Any
    unit: str
    notation: Notation


class Percentage(float):
    """A cell that shows 85% and holds 0.85, whatever its column's header says."""


class Reading(contextlib.ExitStack):
    """Closes the workbooks that it opened. `marks` holds the decimal marks that an earlier reading found."""

    def __init__(self, source: Path, notes: list[str], marks: Mapping[str, frozenset[str]] | None = None) -> None:
        super().__init__()
        self.source = source
        self.files: list[Path] = []
        self.problems: list[str] = []
        self.notes = notes
        self.places: dict[KeyPath, Locator] = {(): fixed(str(source))}
        self.settled: set[KeyPath] = set()  # Faults here are among the problems already.
        self.units = Units()
        self.floor: Floor | None = None
        self.weight_units: set[str] = set()
        self.notations: dict[str, Notation] = {}
        self._marks = marks or {}
        self._stated_mark = ""
        self._decoder = Decoder(self.notes)
        self._earlier_problems = 0
        self._document = self.notation(str(source), "document")

    def text(self, path: Path) -> str:
        self.files.append(path)
        return self._decoder.text(path)

    def notation(self, label: str, family: str) -> Notation:
        notation = self.notations.setdefault(label, Notation(family, self._marks.get(label, frozenset())))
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

    def number(self, raw: Any, quantity: Quantity, unit: str = "") -> Any:
        """In the plant's units; None for a blank. What is no number comes back as it is, for validation to judge."""
        if isinstance(raw, Written):
            return self.convert(raw.value, quantity, raw.unit or unit, raw.notation)
        return self.convert(raw, quantity, unit, self._document)

    def convert(self, raw: Any, quantity: Quantity, unit: str, notation: Notation) -> Any:
        value = raw
        try:
            if isinstance(raw, str):
                if (found := notation.split(raw)) is None:
                    return None if is_absent(raw) else raw
                value, unit = found[0], found[1] or unit
            elif isinstance(raw, Percentage):
                value, unit = float(raw), "" if quantity is SHARE else "%"
            elif type(raw) not in (int, float):
                return raw
            factor = self.units.factor(unit, quantity) if unit else 1
            if quantity is WEIGHT:
                self.weight_units.add(unit)
            return value if factor == 1 else value * factor.numerator / factor.denominator
        except InputError as error:
            return Unreadable(raw, str(error))
        except OverflowError:
            return Unreadable(raw, "it is too large")
