"""Numbers written as text, with a decimal point or a decimal comma, and with or without thousands separators."""

import re
import unicodedata
from dataclasses import dataclass, field

from tbsmip.errors import InputError
from tbsmip.files.cells.unit_text import CURRENCY

_NUMBER = re.compile(
    rf"(?P<currency>(?i:{CURRENCY}))? ?(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:\d|[.,](?=\d)|[ '](?=\d\d\d(?!\d)))*+)"
    r"(?:[.,]--?|\.)?(?P<power>[eE][+-]?\d+)?(?P<minus>-(?!\S))? *(?P<unit>.*)",
    re.ASCII | re.DOTALL,
)
_PLAIN = re.compile(r"[0-9]++(?:([.,])(?![0-9]{3}\Z)[0-9]++)?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\1)*\d{{3}})(?:[{mark}]\d+)?")
    for mark, other in (".,", ",.")
}
# After a number: a dash that may be a minus, and a prime that may be feet or minutes.
_DOUBTFUL_MARKS = ("-", "'", "''", "`")
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")


@dataclass
class Notation:
    """How one file or sheet writes numbers. 1,234 and 1.234 can be read only once its decimal mark is known.

    Files of one `family` were saved in the same way. `marks` holds what is known at the start, and `seen` gathers
    the decimal marks that the numbers show, for a second reading.
    """

    family: str
    marks: frozenset[str] = frozenset()
    is_stated: bool = False
    seen: set[str] = field(default_factory=set)
    doubted: set[str] = field(default_factory=set)

    def split(self, text: str) -> tuple[float, str] | None:
        """The number that the text starts with, and the rest. Raises `InputError` if it has two readings."""
        if plain := _PLAIN.fullmatch(text):  # Most numbers, and several times quicker.
            self.seen.update(plain[1] or "")
            return float(text.replace(",", ".")), ""
        if not text.isascii() and any(unicodedata.category(character) == "No" for character in text):
            return None  # Normalising would make 52 of a 5 with a footnote's 2.
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).strip()
        if text.startswith("'"):
            text = text.strip("'")
        if clock := _CLOCK.fullmatch(text):
            return _seconds(*clock.groups()), "s"
        match = _NUMBER.fullmatch(text)
        if not match or (digits := self._plain(match["digits"])) is None:
            return None
        if match["unit"] in _DOUBTFUL_MARKS or (match["sign"] and match["minus"]):
            return None
        unit = f"{match['currency']} {match['unit']}".strip() if match["currency"] else match["unit"]
        return float((match["minus"] or match["sign"]) + digits + (match["power"] or "")), unit

    def decimal_mark(self, separator: str, marks: frozenset[str]) -> str | None:
        """The mark by which to read 1.234 or 1,234, if `marks` settles it."""
        if separator == "." and self.family in (",", "document") and not self.is_stated:
            marks |= {"."}  # TOML, JSON and comma-separated files use points unless they show otherwise.
        return next(iter(marks)) if len(marks) == 1 else None

    def _plain(self, digits: str) -> str | None:
        if either := _EITHER.fullmatch(digits):
            self.doubted.add(either[1])
            mark = self.decimal_mark(either[1], self.marks)
            if mark is None:
                whole, fraction = digits.split(either[1])
                raise InputError(
                    f"it could mean {whole}{fraction} or {whole}.{fraction}0, and the other numbers do not settle "
                    'which; write one of those, or set decimal_mark to "." or ","'
                )
        else:
            marks = [option for option, form in _FORMS.items() if form.fullmatch(digits)]
            if not marks:
                return None
            mark = marks[0]
            if len(marks) == 1:
                self.seen.add(mark)
        return digits.replace("," if mark == "." else ".", "").replace(" ", "").replace("'", "").replace(",", ".")


def _seconds(hours: str, minutes: str, seconds: str | None) -> float:
    if seconds is None:
        raise InputError('it could be hours and minutes, or minutes and seconds; write h:mm:ss, or as in "90 s"')
    return int(hours) * 3600 + int(minutes) * 60 + float(seconds)
