"""Where a plant's tables are: the sheets of a workbook, the files of a folder, or files that the plant points to.

A table is found by the name of its sheet or file. The user's word comes first, as in `sheets.Artikel = "parts"`. Then
come the table's own name and its usual other names, such as "Routings". A name that is only likely, such as "Items",
counts only where the plant would otherwise lack the table. Visible sheets come before hidden ones. Of several, one
without the table's columns gives way: "Operations" that names no parts to "Routing".
"""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PureWindowsPath

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.cells.unit_conversion import is_known
from tbsmip.files.formats.csv_file import open_csv
from tbsmip.files.formats.sheets import Opener, Sheet
from tbsmip.files.headers.columns import ITEMS, OPERATIONS, PARTS, ROUTES, STATIONS
from tbsmip.files.headers.header_text import split_header
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.guesses import Guess
from tbsmip.files.reading.instructions import TABLES
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.records import open_table

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_TITLES = {
    "stations": "station workcenters workcentres",
    "parts": "part parttypes products",
    "demands": "demand",
    "routes": "route routings routing operations",
    "components": "billofmaterials billofmaterial billsofmaterials bom boms bill",
    "crews": "crew",
    "distances": "distance fromto fromtochart aisles coordinates",
    "empty_distances": "emptydistance distancesempty emptymatrix",
    "vehicle_types": "vehicletype",
}
# A sheet with one of these names is taken only if the plant would otherwise lack the table.
_GUESSED_TITLES = {
    "settings": "parameters",
    "stations": "workcenter workcentre workstations workstation resources resource machines machinecenters "
    "mrpworkcenter crhd arbeitsplätze",
    "parts": "items item materials articles demand demands forecast product producttemplate productproduct artikel",
    "demands": "forecast forecasts sales requirements bedarf",
    "routes": "routinglines routingline operation bomoperations bomoperation mrproutingworkcenter "
    "plpo arbeitspläne arbeitsplan bom boms mrpbom",
    "components": "stückliste stücklisten bomlines productstructure",
    "crews": "teams labor labour",
    "flows": "flow trips flowchart tripschart loads moves",
    "distances": "distancematrix distancechart loadeddistances distancesloaded traveltimes traveltime",
}
_FORMS = {"stations": [STATIONS], "parts": [PARTS, ITEMS], "routes": [OPERATIONS, ROUTES]}
# What tbsmip writes beside the tables, and so needs no mention.
_OWN_EXTRAS = ("readme", "lists")
# What macOS, Excel and LibreOffice leave beside a file: ._parts.csv, ~$parts.csv, .~lock.parts.csv#.
_TEMPORARY_PREFIXES = (".", "~$")


@dataclass(frozen=True)
class SheetOrFile:
    """A sheet or a CSV file. `title` is its name without a suffix, and `label` is what messages call it."""

    name: str
    title: str
    label: str
    opener: Opener
    is_hidden: bool = False


class TableSource:
    """Finds each of a plant's tables among the `candidates`, or else among those that a document has `pointed` to."""

    def __init__(
        self, reading: Reading, candidates: list[SheetOrFile], pointed: dict[str, Opener] | None = None
    ) -> None:
        self._reading = reading
        self._free = list(candidates)
        self._pointed = pointed

    @property
    def is_document(self) -> bool:
        return self._pointed is not None

    def points_to(self, table: str) -> bool:
        """Whether the user has said where that table is."""
        return table in (self._pointed or self._reading.instructions.sheets.values())

    def find(self, table: str, *, is_lacking: bool = False) -> Opener | None:
        """Take the sheet that holds a table. With `is_lacking`, one will do whose name is only likely to be right."""
        if self._pointed is not None:
            return self._pointed.get(table)
        fitting = _best_fits(table, self._free, self._reading, is_lacking=is_lacking)
        if not fitting:
            return None
        found, *others = fitting
        if others:
            what = f"{quote(found.name)} and {quote(others[0].name)} both hold the {table.replace('_', ' ')}"
            raise InputError(f"{self._reading.source}: {what}; keep one, or name one in the setting ignore")
        self._free.remove(found)
        return partial(_open, found, table, self._reading)

    def refuse(self, tables: list[str]) -> InputError:
        """The error for a workbook or a folder that lacks those tables."""
        for table in TABLES:  # A sheet that holds another table is not one to rename.
            self.find(table)
        remedy = "add one"
        if self._free:
            names = ", ".join(quote(sheet.name) for sheet in self._free[:10])
            remedy += f", or rename one of {names}"
        source = self._reading.source
        kind = "CSV file" if source.is_dir() else "sheet"
        problems = [f"{source}: no {kind} named {quote(table)}; {remedy}" for table in tables]
        return InputError(*problems)


def tables_in_folder(folder: Path, reading: Reading) -> TableSource:
    """The folder's CSV files. They, and any workbook among them, count as not used until they are opened."""
    candidates = []
    for path in _files_in(folder):
        suffix = path.suffix.lower()
        if suffix in CSV_SUFFIXES:
            opener = partial(open_csv, path, reading)
            candidates.append(SheetOrFile(path.name, path.stem, str(path), opener))
        if suffix in CSV_SUFFIXES + WORKBOOK_SUFFIXES and keyword(path.stem) not in _OWN_EXTRAS:
            reading.usage.sheets[str(path)] = Unused(str(folder), "file", path.name)
    return TableSource(reading, candidates)


def tables_in_workbook(path: Path, reading: Reading) -> TableSource:
    return TableSource(reading, _sheets_of(path, reading))


def pointed_file(name: object, where: str, reading: Reading) -> Path:
    """The file that a plant names at the place `where`. Its path starts from the plant's own folder."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{where}: found {quote(name)}; it must be a file's name")
    source = reading.source
    folder = source if source.is_dir() else source.parent
    relative = name.strip().replace("\\", "/")
    if reading.stays_in_folder:
        relative = PureWindowsPath(relative).name
        if not relative.strip(". "):
            raise InputError(f"{where}: found {quote(name)}; it must be a file's name")
    path = folder / relative
    if not os.path.isfile(path):
        raise InputError(f"{where}: no file {quote(name)} in {folder}; {suggest_file(path)}")
    reading.usage.sheets.pop(str(path), None)
    return path


def table_in_file(path: Path, table: str, title: object, reading: Reading) -> Opener:
    """A CSV file, or a workbook's sheet: that with the `title`, that named after the table, or the only one."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return partial(open_csv, path, reading)
    sheets = _sheets_of(path, reading)
    by_title = {sheet.title: sheet for sheet in sheets}
    if title is None:
        named = _best_fits(table, sheets, reading, is_lacking=True)
        fitting = named or [sheet for sheet in sheets if not sheet.is_hidden]
    else:
        name = Names(by_title).find(title)
        fitting = [by_title[name]] if name else []
    if len(fitting) != 1:
        wanted = table if title is None else title
        raise InputError(f'{path}: no sheet {quote(wanted)}; name one with "sheet": {suggest(wanted, by_title)}')
    return partial(_open, fitting[0], table if title is None and named else "", reading)


def suggest_file(path: Path, others: Collection[str] = ()) -> str:
    """Finish a message about a missing file: with one that differs only in case or suffix, or else one of `others`."""
    stem = path.stem.casefold()
    try:
        alike = [other for other in path.parent.iterdir() if other.stem.casefold() == stem]
    except (OSError, ValueError):
        alike = []
    if alike:
        return f"did you mean {min(alike)}?"
    return suggest(path, others) if others else "check the path"


def _files_in(folder: Path) -> list[Path]:
    try:
        files = [path for path in folder.iterdir() if path.is_file()]
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror or error}); check the path") from None
    return sorted(path for path in files if not path.name.startswith(_TEMPORARY_PREFIXES))


def _sheets_of(path: Path, reading: Reading) -> list[SheetOrFile]:
    """A workbook is opened once, however many tables point to it."""
    if path not in reading.workbooks:
        _open_workbook(path, reading)
    return reading.workbooks[path]


def _open_workbook(path: Path, reading: Reading) -> None:
    """Add its sheets to the reading. They count as not used until they are opened."""
    from tbsmip.files.formats.xlsx_file import Workbook

    book = Workbook(path, reading)

    def sheet_named(title: str) -> SheetOrFile:
        return SheetOrFile(title, title, book.label(title), lambda _: book.sheet(title), book.is_hidden(title))

    sheets = [sheet_named(title) for title in book.titles]
    reading.workbooks[path] = sheets
    for sheet in sheets:
        if book.is_empty(sheet.title) or keyword(sheet.title) in _OWN_EXTRAS:
            continue
        hint = "hidden" if sheet.is_hidden else ""
        reading.usage.sheets[sheet.label] = Unused(str(path), "sheet", sheet.title, hint)


def _open(sheet: SheetOrFile, table: str, reading: Reading, is_expected: Callable[[str], bool]) -> Sheet:
    """Open a sheet. `table` is what its name was taken for, if that is how it was found."""
    reading.usage.sheets.pop(sheet.label, None)
    if sheet.is_hidden:
        what = "it is hidden, and is read as no visible sheet takes its place"
        reading.assume(f"{sheet.label}: {what}", "ignore", "hidden sheets")
    is_documented = any(_is_named(sheet.title, title) for title in _documented_titles(table))
    if table and not is_documented and not reading.instructions.sheet(sheet.name, sheet.title):
        choices = (*TABLES, "ignore")
        setting = f"sheets.{sheet.title}"
        reading.guesses.append(Guess(sheet.label, table, "", sheet.name, table, setting, table, choices))
    return sheet.opener(is_expected)


def _best_fits(table: str, sheets: list[SheetOrFile], reading: Reading, *, is_lacking: bool) -> list[SheetOrFile]:
    """The sheets that have the best claim to hold a table, in the order of claims that the module describes."""
    instructions = reading.instructions
    holds = {sheet: instructions.sheet(sheet.name, sheet.title) for sheet in sheets}
    if stated := [sheet for sheet in sheets if holds[sheet] == table]:
        return stated
    free = [sheet for sheet in sheets if not holds[sheet] and not instructions.ignores("", sheet.name, sheet.title)]
    for is_hidden in (False, True):
        claims = _claims(table, [sheet for sheet in free if sheet.is_hidden == is_hidden], is_lacking)
        if sum(map(len, claims)) > 1 and table in _FORMS:
            for group in claims:
                if fitting := [sheet for sheet in group if _has_columns(sheet, table, reading)]:
                    return fitting
        if claims:
            return claims[0]
    return []


def _claims(table: str, sheets: list[SheetOrFile], is_lacking: bool) -> list[list[SheetOrFile]]:
    """The sheets whose names suit a table, in groups of equal claims, the best first."""
    documented = _documented_titles(table)
    by_own_name = []
    by_other_name = []
    rest = []
    for sheet in sheets:
        title = keyword(sheet.title)
        if title == documented[0]:
            by_own_name.append(sheet)
        elif title in documented:
            by_other_name.append(sheet)
        else:
            rest.append(sheet)
    groups = [by_own_name, by_other_name]
    if is_lacking or any(groups):
        for title in documented + _GUESSED_TITLES.get(table, "").split():
            groups.append([sheet for sheet in rest if _is_named(sheet.title, title)])
    return [group for group in groups if group]


def _documented_titles(table: str) -> list[str]:
    return [keyword(table), *_TITLES.get(table, "").split()]


def _has_columns(candidate: SheetOrFile, table: str, reading: Reading) -> bool:
    try:
        return bool(open_table(candidate.opener, reading, *_FORMS[table]))
    except InputError:
        return False


def _is_named(title: str, wanted: str) -> bool:
    """Whether a title is the one wanted, perhaps with a unit: "Distances (ft)", "Trips per hour"."""
    if keyword(title) == wanted:
        return True
    word, unit = split_header(title, [wanted])
    return bool(word) and unit.measures and is_known(unit)
