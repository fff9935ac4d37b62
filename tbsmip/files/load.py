"""Read a plant from a file or a folder, or by its shipped name."""

import os
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.files.notes import noting
from tbsmip.files.plant_file import read_plant
from tbsmip.files.reading.sources import suggest_file
from tbsmip.instances.shipped import shipped_plants
from tbsmip.plant.plant import Plant


def load(source: str | os.PathLike[str]) -> Plant:
    """Read a TOML, JSON or .xlsx file, a folder of CSV files, or a shipped plant by its name.

    Raises `InputError` with all of the faults. Whatever had to be assumed is issued as a warning.
    """
    with noting() as notes:
        return read_plant(find_plant(source), notes).plant


def find_plant(source: str | os.PathLike[str]) -> Path:
    """A path comes before a shipped name, but for a folder that has no tables and only happens to share that name."""
    path, shipped = Path(source), shipped_plants()
    is_folder = bool(os.fspath(source)) and os.path.isdir(path)
    if os.path.isfile(path) or (is_folder and (source not in shipped or any(path.glob("[Ss]tations.*")))):
        return path
    if str(source) in shipped:
        return shipped[str(source)]
    raise InputError(f"{source}: no such file or shipped plant; {suggest_file(path, shipped)}")
