"""Read a plant from a file or a folder, or by its shipped name."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.files.notes import noting
from tbsmip.files.plant_file import PlantFile, read_plant
from tbsmip.files.tables.sources import suggest_file
from tbsmip.instances.library import Instance, library
from tbsmip.instances.shipped import shipped_plants
from tbsmip.plant.plant import Plant


def load(
    source: str | os.PathLike[str],
    *,
    columns: Mapping[str, object] | None = None,
    sheets: Mapping[str, str | None] | None = None,
    rows: Mapping[str, object] | None = None,
    revision: str | int | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
) -> Plant:
    """Read a plant. Whatever had to be assumed, or was not used, is issued as an `InputWarning`.

    The keywords say how to read an export's tables. They add to the file's own settings of the same names, and come
    before them. A column may be named with its table, as in "routes.Lot Size".

    Args:
        source: A TOML, JSON or .xlsx file, a folder of CSV files, or the name of a shipped plant or library instance.
        columns: The key that each column holds, which may have a unit, or "ignore": `{"Std Hrs": "time (h)"}`.
        sheets: The table that each sheet or CSV file holds, or "ignore": `{"Export": "routes"}`.
        rows: The value, or values, that a row must have in a column if it is to count: `{"Status": "Active"}`.
        revision: Which of a part's routings to take: a code, a list of codes with the best first, "first" or "last".
        ignore: The columns, sheets and titles to pass over without a warning. "*" stands for all that is not read.

    Returns:
        The validated plant.

    Raises:
        InputError: With all of the faults.
    """
    instructions = {"ignore": ignore, "columns": columns, "sheets": sheets, "rows": rows, "revision": revision}
    with noting() as notes:
        return read_source(source, notes, instructions).plant


def read_source(
    source: str | os.PathLike[str], notes: list[str], instructions: Mapping[str, object] | None = None
) -> PlantFile:
    """Read a plant from wherever `load` finds one, and keep the record of how it was read.

    `notes` and `instructions` are as for `read_plant`.
    """
    instance = library_instance(source)
    if instance:
        return PlantFile(instance.plant, instance.plant.to_dict(), files=[])
    return read_plant(find_plant(source), notes, instructions)


def library_instance(source: str | os.PathLike[str]) -> Instance | None:
    """Return the library's instance of this name, unless the user has a plant of their own there."""
    name = str(source)
    if name not in library():
        return None
    if os.path.isfile(source) or _has_tables(Path(source)):
        return None
    return library()[name]


def find_plant(source: str | os.PathLike[str]) -> Path:
    """Return the user's file or folder of this name, or else the shipped plant's file.

    A folder that has no tables, and only happens to share a shipped plant's name, does not hide that plant.
    """
    path = Path(source)
    if os.path.isfile(path):
        return path
    shipped = shipped_plants()
    # An empty name would become the path of the working folder.
    is_folder = os.fspath(source) != "" and os.path.isdir(path)
    if is_folder and (source not in shipped or _has_tables(path)):
        return path
    if str(source) in shipped:
        return shipped[str(source)]
    hint = suggest_file(path, [*shipped, *library()])
    raise InputError(f"{source}: no such file or shipped plant; {hint}")


def _has_tables(folder: Path) -> bool:
    return any(folder.glob("[Ss]tations.*"))
