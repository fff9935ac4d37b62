"""How the mean empty trip shortens with the number of idle vehicles, or of waiting loads."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.mod_fcfs import same_station_trip
from tbsmip.wip.dispatch.open_trips import OpenTrips, balancing_trip
from tbsmip.wip.dispatch.sttf import nearest_trip

# The numbers to choose among at which a curve is worked out. It is taken as flat beyond the last.
COUNTS = np.geomspace(1, 4096, 19)
# The chance that a vehicle stays is iterated this often, which settles it unless it is about to leap to 1.
_LOCALITY_ROUNDS = 9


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
        """The excess at any numbers to choose among."""
        return _read_at(counts, self.excess)


class RandomChoice:
    """The mean open trip at each of the `COUNTS`, if those to choose among stood at their stations independently.

    Args:
        rule: sttf or mod-fcfs.
        trips: The fleet's open trips.
    """

    def __init__(self, rule: str, trips: OpenTrips) -> None:
        self._trips = trips
        self._takes_nearest = rule == "sttf"
        mean_trip = nearest_trip if self._takes_nearest else same_station_trip
        self._by_idle = mean_trip(trips.pickups, trips.dropoffs, trips.empty_time.T, COUNTS)
        self._by_queue = mean_trip(trips.dropoffs, trips.pickups, trips.empty_time, COUNTS)
        self._balancing = balancing_trip(trips.pickups[None, :], trips.dropoffs[None, :], trips.empty_time)[0]

    def idle_curve(self, constants: DispatchConstants) -> TripCurve:
        """e_S, for a load that has idle vehicles to choose from."""
        times = self._by_idle
        share_saved = 1.0
        if self._takes_nearest:
            draws = 1 + constants.idle_choice * (COUNTS**constants.idle_clustering - 1)
            times = _read_at(draws, times)
            share_saved = constants.sweeping
        shortest = times[-1] - share_saved * self._detours(times)
        still_there = self._still_there(constants.locality)
        return self._curve(times + still_there * (shortest - times))

    def queue_curve(self, constants: DispatchConstants) -> TripCurve:
        """e_D, for a vehicle that has waiting loads to choose from."""
        if not self._takes_nearest:
            return self._curve(self._by_queue)
        times = _read_at(COUNTS**constants.clustering, self._by_queue)

        # Independent draws make more detours than vehicles do that work their way from one station to the next.
        gained = np.maximum(times[0] - times, 0.0)
        # Where choice gains next to nothing, as on a one-way loop with one lane, no order of the trips saves more.
        saved = min(constants.sweeping * self._detours(times), gained.max())
        return self._curve(times - saved * gained / max(gained.max(), TINY))

    def _detours(self, times: Floats) -> float:
        """How much longer a curve's shortest trip is than the flow's imbalance calls for."""
        return max(times[-1] - self._balancing, 0.0)

    def _still_there(self, locality: float) -> Floats:
        """By the number of idle vehicles, the chance that the one which brought a load is still there when it calls.

        Only the calls that find their own vehicle gone take another's away, so the chance feeds on itself.
        """
        trips = self._trips
        idle_for_each_lot = COUNTS[:, None] * trips.pickups / np.maximum(trips.lots_present, TINY)
        chance = np.zeros(len(COUNTS))
        for _ in range(_LOCALITY_ROUNDS):
            share_that_take = np.maximum(1 - chance, TINY)[:, None]
            chance = -np.expm1(-locality * idle_for_each_lot / share_that_take) @ trips.pickups
        return chance

    def _curve(self, open_times: Floats) -> TripCurve:
        """The curve over all trips, from the mean times of the open ones."""
        all_times = self._trips.share * open_times + self._trips.passed_on_empty
        times = np.minimum.accumulate(all_times)  # More choice never lengthens the trip.
        most = float(times[0])
        least = float(times[-1])
        span = most - least or 1.0
        return TripCurve(most, least, excess=(times - least) / span)


def _read_at(counts: Floats, by_count: Floats) -> Floats:
    """From a figure at each of the `COUNTS` to that at other counts, interpolated on a log scale."""
    return np.interp(np.log(counts), np.log(COUNTS), by_count)
