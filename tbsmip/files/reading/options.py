"""The top-level keys that say how to read the rest of a file."""

from typing import Any

from tbsmip.errors import quote, suggest
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.names import Names, keyword
from tbsmip.files.reading.units import FULL_CALENDAR, Units
from tbsmip.files.reading.values import complaint
from tbsmip.plant.keys import PLAIN
from tbsmip.plant.schema import KEYS

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


def apply_options(data: dict[str, Any], reading: Reading) -> None:
    """Take the decimal mark and the calendar out of `data`, and set up the plant's units."""
    if (stated := data.pop("decimal_mark", None)) is not None:
        if mark := _MARKS.get(keyword(stated) or str(stated).strip()):
            reading.state_decimal_mark(mark)
        else:
            _refuse("decimal_mark", complaint(stated, '"." or ","'), reading)
    time, distance = (
        label if isinstance(label := data.get(key), str) else "" for key in ("time_unit", "distance_unit")
    )
    calendar = {key: span for key in FULL_CALENDAR if (span := _span(data, key, reading))}
    reading.units = Units(time, distance, **calendar)


def note_assumed_calendar(reading: Reading) -> None:
    """A plant on one shift whose demand is spread over three would seem a third as busy as it is."""
    if assumed := [f"{key} = {most}" for key, most in FULL_CALENDAR.items() if key in reading.units.assumed]:
        what = f"units were converted with {' and '.join(assumed)}"
        reading.notes.append(f"{reading.source}: {what}; to be sure, state the plant's working time in its settings")


def route_ends(data: dict[str, Any], stations: Names, io: set[str], reading: Reading) -> tuple[str | None, str | None]:
    """Take out the I/O stations at which routes start and end unless they say otherwise."""

    def take(key: str) -> str | None:
        written = data.pop(key, None)
        name = stations.find(written)
        if written is not None and name not in io:
            _refuse(key, f"no I/O station {quote(written)}; {suggest(written, sorted(io))}", reading)
        return name

    return take("route_start"), take("route_end")


def _span(data: dict[str, Any], key: str, reading: Reading) -> float | None:
    value, most = reading.number(data.pop(key, None), PLAIN), FULL_CALENDAR[key]
    if type(value) in (int, float) and 1 <= value <= most:
        if key in KEYS["top"]:
            data[key] = value
        return float(value)
    if value is not None:
        _refuse(key, complaint(value, f"a number from 1 to {most}"), reading)
    return None


def _refuse(key: str, what: str, reading: Reading) -> None:
    reading.problems.append(f"{reading.place((key,))}: {key}: {what}")
