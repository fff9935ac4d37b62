"""Values that are absent or cannot be read, and numbers that carry more than their size."""

from dataclasses import dataclass
from typing import TypeGuard

from tbsmip.errors import quote

NO_VALUE = "-"
_DASHES = frozenset(["", NO_VALUE, f"'{NO_VALUE}", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}"])


@dataclass(frozen=True)
class Unreadable:
    """Stands in the plant's data for a bad value. Validation then finds it, and says where it is."""

    found: object
    why: str

    def __str__(self) -> str:
        return quote(self.found)


# Stands for something whose fault has been reported already.
REPORTED = Unreadable("", "")


class Formatted(float):
    """A workbook's number, whose format shows `text` beside it: the h of 0.5 h. It is shown over `divisor`."""

    text = ""
    divisor = 1


class Percentage(Formatted):
    """A cell that shows 85% and holds 0.85, whatever its column's header says."""


class Misplaced(float):
    """A time that belongs under another key, as its unit shows: "2 min per load" in a column of times per part."""

    per = ""


def is_number(value: object) -> TypeGuard[float]:
    """Whether it is a plain int or float. A bool is not, nor is a `Formatted` or `Misplaced` number."""
    return type(value) in (int, float)


def is_absent(value: object) -> bool:
    """Whether it is a blank or a dash, where a number could stand."""
    if isinstance(value, str):
        return value.strip() in _DASHES
    return value is None


def complaint(value: object, needed: str) -> str:
    """Say why a value is refused. `needed` ends the sentence "it must be", unless the value has its own reason."""
    if isinstance(value, Unreadable):
        return f"found {value}; {value.why}"
    found = "nothing" if value is None else quote(value)
    return f"found {found}; it must be {needed}"
