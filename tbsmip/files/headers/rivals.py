"""Several columns for one value, such as "Run time" and "Duration": a choice that is not plain is refused."""

import re

from tbsmip.errors import quote
from tbsmip.files.cells.unit_conversion import is_period
from tbsmip.files.headers.bindings import Binding, HeaderRow

_FOR_ONE_PART = re.compile(r"unit|piece|perpart|stück")
_MEAN = re.compile(r"mean|avg|average")
# These headers say less than another that stands beside them.
_VAGUE = re.compile(r"(operation)?duration(?!per)|run(?!.*time)|processing(?!time)|timecycle$|net|ntgew")


def best_column(table: HeaderRow, key: str) -> Binding:
    """The column to read for a key. Where that is open, it is an error for an essential key, and else a guess."""
    rivals = table.rivals(key)
    best, *others = sorted(rivals, key=_weakness)
    others = [other for other in others if other.sample and not _say_the_same(best, other)]
    if not others:
        return best
    assert best.header
    second = others[0]
    is_open = _weakness(second) == _weakness(best)
    if is_open and best.header.column.is_essential:
        _refuse(table, best, second)
        best.is_stated = True  # A guess may be given up to get a plant, which would make the choice unasked.
    elif is_open or best is not rivals[0]:
        best.doubt = f"and not {quote(second.text)}"
    return best


def is_for_one_part(binding: Binding) -> bool:
    """Whether its header says so, as "Piece time" and "min/pc" do."""
    if binding.header and binding.header.unit.per:
        return binding.header.unit.per == "part" and binding.header.unit.size == 1
    return _FOR_ONE_PART.search(binding.word) is not None


def _weakness(binding: Binding) -> tuple[bool, ...]:
    """What speaks against a column, the gravest first."""
    header = binding.header
    assert header
    is_in_days = is_period(header.unit)  # Such a time is most often a lead time.
    is_its_key = header.rank == 0 or binding.word == "lotsize"
    return (
        not binding.sample,
        header.certainty == "with a unit",
        is_in_days,
        not is_its_key,
        not is_for_one_part(binding),
        binding.is_guess,
        binding.word == "lot",  # It may be the lot's number.
        binding.is_guess and _VAGUE.match(binding.word) is not None,
        not _MEAN.search(binding.word),
    )


def _say_the_same(first: Binding, second: Binding) -> bool:
    assert first.header
    assert second.header
    return first.sample == second.sample and first.header.unit.text == second.header.unit.text


def _refuse(table: HeaderRow, first: Binding, second: Binding) -> None:
    if first.word == second.word:
        what = f"the column {quote(second.text)} is there twice"
        remedy = f'keep one, or name "{second.letter_name}" in the setting ignore'
    else:
        what = f"both {quote(first.text)} and {quote(second.text)} could be the {first.key}"
        remedy = f'say which with a setting, as in "columns.{first.text}" = "{first.key}"'
    table.reading.report(f"{table.place(second)}: {what}; {remedy}")
