"""Units on values, converted to the plant's own."""

from collections.abc import Mapping
from fractions import Fraction

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.names import fold
from tbsmip.files.cells.unit_text import OWN_TIME, Unit, parse_unit
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.keys import COST_RATE, MONEY, SHARE_RATE, TIME, Quantity
from tbsmip.plant.time_units import size_of, time_sizes

# The keys that give the working time, and what each is unless it is stated.
CALENDAR: dict[str, float] = {
    key: Plant.model_fields[key].default for key in ("hours_per_day", "days_per_week", "hours_per_shift")
}

# The size of each unit in metres, in kilograms or as a share. A key lists the names of one unit, the usual one first.
_FIXED_SIZES = {
    "distance": {
        "mm millimeter millimetre mmt": "0.001",
        "cm centimeter centimetre cmt": "0.01",
        "m meter metre mtr": "1",
        "km kilometer kilometre kmt": "1000",
        'in inch inches inh "': "0.0254",
        "ft foot feet fot": "0.3048",
        "yd yard": "0.9144",
        "mi mile": "1609.344",
    },
    "weight": {
        "g gram gramm grm": "0.001",
        "kg kilogram kilogramm kgm": "1",
        "t tonne tne": "1000",
        "lb pound lbr": "0.45359237",
        "oz ounce": "0.028349523125",
    },
    "share": {"% percent pct": "0.01"},
}
# A key of the calendar sets the size of these units. A conversion depends on it if just one of its ends is among them.
_UNITS_SET_BY = {
    "hours_per_day": ("day", "week", "month", "quarter", "year"),
    "days_per_week": ("week", "month", "quarter", "year"),
    "hours_per_shift": ("shift",),
}
_SECONDS_IN_AN_HOUR = 3600


def _sizes(calendar: Mapping[str, float]) -> dict[str, dict[str, Fraction]]:
    """The sizes of all units, by dimension and then by names."""
    sizes = {"time": time_sizes(**calendar)}
    for dimension, fixed in _FIXED_SIZES.items():
        sizes[dimension] = {names: Fraction(size) for names, size in fixed.items()}
    return sizes


_USUAL_SIZES = _sizes(CALENDAR)


def dimension_of(word: str) -> str | None:
    """What a unit's word measures: "time", "distance", "weight" or "share". Empty for no word, None if unknown."""
    if not word:
        return ""
    if word == OWN_TIME:
        return "time"
    for dimension, sizes in _USUAL_SIZES.items():
        if size_of(word, sizes):
            return dimension
    return None


def is_known(unit: Unit) -> bool:
    """Whether every word in it was understood."""
    return dimension_of(unit.top) is not None and dimension_of(unit.bottom) is not None


def is_period(unit: Unit) -> bool:
    """Whether it is a shift, a day or longer, which running text names for many reasons."""
    if unit.bottom:
        return False
    seconds = size_of(unit.top, _USUAL_SIZES["time"])
    return seconds is not None and seconds > _SECONDS_IN_AN_HOUR


def fits(unit: Unit, quantity: Quantity) -> bool:
    """Whether a value of that quantity can be in this unit."""
    if not _has_the_form(unit, quantity):
        return False
    bottom = dimension_of(unit.bottom)
    if is_output(unit, quantity):
        return bottom == "time"
    top = dimension_of(unit.top)
    return top in ("", quantity.top) and bottom in ("", quantity.bottom)


def is_output(unit: Unit, quantity: Quantity) -> bool:
    """Whether a time is given as its inverse, a rate of output such as "40 pcs/h"."""
    if quantity is not TIME or unit.top:
        return False
    return unit.counts == "part" and unit.bottom != ""


def _has_the_form(unit: Unit, quantity: Quantity) -> bool:
    """Whether the unit has a top, a bottom and a currency where the quantity has, whatever their words."""
    if unit.currency and quantity not in (MONEY, COST_RATE):
        return False
    if not unit.measures or quantity is SHARE_RATE or is_output(unit, quantity):
        return True
    tops_agree = bool(unit.top) == bool(quantity.top)
    bottoms_agree = bool(unit.bottom) == bool(quantity.bottom)
    return tops_agree and bottoms_agree


class Converter:
    """A plant's own units, and the factors from others to them. Weights are held in kilograms.

    Args:
        time: The plant's unit of time.
        distance: The plant's unit of distance.
        stated: The keys of `CALENDAR` that the plant sets. If a factor depends on another one, it joins `assumed`.
    """

    def __init__(self, time: str = "", distance: str = "", **stated: float) -> None:
        self.own = {"time": time, "distance": distance, "weight": "kg", "share": ""}
        self.assumed: set[str] = set()
        self._unstated = CALENDAR.keys() - stated.keys()
        self._sizes = _sizes(CALENDAR | stated)
        self._factors: dict[tuple[Unit, Quantity], Fraction] = {}

    def size(self, unit: str, dimension: str) -> Fraction | None:
        """A unit's size in working seconds, metres or kilograms. None if that dimension has no such unit."""
        return size_of(fold(unit), self._sizes[dimension])

    def factor(self, unit: Unit | str, quantity: Quantity) -> Fraction:
        """The factor from `unit` to the plant's own. Raises `InputError` if there is none."""
        if isinstance(unit, str):
            unit = parse_unit(unit)
        factor = self._factors.get((unit, quantity))
        if factor is None:
            factor = self._new_factor(unit, quantity)
            self._factors[unit, quantity] = factor
        return factor

    def can_convert(self, unit: Unit) -> bool:
        """False where the plant has no known unit of its own to convert to."""
        for word in (unit.top, unit.bottom):
            dimension = dimension_of(word)
            if not dimension or dimension == "share" or self._is_own(word, dimension):
                continue
            if not self.size(self.own[dimension], dimension):
                return False
        return True

    def differ(self, first: Unit, second: Unit) -> bool:
        """Whether two units say different things, where both say something."""
        if self._words_differ(first.top, second.top):
            return True
        if self._words_differ(first.bottom, second.bottom):
            return True
        if not first.per or not second.per:
            return False
        return first.per != second.per or first.size != second.size

    def _words_differ(self, first: str, second: str) -> bool:
        if not first or not second:
            return False
        return self._dimension_and_size(first) != self._dimension_and_size(second)

    def _dimension_and_size(self, word: str) -> tuple[str, Fraction | None] | None:
        dimension = dimension_of(word)
        if not dimension:
            return None
        if word == OWN_TIME:
            word = self.own["time"]
        return dimension, self.size(word, dimension)

    def _is_own(self, word: str, dimension: str) -> bool:
        if word == OWN_TIME and dimension == "time":
            return True
        return word == fold(self.own[dimension])

    def _new_factor(self, unit: Unit, quantity: Quantity) -> Fraction:
        if not _has_the_form(unit, quantity):
            example = quote(quantity.example)
            raise InputError(f"{quote(unit.text)} is not a unit for this value; write it as in {example}")
        bottom_dimension = "time" if is_output(unit, quantity) else quantity.bottom
        top = self._ratio(unit.top, quantity.top)
        bottom = self._ratio(unit.bottom, bottom_dimension)
        return top / bottom * unit.multiple / unit.size

    def _ratio(self, word: str, dimension: str) -> Fraction:
        """How many of the plant's own units make one `word`."""
        if not word or self._is_own(word, dimension):
            return Fraction(1)
        size = self.size(word, dimension)
        if size is None:
            known = ", ".join(names.split()[0] for names in self._sizes[dimension])
            raise InputError(f"{quote(word)} is not a unit of {dimension}; use one of {known}")
        if dimension == "share":
            return size

        own = self.own[dimension]
        own_size = self.size(own, dimension)
        if own_size is None:
            state = f"{quote(own)} is not a known unit" if own else "is not set"
            raise InputError(f"the plant's {dimension}_unit {state}, so {quote(word)} cannot be converted; set it")
        if dimension == "time":
            self._record_assumed_calendar(_usual_name(word), _usual_name(own))
        return size / own_size

    def _record_assumed_calendar(self, source: str, target: str) -> None:
        for key in self._unstated:
            units = _UNITS_SET_BY[key]
            if (source in units) != (target in units):
                self.assumed.add(key)


def _usual_name(word: str) -> str:
    """The usual name of a known unit of time: "day" for "Tage"."""
    folded = fold(word)
    for names, size in _USUAL_SIZES["time"].items():
        if size_of(folded, {names: size}):
            return names.split()[0]
    return folded
