"""What a column that is not read may have been meant for.

A header that is a key but for a slip of the finger, such as "machnes", is an error, as the plant would load without
it. One that only resembles a key gets a remark, such as "is it machines?", in the list of what was not used.
"""

import difflib
import re

from tbsmip.errors import quote
from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.bindings import HeaderRow
from tbsmip.files.headers.header_text import read_header

# How like a key a header must be to get a hint, and to count as a slip. "Internal" is 0.88 like "interval".
_LIKENESS = 0.8
_LIKENESS_OF_A_SLIP = 0.9
_WATCHED_TEXTS = ("kind", "one_way", "two_way", "direction", "tour", "serves", "carries")
# Headers that often change what the numbers mean, though not surely enough to be read, as regular expressions.
_SUSPECTS = {
    "machines": "capacity|capacities|maximum|count|quantity|qty|number|units|anzahl",
    "base_quantity": "quantity|qty|menge|cavities",
    "time": "labou?r(time)?|standardvalue",
    "demand": "quantity|qty",
    "max_batch": "container(size|quantity)?|packsize",
    "availability": "uptime|(time)?efficiency|oee",
    "value": "(unit|standard)?(cost|price)",
    "today": "batchsize|transferbatch|sendaheadquantity",
    "max_lead_time": ".*leadtime(limit)?",
    "max_queue": "buffer(size|capacity)?|(maximum)?queue(limit)?|maxwip|wiplimit",
    "max_utilization": "(?=.*util).*(max|limit|target|cap|ceiling|allow).*",
    "devices": "count|number|quantity|qty|trains|fleetsize",
    "loads_per_trip": "loads|wagons|carts|trailers|places",
    "tour": "route|stops|milkrun",
    "serves": "area|zone",
    "carries": "items|products",
    "interval": "headway|takt|cycle(time)?",
}


def explain_unread(table: HeaderRow) -> None:
    """Remark on each unread column that resembles a missing one, and report a misspelt key."""
    columns = table.columns
    present = {binding.key for binding in table.bindings}
    missing = [key for key in columns.keys if key not in present]
    # "x" and "y" are too short to look for.
    watched = [key for key in missing if key in _WATCHED_TEXTS or (columns.by_key[key].quantity and len(key) > 1)]
    for binding in table.bindings:
        if not binding.is_unread or read_header(binding.text, columns):
            continue
        if table.reading.instructions.dismisses(columns.table, binding.text, "column"):
            continue
        word = keyword(re.sub(r"[(\[].*", "", binding.text))
        nearest = None if word == "leadtime" else _nearest(word, watched)  # It is no slip for load_time.
        if nearest and _is_slip(word, keyword(nearest)):
            what = f"unknown column {quote(binding.text)}; did you mean {quote(nearest)}?"
            table.reading.report(f"{table.place(binding)}: {what} If not, name it in the setting ignore")
        elif alike := _often_meant(word, missing) or nearest or _within(word, watched):
            binding.use.remark = f"is it {alike}?"


def _nearest(word: str, keys: list[str]) -> str | None:
    """The key that is nearly this word, and starts with the same letter."""
    by_keyword = {keyword(key): key for key in keys if word.startswith(key[0])}
    close = difflib.get_close_matches(word, by_keyword, n=1, cutoff=_LIKENESS)
    return by_keyword[close[0]] if close else None


def _is_slip(word: str, key: str) -> bool:
    """Whether letters are swapped, or one is wrong. Another ending, as in "lots", may be another meaning."""
    if word.startswith(key) or key.startswith(word):
        return False
    likeness = difflib.SequenceMatcher(a=word, b=key).ratio()
    return likeness >= _LIKENESS_OF_A_SLIP or sorted(word) == sorted(key)


def _often_meant(word: str, keys: list[str]) -> str | None:
    meant = (key for key in keys if key in _SUSPECTS and re.fullmatch(_SUSPECTS[key], word))
    return next(meant, None)


def _within(word: str, keys: list[str]) -> str | None:
    """The key that ends last within the header."""

    def end_and_length(key: str) -> tuple[int, int]:
        letters = keyword(key)
        return word.find(letters) + len(letters), len(letters)

    return max((key for key in keys if keyword(key) in word), key=end_and_length, default=None)
