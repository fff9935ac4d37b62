"""One triangle of a symmetric chart."""

import itertools
from collections.abc import Sequence
from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_number
from tbsmip.files.reading.context import Reading

Matrix = list[list[Any]]


def is_triangle(matrix: Matrix, order: Sequence[int], filler: object) -> bool:
    """Whether just one side of the diagonal holds nothing but `filler`."""
    above = all(matrix[first][second] == filler for first, second in itertools.combinations(order, 2))
    below = all(matrix[second][first] == filler for first, second in itertools.combinations(order, 2))
    return above != below


def pad_triangle(rows: Matrix) -> None:
    """Rows may grow to the diagonal, or start from it."""
    size, lengths = len(rows), [len(row) for row in rows]
    if lengths == list(range(1, size + 1)):
        rows[:] = [row + [None] * (size - len(row)) for row in rows]
    elif lengths == list(range(size, 0, -1)):
        rows[:] = [[None] * (size - len(row)) + row for row in rows]


def mirror(matrix: Matrix, names: Sequence[object], place: str, reading: Reading) -> None:
    """Fill each blank with the way back."""
    for start, end in itertools.combinations(range(len(matrix)), 2):
        out, back = matrix[start][end], matrix[end][start]
        if out is None and _is_distance(back):
            matrix[start][end] = back
        elif back is None and _is_distance(out):
            matrix[end][start] = out
        elif out != back and _is_distance(out) and _is_distance(back):
            found = f"from {quote(names[start])} to {quote(names[end])} is {out:g}, but back is {back:g}"
            reading.report(f'{place}: {found}; correct one, or remove "symmetric"')
        elif None in (out, back) and out != back:  # The bad value is fault enough.
            matrix[start][end], matrix[end][start] = (0 if value is None else value for value in (out, back))


def _is_distance(value: Any) -> bool:
    return is_number(value) and value >= 0
