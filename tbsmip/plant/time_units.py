"""Units of time, of which the longer ones depend on the plant's working hours."""

from fractions import Fraction
from typing import Literal

Period = Literal["hour", "shift", "day", "week", "month", "year"]

# Stands for the plant's own unit of time, whatever that is called.
OWN_TIME_UNIT = "time unit"


def time_sizes(hours_per_day: float, days_per_week: float, hours_per_shift: float) -> dict[str, Fraction]:
    """The working seconds in each unit. A key lists a unit's names, the usual one first, then ERP and German ones."""
    day = 3600 * Fraction(hours_per_day)
    week = day * Fraction(days_per_week)
    year = week * 365 / 7
    return {
        "ms msec millisecond": Fraction(1, 1000),
        "s sec second sekunde sekunden": Fraction(1),
        "min minute minuten mn": Fraction(60),
        "h hr hour hur stunde stunden": Fraction(3600),
        "shift schicht": 3600 * Fraction(hours_per_shift),
        "day d tag tage": day,
        "week wk wee woche wochen": week,
        "month mo mon mth monat monate": year / 12,
        "quarter qtr quartal": year / 4,
        "year yr y a annum ann jahr jahre": year,
    }


def size_of(unit: str, sizes: dict[str, Fraction]) -> Fraction | None:
    """Look a unit up in any letter case, and in the plural. None if it is not known."""
    name = unit.strip().casefold().rstrip(".")
    spellings = [name]
    if len(name) > 2:  # A short name such as "ms" is no plural.
        spellings.append(name.removesuffix("s"))
    for spelling in spellings:
        for names, size in sizes.items():
            if spelling in names.split():
                return size
    return None
