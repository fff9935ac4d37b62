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
# Digits with at most one mark, which cannot be a thousands separator.
_PLAIN = re.compile(r"[0-9]++(?:([.,])(?![0-9]{3}\Z)[0-9]++)?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_DIGITS_BY_DECIMAL_MARK = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\1)*\d{{3}})(?:[{mark}]\d+)?")
    for mark, other in _OTHER_MARK.items()
}
# After a number: a dash that may be a minus, and a prime that may be feet or minutes.
_DOUBTFUL_MARKS = ("-", "'", "''", "`")
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")
# TOML, JSON and comma-separated files use decimal points unless they show otherwise.
_FAMILIES_WITH_POINTS = (",", "document")


@dataclass
class Notation:
    """How one file or sheet writes numbers. 1,234 and 1.234 can be read only once its decimal mark is known.

    Attributes:
        family: Shared by the files that were saved in the same way: a CSV separator, a workbook's path, or "document".
        marks: The decimal marks that are known before the reading starts.
        is_stated: Whether the user set the decimal mark.
        seen: Gathers the decimal marks that the numbers show, for a second reading.
        doubted: Gathers the separators of the numbers that could be read in two ways.
    """

    family: str
    marks: frozenset[str] = frozenset()
    is_stated: bool = False
    seen: set[str] = field(default_factory=set)
    doubted: set[str] = field(default_factory=set)

    def split(self, text: str, leading: str = "") -> tuple[float, str] | None:
        """The number that the text starts with and the unit after it, or None if it starts with no number.

        Args:
            leading: The unit of the 1 in 1:30, "h" or "min", if its column says.

        Raises:
            InputError: If the number has two readings.
        """
        plain = _PLAIN.fullmatch(text)
        if plain:  # Most numbers are plain, and this way is several times quicker.
            if plain[1]:
                self.seen.add(plain[1])
            return float(text.replace(",", ".")), ""
        if _has_superscript_or_fraction(text):
            return None  # Normalising would make 52 of a 5 with a footnote's 2.
        text = _normalized(text)
        clock = _CLOCK.fullmatch(text)
        if clock:
            return _seconds(clock, leading), "s"
        match = _NUMBER.fullmatch(text)
        return self._number_and_unit(match) if match else None

    def decimal_mark(self, separator: str, marks: frozenset[str]) -> str | None:
        """The decimal mark by which to read 1.234 or 1,234, written with `separator`, if `marks` settles it."""
        assumes_points = self.family in _FAMILIES_WITH_POINTS and not self.is_stated
        if separator == "." and assumes_points:
            marks |= {"."}
        if len(marks) != 1:
            return None
        return next(iter(marks))

    def _number_and_unit(self, match: re.Match[str]) -> tuple[float, str] | None:
        digits = match["digits"]
        mark = self._decimal_mark_in(digits)
        if mark is None:
            return None
        unit = match["unit"]
        has_two_signs = match["sign"] and match["minus"]
        if unit in _DOUBTFUL_MARKS or has_two_signs:
            return None
        if match["currency"]:
            unit = f"{match['currency']} {unit}".strip()
        for separator in (_OTHER_MARK[mark], " ", "'"):
            digits = digits.replace(separator, "")
        sign = match["minus"] or match["sign"]
        power = match["power"] or ""
        return float(sign + digits.replace(",", ".") + power), unit

    def _decimal_mark_in(self, digits: str) -> str | None:
        """The mark by which to read these digits, or None if their grouping suits neither."""
        ambiguous = _AMBIGUOUS.fullmatch(digits)
        if ambiguous:
            return self._settle(digits, separator=ambiguous[1])
        fitting = [mark for mark, form in _DIGITS_BY_DECIMAL_MARK.items() if form.fullmatch(digits)]
        if not fitting:
            return None
        if len(fitting) == 1:
            self.seen.add(fitting[0])
        return fitting[0]

    def _settle(self, digits: str, separator: str) -> str:
        """The decimal mark for a number such as 1,234, which only the rest of the file can tell."""
        self.doubted.add(separator)
        mark = self.decimal_mark(separator, self.marks)
        if mark is None:
            whole, fraction = digits.split(separator)
            raise InputError(
                f"it could mean {whole}{fraction} or {whole}.{fraction}0, and the other numbers do not settle "
                'which; write one of those, or set decimal_mark to "." or ","'
            )
        return mark


def _has_superscript_or_fraction(text: str) -> bool:
    if text.isascii():
        return False
    return any(unicodedata.category(character) == "No" for character in text)


def _normalized(text: str) -> str:
    """The text with ordinary digits and signs, and without the apostrophes that mark a cell as text."""
    text = unicodedata.normalize("NFKC", text)
    text = text.translate(_TYPOGRAPHY).strip()
    return text.strip("'") if text.startswith("'") else text


def _seconds(clock: re.Match[str], leading: str) -> float:
    """The seconds in h:mm:ss, or in two figures of which the first is in the unit `leading`."""
    first, second, third = clock.groups()
    in_second_unit = int(first) * 60 + float(second)
    if third is None and not leading:
        raise InputError('it could be hours and minutes, or minutes and seconds; write h:mm:ss, or as in "90 s"')
    if third is None:
        return in_second_unit if leading == "min" else in_second_unit * 60
    if leading == "min" and int(first) and not float(third):
        raise InputError("its column is in minutes and seconds, but a spreadsheet has made hours of it; retype it")
    return in_second_unit * 60 + float(third)
