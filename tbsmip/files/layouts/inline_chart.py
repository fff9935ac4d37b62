"""Distances that stand in a TOML or JSON plant itself, as a matrix or as a list of aisles."""

from collections.abc import Iterator

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.names import Names
from tbsmip.files.headers.columns import AISLES
from tbsmip.files.layouts.distance_source import DistanceOptions
from tbsmip.files.layouts.triangles import fill_diagonal, mirror, pad_triangle
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.files.reading.entry_values import tidy_keys
from tbsmip.files.tables.records import Record
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.keys import TIME
from tbsmip.plant.time_units import OWN_TIME_UNIT

# The key of each matrix, and what messages call it.
_MATRICES = {"matrix": "distances", "empty_matrix": "empty distances"}


def read_inline_chart(given: Data, stations: Names, options: DistanceOptions, reading: Reading) -> Data:
    """Return `stations`, `matrix` and `empty_matrix` in the plant's unit. A wrong shape is left for validation."""
    chart = {key: given[key] for key in ("stations", *_MATRICES) if key in given}
    if options.quantity is TIME:
        chart["unit"] = OWN_TIME_UNIT
    written_names = chart.get("stations")
    if not isinstance(written_names, list):
        return chart
    _check_size(chart, reading)

    names = [stations.resolve(name) for name in written_names]
    chart["stations"] = names
    for key, title in _MATRICES.items():
        matrix = chart.get(key)
        if isinstance(matrix, list):
            chart[key] = [_read_row(row, options, reading) for row in matrix]
            _complete(chart[key], names, f"{reading.source}: {title}", options, reading)
    return chart


def _check_size(chart: Data, reading: Reading) -> None:
    size = max(len(value) for value in chart.values() if isinstance(value, list))
    if size > input_limits.MAX_STATIONS:
        what = input_limits.too_many(size, input_limits.MAX_STATIONS)
        raise InputError(f"{reading.source}: distances: {what}")


def _read_row(row: object, options: DistanceOptions, reading: Reading) -> object:
    if not isinstance(row, list):
        return row
    # A large chart is quick to read only if its rows of bare numbers are taken as they are.
    if not options.unit and str not in map(type, row):
        return row
    return [reading.number(cell, options.quantity, options.unit) for cell in row]


def _complete(
    matrix: list[object], names: list[object], place: str, options: DistanceOptions, reading: Reading
) -> None:
    """Fill in the diagonal and, for symmetric distances, the missing triangle. The rows are changed in place."""
    size = len(names)
    rows = [row for row in matrix if isinstance(row, list)]
    if not len(rows) == len(matrix) == size:
        return
    if options.symmetric:
        pad_triangle(rows)
    if any(len(row) != size for row in rows):
        return
    fill_diagonal(rows)
    if options.symmetric:
        mirror(rows, names, place, reading)


def inline_aisles(aisles: object, reading: Reading) -> Iterator[Record]:
    """Yield a record for each aisle of the list, like those of a table of aisles."""
    if not isinstance(aisles, list):
        what = complaint(aisles, "a list")
        raise InputError(f"{reading.source}: distances, aisles: {what}")
    for number, aisle in enumerate(aisles, 1):
        place = f"{reading.source}: distances, aisle {number}"
        if not isinstance(aisle, dict):
            what = complaint(aisle, "a table with from, to and distance")
            reading.report(f"{place}: {what}")
            continue
        values = tidy_keys(aisle, AISLES.keys)
        for key in values:
            if key not in AISLES.keys:
                hint = suggest(key, AISLES.keys)
                reading.report(f"{place}: unknown key {quote(key)}; {hint}")
        yield Record(values, fixed(place))
