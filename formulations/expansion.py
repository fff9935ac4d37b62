"""The cost's parts at one point, the centre, with their slopes there."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.structure import Structure

FLEET = 0


class Expansion:
    """The centre is a column of features for each type. It need not be a candidate: a mean of options will do.

    `load` and `moment` hold a and b of each queue: the fleet's first, and then the stations'. `load_slope` and
    `moment_slope` are the derivatives of the fleet's by x, the latter without the burst of new lots.
    """

    def __init__(self, structure: Structure, centre: Floats) -> None:
        self.structure, self.centre = structure, centre
        streams, stations = structure.streams, structure.stations
        self.rates: Floats = streams.rates(centre[LOADS])
        self.trips = float(streams.trips @ self.rates)
        self.mix = float(structure.mix_cost @ self.rates / self.trips)
        self.mix_slope: Floats = (structure.mix_cost - self.mix * streams.trips) / self.trips

        mix = self.rates / self.trips
        pickups, loaded = mix @ streams.pickups, mix @ streams.loaded_time_from
        empty, empty_moment = mix @ streams.empty_time, mix @ streams.empty_moment
        self.empty_slope: Floats = (
            streams.pickups @ empty + streams.empty_time @ pickups - streams.trips * (pickups @ empty)
        )
        self.load_slope: Floats = streams.loaded_time + self.empty_slope
        self.moment_slope: Floats = (
            streams.loaded_moment
            + streams.pickups @ empty_moment
            + streams.empty_moment @ pickups
            + 2 * (streams.loaded_time_from @ empty + streams.empty_time @ loaded)
            - streams.trips * (pickups @ empty_moment + 2 * loaded @ empty)
        )
        # But for the burst, the fleet's a and b are homogeneous of degree one, so each equals its slope times x.
        burst = streams.burst @ (centre[LOAD_PAIRS] - centre[LOADS]) if structure.has_lots else 0.0
        self.load: Floats = np.append(self.load_slope @ self.rates, stations.loads(centre))
        self.moment: Floats = np.append(self.moment_slope @ self.rates + burst, stations.moments(centre))
