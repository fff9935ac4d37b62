"""The terms of a `Structure`'s cost at one point, with their first derivatives there."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOAD_PAIRS, LOADS, Features
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.structure import Structure


class FleetExpansion:
    """One fleet's terms, in the symbols of `StreamSums` and without any slowdown.

    The slopes are by x, with an entry for each stream.

    Attributes:
        fleet: The fleet.
        features: The layout of the features and the streams.
        rates: x at the centre.
        trips: T there.
        mix: The mix cost, mix_cost @ x / T.
        mix_slope: Its slope.
        empty_trips: x @ empty_time / T, the mean empty trip to each station at which trips start.
        load: a.
        moment: b.
        load_slope: The slope of a.
        empty_slope: The part of that slope that is empty travel.
        moment_slope: The slope of b, without the burst of new lots.
    """

    def __init__(self, fleet: FleetTerms, features: Features, centre: Floats) -> None:
        self.fleet = fleet
        self.features = features
        streams = fleet.streams
        self.rates: Floats = features.rates(centre)
        self.trips = float(streams.trips @ self.rates)
        self.mix = float(fleet.mix_cost @ self.rates / self.trips)
        self.mix_slope: Floats = (fleet.mix_cost - self.mix * streams.trips) / self.trips
        self._differentiate()

        # But for the burst, a and b are homogeneous of degree one, so each equals its slope times x.
        self.load = float(self.load_slope @ self.rates)
        self.moment = float(self.moment_slope @ self.rates)
        if features.has_lots:
            self.moment += streams.burst @ (centre[LOAD_PAIRS] - centre[LOADS])

    def _differentiate(self) -> None:
        """Each term of the form (x @ U) @ (x @ V) / T has the slope U v + V u - trips (u @ v), with u = x @ U / T."""
        streams = self.fleet.streams
        per_trip = self.rates / self.trips
        pickups = per_trip @ streams.pickups
        loaded = per_trip @ streams.loaded_time_from
        empty = per_trip @ streams.empty_time
        empty_moment = per_trip @ streams.empty_moment
        self.empty_trips: Floats = empty

        mean_empty = pickups @ empty
        self.empty_slope: Floats = streams.pickups @ empty + streams.empty_time @ pickups - streams.trips * mean_empty
        self.load_slope: Floats = streams.loaded_time + self.empty_slope

        squares = streams.loaded_moment + streams.pickups @ empty_moment + streams.empty_moment @ pickups
        cross = streams.loaded_time_from @ empty + streams.empty_time @ loaded
        mean_empty_terms = pickups @ empty_moment + 2 * loaded @ empty
        self.moment_slope: Floats = squares + 2 * cross - streams.trips * mean_empty_terms


class Expansion:
    """A first-order expansion.

    Args:
        structure: The algebra of the cost.
        centre: The point, as features by part types. It need not be a candidate: a mean of options will do.

    Attributes:
        fleets: Each fleet's terms.
        load: a of each queue: the fleets, and then the structure's stations.
        moment: b of each queue.
    """

    def __init__(self, structure: Structure, centre: Floats) -> None:
        self.structure = structure
        self.centre = centre
        self.fleets = [FleetExpansion(fleet, structure.features, centre) for fleet in structure.fleets]
        stations = structure.stations
        self.load: Floats = np.concatenate([[fleet.load for fleet in self.fleets], stations.loads(centre)])
        self.moment: Floats = np.concatenate([[fleet.moment for fleet in self.fleets], stations.moments(centre)])
