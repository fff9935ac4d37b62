"""Units of time, of which the longer ones depend on the plant's working hours."""

from fractions import Fraction
from typing import Literal

Span = Literal["hour", "shift", "day", "week", "month", "year"]


def time_sizes(hours_per_day: float, days_per_week: float, hours_per_shift: float) -> dict[str, Fraction]:
    """The working seconds in each unit. A key lists a unit's names, apart by spaces."""
    day = 3600 * Fraction(hours_per_day)
    week = day * Fraction(days_per_week)
    year = week * 365 / 7
    return {
        "ms msec millisecond": Fraction(1, 1000),
        "s sec second": Fraction(1),
        "min minute": Fraction(60),
        "h hr hour": Fraction(3600),
        "shift": 3600 * Fraction(hours_per_shift),
        "day d": day,
        "week wk": week,
        "month": year / 12,
        "year yr": year,
    }


def size_of(unit: str, sizes: dict[str, Fraction]) -> Fraction | None:
    """Look a unit up in any letter case, and in the plural. None if it is not known."""
    name = unit.strip().casefold().rstrip(".")
    for spelling in (name, name.removesuffix("s") if len(name) > 2 else name):
        for names, size in sizes.items():
            if spelling in names.split():
                return size
    return None
