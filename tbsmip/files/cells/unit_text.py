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

_CODES = "eur usd gbp chf jpy cny rmb inr krw cad aud nzd sek nok dkk pln czk huf ron brl mxn zar sgd hkd twd thb myr"
CURRENCY = (
    rf"(?:(?:\b(?:us|r|c|a|nz|hk))?\$|[€£¥₹₩₺₽]|\b(?:{_CODES.replace(' ', '|')}|euros?|dollars?|kr|zł|kč)(?![a-z]))"
)
_CURRENCY = re.compile(CURRENCY)

_NOUNS: dict[Counted, str] = {
    "part": "part piece pc pce pieza unit item each ea nos st stk stck stück stueck c62 h87",
    "load": "load trip move transport container pallet bin tote box boxes rack",
    "batch": "batch batches",
    "lot": "lot los order setup changeover",
    "": "device vehicle agv machine",
}
_COUNTED = {form: kind for kind, nouns in _NOUNS.items() for noun in nouns.split() for form in (noun, f"{noun}s")}
_THOUSANDS = frozenset(["k", "1000", "000", "000s", "thousand", "thousands"])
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
_LONGEST = 60

# Codes of ERP systems that mean something else in running text, and so count only in a column of units.
_ERP_CODES = {"std": "h", "sek": "s", "to": "t"}
_HUNDREDTHS_OF_AN_HOUR = ("100/hour", "100/hours")


@dataclass(frozen=True, eq=False)
class Unit:
    """`multiple` times `top` per `bottom`, for `size` of the things that `per` names. Any part may be missing."""

    text: str = ""
    top: str = ""
    bottom: str = ""
    multiple: Fraction = Fraction(1)
    counts: Counted = ""
    per: Counted = ""
    size: Fraction = Fraction(1)
    currency: str = ""

    @property
    def measures(self) -> bool:
        """Whether it names more than what is counted."""
        return bool(self.top or self.bottom)


NO_UNIT = Unit()


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """Words that are not understood are kept as the top or the bottom, and are refused on converting."""
    if not text:
        return NO_UNIT
    unknown = Unit(text, top=fold(text))
    if len(text) > _LONGEST:
        return unknown
    plain = _WORKING.sub("", _NOISE.sub("", fold(text).replace("_", " ")))
    plain = re.sub(r"\bk(?=eur|usd)", "k ", plain)
    for phrase, meaning in _PHRASES:
        plain = phrase.sub(meaning, plain)
    currency = _CURRENCY.search(plain)
    top, *bottoms = (_TOKEN.findall(side) for side in _CURRENCY.sub(" ", plain).split("/"))
    unit = _with_top(Unit(text, currency=currency[0] if currency else ""), top, bool(bottoms))
    for words in bottoms:
        unit = unit and _with_bottom(unit, words)
    return unit or unknown


@functools.lru_cache(maxsize=256)
def parse_code(cell: str) -> Unit:
    """A cell that holds only a unit, which may be in brackets."""
    text = cell[1:-1] if cell[:1] in ("(", "[") else cell
    if fold(text) in _HUNDREDTHS_OF_AN_HOUR:
        return Unit(text, top="h", multiple=Fraction(1, 100))
    meant = _ERP_CODES.get(fold(text))
    return replace(parse_unit(meant), text=text) if meant else parse_unit(text)


@functools.lru_cache(maxsize=4096)
def completed(near: Unit, far: Unit) -> Unit:
    """The unit that stands nearer to a value, with what it leaves unsaid taken from another."""
    if near is NO_UNIT or far is NO_UNIT:
        return far if near is NO_UNIT else near
    is_replaced = bool((near.top and far.top) or (near.bottom and far.bottom))
    basis = near if near.per or near.size != 1 else far
    return Unit(
        text=near.text if is_replaced else f"{near.text}, {far.text}",
        top=near.top or far.top,
        bottom=near.bottom or far.bottom,
        multiple=near.multiple if is_replaced or near.multiple != 1 else far.multiple,
        counts=near.counts or far.counts,
        per=basis.per,
        size=basis.size,
        currency=near.currency or far.currency,
    )


@functools.lru_cache(maxsize=4096)
def as_rate(unit: Unit) -> Unit:
    """A period, such as "week", where a rate is expected."""
    return replace(unit, top="", bottom=unit.top) if unit.top and not unit.bottom else unit


def _with_top(unit: Unit, words: list[str], has_bottom: bool) -> Unit | None:
    if words[:1] == ["1"] and has_bottom:
        words = words[1:]
    thousands = [word for word in words if word in _THOUSANDS]
    nouns = [word for word in words if word in _COUNTED and word not in ("setup", "changeover", "order")]
    kinds = [_COUNTED[word] for word in nouns]
    rest = [word for word in words if word not in _THOUSANDS and word not in nouns]
    if len(thousands) > 1 or (len(words) == 1 and words[0].isdigit() and not has_bottom):
        return None
    unit = replace(unit, top=" ".join(rest), multiple=Fraction(1000 if thousands else 1))
    kind: Counted = next((counted for counted in kinds if counted), "")
    return replace(unit, per=kind) if rest and not has_bottom else replace(unit, counts=kind)  # "2 min each"


def _with_bottom(unit: Unit, words: list[str]) -> Unit | None:
    number = Fraction(1)
    if words and words[0][0].isdigit() and words[0] != "000s":
        number, words = Fraction(re.sub(r"[.,](?=000)", "", words[0]).replace(",", ".")), words[1:]
        if not number or not (words or unit.top or number in (100, 1000)):  # 1/2 is no number with a unit.
            return None
    if rest := " ".join(word for word in words if word not in _COUNTED):
        return replace(unit, bottom="/".join(filter(None, [unit.bottom, rest])), multiple=unit.multiple / number)
    kind = next((_COUNTED[word] for word in words), "part" if number != 1 else "")
    return replace(unit, per=kind or unit.per, size=unit.size * number)
