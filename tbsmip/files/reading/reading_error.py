"""The error for a plant's files, with the places of its problems as data."""

import re
from typing import NamedTuple

from tbsmip.errors import InputError
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.guesses import Guess
from tbsmip.files.reading.usage import ColumnUse, Unused

# What `Sheet.place` puts after a sheet's label.
_CELL_OR_ROW = re.compile(r", (?:cell ([A-Z]+)|row )(\d+)")


class PlacedProblem(NamedTuple):
    """One problem, and its sheet or file, its column's letter and its row's number, as far as it has them."""

    message: str
    sheet: str = ""
    column: str = ""
    row: int | None = None

    @property
    def what(self) -> str:
        """The message without the sheet and the cell."""
        rest = self.message.removeprefix(self.sheet)
        return rest.partition(": ")[2] if self.sheet and (self.row or rest.startswith(": ")) else self.message


class ReadingError(InputError):
    """A plant's files are at fault.

    Attributes:
        places: Each of the `problems`, with its place.
        columns: How each column was read, as far as the reading got.
        guesses: What it had guessed by then.
        unused: The sheets and files that it had not opened.
    """

    places: tuple[PlacedProblem, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    guesses: tuple[Guess, ...] = ()
    unused: tuple[Unused, ...] = ()


def refusal(problems: list[str], reading: Reading) -> ReadingError:
    labels = sorted([*reading.notations, *map(str, reading.files)], key=len, reverse=True)
    error = ReadingError(*problems)
    error.places = tuple(_placed(problem, labels) for problem in problems)
    at_fault = dict.fromkeys(place.sheet for place in error.places)
    unheaded = [use for sheet in at_fault for use in reading.usage.unheaded.get(sheet, ())]
    error.columns = (*unheaded, *reading.usage.columns)
    error.guesses = tuple(reading.guesses)
    error.unused = tuple(reading.usage.sheets.values())
    return error


def _placed(problem: str, labels: list[str]) -> PlacedProblem:
    """Every problem starts with its place. `labels` are those of the sheets and files, the longest first."""
    sheet = next((label for label in labels if problem.startswith(label)), "")
    place = _CELL_OR_ROW.match(problem, len(sheet))
    if not place:
        return PlacedProblem(problem, sheet)
    return PlacedProblem(problem, sheet, place[1] or "", int(place[2]))
