"""The top-level keys that say how to read the rest of a file."""

import re
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.cells.unit_conversion import CALENDAR, Converter, fits
from tbsmip.files.cells.unit_text import completed, parse_unit
from tbsmip.files.reading.context import Reading, Written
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


def apply_options(data: dict[str, Any], reading: Reading) -> None:
    """Take the decimal mark out of `data`, and set up the plant's units."""
    if (stated := data.pop("decimal_mark", None)) is not None:
        if mark := _MARKS.get(keyword(stated) or str(stated).strip()):
            reading.state_decimal_mark(mark)
        else:
            _refuse("decimal_mark", complaint(stated, '"." or ","'), reading)
    calendar = {key: span for key in CALENDAR if (span := _span(data, key, reading))}
    data.update(calendar)
    reading.units = Converter(_label(data, "time_unit"), _label(data, "distance_unit"), **calendar)


def take_units_of_speed(data: dict[str, Any], reading: Reading) -> None:
    """A plant of flows alone that names no units of its own has those of its speed."""
    speed = data["fleet"].get("speed") if isinstance(data.get("fleet"), dict) else None
    written = speed if isinstance(speed, Written) else Written(speed, parse_unit(""), reading.notation("", "document"))
    try:
        typed = written.notation.split(written.value) if isinstance(written.value, str) else None
    except InputError:  # Reading the speed reports it.
        return
    unit = completed(parse_unit(typed[1]), written.unit) if typed else written.unit
    lacking = {key: word for key, word in (("time_unit", unit.bottom), ("distance_unit", unit.top)) if key not in data}
    if lacking and unit.measures and fits(unit, SPEED):
        data.update(lacking)
        taken = " and ".join(f"{key} = {word}" for key, word in lacking.items())
        what = f"bare numbers are read with {taken}, as the speed is in {quote(unit.text)}"
        reading.notes.append(f"{reading.source}: {what}; to be sure, state that in the settings")


def note_assumptions(data: dict[str, Any], reading: Reading) -> None:
    """A plant on one shift whose demand is spread over three would seem a third as busy as it is."""
    if assumed := [f"{key} = {usual:g}" for key, usual in CALENDAR.items() if key in reading.units.assumed]:
        what = f"units were converted with {' and '.join(assumed)}"
        reading.notes.append(f"{reading.source}: {what}; to be sure, state the plant's working time in its settings")
    written = reading.currencies | {parse_unit(_label(data, "currency")).currency} - {""}
    currencies = {_SAME_CURRENCY.get(currency, currency) for currency in written}
    currencies -= {sign for sign, codes in _VAGUE_CURRENCIES.items() if currencies.intersection(codes.split())}
    if len(currencies) > 1:
        what = f"money is given in {listing(sorted(map(str.upper, currencies)), 5, ' and ')}, and is not converted"
        reading.notes.append(f"{reading.source}: {what}; give it all in one currency")


def route_ends(data: dict[str, Any], stations: Names, io: set[str], reading: Reading) -> tuple[str | None, str | None]:
    """Take out the I/O stations at which routes start and end unless they say otherwise."""

    def take(key: str) -> str | None:
        written = data.pop(key, None)
        name = stations.find(written)
        if written is not None and name not in io:
            _refuse(key, f"no I/O station {quote(written)}; {suggest(written, sorted(io))}", reading)
        return name

    start, end = map(take, ROUTE_ENDS)
    return start, end


def _label(data: dict[str, Any], key: str) -> str:
    label = data.get(key)
    return label if isinstance(label, str) else ""


def _span(data: dict[str, Any], key: str, reading: Reading) -> float | None:
    """So many hours or days, which the value may say again: "16 h"."""
    raw, declared = data.pop(key, None), KEYS["top"][key]
    value = raw.value if isinstance(raw, Written) else raw
    if isinstance(value, str):
        unit = "h|hrs?|hours?" if key.startswith("hours") else "d|days?"
        value = re.sub(rf"(?i)(?<=\d) ?(?:{unit})(?: ?(?:/|per|a) ?{key.rpartition('_')[2]})?$", "", value)
    value = reading.number(raw._replace(value=value) if isinstance(raw, Written) else value, PLAIN)
    least, most = declared.least or 1, declared.most or 24
    if is_number(value) and least <= value <= most:
        return float(value)
    if value is not None:
        _refuse(key, complaint(value, f"a number from {least:g} to {most:g}"), reading)
    return None


def _refuse(key: str, what: str, reading: Reading) -> None:
    reading.problems.append(f"{reading.place((key,))}: {key}: {what}")
