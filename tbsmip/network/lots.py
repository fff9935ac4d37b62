"""How a lot falls into loads, and when a stop may begin it. The models and the simulator share these rules."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.network.network import NONE, Network

# A machine that would run dry by no more than rounding does not.
_ROUNDING = 1e-9


def loads_in_lot(batches: ArrayLike, lots: ArrayLike) -> Floats:
    """n: the loads in a lot, of which the last may be short."""
    return np.ceil(np.divide(lots, batches))


def cycle_stock(lots: ArrayLike) -> Floats:
    """The finished parts of a lot that wait, on average, to be used up at a steady rate."""
    return (np.asarray(lots) - 1) / 2


def from_stop_before(network: Network, stop_times: Floats) -> Floats:
    """For each stop, the stretched time of the processing stop before it, or 0."""
    return np.where(network.stop_before == NONE, 0.0, network.stretched(stop_times)[network.stop_before])


def loads_to_start(network: Network, batches: ArrayLike, lots: ArrayLike) -> Ints:
    """m: the fewest loads with which a stop can begin a lot and, at mean times, not run dry.

    `batches` and `lots` have a row for each plan, and so has the result, with a column for each stop.
    """
    batch, lot = (np.atleast_2d(sizes)[:, network.stop_part] for sizes in (batches, lots))
    loads = loads_in_lot(batch, lot)
    setup = network.stretched(network.stop_setup)
    here = batch * network.stretched(network.stop_time) + network.stretched(network.stop_load_time)
    time_before, load_time_before = (from_stop_before(network, t) for t in (network.stop_time, network.stop_load_time))
    before = batch * time_before + load_time_before

    # Behind a slower stop the lag grows with each load, so it is worst for the last, or for the last full one.
    lag_of_last = lot * time_before + loads * load_time_before - setup - (loads - 1) * here
    lag_of_last_full = (loads - 1) * before - setup - (loads - 2) * here
    lag = np.where(loads > 1, np.maximum(lag_of_last, lag_of_last_full), 0.0)
    needed = np.divide(lag, before, out=np.zeros(lag.shape), where=before > 0)
    return np.clip(np.ceil(needed - _ROUNDING), 1, loads).astype(np.int64)
