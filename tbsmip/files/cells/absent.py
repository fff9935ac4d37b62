"""Values that are absent, or that cannot be read."""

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


def is_number(value: object) -> TypeGuard[float]:
    """A plain one: no truth value, and none of the kinds below."""
    return type(value) in (int, float)


def is_absent(value: object) -> bool:
    """A blank or a dash, where a number could stand."""
    return value is None or (isinstance(value, str) and value.strip() in _DASHES)


def complaint(value: object, needed: str) -> str:
    """Why a value will not do."""
    if isinstance(value, Unreadable):
        return f"found {value}; {value.why}"
    return f"found {'nothing' if value is None else quote(value)}; it must be {needed}"


class Formatted(float):
    """A workbook's number, whose format shows `text` beside it: the h of 0.5 h."""

    text = ""


class Percentage(Formatted):
    """A cell that shows 85% and holds 0.85, whatever its column's header says."""


class Misplaced(float):
    """A time whose unit says that it is `per` something else than its key is."""

    per = ""
