"""Rows as a CSV file, for a plant's tables and for results."""

import csv
import io
from collections.abc import Iterable

from tbsmip.files.cells.escaping import csv_safe
from tbsmip.files.writing.documents import shortest


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV, in which no text can be taken for a formula. None is a blank cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow([csv_safe(cell) if isinstance(cell, str) else cell for cell in row])
    return text.getvalue()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """One of a plant's tables as a CSV file, with 20 for 20.0."""
    text = csv_text(map(shortest, row) for row in rows)
    encoding = "utf-8" if text.isascii() else "utf-8-sig"  # Excel needs the byte-order mark to see UTF-8.
    return text.encode(encoding)
