"""A plant's first file: a document with its keys, or a workbook or a folder with its tables."""

from collections.abc import Iterator
from typing import Any

from tbsmip.errors import InputError
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.formats.toml_json import parse_json, parse_toml
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import tidy_keys
from tbsmip.files.reading.instructions import TABLES
from tbsmip.files.tables import sources
from tbsmip.files.tables.settings_sheet import OPTIONS
from tbsmip.plant.plant import Plant

_NOT_PLANTS = {
    (".dat", ".fjs"): "an FJSPT file has no demands; make a plant of it with `tbsmip convert`",
    (".xml", ".lif"): 'a layout is not a whole plant; name it in a plant file, as distances = "FILE"',
    (".xls", ".ods", ".xlsb", ".numbers"): "this kind of workbook cannot be read; save it as .xlsx",
    (".csv", ".tsv"): "one table is not a whole plant; give the folder that holds the plant's CSV files",
}


def open_plant(reading: Reading) -> tuple[dict[str, Any], sources.TableSource]:
    """The keys that the source holds itself, and its tables."""
    path = reading.source
    suffix = path.suffix.lower()
    if path.is_dir():
        return {}, sources.tables_in_folder(path, reading)
    if suffix in sources.WORKBOOK_SUFFIXES:
        return {}, sources.tables_in_workbook(path, reading)
    for suffixes, why in _NOT_PLANTS.items():
        if suffix in suffixes:
            raise InputError(f"{path}: {why}")
    text = reading.text(path)
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    document = parse_json(text, path) if is_json else parse_toml(text, path)
    data = tidy_keys(document, [*Plant.model_fields, *TABLES, *OPTIONS])
    if "layouts" in data:
        raise InputError(f"{path}: {_NOT_PLANTS['.xml', '.lif']}")
    return data, sources.TableSource(reading, [], dict(_pointers(data, reading)))


def _pointers(data: dict[str, Any], reading: Reading) -> Iterator[tuple[str, Opener]]:
    """Take out each table that is a file's name, or {file = ..., sheet = ...}. The distances have more options."""
    for table in TABLES:
        value = data.get(table)
        pointer = tidy_keys(value, ("file", "sheet")) if isinstance(value, dict) else {"file": value}
        is_pointer = isinstance(pointer.get("file"), str) and pointer.keys() <= {"file", "sheet"}
        if table != "distances" and value is not None and (is_pointer or table not in Plant.model_fields):
            del data[table]
            yield table, _opener(table, pointer["file"] if is_pointer else value, pointer.get("sheet"), reading)


def _opener(table: str, name: object, title: object, reading: Reading) -> Opener:
    def open_it(is_expected: Any) -> Any:
        path = sources.pointed_file(name, f"{reading.source}: {table}", reading)
        return sources.table_in_file(path, table, title, reading)(is_expected)

    return open_it
