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
from tbsmip.files.tables.settings_sheet import open_settings, read_settings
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


def read_mappings(reading: Reading) -> list[Data]:
    """Add the mappings' instructions to the reading, and return each one's other settings."""
    mappings = []
    for path in mappings_of(reading.source):
        reading.usage.sheets.pop(str(path), None)
        settings: Data = {}
        with reading.table():
            sheet = open_settings(partial(open_csv, path, reading), reading)
            read_settings(sheet, settings, reading)
        for table in ("fleet", "costs"):
            reading.places.pop((table,), None)
        reading.instructions.start_source()
        mappings.append(settings)
    return mappings


def fill_in(data: Data, settings: Data) -> None:
    """Give a plant those of a mapping's settings that it does not state itself."""
    for key, value in settings.items():
        own = data.get(key)
        if key == "distances" and isinstance(own, str):
            own = data[key] = {"file": own}
        if isinstance(own, dict) and isinstance(value, dict):
            fill_in(own, value)
        elif own is None and value != {}:
            data[key] = value


def _paths(source: Path, stem: str) -> Iterator[Path]:
    folder = source if source.is_dir() else source.parent
    yield folder / f"{stem}.mapping.csv"
    for number in itertools.count(2):
        yield folder / f"{stem}.mapping-{number}.csv"
