"""A CSV file as a sheet, whatever its separator."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from tbsmip.errors import InputError
from tbsmip.files.formats.sheets import MARGIN, Row, Sheet
from tbsmip.files.reading.context import Reading

_SEPARATORS = ",;\t|"
# Excel's way to state the separator, on a line of its own.
_STATED_SEPARATOR = re.compile(r'"?sep=([,;\t|])"?(?=[\r\n])', re.IGNORECASE)
# How many characters are searched for the header. It is under the longest field that the csv module takes.
_SAMPLE_LENGTH = 120_000


def open_csv(path: Path, reading: Reading, is_expected: Callable[[str], bool]) -> Sheet:
    """Open a CSV file. Its separator is the one that uncovers the most cells that pass `is_expected` in one row."""
    text = reading.text(path)
    stated = _STATED_SEPARATOR.match(text)
    if stated:
        separator = stated[1]
        text = text[stated.end() :]  # The line break stays, so that the rows keep their numbers.
    else:
        sample = text[:_SAMPLE_LENGTH]
        separator = max(_SEPARATORS, key=lambda mark: _header_score(sample, mark, is_expected))
    label = str(path)
    rows = _rows(path, text, separator)
    return Sheet(label, rows, reading.notation(label, separator), path.stem)


def _header_score(sample: str, separator: str, is_expected: Callable[[str], bool]) -> tuple[int, int]:
    """How many expected cells the best of the first rows has, and, to break ties, how many they all have."""
    rows = _split(sample, separator, strict=False)
    first_rows = itertools.islice(filter(any, rows), MARGIN)
    counts = [sum(map(is_expected, row)) for row in first_rows]
    return max(counts, default=0), sum(counts)


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    # A strict reader would refuse the spaces between a closing quote and the next separator.
    text = re.sub(rf'(?<!")" ++(?=[{separator}\r\n]|\Z)', '"', text)
    rows = _split(text, separator, strict=True)
    number = 0
    try:
        for number, cells in enumerate(rows, 1):
            yield number, [cell.strip() or None for cell in cells]
    except csv.Error as error:
        remedy = 'close each quote ("), and double any quote inside a quoted value'
        raise InputError(f"{path}, row {number + 1}: not valid CSV ({error}); {remedy}") from None


def _split(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
