"""Which rows below a header count.

All do, hidden ones too, but for a row of units, a repeated header, a note such as "All times in hours", and the rows
that are left out on purpose. The user does that with a setting such as `rows.Status = "Released"`, and an export with
a column such as "Deletion flag".
"""

from collections.abc import Collection, Iterator, Sequence

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.formats.sheets import Row, Sheet, cell_at, column_letters
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.headers.columns import SETTINGS
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.files.units.captions import Statement, statements
from tbsmip.text import listing

_BLANK = "blank"  # What the setting rows calls an empty cell.
_USE = "choice of rows"


class RowChoice:
    """Picks out the rows of data below a header, and says what is unusual about them."""

    def __init__(self, table: HeaderRow) -> None:
        self._table = table
        self._sheet = table.sheet
        self._reading = table.reading
        self._filters: dict[Binding, set[str]] = {}  # The values that a row must have, by column.
        for binding in table.bindings:
            if kept := table.reading.instructions.kept_rows(table.columns.table, binding.text, binding.letter_name):
                self._filters[binding] = kept
                binding.use.key = binding.use.key or _USE
        self._deletion_flags = table.holding("deleted")
        for binding in self._deletion_flags:
            binding.use.key = _USE
        self._part_columns = [binding for binding in table.bindings if binding.use.key == "part"]
        self._current = dict.fromkeys(self._filters, _BLANK)  # What the latest row says in each filtered column.
        self._deleted_rows: list[int] = []
        self._listed_columns = {binding.index for binding in table.bindings}

    def rows(self, used: Collection[int], *, has_units_row: bool) -> Iterator[Row]:
        """The rows that count. `used` holds the indexes of the columns that are read."""
        appearance = self._sheet.appearance
        marked = []  # The rows that are hidden or struck out.
        for row in self._aligned_rows(has_units_row):
            number, cells = row
            if number in appearance.continued and self._only_continues(row, used):
                continue
            if self._filters and not self._passes_filters(row):
                continue
            if self._deletion_flags and self._is_deleted(row):
                self._deleted_rows.append(number)
                continue
            has_one_cell = cells.count(None) == len(cells) - 1
            if has_one_cell and self._take_as_note(cells):
                continue
            is_marked = number in appearance.hidden_rows or number in appearance.struck
            if is_marked and not self._is_blank_setting(row):
                marked.append(number)
            yield row
        read = [binding.index for binding in self._table.bindings if binding.use.key and binding.sample]
        note_hidden(self._sheet, marked, read, self._reading)
        self._note_deleted()

    def _aligned_rows(self, has_units_row: bool) -> Iterator[Row]:
        """The rows whose cells stand under their headers. Any other is reported."""
        headers = self._table.cells
        width = len(headers)
        nameless = [index for index in range(width) if index not in self._listed_columns]
        rows = iter(self._sheet.rows_below(self._table.header))
        if has_units_row:
            next(rows)
        for row in rows:
            cells = row[1]
            if cells == headers:  # A printed list repeats its header.
                continue
            is_wider = len(cells) > width
            if is_wider and (problem := self._sheet.overhang(row, width)):
                self._reading.report(problem)
                continue
            if nameless or is_wider:
                self._list_late_columns(cells, [*nameless, *range(width, len(cells))])
            yield row

    def _list_late_columns(self, cells: list[object], indexes: list[int]) -> None:
        """A column with no header may have its first value far down."""
        for index in indexes:
            if index not in self._listed_columns and cell_at(cells, index) is not None:
                self._listed_columns.add(index)
                self._reading.usage.columns.append(self._table.column_use(index))

    def _only_continues(self, row: Row, used: Collection[int]) -> bool:
        """Whether all that is read in the row is merged with the row above."""
        number, cells = row
        filled = [index for index in used if cell_at(cells, index) is not None]
        return all(self._sheet.is_continued(number, index) for index in filled)

    def _passes_filters(self, row: Row) -> bool:
        """A row that continues the part above it also continues what the row above says in a filtered column."""
        continues_part = any(binding.cell(row) is None for binding in self._part_columns)
        for binding in self._filters:
            cell = binding.cell(row)
            if cell is not None:
                self._current[binding] = fold(str(self._sheet.name(cell)))
            elif not continues_part:
                self._current[binding] = _BLANK
        return all(self._current[binding] in kept for binding, kept in self._filters.items())

    def _is_deleted(self, row: Row) -> bool:
        return any(yes_or_no(binding.cell(row)) for binding in self._deletion_flags)

    def _take_as_note(self, cells: list[object]) -> bool:
        """Tell whether a row's one cell is a line about units, such as "All times in hours". If so, list it."""
        text = next(cell for cell in cells if cell is not None)
        if not isinstance(text, str) or text.count(" ") < 2:
            return False
        if not any(self._is_about_numbers(statement) for statement in statements(text)):
            return False
        self._table.list_unused("row", text, "a unit is read from a title only above the header")
        return True

    def _is_about_numbers(self, statement: Statement) -> bool:
        columns = self._table.columns
        for key in columns.measured:
            quantity = columns.by_key[key].quantity
            if quantity and statement.subject and statement.unit_of(key, quantity):
                return True
        return False

    def _is_blank_setting(self, row: Row) -> bool:
        """A setting without a value has no effect, so it matters to no one that it is hidden."""
        if self._table.columns is not SETTINGS:
            return False
        return any(binding.cell(row) is None for binding in self._table.holding("value"))

    def _note_deleted(self) -> None:
        if self._deleted_rows:
            rows = _listed("row", self._deleted_rows)
            flag = quote(self._deletion_flags[0].text)
            self._reading.assume(f"{self._sheet.label}: {rows} left out, as {flag} says", "ignore", "deleted rows")


def note_hidden(sheet: Sheet, rows: Collection[int], columns: Collection[int], reading: Reading) -> None:
    """Warn of what is hidden or struck out among the rows (by number) and the columns (by index) that were read."""
    appearance = sheet.appearance
    hidden_rows = sorted(appearance.hidden_rows.intersection(rows))
    if hidden_rows:
        warning = _read_anyway(sheet, "row", hidden_rows, "hidden")
        reading.assume(warning, "ignore", "hidden rows")

    hidden_columns = sorted(appearance.hidden_columns.intersection(columns))
    if hidden_columns:
        letters = list(map(column_letters, hidden_columns))
        warning = _read_anyway(sheet, "column", letters, "hidden")
        reading.assume(warning, "ignore", "hidden columns")

    struck = [row for row in rows if appearance.struck.get(row, set()).intersection(columns)]
    if struck and not reading.instructions.ignores("", "struck rows"):  # No mapping ends this, as each one is news.
        warning = _read_anyway(sheet, "row", struck, "struck out")
        reading.notes.append(warning)


def _read_anyway(sheet: Sheet, noun: str, names: Sequence[object], state: str) -> str:
    verb = "are" if len(names) > 1 else "is"
    setting = "rows" if noun == "row" else "ignore"
    what = f"{_listed(noun, names)} {verb} {state}, and read like any other"
    return f"{sheet.label}: {what}; delete what does not count, or leave it out with the setting {setting}"


def _listed(noun: str, names: Sequence[object]) -> str:
    """As in "row 3" or "rows 3, 7"."""
    if len(names) > 1:
        noun += "s"
    return f"{noun} {listing(names, 10, ', ')}"
