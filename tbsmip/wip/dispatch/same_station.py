"""mod-fcfs: the mean empty trip when one at the chooser's own station is taken, or else the oldest of all."""

import numpy as np
from scipy.special import exprel

from tbsmip.arrays import Floats, row_dot

# The age of the oldest, in mean gaps between calls.
_AGES = np.geomspace(1e-3, 1e5, 60)[:, None]
# Beyond this a station is never empty, and the exponentials would overflow.
_MOST_SURPLUS = 200.0


def same_station_trip(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Floats:
    """As `nearest_trip`. Each station is an M/M/1 queue, from which a far chooser takes whoever has reached an age."""
    arrivals, surplus = wanted * _AGES, (wanted - choosers) * _AGES
    capped = np.minimum(surplus, _MOST_SURPLUS)
    # The age of a station's oldest has the density wanted x exp((wanted - choosers) t), against 1 for an empty station.
    occupied = arrivals * exprel(capped)
    is_empty = 1 / (1 + occupied)
    safe = np.where(np.abs(capped) < 1e-6, 1e-6, capped)
    mean_age_share = -1 / np.expm1(-np.maximum(safe, -_MOST_SURPLUS)) - 1 / safe
    present = (occupied * is_empty * (1 + arrivals * mean_age_share)).sum(axis=1)

    taken_away, unserved = wanted * is_empty * np.exp(capped), choosers * is_empty
    far = row_dot(unserved @ times, taken_away) / np.maximum(taken_away.sum(axis=1), np.finfo(float).tiny)
    means = (choosers - unserved) @ np.diag(times) + far
    # The oldest is there in any case: only the others add a choice.
    return np.interp(np.log(counts), np.log1p(present), means)
