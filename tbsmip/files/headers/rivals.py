"""Several columns for one value, such as "Run time" and "Duration": a choice that is not plain is refused."""

import math
import re

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_number
from tbsmip.files.cells.unit_conversion import is_period
from tbsmip.files.headers.bindings import Binding, HeaderRow

_ROUNDING = 0.02  # As much as a figure of two or three digits is off.
_FOR_ONE_PART = re.compile(r"unit|piece|perpart|stück")
_MEAN = re.compile(r"mean|avg|average")
# These headers say less than another that stands beside them.
_VAGUE = re.compile(r"(operation)?duration(?!per)|run(?!.*time)|processing(?!time)|timecycle$|net|ntgew")


def best_column(table: HeaderRow, key: str) -> Binding:
    """The column to read for a key. The choice among several is a guess, or for an essential key may be an error."""
    rivals = table.rivals(key)
    first = rivals[0]
    distinct = [first, *(other for other in rivals[1:] if other.sample and not _agree(table, first, other))]
    weakness = {binding: _weakness(table, binding) for binding in distinct}
    best, *others = sorted(distinct, key=weakness.__getitem__)
    if _may_be_a_minimum(table, best):
        best.doubt = '"min" is read as minutes'
    if not others:
        return best
    assert best.header
    second = others[0]
    is_open = weakness[second] == weakness[best] and not _is_listed_first(best, second)
    if is_open and best.header.column.is_essential:
        _refuse(table, best, second)
        best.is_stated = True  # A guess may be given up to get a plant, which would make the choice unasked.
    else:
        best.doubt = f"and not {quote(second.text)}"
    return best


def is_for_one_part(binding: Binding) -> bool:
    """Whether its header says so, as "Piece time" and "min/pc" do."""
    if binding.header and binding.header.unit.per:
        return binding.header.unit.per == "part" and binding.header.unit.size == 1
    return _FOR_ONE_PART.search(binding.word) is not None


def _is_listed_first(first: Binding, second: Binding) -> bool:
    """Whether the manual has both headers, and in this order."""
    assert first.header
    assert second.header
    return not first.is_guess and first.header.rank < second.header.rank


def _weakness(table: HeaderRow, binding: Binding) -> tuple[bool, ...]:
    """What speaks against a column, the gravest first."""
    header = binding.header
    assert header
    is_in_days = is_period(header.unit)  # Such a time is most often a lead time.
    is_mean = _MEAN.search(binding.word) is not None
    is_its_key = header.rank == 0 or binding.word == "lotsize"
    return (
        not binding.sample,
        header.certainty == "with a unit",
        is_in_days or _may_be_a_minimum(table, binding),
        _may_be_for_many(binding),
        not is_its_key,
        not is_for_one_part(binding) or binding.word == "unittime",
        binding.is_guess,
        binding.word == "lot",  # It may be the lot's number.
        binding.is_guess and _VAGUE.match(binding.word) is not None,
        not is_mean,
    )


def _may_be_for_many(binding: Binding) -> bool:
    """Whether it is a "Time per batch", or in a bill a mere "Quantity", which may be that of an order."""
    assert binding.header
    if binding.key == "quantity":
        return binding.word in ("quantity", "qty")
    return binding.key == "time" and binding.header.unit.per not in ("", "part")


def _may_be_a_minimum(table: HeaderRow, binding: Binding) -> bool:
    """Whether it is a "time_min" beside a "time_max" or a "time_mean"."""
    stem = binding.word.removesuffix("min")
    siblings = {stem + ending for ending in ("max", "mean", "avg")}
    return stem != binding.word and any(other.word in siblings for other in table.bindings)


def _agree(table: HeaderRow, first: Binding, second: Binding) -> bool:
    """Whether two columns start with the same values but for rounding, perhaps in different units."""
    if len(first.sample) != len(second.sample):
        return False
    pairs = zip(_converted(table, first), _converted(table, second), strict=True)
    return all(_are_alike(*pair) for pair in pairs)


def _converted(table: HeaderRow, binding: Binding) -> list[object]:
    header = binding.header
    if not header or not header.column.quantity:
        return binding.sample
    quantity = header.column.quantity
    return [table.reading.convert(cell, quantity, header.unit, table.sheet.notation) for cell in binding.sample]


def _are_alike(first: object, second: object) -> bool:
    if is_number(first) and is_number(second):
        return math.isclose(first, second, rel_tol=_ROUNDING)
    return first == second


def _refuse(table: HeaderRow, first: Binding, second: Binding) -> None:
    if first.word == second.word:
        what = f"the column {quote(second.text)} is there twice"
        remedy = f'keep one, or name "{second.letter_name}" in the setting ignore'
    else:
        what = f"both {quote(first.text)} and {quote(second.text)} could be the {first.key}"
        remedy = f'say which with a setting, as in "columns.{first.text}" = "{first.key}"'
    table.reading.report(f"{table.place(second)}: {what}; {remedy}")
