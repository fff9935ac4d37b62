"""How the mean empty trip shortens with the number of idle vehicles, or of waiting loads."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import SMALLEST_FLOAT, Floats
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.mod_fcfs import same_station_trip
from tbsmip.wip.dispatch.open_trips import OpenTrips, balancing_trip
from tbsmip.wip.dispatch.sttf import nearest_trip

# The numbers to choose among at which a curve is worked out. It is taken as flat beyond the last.
COUNTS = np.geomspace(1, 4096, 19)


@dataclass(frozen=True)
class TripCurve:
    """The mean empty trip at each of the `COUNTS`, which is least + (most - least) x excess.

    Attributes:
        most: The trip with no choice.
        least: The trip with the most choice.
        excess: For each count, where between the two the trip is, from 1 down to 0.
    """

    most: float
    least: float
    excess: Floats

    def excess_at(self, counts: Floats) -> Floats:
        """The excess at any numbers to choose among, interpolated on a log scale."""
        return np.interp(np.log(counts), np.log(COUNTS), self.excess)


def trip_curves(rule: str, trips: OpenTrips, constants: DispatchConstants) -> tuple[TripCurve, TripCurve]:
    """e_S, for a load that has idle vehicles to choose from; and e_D, for a vehicle that has waiting loads."""
    if rule == "sttf":
        mean_trip = nearest_trip
        counts = COUNTS**constants.clustering
    else:
        mean_trip = same_station_trip
        counts = COUNTS
    by_idle = mean_trip(trips.pickups, trips.dropoffs, trips.empty_time.T, counts)
    by_queue = mean_trip(trips.dropoffs, trips.pickups, trips.empty_time, counts)

    # A load calls from where it was brought to, so its vehicle may still be there.
    idle_here = constants.locality * COUNTS[:, None] * trips.pickups
    chance_by_station = idle_here / np.maximum(idle_here + trips.lots_present, SMALLEST_FLOAT)
    still_there = chance_by_station @ trips.pickups
    balancing = balancing_trip(trips.pickups[None, :], trips.dropoffs[None, :], trips.empty_time)
    shortest = min(by_idle[-1], balancing[0])
    by_idle += still_there * (shortest - by_idle)
    return _curve(trips, by_idle), _curve(trips, by_queue)


def _curve(trips: OpenTrips, open_times: Floats) -> TripCurve:
    """The curve over all trips, from the mean times of the open ones."""
    all_times = trips.share * open_times + trips.passed_on_empty
    times = np.minimum.accumulate(all_times)  # More choice never lengthens the trip.
    most = float(times[0])
    least = float(times[-1])
    span = most - least or 1.0
    return TripCurve(most, least, excess=(times - least) / span)
