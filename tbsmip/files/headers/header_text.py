"""What one header says: which column it is, and in what unit."""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from tbsmip.files.cells.names import fold, keyword
from tbsmip.files.cells.unit_conversion import fits, is_known, is_period
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, as_rate, completed, parse_unit
from tbsmip.files.headers.columns import Certainty, Column, Columns, Spelling
from tbsmip.files.headers.erp_vocabulary import NAMING_WORDS, QUALIFYING_WORDS, UNIT_HEADERS
from tbsmip.plant.schema.keys import RATE, TIME, Quantity

_LONGEST = 80
_LETTER = re.compile(r"[^\W\d]")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\(s\))*)[)\]]")
_WORD = re.compile(r"[^\s_,:/-]+|/")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_UNIT_WORDS = re.compile(rf"(?<!per )(?<!per time )(?<!/ )\b(?:{UNIT_HEADERS})\b(?! (?:/|per))")
# An export of a bill of materials marks the columns of its operations: "Workstation (Operations)", "Operations/Name".
_NESTED = re.compile(r"(?i)^(?:operations|operation_ids)/| *\((?:bom )?operations?\)$")
_TAIL = re.compile(r"(?i)/(?:\.?id|name|display[ _]name|code|internal reference|external id)$|\.\d{1,2}$")
_A_LOOSE_FIT = 100  # Added to the rank, so that a header which is spelled in full comes first.


@dataclass(frozen=True)
class Header:
    column: Column
    rank: int
    certainty: Certainty
    unit: Unit = NO_UNIT


def names_a_column(cell: object, columns: Columns) -> bool:
    return read_header(cell, columns) is not None


def read_header(cell: object, columns: Columns) -> Header | None:
    """The column that a header names, as "Run time (s)", "time_s", "Std. run hours" or "Daily demand" do."""
    if not isinstance(cell, str) or len(cell) > _LONGEST or not _LETTER.search(cell):
        return None
    return _read_header(cell, columns)


def split_header(cell: object, known: Collection[str]) -> tuple[str, Unit]:
    """The keyword and the unit of a label such as "Speed (km/h)" or "speed_m/s"."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return "", NO_UNIT
    return next(((word, unit) for words, unit in _splits(cell) if (word := "".join(words)) in known), ("", NO_UNIT))


def unit_subject(cell: object) -> str | None:
    """For the header of a column of units, what they are the units of: "run time" in "Run Time UoM". May be empty."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    words = " ".join(_words(re.sub(r"[.()\[\]]|(?<=^[Uu])/", " ", plain_header(cell))))
    subject, unit_words = _UNIT_WORDS.subn("", words)
    return " ".join(word for word in subject.split() if word not in ("for", "of", "id")) if unit_words else None


def plain_header(cell: str) -> str:
    """Without the marks by which an export tells its tables, and repeated headers, apart."""
    return _TAIL.sub("", _NESTED.sub("", cell.strip()))


def is_nested(cell: object) -> bool:
    return isinstance(cell, str) and _NESTED.search(cell.strip()) is not None


def unit_for(unit: Unit, quantity: Quantity | None) -> Unit:
    """Where a rate is expected, a mere "week" means "per week"."""
    is_rate = quantity is not None and quantity.bottom == "time" and not quantity.top
    return as_rate(unit) if quantity and is_rate and fits(as_rate(unit), quantity) else unit


@functools.lru_cache(maxsize=4096)
def _read_header(cell: str, columns: Columns) -> Header | None:
    text = plain_header(cell)
    header = _best_fit(text, columns) or _unit_alone(text, columns)
    if header and header.certainty == "sure" and text != cell.strip():
        return replace(header, certainty="guess")
    return header


def _best_fit(text: str, columns: Columns) -> Header | None:
    splits = list(_splits(text))
    for words, unit in splits:
        if spelling := _chosen(columns.by_keyword.get("".join(words), []), unit):
            return _header(spelling, unit)
    for words, unit in splits:
        for spare, roles in ((QUALIFYING_WORDS, ("value",)), (NAMING_WORDS, ("name", "aside"))):
            for fewer in _without(words, spare):
                options = [option for option in columns.by_keyword.get(fewer, []) if option.column.role in roles]
                if spelling := _chosen(options, unit):
                    certainty = "guess" if spelling.certainty == "sure" else spelling.certainty
                    return _header(Spelling(spelling.column, spelling.rank + _A_LOOSE_FIT, certainty), unit)
    return None


def _chosen(spellings: list[Spelling], unit: Unit) -> Spelling | None:
    """ "Machine" is a station, and "Machine (min)" a time."""
    for spelling in spellings:
        quantity = spelling.column.quantity
        if (
            spelling.certainty == "with a unit"
            and quantity
            and unit.measures
            and fits(unit_for(unit, quantity), quantity)
        ):
            return spelling._replace(certainty="guess")
    for spelling in spellings:
        quantity = spelling.column.quantity
        if spelling.certainty == "with a unit" and (quantity is not RATE or unit.measures):
            continue
        if quantity or not (unit.measures and is_known(unit)) or spelling.column.key == "value":
            return spelling
    return None


def _header(spelling: Spelling, unit: Unit) -> Header:
    quantity = spelling.column.quantity
    return Header(spelling.column, spelling.rank, spelling.certainty, unit_for(unit, quantity))


def _unit_alone(text: str, columns: Columns) -> Header | None:
    """A header that is only a unit: "Minutes per piece", "pcs/day"."""
    unit = parse_unit(" ".join(_words(re.sub(r"[()\[\]]", " ", text))))
    if not unit.measures or not is_known(unit) or len(text) < 3:
        return None
    for key in columns.measured[:1]:
        column = columns.by_key[key]
        if column.quantity is TIME:
            is_meant = not is_period(unit) and bool(unit.per or unit.counts or columns.table == "routes")
        else:
            is_meant = bool(unit.counts) if column.quantity is RATE else unit.top != "in"
        if is_meant and column.quantity and fits(unit, column.quantity):
            return Header(column, 2 * _A_LOOSE_FIT, "guess", unit)
    return None


def _splits(text: str) -> Iterator[tuple[list[str], Unit]]:
    """Each way to take a header for some words and a unit, the likeliest first. What is in brackets is a unit."""
    text, bracketed = unicodedata.normalize("NFKC", text), NO_UNIT  # Asian keyboards type wide brackets.
    for inner in reversed(_BRACKETS.findall(text)):
        bracketed = completed(parse_unit(inner.strip()), bracketed)
    words = _words(_BRACKETS.sub(" ", text))
    letters = [keyword(word) for word in words]
    yield list(filter(None, letters)), parse_unit("%") if "%" in words or text.endswith("%") else bracketed
    for cut in reversed(range(1, len(words))):
        if unit := _unit_in(words[cut:]):
            yield list(filter(None, letters[:cut])), completed(unit, bracketed)
    for cut in range(1, len(words)):
        if (unit := _unit_in(words[:cut])) and unit.bottom and words[0] != "/":
            yield list(filter(None, letters[cut:])), completed(bracketed, unit)


def _unit_in(words: list[str]) -> Unit | None:
    unit = parse_unit(" ".join(words))
    is_stray_word = len(words) == 1 and (words[0] in ("in", "mon") or (len(words[0]) == 1 and words[0] not in "shm%"))
    says_something = unit.measures or unit.per or unit.counts == "part" or unit.currency
    return unit if says_something and is_known(unit) and not is_stray_word else None


def _words(text: str) -> list[str]:
    return _WORD.findall(fold(_CAMEL_HUMP.sub(" ", text)))


def _without(words: list[str], spare: Collection[str]) -> Iterator[str]:
    """The keyword as each spare word is taken off the end, and then with all of them taken out."""
    end = len(words)
    while end > 1 and words[end - 1] in spare:
        end -= 1
        yield "".join(words[:end])
    if spare is QUALIFYING_WORDS:
        yield "".join(word for word in words if word not in spare)
