"""Checks on a solver's settings, which may come from the command line as any kind of value."""

from tbsmip.arguments import real_number
from tbsmip.errors import InputError, quote


def share(where: str, value: object) -> float:
    """Check that the setting called `where` is a number from 0 to 1."""
    number = real_number(where, value, zero_allowed=True)
    if number > 1:
        raise InputError(f"{where}: found {quote(value)}; it must be from 0 to 1")
    return number


def switch(where: str, value: object) -> bool:
    """Check that the setting called `where` is true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{where}: found {quote(value)}; it must be true or false")
    return value


def store(solver: object, **values: object) -> None:
    """Put checked values, such as 50 for 50.0, into a frozen dataclass."""
    for key, value in values.items():
        object.__setattr__(solver, key, value)
