"""A sheet as records: find the header row, and read each row below it by its columns' names."""

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.reading.columns import PER_STOP, Columns
from tbsmip.files.reading.context import Locator, Reading, Written
from tbsmip.files.reading.names import keyword
from tbsmip.files.reading.sheets import Opener, Row, Sheet, cell_at
from tbsmip.files.reading.units import Units
from tbsmip.files.reading.values import is_absent
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.keys import PLAIN
from tbsmip.text import listing

_BRACKETED = re.compile(r"([^(\[]*)[(\[](?:in )?([^)\]]*)[)\]]")
_BREAK = re.compile(r"[ _,]+(?:in[ _])?|(?=/)")
_LONGEST_HEADER = 80
_CHOICES = {"kind", "one_way", "two_way", "direction"}


class Record(NamedTuple):
    """The cells of one row that are not blank. Numbers are still as they were written."""

    values: dict[str, Any]
    locate: Locator
    columns: Collection[str] = ()

    def place(self, key: str = "") -> str:
        return self.locate((key,))


def split_header(cell: object, known: Collection[str], units: Units) -> tuple[str, str]:
    """The keyword and the unit of a header such as "Run time (s)", "time_s" or "Demand per day"."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
        return "", ""
    if bracketed := _BRACKETED.fullmatch(cell.strip()):
        return keyword(bracketed[1]), bracketed[2].strip()
    if keyword(cell) in known:
        return keyword(cell), "%" if "%" in cell else ""
    for gap in _BREAK.finditer(cell):
        word, unit = keyword(cell[: gap.start()]), cell[gap.end() :]
        if word in known and units.is_unit(unit):
            return word, unit
    return keyword(cell), ""


def is_header(cell: object, columns: Columns, reading: Reading) -> bool:
    return split_header(cell, columns.by_keyword, reading.units)[0] in columns.by_keyword


@dataclass
class HeadedSheet:
    """A sheet whose header row is `sheet.head[header]`."""

    sheet: Sheet
    header: int
    columns: Columns
    reading: Reading

    def records(self) -> Iterator[Record]:
        positions, units = self._positions()
        width = len(self.sheet.head[self.header][1])
        for index, row in enumerate(self.sheet.rows_below(self.header)):
            cells = {key: cell for key, column in positions.items() if (cell := cell_at(row[1], column)) is not None}
            if index == 0 and (below := self._units_row(cells)):
                units |= {key: unit for key, unit in below.items() if not is_absent(unit)}
            elif problem := self.sheet.overhang(row, width):
                self.reading.report(problem)
            elif cells and row[1] != self.sheet.head[self.header][1]:  # A printed list repeats its header.
                yield Record(self._values(cells, units), _Cells(self.sheet, row[0], positions), positions)

    def _values(self, cells: dict[str, Any], units: dict[str, str]) -> dict[str, Any]:
        row_unit, setup_unit = str(cells.pop("unit", "")), str(cells.pop("setup_unit", ""))
        if "demand" in cells and not re.search("(?i)/|per", row_unit) and not self.reading.units.size(row_unit, "time"):
            row_unit = ""  # What the part is counted in.
        for key, cell in cells.items():
            if key in self.columns.quantities:
                unit = units.get(key, "")
                if not unit and key in self.columns.measured:
                    unit = setup_unit if key == "setup" and setup_unit else row_unit
                cells[key] = Written(cell, unit, self.sheet.notation)
            else:
                cells[key] = self.sheet.name(cell)
        return cells

    def _units_row(self, cells: dict[str, Any]) -> dict[str, str]:
        units = {key: str(cell).strip("()[]") for key, cell in cells.items() if key in self.columns.quantities}
        is_units = all(map(self.reading.units.is_unit, units.values()))
        labels = (str(cell) for key, cell in cells.items() if key not in units)
        is_unnamed = all(label[0] in "([" or keyword(label) in ("", "unit", "units") for label in labels)
        return units if is_units and is_unnamed else {}

    def _positions(self) -> tuple[dict[str, int], dict[str, str]]:
        number, cells = self.sheet.head[self.header]
        known = self.columns.by_keyword
        headers = [split_header(cell, known, self.reading.units) for cell in cells]
        found = sorted((*known[word], column) for column, (word, _) in enumerate(headers) if word in known)
        positions: dict[str, int] = {}
        for key, _, column in found:
            first, place = positions.setdefault(key, column), self.sheet.place(number, column)
            if first != column and headers[first][0] == headers[column][0]:
                self.reading.report(f"{place}: the column {quote(cells[column])} is there twice; keep one")
            elif first != column and key in self.columns.quantities and key != "step":
                self.reading.notes.append(f"{place}: {quote(cells[column])} is left out for {quote(cells[first])}")
        for column, (word, _) in enumerate(headers):
            if word and word not in known:
                self._check_extra(word, quote(cells[column]), self.sheet.place(number, column), positions)
        units = {key: headers[column][1] for key, column in positions.items()}
        return positions, {key: unit for key, unit in units.items() if self.columns.quantities.get(key) is not PLAIN}

    def _check_extra(self, word: str, header: str, place: str, positions: dict[str, int]) -> None:
        """An extra column is passed over, unless it looks meant for one that is absent."""
        watched = self.columns.quantities.keys() - {"x", "y", "value", *PER_STOP} | _CHOICES
        absent = {keyword(key): key for key in self.columns.keys if key not in positions and key in watched}
        if misspelt := difflib.get_close_matches(word, [each for each in absent if each[0] == word[0]], 1, 0.8):
            self.reading.report(f"{place}: unknown column {header}; did you mean {quote(absent[misspelt[0]])}?")
        elif alike := [absent[each] for each in sorted(absent, key=word.find, reverse=True) if each in word]:
            self.reading.notes.append(f"{place}: the column {header} is not read; if it should be, name it {alike[0]}")


@dataclass(slots=True)
class _Cells:
    sheet: Sheet
    row: int
    positions: dict[str, int]

    def __call__(self, path: KeyPath) -> str:
        return self.sheet.place(self.row, self.positions.get(str(path[0])) if path else None)


def find_table(sheet: Sheet, columns: Columns, reading: Reading) -> HeadedSheet | None:
    """The header is the row that names the most columns, and all the required ones."""
    keys = [_keys(row, columns, reading) for row in sheet.head]
    complete = [index for index, found in enumerate(keys) if found.issuperset(columns.required)]
    return HeadedSheet(sheet, max(complete, key=lambda index: len(keys[index])), columns, reading) if complete else None


def open_table(opener: Opener, reading: Reading, *forms: Columns) -> HeadedSheet:
    """Read a sheet in the first of the forms that it fits."""
    sheet = opener(lambda cell: any(is_header(cell, columns, reading) for columns in forms))
    for columns in forms:
        if table := find_table(sheet, columns, reading):
            return table
    raise no_header(sheet, forms[0], reading)


def no_header(sheet: Sheet, columns: Columns, reading: Reading) -> InputError:
    if not sheet.head:
        return InputError(f"{sheet.label}: it is empty; add a header row with {', '.join(columns.required)}")
    row = max(sheet.head, key=lambda each: len(_keys(each, columns, reading)))
    missing = " or ".join(quote(key) for key in columns.required if key not in _keys(row, columns, reading))
    found = listing([quote(cell) for cell in row[1] if cell is not None], 10, ", ")
    return InputError(f"{sheet.place(row[0])}: no column {missing} among {found}; add it, or correct the header")


def _keys(row: Row, columns: Columns, reading: Reading) -> set[str]:
    words = (split_header(cell, columns.by_keyword, reading.units)[0] for cell in row[1])
    return {columns.by_keyword[word][0] for word in words if word in columns.by_keyword}
