"""The error and the warning that bad input gets, and the pieces that their messages are made of."""

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

Option = TypeVar("Option")

# These two keep a message to a line or two.
_LONGEST_QUOTE = 60
_MOST_NAMES_LISTED = 12
# Comparing names takes time that grows with their length, so the rest of a very long one is ignored.
_LONGEST_NAME_COMPARED = 200
# On difflib's scale from 0 to 1. A lower value catches worse misspellings, but suggests more unrelated names.
_LEAST_SIMILARITY = 0.5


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
    text = str(value)
    if isinstance(value, bool):
        return text.lower()
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def suggest(name: object, known: Iterable[str], otherwise: str = "") -> str:
    """Finish a message about an unknown name with the nearest known one, or else with `otherwise`, or with a list."""
    by_folded = {word.casefold(): word for word in known}
    folded = str(name)[:_LONGEST_NAME_COMPARED].strip().casefold()
    matches = difflib.get_close_matches(folded, by_folded, n=1, cutoff=_LEAST_SIMILARITY)
    if matches:
        nearest = by_folded[matches[0]]
        return f"did you mean {quote(nearest)}?"
    return otherwise or _offer(list(by_folded.values()))


def _offer(names: list[str]) -> str:
    if not names:
        return "none is defined"
    listed = [quote(name) for name in names[:_MOST_NAMES_LISTED]]
    if len(names) > _MOST_NAMES_LISTED:
        listed.append("...")
    return "use one of " + ", ".join(listed)


def choose(kind: str, name: str, options: Mapping[str, Option]) -> Option:
    """Look up a lower-case option by a name in any letter case. `kind` says what the options are, for the message."""
    try:
        return options[str(name).lower()]
    except KeyError:
        raise InputError(f"no {kind} {quote(name)}; {suggest(name, options)}") from None
