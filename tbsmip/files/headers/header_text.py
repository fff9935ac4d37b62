"""What the text of one header says: which column it is, and in what unit.

A header is split into words and a unit in every way that makes sense, and the words are looked up among the headers
that the table's columns may have. "Run time (s)", "time_s" and "Std. run hours" all name the column `time`.
"""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from tbsmip.files.cells.names import fold, keyword
from tbsmip.files.cells.unit_conversion import fits, is_known, is_period
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, as_rate, completed, parse_unit
from tbsmip.files.headers.columns import Certainty, Column, Columns, Role, Spelling
from tbsmip.files.headers.erp_vocabulary import NAMING_WORDS, QUALIFYING_WORDS, UNIT_HEADERS
from tbsmip.plant.schema.keys import RATE, TIME, Quantity

_LONGEST_HEADER = 80  # A longer text is a note, and is not searched.
_SHORTEST_UNIT_ALONE = 3  # One or two letters, such as "m", may stand for anything.
# A header that is spelled in full ranks before one with spare words, and that before one that is only a unit.
_RANK_OF_SPARE_WORDS = 100
_RANK_OF_UNIT_ALONE = 200

_LETTER = re.compile(r"[^\W\d]")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\(s\))*)[)\]]")
_WORD = re.compile(r"[^\s_,:/-]+|/")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_UNIT_WORDS = re.compile(rf"(?<!per )(?<!per time )(?<!/ )\b(?:{UNIT_HEADERS})\b(?! (?:/|per))")
_PUNCTUATION = re.compile(r"[.()\[\]]|(?<=^[Uu])/")  # With the stroke of "U/M".
# An export of a bill of materials marks the columns of its operations: "Workstation (Operations)", "Operations/Name".
_NESTED = re.compile(r"(?i)^(?:operations|operation_ids)/| *\((?:bom )?operations?\)$")
_TAIL = re.compile(r"(?i)/(?:\.?id|name|display[ _]name|code|internal reference|external id)$|\.\d{1,2}$")

# The words that a header may have to spare, and the roles of the columns that may have them.
_SPARE_WORDS: dict[frozenset[str], tuple[Role, ...]] = {QUALIFYING_WORDS: ("value",), NAMING_WORDS: ("name", "aside")}


@dataclass(frozen=True)
class Header:
    """A header that was understood. Of several for one column, that with the lowest `rank` is the best."""

    column: Column
    rank: int
    certainty: Certainty
    unit: Unit = NO_UNIT


def read_header(cell: object, columns: Columns) -> Header | None:
    """The column that a cell names, as "Run time (s)" or "Daily demand" do, or None if it names none."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
        return None
    if not _LETTER.search(cell):
        return None
    return _read_header(cell, columns)


def split_header(cell: object, known: Collection[str]) -> tuple[str, Unit]:
    """The keyword and the unit of a label such as "Speed (km/h)". The keyword is empty unless it is `known`."""
    if isinstance(cell, str) and len(cell) <= _LONGEST_HEADER:
        for words, unit in _splits(cell):
            word = "".join(words)
            if word in known:
                return word, unit
    return "", NO_UNIT


def unit_in(text: str, column: Column, columns: Columns) -> Unit:
    """The unit in the header of a column whose key is known in another way: the seconds of "Te (s)"."""
    header = read_header(text, columns)
    if header and header.column is column:
        return header.unit
    for _, written in _splits(plain_header(text)[:_LONGEST_HEADER]):
        unit = unit_for(written, column.quantity)
        if column.quantity and unit.measures and fits(unit, column.quantity):
            return unit
    return NO_UNIT


def unit_subject(header: str) -> str | None:
    """What a column of units gives the units of: "run time" for "Run Time UoM", and "" for a mere "UoM".

    Returns None if the header is not that of a column of units.
    """
    if len(header) > _LONGEST_HEADER:
        return None
    text = _PUNCTUATION.sub(" ", plain_header(header))
    text = " ".join(_words(text))
    subject, unit_words = _UNIT_WORDS.subn("", text)
    if not unit_words:
        return None
    return " ".join(word for word in subject.split() if word not in ("for", "of", "id"))


def plain_header(cell: str) -> str:
    """A header without the marks by which an export tells its tables, and repeated headers, apart."""
    return _TAIL.sub("", _NESTED.sub("", cell.strip()))


def is_nested(cell: object) -> bool:
    """Whether an export of bills of materials marks this header as one of the operations, and not of the bill."""
    return isinstance(cell, str) and _NESTED.search(cell.strip()) is not None


def unit_for(unit: Unit, quantity: Quantity | None) -> Unit:
    """The unit as it is meant for a quantity. Where a rate is expected, a mere "week" means "per week"."""
    if quantity is None or quantity.top or quantity.bottom != "time":
        return unit
    rate = as_rate(unit)
    return rate if fits(rate, quantity) else unit


@functools.lru_cache(maxsize=4096)
def _read_header(cell: str, columns: Columns) -> Header | None:
    text = plain_header(cell)
    header = _spelled_in_full(text, columns) or _with_spare_words(text, columns) or _unit_alone(text, columns)
    had_marks = text != cell.strip()
    if header and header.certainty == "sure" and had_marks:
        return replace(header, certainty="guess")
    return header


def _spelled_in_full(text: str, columns: Columns) -> Header | None:
    for words, unit in _splits(text):
        spellings = columns.by_keyword.get("".join(words), [])
        if header := _header_for(spellings, unit):
            return header
    return None


def _with_spare_words(text: str, columns: Columns) -> Header | None:
    """A header such as "Planned run time" or "Work center no". It is never more than a guess."""
    for words, unit in _splits(text):
        for word, roles in _shortened(words):
            spellings = columns.by_keyword.get(word, [])
            allowed = [spelling for spelling in spellings if spelling.column.role in roles]
            if header := _header_for(allowed, unit):
                certainty = "guess" if header.certainty == "sure" else header.certainty
                return replace(header, rank=header.rank + _RANK_OF_SPARE_WORDS, certainty=certainty)
    return None


def _shortened(words: list[str]) -> Iterator[tuple[str, tuple[Role, ...]]]:
    """The keyword as each spare word is taken off its end, with the roles of the columns that it may name.

    A qualifying word may also stand anywhere else.
    """
    for spare, roles in _SPARE_WORDS.items():
        kept = list(words)
        while len(kept) > 1 and kept[-1] in spare:
            kept.pop()
            yield "".join(kept), roles
        if spare is QUALIFYING_WORDS:
            yield "".join(word for word in words if word not in spare), roles


def _header_for(spellings: list[Spelling], unit: Unit) -> Header | None:
    """Of the columns with one spelling, take that which suits the unit: "Machine (min)" is a time, not a station."""
    for column, rank, certainty in spellings:
        if certainty == "with a unit" and column.quantity and unit.measures:
            meant = unit_for(unit, column.quantity)
            if fits(meant, column.quantity):
                return Header(column, rank, "guess", meant)
    for column, rank, certainty in spellings:
        # A bare "Quantity" may still be a demand, as its period can stand elsewhere.
        is_bare_rate = column.quantity is RATE and not unit.measures
        if certainty == "with a unit" and not is_bare_rate:
            continue
        has_unit = unit.measures and is_known(unit)
        if column.quantity or column.key == "value" or not has_unit:
            return Header(column, rank, certainty, unit_for(unit, column.quantity))
    return None


def _unit_alone(text: str, columns: Columns) -> Header | None:
    """A header that is only a unit, such as "Minutes per piece" or "pcs/day", names the table's main numbers."""
    if not columns.measured or len(text) < _SHORTEST_UNIT_ALONE:
        return None
    words = _words(re.sub(r"[()\[\]]", " ", text))
    unit = parse_unit(" ".join(words))
    if not unit.measures or not is_known(unit):
        return None
    column = columns.by_key[columns.measured[0]]
    if column.quantity is TIME:
        is_of_an_operation = bool(unit.per or unit.counts) or columns.table == "routes"
        is_meant = is_of_an_operation and not is_period(unit)
    elif column.quantity is RATE:
        is_meant = bool(unit.counts)
    else:
        is_meant = unit.top != "in"
    if is_meant and column.quantity and fits(unit, column.quantity):
        return Header(column, _RANK_OF_UNIT_ALONE, "guess", unit)
    return None


def _splits(text: str) -> Iterator[tuple[list[str], Unit]]:
    """Each way to take a header for some words and a unit, the likeliest first. What is in brackets is a unit."""
    text = unicodedata.normalize("NFKC", text)  # Asian keyboards type wide brackets.
    bracketed = _unit_in_brackets(text)
    words = _words(_BRACKETS.sub(" ", text))
    is_percentage = "%" in words or text.endswith("%")
    yield _keywords(words), parse_unit("%") if is_percentage else bracketed

    cuts = range(1, len(words))
    for cut in reversed(cuts):  # "Run time minutes"
        if words[cut - 1] != "per" and (unit := _unit_in(words[cut:])):
            yield _keywords(words[:cut]), completed(unit, bracketed)
    for cut in cuts:  # "Daily demand"
        unit = _unit_in(words[:cut])
        if unit and unit.bottom and words[0] != "/":
            yield _keywords(words[cut:]), completed(bracketed, unit)


def _unit_in_brackets(text: str) -> Unit:
    unit = NO_UNIT
    for inner in reversed(_BRACKETS.findall(text)):
        if fold(inner) not in ("mean", "avg", "average"):
            unit = completed(parse_unit(inner.strip()), unit)
    return unit


def _unit_in(words: list[str]) -> Unit | None:
    """The unit that some words of a header spell, if they do."""
    text = " ".join(words)
    is_stray_letter = len(text) == 1 and text not in "shm%"
    if is_stray_letter or text in ("in", "mon"):
        return None
    unit = parse_unit(text)
    says_something = unit.measures or unit.per or unit.counts == "part" or unit.currency
    return unit if says_something and is_known(unit) else None


def _words(text: str) -> list[str]:
    return _WORD.findall(fold(_CAMEL_HUMP.sub(" ", text)))


def _keywords(words: list[str]) -> list[str]:
    return [word for word in map(keyword, words) if word]
