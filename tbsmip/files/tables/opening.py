"""A plant's first file: a document with its keys, or a workbook or a folder with its tables.

A TOML or JSON document may point to a table in another file, as in `parts = "parts.csv"` or
`routes = {file = "erp.xlsx", sheet = "Routing"}`.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.formats.toml_json import parse_json, parse_toml
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import tidy_keys
from tbsmip.files.reading.instructions import TABLES
from tbsmip.files.tables import sources
from tbsmip.files.tables.settings_sheet import OPTIONS
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

_LAYOUT_IS_NO_PLANT = 'a layout is not a whole plant; name it in a plant file, as distances = "FILE"'
_NOT_PLANTS = {
    (".dat", ".fjs"): "an FJSPT file has no demands; make a plant of it with `tbsmip convert`",
    (".xml", ".lif"): _LAYOUT_IS_NO_PLANT,
    (".xls", ".ods", ".xlsb", ".numbers"): "this kind of workbook cannot be read; save it as .xlsx",
    (".csv", ".tsv"): "one table is not a whole plant; give the folder that holds the plant's CSV files",
}
_POINTER_KEYS = ("file", "sheet")


def open_plant(reading: Reading) -> tuple[Data, sources.TableSource]:
    """The keys that the source holds itself, and its tables."""
    path = reading.source
    if path.is_dir():
        return {}, sources.tables_in_folder(path, reading)
    if path.suffix.lower() in sources.WORKBOOK_SUFFIXES:
        return {}, sources.tables_in_workbook(path, reading)
    data = _read_document(path, reading)
    pointed = _take_pointers(data, reading)
    return data, sources.TableSource(reading, [], pointed)


def _read_document(path: Path, reading: Reading) -> Data:
    """A file with an unknown suffix is JSON if it starts with a brace, and else TOML."""
    suffix = path.suffix.lower()
    for suffixes, why in _NOT_PLANTS.items():
        if suffix in suffixes:
            raise InputError(f"{path}: {why}")
    text = reading.text(path)
    looks_like_json = suffix != ".toml" and text.lstrip().startswith("{")
    parse = parse_json if suffix == ".json" or looks_like_json else parse_toml
    data = tidy_keys(parse(text, path), [*Plant.model_fields, *TABLES, *OPTIONS])
    if "layouts" in data:
        raise InputError(f"{path}: {_LAYOUT_IS_NO_PLANT}")
    return data


def _take_pointers(data: Data, reading: Reading) -> dict[str, Opener]:
    """Take out each table that stands in another file. The distances have more options, and are read elsewhere."""
    pointed: dict[str, Opener] = {}
    for table in TABLES:
        value = data.get(table)
        if value is None or table == "distances":
            continue
        pointer = tidy_keys(value, _POINTER_KEYS) if isinstance(value, dict) else {"file": value}
        is_pointer = isinstance(pointer.get("file"), str) and pointer.keys() <= set(_POINTER_KEYS)
        if not is_pointer and table in Plant.model_fields:
            continue
        name = pointer["file"] if is_pointer else value  # Opening refuses what is no name.
        pointed[table] = partial(_open, table, name, pointer.get("sheet"), reading)
        del data[table]
    return pointed


def _open(table: str, name: object, title: object, reading: Reading, is_expected: Callable[[str], bool]) -> Sheet:
    path = sources.pointed_file(name, f"{reading.source}: {table}", reading)
    opener = sources.table_in_file(path, table, title, reading)
    return opener(is_expected)
