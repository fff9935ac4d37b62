"""A plant's figures in the units that people think in: money by the year, trips by the hour, times as suits them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from tbsmip.plant.plant import Plant
from tbsmip.text import number

# Costs are estimates, and a fourth digit would claim more than is known.
_MONEY_DIGITS = 3
# Times are shown to be taken in at a glance, as in 3.2 days.
_TIME_DIGITS = 2
# A unit of time is used from this many of it: 90 min, but 2.5 h.
_LEAST_IN_A_UNIT = 2


@dataclass(frozen=True)
class Span:
    """A stretch of time with a name. `length` is in the plant's time unit."""

    name: str
    length: float


class Units:
    """Turns figures in the plant's time unit into text. A plant whose time unit is not known keeps its own.

    Attributes:
        unpriced_parts: The names of the part types whose holding cost is only the default of 1 per time unit.
        is_money: Whether costs are money. They are mere weights if any part type is unpriced. They are also weights if
            every part costs exactly 1 per time unit, and the plant names neither a currency nor its working hours.
        period: The span by which costs are given.
        hour: The span by which trips are counted.
        minute: A minute. Like `hour` and `year`, it is the time unit itself if that is not known.
        year: A year of working time.
        day: A working day, or None.
    """

    def __init__(self, plant: Plant) -> None:
        self._own = Span(plant.time_unit or "time unit", 1.0)
        self._currency = plant.currency
        self.unpriced_parts = _unpriced_parts(plant)
        self.is_money = not self.unpriced_parts and _prices_are_money(plant)
        self._cost_currency = plant.currency if self.is_money else None

        year = plant.time_units_in("year")
        self.period = self._own
        if year and self.is_money:
            self.period = Span("year", year)

        hour = plant.time_units_in("hour")
        day = plant.time_units_in("day")
        self.hour = Span("hour", hour) if hour else self._own
        self.minute = Span("min", hour / 60) if hour else self._own
        self.year = Span("year", year) if year else self._own
        self.day = Span("days", day) if day else None

        self._spans: list[Span] = []  # The units that a time may be shown in, the shortest first.
        if hour and self.day:
            seconds = Span("s", hour / 3600)
            self._spans = [seconds, self.minute, Span("h", hour), self.day]

    @property
    def per_period(self) -> str:
        """As in "a year"."""
        return self.per(self.period)

    @property
    def per_hour(self) -> str:
        """As in "an hour"."""
        return self.per(self.hour)

    @property
    def cost_heading(self) -> str:
        """As in "EUR a year"."""
        return f"{self._cost_currency or 'Cost'} {self.per_period}"

    @property
    def rate_unit(self) -> str:
        """The unit of a cost per time unit, as in "EUR per min"."""
        return f"{self._cost_currency or ''} {self.per(self._own)}".lstrip()

    def amount(self, rate: float | None) -> str:
        """A cost per time unit as a bare figure for the period, to stand under `cost_heading`."""
        if rate is None:
            return "-"
        return figure(rate * self.period.length, _MONEY_DIGITS)

    def money(self, rate: float) -> str:
        """A cost per time unit, as in "48,400 EUR a year". Mere weights get no currency."""
        if not self.is_money:
            return f"{self.amount(rate)} {self.per_period}"
        return f"{self.price(rate * self.period.length)} {self.per_period}"

    def price(self, amount: float) -> str:
        """A sum that is paid once, as in "85,000 EUR"."""
        return f"{figure(amount, _MONEY_DIGITS)} {self._currency or ''}".rstrip()

    def hourly(self, rate: float | None) -> str:
        """A rate per time unit as a bare figure for the hour."""
        if rate is None:
            return "-"
        return figure(rate * self.hour.length)

    def yearly_hours(self, busy: float) -> float | None:
        """The hours a year that this many machines work, where the plant's costs go by the year."""
        if self.period is self._own:
            return None
        return busy * self.period.length / self.hour.length

    def span_for(self, times: Iterable[float | None]) -> Span:
        """The one unit that suits most of these times: the longest of which their median is at least two."""
        known = [time for time in times if time]
        typical = median(known) if known else 0.0
        if not self._spans or not typical:
            return self._own
        for span in reversed(self._spans):
            if typical >= _LEAST_IN_A_UNIT * span.length:
                return span
        return self._spans[0]

    def duration(self, time: float | None, span: Span | None = None) -> str:
        """A time with its unit, as in "3.2 days"."""
        if time is None or not math.isfinite(time):
            return "-"
        span = span or self.span_for([time])
        name = "time units" if span.name == "time unit" else span.name
        return f"{in_span(time, span)} {name}"

    def per(self, span: Span) -> str:
        """As in "a year", or "per min"."""
        if span is self._own:
            return f"per {span.name}"
        return "an hour" if span.name == "hour" else f"a {span.name}"


def _unpriced_parts(plant: Plant) -> tuple[str, ...]:
    if "wip" in plant.costs.model_fields_set:
        return ()
    names = []
    for part in plant.parts:
        is_priced_by_value = part.value is not None and plant.costs.holding_rate is not None
        if part.holding_cost is None and not is_priced_by_value:
            names.append(part.name)
    return tuple(names)


def _prices_are_money(plant: Plant) -> bool:
    has_calendar = not plant.model_fields_set.isdisjoint(["hours_per_day", "days_per_week"])
    if plant.currency or has_calendar or not plant.parts:
        return True
    return any(plant.holding_cost(part) != 1 for part in plant.parts)


def in_span(time: float | None, span: Span) -> str:
    """A time as a bare figure in that unit."""
    if time is None:
        return "-"
    return number(time / span.length, _TIME_DIGITS)


def figure(value: float | None, digits: int = 3) -> str:
    """Round to significant digits, also in the whole part: 48,400 and not 48,437. A dash stands for no value."""
    if value is None or not math.isfinite(value):
        return "-"
    rounded = float(f"{value:.{digits}g}")
    shown = number(abs(rounded), digits)
    if "e" not in shown and "." in shown:
        shown = shown.rstrip("0").rstrip(".")
    if value < 0:
        return f"-{shown}"
    return shown
