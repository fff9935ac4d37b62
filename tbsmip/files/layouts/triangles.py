"""Complete a from-to chart that lacks its diagonal, or that gives only one triangle of symmetric distances."""

import itertools
from collections.abc import Sequence
from typing import TypeGuard

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_number
from tbsmip.files.layouts.distance_source import ChartCells
from tbsmip.files.reading.context import Reading


def fill_diagonal(matrix: ChartCells) -> None:
    """Set each blank on the diagonal to 0."""
    for index, row in enumerate(matrix):
        if row[index] is None:
            row[index] = 0.0


def is_triangle(matrix: ChartCells, order: Sequence[int], filler: object) -> bool:
    """Whether exactly one side of the diagonal holds nothing but `filler`, with the stations in this `order`."""
    above = _holds_only_above_diagonal(matrix, order, filler)
    below = _holds_only_above_diagonal(matrix, order[::-1], filler)
    return above != below


def _holds_only_above_diagonal(matrix: ChartCells, order: Sequence[int], filler: object) -> bool:
    pairs = itertools.combinations(order, 2)
    return all(matrix[row][column] == filler for row, column in pairs)


def pad_triangle(rows: ChartCells) -> None:
    """Make the rows square with blanks, if they all end at the diagonal or all start from it."""
    size = len(rows)
    lengths = [len(row) for row in rows]
    growing = list(range(1, size + 1))
    is_lower = lengths == growing
    is_upper = lengths == growing[::-1]
    for row in rows:
        blanks = [None] * (size - len(row))
        if is_lower:
            row.extend(blanks)
        elif is_upper:
            row[:0] = blanks


def mirror(matrix: ChartCells, names: Sequence[object], place: str, reading: Reading) -> None:
    """Fill each blank with the distance of the way back, and report the pairs whose two ways differ."""
    for start, end in itertools.combinations(range(len(matrix)), 2):
        out = matrix[start][end]
        back = matrix[end][start]
        if out == back:
            continue
        # A blank opposite a bad value becomes 0, so that validation reports only the bad value.
        if out is None:
            matrix[start][end] = back if _is_distance(back) else 0
        elif back is None:
            matrix[end][start] = out if _is_distance(out) else 0
        elif _is_distance(out) and _is_distance(back):
            leg = f"from {quote(names[start])} to {quote(names[end])}"
            remedy = 'correct one, or remove "symmetric"'
            reading.report(f"{place}: {leg} is {out:g}, but back is {back:g}; {remedy}")


def _is_distance(value: object) -> TypeGuard[float]:
    return is_number(value) and value >= 0
