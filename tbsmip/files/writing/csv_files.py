"""Tables as CSV files."""

import csv
import io
from typing import Any

from tbsmip.files.cells.escaping import csv_safe
from tbsmip.files.writing.documents import shortest
from tbsmip.files.writing.plant_tables import Rows, WrittenTable


def table_bytes(table: WrittenTable) -> bytes:
    """A CSV file cannot fold its blank columns away, and so goes without them."""
    width = len(table.rows[0]) - table.folded_columns
    return csv_bytes([row[:width] for row in table.rows])


def csv_bytes(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8.


def _cell(value: Any) -> Any:
    return csv_safe(value) if isinstance(value, str) else shortest(value)
