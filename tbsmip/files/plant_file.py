"""Read a plant's files and validate what they hold, so that all their faults are reported at once.

The files may be read several times: again when a sheet's decimal mark has become known, and again without a column
that turned out to mean something else than its header suggests.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.assembly import assemble
from tbsmip.files.cells.absent import REPORTED, Unreadable, complaint
from tbsmip.files.cells.notation import Notation
from tbsmip.files.limit_cells import is_among_good_limits, lift_limit
from tbsmip.files.reading.context import ColumnId, EarlierReadings, Reading
from tbsmip.files.reading.usage import ColumnUse, Unused, unused_warning, within
from tbsmip.plant.faults import Fault, KeyPath, PlantError
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data


@dataclass(frozen=True)
class PlantFile:
    """A plant and the record of how it was read.

    Attributes:
        plant: The validated plant.
        given: The data that it was made from.
        files: All the files that were read.
        columns: How each column of their tables was read.
        unused: What in them had no bearing on the plant.
    """

    plant: Plant
    given: Data
    files: list[Path]
    columns: list[ColumnUse] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)

    def to_dict(self) -> Data:
        """Return the plant's data, but with each `utilization` as it was given and not as a time."""
        data = self.plant.to_dict()
        for station, given in zip(data["stations"], self.given["stations"], strict=True):
            if "utilization" in given:
                station.pop("time", None)
                station["utilization"] = float(given["utilization"])
        return data


def read_plant(path: Path, notes: list[str], instructions: Mapping[str, object] | None = None) -> PlantFile:
    """Read and validate a plant.

    Args:
        path: A document, a workbook or a folder.
        notes: Takes whatever had to be assumed or was not used, even if the reading then fails.
        instructions: Settings, such as `columns`, that take the place of the file's.

    Raises:
        InputError: With all the faults.
    """
    reader = _PlantReader(path, instructions or {})
    attempt = reader.attempt(EarlierReadings())
    marks = _changed_decimal_marks(attempt.reading, notes)
    if marks:
        attempt = reader.attempt(EarlierReadings(marks))
    attempt = reader.without_unusable_columns(attempt)

    reading = attempt.reading
    notes.extend(reading.notes)
    unused = _unused_to_list(attempt)
    if unused:
        notes.append(unused_warning(path, unused))
    if attempt.plant is None:
        raise InputError(*attempt.problems)
    for (setting, _), name in reading.instructions.waiting.items():
        what = f"the setting {setting} names {quote(name)}, but no table has that"
        notes.append(f"{path}: {what}; correct or remove it")
    return PlantFile(attempt.plant, attempt.data, reading.files, reading.usage.columns, unused)


@dataclass
class _Attempt:
    """One reading of the files, which gave either a `plant` or `problems`.

    `faulty_columns` holds the first fault in each column that the plant could do without. `bad_limits` holds the
    faults of single cells that it could do without.
    """

    reading: Reading
    data: Data = field(default_factory=dict)
    plant: Plant | None = None
    problems: list[str] = field(default_factory=list)
    faulty_columns: dict[ColumnId, str] = field(default_factory=dict)
    bad_limits: dict[KeyPath, str] = field(default_factory=dict)

    def add_fault(self, fault: Fault) -> None:
        """Add a fault that validation found, unless the reading has reported it already."""
        reading = self.reading
        value = _value_at(self.data, fault.path)
        if value is REPORTED or fault.path in reading.settled:
            return
        # The fault with no path counts those that were cut off, and would include some that are not shown.
        if not fault.path and reading.problems:
            return
        what = complaint(value, "") if isinstance(value, Unreadable) else fault.what
        place = reading.place(fault.path)
        self.problems.append(f"{place}: {fault.where}: {what}")

        column = self._optional_column_at(fault.path)
        if column and is_among_good_limits(self.data, fault.path):
            self.bad_limits[fault.path] = self.problems[-1]
        elif column:
            _, _, cell = place.rpartition(", ")
            self.faulty_columns.setdefault(column, f"{cell}: {what}")

    def _optional_column_at(self, path: KeyPath) -> ColumnId | None:
        if len(path) < 3:
            return None
        table, _, key = path[:3]
        optional = self.reading.optional_columns.get((str(table), str(key)))
        return optional.column if optional else None

    def optional_columns(self, *, with_guesses: bool) -> list[ColumnId]:
        optional = self.reading.optional_columns.values()
        return [each.column for each in optional if with_guesses or not each.is_guess]


@dataclass(frozen=True)
class _PlantReader:
    """Reads one plant's files, as often as it takes."""

    path: Path
    instructions: Mapping[str, object]

    def attempt(self, earlier: EarlierReadings) -> _Attempt:
        reading = Reading(self.path, [], earlier)
        attempt = _Attempt(reading)
        try:
            with reading:
                attempt.data = assemble(reading, self.instructions)
            for path, problem in earlier.bad_limits.items():
                lift_limit(attempt.data, path)
                reading.notes.append(f"{problem}. Until then, this one limit is not kept")
            if attempt.data.get("name") is None:
                attempt.data["name"] = _default_name(self.path)
            plant = Plant(**attempt.data).with_floor(reading.floor)
        except PlantError as error:
            attempt.problems = list(reading.problems)
            for fault in error.faults:
                attempt.add_fault(fault)
        except InputError as error:
            attempt.problems = list(error.problems)
        else:
            attempt.problems = reading.problems
            if not reading.problems:
                attempt.plant = plant
        return attempt

    def without_unusable_columns(self, attempt: _Attempt) -> _Attempt:
        """A table may have a column that is named like a key and means something else. It must not stop the reading.

        The column of a lenient key is left out whenever it is at fault. One that is a guess is left out only if that
        gives a plant, as otherwise its own fault is the one to show.
        """
        keeping_guesses = self._without_faulty(attempt, with_guesses=False)
        without_guesses = self._without_faulty(keeping_guesses, with_guesses=True)
        if without_guesses.plant:
            return without_guesses
        return self._without_suspects(without_guesses) or keeping_guesses

    def _without_faulty(self, attempt: _Attempt, *, with_guesses: bool) -> _Attempt:
        """Leave out the bad limits, and the optional columns that hold a fault, until there are none."""
        while True:
            earlier = attempt.reading.earlier
            if attempt.bad_limits.keys() - earlier.bad_limits.keys():
                attempt = self.attempt(replace(earlier, bad_limits={**earlier.bad_limits, **attempt.bad_limits}))
                continue
            optional = attempt.optional_columns(with_guesses=with_guesses)
            faulty = {column: why for column, why in attempt.faulty_columns.items() if column in optional}
            if not faulty:
                return attempt
            attempt = self._without(attempt, faulty)

    def _without_suspects(self, attempt: _Attempt) -> _Attempt | None:
        """A column may cause a fault elsewhere. Leave out one optional column, or else all, if that gives a plant."""
        suspects = attempt.optional_columns(with_guesses=True)
        reason = within(self.path, attempt.problems[0])
        if not suspects:
            return None
        without_all = self._without(attempt, dict.fromkeys(suspects, reason))
        if without_all.plant is None:
            return None
        if len(suspects) > 1:
            for column in suspects:
                without_one = self._without(attempt, {column: reason})
                if without_one.plant:
                    return without_one
        return without_all

    def _without(self, attempt: _Attempt, reasons: Mapping[ColumnId, str]) -> _Attempt:
        earlier = attempt.reading.earlier
        unusable = {**earlier.unusable, **reasons}
        return self.attempt(replace(earlier, unusable=unusable))


def _unused_to_list(attempt: _Attempt) -> list[Unused]:
    """After a failure, list only the columns that may explain a fault and are not named in one."""
    reading = attempt.reading
    unused = reading.usage.unused(reading.instructions)
    if attempt.plant is not None:
        return unused
    faults = " ".join(attempt.problems)
    columns = [item for item in unused if item.kind == "column"]
    return [column for column in columns if quote(column.text) not in faults]


def _default_name(path: Path) -> str:
    name = path.resolve().name if path.is_dir() else path.stem
    return name.encode("utf-8", "replace").decode()  # A path need not be valid text.


def _changed_decimal_marks(reading: Reading, notes: list[str]) -> dict[str, frozenset[str]]:
    """Return the marks that the other numbers show, for each sheet in which they change how 1,234 or 1.234 is read."""
    changed = {}
    for label, notation in reading.notations.items():
        if notation.is_stated:
            continue
        marks = frozenset(notation.seen) or _marks_seen_in_family(notation.family, reading)
        before = _marks_for_doubted_numbers(notation, notation.marks)
        after = _marks_for_doubted_numbers(notation, marks)
        if before == after:
            continue
        changed[label] = marks
        if not notation.seen and all(after):
            what = f'its decimal mark is taken to be "{after[0]}", as in the other tables'
            notes.append(f"{label}: {what}; set decimal_mark to be sure")
    return changed


def _marks_seen_in_family(family: str, reading: Reading) -> frozenset[str]:
    marks: set[str] = set()
    for notation in reading.notations.values():
        if notation.family == family:
            marks |= notation.seen
    return frozenset(marks)


def _marks_for_doubted_numbers(notation: Notation, marks: frozenset[str]) -> list[str | None]:
    return [notation.decimal_mark(separator, marks) for separator in notation.doubted]


def _value_at(data: Data, path: KeyPath) -> object:
    """Return the value at the end of the path, or None if the path leads nowhere."""
    value: Any = data
    try:
        for key in path:
            value = value[key]
    except (LookupError, TypeError):
        return None
    return value
