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

_FIXED = {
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
# A conversion depends on a key of the calendar if it crosses from one of these groups of units to the other.
_BY_THE_DAY = ("day", "week", "month", "quarter", "year")
_SPANS = {"hours_per_day": _BY_THE_DAY, "days_per_week": _BY_THE_DAY[1:], "hours_per_shift": ("shift",)}


def _sizes(calendar: Mapping[str, float]) -> dict[str, dict[str, Fraction]]:
    fixed = {dimension: {names: Fraction(size) for names, size in sizes.items()} for dimension, sizes in _FIXED.items()}
    return {"time": time_sizes(**calendar), **fixed}


_USUAL_SIZES = _sizes(CALENDAR)


def dimension_of(word: str) -> str | None:
    """What a unit's word measures: "time", "distance", "weight" or "share". Empty for no word, None if unknown."""
    if not word or word == OWN_TIME:
        return word and "time"
    return next((dimension for dimension, sizes in _USUAL_SIZES.items() if size_of(word, sizes)), None)


def is_known(unit: Unit) -> bool:
    return dimension_of(unit.top) is not None and dimension_of(unit.bottom) is not None


def is_period(unit: Unit) -> bool:
    """Whether it is a shift, a day or longer, which running text names for many reasons."""
    return not unit.bottom and (size_of(unit.top, _USUAL_SIZES["time"]) or 0) > 3600


def fits(unit: Unit, quantity: Quantity) -> bool:
    """Whether a value of that quantity can be in this unit."""
    if not _has_the_form(unit, quantity):
        return False
    if is_output(unit, quantity):
        return dimension_of(unit.bottom) == "time"
    return dimension_of(unit.top) in ("", quantity.top) and dimension_of(unit.bottom) in ("", quantity.bottom)


def is_output(unit: Unit, quantity: Quantity) -> bool:
    """A time may be given as its inverse: "40 pcs/h"."""
    return quantity is TIME and unit.counts == "part" and bool(unit.bottom) and not unit.top


def _has_the_form(unit: Unit, quantity: Quantity) -> bool:
    if unit.currency and quantity not in (MONEY, COST_RATE):
        return False
    if not unit.measures or quantity is SHARE_RATE or is_output(unit, quantity):
        return True
    return (bool(unit.top), bool(unit.bottom)) == (bool(quantity.top), bool(quantity.bottom))


class Converter:
    """A plant's own units, and the factors from others to them. Weights are held in kilograms.

    `assumed` gathers the keys of `CALENDAR` that were not `stated`, though a factor depended on them.
    """

    def __init__(self, time: str = "", distance: str = "", **stated: float) -> None:
        self.own = {"time": time, "distance": distance, "weight": "kg", "share": ""}
        self.assumed: set[str] = set()
        self._unstated = [key for key in CALENDAR if key not in stated]
        self._sizes = _sizes(CALENDAR | stated)
        self._factors: dict[tuple[Unit, Quantity], Fraction] = {}

    def size(self, unit: str, dimension: str) -> Fraction | None:
        return size_of(fold(unit), self._sizes[dimension])

    def factor(self, unit: Unit | str, quantity: Quantity) -> Fraction:
        """From `unit` to the plant's own. Raises `InputError` if there is no such factor."""
        unit = parse_unit(unit) if isinstance(unit, str) else unit
        if (factor := self._factors.get((unit, quantity))) is None:
            if not _has_the_form(unit, quantity):
                example = quote(quantity.example)
                raise InputError(f"{quote(unit.text)} is not a unit for this value; write it as in {example}")
            bottom = "time" if is_output(unit, quantity) else quantity.bottom
            factor = self._ratio(unit.top, quantity.top) / self._ratio(unit.bottom, bottom) * unit.multiple / unit.size
            self._factors[unit, quantity] = factor
        return factor

    def can_convert(self, unit: Unit) -> bool:
        """False where the plant has no known unit of its own to convert to."""
        return all(
            self._is_own(word, dimension) or self.size(self.own[dimension], dimension)
            for word in (unit.top, unit.bottom)
            if (dimension := dimension_of(word)) and dimension != "share"
        )

    def differ(self, first: Unit, second: Unit) -> bool:
        """Whether two units say different things, where both say something."""
        pairs = ((first.top, second.top), (first.bottom, second.bottom))
        if any(one and other and self._meaning(one) != self._meaning(other) for one, other in pairs):
            return True
        return bool(first.per and second.per) and (first.per, first.size) != (second.per, second.size)

    def _meaning(self, word: str) -> tuple[str | None, object]:
        dimension = dimension_of(word)
        return dimension, dimension and self.size(self.own["time"] if word == OWN_TIME else word, dimension)

    def _is_own(self, word: str, dimension: str) -> bool:
        return not word or word == fold(self.own[dimension]) or (word, dimension) == (OWN_TIME, "time")

    def _ratio(self, word: str, dimension: str) -> Fraction:
        if not word or self._is_own(word, dimension):
            return Fraction(1)
        size, own = self.size(word, dimension), self.own[dimension]
        if size is None:
            known = ", ".join(names.split()[0] for names in self._sizes[dimension])
            raise InputError(f"{quote(word)} is not a unit of {dimension}; use one of {known}")
        if dimension == "share":
            return size
        if (own_size := self.size(own, dimension)) is None:
            state = f"{quote(own)} is not a known unit" if own else "is not set"
            raise InputError(f"the plant's {dimension}_unit {state}, so {quote(word)} cannot be converted; set it")
        if dimension == "time":
            ends = (_plain_name(word), _plain_name(own))
            self.assumed.update(key for key in self._unstated if (ends[0] in _SPANS[key]) != (ends[1] in _SPANS[key]))
        return size / own_size


def _plain_name(word: str) -> str:
    """The usual name of a unit of time: "day" for "Tage"."""
    names = next(names for names, size in _USUAL_SIZES["time"].items() if size_of(fold(word), {names: size}))
    return names.split()[0]
