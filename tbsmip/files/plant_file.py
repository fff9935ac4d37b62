"""Read a plant's files and validate what they hold, so that all their faults are reported at once.

The files may be read several times: again when a sheet's decimal mark has become known, and again without a column
that turned out to mean something else than its header suggests.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.files.assembly import assemble
from tbsmip.files.cells.absent import REPORTED, Unreadable, complaint
from tbsmip.files.cells.notation import Notation
from tbsmip.files.reading.context import ColumnId, EarlierReadings, Reading
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.files.reading.guesses import Confirmation, Guess, guess_warning
from tbsmip.files.reading.reading_error import refusal
from tbsmip.files.reading.usage import ColumnUse, Unused, unused_warning, within
from tbsmip.plant.checks.distance_checks import HINT_AT_AISLES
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
        guesses: The columns and sheets that were read by a guess.
        assumptions: The settings that would confirm what else was assumed.
    """

    plant: Plant
    given: Data
    files: list[Path]
    columns: list[ColumnUse] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    assumptions: list[Confirmation] = field(default_factory=list)

    def to_dict(self) -> Data:
        """Return the plant's data, but with each `utilization` as it was given and not as a time."""
        data = self.plant.to_dict()
        for station, given in zip(data["stations"], self.given["stations"], strict=True):
            if "utilization" in given:
                station.pop("time", None)
                station["utilization"] = float(given["utilization"])
        return data


def read_plant(
    path: Path,
    notes: list[str],
    instructions: Mapping[str, object] | None = None,
    *,
    mapping: Path | None = None,
    stays_in_folder: bool = False,
) -> PlantFile:
    """Read and validate a plant.

    Args:
        path: A document, a workbook or a folder.
        notes: Takes whatever had to be assumed or was not used, even if the reading then fails.
        instructions: Settings, such as `columns`, that take the place of the file's.
        mapping: A further mapping, kept anywhere, whose settings all take the place of the file's.
        stays_in_folder: Look for a file that the plant names by its last part alone, in the plant's own folder.

    Raises:
        ReadingError: With all the faults.
    """
    reader = _PlantReader(path, instructions or {}, mapping, stays_in_folder)
    attempt = reader.attempt(EarlierReadings())
    first_reading = attempt.reading
    marks = _changed_decimal_marks(first_reading)
    if marks:
        attempt = reader.attempt(EarlierReadings(marks))
    attempt = reader.without_foreign_columns(attempt)

    reading = attempt.reading
    for label in marks:
        _note_borrowed_mark(label, first_reading.notations[label], reading)
    notes.extend(reading.notes)
    if reading.guesses:
        notes.append(guess_warning(path, reading.guesses))
    unused = _unused_to_list(attempt)
    if unused:
        notes.append(unused_warning(path, unused))
    if attempt.plant is None:
        raise refusal(attempt.problems, reading)
    for (setting, _), name in reading.instructions.waiting.items():
        what = f"the setting {setting} names {quote(name)}, but no table has that"
        notes.append(f"{path}: {what}; correct or remove it")
    columns = reading.usage.columns
    return PlantFile(attempt.plant, attempt.data, reading.files, columns, unused, reading.guesses, reading.assumptions)


@dataclass
class _Attempt:
    """One reading of the files, which gave either a `plant` or `problems`.

    Attributes:
        faults: What validation found, by the paths that lead to it, each with its cell.
        is_cut_short: Whether validation found more faults than it lists.
    """

    reading: Reading
    data: Data = field(default_factory=dict)
    plant: Plant | None = None
    problems: list[str] = field(default_factory=list)
    faults: dict[KeyPath, str] = field(default_factory=dict)
    is_cut_short: bool = False

    def add_fault(self, fault: Fault) -> None:
        """Add a fault that validation found, unless the reading has reported it already."""
        reading = self.reading
        value = _value_at(self.data, fault.path)
        if value is REPORTED or fault.path in reading.settled:
            return
        if not fault.path:  # It counts those that were cut off, and would include some that are not shown.
            self.is_cut_short = True
            if reading.problems:
                return
        what = complaint(value, "") if isinstance(value, Unreadable) else fault.what
        if reading.has_aisles:
            what = what.removesuffix(HINT_AT_AISLES)
        place = reading.place(fault.path)
        self.problems.append(f"{place}: {fault.where}: {what}")
        _, _, cell = place.rpartition(", ")
        self.faults[fault.path] = f"{cell}: {what}"

    def foreign_columns(self, *, with_essential: bool) -> dict[ColumnId, str]:
        """The optional columns in which most cells are at fault, or those of the docks, each with its first fault."""
        by_key = defaultdict(list)
        for path in self.faults:
            if len(path) > 2:
                by_key[path[0], path[2]].append(path)
        foreign = {}
        for (table, key), optional in self.reading.optional_columns.items():
            paths = by_key[table, key]
            if not paths or (optional.is_essential and not with_essential):
                continue
            is_for_docks_too = all(_value_at(self.data, (*path[:2], "kind")) == "io" for path in paths)
            if is_for_docks_too or self._are_most(paths, table, key):
                foreign[optional.column] = self.faults[paths[0]]
        return foreign

    def suspects(self) -> list[ColumnId]:
        """The optional columns that may be the cause of the faults. One that is right in most rows is not."""
        suspects = []
        for (table, key), optional in self.reading.optional_columns.items():
            in_its_rows = [path for path in self.faults if len(path) > 1 and path[0] == table]
            in_its_cells = [path for path in in_its_rows if path[2:3] == (key,)]
            blamed = in_its_cells or list({path[:2] for path in in_its_rows})
            if not blamed or self._are_most(blamed, table, key):
                suspects.append(optional.column)
        return suspects

    def _are_most(self, paths: list[KeyPath], table: str, key: str) -> bool:
        """Whether these paths lead to more than half of a key's cells, or else of the entries that have it."""
        entries = entries_of(self.data, table)
        if self.is_cut_short:
            last = max(int(path[1]) for path in paths)
            entries = entries[: last + 1]
        cells = [entry.get(key) for entry in entries]
        if len(paths[0]) > 3:  # A list with a cell for each stop.
            cells = [cell for listed in cells if isinstance(listed, list) for cell in listed]
        telling = [cell for cell in cells if cell]  # A 0 suits nearly any meaning.
        return 2 * len(paths) > len(telling)


@dataclass(frozen=True)
class _PlantReader:
    """Reads one plant's files, as often as it takes."""

    path: Path
    instructions: Mapping[str, object]
    mapping: Path | None
    stays_in_folder: bool

    def attempt(self, earlier: EarlierReadings) -> _Attempt:
        reading = Reading(self.path, [], earlier)
        reading.mapping = self.mapping
        reading.stays_in_folder = self.stays_in_folder
        attempt = _Attempt(reading)
        try:
            with reading:
                attempt.data = assemble(reading, self.instructions)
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

    def without_foreign_columns(self, attempt: _Attempt) -> _Attempt:
        """A table may have a column that is named like a key and means something else. It must not stop the reading.

        A guess at an essential key is given up only if that gives a plant, as otherwise its own fault is the one to
        show. Any other bad cell stays an error.
        """
        keeping_essential = self._without_foreign(attempt, with_essential=False)
        without_any = self._without_foreign(keeping_essential, with_essential=True)
        if without_any.plant:
            return without_any
        return self._without_suspects(without_any) or keeping_essential

    def _without_foreign(self, attempt: _Attempt, *, with_essential: bool) -> _Attempt:
        while foreign := attempt.foreign_columns(with_essential=with_essential):
            attempt = self._without(attempt, foreign)
        return attempt

    def _without_suspects(self, attempt: _Attempt) -> _Attempt | None:
        """A column may cause a fault elsewhere. Leave out one optional column, or else all, if that gives a plant."""
        suspects = attempt.suspects()
        if not suspects:
            return None
        reason = within(self.path, attempt.problems[0])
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


def _changed_decimal_marks(reading: Reading) -> dict[str, frozenset[str]]:
    """Return the marks that the other numbers show, for each sheet in which they change how 1,234 or 1.234 is read."""
    changed = {}
    for label, notation in reading.notations.items():
        if notation.is_stated:
            continue
        marks = frozenset(notation.seen) or _marks_seen_in_family(notation.family, reading)
        before = _marks_for_doubted_numbers(notation, notation.marks)
        after = _marks_for_doubted_numbers(notation, marks)
        if before != after:
            changed[label] = marks
    return changed


def _note_borrowed_mark(label: str, first_notation: Notation, reading: Reading) -> None:
    """Warn if a sheet's own numbers did not show its decimal mark, so that it has that of the others."""
    marks = _marks_for_doubted_numbers(first_notation, reading.earlier.marks[label])
    if not first_notation.seen and all(marks):
        what = f'its decimal mark is taken to be "{marks[0]}", as in the other tables'
        reading.assume(f"{label}: {what}; set decimal_mark to be sure", "decimal_mark", str(marks[0]))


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
    value: object = data
    for key in path:
        if isinstance(value, dict):
            value = value.get(key)
        elif isinstance(value, list | tuple) and isinstance(key, int) and key < len(value):
            value = value[key]
        else:
            return None
    return value
