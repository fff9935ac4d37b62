"""A sheet of keys and values: the top-level keys, the fleet, the costs, and how to read the other tables.

Each row holds a key and its value, with or without a header above them; or one row of keys has its values below it.
A key may name its table, as "fleet.speed" does. A unit may stand in the key, as in "Speed (km/h)", or beside the value.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import CALENDAR, Converter, fits
from tbsmip.files.cells.unit_text import NO_UNIT, Unit, completed, parse_code
from tbsmip.files.formats.sheets import Opener, Sheet, cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import SETTINGS
from tbsmip.files.headers.header_text import split_header, unit_for
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.reading.instructions import INSTRUCTIONS, MAPPINGS
from tbsmip.files.reading.usage import Unused
from tbsmip.files.tables.records import HeadedSheet, find_table, is_header, no_header
from tbsmip.files.units.captions import captions_of
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.faults import key_hint
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import PLAIN, Key

# These say how to read the file, and are no part of the plant.
OPTIONS = ("decimal_mark", "route_start", "route_end", *INSTRUCTIONS)
DISTANCE_OPTIONS = ("file", "sheet", "unit", "metric", "symmetric", "vehicle_type")
# An older sheet may have a row of such a name with another meaning, which its setting `ignore` then names.
_ONCE_UNKNOWN = ("max_wip", "loads_per_trip", "tour", "interval", "stop_time", "congestion")

_DECLARED: dict[tuple[str, ...], Key] = {
    (key.name,) if table == "top" else (table, key.name): key
    for table in ("top", "fleet", "costs")
    for key in KEYS[table].values()
}
# Where in the plant's data each setting belongs.
_PATHS = [*_DECLARED, *((key,) for key in OPTIONS), *(("distances", key) for key in DISTANCE_OPTIONS)]
# One entry of an instruction that maps names, such as "columns.Dauer".
_MAPPED = re.compile(rf"(?is)({'|'.join(name[:-1] for name in MAPPINGS)})s? ?[.:] ?(.+)")


def _paths_by_keyword() -> dict[str, tuple[str, ...]]:
    """A setting goes by its key or an alias, with or without its table in front."""
    paths = {}
    for path in _PATHS:
        *tables, key = path
        aliases = _DECLARED[path].aliases if path in _DECLARED else ()
        for name in (key, *aliases):
            for table in ("", *tables):
                paths[keyword(table + name)] = path
    paths["distances"] = ("distances", "file")
    return paths


_BY_KEYWORD = _paths_by_keyword()


@dataclass(frozen=True)
class _Setting:
    """A key and its value as they stand in the sheet.

    `unit` is what other cells than those two say. `row` and `column` are those of the value.
    """

    key: object
    value: object
    unit: Unit
    key_place: str
    row: int
    column: int


def open_settings(opener: Opener, reading: Reading) -> Sheet:
    """Open a sheet that is expected to hold settings."""
    return opener(lambda cell: is_header(cell, SETTINGS, reading) or _is_key(cell))


def read_settings(sheet: Sheet, data: Data, reading: Reading) -> None:
    """Add the sheet's settings to `data`, and its instructions to the reading."""
    for table in ("fleet", "costs"):
        reading.places[table,] = fixed(sheet.label)
    data.setdefault("fleet", {})
    settings = list(_settings(sheet, reading))
    _take_own_units(settings, data, reading)
    for setting in settings:
        _apply(setting, sheet, data, reading)


def settings_as_text(sheet: Sheet, reading: Reading) -> Iterator[tuple[str, str]]:
    """Each of the sheet's keys as it is written, and its value with any unit that stands beside that."""
    for setting in _settings(sheet, reading):
        yield str(setting.key or ""), f"{sheet.name(setting.value)} {setting.unit.text}".strip()


def instruct(setting: str, value: object, place: str, reading: Reading) -> None:
    """Add one of the `INSTRUCTIONS` to the reading. A value that does not suit it is reported at `place`."""
    try:
        reading.instructions.add(setting, value)
    except InputError as error:
        reading.report(f"{place}: {setting}: {error}")


def _take_own_units(settings: list[_Setting], data: Data, reading: Reading) -> None:
    """Whether a number format is of use depends on the plant's units, wherever in the sheet they stand."""
    given = {keyword(key): value for key, value in data.items()}
    for setting in settings:
        given[keyword(setting.key)] = setting.value
    time_unit = str(given.get("timeunit", ""))
    distance_unit = str(given.get("distanceunit", ""))
    reading.units = Converter(time_unit, distance_unit)


def _apply(setting: _Setting, sheet: Sheet, data: Data, reading: Reading) -> None:
    place = sheet.place(setting.row, setting.column)
    value = sheet.name(setting.value)
    if mapped := _MAPPED.fullmatch(str(setting.key)):
        instruction, name = mapped.groups()
        instruct(f"{instruction.lower()}s", {name: value}, place, reading)
        return
    word, unit = split_header(setting.key, _BY_KEYWORD)
    if word not in _BY_KEYWORD:
        _refuse_unknown(setting, reading)
        return
    path = _BY_KEYWORD[word]
    *tables, key = path
    if key in _ONCE_UNKNOWN and reading.instructions.ignores("settings", str(setting.key)):
        reading.notes.append(f"{setting.key_place}: {quote(key)} is passed over, as the setting ignore names it")
        return
    if not tables and key in INSTRUCTIONS:
        instruct(key, value, place, reading)
        return
    target = data.setdefault(tables[0], {}) if tables else data
    if not isinstance(target, dict) or key in target:
        reading.report(f"{setting.key_place}: {quote(key)} is given twice; keep one")
        return
    declared = _DECLARED.get(path)
    if declared and declared.quantity:
        value = _number(setting, declared, unit, sheet, reading)
    target[key] = value
    reading.places[path] = fixed(place)


def _refuse_unknown(setting: _Setting, reading: Reading) -> None:
    key = setting.key or ""
    if not reading.instructions.ignores("settings", str(key)):
        hint = key_hint(key, [path[-1] for path in _PATHS])
        reading.report(f"{setting.key_place}: unknown setting {quote(key)}; {hint}")


def _number(setting: _Setting, key: Key, in_key: Unit, sheet: Sheet, reading: Reading) -> Written:
    """A setting's number with its unit. The unit `in_key` overrules one that stands beside the value."""
    assert key.quantity
    if key.name in CALENDAR:  # The unit is in the key's name.
        return Written(setting.value, NO_UNIT, sheet.notation)
    beside = unit_for(setting.unit, key.quantity)
    if key.quantity is PLAIN and not fits(beside, PLAIN):
        unused = Unused(sheet.label, "unit", beside.text, f"of {key.name}", "settings")
        reading.usage.others.append(unused)
        beside = NO_UNIT
    units = ColumnUnit(sheet, key.name, key.quantity, reading)
    units.add(unit_for(in_key, key.quantity), "header", setting.key_place)
    unit = units.at(setting.value, setting.row, setting.column, beside, row_wins=False)
    return Written(setting.value, unit, sheet.notation)


def _settings(sheet: Sheet, reading: Reading) -> Iterator[_Setting]:
    """The settings that have a value, in whichever form the sheet holds them."""
    if table := find_table(sheet, SETTINGS, reading):
        return _down(table)
    for index, (_, cells) in enumerate(sheet.head):
        keys = [column for column, cell in enumerate(cells) if _is_key(cell)]
        has_one_row_below = len(sheet.head) == index + 2
        if len(keys) > 1 and has_one_row_below:
            return _across(sheet, reading)
        if keys:
            _insert_header(sheet, index, keys[0])
            return _down(HeadedSheet(sheet, index, SETTINGS, reading), width=len(cells))
    raise no_header(sheet, SETTINGS, reading)


def _insert_header(sheet: Sheet, index: int, key_column: int) -> None:
    """Put "key" and "value" above `sheet.head[index]`, in a row that is as wide as any below it."""
    number, _ = sheet.head[index]
    width = max(len(cells) for _, cells in sheet.head[index:])
    header: list[object] = [None] * key_column
    header += ["key", "value"]
    header += [None] * (width - len(header))
    sheet.head.insert(index, (number, header))


def _down(table: HeadedSheet, width: int | None = None) -> Iterator[_Setting]:
    """A setting in each row. `width` is that of the first row, where the sheet has no header of its own."""
    values = table.required_rivals("value")[0]
    units = _column_of_units(table, values)
    if width is not None and not units:
        # A row that is wider than the first then shows that its values have moved.
        del table.cells[max(width, values.index + 1) :]
    for binding in (values, *table.rivals("meaning")):
        binding.use.key = binding.key
    if units:
        units.use.key = "unit"
    in_header = values.header.unit if values.header else NO_UNIT
    for record in table.records():
        value = values.cell(record.row)
        if value is None:
            continue
        beside = units.cell(record.row) if units else None
        in_row = NO_UNIT if is_absent(beside) else parse_code(str(beside))
        unit = completed(in_row, in_header)
        yield _Setting(record.values.get("key"), value, unit, record.place("key"), record.row_number, values.index)


def _column_of_units(table: HeadedSheet, values: Binding) -> Binding | None:
    """The column "unit", or else the one after the values if it holds units."""
    if headed := table.rivals("unit"):
        return headed[0]
    for binding in table.bindings:
        if binding.index == values.index + 1 and not binding.header and binding.holds_units:
            return binding
    return None


def _across(sheet: Sheet, reading: Reading) -> Iterator[_Setting]:
    """The keys in the last row but one, and their values below them. Titles above have no bearing on the numbers."""
    *titles, (header, keys), (row, values) = sheet.head
    for title in captions_of(sheet, titles):
        reading.usage.others.append(Unused(sheet.label, "title", title.text, table="settings"))
    for column, value in enumerate(values):
        if value is not None:
            key_place = sheet.place(header, column)
            yield _Setting(cell_at(keys, column), value, NO_UNIT, key_place, row, column)


def _is_key(cell: object) -> bool:
    word, _ = split_header(cell, _BY_KEYWORD)
    is_mapped = isinstance(cell, str) and _MAPPED.fullmatch(cell)
    return bool(word or is_mapped)
