"""Which column of a sheet holds which key: by the user's word, by an ERP system's ways, or by its header."""

import difflib
import re
from dataclasses import dataclass, field, replace
from typing import Any

from tbsmip.errors import quote, suggest
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import is_known
from tbsmip.files.cells.unit_text import parse_code
from tbsmip.files.formats.sheets import Sheet, cell_at, column_letters
from tbsmip.files.headers.columns import PER_STOP, Column, Columns
from tbsmip.files.headers.erp_vocabulary import DIALECTS, Dialect
from tbsmip.files.headers.header_text import Header, is_nested, plain_header, read_header, unit_subject
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.usage import ColumnUse

_NUMERIC = re.compile(r"\W{0,3}\d(?!00/)")
_CHOICES = ("kind", "one_way", "two_way", "direction")
# In an export of bills of materials, the columns of the bill itself that bear on its operations.
_OF_THE_BILL = {"id": "revision", "quantity": "base quantity", "qty": "base quantity", "productqty": "base quantity"}
_BILL_KEYS = ("part", "routing", "revision", "status", "deleted", "base_quantity")
_ONLY_BY_DIALECT = ("owner", "operation_name", "operation_type")
# Headers that often change what the numbers mean, though not surely enough to be read.
_SUSPECTS = {
    "machines": "capacity capacities maximum count quantity qty number units anzahl",
    "base_quantity": "quantity qty menge cavities",
    "time": "labor labour labortime labourtime standardvalue",
    "demand": "quantity qty",
    "max_batch": "container containersize containerquantity packsize",
    "availability": "uptime efficiency timeefficiency oee",
    "value": "cost unitcost standardcost price unitprice standardprice",
    "today": "batchsize transferbatch sendaheadquantity",
}


@dataclass(eq=False)
class Binding:
    """One column of a sheet. It holds a key if it has a `header`, and units if it has a `unit_of`.

    `sample` holds its first few cells that are not blank. `is_stated` if the user said what it holds.
    """

    index: int
    text: str
    use: ColumnUse
    sample: list[Any] = field(default_factory=list)
    header: Header | None = None
    unit_of: str | None = None
    is_stated: bool = False

    @property
    def key(self) -> str:
        return self.header.column.key if self.header else ""

    @property
    def is_guess(self) -> bool:
        return self.header is not None and self.header.certainty != "sure"

    @property
    def is_numeric(self) -> bool:
        """Whether most of its cells are numbers, with or without a unit."""
        numbers = sum(isinstance(cell, int | float) or bool(_NUMERIC.match(str(cell))) for cell in self.sample)
        return 2 * numbers >= len(self.sample) and numbers > 0

    def pass_over(self, remark: str = "") -> None:
        self.header, self.unit_of = None, None
        self.use.key, self.use.remark = "", remark


class Binder:
    """Binds the columns under `sheet.head[header]`. `is_nested` for an export of bills with their operations."""

    def __init__(self, sheet: Sheet, header: int, columns: Columns, reading: Reading) -> None:
        self._sheet, self._columns, self._reading = sheet, columns, reading
        self._row, self._cells = sheet.head[header]
        self._above = sheet.head[header - 1] if header and sheet.head[header - 1][0] == self._row - 1 else None
        self._below = [cells for _, cells in sheet.head[header + 1 :] if cells != self._cells]
        self.is_nested = any(map(is_nested, self._cells))
        self.dialects = dialects_of(self._cells, columns)
        self.upper_parts: set[int] = set()  # Columns whose header begins in the row above.

    def bind(self) -> list[Binding]:
        """Every column that has a header or a value, from left to right."""
        width = max([len(self._cells), *(() if self._sheet.is_csv else map(len, self._below))])
        bindings = [binding for index in range(width) if (binding := self._bind(index))]
        self._refuse_repeats(bindings)
        return bindings

    def unnamed(self, index: int) -> Binding:
        return Binding(index, "", ColumnUse(self._sheet.label, self._columns.table, column_letters(index), ""))

    def explain(self, bindings: list[Binding]) -> None:
        """Say what a column that is not read may have been meant for. A misspelt key of long standing is an error."""
        present = {binding.key for binding in bindings}
        absent = [column for column in self._columns.by_key.values() if column.key not in present]
        for binding in bindings:
            is_unread = binding.text and not (binding.header or binding.use.key or binding.use.remark)
            if not is_unread or self._reading.instructions.dismisses(self._columns.table, binding.text, "column"):
                continue
            word = keyword(re.sub(r"[(\[].*", "", binding.text))
            if (misspelt := _misspelt(word, absent)) and not misspelt.is_new and misspelt.key not in PER_STOP:
                what = f"unknown column {quote(binding.text)}; did you mean {quote(misspelt.key)}?"
                remedy = "If not, name it in the setting ignore"
                self._reading.report(f"{self._sheet.place(self._row, binding.index)}: {what} {remedy}")
            elif alike := misspelt or _alike(word, absent):
                binding.use.remark = f"is it {alike.key}?"

    def _bind(self, index: int) -> Binding | None:
        cell = cell_at(self._cells, index)
        binding = self.unnamed(index)
        binding.text = binding.use.header = "" if cell is None else str(self._sheet.name(cell))
        binding.sample = [value for cells in self._below if not is_absent(value := cell_at(cells, index))]
        if cell is None and not binding.sample:
            return None
        table, names = self._columns.table, (binding.text, f"column {binding.use.column}")
        if (stated := self._reading.instructions.column(table, *names)) is not None:
            self._take_stated(binding, stated)
        elif self._reading.instructions.ignores(table, *names):
            binding.use.header = binding.text if self._reading.instructions.ignores(table, names[0]) else ""
            binding.use.remark = "as the settings say"
        elif reason := self._reading.earlier.unusable.get((self._sheet.label, index)):
            binding.use.remark = reason
        else:
            self._recognise(binding)
        return binding

    def _take_stated(self, binding: Binding, stated: str) -> None:
        self._read_as(binding, stated)
        if binding.header:
            binding.header = replace(binding.header, rank=-1, certainty="sure")
        elif binding.unit_of is None:
            what = (
                f"{quote(binding.text)} is to be read as {quote(stated)}, which is no column of {self._columns.table}"
            )
            hint = suggest(stated, [*self._columns.keys, "unit", "ignore"])
            self._reading.report(f"{self._sheet.place(self._row, binding.index)}: {what}; {hint}")
        binding.is_stated = True

    def _recognise(self, binding: Binding) -> None:
        is_of_the_bill = self.is_nested and not is_nested(binding.text)
        if meaning := meaning_in(self.dialects, binding.text, is_of_the_bill=is_of_the_bill):
            self._read_as(binding, meaning)
            binding.header = binding.header and replace(binding.header, rank=50, certainty="guess")
        elif not self._read_with_the_row_above(binding):
            self._read_as(binding, binding.text)
        is_of_another_list = binding.key not in _BILL_KEYS or bool(re.search(r"[(/]", plain_header(binding.text)))
        is_out_of_its_dialect = binding.key in _ONLY_BY_DIALECT and not meaning
        if (is_of_the_bill and is_of_another_list) or is_out_of_its_dialect or not _could_hold(binding):
            binding.pass_over()

    def _read_with_the_row_above(self, binding: Binding) -> bool:
        """A header in two rows, such as "Setup" over "time"."""
        upper = self._sheet.shown_at(self._above, binding.index) if self._above and binding.index else None
        if not isinstance(upper, str) or self._sheet.is_continued(self._row, binding.index):
            return False
        joined = f"{upper} {binding.text}"
        header = read_header(joined, self._columns)
        if header is None or header.column.quantity is None or not read_header(upper, self._columns):
            return False
        binding.text = binding.use.header = joined.strip()
        self._read_as(binding, joined)
        self.upper_parts.add(binding.index)
        return True

    def _read_as(self, binding: Binding, text: str) -> None:
        header, subject = read_header(text, self._columns), unit_subject(text)
        is_spelled_out = keyword(plain_header(text)) in self._columns.by_keyword
        holds_words = bool(binding.sample) and not binding.is_numeric
        if "unit" in self._columns.by_key:
            binding.header = header
        elif subject is not None and (header is None or not is_spelled_out) and (holds_words or not binding.sample):
            binding.unit_of = subject
        elif header and header.column.key == "base_quantity" and keyword(text) == "per" and holds_words:
            binding.header = read_header("basis", self._columns)
            binding.unit_of = None if binding.header else ""
        else:
            binding.header = header

    def _refuse_repeats(self, bindings: list[Binding]) -> None:
        seen = set()
        for binding in bindings:
            if not binding.header or binding.header.column.role == "aside":
                continue
            word = binding.key, binding.header.rank
            if word in seen and not binding.is_guess and not binding.header.column.is_new:
                what = f"the column {quote(binding.text)} is there twice"
                remedy = f'keep one, or name "column {binding.use.column}" in the setting ignore'
                self._reading.report(f"{self._sheet.place(self._row, binding.index)}: {what}; {remedy}")
            if not binding.is_guess:
                seen.add(word)


def dialects_of(headers: list[Any], columns: Columns) -> list[Dialect]:
    """The ERP systems whose export has these headers."""
    words = {keyword(plain_header(cell)) for cell in headers if isinstance(cell, str)}
    if "operationtime" in words and any(map(is_nested, headers)):
        words.add("bom")
    return [
        dialect
        for dialect in DIALECTS
        if dialect.table == columns.table
        and all(words.intersection(map(keyword, mark.split())) for mark in dialect.marks)
    ]


def meaning_in(dialects: list[Dialect], text: str, *, is_of_the_bill: bool = False) -> str | None:
    """The usual header for one that has its meaning only in such an export."""
    word = keyword(plain_header(text))
    meanings = [*(dialect.headers for dialect in dialects), _OF_THE_BILL if is_of_the_bill else {}]
    return next((headers[word] for headers in meanings if word in headers), None)


def holds_units(binding: Binding) -> bool:
    """Whether its cells are all units, whatever its header says."""
    units = [parse_code(str(cell)) for cell in binding.sample]
    return any(unit.measures or unit.per for unit in units) and all(map(is_known, units))


def _could_hold(binding: Binding) -> bool:
    """A header that is only a guess, or as common as "Type", must be borne out by the cells below it."""
    if not binding.header or not binding.sample or keyword(binding.text) == keyword(binding.key):
        return True
    column = binding.header.column
    if column.declared and column.declared.choices:
        return not set(map(keyword, binding.sample)).isdisjoint(map(keyword, column.declared.choices))
    is_counted = column.quantity is not None or column.key in ("base_quantity", "batch_size")
    return binding.is_numeric or not (binding.is_guess and is_counted)


def _misspelt(word: str, absent: list[Column]) -> Column | None:
    watched = {keyword(column.key): column for column in absent if _is_watched(column) and column.key[0] == word[:1]}
    close = difflib.get_close_matches(word, watched, 1, 0.8)
    return watched[close[0]] if close else None


def _alike(word: str, absent: list[Column]) -> Column | None:
    """The key that such a header often stands for, or else the last that it holds."""
    within = [column for column in absent if _is_watched(column) and keyword(column.key) in word]
    suspects = (column for column in absent if word in _SUSPECTS.get(column.key, "").split())
    return next(suspects, max(within, key=lambda column: word.find(keyword(column.key)), default=None))


def _is_watched(column: Column) -> bool:
    return column.key in _CHOICES or (column.quantity is not None and len(column.key) > 1)
