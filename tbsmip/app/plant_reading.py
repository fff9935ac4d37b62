"""Read a plant for the page. A failure is kept as data, beside all that was read up to it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from tbsmip.app.settings import Settings
from tbsmip.errors import InputError
from tbsmip.files.checking.check import check_of
from tbsmip.files.checking.findings import PlantCheck
from tbsmip.files.checking.save_mapping import mapping_rows
from tbsmip.files.plant_file import read_plant
from tbsmip.files.reading.guesses import Confirmation, Guess
from tbsmip.files.reading.reading_error import PlacedProblem, ReadingError
from tbsmip.files.reading.usage import ColumnUse, Unused
from tbsmip.files.writing.csv_files import csv_bytes


@dataclass(frozen=True)
class PlantReading:
    """What one reading gave: a `check`, or else `problems`.

    Attributes:
        folders: Those of the files, which the page leaves out of every place that it names.
        warnings: All but those on the guesses and on what was not used, which the page shows in its own way.
        files: The names of those that were read.
        confirmations: The settings that would end the warnings.
    """

    folders: tuple[Path, ...]
    check: PlantCheck | None = None
    problems: tuple[PlacedProblem, ...] = ()
    guesses: tuple[Guess, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    unused: tuple[Unused, ...] = ()
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    confirmations: tuple[Confirmation, ...] = ()

    @property
    def lacks_settings(self) -> bool:
        """Whether the files have no table of settings, as is usual for an export."""
        return any('named "settings"' in problem.message for problem in self.problems)

    def short(self, text: str) -> str:
        """A place or a message without the folders, which for an upload would mean nothing to the user."""
        for folder in self.folders:
            text = text.replace(f"{folder}{os.sep}", "").replace(f"{folder}: ", "").replace(str(folder), "the files")
        return text

    def short_sheet(self, sheet: str) -> str:
        """A sheet's own name, or a file's."""
        _, _, name = self.short(sheet).rpartition(", sheet ")
        return name.strip('"')


def read_with_settings(source: Path, settings: Settings, mapping_file: Path, is_upload: bool) -> PlantReading:
    """Read a plant.

    Args:
        source: Its file or folder.
        settings: Further settings, which count before its own.
        mapping_file: Where to write these for the reader.
        is_upload: Whether the files that it names must lie in its own folder.
    """
    mapping_file.write_bytes(csv_bytes([("key", "value"), *settings]))
    folders = source if source.is_dir() else source.parent, mapping_file.parent
    notes: list[str] = []
    try:
        read = read_plant(source, notes, mapping=mapping_file if settings else None, stays_in_folder=is_upload)
        check = check_of(read, notes, source)
    except ReadingError as error:
        warnings = _other_warnings(notes, source)
        return PlantReading(folders, None, error.places, error.guesses, error.columns, error.unused, warnings)
    except InputError as error:
        return PlantReading(folders, problems=tuple(map(PlacedProblem, error.problems)), warnings=tuple(notes))
    return PlantReading(
        folders=folders,
        check=check,
        guesses=check.guesses,
        columns=check.columns,
        unused=check.unused,
        warnings=_other_warnings(check.warnings, source),
        files=tuple(dict.fromkeys(path.name for path in read.files if path != mapping_file)),
        confirmations=tuple(mapping_rows(read, source)),
    )


def _other_warnings(warnings: Iterable[str], source: Path) -> tuple[str, ...]:
    shown_apart = f"{source}: guessed:", f"{source}: not used:"
    return tuple(warning for warning in dict.fromkeys(warnings) if not warning.startswith(shown_apart))
