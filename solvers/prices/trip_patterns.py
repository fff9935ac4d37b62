"""The few weighted sums of the types' rates of loads on which the fleets depend."""

import numpy as np

from tbsmip.arrays import Floats, Ints, ratio_or_zero, sum_by
from tbsmip.network.pools import Tour
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The price of a shared trip is fitted by these powers of the root of its lane's rate.
_POWERS_OF_A_LANES_ROOT = (1, 2, 3)
# The rates of loads grow by this share in a finite difference.
_DIFFERENCE_STEP = 1e-6


class TripPatterns:
    """A *pattern* has the derivative of one sum by each type's rate of loads. Each matrix is of part types by sums.

    Args:
        workload: The network's sums.
        load_rate: f, by part type, at which the derivatives are taken. It matters only under scrap, where more loads
            are smaller ones, of which more vanish.

    Attributes:
        totals: For each fleet, the trips that it makes, their time, and their squared time.
    """

    def __init__(self, workload: Workload, load_rate: Floats) -> None:
        self._workload = workload
        self._network = network = workload.network
        self._moves = moves = network.moves
        self._types = len(network.parts)
        self._cohort_slope = self._slopes(load_rate)
        self._trip_slope = network.cohorts.trips(self._cohort_slope)

        is_of_a_type = ~moves.is_fixed_flow
        self._moves_by_fleet = [np.flatnonzero(is_of_a_type & (moves.fleet == work.index)) for work in workload.fleets]
        self.totals = [self._totals(own) for own in self._moves_by_fleet]

    def details(self, load_rate: Floats) -> list[Floats]:
        """The patterns of a full gradient beside the `totals`, at some rates of loads."""
        fleets = self._network.fleets
        patterns = [self._ends(own) for own in self._moves_by_fleet]
        for index, (pool, own) in enumerate(zip(fleets, self._moves_by_fleet, strict=True)):
            if pool.tour:
                patterns.append(self._past_first_stop(own, pool.tour))
            elif pool.loads_per_trip > 1:
                patterns.append(self._busy_lanes(index, own, load_rate))
        if any(pool.tour for pool in fleets):
            patterns.append(self._station_work(load_rate))
        return patterns

    def by_cohort(self, prices: Floats) -> Floats:
        """Share out the price of each type's loads among its cohorts, in proportion to the trips that they make."""
        if not self._network.has_scrap:
            return prices
        part = self._network.cohorts.part
        trips = sum(work.streams.trips[: len(part)] for work in self._workload.fleets)
        trips_by_type = sum_by(part, trips * self._cohort_slope, self._types)
        return ratio_or_zero(prices, trips_by_type)[part] * trips

    def _slopes(self, load_rate: Floats) -> Floats:
        """The derivative of each cohort's rate of loads by that of its type."""
        if not self._network.has_scrap:
            return np.ones(self._types)
        step = _DIFFERENCE_STEP * load_rate
        added = self._cohort_loads(load_rate + step) - self._cohort_loads(load_rate)
        return added / step[self._network.cohorts.part]

    def _cohort_loads(self, load_rate: Floats) -> Floats:
        batches = self._workload.demand / load_rate
        return Traffic(self._workload, batches, batches).rates.loads[0]

    def _by_type(self, own: Ints, values: Floats) -> Floats:
        """Add up a value for each trip of some moves."""
        return sum_by(self._moves.part[own], self._trip_slope[own] * values, self._types)

    def _by_station(self, own: Ints, stations: Ints, values: Floats | float = 1.0) -> Floats:
        """The same, with a column for the station that is given for each of the network's moves."""
        return self._network.by_part_and_station(self._moves.part[own], stations[own], self._trip_slope[own] * values)

    def _totals(self, own: Ints) -> Floats:
        time = self._network.move_time[own]
        return np.column_stack([self._by_type(own, time**power) for power in range(3)])

    def _ends(self, own: Ints) -> Floats:
        """A fleet's trips by the station at which they start, and then by that at which they end."""
        pickups = self._by_station(own, self._moves.origin)
        dropoffs = self._by_station(own, self._moves.destination)
        return np.hstack([pickups, dropoffs])

    def _past_first_stop(self, own: Ints, tour: Tour) -> Floats:
        """The trips that ride past a tour's first stop. With the ends, they give the loads aboard."""
        place = np.zeros(len(self._network.stations))
        place[tour.stops] = np.arange(len(tour.stops))
        passes = place[self._moves.origin[own]] > place[self._moves.destination[own]]
        return self._by_type(own, passes.astype(float))[:, None]

    def _station_work(self, load_rate: Floats) -> Floats:
        """Each station's lots, load and second moment.

        These three set how evenly a station sends its loads on, and so how often a train is full. The sums are those of
        `Workload`, with a lot of one load. A type with a lot of its own gets 0, as its batch leaves that lot as it is.
        """
        workload = self._workload
        load = self._over_cohorts(workload.setup_time + workload.load_time)
        of_more_lots = self._over_cohorts(workload.setup_moment + workload.load_moment + workload.load_square)
        fall_in_batch = workload.demand / load_rate**2
        moment = of_more_lots - fall_in_batch[:, None] * workload.batch_moment
        derivatives = np.hstack([workload.visit_counts, load, moment])
        derivatives[self._network.parts.has_lot] = 0.0
        return derivatives

    def _over_cohorts(self, by_cohort: Floats) -> Floats:
        """The derivative of a sum that has a row for each cohort's loads."""
        by_type = np.zeros((self._types, by_cohort.shape[1]))
        np.add.at(by_type, self._network.cohorts.part, self._cohort_slope[:, None] * by_cohort)
        return by_type

    def _busy_lanes(self, fleet: int, own: Ints, load_rate: Floats) -> Floats:
        """A fleet's trips, weighted by how busy their lanes are, as loads share trips on a busy lane.

        A pattern for each lane would be exact, but there are too many. So the price of a lane is fitted by a
        polynomial, whose linear term depends on the stations at the lane's two ends.
        """
        network = self._network
        moves = self._moves
        lane = moves.origin * len(network.stations) + moves.destination
        trips = network.cohorts.trips(self._cohort_loads(load_rate))
        lane_rate = sum_by(lane, trips * (moves.fleet == fleet))

        root_of_rate = np.sqrt(lane_rate[lane[own]])
        columns = []
        for power in _POWERS_OF_A_LANES_ROOT:
            weights = root_of_rate**power
            columns.append(self._by_type(own, weights))
            columns.append(self._by_type(own, weights * network.move_time[own]))
        columns.append(self._by_station(own, moves.origin, root_of_rate))
        columns.append(self._by_station(own, moves.destination, root_of_rate))
        return np.column_stack(columns)
