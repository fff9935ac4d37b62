"""Write text so that it stays text in a spreadsheet, and reads back as it was written."""

import re
from typing import TYPE_CHECKING

from tbsmip.errors import InputError, quote

if TYPE_CHECKING:
    from openpyxl.cell import Cell

# Excel's limit, in characters.
LONGEST_CELL = 32_767

# What a spreadsheet would run as a formula, or a reader would take for a whole number that was saved as 5.0.
_NOT_PLAIN = re.compile(r"'*(?:[=+\-@\t\r]|\d+[.,]0+\Z)")
# A workbook spells as _x000D_ the characters that XML cannot hold, and so too the underscore that starts such a code.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_CODE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def csv_safe(text: str) -> str:
    """Mark text with an apostrophe where it would be taken for something else."""
    return f"'{text}" if _NOT_PLAIN.match(text) else text


def from_csv(text: str) -> str:
    """Undo `csv_safe`."""
    is_marked = text.startswith("'") and _NOT_PLAIN.match(text)
    return text[1:] if is_marked else text


def set_text(cell: "Cell", text: str) -> None:
    """Put text in an openpyxl cell, never as a formula or an error code."""
    escaped = _NOT_XML.sub(_as_code, text)
    if len(escaped) > LONGEST_CELL:
        raise InputError(f"{quote(text)} is longer than a cell's {LONGEST_CELL:,} characters; shorten it")
    cell.value = escaped
    cell.data_type = "s"
    if _NOT_PLAIN.match(text):
        cell.quotePrefix = True  # Keeps it text when the cell is edited.


def from_workbook(text: str) -> str:
    """Turn codes such as _x000D_ back into their characters."""
    if "_x" not in text:
        return text
    return _CODE.sub(_as_character, text)


def _as_code(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def _as_character(code: re.Match[str]) -> str:
    return chr(int(code[1], 16))
