"""A labelled from-to chart of distances, in any order, whole or as one triangle."""

import difflib
import itertools
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.cells.unit_conversion import fits, is_period
from tbsmip.files.cells.unit_text import parse_unit
from tbsmip.files.formats.sheets import Sheet
from tbsmip.files.layouts.chart_grid import ChartGrid
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.triangles import Matrix, is_triangle, mirror
from tbsmip.files.reading.context import Reading
from tbsmip.files.units.captions import Caption, statements
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.keys import DISTANCE, RATE, TIME, Quantity

# Unlike a blank, this is never filled with the way back.
NO_WAY = "none"

_TRAVEL_TIMES = ("traveltime", "triptime", "drivingtime", "transporttime", "transittime", "fahrzeit")


def read_chart(sheet: Sheet, header: int, stations: Names, options: DistanceOptions, reading: Reading) -> DistanceChart:
    grid = ChartGrid(sheet, header, stations, "distances", reading)
    names = list(grid.rows | grid.columns)
    quantity, unit = _unit(grid, options, reading)
    places = [grid.columns.get(name) for name in names]
    matrix = [
        [reading.convert(cell, quantity, of_cell, sheet.notation) for cell, of_cell in grid.cells(name, places, unit)]
        for name in names
    ]
    if quantity is TIME and (speed := reading.speed):
        matrix = [[time * speed if is_number(time) else time for time in row] for row in matrix]
    gaps = {}
    if not _complete(matrix, names, list(grid.columns | grid.rows), options, sheet.label, reading):
        gaps = _misspelt(grid)
        kept = [name not in gaps for name in names]
        matrix = [list(itertools.compress(row, kept)) for row in itertools.compress(matrix, kept)]
        names = list(itertools.compress(names, kept))
    transposed = [list(column) for column in zip(*matrix, strict=True)]
    is_transposed = grid.is_transposed(matters=matrix != transposed)
    grid.account("travel time" if quantity is TIME else "distance", unit)

    def locate(path: KeyPath) -> str:
        if len(path) != 3:
            return sheet.label
        start, end = names[int(path[1])], names[int(path[2])]
        return grid.place(end, start) if is_transposed else grid.place(start, end)

    return DistanceChart(names, transposed if is_transposed else matrix, locate, grid.strangers(), gaps)


def _misspelt(grid: ChartGrid) -> dict[str, str]:
    """The stations that lack a row or a column where another label is like theirs. Any other may simply need none."""
    gaps = {}
    strangers = list(map(fold, grid.strangers()))
    for name in grid.rows.keys() ^ grid.columns.keys():
        if difflib.get_close_matches(fold(name), strangers, 1, 0.5):
            gaps[name] = f"has no {'column' if name in grid.rows else 'row'}"
    return gaps


def _complete(
    matrix: Matrix, names: list[str], by_column: list[str], options: DistanceOptions, label: str, reading: Reading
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


def _unit(grid: ChartGrid, options: DistanceOptions, reading: Reading) -> tuple[Quantity, ColumnUnit]:
    """What the cells hold, and in what unit: by the corner, or else by the settings, or else by a title."""
    quantity = _quantity(grid, reading)
    unit = ColumnUnit(grid.sheet, "the chart", quantity, reading)
    grid.add_stated_units(unit)
    for in_corner in (True, False):
        for caption in (caption for caption in grid.captions if (caption in grid.corner) == in_corner):
            for statement in statements(caption.text):
                stated = statement.unit if in_corner else statement.unit_of("", quantity)
                is_needed = in_corner and quantity is DISTANCE  # So a plant with no unit of its own is told to set one.
                if stated and fits(stated, quantity) and (is_needed or unit.suits(stated)):
                    unit.add(stated, "corner" if in_corner else "title", grid.place_of(caption))
                    grid.use(caption)
        if in_corner and quantity is DISTANCE:
            unit.add(parse_unit(options.unit), "setting", grid.sheet.label)
    return quantity, unit


def _quantity(grid: ChartGrid, reading: Reading) -> Quantity:
    """Distances, unless the chart's words say that it holds travel times."""
    stated = [(caption, statement) for caption in grid.captions for statement in statements(caption.text)]
    if any(fits(statement.unit, DISTANCE) and statement.unit.top for _, statement in stated):
        return DISTANCE
    for caption, statement in stated:
        unit = statement.unit
        if unit.bottom and fits(unit, RATE) and (caption in grid.corner or unit.counts):
            remedy = 'name this table "flows", and give the distances in another'
            raise InputError(
                f"{grid.place_of(caption)}: {quote(unit.text)} is a rate of trips, not a distance; {remedy}"
            )
    timed = [
        caption
        for caption, statement in stated
        if statement.unit.top and not is_period(statement.unit) and fits(statement.unit, TIME)
        if caption in grid.corner
        or statement.unit_of("", TIME)
        or statement.subject & {"distances", "from-to", "chart"}
    ]
    timed += [caption for caption in grid.captions if _speaks_of_times(caption, grid)]
    place = grid.place_of(timed[0]) if timed else grid.sheet.label
    if not timed and not _shows_times(grid):
        return DISTANCE
    for caption in timed:
        grid.use(caption)
    if reading.speed != 1 and not reading.instructions.ignores("distances", "travel times"):
        what = "the chart is read as travel times, not distances, and so is multiplied by the speed"
        reading.notes.append(f"{place}: {what}; a study of other speeds or vehicles then scales these times")
    return TIME


def _speaks_of_times(caption: Caption, grid: ChartGrid) -> bool:
    word = keyword(caption.text)
    return any(map(word.__contains__, _TRAVEL_TIMES)) or (caption in grid.corner and word in ("time", "times"))


def _shows_times(grid: ChartGrid) -> bool:
    """Whether the number format of the first row's cells is a unit of time."""
    _, cells = next(iter(grid.rows.values()))
    units = [parse_unit(cell.text) for cell in cells if isinstance(cell, Formatted)]
    return bool(units) and all(unit.top and fits(unit, TIME) for unit in units)
