"""A number's unit may say more than its size: "per load" on a part's time, "pallets" on a demand."""

from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import Misplaced, Unreadable
from tbsmip.files.cells.unit_text import Unit
from tbsmip.files.reading.context import Reading, Written
from tbsmip.plant.schema.keys import COST_RATE, RATE, SHARE_RATE, TIME, Key

# What each of a stop's times is for.
_EACH = {"time": "part", "setup": "lot", "load_time": "load"}


def checked_meaning(number: float, unit: Unit, written: Any, key: Key, reading: Reading) -> Any:
    """The number; or a `Misplaced` time, for another key; or an `Unreadable`. Notes what is open."""
    as_written = written.value if isinstance(written, Written) else written
    is_for_a_load = unit.per not in ("", "part")
    basis = _EACH.get(key.per_stop or key.name) if key.table in ("stations", "parts") else None
    if basis and unit.per and unit.per != basis:
        misplaced = Misplaced(number)
        misplaced.per = unit.per
        return misplaced
    if key.quantity is TIME and not basis and unit.per == "part":
        return Unreadable(as_written, f"{quote(unit.text)} is for each part, but {key.name} is not; give it as a whole")
    if key.table == "parts" and not basis and is_for_a_load and key.kind == "number":
        return Unreadable(as_written, f"{quote(unit.text)} is not for one part; give the {key.name} of one")
    if key.quantity is RATE and unit.counts and (unit.counts == "part") != (key.table == "parts"):
        one = "one part" if key.table == "parts" else "one trip"
        _note(key, f"it is given in {quote(unit.text)}, and each is read as {one}; if not, convert it", reading)
    if number and key.lenient and not unit.bottom and _is_easily_meant_for_a_year(key, written, unit):
        own = reading.units.own["time"] or "time unit"
        _note(
            key, f'it has no period, so it is read as per {own}; if not, say so, as in "{key.name} per year"', reading
        )
    return number


def _is_easily_meant_for_a_year(key: Key, written: Any, unit: Unit) -> bool:
    is_in_a_column = isinstance(written, Written) and key.table not in ("top", "fleet", "costs")
    return (key.quantity is COST_RATE and is_in_a_column) or (key.quantity is SHARE_RATE and unit.top != "")


def _note(key: Key, what: str, reading: Reading) -> None:
    note = f"{reading.place((key.table,))}: {key.name}: {what}"
    if note not in reading.notes:
        reading.notes.append(note)
