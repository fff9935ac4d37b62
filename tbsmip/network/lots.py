"""How a lot falls into loads, and when a machine may begin it. The models and the simulator share these rules."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints, ratio_or_zero
from tbsmip.network.feeds import Feeds
from tbsmip.network.routes import Visits

# A machine that would run dry for no more than this share of a load's time does so only by rounding.
_NEGLIGIBLE_LAG = 1e-9


def loads_in_lot(batches: ArrayLike, lots: ArrayLike) -> Floats:
    """n = ceil(L / Q): the loads in a lot, of which the last may be short."""
    return np.ceil(np.divide(lots, batches))


def cycle_stock(lots: ArrayLike) -> Floats:
    """(L - 1) / 2: the finished parts of a lot that wait, on average, to be used up at a steady rate."""
    return (np.asarray(lots) - 1) / 2


def chance_of_any(survival: Floats, parts: Floats) -> Floats:
    """The chance that at least one of so many parts is left, if each has this chance on its own."""
    return 1 - (1 - survival) ** parts


def load_time_if_left(visits: Visits, batches: Floats) -> Floats:
    """The mean load time of a load that was released full. It is less than u where scrap may have ended the load.

    Args:
        visits: The network's visits.
        batches: Q, as plans by part types.

    Returns:
        The time by visit, with a row for each plan if it depends on the plan.
    """
    if not visits.scrap.any() or not visits.load_time.any():
        return visits.mean_load_time
    return visits.mean_load_time * chance_of_any(visits.mate_survival, batches[:, visits.part])


def loads_to_start(visits: Visits, batches: ArrayLike, lots: ArrayLike, feeds: Feeds | None = None) -> Ints:
    """The fewest loads with which a machine can begin a lot and, at mean times, never wait for a later one.

    The mean times allow for the parts that scrap has taken. A load that has ended counts as one that is there.

    Args:
        visits: The network's visits.
        batches: Q, as plans by part types.
        lots: L, in the same shape.
        feeds: The network's feeds. The default takes each route as a chain, with one feed for each visit.

    Returns:
        The number of loads, as plans by feeds.
    """
    if feeds is None:
        feeds = Feeds.on_chains(visits, np.zeros(len(visits)))
    here = feeds.to_visit
    batches = np.atleast_2d(batches)
    batch = batches[:, visits.part[here]]
    lot = np.atleast_2d(lots)[:, visits.part[here]]
    loads = loads_in_lot(batch, lot)

    setup = visits.mean_setup[here]
    load_time = load_time_if_left(visits, batches)
    time_upstream = feeds.upstream(visits.mate_time)
    load_time_upstream = feeds.upstream(load_time)
    per_load_upstream = batch * time_upstream + load_time_upstream
    per_load_here = batch * visits.mate_time[here] + load_time[..., here]

    # A load's lag is how much later it would be finished upstream than it is needed here, if both began at once.
    # Behind a slower machine the lag grows with each load, so it is worst for the last, or for the last full one.
    last_finished = lot * time_upstream + loads * load_time_upstream
    lag_of_last = last_finished - setup - (loads - 1) * per_load_here
    last_full_finished = (loads - 1) * per_load_upstream
    lag_of_last_full = last_full_finished - setup - (loads - 2) * per_load_here
    worst_lag = np.maximum(lag_of_last, lag_of_last_full)
    worst_lag = np.where(loads > 1, worst_lag, 0.0)

    head_start = np.ceil(ratio_or_zero(worst_lag, per_load_upstream) - _NEGLIGIBLE_LAG)
    return np.clip(head_start, 1, loads).astype(np.int64)
