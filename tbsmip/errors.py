"""The error and the warning that bad input gets, and the pieces that their messages are made of."""

import difflib
import itertools
from collections.abc import Iterable, Mapping
from typing import TypeVar

Option = TypeVar("Option")

_LONGEST_QUOTE = 60
_MOST_NAMES_LISTED = 12


class InputError(ValueError):
    """Bad input. Each of `problems` says where, what was found, and how to mend it."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """The file was read on an assumption that its author should check."""


def quote(value: object) -> str:
    """Show a value as the user wrote it, shortened if it is long."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def suggest(name: object, known: Iterable[str], otherwise: str = "") -> str:
    """Finish a message about an unknown name with the nearest known one, or else with `otherwise`, or with a list."""
    by_folded = {word.casefold(): word for word in known}
    nearest = difflib.get_close_matches(str(name)[:200].strip().casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean {quote(by_folded[nearest[0]])}?"
    if otherwise:
        return otherwise
    if not by_folded:
        return "none is defined"
    listed = ", ".join(map(quote, itertools.islice(by_folded.values(), _MOST_NAMES_LISTED)))
    return f"use one of {listed}{', ...' if len(by_folded) > _MOST_NAMES_LISTED else ''}"


def choose(kind: str, name: str, options: Mapping[str, Option]) -> Option:
    """Look up a lower-case option by a name in any letter case."""
    try:
        return options[str(name).lower()]
    except KeyError:
        raise InputError(f"no {kind} {quote(name)}; {suggest(name, options)}") from None
