"""Which column of a sheet holds which key.

The user's word comes first, as in the setting `columns.Dauer = "time (min)"`. Next come the ways of an ERP system whose
export the sheet is: "No." is a station only in a routing from Business Central. Last comes the header's own text. A
column whose cells plainly hold something else is passed over.
"""

import functools
import re
from collections import Counter
from dataclasses import dataclass, field, replace

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import is_known
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, parse_code
from tbsmip.files.formats.sheets import Row, Sheet, cell_at, column_letters
from tbsmip.files.headers.columns import Columns
from tbsmip.files.headers.dialects import dialects_of, header_word, meaning_in
from tbsmip.files.headers.header_text import Header, is_nested, plain_header, read_header, unit_in, unit_subject
from tbsmip.files.reading.context import Reading, Written
from tbsmip.files.reading.usage import SET_ASIDE, ColumnUse, Unused, UnusedKind

# The user's word ranks before all headers. An ERP system's meaning ranks behind the usual ones, before loose fits.
_RANK_IF_STATED = -1
_RANK_BY_DIALECT = 50

VALUES_SHOWN = 3

_NUMERIC = re.compile(r"\W{0,3}\d(?!00/)")
_BARE_NUMBER = re.compile(r"\d+(\.\d+)?")
_WHOLE_PART = re.compile(r"\d+(?:[, ']\d{3}\b)*")
# In an export of bills of materials, the columns of the bill itself that bear on its operations.
_OF_THE_BILL = {"id": "revision", "quantity": "base quantity", "qty": "base quantity"}
_BILL_KEYS = ("part", "routing", "revision", "status", "deleted", "base_quantity")
# A "capacity" above this counts pieces or minutes, and not machines.
_MOST_MACHINES_IN_A_CAPACITY = 50
# A bare scrap below this is likely a fraction, so that a number above 1 beside it is a bad cell.
_MOST_LIKELY_SCRAP = 0.2
# Under these headers may also stand the names of machines, of fixtures or of classes.
_ALSO_WORDS = ("machines", "setup", "weight")
_ONLY_BY_DIALECT = ("owner", "operation_name", "operation_type")


@dataclass(eq=False)
class Binding:
    """One column of a sheet, and what it is taken to hold.

    Attributes:
        text: Its header as it was written.
        use: The record of how it is read, which `check` shows.
        sample: Its first few cells that are not blank.
        header: What its header says, if it holds a key.
        unit_of: If it holds units, what they are the units of. That is empty under a mere "UoM".
        is_stated: Whether the user said what it holds.
        is_vouched_for: Whether an ERP system's export has it with that meaning.
        doubt: Why it is a guess even under a documented header, or what follows from the guess.
        confirmation: What the setting `columns` must say to have it read as it is, if that is not just its key.
        first_values: Its first few numbers as they were read.
    """

    index: int
    text: str
    use: ColumnUse
    sample: list[object] = field(default_factory=list)
    header: Header | None = None
    unit_of: str | None = None
    is_stated: bool = False
    is_vouched_for: bool = False
    doubt: str = ""
    confirmation: str = ""
    first_values: list[Written] = field(default_factory=list)

    @property
    def key(self) -> str:
        return self.header.column.key if self.header else ""

    @property
    def word(self) -> str:
        """Its header as a keyword."""
        return keyword(self.text)

    @property
    def letter_name(self) -> str:
        """What the settings may call it besides its header: "column C"."""
        return f"column {self.use.column}"

    @property
    def is_guess(self) -> bool:
        """Whether its header is not one of the documented ones."""
        return self.header is not None and self.header.certainty != "sure"

    @property
    def is_unread(self) -> bool:
        """Whether it holds no key, serves no other end, and has no remark that says why."""
        return not (self.header or self.use.key or self.use.remark)

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of its cells are numbers, with or without a unit."""
        numbers = sum(_is_numeric(cell) for cell in self.sample)
        return numbers > 0 and 2 * numbers >= len(self.sample)

    @property
    def holds_units(self) -> bool:
        """Whether its cells are all units, whatever its header says."""
        units = self.sample_units()
        if not any(unit.measures or unit.per for unit in units):
            return False
        return all(is_known(unit) for unit in units)

    def sample_units(self) -> list[Unit]:
        return [parse_code(str(cell)) for cell in self.sample]

    def cell(self, row: Row) -> object:
        return cell_at(row[1], self.index)

    def pass_over(self, remark: str = "") -> None:
        self.header = None
        self.unit_of = None
        self.doubt = ""
        self.use.key = ""
        self.use.remark = remark


class HeaderRow:
    """The header row of a sheet, which is `sheet.head[header]`. Its columns are bound to keys when first needed.

    Attributes:
        row_number: The row's number in the sheet, from 1.
        is_nested: Whether the sheet is an export of bills of materials with their operations.
        dialects: The ERP systems whose export the sheet looks like.
        two_row_headers: The indexes of the columns whose header begins in the row above, once they are bound.
    """

    def __init__(self, sheet: Sheet, header: int, columns: Columns, reading: Reading) -> None:
        self.sheet = sheet
        self.header = header
        self.columns = columns
        self.reading = reading
        self.row_number, self.cells = sheet.head[header]
        self.is_nested = any(is_nested(cell) for cell in self.cells)
        self.dialects = dialects_of(self.cells, columns.table)
        self.two_row_headers: set[int] = set()

    @functools.cached_property
    def bindings(self) -> list[Binding]:
        """Every column that has a header or a value, from left to right."""
        rows = self.sheet.head[self.header + 1 :]
        below = [cells for _, cells in rows if cells != self.cells]
        width = len(self.cells)
        if not self.sheet.is_csv:
            width = max(len(cells) for cells in [self.cells, *below])
        bindings = []
        for index in range(width):
            binding = self._new_binding(index, below)
            if binding.sample or cell_at(self.cells, index) is not None:
                self._bind(binding)
                bindings.append(binding)
        self._record(bindings)
        self.reading.callback(self.finish)
        return bindings

    def finish(self) -> None:
        """Called at the end of the reading, if the columns were bound."""

    def holding(self, key: str) -> list[Binding]:
        """The columns that may hold a key, from left to right."""
        return [binding for binding in self.bindings if binding.key == key]

    def rivals(self, key: str) -> list[Binding]:
        """The columns that may hold a key, the best first. The user's word leaves no rival."""
        holding = self.holding(key)
        stated = [binding for binding in holding if binding.is_stated]
        return stated or sorted(holding, key=_preference)

    def required_rivals(self, key: str) -> list[Binding]:
        """The `rivals` for a key that the table cannot do without.

        Raises:
            InputError: If there are none. The header row has such a column, so the settings have set it aside.
        """
        rivals = self.rivals(key)
        if not rivals:
            what = f"the column {quote(key)} is needed, but the settings pass it over or read it as another"
            remedy = "correct the setting ignore or columns"
            raise InputError(f"{self.sheet.place(self.row_number)}: {what}; {remedy}")
        return rivals

    def take_for(self, binding: Binding, key: str) -> None:
        """Read a column as another key than its header names."""
        assert binding.header
        binding.header = replace(binding.header, column=self.columns.by_key[key])

    def place(self, binding: Binding, row: Row | None = None) -> str:
        """Where a column's cell in that row is, or else its header."""
        number = row[0] if row else self.row_number
        return self.sheet.place(number, binding.index)

    def column_use(self, index: int, header: str = "") -> ColumnUse:
        return ColumnUse(self.sheet.label, self.columns.table, column_letters(index), header)

    def list_unused(self, kind: UnusedKind, text: str, hint: str = "") -> None:
        """Put on record that something in this sheet had no bearing on the plant."""
        unused = Unused(self.sheet.label, kind, text, hint, self.columns.table)
        self.reading.usage.others.append(unused)

    def note_left_out(self, what: str, word: str) -> None:
        """Warn that some of the sheet's rows are left out, unless the setting ignore has the `word`."""
        if not self.reading.instructions.ignores(self.columns.table, word):
            remedy = f'to end this warning, name "{word}" under ignore'
            self.reading.assume(f"{self.sheet.label}: {what}; {remedy}", "ignore", word)

    def _record(self, bindings: list[Binding]) -> None:
        """A setting names a column by its header, or by its letter if the header does not tell it from the others."""
        namesakes = Counter(binding.word for binding in bindings)
        for binding in bindings:
            is_unique = binding.word and namesakes[binding.word] == 1
            name = binding.text if is_unique else binding.letter_name
            use = binding.use
            use.setting = f"columns.{self.columns.table}.{name}"
            first_cells = binding.sample[:VALUES_SHOWN]
            use.sample = tuple(map(str, first_cells))
            self.reading.usage.columns.append(use)

    def _new_binding(self, index: int, below: list[list[object]]) -> Binding:
        header = cell_at(self.cells, index)
        text = "" if header is None else str(self.sheet.name(header))
        binding = Binding(index, text, self.column_use(index, text))
        for cells in below:
            cell = cell_at(cells, index)
            if not is_absent(cell):
                binding.sample.append(cell)
        return binding

    def _bind(self, binding: Binding) -> None:
        instructions = self.reading.instructions
        table = self.columns.table
        own_text = binding.text
        self._join_upper_part(binding)
        if stated := instructions.column(table, binding.text, own_text, binding.letter_name):
            self._take_stated(binding, stated)
        elif instructions.ignores(table, binding.text, own_text, binding.letter_name):
            binding.use.remark = SET_ASIDE
        elif reason := self.reading.earlier.unusable.get((self.sheet.label, binding.index)):
            binding.use.remark = reason
        else:
            self._recognise(binding)

    def _take_stated(self, binding: Binding, stated: str) -> None:
        """Unless the user states a unit too, the header keeps its own."""
        self._read_as(binding, stated)
        if header := binding.header:
            unit = header.unit
            if unit is NO_UNIT:
                unit = unit_in(binding.text, header.column, self.columns)
            binding.header = Header(header.column, _RANK_IF_STATED, "sure", unit)
        elif binding.unit_of is None:
            what = f"{quote(binding.text)} is to be read as {quote(stated)}, which is no column of {self.columns.table}"
            hint = suggest(stated, [*self.columns.keys, "unit", "ignore"])
            self.reading.report(f"{self.place(binding)}: {what}; {hint}")
        binding.is_stated = True

    def _recognise(self, binding: Binding) -> None:
        word = header_word(binding.text)
        for dialect in self.dialects:
            binding.is_vouched_for |= dialect.vouches_for(word)
            if word in dialect.remarks:
                binding.pass_over(dialect.remarks[word])
                return
        is_of_the_bill = self.is_nested and not is_nested(binding.text)
        meaning = meaning_in(self.dialects, binding.text)
        if is_of_the_bill and not meaning:
            meaning = _OF_THE_BILL.get(word)
        self._read_as(binding, meaning or binding.text)
        if meaning and binding.header:
            binding.header = replace(binding.header, rank=_RANK_BY_DIALECT, certainty="guess")
        is_of_another_list = is_of_the_bill and not _bears_on_operations(binding)
        is_out_of_its_dialect = binding.key in _ONLY_BY_DIALECT and not meaning
        if is_of_another_list or is_out_of_its_dialect:
            binding.pass_over()
        elif reason := _other_meaning(binding):
            binding.pass_over(reason)

    def _join_upper_part(self, binding: Binding) -> None:
        """Complete a header that stands in two rows, such as "Setup" over "time"."""
        upper = self._cell_above(binding.index)
        if not isinstance(upper, str) or not read_header(upper, self.columns):
            return
        joined = f"{upper} {binding.text}"
        header = read_header(joined, self.columns)
        if header and header.column.quantity:
            binding.text = binding.use.header = joined.strip()
            self.two_row_headers.add(binding.index)

    def _cell_above(self, index: int) -> object:
        """The cell right above a header. In the first column, that is taken for a title."""
        if self.header == 0 or index == 0 or self.sheet.is_continued(self.row_number, index):
            return None
        above = self.sheet.head[self.header - 1]
        if above[0] != self.row_number - 1:
            return None
        return self.sheet.shown_at(above, index)

    def _read_as(self, binding: Binding, text: str) -> None:
        """Bind a column as if `text` were its header."""
        header = read_header(text, self.columns)
        if "unit" in self.columns.by_key:  # The table has a column of its own for units.
            binding.header = header
            return
        subject = unit_subject(text)
        is_spelled_out = header is not None and keyword(plain_header(text)) in self.columns.by_keyword
        is_per = header is not None and header.column.key == "base_quantity" and keyword(text) == "per"
        if subject is not None and not is_spelled_out and not binding.is_numeric:
            binding.unit_of = subject
        elif is_per and binding.sample and not binding.is_numeric:  # "Per" over "lot" or "week", and not over 100.
            binding.header = read_header("basis", self.columns)
            binding.unit_of = None if binding.header else ""
        else:
            binding.header = header


def _is_numeric(cell: object) -> bool:
    return isinstance(cell, int | float) or _NUMERIC.match(str(cell)) is not None


def _preference(binding: Binding) -> tuple[bool, bool, int]:
    """Sorts blank columns last, and before them those whose headers need further evidence."""
    assert binding.header
    needs_evidence = binding.header.certainty in ("weak", "with a unit")
    return not binding.sample, needs_evidence, binding.header.rank


def _bears_on_operations(binding: Binding) -> bool:
    """Whether a column of a bill counts. One such as "Qty (Items)" belongs to another list of the bill."""
    return binding.key in _BILL_KEYS and not re.search(r"[(/]", plain_header(binding.text))


def _other_meaning(binding: Binding) -> str:
    """What shows that a column does not hold the key that its header suggests. Empty if nothing does."""
    if not binding.header or not binding.sample:
        return ""
    column = binding.header.column
    cells = binding.sample
    if column.declared and column.declared.choices and binding.word != keyword(column.key):
        choices = {keyword(choice) for choice in column.declared.choices}
        return "" if choices.intersection(map(keyword, cells)) else f"{quote(cells[0])} is no {column.key}"
    if column.quantity is None and column.key not in ("base_quantity", "batch_size"):
        return ""
    is_all_words = len(cells) > 1 and all(isinstance(cell, str) and not _is_numeric(cell) for cell in cells)
    is_plainly_other = is_all_words and column.key in _ALSO_WORDS
    if is_plainly_other or (binding.is_guess and not binding.is_numeric):
        return f"{quote(cells[0])} is no number"
    if column.key == "machines" and binding.is_guess and _counts_output(binding):
        return "it is an amount of work, and no number of machines"
    if column.key in ("scrap", "yield") and binding.header.unit.counts:
        return "it is an amount, and no share"
    if column.key == "scrap" and not binding.header.unit.measures and _exceeds_fractions(cells):
        return f'its numbers are no fractions; if they are percentages, set columns.{binding.text} to "scrap (%)"'
    return ""


def _exceeds_fractions(cells: list[object]) -> bool:
    """Whether some bare numbers are above 1, and no cell is a likely scrap."""
    largest = 0.0
    for cell in cells:
        text = str(cell).replace(",", ".")
        if text.endswith("%"):
            return False
        if not _BARE_NUMBER.fullmatch(text):
            continue
        number = float(text)
        if 0 < number < _MOST_LIKELY_SCRAP:
            return False
        largest = max(largest, number)
    return largest > 1


def _counts_output(binding: Binding) -> bool:
    """Whether a "capacity" or a "maximum" is for a period, or is too large to count machines."""
    if binding.is_vouched_for or not re.search("capacity|maximum", binding.word):
        return False
    if binding.header and binding.header.unit.measures:
        return True
    whole_parts = [_WHOLE_PART.match(str(cell)) for cell in binding.sample]
    digits = [re.sub(r"\D", "", match[0]) for match in whole_parts if match]
    return any(float(number) > _MOST_MACHINES_IN_A_CAPACITY for number in digits)
