"""The value of a workbook's cell, as the spreadsheet shows it."""

import datetime
import functools
import re

from openpyxl.cell.read_only import ReadOnlyCell

from tbsmip.files.cells.absent import Formatted, Percentage, Unreadable, is_number
from tbsmip.files.cells.escaping import from_workbook

_LITERAL_TEXT = re.compile(r'"([^"]*)"|\\(.)')
# Its groups are quoted text, an escaped character, a currency, and the semicolon that ends a section of the format.
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(;)')
# Each comma after the last digit divides what is shown by 1,000.
_SCALING_COMMAS = re.compile(r"[0#?](,++)(?![0#?])")


def shown_value(cell: ReadOnlyCell) -> object:
    """A cell's saved value, with what its number format adds. Errors and dates are `Unreadable`, and blanks None."""
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(value, "the cell holds an error; correct its formula")
    if isinstance(value, str):
        return from_workbook(value).strip() or None
    if isinstance(value, datetime.date):
        why = "the spreadsheet has made a date of it; format the cell as text or as a number, and type it again"
        return Unreadable(f"{value:%Y-%m-%d}", why)
    if isinstance(value, datetime.time):
        moment = datetime.datetime.combine(datetime.date.min, value)
        value = moment - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _clock_text(value, cell.number_format)
    if is_number(value) and cell.has_style:
        return _formatted_number(value, cell.number_format)
    return value


def _clock_text(duration: datetime.timedelta, number_format: str) -> str:
    """A duration as h:mm:ss. If the cell shows no seconds they are left out, as its 1:30 then has two meanings."""
    all_minutes, seconds = divmod(duration.total_seconds(), 60)
    hours, minutes = divmod(all_minutes, 60)
    text = f"{hours:.0f}:{minutes:02.0f}"
    if "s" in number_format.lower():
        text += f":{seconds:09.6f}"
    return text


def _formatted_number(value: float, number_format: str) -> float | str:
    text = _text_in(number_format)
    is_percentage = "%" in number_format and "%" in _LITERAL_TEXT.sub("", number_format)
    divisor = _divisor_in(number_format)
    if text or is_percentage or divisor != 1:
        shown = Percentage(value) if is_percentage else Formatted(value)
        shown.text = text
        shown.divisor = divisor
        return shown
    width = len(number_format)
    pads_with_zeros = width > 1 and not number_format.strip("0")
    if pads_with_zeros and type(value) is int and value >= 0:
        return str(value).zfill(width)  # 7, shown as 007.
    return value


@functools.lru_cache(maxsize=256)
def _divisor_in(number_format: str) -> int:
    """By how much a number format divides a positive number to show it: 1,000 for 0.0,"k"."""
    first_section, _, _ = _LITERAL_TEXT.sub("", number_format).partition(";")
    commas = _SCALING_COMMAS.search(first_section)
    return 1000 ** len(commas[1]) if commas else 1


@functools.lru_cache(maxsize=256)
def _text_in(number_format: str) -> str:
    """The words that a number format shows beside a positive number."""
    text = ""
    for quoted, escaped, currency, section_end in _FORMAT_PIECE.findall(number_format):
        if section_end:
            break
        text += quoted + escaped + currency
    return text.strip(" \xa0()[]-+")
