"""What a column that is not read may have been meant for.

A header that is nearly a key, such as "machnes", is an error, as the plant would load without what the user meant to
say. A header that only resembles one, such as "Capacity", gets the remark "is it machines?" in the list of what was
not used.
"""

import difflib
import re

from tbsmip.errors import quote
from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.headers.columns import PER_STOP, Column

# How like a key a header must be to count as a misspelling. Less would refuse more headers that mean something else.
_LIKENESS = 0.8
_WATCHED_TEXTS = ("kind", "one_way", "two_way", "direction", "tour", "serves", "carries")
# Headers that often change what the numbers mean, though not surely enough to be read.
_SUSPECTS = {
    "machines": "capacity capacities maximum count quantity qty number units anzahl",
    "base_quantity": "quantity qty menge cavities",
    "time": "labor labour labortime labourtime standardvalue",
    "demand": "quantity qty",
    "max_batch": "container containersize containerquantity packsize",
    "availability": "uptime efficiency timeefficiency oee",
    "value": "cost unitcost standardcost price unitprice standardprice",
    "today": "batchsize transferbatch sendaheadquantity",
    "max_lead_time": "leadtime leadtimelimit promisedleadtime targetleadtime quotedleadtime maximumleadtime",
    "max_queue": "buffer buffersize buffercapacity queue queuelimit maxwip wiplimit maximumqueue",
    "max_utilization": "utilizationlimit targetutilization utilizationtarget utilizationcap maximumutilization",
    "devices": "count number quantity qty trains fleetsize",
    "loads_per_trip": "loads wagons carts trailers places",
    "tour": "route stops milkrun",
    "serves": "area zone",
    "carries": "items products",
    "interval": "headway takt cycle cycletime",
}


def explain_unread(table: HeaderRow) -> None:
    """Remark on each unread column that resembles a missing one. A misspelt key of long standing is an error."""
    present = {binding.key for binding in table.bindings}
    missing = [column for key, column in table.columns.by_key.items() if key not in present]
    for binding in table.bindings:
        if not binding.text or not binding.is_unread:
            continue
        if not table.reading.instructions.dismisses(table.columns.table, binding.text, "column"):
            _explain(binding, missing, table)


def _explain(binding: Binding, missing: list[Column], table: HeaderRow) -> None:
    without_unit = re.sub(r"[(\[].*", "", binding.text)
    word = keyword(without_unit)
    misspelt = _misspelt(word, missing)
    if misspelt and not misspelt.is_new and misspelt.key not in PER_STOP:
        what = f"unknown column {quote(binding.text)}; did you mean {quote(misspelt.key)}?"
        remedy = "If not, name it in the setting ignore"
        table.reading.report(f"{table.place(binding)}: {what} {remedy}")
    elif alike := _often_meant(word, missing) or misspelt or _within(word, missing):
        binding.use.remark = f"is it {alike.key}?"


def _misspelt(word: str, missing: list[Column]) -> Column | None:
    """The column whose key is nearly this word, and starts with the same letter."""
    candidates = {}
    for column in missing:
        if _is_watched(column) and word.startswith(column.key[0]):
            candidates[keyword(column.key)] = column
    close = difflib.get_close_matches(word, candidates, n=1, cutoff=_LIKENESS)
    return candidates[close[0]] if close else None


def _often_meant(word: str, missing: list[Column]) -> Column | None:
    """The column that such a header often stands for."""
    for column in missing:
        if word in _SUSPECTS.get(column.key, "").split():
            return column
    return None


def _within(word: str, missing: list[Column]) -> Column | None:
    """The column whose key ends last within the header."""
    within = [column for column in missing if _is_watched(column) and keyword(column.key) in word]

    def end_and_length(column: Column) -> tuple[int, int]:
        key = keyword(column.key)
        return word.find(key) + len(key), len(key)

    return max(within, key=end_and_length, default=None)


def _is_watched(column: Column) -> bool:
    """Whether to look for headers like this column's. "x" and "y" are too short for that."""
    return column.key in _WATCHED_TEXTS or (column.quantity is not None and len(column.key) > 1)
