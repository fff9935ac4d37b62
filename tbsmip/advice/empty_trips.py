"""Where the vehicles drive empty. The models give only the mean time of that, so the ways are fitted to it."""

import numpy as np

from tbsmip.arrays import Floats

_HALVINGS, _BALANCING_ROUNDS = 12, 40
# At this, a way that is longer by the mean empty trip is taken e^12 times less often.
_STRONGEST_PULL = 12.0


def empty_trips(dropoffs: Floats, pickups: Floats, empty_time: Floats, mean_time: float) -> Floats:
    """The empty trips per time unit from each drop-off to each pick-up. Those on the diagonal stay at their station.

    Under fcfs a vehicle comes from any drop-off alike, and this is exact. Where the dispatch rule shortens the empty
    trips, it is the gravity model of traffic planning: a way is taken less often the longer it is, by just so much that
    the mean is the model's.

    Args:
        dropoffs: The loaded trips per time unit that end at each station.
        pickups: Those that start there.
        empty_time: The time of each way, with a row for each origin.
        mean_time: The mean time of an empty trip.
    """
    total = pickups.sum()
    trips = np.outer(dropoffs, pickups) / total
    mean_at_random = float((trips * empty_time).sum() / total)
    if mean_time >= mean_at_random * (1 - 1e-6):
        return trips

    used = np.ix_(dropoffs > 0, pickups > 0)
    times = empty_time[used]
    detours = (times - times.min(axis=0)) / mean_at_random
    weak, strong = 0.0, _STRONGEST_PULL
    for _ in range(_HALVINGS):
        pull = (weak + strong) / 2
        trips[used] = _balanced(np.exp(-np.minimum(pull * detours, 100)), dropoffs[dropoffs > 0], pickups[pickups > 0])
        if (trips[used] * times).sum() > mean_time * total:
            weak = pull
        else:
            strong = pull
    return trips


def _balanced(weights: Floats, row_sums: Floats, column_sums: Floats) -> Floats:
    """Scale rows and columns in turn until they have these sums."""
    by_column = np.ones(len(column_sums))
    for _ in range(_BALANCING_ROUNDS):
        by_row = row_sums / (weights @ by_column)
        by_column = column_sums / (by_row @ weights)
    return by_row[:, None] * weights * by_column
