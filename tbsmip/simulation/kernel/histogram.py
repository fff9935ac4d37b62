"""Histograms of whole numbers in fixed memory: exact below 64, and 32 bins to each doubling from there."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.jit import inlined

BINS = 1024
_PER_DOUBLING_BITS = 5
_PER_DOUBLING = 2**_PER_DOUBLING_BITS
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_LARGEST = 2.0**36 - 1


@inlined
def bin_of(value: float) -> int:
    whole = int(min(value, _LARGEST))
    if whole < _PER_DOUBLING:
        return whole
    # A float's leading bits are its exponent and the start of its fraction: the doubling, and the bin within it.
    leading_bits = np.float64(whole).view(np.int64) >> (_FRACTION_BITS - _PER_DOUBLING_BITS)
    return leading_bits - (_EXPONENT_BIAS + _PER_DOUBLING_BITS - 1) * _PER_DOUBLING


def quantile(counts: np.ndarray, share: float) -> Floats:
    """For each histogram along the last axis, the least value that `share` of them do not exceed. NaN if empty."""
    running = counts.cumsum(axis=-1)
    wanted = share * running[..., -1:]
    chosen_bin = (running >= wanted).argmax(axis=-1, keepdims=True)
    in_bin = np.take_along_axis(counts, chosen_bin, axis=-1)
    beyond = (np.take_along_axis(running, chosen_bin, axis=-1) - wanted) / np.where(in_bin > 0, in_bin, np.nan)
    doublings = np.maximum(chosen_bin // _PER_DOUBLING - 1, 0)
    width = 2.0**doublings
    return ((chosen_bin - doublings * _PER_DOUBLING) * width + np.floor((1 - beyond) * (width - 1) + 0.5))[..., 0]
