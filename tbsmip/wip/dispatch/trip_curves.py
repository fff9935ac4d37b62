"""How the mean empty trip shortens with the number of idle vehicles, or of waiting loads."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.mix import Mix, balancing_trip
from tbsmip.wip.dispatch.nearest import nearest_trip
from tbsmip.wip.dispatch.same_station import same_station_trip

COUNTS = np.geomspace(1, 4096, 19)


@dataclass(frozen=True)
class TripCurve:
    """A mean empty trip at each of the `COUNTS`, as `least` + (`most` - `least`) x `excess`."""

    most: float
    least: float
    excess: Floats

    def excess_at(self, counts: Floats) -> Floats:
        return np.interp(np.log(counts), np.log(COUNTS), self.excess)


def curves(rule: str, mix: Mix, constants: DispatchConstants) -> tuple[TripCurve, TripCurve]:
    """e_S, for a load that has idle vehicles to choose from; and e_D, for a vehicle that has waiting loads."""
    trip, counts = (nearest_trip, COUNTS**constants.clustering) if rule == "sttf" else (same_station_trip, COUNTS)
    by_idle = trip(mix.pickups, mix.dropoffs, mix.empty_time.T, counts)
    by_queue = trip(mix.dropoffs, mix.pickups, mix.empty_time, counts)

    # A load calls from where it was brought to, so its vehicle may still be there.
    waiting_here = constants.locality * COUNTS[:, None] * mix.pickups
    still_there = (waiting_here / np.maximum(waiting_here + mix.lots_present, np.finfo(float).tiny)) @ mix.pickups
    balancing = balancing_trip(mix.pickups[None, :], mix.dropoffs[None, :], mix.empty_time)[0]
    by_idle += still_there * (min(by_idle[-1], balancing) - by_idle)
    return _curve(mix, by_idle), _curve(mix, by_queue)


def _curve(mix: Mix, open_trips: Floats) -> TripCurve:
    """More choice never lengthens the trip."""
    trips = np.minimum.accumulate(mix.open_share * open_trips + mix.passed_on_empty)
    most, least = float(trips[0]), float(trips[-1])
    return TripCurve(most, least, (trips - least) / ((most - least) or 1.0))
