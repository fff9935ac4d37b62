"""Checks on the numbers that a user passes to a function or a command."""

import math
from numbers import Integral, Real

from tbsmip.errors import InputError, quote


def as_whole(value: object) -> object:
    """Read 5.0 as 5. Anything else is returned as it is, for the caller to judge."""
    if isinstance(value, int) or not isinstance(value, Real):
        return value
    if isinstance(value, Integral) or float(value).is_integer():
        return int(value)  # type: ignore[call-overload]  # The stubs give Real no __int__.
    return value


def whole_number(where: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """Check that an argument is a whole number from `least` to `most`.

    Args:
        where: The argument's name, for the message.
        value: What the user gave.
        least: The smallest value allowed.
        most: The largest value allowed.

    Raises:
        InputError: If it is anything else.
    """
    whole = as_whole(value)
    if type(whole) is int and least <= whole <= most:
        return whole
    span = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
    raise InputError(f"{where}: found {quote(value)}; it must be a whole number {span}")


def real_number(where: str, value: object, *, zero_allowed: bool = False) -> float:
    """Check that an argument is a finite number above 0.

    Args:
        where: The argument's name, for the message.
        value: What the user gave.
        zero_allowed: Whether 0 will do too.

    Raises:
        InputError: If it is anything else.
    """
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if 0 < number < math.inf or (number == 0 and zero_allowed):
            return number
    needed = "0 or more" if zero_allowed else "a number above 0"
    raise InputError(f"{where}: found {quote(value)}; it must be {needed}")
