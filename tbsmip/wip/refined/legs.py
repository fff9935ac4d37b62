"""How a load's trips follow each other: what the fleet's wait needs to know of the routes and the layout."""

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE
from tbsmip.wip.refined.refined_constants import REFERENCE_SIZE
from tbsmip.wip.refined.time_scales import TINY


class Legs:
    """Sums over the moves, by part type or for each of the `stations`.

    A move costs the fleet the time τ: its loaded trip, the empty trip to it, and what its end adds to the next one.

    Attributes:
        time: Σ τ over a load's moves, its empty container's included. `flow_time` is that of the flows.
        square: Σ τ² over its legs.
        later_legs: The number of pairs of its legs. With τ' the later one's time, `later_time` is Σ τ' over these, and
            `later_cross` is Σ τ τ'.
        fetch_again: By station, how much longer the empty trip is than usual, from where one of its loads went.
        fetch_here: The same if the vehicle is at the station itself, times the station's drop-offs for each pick-up.
    """

    def __init__(self, network: Network, stations: Ints) -> None:
        origin, destination, count = network.moves.origin, network.moves.destination, len(network.machines)
        trips = network.moves.trips(network.parts.demand / REFERENCE_SIZE)
        pickups, dropoffs = (sum_by(end, trips / trips.sum(), count) for end in (origin, destination))
        empty_to, empty_from = dropoffs @ network.sole_fleet.empty_time, network.sole_fleet.empty_time @ pickups
        mean_empty = empty_to @ pickups

        def unusual(start: Ints, end: Ints) -> Floats:
            return network.sole_fleet.empty_time[start, end] - empty_from[start] - empty_to[end] + mean_empty

        loaded = network.sole_fleet.loaded_time[origin, destination]
        time = np.maximum(loaded + empty_to[origin] + empty_from[destination] - mean_empty, 0.0)
        types, of_type = len(network.parts.demand), network.moves.part != NONE
        self.time: Floats = sum_by(network.moves.part[of_type], (network.moves.flow * time)[of_type], types)
        self.flow_time = float(network.moves.flow[~of_type] @ time[~of_type])

        is_leg = network.moves.from_visit != NONE
        part, time = network.moves.part[is_leg], time[is_leg]
        earlier_legs = np.arange(len(part)) - np.searchsorted(part, part)
        self.square: Floats = sum_by(part, time**2, types)
        self.later_legs: Floats = sum_by(part, earlier_legs, types)
        self.later_time: Floats = sum_by(part, earlier_legs * time, types)
        self.later_cross: Floats = (sum_by(part, time, types) ** 2 - self.square) / 2

        origin, destination, trips = origin[is_leg], destination[is_leg], trips[is_leg]
        leaving = np.maximum(sum_by(origin, trips, count), TINY)
        again = sum_by(origin, trips * unusual(destination, origin), count) / leaving
        arriving = np.minimum(sum_by(destination, trips, count) / leaving, 1.0)
        self.fetch_again: Floats = again[stations, None]
        self.fetch_here: Floats = (arriving[stations] * unusual(stations, stations))[:, None]
