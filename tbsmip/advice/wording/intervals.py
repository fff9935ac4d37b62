"""An estimate as text, with no more digits than its interval allows."""

import math

from tbsmip.plant.display_units import figure

# However narrow the interval, the plant's own data is not known to more digits than this.
_MOST_DIGITS = 4
# A half-width under this many units of its first digit gets a second one. Else 1.1 would be rounded up to 2.
_LEAST_FOR_ONE_DIGIT = 2
# A relative difference this small comes from floating-point arithmetic.
_ROUNDING_ERROR = 1e-9


def with_interval(value: float, half_width: float | None) -> str:
    """As in "48,400 ± 300". The half-width is rounded up. An exact value, or a model's, gets three digits."""
    place = last_place(value, half_width)
    if place is None or half_width is None:
        return figure(value)
    is_clear_of_zero = abs(value) > half_width
    if is_clear_of_zero and round(abs(value), -place) <= _rounded_up(half_width, place):
        place -= 1  # Else the rounding would put 0 inside the interval.
    return f"{to_place(value, place)} ± {to_place(_rounded_up(half_width, place), place)}"


def last_place(value: float, half_width: float | None) -> int | None:
    """The power of ten of the last digit that is worth showing. None if the value has no interval."""
    if half_width is None or not math.isfinite(half_width):
        return None
    if half_width <= _ROUNDING_ERROR * abs(value):
        return None
    place = _first_place(half_width / _LEAST_FOR_ONE_DIGIT)
    if value == 0:
        return place
    return max(place, _first_place(value) + 1 - _MOST_DIGITS)


def to_place(value: float, place: int | None) -> str:
    """Round to this power of ten, or without one to three digits."""
    if place is None:
        return figure(value)
    decimals = max(0, -place)
    return f"{round(value, -place):z,.{decimals}f}"


def _rounded_up(value: float, place: int) -> float:
    step = 10.0**place
    return step * math.ceil(value / step * (1 - _ROUNDING_ERROR))


def _first_place(value: float) -> int:
    return math.floor(math.log10(abs(value)))
