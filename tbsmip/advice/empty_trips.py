"""Where the vehicles drive empty. The models give only the mean time of an empty trip, so the ways are fitted to it."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.evaluation.fleet_figures import FleetMeasures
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


def loads_moved(figures: Evaluation, fleet: FleetMeasures) -> Floats:
    """The loads that one fleet moves per time unit, from the station of each row to the station of each column."""
    index = {station.name: place for place, station in enumerate(figures.stations)}
    loads = np.zeros((len(index), len(index)))
    for flow in figures.from_to:
        if flow.fleet == fleet.name:
            loads[index[flow.origin], index[flow.destination]] += flow.trips
    return loads


def loaded_trips(figures: Evaluation, fleet: FleetMeasures) -> Floats:
    """As `loads_moved`, for the trips of a fleet that answers calls. Shared ones count as equally full everywhere."""
    return loads_moved(figures, fleet) / (fleet.mean_loads or 1.0)


def empty_trips_of(network: Network, figures: Evaluation) -> tuple[Floats, ...]:
    """For each fleet, a plan's empty trips per time unit, as origins by destinations. Trains make none."""
    charts = []
    for pool, fleet in zip(network.fleets, figures.fleets, strict=True):
        loaded = loaded_trips(figures, fleet)
        if pool.tour or not loaded.any():
            charts.append(np.zeros_like(loaded))
            continue
        empty_share = (fleet.utilization or 0.0) - (fleet.loaded_share or 0.0)
        chart = _fit_gravity_model(
            dropoffs=loaded.sum(axis=0),
            pickups=loaded.sum(axis=1),
            empty_time=pool.empty_time * pool.slowdown(fleet.devices),
            mean_time=empty_share * fleet.devices / loaded.sum(),
        )
        charts.append(chart)
    return tuple(charts)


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
