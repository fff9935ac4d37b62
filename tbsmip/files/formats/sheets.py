"""A grid of cells, from a CSV file or a workbook."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from tbsmip.files.cells.escaping import from_csv
from tbsmip.files.cells.names import without_point
from tbsmip.files.cells.notation import Notation
from tbsmip.plant.schema.values import as_name

# A row's number, from 1, and its cells. A blank cell is None.
Row = tuple[int, list[object]]

# How many rows of titles may stand above a header, and how many rows or columns of notes around a chart.
MARGIN = 50


@dataclass
class Appearance:
    """How a workbook shows a sheet. By row, `spans` holds the words that are merged across columns, and `continued`
    the columns whose cells are merged with those above."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    spans: dict[int, list[tuple[range, str]]] = field(default_factory=dict)
    continued: dict[int, list[range]] = field(default_factory=dict)


class Sheet:
    """Rows are read as they are needed, so that a table over a limit is refused before the rest is read."""

    def __init__(
        self, label: str, rows: Iterable[Row], notation: Notation, title: str, *, appearance: Appearance | None = None
    ) -> None:
        """A CSV file has no `appearance`."""
        self.label, self.notation, self.title = label, notation, title
        self.is_csv = appearance is None
        self.appearance = appearance or Appearance()
        self._rest: Iterator[Row] = (row for row in rows if any(cell is not None for cell in row[1]))
        self.head = list(itertools.islice(self._rest, MARGIN))

    def rows_below(self, header: int) -> Iterable[Row]:
        """The rows after `head[header]`. They can be read once."""
        return itertools.chain(self.head[header + 1 :], self._rest)

    def keep_rows_below(self, header: int) -> list[Row]:
        """The same, such that they can be read again."""
        rest = list(self._rest)
        self._rest = iter(rest)
        return self.head[header + 1 :] + rest

    def shown_at(self, row: Row, column: int) -> object:
        """A cell, or the words that are merged across it."""
        spanning = (words for columns, words in self.appearance.spans.get(row[0], ()) if column in columns)
        return next(spanning, cell_at(row[1], column))

    def is_continued(self, row: int, column: int) -> bool:
        """Whether the cell is merged with the one above."""
        return any(column in columns for columns in self.appearance.continued.get(row, ()))

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.label}, row {row}" if column is None else f"{self.label}, cell {column_letters(column)}{row}"

    def name(self, cell: object) -> object:
        """A cell's value where a name or a word is expected."""
        if self.is_csv and isinstance(cell, str):
            return from_csv(without_point(cell))
        name = as_name(cell)
        return str(name) if isinstance(name, float) else name

    def overhang(self, row: Row, width: int) -> str | None:
        """In a CSV file, a value beyond the header's end means that the row's values have moved."""
        number, cells = row
        if not self.is_csv or all(cell is None for cell in cells[width:]):
            return None
        return (
            f"{self.place(number)}: found {len(cells)} values under a header of {width}; "
            "put quotes round any value that holds the separator, such as a decimal comma"
        )


# Opens a sheet. It is given a test for the cells that a header could hold, by which a CSV file's separator is found.
Opener = Callable[[Callable[[str], bool]], Sheet]


def column_letters(index: int) -> str:
    rest, letter = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


def cell_at(cells: list[object], column: int) -> object:
    return cells[column] if column < len(cells) else None
