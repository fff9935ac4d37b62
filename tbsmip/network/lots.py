"""How a lot falls into loads, and when a machine may begin it. The models and the simulator share these rules."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints, ratio_or_zero
from tbsmip.network.routes import Visits

# A machine that would run dry for no more than this share of a load's time does so only by rounding.
_NEGLIGIBLE_LAG = 1e-9


def loads_in_lot(batches: ArrayLike, lots: ArrayLike) -> Floats:
    """n = ceil(L / Q): the loads in a lot, of which the last may be short."""
    return np.ceil(np.divide(lots, batches))


def cycle_stock(lots: ArrayLike) -> Floats:
    """(L - 1) / 2: the finished parts of a lot that wait, on average, to be used up at a steady rate."""
    return (np.asarray(lots) - 1) / 2


def loads_to_start(visits: Visits, batches: ArrayLike, lots: ArrayLike) -> Ints:
    """The fewest loads with which a machine can begin a lot and, at mean times, never wait for a later one.

    Args:
        visits: The network's visits.
        batches: Q, as plans by part types.
        lots: L, in the same shape.

    Returns:
        The number of loads, as plans by visits.
    """
    batch = np.atleast_2d(batches)[:, visits.part]
    lot = np.atleast_2d(lots)[:, visits.part]
    loads = loads_in_lot(batch, lot)

    time_upstream = visits.at_previous_process(visits.mean_time)
    load_time_upstream = visits.at_previous_process(visits.mean_load_time)
    per_load_upstream = batch * time_upstream + load_time_upstream
    per_load_here = batch * visits.mean_time + visits.mean_load_time

    # A load's lag is how much later it would be finished upstream than it is needed here, if both began at once.
    # Behind a slower machine the lag grows with each load, so it is worst for the last, or for the last full one.
    last_finished = lot * time_upstream + loads * load_time_upstream
    lag_of_last = last_finished - visits.mean_setup - (loads - 1) * per_load_here
    last_full_finished = (loads - 1) * per_load_upstream
    lag_of_last_full = last_full_finished - visits.mean_setup - (loads - 2) * per_load_here
    worst_lag = np.maximum(lag_of_last, lag_of_last_full)
    worst_lag = np.where(loads > 1, worst_lag, 0.0)

    head_start = np.ceil(ratio_or_zero(worst_lag, per_load_upstream) - _NEGLIGIBLE_LAG)
    return np.clip(head_start, 1, loads).astype(np.int64)
