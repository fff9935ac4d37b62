"""From the text in a field of the what-if form to its value, with messages in the form's own words and units."""

import contextlib
from collections.abc import Iterable, Mapping

from tbsmip.app.fields import Field
from tbsmip.errors import InputError, quote
from tbsmip.files.cells.notation import Notation


def field_values(fields: Iterable[Field], typed: Mapping[str, str]) -> dict[Field, float | str]:
    """What each of the fields holds, in the plant's own units. Raises `InputError` with all that are at fault."""
    values: dict[Field, float | str] = {}
    problems = []
    for field in fields:
        text = typed[field.name]
        number = _number_in(field.without_unit(text))
        found = f"{field.full_label}: found {quote(text)}"
        if field.choices:
            values[field] = text
        elif number is None:
            problems.append(f"{found}; type a number with no unit, as in 1500 or 1.5")
        elif not field.allowed.holds_for(number):
            problems.append(f"{found}; type {field.allowed.words}")
        elif field.scale == 1 and number.is_integer():
            values[field] = int(number)
        else:
            values[field] = number * field.scale
    if problems:
        raise InputError(*problems)
    return values


def _number_in(text: str) -> float | None:
    """None unless the text is one number, and one only: 1,500 could be two."""
    with contextlib.suppress(InputError):
        if number_and_unit := Notation("document").split(text):
            number, unit = number_and_unit
            return None if unit else float(number)
    return None
