"""A sheet of keys and values: the top-level keys, the fleet, the costs, and how to read the distances."""

from collections.abc import Iterator
from typing import Any

from tbsmip.errors import quote, suggest
from tbsmip.files.reading.columns import SETTINGS
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.reading.names import keyword
from tbsmip.files.reading.records import HeadedSheet, Record, find_table, is_header, no_header, split_header
from tbsmip.files.reading.sheets import Opener, Sheet
from tbsmip.files.reading.units import FULL_CALENDAR
from tbsmip.plant.schema import KEYS

# These say how to read the file, and are no part of the plant.
OPTIONS = ("decimal_mark", *FULL_CALENDAR, "route_start", "route_end")
DISTANCE_OPTIONS = ("file", "sheet", "unit", "metric", "symmetric", "vehicle_type")

_PATHS: list[tuple[str, ...]] = [
    *((key,) for key in (*KEYS["top"], *OPTIONS)),
    *(("fleet", key) for key in KEYS["fleet"]),
    *(("costs", key) for key in KEYS["costs"]),
    *(("distances", key) for key in DISTANCE_OPTIONS),
]
_BY_KEYWORD = {keyword(spelling): path for path in _PATHS for spelling in (path[-1], ".".join(path))}
_BY_KEYWORD["distances"] = ("distances", "file")
_KEYS = [key for table in ("top", "fleet", "costs") for key in KEYS[table].values()]
_BY_KEYWORD |= {keyword(alias): (key.table, key.name) for key in _KEYS for alias in key.aliases}
_NUMBERS = {*(key.name for key in _KEYS if key.quantity), *FULL_CALENDAR}


def read_settings(opener: Opener, data: dict[str, Any], reading: Reading) -> None:
    """Add the sheet's settings to `data`."""
    sheet = opener(lambda cell: is_header(cell, SETTINGS, reading) or keyword(cell) in _BY_KEYWORD)
    reading.places["fleet",] = reading.places["costs",] = fixed(sheet.label)
    data.setdefault("fleet", {})
    for record in _records(sheet, reading):
        key, written = record.values.get("key"), record.values.get("value")
        word, unit = split_header(key, _BY_KEYWORD, reading.units)
        if written is None:
            continue
        if word not in _BY_KEYWORD:
            what = f"unknown setting {quote(key or '')}; {suggest(key or '', (path[-1] for path in _PATHS))}"
            reading.report(f"{record.place('key')}: {what}")
            continue
        *tables, name = path = _BY_KEYWORD[word]
        home = data.setdefault(tables[0], {}) if tables else data
        if not isinstance(home, dict) or name in home:
            reading.report(f"{record.place('key')}: {quote(name)} is given twice; keep one")
            continue
        home[name] = written._replace(unit=unit or written.unit) if name in _NUMBERS else sheet.name(written.value)
        reading.places[path] = fixed(record.place("value"))


def _records(sheet: Sheet, reading: Reading) -> Iterator[Record]:
    """Without a header, each row holds a key and its value; or a row of keys has its values below it."""
    if table := find_table(sheet, SETTINGS, reading):
        return table.records()
    for index, (number, cells) in enumerate(sheet.head):
        keys = [column for column, cell in enumerate(cells) if _is_key(cell, reading)]
        if len(keys) > 1 and len(sheet.head) == index + 2:
            return _across(sheet, cells, *sheet.head[-1])
        if keys:
            sheet.head.insert(
                index, (number, [*[None] * keys[0], "key", "value", *[None] * (len(cells) - keys[0] - 2)])
            )
            return HeadedSheet(sheet, index, SETTINGS, reading).records()
    raise no_header(sheet, SETTINGS, reading)


def _across(sheet: Sheet, keys: list[Any], row: int, cells: list[Any]) -> Iterator[Record]:
    for column, (key, cell) in enumerate(zip(keys, cells, strict=False)):
        if cell is not None:
            values = {"key": key, "value": Written(cell, "", sheet.notation)}
            yield Record(values, fixed(sheet.place(row, column)))


def _is_key(cell: object, reading: Reading) -> bool:
    return split_header(cell, _BY_KEYWORD, reading.units)[0] in _BY_KEYWORD
