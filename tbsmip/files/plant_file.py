"""Read a plant's files and validate what they hold, so that all their faults are reported at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.assembly import assemble
from tbsmip.files.cells.absent import REPORTED, Unreadable, complaint
from tbsmip.files.reading.context import ColumnId, EarlierReadings, Reading
from tbsmip.files.reading.usage import ColumnUse, Unused, unused_warning, within
from tbsmip.plant.faults import Fault, KeyPath, PlantError
from tbsmip.plant.plant import Plant


@dataclass(frozen=True)
class PlantFile:
    """A plant, the data that it was made from, all the files that were read, and how their tables were."""

    plant: Plant
    given: dict[str, Any]
    files: list[Path]
    columns: list[ColumnUse] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The plant's data, but with each `utilization` as it was given and not as a time."""
        data = self.plant.to_dict()
        for station, given in zip(data["stations"], self.given["stations"], strict=True):
            if "utilization" in given:
                station.pop("time", None)
                station["utilization"] = float(given["utilization"])
        return data


@dataclass
class _Attempt:
    """One reading of the files. It gave a `plant`, or has `problems`. `blamed` says which columns are at fault."""

    reading: Reading
    data: dict[str, Any] = field(default_factory=dict)
    plant: Plant | None = None
    problems: list[str] = field(default_factory=list)
    blamed: dict[ColumnId, str] = field(default_factory=dict)


def read_plant(path: Path, notes: list[str], instructions: Mapping[str, object] | None = None) -> PlantFile:
    """Adds to `notes` whatever had to be assumed or was not used, even if the reading then fails.

    `instructions` are settings, such as `columns`, that take the place of the file's.
    """
    reader = _Reader(path, instructions or {})
    attempt = reader.attempt(EarlierReadings())
    if marks := _decimal_marks(attempt.reading, notes):
        attempt = reader.attempt(EarlierReadings(marks))
    attempt = reader.without_unusable_columns(attempt)
    reading = attempt.reading
    notes.extend(reading.notes)
    unused = reading.usage.unused(reading.instructions)
    if attempt.plant is None:  # Only what may explain a fault, and is not named in one.
        faults = " ".join(attempt.problems)
        unused = [item for item in unused if item.kind == "column" and quote(item.text) not in faults]
    if unused:
        notes.append(unused_warning(path, unused))
    if attempt.plant is None:
        raise InputError(*attempt.problems)
    for (setting, _), name in reading.instructions.waiting.items():
        notes.append(f"{path}: the setting {setting} names {quote(name)}, but no table has that; correct or remove it")
    return PlantFile(attempt.plant, attempt.data, reading.files, reading.usage.columns, unused)


@dataclass(frozen=True)
class _Reader:
    path: Path
    instructions: Mapping[str, object]

    def attempt(self, earlier: EarlierReadings) -> _Attempt:
        attempt = _Attempt(reading := Reading(self.path, [], earlier))
        try:
            with reading:
                data = attempt.data = assemble(reading, self.instructions)
            if data.get("name") is None:
                data["name"] = _default_name(self.path)
            plant = Plant(**data).with_floor(reading.floor)
            attempt.plant, attempt.problems = None if reading.problems else plant, reading.problems
        except PlantError as error:
            attempt.problems = list(reading.problems)
            for fault, what in _shown(error.faults, attempt.data, reading):
                place = reading.place(fault.path)
                attempt.problems.append(f"{place}: {fault.where}: {what}")
                if len(fault.path) > 2 and (
                    spare := reading.optional_columns.get((str(fault.path[0]), str(fault.path[2])))
                ):
                    attempt.blamed.setdefault(spare.column, f"{place.rpartition(', ')[2]}: {what}")
        except InputError as error:
            attempt.problems = list(error.problems)
        return attempt

    def without_unusable_columns(self, attempt: _Attempt) -> _Attempt:
        """A table may have a column that is named like a key and means something else. It must not stop the reading.

        The column of a new key is left out whenever it is at fault. One that is a guess is left out only if that
        gives a plant, as otherwise its own fault is the one to show.
        """
        shown = attempt = self._without_blamed(attempt, guesses=False)
        attempt = self._without_blamed(attempt, guesses=True)
        if attempt.plant:
            return attempt
        suspects = [spare.column for spare in attempt.reading.optional_columns.values()]
        reason = within(self.path, attempt.problems[0])
        if not suspects or (last := self._without(attempt, dict.fromkeys(suspects, reason))).plant is None:
            return shown
        singly = (self._without(attempt, {column: reason}) for column in suspects if len(suspects) > 1)
        return next((tried for tried in singly if tried.plant), last)

    def _without_blamed(self, attempt: _Attempt, *, guesses: bool) -> _Attempt:
        while True:
            spare = {
                suspect.column
                for suspect in attempt.reading.optional_columns.values()
                if guesses or not suspect.is_guess
            }
            if not (blamed := {column: why for column, why in attempt.blamed.items() if column in spare}):
                return attempt
            attempt = self._without(attempt, blamed)

    def _without(self, attempt: _Attempt, columns: Mapping[ColumnId, str]) -> _Attempt:
        earlier = attempt.reading.earlier
        return self.attempt(replace(earlier, unusable={**earlier.unusable, **columns}))


def _default_name(path: Path) -> str:
    name = path.resolve().name if path.is_dir() else path.stem
    return name.encode("utf-8", "replace").decode()  # A path need not be valid text.


def _decimal_marks(reading: Reading, notes: list[str]) -> dict[str, frozenset[str]]:
    """The marks that the other numbers show, for each sheet in which that changes how 1,234 or 1.234 is read."""
    changed = {}
    for label, notation in reading.notations.items():
        family = [other.seen for other in reading.notations.values() if other.family == notation.family]
        marks = frozenset(notation.seen or set().union(*family))
        before = [notation.decimal_mark(separator, notation.marks) for separator in notation.doubted]
        after = [notation.decimal_mark(separator, marks) for separator in notation.doubted]
        if before != after and not notation.is_stated:
            changed[label] = marks
            if not notation.seen and all(after):
                what = f'its decimal mark is taken to be "{after[0]}", as in the other tables'
                notes.append(f"{label}: {what}; set decimal_mark to be sure")
    return changed


def _shown(faults: tuple[Fault, ...], data: dict[str, Any], reading: Reading) -> Iterator[tuple[Fault, str]]:
    """The faults that have not been reported already, each with what is wrong."""
    for fault in faults:
        value = _value_at(data, fault.path)
        is_overflow = not fault.path and bool(reading.problems)  # Its count would include faults that are not shown.
        if value is not REPORTED and fault.path not in reading.settled and not is_overflow:
            yield fault, complaint(value, "") if isinstance(value, Unreadable) else fault.what


def _value_at(data: Any, path: KeyPath) -> Any:
    try:
        for key in path:
            data = data[key]
    except (LookupError, TypeError):
        return None
    return data
