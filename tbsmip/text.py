"""Numbers, lists and tables as plain text, in which a user's names cannot act as terminal commands."""

import html
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from rich.cells import cell_len

from tbsmip.errors import quote

# Numbers outside this range would take too many zeros to read, and are written with an exponent.
_SMALLEST_WRITTEN_OUT = 1e-5
_LARGEST_WRITTEN_OUT = 1e12

# Unicode's control characters, surrogates, line separators and paragraph separators.
_CONTROL_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey instead of show."""
    if text.isprintable():
        return text
    return "".join(_spelled_out(character) for character in text)


def _spelled_out(character: str) -> str:
    if unicodedata.category(character) in _CONTROL_CATEGORIES or character in _DIRECTION_OVERRIDES:
        return ascii(character).strip("'")
    return character


def number(value: float | None, digits: int = 4) -> str:
    """Round to `digits` significant digits, but never a whole part. A dash stands for no value."""
    if value is None or not math.isfinite(value):
        return "-"
    if value == 0:
        return "0"
    size = abs(value)
    if not _SMALLEST_WRITTEN_OUT <= size < _LARGEST_WRITTEN_OUT:
        return f"{value:.{digits - 1}e}"
    exponent = math.floor(math.log10(size))
    decimals = max(0, digits - 1 - exponent)
    return f"{value:,.{decimals}f}"


def percent(share: float | None) -> str:
    """As in "12.5%". A dash stands for no value."""
    if share is None or not math.isfinite(share):
        return "-"
    return f"{share:.1%}"


def count(amount: int, noun: str) -> str:
    """As in "1 trip" and "1,200 trips"."""
    ending = "" if amount == 1 else "s"
    return f"{amount:,} {noun}{ending}"


def listing(items: Sequence[object], most: int = 20, separator: str = ",") -> str:
    """Join the first `most` items, and say how many are left out."""
    text = separator.join(str(item) for item in items[:most])
    left_out = len(items) - most
    if left_out > 0:
        text += f" and {left_out:,} more"
    return text


def quote_some(names: Iterable[object], most: int = 5) -> str:
    """Quote the first `most` names, and say how many are left out."""
    return listing([quote(name) for name in names], most, ", ")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """Lay out a table under a ruled header. The first `text_columns` columns are aligned left, and the others right."""
    cells = []
    for row in (header, *rows):
        cells.append([printable(str(cell)) for cell in row])
    columns = zip(*cells, strict=True)
    widths = [max(map(cell_len, column)) for column in columns]
    rule = ["-" * width for width in widths]
    cells.insert(1, rule)
    return "\n".join(_line(row, widths, text_columns) for row in cells)


def _line(row: list[str], widths: list[int], text_columns: int) -> str:
    padded = []
    for column, cell in enumerate(row):
        # Some characters take two places on a terminal, so `str.ljust` would not do.
        space = " " * (widths[column] - cell_len(cell))
        if column < text_columns:
            padded.append(cell + space)
        else:
            padded.append(space + cell)
    return "  ".join(padded).rstrip()


def table_by_columns(columns: Mapping[str, Sequence[object]]) -> str:
    """Lay out a table that is given as the cells under each heading."""
    rows = zip(*columns.values(), strict=True)
    return table(list(columns), rows)


class _PrettyPrinter(Protocol):
    """The part of IPython's printer that we use."""

    def text(self, text: str, /) -> None: ...


class ShownAsText:
    """Makes a notebook show what `str` gives."""

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def _repr_pretty_(self, printer: _PrettyPrinter, cycle: bool) -> None:
        printer.text(str(self))
