"""Names for the array types, and the few array helpers that every layer needs."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

# These stand for 0 in a divisor, as for a queue that has no work. TINY can still be squared.
TINY = 1e-100
SMALLEST_FLOAT = float(np.finfo(float).tiny)


def row_dot(left: Floats, right: Floats) -> Floats:
    """Sum the products along the last axis."""
    return np.einsum("...i,...i->...", left, right)


def total_of(arrays: Iterable[np.ndarray]) -> np.ndarray:
    """The sum of one or more arrays that broadcast. A single one is returned as it is, with no copy."""
    total, *others = arrays
    for array in others:
        total = total + array
    return total


def sum_by(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """The sum of the values in each group, for at least `count` groups."""
    return np.asarray(np.bincount(groups, values, count), dtype=float)


def sum_by_cell(rows: Ints, columns: Ints, values: Floats | float, shape: tuple[int, int]) -> Floats:
    """A matrix with the sum of the values that fall in each cell."""
    totals = np.zeros(shape)
    np.add.at(totals.reshape(-1), rows * shape[1] + columns, values)  # Several times as quick as with two indices.
    return totals


def ceil_divide(above: Ints, below: Ints) -> Ints:
    """above / below, rounded up, without leaving the integers."""
    return -(-above // below)


def ratio_or_zero(above: Floats, below: Floats) -> Floats:
    """above / below, and 0 where `below` is not positive. The result has the shape of `above`."""
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0)


def finite_or_none(value: float) -> float | None:
    """Turn what has no finite value into None, which JSON can hold."""
    return float(value) if math.isfinite(value) else None
