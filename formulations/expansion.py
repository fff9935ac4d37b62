"""The terms of a `Structure`'s cost at one point, with their first derivatives there."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.structure import Structure

# The fleet's place in the arrays that have an entry for each queue. The stations follow it.
FLEET = 0


class Expansion:
    """A first-order expansion, in the symbols of `StreamSums`. The slopes are by x, with an entry for each stream.

    Args:
        structure: The algebra of the cost.
        centre: The point, as features by part types. It need not be a candidate: a mean of options will do.

    Attributes:
        rates: x at the centre.
        trips: T there.
        mix: The mix cost, mix_cost @ x / T.
        mix_slope: Its slope.
        load: a of each queue.
        moment: b of each queue.
        load_slope: The slope of the fleet's a.
        empty_slope: The part of that slope that is empty travel.
        moment_slope: The slope of the fleet's b, without the burst of new lots.
    """

    def __init__(self, structure: Structure, centre: Floats) -> None:
        self.structure = structure
        self.centre = centre
        streams = structure.streams
        self.rates: Floats = streams.rates(centre[LOADS])
        self.trips = float(streams.trips @ self.rates)
        self.mix = float(structure.mix_cost @ self.rates / self.trips)
        self.mix_slope: Floats = (structure.mix_cost - self.mix * streams.trips) / self.trips
        self._differentiate_fleet()

        # But for the burst, the fleet's a and b are homogeneous of degree one, so each equals its slope times x.
        fleet_load = self.load_slope @ self.rates
        fleet_moment = self.moment_slope @ self.rates
        if structure.has_lots:
            fleet_moment += streams.burst @ (centre[LOAD_PAIRS] - centre[LOADS])
        self.load: Floats = np.append(fleet_load, structure.stations.loads(centre))
        self.moment: Floats = np.append(fleet_moment, structure.stations.moments(centre))

    def _differentiate_fleet(self) -> None:
        """Each term of the form (x @ U) @ (x @ V) / T has the slope U v + V u - trips (u @ v), with u = x @ U / T."""
        streams = self.structure.streams
        per_trip = self.rates / self.trips
        pickups = per_trip @ streams.pickups
        loaded = per_trip @ streams.loaded_time_from
        empty = per_trip @ streams.empty_time
        empty_moment = per_trip @ streams.empty_moment

        mean_empty = pickups @ empty
        self.empty_slope: Floats = streams.pickups @ empty + streams.empty_time @ pickups - streams.trips * mean_empty
        self.load_slope: Floats = streams.loaded_time + self.empty_slope

        squares = streams.loaded_moment + streams.pickups @ empty_moment + streams.empty_moment @ pickups
        cross = streams.loaded_time_from @ empty + streams.empty_time @ loaded
        mean_empty_terms = pickups @ empty_moment + 2 * loaded @ empty
        self.moment_slope: Floats = squares + 2 * cross - streams.trips * mean_empty_terms
