"""The keys and values of one table or entry, as validation wants them."""

import functools
from collections.abc import Iterable
from typing import Any

from tbsmip.errors import quote
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.names import keyword
from tbsmip.files.reading.units import QUANTITIES
from tbsmip.files.reading.values import Unreadable
from tbsmip.plant.entries import Entry, as_whole

_KINDS = {"io": "io", "inout": "io", "inputoutput": "io", "process": "process", "processing": "process"}
_ANSWERS = dict.fromkeys(["true", "yes", "y", "x", "1"], True) | dict.fromkeys(["false", "no", "n", "0"], False)
_WHOLE = ("format", "devices", "machines", "min_batch", "max_batch")


def tidy_keys(raw: dict[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """Spell each known key in the one way. An unknown key is left for validation to refuse."""
    spellings = _spellings(tuple(known))
    tidy: dict[str, Any] = {}
    for key, value in raw.items():
        proper = spellings.get(key) or spellings.get(keyword(key), key)
        tidy[proper] = Unreadable(key, f"{quote(proper)} is given twice; keep one") if proper in tidy else value
    return tidy


@functools.cache
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    return {spelling: key for key in known for spelling in (key, keyword(key))}


def read_entry(raw: Any, model: type[Entry], reading: Reading) -> Any:
    if not isinstance(raw, dict):
        return raw
    known = model.model_fields
    entry = tidy_keys(raw, known)
    for key, value in entry.items():
        if key in QUANTITIES and key in known:
            number = reading.number(value, QUANTITIES[key])
            entry[key] = as_whole(number) if key in _WHOLE else number
    if "kind" in entry:
        entry["kind"] = _KINDS.get(keyword(entry["kind"]), entry["kind"])
    return {key: value for key, value in entry.items() if value is not None}


def entries_of(data: dict[str, Any], table: str) -> list[dict[str, Any]]:
    """Those of the stations or parts that are tables. Validation refuses the others."""
    return [entry for entry in data[table] if isinstance(entry, dict)] if isinstance(data.get(table), list) else []


def yes_or_no(value: object) -> bool | None:
    return _ANSWERS.get(keyword(str(as_whole(value))))
