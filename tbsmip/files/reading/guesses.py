"""What a reading had to guess: as data, as one message, and as the settings that would confirm it."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tbsmip.errors import quote
from tbsmip.files.reading.usage import within


class Confirmation(NamedTuple):
    """A row for a table of settings, such as `columns.routes.Run rate` and `time`. `meaning` says what it settles."""

    key: str
    value: str
    meaning: str = ""


@dataclass(frozen=True)
class Guess:
    """A column or a sheet that was read, though neither the manual, the settings nor an ERP system vouches for it.

    Attributes:
        sheet: The sheet or CSV file, as messages name it.
        table: The table that it holds.
        column: The column's letter. It is empty if the guess is which table the sheet holds.
        header: The column's header, or the sheet's name.
        key: The key or the table that it is taken as.
        setting: The setting that confirms or changes it, such as "columns.routes.Run rate".
        value: The value of that setting which confirms it.
        choices: The values that the setting could have, such as "time (s)" and "ignore".
        unit: The unit of its numbers, if they have one.
        examples: Its first few values as they were read, such as "12 is 12 min a part".
        remark: What else follows from the guess.
    """

    sheet: str
    table: str
    column: str
    header: str
    key: str
    setting: str
    value: str
    choices: tuple[str, ...]
    unit: str = ""
    examples: tuple[str, ...] = ()
    remark: str = ""

    @property
    def details(self) -> str:
        return "; ".join(filter(None, [*self.examples[:1], self.remark]))

    def __str__(self) -> str:
        name = quote(self.header) if self.header else f"column {self.column}"
        taken = f"{name} is taken as {self.key}"
        return f"{taken} ({self.details})" if self.details else taken


def guess_warning(source: Path, guesses: list[Guess]) -> str:
    """One message for all the guesses, sheet by sheet."""
    by_place = defaultdict(list)
    for guess in guesses:
        place = within(source, guess.sheet) if guess.column else ""
        by_place[place].append(str(guess))
    clauses = []
    for place, taken in by_place.items():
        listed = ", ".join(taken)
        clauses.append(f"in {place}, {listed}" if place else listed)
    first = guesses[0]
    remedy = f'Confirm or change each with a setting such as "{first.setting}" = "{first.value}"'
    return f"{source}: guessed: {'; '.join(clauses)}. {remedy}; tbsmip check --save-mapping writes them all"
