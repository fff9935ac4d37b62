"""Read a labelled from-to chart of distances or travel times, in any order, whole or as one triangle."""

import difflib
import itertools
from dataclasses import dataclass

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import Formatted, is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.cells.unit_conversion import fits, is_period
from tbsmip.files.cells.unit_text import parse_unit
from tbsmip.files.formats.sheets import Sheet
from tbsmip.files.layouts.chart_grid import ChartGrid
from tbsmip.files.layouts.distance_source import ChartCells, DistanceChart, DistanceOptions
from tbsmip.files.layouts.triangles import is_triangle, mirror
from tbsmip.files.reading.context import Reading
from tbsmip.files.units.captions import Caption, Statement, statements
from tbsmip.files.units.column_unit import ColumnUnit
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.keys import DISTANCE, RATE, TIME, Quantity

# Marks a way that does not exist. Unlike blanks, these do not make a chart look like a triangle to be mirrored.
NO_WAY = "none"
_NO_WAY_WORDS = (NO_WAY, "x", "n/a", "inf", "∞")

_TRAVEL_TIME_WORDS = ("traveltime", "triptime", "drivingtime", "transporttime", "transittime", "fahrzeit")
_CHART_WORDS = frozenset(["distances", "from-to", "chart"])
# The similarity, from 0 to 1, at which a stray label counts as a station's name misspelt. A lower one finds more
# misspellings, but also blames the labels of stations that are simply not in the plant.
_LEAST_SIMILARITY = 0.5


def read_chart(sheet: Sheet, header: int, stations: Names, options: DistanceOptions, reading: Reading) -> DistanceChart:
    """Read the chart whose row of stations' names is `sheet.head[header]`."""
    grid = ChartGrid(sheet, header, stations, "distances", reading)
    quantity = _find_quantity(grid, options, reading)
    unit = _find_unit(grid, quantity, options, reading)
    names = list(grid.rows | grid.columns)
    matrix = _read_cells(grid, names, quantity, unit, reading)

    is_symmetric = options.symmetric
    if is_symmetric is None:
        is_symmetric = _is_one_triangle(matrix, names, grid)
        _note_triangle_of_zeros(matrix, sheet.label, reading)
    elif is_symmetric:
        _note_no_ways_filled(matrix, names, grid, reading)
    matrix = [[None if _is_no_way(cell) else cell for cell in row] for row in matrix]
    gaps = {}
    if is_symmetric:
        mirror(matrix, names, sheet.label, reading)
    else:
        gaps = _misspelt_stations(grid)
        names, matrix = _without_stations(gaps, names, matrix)

    transposed = [list(column) for column in zip(*matrix, strict=True)]
    is_transposed = grid.is_transposed(matters=matrix != transposed)
    if is_transposed:
        matrix = transposed
    grid.record_use("travel time" if quantity is TIME else "distance", unit)
    locate = _ChartLocator(grid, names, is_transposed)
    return DistanceChart(names, matrix, locate, grid.stray_labels(), gaps, holds_times=quantity is TIME)


@dataclass(frozen=True)
class _ChartLocator:
    """Names the cell that the key path ("matrix", origin, destination) came from."""

    grid: ChartGrid
    names: list[str]
    is_transposed: bool

    def __call__(self, path: KeyPath) -> str:
        if len(path) != 3:
            return self.grid.sheet.label
        _, origin, destination = path
        start = self.names[int(origin)]
        end = self.names[int(destination)]
        if self.is_transposed:
            return self.grid.place(end, start)
        return self.grid.place(start, end)


def _read_cells(
    grid: ChartGrid, names: list[str], quantity: Quantity, unit: ColumnUnit, reading: Reading
) -> ChartCells:
    """Return the distances or the travel times between these stations, in the plant's unit."""
    columns = [grid.columns.get(name) for name in names]
    notation = grid.sheet.notation
    matrix = []
    for name in names:
        cells = grid.cells(name, columns, unit)
        row = [reading.convert(cell, quantity, cell_unit, notation) for cell, cell_unit in cells]
        matrix.append(row)
    return matrix


def _is_no_way(cell: object) -> bool:
    return isinstance(cell, str) and cell.casefold() in _NO_WAY_WORDS


def _note_no_ways_filled(matrix: ChartCells, names: list[str], grid: ChartGrid, reading: Reading) -> None:
    """Warn of the first way that is marked as missing, and that the option `symmetric` will give a distance."""
    for row, column in itertools.permutations(range(len(names)), 2):
        cell = matrix[row][column]
        back = matrix[column][row]
        if not _is_no_way(cell) or not is_number(back):
            continue
        origin = names[row]
        destination = names[column]
        place = grid.place(origin, destination)
        found = f"{quote(cell)} marks no way from {quote(origin)} to {quote(destination)}"
        what = f'{found}, but "symmetric" fills it with the {back:g} of the way back'
        remedy = 'leave it blank if that is meant, and else remove "symmetric"'
        reading.assume(f"{place}: {what}; {remedy}", "ignore", "filled ways")
        return


def _is_one_triangle(matrix: ChartCells, names: list[str], grid: ChartGrid) -> bool:
    """Whether one triangle is blank, in the order of the chart's rows or in that of its columns."""
    by_rows = range(len(names))
    if is_triangle(matrix, by_rows, filler=None):
        return True
    index_of = {name: index for index, name in enumerate(names)}
    by_columns = [index_of[name] for name in grid.columns | grid.rows]
    return is_triangle(matrix, by_columns, filler=None)


def _note_triangle_of_zeros(matrix: ChartCells, label: str, reading: Reading) -> None:
    """Zeros are distances and are not mirrored, though they may have been meant as blanks."""
    size = len(matrix)
    if size > 2 and is_triangle(matrix, range(size), filler=0):
        what = "one triangle is all 0, and is read so; leave it blank to mirror the other"
        reading.assume(f"{label}: {what}", "symmetric", "false")


def _misspelt_stations(grid: ChartGrid) -> dict[str, str]:
    """Say what is missing for each station that lacks a row or a column, where a stray label is like its name.

    Any other station without a row or a column may simply need none.
    """
    strays = [fold(label) for label in grid.stray_labels()]
    incomplete = grid.rows.keys() ^ grid.columns.keys()
    gaps = {}
    for name in incomplete:
        if difflib.get_close_matches(fold(name), strays, n=1, cutoff=_LEAST_SIMILARITY):
            gaps[name] = "has no column" if name in grid.rows else "has no row"
    return gaps


def _without_stations(left_out: dict[str, str], names: list[str], matrix: ChartCells) -> tuple[list[str], ChartCells]:
    if not left_out:
        return names, matrix
    kept = [index for index, name in enumerate(names) if name not in left_out]
    kept_names = []
    kept_rows = []
    for index in kept:
        row = matrix[index]
        kept_names.append(names[index])
        kept_rows.append([row[column] for column in kept])
    return kept_names, kept_rows


def _find_unit(grid: ChartGrid, quantity: Quantity, options: DistanceOptions, reading: Reading) -> ColumnUnit:
    """Take the unit from a row or column of units, or else the corner, or else the option `unit`, or else a title."""
    unit = ColumnUnit(grid.sheet, "the chart", quantity, reading)
    grid.take_unit_lines(unit)
    for caption in grid.captions:
        if caption in grid.corner:
            _take_unit_of_corner(caption, grid, quantity, unit)
    if quantity is options.quantity:
        unit.add(parse_unit(options.unit), "setting", grid.sheet.label)
    for caption in grid.captions:
        if caption not in grid.corner:
            _take_unit_of_title(caption, grid, quantity, unit)
    return unit


def _take_unit_of_corner(caption: Caption, grid: ChartGrid, quantity: Quantity, unit: ColumnUnit) -> None:
    for statement in statements(caption.text):
        stated = statement.unit
        # A unit of distance is taken even if it cannot be converted, so that the user is told to set distance_unit.
        is_usable = quantity is DISTANCE or unit.suits(stated)
        if is_usable and fits(stated, quantity):
            unit.add(stated, "corner", grid.place_of(caption))
            grid.mark_used(caption)


def _take_unit_of_title(caption: Caption, grid: ChartGrid, quantity: Quantity, unit: ColumnUnit) -> None:
    for statement in statements(caption.text):
        stated = statement.unit_of("", quantity)
        if stated and unit.suits(stated):
            unit.add(stated, "title", grid.place_of(caption))
            grid.mark_used(caption)


def _find_quantity(grid: ChartGrid, options: DistanceOptions, reading: Reading) -> Quantity:
    """The cells hold distances, unless the option `unit`, a caption or the number formats say that they are times."""
    if any(_states_unit_of_distance(caption) for caption in grid.captions):
        options.refuse_times(f"the numbers of {grid.sheet.label}", reading)
        return DISTANCE
    _refuse_chart_of_trips(grid)

    about_times = [caption for caption in grid.captions if _states_unit_of_time(caption, grid)]
    about_times += [caption for caption in grid.captions if _names_travel_times(caption, grid)]
    is_stated = options.quantity is TIME
    if not is_stated and not about_times and not _is_formatted_as_times(grid):
        return DISTANCE
    for caption in about_times:
        grid.mark_used(caption)
    if not is_stated:
        place = grid.place_of(about_times[0]) if about_times else grid.sheet.label
        _note_travel_times(place, reading)
    return TIME


def _note_travel_times(place: str, reading: Reading) -> None:
    if reading.speed in (None, 1) or reading.instructions.ignores("distances", "travel times"):
        return
    what = "the chart is read as travel times, not distances, and so is multiplied by the speed"
    effect = "a study of other speeds or vehicles then scales these times"
    reading.assume(f"{place}: {what}; {effect}", "ignore", "travel times")


def _refuse_chart_of_trips(grid: ChartGrid) -> None:
    for caption in grid.captions:
        for statement in statements(caption.text):
            unit = statement.unit
            is_rate = unit.bottom and fits(unit, RATE)
            if is_rate and (unit.counts or caption in grid.corner):
                what = f"{quote(unit.text)} is a rate of trips, not a distance"
                remedy = 'name this table "flows", and give the distances in another'
                raise InputError(f"{grid.place_of(caption)}: {what}; {remedy}")


def _states_unit_of_distance(caption: Caption) -> bool:
    units = [statement.unit for statement in statements(caption.text)]
    return any(unit.top and fits(unit, DISTANCE) for unit in units)


def _states_unit_of_time(caption: Caption, grid: ChartGrid) -> bool:
    for statement in statements(caption.text):
        unit = statement.unit
        if not unit.top or is_period(unit) or not fits(unit, TIME):
            continue
        if caption in grid.corner or _is_about_the_cells(statement):
            return True
    return False


def _is_about_the_cells(statement: Statement) -> bool:
    return bool(statement.unit_of("", TIME) or statement.subject & _CHART_WORDS)


def _names_travel_times(caption: Caption, grid: ChartGrid) -> bool:
    text = keyword(caption.text)
    if caption in grid.corner and text in ("time", "times"):
        return True
    return any(word in text for word in _TRAVEL_TIME_WORDS)


def _is_formatted_as_times(grid: ChartGrid) -> bool:
    """Whether the number format of the first row's cells is a unit of time."""
    first_row = next(iter(grid.rows.values()))
    formats = [cell.text for cell in first_row.cells if isinstance(cell, Formatted)]
    if not formats:
        return False
    units = [parse_unit(text) for text in formats]
    return all(unit.top and fits(unit, TIME) for unit in units)
