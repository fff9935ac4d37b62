"""What each part type asks of the pools, summed once so that scoring a plan takes a few matrix products."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints, ratio_or_zero
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.returns import Returns
from tbsmip.wip.time_sums import TimeSums


class FirstFeeds(NamedTuple):
    """Some of a network's feeds, in the order of their part types.

    Attributes:
        feed: Each one's place among the feeds.
        visit: The visit that it leads to.
        flow: The parts that it brings to a machine, for each part that is finished.
        of_type: For each part type, where its entries begin.
    """

    feed: Ints
    visit: Ints
    flow: Floats
    of_type: Ints


class Workload(TimeSums):
    """The sums over a network's visits that do not depend on the plan. Times include the machines' repairs.

    Those of `TimeSums` are here of a lot's time on its machine.

    A sum over a route counts the parts that come to a stop for each part that is finished, and so gives the WIP. Its
    `good_` twin counts the visits of a part that finishes, and so gives the lead time. They differ only under scrap.

    Attributes:
        machines: m, by station.
        setup_cost: The cost of a lot's setups, by cohort.
        visit_counts: How often a part is worked on at each station, as part types by stations.
        mate_time: Σ p t, in the same shape: the time that each further part in the batch adds to a part's stays.
        part_setup_time: Σ s, likewise. `part_load_time` is Σ u.
        parts_processed: The parts per time unit that each station works on.
        route_time: Σ t over each type's route. `route_mate_time`, `route_setup` and `route_load_time` are the others.
        wip_per_batch: The parts at the machines that each further part in a type's batch adds.
        fixed_stay: The rest of a type's stays if a lot is one load, which last fixed_stay + Q route_mate_time.
        setup_wip: The parts that those stays hold, over all types.
        fleets: The work of each fleet.
        legs: The number of trips that a part of each type makes, on any fleet.
        riding_time: The least time that it spends on them. Congestion and tours add to it.
        parts_picked_up: The parts per time unit that any fleet takes up at each station.
        parts_on_board: The mean number of parts on all vehicles, likewise.
    """

    def __init__(self, network: Network) -> None:
        visits = network.visits
        repairs = network.repair_variance[visits.pool]
        super().__init__(network, visits.mean_setup, visits.mean_load_time, visits.mean_time, repairs)
        self.machines = network.machines
        self.setup_cost: Floats = self._over_cohorts(visits.setup_cost).sum(axis=1)
        self._sum_routes()
        self._sum_good_routes()

        self.fleets = tuple(FleetWork(network, index) for index in range(len(network.fleets)))
        by_type = np.zeros(len(network.parts))
        by_station = np.zeros(len(network.stations))
        self.legs: Floats = sum((fleet.legs for fleet in self.fleets), by_type)
        self.riding_time: Floats = sum((fleet.riding_time for fleet in self.fleets), by_type)
        self.good_riding_time: Floats = sum((fleet.good_riding_time for fleet in self.fleets), by_type)
        self.parts_picked_up: Floats = sum((fleet.parts_picked_up for fleet in self.fleets), by_station)
        self.parts_on_board = sum(fleet.parts_on_board for fleet in self.fleets)

    def _sum_routes(self) -> None:
        visits = self.network.visits
        self.visit_counts = self._over_visits(visits.is_process.astype(float))
        self.mate_time = self._over_visits(visits.mate_time)
        self.part_setup_time = self._over_visits(visits.mean_setup)
        self.part_load_time = self._over_visits(visits.mean_load_time)
        self.parts_processed: Floats = self.demand @ self.visit_counts

        self.route_time: Floats = self.part_time.sum(axis=1)
        self.route_mate_time: Floats = self.mate_time.sum(axis=1)
        self.route_setup: Floats = self.part_setup_time.sum(axis=1)
        self.route_load_time: Floats = self.part_load_time.sum(axis=1)
        self.fixed_stay: Floats = self.route_setup + self.route_load_time + (self.route_time - self.route_mate_time)
        self.wip_per_batch: Floats = self.demand * self.route_mate_time
        self.setup_wip = float(self.demand @ self.fixed_stay)

    def _sum_good_routes(self) -> None:
        self.good_visit_counts = self.visit_counts
        self.good_route_mate_time = self.route_mate_time
        self.good_fixed_stay = self.fixed_stay
        if not self.network.has_scrap:
            return
        visits = self.network.visits
        finishes = visits.chance_to_finish
        fixed_stay = visits.mean_setup + visits.mean_load_time + visits.mean_time - visits.mate_time
        self.good_visit_counts = self._over_visits(finishes * visits.is_process)
        self.good_route_mate_time = self._over_visits(finishes * visits.mate_time).sum(axis=1)
        self.good_fixed_stay = self._over_visits(finishes * fixed_stay).sum(axis=1)

    @cached_property
    def lot_visits(self) -> Floats:
        """How often a lot is worked on at each station, as cohorts by stations."""
        return self._over_cohorts(self.network.visits.is_process.astype(float))

    @cached_property
    def returns(self) -> Returns:
        """The returns to a single machine, which matter to lots of several loads."""
        return Returns(self.network)

    @cached_property
    def first_feeds(self) -> FirstFeeds:
        """The ways in which new lots come to their first machine."""
        visits = self.network.visits
        feeds = self.network.feeds
        is_first = (feeds.from_visit == NONE) & visits.is_process[feeds.to_visit]
        # The release itself is listed too, so that a type without a machine has an entry.
        chosen = np.flatnonzero(is_first | np.isin(feeds.to_visit, visits.first))
        visit = feeds.to_visit[chosen]
        flow = is_first[chosen] * feeds.share[chosen] * visits.flow[visit]
        return FirstFeeds(chosen, visit, flow, np.searchsorted(visit, visits.first))

    @cached_property
    def released_at(self) -> Floats:
        """As part types by stations: 1 at the station where the type's route begins."""
        return self._shares_by_station(self.network.visits.first, 1.0)

    @cached_property
    def begun_at(self) -> Floats:
        """As part types by stations: the share of a type's lots whose first machine is at each station."""
        return self._shares_by_station(self.first_feeds.visit, self.first_feeds.flow)

    def least_wip(self, smallest_batches: Ints) -> Floats:
        """Each type's WIP if nothing ever queued. No plan with batches of at least these sizes has less."""
        return smallest_batches * self.wip_per_batch + self.demand * (self.fixed_stay + self.riding_time)

    def least_lead_time(self, smallest_batches: Ints) -> Floats:
        """Each type's lead time, likewise."""
        return smallest_batches * self.good_route_mate_time + self.good_fixed_stay + self.good_riding_time

    def _shares_by_station(self, chosen: Ints, weights: Floats | float) -> Floats:
        """How the weights of these visits are spread over the stations, as part types by stations."""
        visits = self.network.visits
        sums = self.network.by_part_and_station(visits.part[chosen], visits.pool[chosen], weights)
        return ratio_or_zero(sums, sums.sum(axis=1, keepdims=True))
