"""The keys and values of one table or entry, as validation wants them."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import Any

from tbsmip.arguments import as_whole
from tbsmip.errors import quote
from tbsmip.files.cells.absent import Unreadable, is_absent, is_number
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_text import NO_UNIT
from tbsmip.files.reading.context import Reading, Written
from tbsmip.files.reading.unit_meaning import checked_meaning
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import Key

_ANSWERS = dict.fromkeys(["true", "yes", "y", "x", "1"], True) | dict.fromkeys(["false", "no", "n", "0"], False)
_SEPARATORS = {"number": re.compile(r"->|[>;|→]|, "), "whole": re.compile(r"\s*[;|/,]\s*|(?<=\d)\s+(?=\d)")}


def tidy_keys(raw: Data, known: Iterable[str]) -> Data:
    """Spell each known key in the one way. An unknown key is left for validation to refuse."""
    return _respelled(raw, _spellings(tuple(known)))


def read_entry(raw: object, table: str, reading: Reading) -> object:
    """An entry of one of the schema's tables, in the plant's units and without its blanks."""
    if not isinstance(raw, dict):
        return raw
    keys = KEYS[table]
    entry = {}
    for name, written in _respelled(raw, _table_spellings(table)).items():
        value = read_value(written, keys[name], reading) if name in keys else written
        if value is not None:
            entry[name] = value
    return entry


def read_value(written: object, key: Key, reading: Reading) -> object:
    """A key's value. What will not do comes back as it is, for validation to judge."""
    if key.quantity:
        return _numbers(written, key, reading) if key.depth else read_number(written, key, reading)
    if key.kind == "flag":
        answer = yes_or_no(written)
        return written if answer is None else answer
    if key.kind == "choice":
        word = keyword(written)
        return next((value for spelling, value in key.choices.items() if keyword(spelling) == word), written)
    return written


def entries_of(data: Data, table: str) -> list[Data]:
    """Those of a list's entries that are tables. Validation refuses the others."""
    entries = data.get(table)
    return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []


def yes_or_no(value: object) -> bool | None:
    return _ANSWERS.get(keyword(str(as_whole(value))))


def _respelled(raw: Data, spellings: Mapping[str, str]) -> Data:
    tidy: Data = {}
    for key, value in raw.items():
        proper = spellings.get(key) or spellings.get(keyword(key), key)
        tidy[proper] = Unreadable(key, f"{quote(proper)} is given twice; keep one") if proper in tidy else value
    return tidy


@functools.cache
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    return {spelling: key for key in known for spelling in (key, keyword(key))}


@functools.cache
def _table_spellings(table: str) -> dict[str, str]:
    aliases = {keyword(alias): key.name for key in KEYS[table].values() for alias in key.aliases}
    return aliases | _spellings(tuple(KEYS[table]))


def read_number(written: object, key: Key, reading: Reading) -> object:
    """One number of a key, or of its list."""
    assert key.quantity
    number, unit = reading.measure(written, key.quantity)
    if is_number(number) and (unit is not NO_UNIT or key.lenient):
        number = checked_meaning(number, unit, written, key, reading)
    return as_whole(number) if key.kind == "whole" else number


def _numbers(written: object, key: Key, reading: Reading) -> object:
    """A list of numbers, which may stand in one cell or one text."""
    in_cell = isinstance(written, Written)
    value = written.value if in_cell else written
    if is_absent(value) and not key.per_stop:
        return None
    if isinstance(value, str):
        items: list[Any] = _SEPARATORS[key.kind].split(value.strip().strip("[]"), maxsplit=input_limits.MAX_STOPS)
    elif isinstance(value, list):
        items = value
    elif in_cell and not isinstance(value, Unreadable):
        items = [value]
    else:
        return value
    return [read_number(written._replace(value=item) if in_cell else item, key, reading) for item in items]
