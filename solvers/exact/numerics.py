"""The tolerances and small array helpers that several parts of the exact solver share."""

import numpy as np

from tbsmip.arrays import Floats, Ints

# A divisor or a weight that could be 0 is at least this, which is too small to change any other value.
TINY = 1e-300
# A computed range is widened by this share, so that rounding cannot cut off a candidate at its end.
RANGE_SLACK = 1e-9
# A limit is eased by this factor, so that rounding cannot rule out a candidate that just keeps it.
LIMIT_SLACK = 1 + 1e-11
# The most multiplications in a step that cannot be interrupted. They take some tenths of a second.
MOST_WORK = 2e9


def clamp(value: float, low: float, high: float) -> float:
    """`np.clip` for one number, without NumPy's overhead."""
    return min(max(value, low), high)


def column_dot(left: Floats, right: Floats) -> Floats:
    """The dot product of each column of one matrix with the same column of the other."""
    return np.einsum("jp,jp->p", left, right)


def add_products(tables: Floats, slopes: Floats, rows: Floats, part: Ints) -> None:
    """Add to `tables` some `rows` by point times their `slopes`, which are sums by rows by types."""
    is_used = slopes.any(axis=(0, 2))
    for row in np.flatnonzero(is_used):
        by_point = slopes[:, row].take(part, axis=1)
        by_point *= rows[row]
        tables += by_point


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """Lay runs of these lengths end to end. Return the run that each entry belongs to, and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    starts = np.cumsum(lengths) - lengths
    return run, np.arange(len(run)) - starts[run]
