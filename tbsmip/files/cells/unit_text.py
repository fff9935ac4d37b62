"""A unit as people write it, taken apart: "min per 100 pcs", "k€ / year", "daily"."""

import functools
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from tbsmip.files.cells.names import fold

# What is counted. A "batch" may be a load or a lot.
Counted = Literal["", "part", "load", "batch", "lot"]

# Stands for the plant's own unit of time, whatever that is.
OWN_TIME = "timeunit"

_CURRENCY_CODES = (
    "eur|usd|gbp|chf|jpy|cny|rmb|inr|krw|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|brl|mxn|zar|sgd|hkd|twd|thb|myr"
)
CURRENCY = rf"(?:(?:\b(?:us|r|c|a|nz|hk))?\$|[€£¥₹₩₺₽]|\b(?:{_CURRENCY_CODES}|euros?|dollars?|kr|zł|kč)(?![a-z]))"
_CURRENCY = re.compile(CURRENCY)

_NOUNS: dict[Counted, str] = {
    "part": "part piece pc pce pieza unit item each ea nos st stk stck stück stueck c62 h87",
    "load": "load trip move transport container pallet bin tote box boxes rack",
    "batch": "batch batches",
    "lot": "lot los order setup changeover",
    "": "device vehicle agv machine",
}
_COUNTED = {form: kind for kind, nouns in _NOUNS.items() for noun in nouns.split() for form in (noun, f"{noun}s")}
# These count lots only after "per". Before it, as in "setup min", they are not taken for a count.
_ONLY_AFTER_PER = ("setup", "changeover", "order")
_THOUSANDS = frozenset(["k", "1000", "000", "000s", "thousand", "thousands"])
# Other ways to write a unit, each with its replacement. They are applied in this order.
_PHRASES = [
    (re.compile(rf"\b(?:{words})\b"), meaning)
    for words, meaning in {
        "time units?": OWN_TIME,
        "hourly|stündlich": "/h",
        "daily|täglich": "/day",
        "weekly|wöchentlich": "/week",
        "fortnightly": "/2 week",
        "monthly|monatlich": "/month",
        "quarterly": "/quarter",
        "yearly|annual|annually|jährlich|pa": "/year",
        "per|pro|je|an?(?= )|every|for(?= )": "/",
        "kph|kmh": "km/h",
        "mph": "mi/h",
        "fpm": "ft/min",
        "fps": "ft/s",
        "pph|uph": "pcs/h",
        "of": "",
    }.items()
]
_WORKING = re.compile(r"\bwork(?:ing)? ?(?=(?:day|hour|week)s?\b)")
_NOISE = re.compile(r"\(s\)|(?<!\d)\.|\.(?!\d)|['`]|^in (?=\S)|^-$")
_TOKEN = re.compile(r"000s|[ch]\d\d\b|\d{1,9}(?:[.,]\d{1,3})?|[^\s\d]+")
_THOUSANDS_OF_MONEY = re.compile(r"\bk(?=eur|usd)")
_THOUSANDS_SEPARATOR = re.compile(r"[.,](?=000)")
# The forms of a duration, such as "mm:ss", by the unit of their first figure.
_CLOCK_FORMS = {
    "h": re.compile(r"(?:hh?|hrs?|std)[ :]+(?:mm|mins?)(?:[ :]+ss)?"),
    "min": re.compile(r"(?:mm?|mins?)[ :]+(?:ss|se[ck]s?)"),
}
# Longer text is taken for a remark, and is not searched for a unit.
_LONGEST_UNIT = 60

# Codes of ERP systems that mean something else in running text, and so count only in a column of units.
_ERP_CODES = {"std": "h", "sek": "s", "to": "t"}
_HUNDREDTHS_OF_AN_HOUR = ("100/hour", "100/hours")


@dataclass(frozen=True, eq=False)
class Unit:
    """A unit's parts, any of which may be missing. Units are compared by identity, which makes them quick cache keys.

    Attributes:
        text: The unit as it was written.
        top: The word above the line: the "m" of "m/s".
        bottom: The word below the line: the "s" of "m/s".
        multiple: The factor that its numbers add: 1000 for "k€ / year", and 1/2 for "per 2 weeks".
        counts: What the value counts: "part" for "pcs/h".
        per: What the value is for: "part" for "min per 100 pcs".
        size: How many of those it is for: 100 in that example.
        currency: The currency's sign or code.
        is_clock: Whether values are written as in 1:30, with the first figure in `top`.
    """

    text: str = ""
    top: str = ""
    bottom: str = ""
    multiple: Fraction = Fraction(1)
    counts: Counted = ""
    per: Counted = ""
    size: Fraction = Fraction(1)
    currency: str = ""
    is_clock: bool = False

    @property
    def measures(self) -> bool:
        """Whether it names more than what is counted."""
        return bool(self.top or self.bottom)


NO_UNIT = Unit()


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """Take a unit apart. Words that are not understood stay as its top or bottom, and are refused on converting."""
    if not text:
        return NO_UNIT
    unknown = Unit(text, top=fold(text))
    if len(text) > _LONGEST_UNIT:
        return unknown
    for top, form in _CLOCK_FORMS.items():
        if form.fullmatch(unknown.top):
            return Unit(text, top=top, is_clock=True)

    standard = _standardized(text)
    sign = _CURRENCY.search(standard)
    currency = sign[0] if sign else ""
    top, *bottoms = _CURRENCY.sub(" ", standard).split("/")
    unit = _with_top(Unit(text, currency=currency), _TOKEN.findall(top), has_bottom=bool(bottoms))
    for bottom in bottoms:
        if unit is not None:
            unit = _with_bottom(unit, _TOKEN.findall(bottom))
    return unit or unknown


@functools.lru_cache(maxsize=256)
def parse_code(cell: str) -> Unit:
    """Parse a cell that holds only a unit, which may be in brackets or be an ERP system's code."""
    is_bracketed = cell.startswith(("(", "["))
    text = cell[1:-1] if is_bracketed else cell
    code = fold(text)
    if code in _HUNDREDTHS_OF_AN_HOUR:
        return Unit(text, top="h", multiple=Fraction(1, 100))
    if code in _ERP_CODES:
        meant = parse_unit(_ERP_CODES[code])
        return replace(meant, text=text)
    return parse_unit(text)


@functools.lru_cache(maxsize=4096)
def completed(near: Unit, far: Unit) -> Unit:
    """Fill what a unit leaves unsaid from one that stands farther from the value, such as a header's."""
    if near is NO_UNIT:
        return far
    if far is NO_UNIT:
        return near
    overrides_far = (near.top and far.top) or (near.bottom and far.bottom)
    has_own_multiple = overrides_far or near.multiple != 1
    basis = near if near.per or near.size != 1 else far
    return Unit(
        text=near.text if overrides_far else f"{near.text}, {far.text}",
        top=near.top or far.top,
        bottom=near.bottom or far.bottom,
        multiple=near.multiple if has_own_multiple else far.multiple,
        counts=near.counts or far.counts,
        per=basis.per,
        size=basis.size,
        currency=near.currency or far.currency,
        is_clock=near.is_clock if near.top else far.is_clock,
    )


@functools.lru_cache(maxsize=4096)
def as_rate(unit: Unit) -> Unit:
    """Read a period, such as "week", as "per week". Any other unit stays as it is."""
    if unit.top and not unit.bottom:
        return replace(unit, top="", bottom=unit.top)
    return unit


def _standardized(text: str) -> str:
    """The text in lower case, without filler, and with "/" for every way to say "per"."""
    text = fold(text).replace("_", " ")
    text = _NOISE.sub("", text)
    text = _WORKING.sub("", text)
    text = _THOUSANDS_OF_MONEY.sub("k ", text)
    for phrase, meaning in _PHRASES:
        text = phrase.sub(meaning, text)
    return text


def _with_top(unit: Unit, words: list[str], has_bottom: bool) -> Unit | None:
    """Add the words before the first "/" to a unit. None if they make no unit."""
    if has_bottom and words[:1] == ["1"]:
        words = words[1:]
    is_bare_number = len(words) == 1 and words[0].isdigit()
    if is_bare_number and not has_bottom:
        return None

    multiple = 1
    counted: Counted = ""
    measure_words = []
    for word in words:
        if word in _THOUSANDS:
            multiple *= 1000
        elif word in _COUNTED and word not in _ONLY_AFTER_PER:
            counted = counted or _COUNTED[word]
        else:
            measure_words.append(word)
    if multiple > 1000:
        return None

    unit = replace(unit, top=" ".join(measure_words), multiple=Fraction(multiple))
    if measure_words and not has_bottom:  # As in "2 min each".
        return replace(unit, per=counted)
    return replace(unit, counts=counted)


def _with_bottom(unit: Unit, words: list[str]) -> Unit | None:
    """Add the words after a "/" to a unit: a measure such as "2 week", or a count such as "100 pcs"."""
    number = Fraction(1)
    if words and _is_numeral(words[0]):
        numeral, *words = words
        number = _as_fraction(numeral)
        # 1/2 is no number with a unit, but "per 100" is a count of parts.
        has_meaning = words or unit.top or number in (100, 1000)
        if not number or not has_meaning:
            return None

    measure = " ".join(word for word in words if word not in _COUNTED)
    if measure:
        bottom = f"{unit.bottom}/{measure}" if unit.bottom else measure
        return replace(unit, bottom=bottom, multiple=unit.multiple / number)

    per = unit.per
    if words:
        per = _COUNTED[words[0]] or per
    elif number != 1:
        per = "part"
    return replace(unit, per=per, size=unit.size * number)


def _is_numeral(word: str) -> bool:
    return word[0].isdigit() and word != "000s"


def _as_fraction(numeral: str) -> Fraction:
    digits = _THOUSANDS_SEPARATOR.sub("", numeral)
    return Fraction(digits.replace(",", "."))
