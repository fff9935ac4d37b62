"""Units in running text: "All times in hours", "Distances (ft) between departments", "Weekly demand".

A caption is split into clauses, and each clause states at most one unit. The clause's other words decide which columns
the unit is for: "Setup in hours" is not about the run times, and "Lead times in days" is about no column at all.
"""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.files.cells.names import fold
from tbsmip.files.cells.unit_conversion import fits, is_known, is_period
from tbsmip.files.cells.unit_text import Unit, parse_unit
from tbsmip.files.formats.sheets import Row, Sheet
from tbsmip.plant.schema.keys import DISTANCE, RATE, TIME, WEIGHT, Quantity

# These bound the search, which tries every run of words as a unit.
_LONGEST_CAPTION = 200
_MOST_WORDS_IN_A_UNIT = 6

_CLAUSE_END = re.compile(r"[;\n]|,(?!\d)|\. | and | & ")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\s/:=()\[\]*]+|[/:=]")
_GOES_ON = re.compile(r"per\b|/|(?:for|x|each) ?\d")  # What follows a unit and changes it.
_LEADS = ("in", ":", "=", "-")  # What announces a unit.
_NEVER_FIRST = (*_LEADS, "a", "an", "of", "for")
_NEVER_LAST = ("/", "per", "of", "for", "a")
_LABELS = ("unit", "units", "uom", "period")
_TIME_WORDS = frozenset(["time", "times", "duration", "durations"])

# What a caption must speak of, if it speaks of anything, for its unit to be that of a quantity.
_GENERAL_WORDS = "all value values unit units uom figure figures number numbers data"
_TOPICS = {
    quantity: frozenset(f"{words} {_GENERAL_WORDS}".split())
    for quantity, words in {
        TIME: "time times duration durations routing routings route routes operations standards zeit zeiten",
        RATE: "demand demands volume volumes quantity quantities qty forecast requirement requirements usage sales "
        "period bedarf trips loads moves flow flows transports from-to",
        DISTANCE: "distance distances length lengths coordinates aisles chart matrix from-to from to layout "
        "entfernung entfernungen",
        WEIGHT: "weight weights gewicht",
    }.items()
}
# The words that name one column of times, or something that no column holds.
_NO_KEY = ""
_KEYS_NAMED = {
    "setup": "setup setups set-up changeover changeovers rüstzeit rüstzeiten",
    "time": "run runtime running processing process cycle machine machining stückzeit",
    _NO_KEY: "lead wait waiting queue move labor labour opening working available capacity report repair inventory "
    "stock",
}
_KEY_BY_WORD = {word: key for key, words in _KEYS_NAMED.items() for word in words.split()}
_SUBJECT_WORDS = frozenset(_KEY_BY_WORD).union(*_TOPICS.values())


@dataclass(frozen=True)
class Statement:
    """A unit, and the other words of its clause."""

    unit: Unit
    subject: frozenset[str]

    def unit_of(self, key: str, quantity: Quantity) -> Unit | None:
        """The unit, if the clause is about the column of that key and quantity."""
        unit = self.unit
        if quantity is RATE and is_period(unit) and self.subject & {"period", "unit"}:  # "Period: week"
            unit = parse_unit(f"per {unit.text}")
        if quantity not in _TOPICS or not fits(unit, quantity):
            return None
        if quantity is TIME and unit.bottom:
            return None
        return unit if self._is_about(key, quantity, unit) else None

    def _is_about(self, key: str, quantity: Quantity, unit: Unit) -> bool:
        named = {_KEY_BY_WORD[word] for word in self.subject if word in _KEY_BY_WORD}
        if quantity is TIME and named:
            return key.removesuffix("s") in named
        if _NO_KEY in named:
            return False
        if is_period(unit) and not self.subject & _TIME_WORDS:
            return False
        if not self.subject or self.subject & _TOPICS[quantity]:
            return True
        return key == "trips" or (quantity is RATE and bool(unit.counts))


@dataclass(frozen=True)
class Caption:
    """The text of a cell above a header, or of a sheet's name, whose `row` is 0."""

    text: str
    row: int
    column: int


def captions_of(sheet: Sheet, rows: list[Row]) -> Iterator[Caption]:
    """The texts in those rows. A label such as "Unit:" makes one caption with the cell after it."""
    for number, cells in rows:
        filled = [column for column, cell in enumerate(cells) if cell is not None]
        label = ""
        for position, column in enumerate(filled):
            if sheet.is_continued(number, column):
                continue
            text = _text_of(cells[column], sheet)
            if label:
                yield Caption(label + text, number, filled[position - 1])
                label = ""
            elif _is_label(text) and column != filled[-1]:
                label = text.rstrip(":") + ": "
            else:
                yield Caption(text, number, column)


@functools.lru_cache(maxsize=512)
def statements(text: str) -> tuple[Statement, ...]:
    """The units that a text states, at most one in each clause."""
    if len(text) > _LONGEST_CAPTION:
        return ()
    plain = fold(text).replace("_", " ").replace("p.a.", "yearly")
    stated = []
    carried: set[str] = set()  # In "Setup and run in h", the first clause names a column for the second.
    for clause in _CLAUSE_END.split(plain):
        if statement := _statement(clause):
            stated.append(Statement(statement.unit, statement.subject | carried))
            carried = set()
        else:
            carried = {word for word in clause.split() if _KEY_BY_WORD.get(word)}
    return tuple(stated)


def says_no_more(text: str) -> bool:
    """False if a clause with no unit has a number, or a "per", that may bear on the values as well."""
    clauses = _CLAUSE_END.split(fold(text[:_LONGEST_CAPTION]))
    if len(clauses) == 1:
        return True
    return all(statements(clause) for clause in clauses if re.search(r"\d|\bper\b", clause))


def _text_of(cell: object, sheet: Sheet) -> str:
    if isinstance(cell, str | int | float):
        return str(sheet.name(cell))
    return str(getattr(cell, "found", cell))


def _is_label(text: str) -> bool:
    last_word = fold(text).rpartition(" ")[2]
    return text.endswith(":") or last_word in _LABELS


def _statement(clause: str) -> Statement | None:
    """The first unit in brackets, or else the longest run of words that is a unit."""
    for bracket in _BRACKETS.finditer(clause):
        if unit := _unit(bracket[1].strip()):
            return _around_brackets(clause[: bracket.start()], unit, clause[bracket.end() :])
    words = _WORD.findall(clause.rstrip("."))
    for length in range(_MOST_WORDS_IN_A_UNIT, 0, -1):
        for end in range(length, len(words) + 1):
            start = end - length
            if statement := _among_words(words[:start], words[start:end], words[end:]):
                return statement
    return None


def _around_brackets(before: str, in_brackets: Unit, after: str) -> Statement | None:
    """What follows the brackets may belong to the unit, as in "Time (min) per 100 pieces"."""
    rest = after.strip(" .")
    unit = _unit(f"{in_brackets.text} {rest}") if _GOES_ON.match(rest) else in_brackets
    if unit is None:
        return None
    return Statement(unit, _subject(_WORD.findall(f"{before} {after}")))


def _among_words(before: list[str], words: list[str], after: list[str]) -> Statement | None:
    """The statement that `words` are a unit, if the words around them bear that out."""
    if words[0] in _NEVER_FIRST or words[-1] in _NEVER_LAST:
        return None
    unit = _unit(" ".join(words))
    if unit is None or _is_cut_short(words, after):
        return None
    is_announced = before[-1] in _LEADS if before else not after  # "Times in hours", or "hours" alone
    ends_a_subject = not after and len(words[0]) > 1 and _SUBJECT_WORDS.issuperset(before)  # "Setup hours"
    if unit.bottom or is_announced or ends_a_subject:
        return Statement(unit, _subject(before + after))
    return None


def _is_cut_short(words: list[str], after: list[str]) -> bool:
    """Whether the unit goes on beyond these words, as "min" and "min per 100" do in "min per 100 pieces"."""
    if not after:
        return False
    ends_in_a_number = words[-1][-1].isdigit()
    return ends_in_a_number or _GOES_ON.match(" ".join(after)) is not None


def _unit(text: str) -> Unit | None:
    """A known unit that changes numbers, as "min" and "per 100 pieces" do."""
    unit = parse_unit(text)
    is_for_several = unit.per and unit.size != 1
    if (unit.measures or is_for_several) and is_known(unit):
        return unit
    return None


def _subject(words: list[str]) -> frozenset[str]:
    return frozenset(words).difference(_LEADS, ["/"])
