"""The values that a result suggests for a limit. They are short, and rounded so that their plan keeps them."""

from decimal import ROUND_CEILING, Context

from tbsmip.network.limits import ROUNDING

# As many significant digits as the figures of a result have.
_DIGITS = 4
# A stated limit is shown with more, so that one which is broken by a hair differs from its raised value.
_TYPED_DIGITS = 7


def round_up(figure: float, digits: int = _DIGITS) -> float:
    """The least short value that this figure keeps. Like a limit itself, it forgives the rounding of a sum."""
    short = Context(digits, ROUND_CEILING)
    return float(short.create_decimal(figure * (1 - ROUNDING / 2)))


def step_down(value: float) -> float:
    """The next short value below a short one."""
    short = Context(_DIGITS)
    return float(short.next_minus(short.create_decimal(str(value))))


def typed(value: float) -> str:
    """A limit as it is typed into a plant's file, with no separator between the thousands."""
    if value >= 10**_TYPED_DIGITS:
        return f"{value:.0f}"
    return f"{value:.{_TYPED_DIGITS}g}"
