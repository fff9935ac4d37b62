"""A sheet of keys and values: the top-level keys, the fleet, the costs, and how to read the other tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import CALENDAR, Converter, fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_code
from tbsmip.files.formats.sheets import Opener, Sheet, cell_at
from tbsmip.files.headers.bindings import holds_units
from tbsmip.files.headers.columns import SETTINGS
from tbsmip.files.headers.header_text import split_header, unit_for
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.reading.instructions import INSTRUCTIONS, LISTS, MAPPINGS
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.records import HeadedSheet, find_table, is_header, no_header
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.files.units.table_units import list_titles
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import PLAIN, Key

# These say how to read the file, and are no part of the plant.
OPTIONS = ("decimal_mark", "route_start", "route_end", *INSTRUCTIONS)
DISTANCE_OPTIONS = ("file", "sheet", "unit", "metric", "symmetric", "vehicle_type")

_DECLARED: dict[tuple[str, ...], Key] = {
    (key.name,) if table == "top" else (table, key.name): key
    for table in ("top", "fleet", "costs")
    for key in KEYS[table].values()
}
_PATHS = [*_DECLARED, *((key,) for key in OPTIONS), *(("distances", key) for key in DISTANCE_OPTIONS)]
_BY_KEYWORD = {
    keyword(f"{scope}{name}"): path
    for path in _PATHS
    for name in (path[-1], *(_DECLARED[path].aliases if path in _DECLARED else ()))
    for scope in ("", *path[:-1])
}
_BY_KEYWORD["distances"] = ("distances", "file")
_MAPPED = re.compile(rf"(?is)({'|'.join(name[:-1] for name in MAPPINGS)})s? ?[.:] ?(.+)")


@dataclass(frozen=True)
class _Setting:
    """A key and its value as they stand in the sheet. `unit` is what other cells than those two say."""

    key: Any
    value: Any
    unit: Unit
    key_place: str
    row: int
    column: int


def read_settings(opener: Opener, data: dict[str, Any], reading: Reading) -> None:
    """Add the sheet's settings to `data`, and its instructions to the reading."""
    sheet = opener(lambda cell: is_header(cell, SETTINGS, reading) or _is_key(cell))
    reading.places["fleet",] = reading.places["costs",] = fixed(sheet.label)
    data.setdefault("fleet", {})
    settings = list(_settings(sheet, reading))
    _take_own_units(settings, data, reading)
    for setting in settings:
        word, unit = split_header(setting.key, _BY_KEYWORD)
        path, place = _BY_KEYWORD.get(word), sheet.place(setting.row, setting.column)
        if mapped := _MAPPED.fullmatch(str(setting.key)):
            instruct(f"{mapped[1].lower()}s", {mapped[2]: sheet.name(setting.value)}, place, reading)
        elif path is None:
            _refuse_unknown(setting, reading)
        elif path[0] in (*LISTS, *MAPPINGS):
            instruct(path[0], sheet.name(setting.value), place, reading)
        else:
            home = data.setdefault(path[0], {}) if len(path) > 1 else data
            if not isinstance(home, dict) or path[-1] in home:
                reading.report(f"{setting.key_place}: {quote(path[-1])} is given twice; keep one")
                continue
            home[path[-1]] = _value(setting, _DECLARED.get(path), unit, sheet, reading)
            reading.places[path] = fixed(place)


def instruct(setting: str, value: object, place: str, reading: Reading) -> None:
    try:
        reading.instructions.add(setting, value)
    except InputError as error:
        reading.report(f"{place}: {setting}: {error}")


def _take_own_units(settings: list[_Setting], data: dict[str, Any], reading: Reading) -> None:
    """Whether a number format is of use depends on them, wherever in the sheet they stand."""
    given = {keyword(key): value for key, value in data.items()} | {keyword(row.key): row.value for row in settings}
    reading.units = Converter(*(str(given.get(key, "")) for key in ("timeunit", "distanceunit")))


def _refuse_unknown(setting: _Setting, reading: Reading) -> None:
    key = setting.key or ""
    if not reading.instructions.ignores("settings", str(key)):
        hint = suggest(key, (path[-1] for path in _PATHS))
        reading.report(f"{setting.key_place}: unknown setting {quote(key)}; {hint}")


def _value(setting: _Setting, key: Key | None, in_key: Unit, sheet: Sheet, reading: Reading) -> Any:
    if key is None or key.quantity is None:
        return sheet.name(setting.value)
    unit = ColumnUnit(sheet, key.name, key.quantity, reading)
    beside = unit_for(setting.unit, key.quantity)
    if key.name in CALENDAR:  # The unit is in the key's name.
        return Written(setting.value, NO_UNIT, sheet.notation)
    if key.quantity is PLAIN and not fits(beside, PLAIN):
        reading.usage.others.append(Unused(sheet.label, "unit", beside.text, f"of {key.name}", "settings"))
        beside = NO_UNIT
    unit.add(unit_for(in_key, key.quantity), "header", setting.key_place)
    in_cell = unit.at(setting.value, setting.row, setting.column, beside, row_wins=False)
    return Written(setting.value, in_cell, sheet.notation)


def _settings(sheet: Sheet, reading: Reading) -> Iterator[_Setting]:
    """Without a header, each row holds a key and its value; or a row of keys has its values below it."""
    if table := find_table(sheet, SETTINGS, reading):
        return _down(table)
    for index, (number, cells) in enumerate(sheet.head):
        keys = [column for column, cell in enumerate(cells) if _is_key(cell)]
        if len(keys) > 1 and len(sheet.head) == index + 2:
            list_titles(sheet, index, "settings", reading)
            return _across(sheet, number, cells, *sheet.head[-1])
        if keys:
            width = max(len(row) for _, row in sheet.head[index:])
            sheet.head.insert(index, (number, [*[None] * keys[0], "key", "value", *[None] * (width - keys[0] - 2)]))
            return _down(HeadedSheet(sheet, index, SETTINGS, reading), width=len(cells))
    raise no_header(sheet, SETTINGS, reading)


def _down(table: HeadedSheet, width: int | None = None) -> Iterator[_Setting]:
    """`width` is that of the first row, where there is no header."""
    value = table.rivals("value")[0]
    beside = [binding for binding in table.bindings if binding.index == value.index + 1 and not binding.header]
    units = table.rivals("unit")[:1] or list(filter(holds_units, beside))
    if width is not None and not units:
        del table.sheet.head[table.header][1][max(width, value.index + 1) :]
    for binding in (value, *units, *table.rivals("meaning")):
        binding.use.key = binding.key or "unit"
    in_header = value.header.unit if value.header else NO_UNIT
    for record in table.records():
        number, cells = record.row
        if (cell := cell_at(cells, value.index)) is not None:
            written = [text for binding in units if not is_absent(text := cell_at(cells, binding.index))]
            unit = completed(parse_code(str(written[0])), in_header) if written else in_header
            yield _Setting(record.values.get("key"), cell, unit, record.place("key"), number, value.index)


def _across(sheet: Sheet, header: int, keys: list[Any], row: int, cells: list[Any]) -> Iterator[_Setting]:
    for column, cell in enumerate(cells):
        if cell is not None:
            yield _Setting(cell_at(keys, column), cell, NO_UNIT, sheet.place(header, column), row, column)


def _is_key(cell: object) -> bool:
    return bool(split_header(cell, _BY_KEYWORD)[0]) or (isinstance(cell, str) and _MAPPED.fullmatch(cell) is not None)
