"""mod-fcfs: the mean empty trip when one at the chooser's own station is taken, or else the oldest of all.

See "The empty trip" in docs/dispatch.md.
"""

import numpy as np
from scipy.special import exprel

from tbsmip.arrays import SMALLEST_FLOAT, Floats, row_dot

# The ages of the oldest at which the curve is worked out, in mean gaps between calls, as a column.
_AGES = np.geomspace(1e-3, 1e5, 60)[:, None]
# Beyond this surplus a station is never empty, and the exponentials would overflow.
_MOST_SURPLUS = 200.0
# A smaller surplus is taken as this one, as the mean age is a difference of two terms that are infinite at 0.
_LEAST_SURPLUS = 1e-6


def same_station_trip(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Floats:
    """The mean time from a chooser to the one that it takes. The arguments and the result are as in `nearest_trip`.

    Each station is an M/M/1 queue, served by the choosers that come there. Whoever reaches a certain age is the oldest
    of all, and is taken by a chooser from elsewhere. For each such age we compute the mean number present and the mean
    trip, and then read the trip off at the wanted numbers. The arrays are of ages by stations.
    """
    arrivals = wanted * _AGES
    surplus = np.minimum((wanted - choosers) * _AGES, _MOST_SURPLUS)
    # The age t of a station's oldest has the density wanted x exp((wanted - choosers) t), against 1 for no one there.
    odds_of_someone = arrivals * exprel(surplus)
    is_empty = 1 / (1 + odds_of_someone)
    when_occupied = 1 + arrivals * _mean_age_share(surplus)
    present = (odds_of_someone * is_empty * when_occupied).sum(axis=1)

    taken_from_afar = wanted * is_empty * np.exp(surplus)
    find_no_one = choosers * is_empty
    all_from_afar = np.maximum(taken_from_afar.sum(axis=1), SMALLEST_FLOAT)
    far_trips = row_dot(find_no_one @ times, taken_from_afar) / all_from_afar
    local_trips = (choosers - find_no_one) @ np.diag(times)
    # The oldest is there in any case: only the others add a choice.
    return np.interp(np.log(counts), np.log1p(present), local_trips + far_trips)


def _mean_age_share(surplus: Floats) -> Floats:
    """The mean of x from 0 to 1, under a density that goes with exp(surplus x)."""
    surplus = np.where(np.abs(surplus) < _LEAST_SURPLUS, _LEAST_SURPLUS, surplus)
    bounded = np.maximum(surplus, -_MOST_SURPLUS)
    return -1 / np.expm1(-bounded) - 1 / surplus
