"""The time that a part spends at its stations if its lot never queues. It depends on its own type's sizes alone."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.network.lots import load_time_if_left, loads_in_lot, loads_to_start
from tbsmip.wip.workload import Workload


class Stays:
    """The stays under plans in which each load is a lot of its own. Every figure has a row for each plan.

    A stay has two parts. A part is *not begun* while the machine is set up and other parts go first. It is *begun*
    from then until its whole load is finished.

    Args:
        workload: The network's sums.
        batches: Q, as plans by part types.
    """

    def __init__(self, workload: Workload, batches: Floats) -> None:
        self._workload = workload
        self._batches = batches

    @cached_property
    def wip(self) -> Floats:
        """The parts of all types that stay at all stations."""
        return self._batches @ self._workload.wip_per_batch + self._workload.setup_wip

    @cached_property
    def by_type(self) -> Floats:
        """Σ (s + u + t + (Q - 1) p t): the stays over a whole route, for each part that is finished."""
        return self._workload.fixed_stay + self._batches * self._workload.route_mate_time

    @cached_property
    def good_by_type(self) -> Floats:
        """The stays of a part that finishes."""
        return self._workload.good_fixed_stay + self._batches * self._workload.good_route_mate_time

    @cached_property
    def by_station(self) -> Floats:
        """The parts that stay at each station."""
        workload = self._workload
        demand = workload.demand
        for_any_batch = demand @ workload.part_setup_time + self._begun_alone
        return ((self._batches - 1) * demand) @ workload.mate_time + for_any_batch

    @cached_property
    def begun(self) -> Floats:
        """Of `by_type`, the time for which a part is begun."""
        workload = self._workload
        return self._mates_to_wait_for * workload.route_mate_time + workload.route_time + workload.route_load_time

    @cached_property
    def not_begun(self) -> Floats:
        """The rest of `by_type`."""
        return self.by_type - self.begun

    @cached_property
    def begun_by_station(self) -> Floats:
        """Of `by_station`, the parts that are begun."""
        workload = self._workload
        return (self._mates_to_wait_for * workload.demand) @ workload.mate_time + self._begun_alone

    @cached_property
    def _begun_alone(self) -> Floats:
        """`begun_by_station` if each load were one part."""
        workload = self._workload
        return workload.processing_load + workload.demand @ workload.part_load_time

    @cached_property
    def _mates_to_wait_for(self) -> Floats:
        """A part that is begun waits, on average, for half of the others that were released in its load."""
        return (self._load_size - 1) / 2

    @property
    def _load_size(self) -> Floats:
        """The mean size of the load that a part finds itself in."""
        return self._batches


class OverlappingStays(Stays):
    """The stays under plans with lots of several loads. A machine may begin a lot before the last has finished it.

    Args:
        workload: The network's sums.
        batches: Q, as plans by part types.
        lots: L, in the same shape.
    """

    def __init__(self, workload: Workload, batches: Floats, lots: Floats) -> None:
        super().__init__(workload, batches)
        self._visits = workload.network.visits
        self._feeds = workload.network.feeds
        self._lots = lots
        self._loads = loads_in_lot(batches, lots)
        self._last_load = lots - (self._loads - 1) * batches

    @cached_property
    def wip(self) -> Floats:
        return self.by_type @ self._workload.demand

    @cached_property
    def by_type(self) -> Floats:
        visits = self._visits
        return np.add.reduceat(self.by_visit * visits.flow, visits.first, axis=1)

    @cached_property
    def good_by_type(self) -> Floats:
        visits = self._visits
        return np.add.reduceat(self.by_visit * visits.good_flow, visits.first, axis=1)

    @cached_property
    def by_station(self) -> Floats:
        network = self._workload.network
        parts_by_visit = self.by_visit * network.visit_rate
        parts = np.zeros((len(network.stations), len(self._batches)))
        np.add.at(parts, self._visits.pool, parts_by_visit.T)
        return parts.T

    @cached_property
    def by_visit(self) -> Floats:
        """The mean time from the arrival of a part's load to its finish, as plans by visits."""
        return self._feeds.mean_by_visit(self._by_feed)

    @cached_property
    def not_begun_by_visit(self) -> Floats:
        """Of `by_visit`, the time for which a part is not begun."""
        return self.by_visit - self._begun_by_visit

    def behind_own_lot(self, fetch_interval: Floats) -> Floats:
        """Of `not_begun`, the time that parts spend at their release while earlier loads of their lot are fetched.

        Args:
            fetch_interval: The time between two pick-ups of a new lot's loads, by part type, for all plans or each.
        """
        started = self._workload.network.parts.started_per_finished
        wait = started * (self._loads - 1) * fetch_interval / 2

        # Fetching overlaps the first machine's work, so it takes no more from that stay than is not begun there.
        first = self._workload.first_feeds
        not_begun = self._by_feed[:, first.feed] - self._begun_by_visit[:, first.visit]
        return np.minimum(wait, np.add.reduceat(not_begun * first.flow, first.of_type, axis=1))

    @cached_property
    def _by_feed(self) -> Floats:
        """`by_visit` for the lots of each feed.

        The moments are counted from when the machine upstream begins the lot's first part, and leave out travel.
        """
        visits = self._visits
        feeds = self._feeds
        part = visits.part[feeds.to_visit]
        time_upstream = feeds.upstream(visits.mate_time)
        load_time_upstream = feeds.upstream(self._load_time)

        needed = loads_to_start(visits, self._batches, self._lots, feeds)
        parts_needed = np.minimum(needed * self._batches[:, part], self._lots[:, part])
        start = parts_needed * time_upstream + needed * load_time_upstream
        start_to_start = start + feeds.upstream(visits.mean_setup)
        delay = self._workload.returns.delays(start_to_start, self._time_for(self._lots, self._loads))

        parts_done, loads_done = self._done_with_own_load()
        arrival = parts_done[:, part] * time_upstream + loads_done[:, part] * load_time_upstream
        start_to_finish = self._time_for(parts_done, loads_done) + self._own_time_beyond_mean
        return start + delay + start_to_finish[:, feeds.to_visit] - arrival

    def _time_for(self, parts: Floats, loads: Floats) -> Floats:
        """The mean time to set up and to do so many of a lot's parts and loads, from by part type to by visit."""
        visits = self._visits
        return visits.mean_setup + parts[:, visits.part] * visits.mate_time + loads[:, visits.part] * self._load_time

    @cached_property
    def _load_time(self) -> Floats:
        return load_time_if_left(self._visits, self._batches)

    @property
    def _own_time_beyond_mean(self) -> Floats:
        """A part and its own load are there for certain, while scrap may have taken the others."""
        visits = self._visits
        return (visits.mean_time - visits.mate_time) + (visits.mean_load_time - self._load_time)

    @cached_property
    def _begun_by_visit(self) -> Floats:
        visits = self._visits
        return self._mates_to_wait_for[:, visits.part] * visits.mate_time + (visits.mean_time + visits.mean_load_time)

    def _done_with_own_load(self) -> tuple[Floats, Floats]:
        """The mean parts and loads of its lot that are done when a part's own load is, each as plans by part types."""
        batch = self._batches
        lot = self._lots
        loads = self._loads
        # The full loads have the ranks 1 to n - 1, and this is the sum of their parts' ranks.
        full_ranks = batch * loads * (loads - 1) / 2
        parts_done = (batch * full_ranks + self._last_load * lot) / lot
        loads_done = (full_ranks + self._last_load * loads) / lot
        return parts_done, loads_done

    @cached_property
    def _load_size(self) -> Floats:
        in_full_loads = (self._loads - 1) * self._batches**2
        return (in_full_loads + self._last_load**2) / self._lots
