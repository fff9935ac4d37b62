"""Where a plant's tables are: the sheets of a workbook, the files of a folder, or files that the plant points to."""

import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.csv_file import open_csv
from tbsmip.files.reading.names import Names, keyword
from tbsmip.files.reading.sheets import Opener

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_TITLES = {
    "settings": ["settings"],
    "fleet": ["fleet"],
    "costs": ["costs"],
    "stations": ["stations", "station", "workcenters", "workcentres"],
    "parts": ["parts", "part", "parttypes", "products"],
    "routes": ["routes", "route", "routings", "routing", "operations"],
    "distances": ["distances", "distance", "fromto", "fromtochart", "aisles", "coordinates"],
}
TABLES = tuple(_TITLES)


def tables_in_folder(folder: Path, reading: Reading) -> dict[str, Opener]:
    try:
        names = sorted(path.name for path in folder.iterdir() if path.suffix.lower() in CSV_SUFFIXES and path.is_file())
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror or error}); check the path") from None
    found = _by_table(folder, {name: Path(name).stem for name in names}, "CSV file")
    return {table: partial(open_csv, folder / name, reading) for table, name in found.items()}


def tables_in_workbook(path: Path, reading: Reading) -> dict[str, Opener]:
    from tbsmip.files.reading.workbook import Workbook

    book = Workbook(path, reading)
    found = _by_table(path, {title: title for title in book.titles}, "sheet")
    return {table: book.opener(title) for table, title in found.items()}


def pointed_file(name: object, where: str, reading: Reading) -> Path:
    """A path in a plant file starts from that file's folder."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{where}: found {quote(name)}; it must be a file's name")
    folder = reading.source if reading.source.is_dir() else reading.source.parent
    path = folder / name.strip().replace("\\", "/")
    if not os.path.isfile(path):
        raise InputError(f"{where}: no file {quote(name)} in {folder}; {suggest_file(path)}")
    return path


def table_in_file(path: Path, table: str, title: object, reading: Reading) -> Opener:
    """A CSV file, or a workbook's sheet: the one named, the only one, or the one named after the table."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return partial(open_csv, path, reading)
    from tbsmip.files.reading.workbook import Workbook

    book = Workbook(path, reading)
    if title is not None:
        found = Names(book.titles).find(title)
    else:
        fitting = book.titles if len(book.titles) == 1 else _matches(table, {each: each for each in book.titles})
        found = fitting[0] if len(fitting) == 1 else None
    if found is None:
        wanted = table if title is None else title
        raise InputError(f'{path}: no sheet {quote(wanted)}; name one with "sheet": {suggest(wanted, book.titles)}')
    return book.opener(found)


def suggest_file(path: Path, others: Collection[str] = ()) -> str:
    try:
        beside = sorted(each for each in path.parent.iterdir() if each.stem.casefold() == path.stem.casefold())
    except (OSError, ValueError):
        beside = []
    if beside:
        return f"did you mean {beside[0]}?"
    return suggest(path, others) if others else "check the path"


def _matches(table: str, titles: dict[str, str]) -> list[str]:
    """Those named after the table itself, or else those with another of its titles."""
    exact = [name for name, title in titles.items() if keyword(title) == table]
    return exact or [name for name, title in titles.items() if keyword(title) in _TITLES[table]]


def _by_table(source: Path, titles: dict[str, str], kind: str) -> dict[str, str]:
    found = {}
    for table in TABLES:
        if len(names := _matches(table, titles)) > 1:
            raise InputError(f"{source}: {quote(names[0])} and {quote(names[1])} both hold the {table}; keep one")
        if names:
            found[table] = names[0]
    others = [name for name in titles if name not in found.values()]
    remedy = f"add one, or rename one of {', '.join(map(quote, others[:10]))}" if others else "add one"
    missing = [table for table in ("stations", "parts") if table not in found]
    missing += [] if {"settings", "fleet"} & set(found) else ["settings"]
    if missing:
        raise InputError(*(f"{source}: no {kind} named {quote(table)}; {remedy}" for table in missing))
    return found
