"""The top-level keys that say how to read the rest of a file, and the warnings about what was assumed without them.

They are the decimal mark, the plant's own units, its working time, such as `hours_per_day = "16 h"`, and the stations
at which routes start and end.
"""

import re

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.cells.unit_conversion import CALENDAR, Converter, fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_unit
from tbsmip.files.reading.context import Reading, Written
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import PLAIN, SPEED
from tbsmip.text import listing

ROUTE_ENDS = ("route_start", "route_end")

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
_SAME_CURRENCY = {
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp",
    "₹": "inr",
    "₩": "krw",
    "zł": "pln",
    "kč": "czk",
}
# These stand for several currencies, and so contradict none of them.
_VAGUE_CURRENCIES = {"$": "usd cad aud nzd sgd hkd twd mxn", "¥": "jpy cny rmb", "kr": "sek nok dkk"}


def apply_options(data: Data, reading: Reading) -> None:
    """Take the decimal mark out of `data`, and set up the plant's units."""
    _take_decimal_mark(data, reading)
    calendar = {}
    for key in CALENDAR:
        if span := _take_span(data, key, reading):
            calendar[key] = span
    data.update(calendar)
    time_unit = _label(data, "time_unit")
    distance_unit = _label(data, "distance_unit")
    reading.units = Converter(time_unit, distance_unit, **calendar)


def take_units_of_speed(data: Data, reading: Reading) -> None:
    """A plant of flows alone that names no units of its own has those of its speed."""
    fleet = data.get("fleet")
    speed = fleet.get("speed") if isinstance(fleet, dict) else None
    unit = _unit_of_speed(speed, reading)
    if not unit.measures or not fits(unit, SPEED):
        return
    implied = {"time_unit": unit.bottom, "distance_unit": unit.top}
    lacking = {key: word for key, word in implied.items() if key not in data}
    data.update(lacking)
    what = f"bare numbers are read with {_as_settings(lacking)}, as the speed is in {quote(unit.text)}"
    _assume_settings(lacking, f"{what}; to be sure, state that in the settings", reading)


def note_assumptions(data: Data, reading: Reading) -> None:
    """Warn of a working time that had to be assumed, and of money in several currencies."""
    _note_calendar(reading)
    _note_currencies(_label(data, "currency"), reading)


def route_ends(data: Data, stations: Names, io: set[str], reading: Reading) -> tuple[str | None, str | None]:
    """Take out the I/O stations at which routes start and end unless they say otherwise."""
    ends = []
    for key in ROUTE_ENDS:
        written = data.pop(key, None)
        name = stations.find(written)
        if written is not None and name not in io:
            hint = suggest(written, sorted(io))
            _refuse(key, f"no I/O station {quote(written)}; {hint}", reading)
        ends.append(name)
    start, end = ends
    return start, end


def _take_decimal_mark(data: Data, reading: Reading) -> None:
    stated = data.pop("decimal_mark", None)
    if stated is None:
        return
    word = keyword(stated) or str(stated).strip()
    if word in _MARKS:
        reading.state_decimal_mark(_MARKS[word])
    else:
        _refuse("decimal_mark", complaint(stated, '"." or ","'), reading)


def _take_span(data: Data, key: str, reading: Reading) -> float | None:
    """Take out a key of the calendar, which is so many hours or days. None if it is absent or refused."""
    raw = _without_unit(data.pop(key, None), key)
    value = reading.number(raw, PLAIN)
    declared = KEYS["top"][key]
    least = declared.least or 1
    most = declared.most or 24
    if is_number(value) and least <= value <= most:
        return float(value)
    if value is not None:
        _refuse(key, complaint(value, f"a number from {least:g} to {most:g}"), reading)
    return None


def _without_unit(value: object, key: str) -> object:
    """A value may repeat what its key says, as "16 h" and "16 hours per day" do under hours_per_day."""
    if isinstance(value, Written):
        return value._replace(value=_without_unit(value.value, key))
    if not isinstance(value, str):
        return value
    counted, _, period = key.split("_")
    unit = "h|hrs?|hours?" if counted == "hours" else "d|days?"
    return re.sub(rf"(?i)(?<=\d) ?(?:{unit})(?: ?(?:/|per|a) ?{period})?$", "", value)


def _unit_of_speed(speed: object, reading: Reading) -> Unit:
    """The unit that is typed after the number, completed by any that stands around its cell."""
    if not isinstance(speed, Written):
        speed = Written(speed, NO_UNIT, reading.notation("", "document"))
    if not isinstance(speed.value, str):
        return speed.unit
    try:
        parsed = speed.notation.split(speed.value)
    except InputError:  # Reading the speed reports it.
        return NO_UNIT
    typed = parse_unit(parsed[1]) if parsed else NO_UNIT
    return completed(typed, speed.unit)


def _note_calendar(reading: Reading) -> None:
    """A plant on one shift whose demand is spread over three would seem a third as busy as it is."""
    assumed = {}
    for key, usual in CALENDAR.items():
        if key in reading.units.assumed:
            assumed[key] = f"{usual:g}"
    what = f"units were converted with {_as_settings(assumed)}"
    _assume_settings(assumed, f"{what}; to be sure, state the plant's working time in its settings", reading)


def _as_settings(settings: dict[str, str]) -> str:
    return " and ".join(f"{key} = {value}" for key, value in settings.items())


def _assume_settings(settings: dict[str, str], what: str, reading: Reading) -> None:
    """Give one warning for all these settings, or none if there are none."""
    for key, value in settings.items():
        reading.assume(f"{reading.source}: {what}", key, value)


def _note_currencies(own: str, reading: Reading) -> None:
    written = {*reading.currencies, parse_unit(own).currency}
    currencies = {_SAME_CURRENCY.get(currency, currency) for currency in written if currency}
    for sign, codes in _VAGUE_CURRENCIES.items():
        if currencies.intersection(codes.split()):
            currencies.discard(sign)
    if len(currencies) > 1:
        names = sorted(currency.upper() for currency in currencies)
        what = f"money is given in {listing(names, 5, ' and ')}, and is not converted"
        reading.notes.append(f"{reading.source}: {what}; give it all in one currency")


def _label(data: Data, key: str) -> str:
    label = data.get(key)
    return label if isinstance(label, str) else ""


def _refuse(key: str, what: str, reading: Reading) -> None:
    reading.problems.append(f"{reading.place((key,))}: {key}: {what}")
