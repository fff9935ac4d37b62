"""The keys and values of one table or entry, as validation wants them."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence

from tbsmip.arguments import as_whole
from tbsmip.errors import quote
from tbsmip.files.cells.absent import Misplaced, Unreadable, is_absent, is_number
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_text import NO_UNIT, Unit
from tbsmip.files.reading.context import Reading, Written
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import COST_RATE, RATE, SHARE_RATE, TIME, Key

_YES = ("true", "yes", "y", "x", "1")
_NO = ("false", "no", "n", "0")
# What separates the numbers of a list in one text, by their kind. A bare comma may be a decimal mark.
_SEPARATORS = {"number": re.compile(r"->|[>;|→]|, "), "whole": re.compile(r"\s*[;|/,]\s*|(?<=\d)\s+(?=\d)")}
# What each of a stop's times is for.
_TIME_BASES = {"time": "part", "setup": "lot", "load_time": "load"}
# What these keys count. Any other rate counts trips.
_COUNTS = {"demand": "part", "max_wip": "part", "max_queue": "part", "loads_per_trip": "load"}
_SETTINGS_TABLES = ("top", "fleet", "costs")


def tidy_keys(raw: Data, known: Iterable[str]) -> Data:
    """Spell each known key in the one way. An unknown key is left for validation to refuse."""
    return _respelled(raw, _spellings(tuple(known)))


def entries_of(data: Data, table: str) -> list[Data]:
    """Those of a list's entries that are tables. Validation refuses the others."""
    entries = data.get(table)
    if not isinstance(entries, list):
        return []
    return [entry for entry in entries if isinstance(entry, dict)]


def read_entry(raw: object, table: str, reading: Reading) -> object:
    """An entry of one of the schema's tables, in the plant's units and without its blanks."""
    if not isinstance(raw, dict):
        return raw
    keys = KEYS[table]
    entry = {}
    for name, value in _respelled(raw, _table_spellings(table)).items():
        if name in keys:
            value = read_value(value, keys[name], reading)
        if value is not None:
            entry[name] = value
    return entry


def read_value(written: object, key: Key, reading: Reading) -> object:
    """A key's value. What cannot be read as one comes back as it is, for validation to judge."""
    if key.quantity and key.depth:
        return _read_numbers(written, key, reading)
    if key.quantity:
        return read_number(written, key, reading)
    if key.kind == "flag":
        answer = yes_or_no(written)
        return written if answer is None else answer
    if key.kind == "choice":
        word = keyword(written)
        for spelling, choice in key.choices.items():
            if keyword(spelling) == word:
                return choice
    return written


def read_number(written: object, key: Key, reading: Reading) -> object:
    """A key's number, or one number of its list, in the plant's units."""
    assert key.quantity
    number, unit = reading.measure(written, key.quantity)
    needs_checking = unit is not NO_UNIT or key.quantity is COST_RATE
    if needs_checking and is_number(number):
        number = _check_meaning(number, unit, written, key, reading)
    return as_whole(number) if key.kind == "whole" else number


def yes_or_no(value: object) -> bool | None:
    """Read a flag, such as "Yes", "x" or 0. None if it is neither."""
    word = keyword(str(as_whole(value)))
    if word in _YES:
        return True
    if word in _NO:
        return False
    return None


def _respelled(raw: Data, spellings: Mapping[str, str]) -> Data:
    tidy: Data = {}
    for written, value in raw.items():
        name = spellings.get(written)
        if name is None:
            name = spellings.get(keyword(written), written)
        if name in tidy:
            value = Unreadable(written, f"{quote(name)} is given twice; keep one")
        tidy[name] = value
    return tidy


@functools.cache
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    """Leads to each key from itself and from its keyword."""
    return {spelling: key for key in known for spelling in (key, keyword(key))}


@functools.cache
def _table_spellings(table: str) -> dict[str, str]:
    """Leads to each of a table's keys from its aliases too. A key's own name comes before another's alias."""
    keys = KEYS[table]
    aliases = {keyword(alias): key.name for key in keys.values() for alias in key.aliases}
    return aliases | _spellings(tuple(keys))


def _read_numbers(written: object, key: Key, reading: Reading) -> object:
    """A list of numbers, which may stand in one cell or one text."""
    value = _bare_value(written)
    if is_absent(value) and not key.per_stop:
        return None
    items: Sequence[object]
    if isinstance(value, str):
        text = value.strip().strip("[]")
        items = _SEPARATORS[key.kind].split(text, maxsplit=input_limits.MAX_STOPS)
    elif isinstance(value, list):
        items = value
    elif isinstance(written, Written) and not isinstance(value, Unreadable):
        items = [value]
    else:
        return value
    if isinstance(written, Written):
        items = [written._replace(value=item) for item in items]
    return [read_number(item, key, reading) for item in items]


def _bare_value(written: object) -> object:
    return written.value if isinstance(written, Written) else written


def _check_meaning(number: float, unit: Unit, written: object, key: Key, reading: Reading) -> float | Unreadable:
    """Check what a unit says beyond its size: "per load" on a part's time, or "pallets" on a demand.

    Returns:
        The number; or a `Misplaced` time, which belongs to another key; or an `Unreadable`. What stays in doubt is
        added to the reading's notes.
    """
    if unit.per:
        basis = _time_basis(key)
        if not basis:
            fault = _fault_in_basis(unit, key)
            if fault:
                return Unreadable(_bare_value(written), fault)
        elif unit.per != basis:
            misplaced = Misplaced(number)
            misplaced.per = unit.per
            return misplaced
    if unit.counts and (key.quantity is RATE or key.name in _COUNTS):
        _note_what_is_counted(unit, key, reading)
    if number and not unit.bottom:
        _note_missing_period(unit, written, key, reading)
    return number


def _time_basis(key: Key) -> str | None:
    """What a stop's time is for: "part", "lot" or "load". None for any other key."""
    if key.table not in ("stations", "parts"):
        return None
    return _TIME_BASES.get(key.per_stop or key.name)


def _fault_in_basis(unit: Unit, key: Key) -> str | None:
    """Why a key that is no stop's time cannot be given for what `unit.per` names, if it cannot."""
    if unit.per == "part":
        if key.quantity is TIME:
            return f"{quote(unit.text)} is for each part, but {key.name} is not; give it as a whole"
    elif key.table == "parts" and key.kind == "number":
        return f"{quote(unit.text)} is not for one part; give the {key.name} of one"
    return None


def _note_what_is_counted(unit: Unit, key: Key, reading: Reading) -> None:
    """A demand counts parts, and a flow counts trips. Warn of a value whose unit counts something else."""
    counted = _COUNTS.get(key.name, "trip")
    if (unit.counts == "part") != (counted == "part"):
        _note(key, f"it is given in {quote(unit.text)}, and each is read as one {counted}; if not, convert it", reading)


def _note_missing_period(unit: Unit, written: object, key: Key, reading: Reading) -> None:
    """Warn of the rates that people tend to give for a year without saying so: a column of costs, or a percentage."""
    is_in_a_column = isinstance(written, Written) and key.table not in _SETTINGS_TABLES
    is_cost_column = key.quantity is COST_RATE and is_in_a_column
    is_percentage = key.quantity is SHARE_RATE and unit.top != ""
    if is_cost_column or is_percentage:
        own = reading.units.own["time"] or "time unit"
        remedy = f'if not, say so, as in "{key.name} per year"'
        _note(key, f"it has no period, so it is read as per {own}; {remedy}", reading)


def _note(key: Key, what: str, reading: Reading) -> None:
    """Warn of what was assumed about a key's unit."""
    place = reading.place((key.table,))
    reading.assume(f"{place}: {key.name}: {what}", "ignore", f"unit of {key.name}")
