"""Units on values, converted to the plant's own."""

import re
from fractions import Fraction

from tbsmip.errors import InputError, quote
from tbsmip.files.reading.names import fold
from tbsmip.files.reading.notation import CURRENCIES
from tbsmip.plant.keys import Quantity

FULL_CALENDAR: dict[str, float] = {"hours_per_day": 24, "days_per_week": 7}

_FIXED: dict[str, dict[str, str | Fraction]] = {
    "time": {
        "ms msec millisecond": "0.001",
        "s sec second": "1",
        "min minute": "60",
        "h hr hour": "3600",
    },
    "distance": {
        "mm millimeter millimetre": "0.001",
        "cm centimeter centimetre": "0.01",
        "m meter metre": "1",
        "km kilometer kilometre": "1000",
        "in inch inches": "0.0254",
        "ft foot feet": "0.3048",
        "yd yard": "0.9144",
        "mi mile": "1609.344",
    },
    "weight": {"g gram": "0.001", "kg kilogram": "1", "t tonne": "1000", "lb pound": "0.45359237"},
    "share": {"% percent": "0.01"},
}
_SHORTHAND = {"kph": "km/h", "kmh": "km/h", "mph": "mi/h", "fpm": "ft/min", "fps": "ft/s"}
_COUNTED = re.compile(
    r"\b(?:(?:part|piece|pc|unit|item|load|trip|device|vehicle|machine)s?|each|ea|eur|usd|gbp|chf|jpy|cny)\b"
    rf"|[{CURRENCIES}.]|^1(?= ?/)|^-$"
)


def _split(unit: str) -> tuple[str, str]:
    """Take "parts per day" apart as ("", "day"). What is merely counted needs no converting."""
    text = _COUNTED.sub("", re.sub(r"\bper\b", "/", fold(unit).replace("_", " "))).strip()
    top, *bottoms = (word.strip() for word in _SHORTHAND.get(text, text).split("/"))
    return top, "/".join(filter(None, bottoms))


class Units:
    """A plant's own units, and the factors from others to them. Weights are held in kilograms.

    `assumed` gathers the keys of `FULL_CALENDAR` that were not `stated`, though a factor depended on them.
    """

    def __init__(self, time: str = "", distance: str = "", **stated: float) -> None:
        self.own = {"time": time, "distance": distance, "weight": "kg", "share": ""}
        self.assumed: set[str] = set()
        working = FULL_CALENDAR | stated
        day = 3600 * Fraction(working["hours_per_day"])
        week = day * Fraction(working["days_per_week"])
        self._unstated = {key: span for key, span in zip(FULL_CALENDAR, (day, week), strict=True) if key not in stated}
        calendar = {"day d": day, "week wk": week, "month": week * 365 / 7 / 12, "year yr": week * 365 / 7}
        self._known = {**_FIXED, "time": {**_FIXED["time"], **calendar}}
        self._sizes = {
            dimension: {name: Fraction(size) for names, size in sizes.items() for name in names.split()}
            for dimension, sizes in self._known.items()
        }
        self._factors: dict[tuple[str, Quantity], Fraction] = {}

    def is_unit(self, text: str) -> bool:
        words = filter(None, _split(text))
        return all(any(self.size(word, dimension) for dimension in self._sizes) for word in words)

    def size(self, unit: str, dimension: str) -> Fraction | None:
        sizes, name = self._sizes[dimension], fold(unit).rstrip(".")
        return sizes.get(name) or (sizes.get(name.removesuffix("s")) if len(name) > 2 else None)

    def factor(self, unit: str, quantity: Quantity) -> Fraction:
        if (unit, quantity) not in self._factors:
            top, bottom = _split(unit)
            if (top or bottom) and (bool(top), bool(bottom)) != (bool(quantity.top), bool(quantity.bottom)):
                raise InputError(
                    f"{quote(unit)} is not a unit for this value; write it as in {quote(quantity.example)}"
                )
            self._factors[unit, quantity] = self._ratio(top, quantity.top) / self._ratio(bottom, quantity.bottom)
        return self._factors[unit, quantity]

    def _ratio(self, unit: str, dimension: str) -> Fraction:
        if not unit or unit == fold(self.own[dimension]):
            return Fraction(1)
        size, own = self.size(unit, dimension), self.own[dimension]
        if size is None:
            known = ", ".join(names.split()[0] for names in self._known[dimension])
            raise InputError(f"{quote(unit)} is not a unit of {dimension}; use one of {known}")
        if dimension == "share":
            return size
        if (own_size := self.size(own, dimension)) is None:
            state = f"{quote(own)} is not a known unit" if own else "is not set"
            raise InputError(f"the plant's {dimension}_unit {state}, so {quote(unit)} cannot be converted; set it")
        if dimension == "time":
            self.assumed.update(key for key, span in self._unstated.items() if (size < span) != (own_size < span))
        return size / own_size
