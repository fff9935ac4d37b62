"""Which rows of a table count: all, hidden ones too, but for those that the user or the export marks as left out."""

from collections.abc import Iterable

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.formats.sheets import Row, Sheet, cell_at, column_letters
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import Columns
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.entry_values import yes_or_no
from tbsmip.text import listing

_BLANK = "blank"


class RowChoice:
    def __init__(self, sheet: Sheet, columns: Columns, bindings: list[Binding], reading: Reading) -> None:
        self._sheet, self._reading = sheet, reading
        self._filters: dict[Binding, set[str]] = {}
        for binding in bindings:
            if kept := reading.instructions.kept_rows(columns.table, binding.text, f"column {binding.use.column}"):
                self._filters[binding] = kept
                binding.use.key = binding.use.key or "choice of rows"
        self._flags = [binding for binding in bindings if binding.key == "deleted"]
        for binding in self._flags:
            binding.use.key = "choice of rows"
        self._parts = [binding.index for binding in bindings if binding.use.key == "part"]
        self._above: dict[Binding, str] = {}
        self._deleted: list[int] = []
        self.applies = bool(self._filters or self._flags)

    def keeps(self, row: Row) -> bool:
        """A row that continues the part above it also continues what the row above says in a filtered column."""
        is_continued = any(cell_at(row[1], index) is None for index in self._parts)
        for binding in self._filters:
            cell = cell_at(row[1], binding.index)
            if cell is not None or not is_continued:
                self._above[binding] = _BLANK if cell is None else fold(str(self._sheet.name(cell)))
        if any(self._above.get(binding, _BLANK) not in kept for binding, kept in self._filters.items()):
            return False
        if is_deleted := any(yes_or_no(cell_at(row[1], binding.index)) for binding in self._flags):
            self._deleted.append(row[0])
        return not is_deleted

    def finish(self) -> None:
        if self._deleted:
            rows = f"{'rows' if len(self._deleted) > 1 else 'row'} {listing(self._deleted, 10, ', ')}"
            self._reading.notes.append(f"{self._sheet.label}: {rows} left out, as {quote(self._flags[0].text)} says")


def note_hidden(sheet: Sheet, rows: Iterable[int], columns: Iterable[int], reading: Reading) -> None:
    """Say which of the rows and columns that were read are hidden."""
    hidden_rows = sorted(sheet.appearance.hidden_rows.intersection(rows))
    hidden_columns = [column_letters(index) for index in sorted(sheet.appearance.hidden_columns.intersection(columns))]
    for kind, hidden, setting in (("row", hidden_rows, "rows"), ("column", hidden_columns, "ignore")):
        if hidden and not reading.instructions.ignores("", f"hidden {kind}s"):
            subject = f"{kind}s {listing(hidden, 10, ', ')} are" if len(hidden) > 1 else f"{kind} {hidden[0]} is"
            remedy = f"delete what does not count, or leave it out with the setting {setting}"
            reading.notes.append(f"{sheet.label}: {subject} hidden, and read like any other; {remedy}")
