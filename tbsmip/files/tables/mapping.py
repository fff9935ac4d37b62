"""The mapping: a further table of settings beside a plant, which confirms what was guessed in reading it.

That of "jan.xlsx" is "jan.mapping.csv". "settings.mapping.csv" serves a folder of CSV files, and also any plant file in
that folder. Later ones are numbered, as in "jan.mapping-2.csv", so that none is ever written over.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tbsmip.files.formats.csv_file import open_csv
from tbsmip.files.reading.context import Reading
from tbsmip.files.tables.settings_sheet import open_settings, read_settings, settings_as_text
from tbsmip.plant.raw import Data

_SHARED = "settings"


def mappings_of(source: Path) -> list[Path]:
    """The mappings that a plant has, those that count most last."""
    stems = [_SHARED] if source.is_dir() else dict.fromkeys([_SHARED, source.stem])
    return [path for stem in stems for path in itertools.takewhile(Path.is_file, _paths(source, stem))]


def new_mapping(source: Path) -> Path:
    """The path for a plant's next mapping."""
    stem = _SHARED if source.is_dir() else source.stem
    return next(path for path in _paths(source, stem) if not path.is_file())


def read_mapping(path: Path, reading: Reading) -> Data:
    """Add a mapping's instructions to the reading, above the earlier ones, and return its other settings."""
    reading.usage.sheets.pop(str(path), None)
    own_columns = len(reading.usage.columns)
    own_places = dict(reading.places)
    settings: Data = {}
    reading.instructions.start_source()
    with reading.table():
        sheet = open_settings(partial(open_csv, path, reading), reading)
        read_settings(sheet, settings, reading)
    reading.instructions.start_source()

    # The mapping is none of the plant's tables, nor the place of its fleet and costs as a whole.
    del reading.usage.columns[own_columns:]
    for table in (("fleet",), ("costs",)):
        reading.places[table] = own_places.get(table, own_places[()])
    return settings


def mapping_as_text(path: Path) -> list[tuple[str, str]]:
    """A mapping's keys and values, unchecked. Raises `InputError` if it is no table of settings."""
    with Reading(path, []) as reading:
        sheet = open_settings(partial(open_csv, path, reading), reading)
        return list(settings_as_text(sheet, reading))


def fill_in(data: Data, settings: Data, *, overrides: bool = False) -> None:
    """Give a plant a mapping's settings: those that it does not state itself, or all if the mapping `overrides`."""
    for key, value in settings.items():
        own = data.get(key)
        if key == "distances" and isinstance(own, str):
            own = data[key] = {"file": own}
        if isinstance(own, dict) and isinstance(value, dict):
            fill_in(own, value, overrides=overrides)
        elif (own is None or overrides) and value != {}:
            data[key] = value


def _paths(source: Path, stem: str) -> Iterator[Path]:
    folder = source if source.is_dir() else source.parent
    yield folder / f"{stem}.mapping.csv"
    for number in itertools.count(2):
        yield folder / f"{stem}.mapping-{number}.csv"
