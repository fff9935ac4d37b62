"""Histograms of whole numbers in fixed memory: exact below 64, and 32 bins to each doubling from there."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.jit import inlined

BINS = 1024
# With 2**5 bins to a doubling, a bin is at most about 3% wide.
_PER_DOUBLING_BITS = 5
_PER_DOUBLING = 2**_PER_DOUBLING_BITS
# The largest value that falls within the bins. Larger ones are counted with it.
_LARGEST = 2.0**36 - 1

# A float's leading bits are its exponent and the start of its fraction, which give the doubling and the bin within it.
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_TRAILING_BITS = _FRACTION_BITS - _PER_DOUBLING_BITS
_LEADING_BITS_OF_BIN_0 = (_EXPONENT_BIAS + _PER_DOUBLING_BITS - 1) * _PER_DOUBLING


@inlined
def bin_of(value: float) -> int:
    """The bin of a value that is not negative, after it is rounded down."""
    whole = int(min(value, _LARGEST))
    if whole < _PER_DOUBLING:
        return whole
    bits = np.float64(whole).view(np.int64)
    return (bits >> _TRAILING_BITS) - _LEADING_BITS_OF_BIN_0


def quantile(counts: np.ndarray, share: float) -> Floats:
    """The least whole number that `share` of the counted values do not exceed.

    Args:
        counts: Histograms, with their bins along the last axis.
        share: The quantile's level, such as 0.95.

    Returns:
        A number for each histogram, or NaN for an empty one. The values are taken to be spread evenly within a bin.
    """
    running = counts.cumsum(axis=-1)
    wanted = share * running[..., -1:]
    is_reached = running >= wanted
    chosen_bin = is_reached.argmax(axis=-1, keepdims=True)

    in_bin = np.take_along_axis(counts, chosen_bin, axis=-1)
    through_bin = np.take_along_axis(running, chosen_bin, axis=-1)
    share_above = (through_bin - wanted) / np.where(in_bin > 0, in_bin, np.nan)

    doublings = np.maximum(chosen_bin // _PER_DOUBLING - 1, 0)
    width = 2.0**doublings
    bin_start = (chosen_bin - doublings * _PER_DOUBLING) * width
    within_bin = (1 - share_above) * (width - 1)
    value = bin_start + np.floor(within_bin + 0.5)
    return value[..., 0]
