"""A labelled from-to chart, in any order, whole or as one triangle."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.layouts.found import Found, Options
from tbsmip.files.layouts.triangles import Matrix, is_triangle, mirror
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.names import Names, keyword
from tbsmip.files.reading.sheets import MARGIN, Row, Sheet, cell_at
from tbsmip.plant import limits
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.keys import DISTANCE

# Unlike a blank, this is never filled with the way back.
NO_WAY = "none"

_UNIT = re.compile(r"(?:[(\[]|\bin )(?:in )?([^\W\d]+)[)\]]?\s*$")


def header_stations(sheet: Sheet, cells: list[Any], stations: Names) -> list[tuple[int, str]]:
    """The columns of a row that hold a station's name. "From" in the corner is no station."""
    named = ((column, stations.find(sheet.name(cell))) for column, cell in enumerate(cells) if cell is not None)
    return [(column, name) for column, name in named if name and (column or keyword(cells[0]) != "from")]


def read_chart(sheet: Sheet, header: int, stations: Names, options: Options, reading: Reading) -> Found:
    number, cells = sheet.head[header]
    body = _body(sheet, header, reading)
    named = header_stations(sheet, cells, stations)
    columns = _once(((name, column, sheet.place(number, column)) for column, name in named), reading)
    labels = _label_column(sheet, sheet.head[header], set(columns.values()), body, stations)
    written = [(sheet.name(cell_at(row[1], labels)), row) for row in body]
    rows = _once(((stations.find(label), row, sheet.place(row[0], labels)) for label, row in written), reading)

    names = list(rows | columns)
    unit = _unit(sheet, header, cells[labels], options, reading)
    places = [columns.get(name) for name in names]
    matrix = [_values(sheet, rows[name][1] if name in rows else [], places, unit, reading) for name in names]
    gaps = {}
    if not _complete(matrix, names, list(columns | rows), options, sheet.label, reading):
        gaps = {name: f"has no {'column' if name in rows else 'row'}" for name in rows.keys() ^ columns.keys()}
        kept = [name not in gaps for name in names]
        matrix = [list(itertools.compress(row, kept)) for row in itertools.compress(matrix, kept)]
        names = list(itertools.compress(names, kept))
    _check_corner(cells[labels], matrix, sheet.place(number, labels), reading)

    def locate(path: KeyPath) -> str:
        if len(path) == 3 and (start := names[int(path[1])]) in rows:
            return sheet.place(rows[start][0], columns.get(names[int(path[2])]))
        return sheet.label

    others = [name for name in (*map(sheet.name, cells), *(label for label, _ in written)) if isinstance(name, str)]
    return Found(names, matrix, locate, [name for name in others if not stations.find(name)], gaps)


def _body(sheet: Sheet, header: int, reading: Reading) -> list[Row]:
    width, most = len(sheet.head[header][1]), limits.MAX_STATIONS + MARGIN
    body = [] if width > most else list(itertools.islice(sheet.rows_below(header), most + 1))
    if max(width, len(body)) > most:
        raise InputError(f"{sheet.label}: {limits.over_limit('stations', limits.MAX_STATIONS)}")
    for problem in filter(None, (sheet.overhang(row, width) for row in body)):
        reading.report(problem)
    return body


def _complete(
    matrix: Matrix, names: list[str], by_column: list[str], options: Options, label: str, reading: Reading
) -> bool:
    """Mirror a chart that is one triangle in the order of its rows or of its columns, and tell whether it was."""
    number = {name: index for index, name in enumerate(names)}
    orders = [range(len(names)), [number[name] for name in by_column]]
    is_symmetric = options.symmetric
    if is_symmetric is None:
        is_symmetric = any(is_triangle(matrix, order, None) for order in orders)
        if len(names) > 2 and is_triangle(matrix, orders[0], 0):
            reading.notes.append(f"{label}: one triangle is all 0, and is read so; leave it blank to mirror the other")
    matrix[:] = [[None if _is_no_way(value) else value for value in row] for row in matrix]
    if is_symmetric:
        mirror(matrix, names, label, reading)
    return is_symmetric


def _is_no_way(value: Any) -> bool:
    return isinstance(value, str) and value.casefold() in (NO_WAY, "x", "n/a", "inf", "∞")


def _once(found: Iterable[tuple[Any, Any, str]], reading: Reading) -> dict[str, Any]:
    places: dict[str, Any] = {}
    for name, position, place in found:
        if name and places.setdefault(name, position) != position:
            reading.report(f"{place}: {quote(name)} is listed twice; keep one")
    return places


def _label_column(sheet: Sheet, header: Row, taken: set[int], body: list[Row], stations: Names) -> int:
    def named(column: int) -> int:
        return len({stations.find(sheet.name(cell_at(cells, column))) for _, cells in body} - {None})

    free = [column for column in range(len(header[1])) if column not in taken]
    best = max(free[:MARGIN] + free[MARGIN:][-1:], key=named, default=None)
    if best is None or not named(best):
        remedy = 'put "from" in the first cell of this row, and a station at the start of each row below it'
        raise InputError(f"{sheet.place(header[0])}: the chart's rows have no stations' names; {remedy}")
    return best


def _values(sheet: Sheet, cells: list[Any], columns: list[int | None], unit: str, reading: Reading) -> list[Any]:
    raw = (None if column is None else cell_at(cells, column) for column in columns)
    return [reading.convert(cell, DISTANCE, unit, sheet.notation) for cell in raw]


def _unit(sheet: Sheet, header: int, corner: object, options: Options, reading: Reading) -> str:
    """The corner may give the unit. A title is only prose, but should not be contradicted in silence."""

    def unit_in(cell: object) -> str:
        found = _UNIT.search(cell[-100:]) if isinstance(cell, str) else None
        return found[1] if found and reading.units.size(found[1], "distance") else ""

    unit = unit_in(corner) or options.unit
    used = reading.units.size(unit or reading.units.own["distance"], "distance")
    for number, cells in sheet.head[:header]:
        for stated in filter(None, map(unit_in, cells)):
            if used and used != reading.units.size(stated, "distance"):
                what = f"the title speaks of {quote(stated)}, but titles are not read"
                reading.notes.append(f'{sheet.place(number)}: {what}; write "from ({stated})" in the corner')
    return unit


def _check_corner(corner: object, matrix: Matrix, place: str, reading: Reading) -> None:
    says_to = keyword(corner).startswith("tofrom") or keyword(corner) == "to"
    if says_to and matrix != [list(column) for column in zip(*matrix, strict=True)]:
        remedy = 'write "from" here if they are origins, and else transpose the chart'
        reading.report(f"{place}: with {quote(corner)} in the corner, the rows could be destinations; {remedy}")
