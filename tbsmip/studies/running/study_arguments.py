"""What the studies' arguments have in common: a default time limit, and one value or many."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant

Item = TypeVar("Item")

# The default time limit. A study makes many solves, so one that is hard to prove must not hold up the rest.
SECONDS_A_SOLVE = 60.0


def several(where: str, values: Item | Iterable[Item]) -> list[Item]:
    """One value or many, as a list that is not empty. `where` is the argument's name, for the message."""
    # A text and a plant can be iterated too, but each is one value.
    if isinstance(values, str | Plant) or not isinstance(values, Iterable):
        return [values]
    listed = list(values)
    if not listed:
        raise InputError(f"{where}: found none; give at least one")
    return listed


def by_label(named_items: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """The items by name. Two plants or two functions may have one name, so a repeated one gets a number: "Shop (2)"."""
    labelled: dict[str, Item] = {}
    repeats: Counter[str] = Counter()
    for name, item in named_items:
        label = name
        while label in labelled:
            repeats[name] += 1
            label = f"{name} ({repeats[name] + 1})"
        labelled[label] = item
    return labelled
