"""Where the vehicles drive empty. The models give only the mean time of an empty trip, so the ways are fitted to it."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.network import Network

# More steps of either kind fit the mean time and the stations' sums more closely, and take longer.
_BISECTION_STEPS = 12
_BALANCING_ROUNDS = 40
# At this deterrence, a way that is longer by the mean empty trip is taken e^12 times less often.
_MOST_DETERRENCE = 12.0
# This keeps a weight from underflowing to zero, which the balancing could not scale up again.
_MOST_EXPONENT = 100
# A mean within this share of that of fcfs differs from it only by rounding.
_ROUNDING = 1e-6


def empty_trips_of(network: Network, figures: Evaluation) -> Floats:
    """A plan's empty trips per time unit, from the station of each row to the station of each column."""
    index = {station.name: place for place, station in enumerate(network.stations)}
    loaded = np.zeros((len(index), len(index)))
    for flow in figures.from_to:
        loaded[index[flow.origin], index[flow.destination]] = flow.trips
    driving_empty = (figures.empty_share or 0.0) * figures.devices
    return _fit_gravity_model(
        dropoffs=loaded.sum(axis=0),
        pickups=loaded.sum(axis=1),
        empty_time=network.sole_fleet.empty_time,
        mean_time=driving_empty / loaded.sum(),
    )


def _fit_gravity_model(dropoffs: Floats, pickups: Floats, empty_time: Floats, mean_time: float) -> Floats:
    """The empty trips per time unit from each drop-off to each pick-up. Those on the diagonal stay at their station.

    Under fcfs the next pick-up does not depend on the drop-off, and the chart is exact. Where the dispatch rule
    shortens the empty trips, this is the gravity model of traffic planning. A way has the weight
    exp(-deterrence x detour), and bisection finds the deterrence at which the mean time is the queueing model's.

    Args:
        dropoffs: The loaded trips per time unit that end at each station.
        pickups: Those that start there.
        empty_time: The time of each way, with a row for each origin.
        mean_time: The mean time of an empty trip.
    """
    total = pickups.sum()
    trips = np.outer(dropoffs, pickups) / total
    mean_under_fcfs = float((trips * empty_time).sum() / total)
    if mean_time >= mean_under_fcfs * (1 - _ROUNDING):
        return trips

    is_origin = dropoffs > 0
    is_destination = pickups > 0
    used = np.ix_(is_origin, is_destination)
    times = empty_time[used]
    detours = (times - times.min(axis=0)) / mean_under_fcfs

    low, high = 0.0, _MOST_DETERRENCE
    for _ in range(_BISECTION_STEPS):
        deterrence = (low + high) / 2
        exponents = np.minimum(deterrence * detours, _MOST_EXPONENT)
        fitted = _balanced(np.exp(-exponents), dropoffs[is_origin], pickups[is_destination])
        if (fitted * times).sum() > mean_time * total:
            low = deterrence
        else:
            high = deterrence
    trips[used] = fitted
    return trips


def _balanced(weights: Floats, row_sums: Floats, column_sums: Floats) -> Floats:
    """Scale rows and columns in turn until they have these sums. This is iterative proportional fitting."""
    column_factors = np.ones(len(column_sums))
    for _ in range(_BALANCING_ROUNDS):
        row_factors = row_sums / (weights @ column_factors)
        column_factors = column_sums / (row_factors @ weights)
    return row_factors[:, None] * weights * column_factors
