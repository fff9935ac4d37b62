"""How a load's trips follow each other: what a fleet's wait needs to know of the routes and the layout."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints, ratio_or_zero, sum_by
from tbsmip.network.network import Network
from tbsmip.wip.refined.histories import Histories
from tbsmip.wip.refined.refined_constants import REFERENCE_SIZE


class _EmptyTrips:
    """The classic model's mean empty trips, for given trips on each of the network's moves."""

    def __init__(self, network: Network, empty_time: Floats, trips: Floats) -> None:
        shares = trips / max(trips.sum(), TINY)
        pickups = sum_by(network.moves.origin, shares, len(network.stations))
        dropoffs = sum_by(network.moves.destination, shares, len(network.stations))
        self._empty_time = empty_time
        self.to_station: Floats = dropoffs @ empty_time
        self.from_station: Floats = empty_time @ pickups
        self.mean = self.to_station @ pickups

    def surplus(self, start: Ints, end: Ints) -> Floats:
        """How much longer these empty trips are than their two ends, taken one at a time, would suggest."""
        return self._empty_time[start, end] - self.from_station[start] - self.to_station[end] + self.mean


class Legs:
    """Sums over one fleet's moves.

    A move costs the fleet the time τ: its loaded trip, the empty trip to its start, and what its end adds to the next.

    Args:
        network: The network.
        fleet: The fleet's place among the network's fleets.
        stations: The stations that do any work.
        histories: Those of the network.

    Attributes:
        time: By cohort, Σ τ over a load's moves, with the return of its empty container.
        flow_time: Σ τ per time unit over the fixed flows.
        flow_square: Σ τ² per time unit over them.
        flow_scv: The mean `scv` of their gaps, weighted likewise.
        flow_rate: The rate of a typical one, weighted likewise.
        count: By cohort, the number of a load's legs.
        square: By cohort, Σ τ² over a load's legs.
        later_legs: By cohort, the number of pairs of its legs.
        later_time: Σ τ' over those pairs, where τ' is the later leg's time.
        later_cross: Σ τ τ' over those pairs.
        fetch_again: For each of the stations, how much longer than usual the empty trip to it is from where one of
            its own loads went.
        fetch_here: The same for a vehicle that is at the station itself, times its drop-offs for each pick-up.
    """

    def __init__(self, network: Network, fleet: int, stations: Ints, histories: Histories) -> None:
        moves = network.moves
        self._network = network
        is_own = moves.fleet == fleet
        usual_load_rate = network.parts.demand[network.cohorts.part] / REFERENCE_SIZE
        trips = network.cohorts.trips(usual_load_rate) * is_own
        empty = _EmptyTrips(network, network.fleets[fleet].empty_time, trips)
        time = network.move_time + empty.to_station[moves.origin] + empty.from_station[moves.destination] - empty.mean
        time = np.maximum(time, 0.0)

        of_flows = is_own & moves.is_fixed_flow
        self.time: Floats = self._by_cohort(is_own * time)
        self._sum_flows(moves.flow[of_flows], moves.scv[of_flows], time[of_flows])

        legs = is_own & moves.carries_parts
        self._sum_pairs(legs, time, histories)
        self._sum_fetches(moves.origin[legs], moves.destination[legs], trips[legs], empty, stations)

    def _sum_flows(self, rate: Floats, scv: Floats, time: Floats) -> None:
        """From each fixed flow's trips per time unit, its `scv` and its τ."""
        self.flow_time = float(rate @ time)
        squares = rate * time**2
        self.flow_square = float(squares.sum())
        weights = squares / max(self.flow_square, TINY)
        self.flow_scv = 1 + float(weights @ (scv - 1))
        self.flow_rate = float(weights @ rate)

    def _sum_pairs(self, is_leg: Bools, time: Floats, histories: Histories) -> None:
        """From each move's τ, and whether it is a leg of this fleet."""
        earlier_legs = self._before_each_leg(is_leg, np.ones_like(time), histories)
        earlier_time = self._before_each_leg(is_leg, time, histories)
        self.count = self._by_cohort(is_leg.astype(float))
        self.square = self._by_cohort(is_leg * time**2)
        self.later_legs = self._by_cohort(earlier_legs)
        self.later_time = self._by_cohort(earlier_legs * time)
        self.later_cross = self._by_cohort(earlier_time * time)

    def _before_each_leg(self, is_leg: Bools, values: Floats, histories: Histories) -> Floats:
        """By move, the mean sum of a value over the legs that its load has made before. It is 0 for other moves."""
        moves = self._network.moves
        visits = self._network.visits
        brought = sum_by(moves.to_visit[is_leg], (moves.flow * values)[is_leg], len(visits))
        so_far = histories.sum_so_far(ratio_or_zero(brought, visits.flow))
        before = np.zeros(len(moves))
        before[is_leg] = so_far[moves.from_visit[is_leg]]
        return before

    def _by_cohort(self, values: Floats) -> Floats:
        """Add up a value for each move over the moves that a load makes."""
        cohorts = self._network.cohorts
        one_column = np.zeros(len(values), dtype=np.int64)
        return cohorts.over_moves(values, one_column, 1)[: len(cohorts), 0]

    def _sum_fetches(self, origin: Ints, destination: Ints, trips: Floats, empty: _EmptyTrips, stations: Ints) -> None:
        """From each leg's two ends and its trips per time unit."""
        count = len(empty.to_station)
        leaving = np.maximum(sum_by(origin, trips, count), TINY)
        way_back = empty.surplus(destination, origin)
        mean_way_back = sum_by(origin, trips * way_back, count) / leaving
        self.fetch_again: Floats = mean_way_back[stations, None]

        arriving = sum_by(destination, trips, count)
        dropoffs_per_pickup = np.minimum(arriving / leaving, 1.0)
        fetch_here = dropoffs_per_pickup[stations] * empty.surplus(stations, stations)
        self.fetch_here: Floats = fetch_here[:, None]
