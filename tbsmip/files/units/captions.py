"""Units in running text: "All times in hours", "Distances (ft) between departments", "Weekly demand"."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.files.cells.names import fold
from tbsmip.files.cells.unit_conversion import fits, is_known, is_period
from tbsmip.files.cells.unit_text import Unit, parse_unit
from tbsmip.files.formats.sheets import Row, Sheet
from tbsmip.plant.schema.keys import DISTANCE, RATE, TIME, WEIGHT, Quantity

_LONGEST = 200
_CLAUSE_END = re.compile(r"[;\n]|,(?!\d)|\. | and | & ")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\s/:=()\[\]*]+|[/:=]")
_LEADS = ("in", ":", "=", "-")
_GOES_ON = re.compile(r"per\b|/|(?:for|x|each) ?\d")  # What follows a unit and changes it.
_MOST_WORDS = 6

# What a caption must speak of, if it speaks of anything, for its unit to be that of a quantity.
_ANY = "all value values unit units uom figure figures number numbers data"
_TOPICS = {
    quantity: frozenset(f"{words} {_ANY}".split())
    for quantity, words in {
        TIME: "time times duration durations routing routings route routes operations standards zeit zeiten",
        RATE: "demand demands volume volumes quantity quantities qty forecast requirement requirements usage sales "
        "period bedarf trips loads moves flow flows transports from-to",
        DISTANCE: "distance distances length lengths coordinates aisles chart matrix from-to from to layout "
        "entfernung entfernungen",
        WEIGHT: "weight weights gewicht",
    }.items()
}
_KEYS_NAMED = {
    "setup": "setup setups set-up changeover changeovers rüstzeit rüstzeiten",
    "time": "run runtime running processing process cycle machine machining stückzeit",
    "": "lead wait waiting queue move labor labour opening working available capacity report repair inventory stock",
}
_KEY_BY_WORD = {word: key for key, words in _KEYS_NAMED.items() for word in words.split()}
_ABOUT = frozenset(_KEY_BY_WORD).union(*_TOPICS.values())


@dataclass(frozen=True)
class Statement:
    """A unit, and the other words of its clause."""

    unit: Unit
    subject: frozenset[str]

    def unit_of(self, key: str, quantity: Quantity) -> Unit | None:
        """The unit, if the clause is about that column."""
        unit = self.unit
        if quantity is RATE and is_period(unit) and not self.subject.isdisjoint(("period", "unit")):
            unit = parse_unit(f"per {unit.text}")
        if quantity not in _TOPICS or not fits(unit, quantity) or (quantity is TIME and unit.bottom):
            return None
        named = {_KEY_BY_WORD[word] for word in self.subject if word in _KEY_BY_WORD}
        if quantity is TIME and named:
            return unit if key.removesuffix("s") in named else None
        if "" in named or (is_period(unit) and self.subject.isdisjoint(("time", "times", "duration", "durations"))):
            return None
        is_about_it = not self.subject or not self.subject.isdisjoint(_TOPICS[quantity])
        return unit if is_about_it or (quantity is RATE and unit.counts) or key == "trips" else None


@dataclass(frozen=True)
class Caption:
    """The text of a cell above a header, or of a sheet's name, whose `row` is 0."""

    text: str
    row: int
    column: int


def captions_of(sheet: Sheet, rows: list[Row]) -> Iterator[Caption]:
    """A label such as "Unit:" is one caption with the cell after it."""
    for number, cells in rows:
        label = ""
        filled = [(column, cell) for column, cell in enumerate(cells) if cell is not None]
        for place, (column, cell) in enumerate(filled, 1):
            if sheet.is_continued(number, column):
                continue
            text = f"{label}{sheet.name(cell) if isinstance(cell, str | int | float) else getattr(cell, 'found', cell)}"
            is_label = text.endswith(":") or fold(text).rpartition(" ")[2] in ("unit", "units", "uom", "period")
            if is_label and not label and place < len(filled):
                label = f"{text.rstrip(':')}: "
            else:
                yield Caption(text, number, filled[place - 2][0] if label else column)
                label = ""


@functools.lru_cache(maxsize=512)
def statements(text: str) -> tuple[Statement, ...]:
    """The units that a text states, at most one in each clause."""
    if len(text) > _LONGEST:
        return ()
    plain = fold(text).replace("_", " ").replace("p.a.", "yearly")
    stated, waiting = [], frozenset[str]()
    for clause in _CLAUSE_END.split(plain):
        if (statement := _statement(clause)) is None:
            waiting = frozenset(word for word in clause.split() if _KEY_BY_WORD.get(word))  # "Setup and run in h"
        else:
            stated.append(Statement(statement.unit, statement.subject | waiting))
            waiting = frozenset()
    return tuple(stated)


def says_no_more(text: str) -> bool:
    """False if a clause with no unit has a number, or a "per", that may bear on the values as well."""
    clauses = _CLAUSE_END.split(fold(text[:_LONGEST]))
    return len(clauses) == 1 or not any(re.search(r"\d|\bper\b", part) and not statements(part) for part in clauses)


def _statement(clause: str) -> Statement | None:
    for bracket in _BRACKETS.finditer(clause):
        if unit := _unit(bracket[1].strip()):
            after = clause[bracket.end() :].strip(" .")
            if _GOES_ON.match(after) and not (unit := _unit(f"{unit.text} {after}")):
                return None
            return Statement(unit, _subject(_WORD.findall(clause[: bracket.start()] + " " + clause[bracket.end() :])))
    words = _WORD.findall(clause.rstrip("."))
    for length in reversed(range(1, _MOST_WORDS + 1)):
        for start in range(len(words) - length + 1):
            stated = words[start : start + length]
            is_led = start == 0 or words[start - 1] in _LEADS
            after = " ".join(words[start + length :])
            is_named = not after and len(stated[0]) > 1 and _ABOUT.issuperset(words[:start])  # "Setup hours"
            if stated[0] in (*_LEADS, "a", "an", "of", "for") or stated[-1] in ("/", "per", "of", "for", "a"):
                continue
            unit = _unit(" ".join(stated))
            is_cut_short = _GOES_ON.match(after) or (after and stated[-1][-1].isdigit())
            if unit and not is_cut_short and (unit.bottom or (is_led and (start or not after)) or is_named):
                return Statement(unit, _subject(words[:start] + words[start + length :]))
    return None


def _unit(text: str) -> Unit | None:
    unit = parse_unit(text)
    return unit if (unit.measures or (unit.per and unit.size != 1)) and is_known(unit) else None


def _subject(words: list[str]) -> frozenset[str]:
    return frozenset(words).difference(_LEADS, ["/"])
