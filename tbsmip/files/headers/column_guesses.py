"""The columns of a table that were guessed at, each with a few of its values as they were read."""

from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_number
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.reading.context import Reading, Written
from tbsmip.files.reading.guesses import Guess
from tbsmip.plant.schema.keys import DISTANCE, RATE, SHARE, TIME, Quantity
from tbsmip.text import percent

_TIME_IS_FOR = {"time": "part", "setup": "lot", "load_time": "load"}
# Such a column is not taken on trust: the other tables' references bear it out, or the settings name it.
_NO_GUESSES = ("", "another name", "unit")


def column_guesses(table: HeaderRow) -> Iterator[Guess]:
    """A guess for each column that was read, unless the user, the manual or an ERP system vouches for it."""
    for binding in table.bindings:
        is_unsure = binding.is_guess and not binding.is_vouched_for
        is_used = binding.sample and binding.use.key not in _NO_GUESSES
        if is_used and not binding.is_stated and (is_unsure or binding.doubt):
            yield _guess(binding, table)


def _guess(binding: Binding, table: HeaderRow) -> Guess:
    use = binding.use
    columns = table.columns
    key = binding.key if use.key not in columns.by_key or binding.key == "routing" else use.key
    return Guess(
        sheet=use.sheet,
        table=use.table,
        column=use.column,
        header=binding.text,
        key=key or use.key,
        setting=use.setting,
        value=binding.confirmation or columns.by_key[key].in_settings,
        choices=(*columns.choices(first=key), "ignore"),
        unit=use.unit,
        examples=tuple(_examples(binding, table.reading)),
        remark=binding.doubt,
    )


def _examples(binding: Binding, reading: Reading) -> list[str]:
    quantity = binding.header.column.quantity if binding.header else None
    if quantity and binding.first_values:
        return [_as_read(written, binding.key, quantity, reading) for written in binding.first_values]
    return [quote(cell) for cell in binding.use.sample]


def _as_read(written: Written, key: str, quantity: Quantity, reading: Reading) -> str:
    """A cell and what it became, as in "30 is 0.5 min a part"."""
    value, unit = reading.measure(written, quantity)
    if not is_number(value):
        return quote(written.value)
    cell = f"{written.value:g}" if isinstance(written.value, float) else written.value
    time_unit = reading.units.own["time"] or "time unit"
    if quantity is SHARE:
        return f"{cell} is {percent(value)}"
    if quantity is TIME and key in _TIME_IS_FOR:
        meaning = f"{time_unit} a {unit.per or _TIME_IS_FOR[key]}"
    else:
        meanings = {TIME: time_unit, RATE: f"per {time_unit}", DISTANCE: reading.units.own["distance"]}
        meaning = meanings.get(quantity, "")
    return f"{cell} is {value:,.5g} {meaning}" if meaning else f"as in {cell}"
