"""Write the settings that confirm how a plant was read, so that the next such export is read without a word."""

import os
from collections.abc import Iterator
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.files.load import find_plant
from tbsmip.files.plant_file import PlantFile, read_plant
from tbsmip.files.reading.guesses import Confirmation
from tbsmip.files.reading.usage import within
from tbsmip.files.tables.mapping import new_mapping
from tbsmip.files.writing.csv_files import csv_bytes
from tbsmip.output import write_files


def save_mapping(source: str | os.PathLike[str], target: str | os.PathLike[str] | None = None) -> Path | None:
    """Write a table of the settings that confirm what was guessed, assumed and not used in reading a plant.

    Args:
        source: A plant's file or folder.
        target: A new CSV file. By default it is put where every later reading of the plant finds it.

    Returns:
        The file, or None if there is nothing to confirm.

    Raises:
        InputError: If the plant cannot be read, or the target exists.
    """
    if not os.path.exists(source):
        return None  # A shipped plant.
    plant_path = find_plant(source)
    rows = mapping_rows(read_plant(plant_path, []), plant_path)
    if not rows:
        return None
    path = new_mapping(plant_path) if target is None else Path(target)
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: a mapping is a table of settings; give it a name that ends in .csv")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already, and a mapping is never written over a file; choose another name")
    write_files({path: csv_bytes([Confirmation._fields, *rows])})
    return path


def mapping_rows(read: PlantFile, source: Path) -> list[Confirmation]:
    """The rows of the mapping for a plant that has been `read` from `source`."""
    distinct = {(row.key, row.value): row for row in _confirmations(read, source)}
    return list(distinct.values())


def _confirmations(read: PlantFile, source: Path) -> Iterator[Confirmation]:
    for guess in read.guesses:
        yield Confirmation(guess.setting, guess.value, str(guess))
    for key, value, warning in read.assumptions:
        yield Confirmation(key, value, within(source, warning))
    for item in read.unused:
        if item.kind in ("title", "row"):  # These change from one export to the next.
            yield Confirmation("ignore", f"other {item.kind}s")
        else:
            name = f"{item.table}.{item.text}" if item.table else item.text
            yield Confirmation("unused", name, item.hint)
