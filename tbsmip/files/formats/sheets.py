"""A grid of cells, from a CSV file or a workbook."""

import itertools
import string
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
    """How a workbook shows a sheet. Rows count from 1, and columns from 0.

    Attributes:
        spans: For each row, the words that are merged across columns, with those columns.
        continued: For each row, the columns whose cells are merged with those above.
        struck: For each row, the columns whose values are struck out.
    """

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    spans: dict[int, list[tuple[range, str]]] = field(default_factory=dict)
    continued: dict[int, list[range]] = field(default_factory=dict)
    struck: dict[int, set[int]] = field(default_factory=dict)


class Sheet:
    """The rows of a sheet that are not blank, of which `head` holds the first `MARGIN`.

    The other rows are read as they are needed, so that a table over a limit is refused before the rest is read.

    Args:
        label: How messages name the sheet.
        rows: All its rows.
        notation: How it writes numbers.
        title: The sheet's name, or the CSV file's without its suffix.
        appearance: How a workbook shows it. A CSV file has none.
    """

    def __init__(
        self, label: str, rows: Iterable[Row], notation: Notation, title: str, *, appearance: Appearance | None = None
    ) -> None:
        self.label = label
        self.notation = notation
        self.title = title
        self.is_csv = appearance is None
        self.appearance = appearance or Appearance()
        self._rest = _without_blank_rows(rows)
        self.head = list(itertools.islice(self._rest, MARGIN))

    def rows_below(self, header: int) -> Iterable[Row]:
        """The rows after `head[header]`. They can be read once."""
        return itertools.chain(self.head[header + 1 :], self._rest)

    def keep_rows_below(self, header: int) -> list[Row]:
        """The rows after `head[header]`, kept so that they can be read again."""
        rest = list(self._rest)
        self._rest = iter(rest)
        return self.head[header + 1 :] + rest

    def shown_at(self, row: Row, column: int) -> object:
        """A cell, or the words that are merged across it."""
        number, cells = row
        for columns, words in self.appearance.spans.get(number, ()):
            if column in columns:
                return words
        return cell_at(cells, column)

    def is_continued(self, row: int, column: int) -> bool:
        """Whether the cell is merged with the one above."""
        merged = self.appearance.continued.get(row, ())
        return any(column in columns for columns in merged)

    def place(self, row: int, column: int | None = None) -> str:
        """How a message names a row, or a cell in it."""
        if column is None:
            return f"{self.label}, row {row}"
        return f"{self.label}, cell {column_letters(column)}{row}"

    def name(self, cell: object) -> object:
        """A cell's value where a name or a word is expected. Numbers become text, and anything else stays as it is."""
        if self.is_csv and isinstance(cell, str):
            return from_csv(without_point(cell))
        name = as_name(cell)
        return str(name) if isinstance(name, float) else name

    def overhang(self, row: Row, width: int) -> str | None:
        """The error for a CSV row with a value beyond the header's `width`, which means that its values have moved."""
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
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    rest, last = divmod(index, len(string.ascii_uppercase))
    letter = string.ascii_uppercase[last]
    return column_letters(rest - 1) + letter if rest else letter


def cell_at(cells: list[object], column: int) -> object:
    """A row's cell, or None beyond the row's end."""
    return cells[column] if column < len(cells) else None


def _without_blank_rows(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        for cell in cells:
            if cell is not None:
                yield number, cells
                break
