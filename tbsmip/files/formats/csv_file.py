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
_STATED = re.compile(r'"?sep=([,;\t|])"?[\r\n]', re.IGNORECASE)
_SAMPLE = 120_000  # Under the longest field that the csv module takes.


def open_csv(path: Path, reading: Reading, is_expected: Callable[[str], bool]) -> Sheet:
    text = reading.text(path)
    if stated := _STATED.match(text):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text[:_SAMPLE], mark, is_expected))
    return Sheet(str(path), _rows(path, text, separator), reading.notation(str(path), separator), path.stem)


def _fit(sample: str, separator: str, is_expected: Callable[[str], bool]) -> tuple[int, int]:
    """The right separator is the one that uncovers the header."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    counts = [sum(map(is_expected, row)) for row in itertools.islice(filter(any, rows), MARGIN)]
    return max(counts, default=0), sum(counts)


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    text = re.sub(rf'(?<!")" ++(?=[{separator}\r\n]|\Z)', '"', text)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(rows, 1):
            yield number, [cell.strip() or None for cell in cells]
    except csv.Error as error:
        remedy = 'close each quote ("), and double any quote inside a quoted value'
        raise InputError(f"{path}, row {number + 1}: not valid CSV ({error}); {remedy}") from None
