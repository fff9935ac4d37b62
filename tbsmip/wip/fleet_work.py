"""What each part type asks of one fleet, summed once so that scoring a plan takes a few matrix products."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.wip.cohort_rates import cohort_rates


class Streams:
    """All of a fleet's loaded trips, grouped into streams whose rates a plan sets.

    Each of the network's cohorts is a stream, whose rate is its `CohortRates.loads`. Without scrap, that is a part type
    with its loads per time unit. If the network has fixed flows, they form one more stream, the last, whose rate is 1.
    Every attribute holds the work for one unit of a stream's rate, with a row for each stream. The matrices have a
    column for each station. So with r the rates, T = r @ trips, and the mean empty trip to each station is
    E = r @ empty_time / T.

    Attributes:
        has_flows: Whether the last stream is that of the fixed flows.
        trips: The loaded trips.
        pickups: The trips that start at each station.
        dropoffs: The trips that end at each station.
        loaded_time: The time of the loaded trips.
        loaded_time_from: That time, by the station at which they start.
        loaded_moment: The sum of their times' second moments.
        empty_time: The sum over the drop-offs of the empty time from there to each station.
        empty_moment: The same sum of second moments.
    """

    def __init__(self, network: Network, fleet: int) -> None:
        moves = network.moves
        pool = network.fleets[fleet]
        self.has_flows = bool(moves.is_fixed_flow.any())
        is_own = moves.fleet == fleet

        def by_station(stations: Ints, values: Floats | float) -> Floats:
            return network.cohorts.over_moves(is_own * values, stations, len(network.stations))

        moment_per_square = 1 + pool.travel_scv
        self.pickups = by_station(moves.origin, 1.0)
        self.dropoffs = by_station(moves.destination, 1.0)
        self.loaded_time_from = by_station(moves.origin, network.move_time)
        loaded_moment_from = by_station(moves.origin, moment_per_square * network.move_time**2)

        self.trips: Floats = self.pickups.sum(axis=1)
        self.loaded_time: Floats = self.loaded_time_from.sum(axis=1)
        self.loaded_moment: Floats = loaded_moment_from.sum(axis=1)
        self.empty_time: Floats = self.dropoffs @ pool.empty_time
        self.empty_moment: Floats = self.dropoffs @ (moment_per_square * pool.empty_time**2)

    def rates(self, load_rate: Floats) -> Floats:
        """The streams' rates as plans by streams, from the rates of loads as plans by cohorts."""
        if not self.has_flows:
            return load_rate
        return np.column_stack([load_rate, np.ones(len(load_rate))])


class LegTable:
    """A fleet's legs, which are its moves that carry parts. Each attribute has an entry for each leg.

    Attributes:
        move: Its place among the network's moves.
        part: Its part type.
        origin: The station that it leaves.
        destination: The station that it goes to.
        flow: The parts that ride on it for each part that is finished.
        good_flow: How often a part that finishes has ridden on it.
        leaves_machine: Whether a machine has just worked on the load.
        time: t at the origin, which is 0 at a dock or a store. `setup` and `load_time` are s and u there.
    """

    def __init__(self, network: Network, fleet: int) -> None:
        moves = network.moves
        self.move: Ints = np.flatnonzero(moves.carries_parts & (moves.fleet == fleet))
        self.part: Ints = moves.part[self.move]
        self.origin: Ints = moves.origin[self.move]
        self.destination: Ints = moves.destination[self.move]
        self.flow: Floats = moves.flow[self.move]

        visits = network.visits
        self.good_flow: Floats = self.flow * visits.chance_to_finish[moves.to_visit[self.move]]
        left = moves.from_visit[self.move]
        self.leaves_machine: Bools = visits.is_process[left]
        self.time: Floats = visits.mean_time[left]
        self.setup: Floats = visits.mean_setup[left]
        self.load_time: Floats = visits.mean_load_time[left]


class FleetWork:
    """One fleet's share of the workload. `streams` counts every trip, and the rest only the legs, which carry parts.

    Attributes:
        index: The fleet's place among the network's fleets.
        pool: The fleet.
        streams: All its loaded trips.
        has_moves: Whether there are any.
        leg_table: Its legs, one by one.
        pickups: The legs that start at each station, as part types by stations.
        legs: The number of legs of each part type.
        riding_time: The time that a part of each type spends on these vehicles, without congestion. It is 0 for a
            tour, whose rides depend on the plan.
        good_pickups: `pickups` of a part that finishes, and `good_riding_time` is its `riding_time`.
        parts_picked_up: The parts per time unit that are taken up at each station.
        parts_moved: The parts per time unit that are taken up anywhere.
        parts_on_board: The mean number of parts on the vehicles, likewise.
    """

    def __init__(self, network: Network, index: int) -> None:
        self.network = network
        self.index = index
        self.pool = network.fleets[index]
        self.streams = Streams(network, index)
        self.has_moves = bool(self.streams.trips.any())

        legs = self.leg_table = LegTable(network, index)
        self.pickups = network.by_part_and_station(legs.part, legs.origin, legs.flow)
        ride = network.move_time[legs.move] if self.pool.tour is None else 0.0
        riding_time_from = network.by_part_and_station(legs.part, legs.origin, legs.flow * ride)
        self.legs: Floats = self.pickups.sum(axis=1)
        self.riding_time: Floats = riding_time_from.sum(axis=1)
        self.good_pickups = self.pickups
        self.good_riding_time = self.riding_time
        if network.has_scrap:
            self.good_pickups = network.by_part_and_station(legs.part, legs.origin, legs.good_flow)
            self.good_riding_time = sum_by(legs.part, legs.good_flow * ride, len(network.parts))

        demand = network.parts.demand
        self.parts_picked_up: Floats = demand @ self.pickups
        self.parts_moved = float(demand @ self.legs)
        self.parts_on_board = float(demand @ self.riding_time)

    @cached_property
    def leg_calls(self) -> Floats:
        """The calls that a load with parts makes from each station, as cohorts by stations."""
        network = self.network
        moves = network.moves
        is_own_leg = moves.carries_parts & (moves.fleet == self.index)
        by_stream = network.cohorts.over_moves(is_own_leg * 1.0, moves.origin, len(network.stations))
        return by_stream[: len(network.cohorts)]

    @cached_property
    def least_time(self) -> Floats:
        """For each of the `streams`, the time that its loads take of a vehicle if every one is full and never empty."""
        pool = self.pool
        if pool.tour is None:
            return self.streams.loaded_time / pool.loads_per_trip
        return self.streams.trips * (pool.tour.pickup_time + pool.tour.deposit_time)

    @cached_property
    def first_trip(self) -> Floats:
        """For each part type, a vehicle's time for a load that is released: E + l on the first leg of its route.

        E is taken at the `usual_batches`. Where a route branches at once, this is the mean over its first legs. A leg
        that another fleet makes counts as 0.
        """
        network = self.network
        moves = network.moves
        batches = usual_batches(network)
        usual_rates = cohort_rates(network, batches, batches, has_split_lots=False)
        rates = self.streams.rates(usual_rates.loads)[0]
        empty_travel = rates @ self.streams.empty_time / max(rates @ self.streams.trips, TINY)

        legs = np.flatnonzero(moves.carries_parts)
        types = len(network.parts)
        earliest_visit = np.full(types, len(network.visits))
        np.minimum.at(earliest_visit, moves.part[legs], moves.from_visit[legs])
        first_legs = legs[moves.from_visit[legs] == earliest_visit[moves.part[legs]]]
        first_legs = first_legs[moves.fleet[first_legs] == self.index]
        times = empty_travel[moves.origin[first_legs]] + network.move_time[first_legs]
        return sum_by(moves.part[first_legs], moves.share[first_legs] * times, types)


def usual_batches(network: Network) -> Floats:
    """One row of batch sizes that are as alike as their ranges allow. It gives the usual mix of the traffic."""
    allowed = network.parts.allowed_batches
    if not allowed:
        return np.zeros((1, 0))
    least = np.array([sizes[0] for sizes in allowed], dtype=float)
    most = np.array([sizes[-1] for sizes in allowed], dtype=float)
    typical = np.median(np.sqrt(least * most))
    return np.clip(typical, least, most)[None, :]
