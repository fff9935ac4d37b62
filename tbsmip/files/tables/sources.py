"""Where a plant's tables are: the sheets of a workbook, the files of a folder, or files that the plant points to."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.cells.unit_conversion import is_known
from tbsmip.files.formats.csv_file import open_csv
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.headers.header_text import split_header
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.instructions import TABLES
from tbsmip.files.reading.usage import Unused

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_TITLES = {
    "stations": "station workcenters workcentres",
    "parts": "part parttypes products",
    "routes": "route routings routing operations",
    "distances": "distance fromto fromtochart aisles coordinates",
    "empty_distances": "emptydistance distancesempty emptymatrix",
    "vehicle_types": "vehicletype",
}
# A sheet with one of these names is taken only if the plant would otherwise lack the table.
_GUESSED_TITLES = {
    "settings": "parameters",
    "stations": "workcenter workcentre workstations workstation resources resource machines machinecenters "
    "mrpworkcenter crhd arbeitsplätze",
    "parts": "items item materials articles demand demands forecast product producttemplate productproduct",
    "routes": "routinglines routingline operation bomoperations bomoperation bom boms mrpbom mrproutingworkcenter "
    "plpo arbeitspläne arbeitsplan",
    "flows": "flow trips flowchart tripschart loads moves",
    "distances": "distancematrix distancechart loadeddistances distancesloaded traveltimes traveltime",
}
# What tbsmip writes beside the tables, and so needs no mention.
_OWN_EXTRAS = ("readme", "lists")


@dataclass(frozen=True)
class SheetOrFile:
    """A sheet or a CSV file. `title` is its name without a suffix."""

    name: str
    title: str
    label: str
    opener: Opener
    is_hidden: bool = False


class TableSource:
    """Finds each of a plant's tables. `pointed` are those that a document names."""

    def __init__(
        self, reading: Reading, candidates: list[SheetOrFile], pointed: dict[str, Opener] | None = None
    ) -> None:
        self._reading, self._candidates, self._pointed = reading, candidates, pointed
        self._taken: set[str] = set()

    @property
    def is_document(self) -> bool:
        return self._pointed is not None

    def find(self, table: str, *, is_lacking: bool = False) -> Opener | None:
        """With `is_lacking`, a sheet will do whose name is only likely to be that table's."""
        if self._pointed is not None:
            return self._pointed.get(table)
        free = [candidate for candidate in self._candidates if candidate.name not in self._taken]
        fitting = _matches(table, free, self._reading, is_lacking=is_lacking)
        if len(fitting) > 1:
            both = f"{quote(fitting[0].name)} and {quote(fitting[1].name)} both hold the {table.replace('_', ' ')}"
            raise InputError(f"{self._reading.source}: {both}; keep one, or name one in the setting ignore")
        self._taken.update(candidate.name for candidate in fitting)
        return partial(_open, fitting[0], self._reading) if fitting else None

    def refuse(self, tables: list[str]) -> InputError:
        """The error for tables that a workbook or a folder must have."""
        kind = "CSV file" if self._reading.source.is_dir() else "sheet"
        for table in TABLES:
            self.find(table)
        others = [candidate.name for candidate in self._candidates if candidate.name not in self._taken]
        remedy = f"add one, or rename one of {', '.join(map(quote, others[:10]))}" if others else "add one"
        return InputError(*(f"{self._reading.source}: no {kind} named {quote(table)}; {remedy}" for table in tables))


def tables_in_folder(folder: Path, reading: Reading) -> TableSource:
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not _is_litter(path.name))
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror or error}); check the path") from None
    candidates = []
    for path in paths:
        if path.suffix.lower() in CSV_SUFFIXES:
            candidates.append(SheetOrFile(path.name, path.stem, str(path), partial(open_csv, path, reading)))
        if path.suffix.lower() in (*CSV_SUFFIXES, *WORKBOOK_SUFFIXES) and keyword(path.stem) not in _OWN_EXTRAS:
            reading.usage.sheets[str(path)] = Unused(str(folder), "file", path.name)
    return TableSource(reading, candidates)


def tables_in_workbook(path: Path, reading: Reading) -> TableSource:
    return TableSource(reading, _sheets_of(path, reading))


def pointed_file(name: object, where: str, reading: Reading) -> Path:
    """A path in a plant file starts from that file's folder."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{where}: found {quote(name)}; it must be a file's name")
    folder = reading.source if reading.source.is_dir() else reading.source.parent
    path = folder / name.strip().replace("\\", "/")
    if not os.path.isfile(path):
        raise InputError(f"{where}: no file {quote(name)} in {folder}; {suggest_file(path)}")
    reading.usage.sheets.pop(str(path), None)
    return path


def table_in_file(path: Path, table: str, title: object, reading: Reading) -> Opener:
    """A CSV file, or a workbook's sheet: the one named, the only one, or the one named after the table."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return partial(open_csv, path, reading)
    sheets = {sheet.title: sheet for sheet in _sheets_of(path, reading)}
    if title is not None:
        fitting = [sheets[name]] if (name := Names(sheets).find(title)) else []
    else:
        visible = [sheet for sheet in sheets.values() if not sheet.is_hidden]
        named = _matches(table, list(sheets.values()), reading, is_lacking=True)
        fitting = visible if len(visible) == 1 and not named else named
    if len(fitting) != 1:
        wanted = table if title is None else title
        raise InputError(f'{path}: no sheet {quote(wanted)}; name one with "sheet": {suggest(wanted, sheets)}')
    return partial(_open, fitting[0], reading)


def suggest_file(path: Path, others: Collection[str] = ()) -> str:
    try:
        beside = sorted(other for other in path.parent.iterdir() if other.stem.casefold() == path.stem.casefold())
    except (OSError, ValueError):
        beside = []
    if beside:
        return f"did you mean {beside[0]}?"
    return suggest(path, others) if others else "check the path"


def _is_litter(name: str) -> bool:
    """What macOS, Excel and LibreOffice leave beside a file: ._parts.csv, ~$parts.csv, .~lock.parts.csv#."""
    return name.startswith((".", "~$"))


def _sheets_of(path: Path, reading: Reading) -> list[SheetOrFile]:
    if path not in reading.workbooks:
        from tbsmip.files.formats.xlsx_file import Workbook

        book = Workbook(path, reading)
        reading.workbooks[path] = [
            SheetOrFile(title, title, book.label(title), partial(_sheet, book, title), book.is_hidden(title))
            for title in book.titles
        ]
        for title in book.titles:
            if not book.is_empty(title) and keyword(title) not in _OWN_EXTRAS:
                hint = "hidden" if book.is_hidden(title) else ""
                reading.usage.sheets[book.label(title)] = Unused(str(path), "sheet", title, hint)
    return list(reading.workbooks[path])


def _sheet(book: Any, title: str, _: Callable[[str], bool]) -> Sheet:
    return book.sheet(title)


def _open(candidate: SheetOrFile, reading: Reading, is_expected: Callable[[str], bool]) -> Sheet:
    reading.usage.sheets.pop(candidate.label, None)
    if candidate.is_hidden and not reading.instructions.ignores("", "hidden sheets"):
        reading.notes.append(f"{candidate.label}: it is hidden, and is read as no visible sheet takes its place")
    return candidate.opener(is_expected)


def _matches(table: str, candidates: list[SheetOrFile], reading: Reading, *, is_lacking: bool) -> list[SheetOrFile]:
    """The best fits: by the user's word; else visible before hidden, and the table's own name before its others."""
    instructions = reading.instructions
    stated = {candidate: instructions.sheet(candidate.name, candidate.title) for candidate in candidates}
    if fitting := [candidate for candidate in candidates if stated[candidate] == table]:
        return fitting
    free = [
        sheet for sheet in candidates if not stated[sheet] and not instructions.ignores("", sheet.name, sheet.title)
    ]
    own, others = [keyword(table)], _TITLES.get(table, "").split()
    guessed = [*own, *others, *_GUESSED_TITLES.get(table, "").split()] if is_lacking else []
    for is_hidden in (False, True):
        shown = [sheet for sheet in free if sheet.is_hidden == is_hidden]
        for titles in (own, others):
            if fitting := [sheet for sheet in shown if keyword(sheet.title) in titles]:
                return fitting
        for title in guessed:  # These may have a unit: "Distances (ft)", "Trips per hour".
            if fitting := [sheet for sheet in shown if _is_named(sheet.title, title)]:
                return fitting
    return []


def _is_named(title: str, wanted: str) -> bool:
    word, unit = split_header(title, [wanted])
    return keyword(title) == wanted or (bool(word) and unit.measures and is_known(unit))
