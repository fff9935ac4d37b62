"""The loads that some plans bring to each stop of a tour, and how much their number varies."""

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.cached import cached_property
from tbsmip.wip.calls import Calls, LegCalls
from tbsmip.wip.tour_work import StopSums, TourWork
from tbsmip.wip.traffic import FleetTraffic

# Fuller trains are taken as this full, so that the time scale of their queue stays finite.
MOST_FILL = 0.98


class TourLoads:
    """Variances of the number of loads per time unit. Which one applies depends on the time over which they count.

    See "Tours" in docs/dispatch.md.

    Args:
        work: The tour's sums.
        traffic: The plans' traffic.
        rates: The loads per time unit.
        gap: About the time between two trains, for each plan.
    """

    def __init__(self, work: TourWork, traffic: FleetTraffic, rates: StopSums, gap: Floats) -> None:
        self._work = work
        self._constants = work.constants
        self._traffic = traffic
        self._rates = rates
        self._gap = gap
        self._places = traffic.work.pool.loads_per_trip
        self._legs = LegCalls(traffic)
        self._leaves_machine = traffic.work.leg_table.leaves_machine
        self._is_split = traffic.plans.has_split_lots

    @cached_property
    def single(self) -> StopSums:
        """If each load of parts came at random. The fixed flows have their `scv`."""
        of_flows = self._work.variance.at(self._traffic.stream_rate)
        return self._rates.plus(of_flows)

    @cached_property
    def grouped(self) -> StopSums:
        """Of the calls in one gap, where the loads of a lot come in groups."""
        if not self._is_split:
            return self.single
        return self.single.plus(self._over_legs(self._mates_in_a_gap))

    @cached_property
    def ungrouped(self) -> StopSums:
        """Of the calls in one gap, if each load were a lot of its own."""
        return self._variance(self._gap, mates=0.0)

    @cached_property
    def on_a_train(self) -> StopSums:
        """Of the loads that one train takes up."""
        return self._variance(self._gap, self._mates_on_a_train)

    @cached_property
    def smoothed_on_a_train(self) -> StopSums:
        """The same, with the evenness of busy machines. A tour's time gains less from that, as its stops add up."""
        return self.on_a_train.plus(self._smoothing(self._mates_on_a_train))

    @cached_property
    def queueing(self) -> StopSums:
        """Of the calls, over the time for which a queue for places lasts."""
        window = self._gap * (self._constants.lot_window + self._constants.memory * self._gaps_to_clear)
        mates: Floats | float = 0.0
        if self._is_split:
            # Where such queues are long, the trains have spread a lot out before it comes to its machines.
            spread_before = 1 + self._leaves_machine * self._gaps_to_clear[:, None]
            mates = self._legs.mates(window) / spread_before
        return self._variance(window, mates).plus(self._smoothing(mates))

    def _variance(self, window: Floats, mates: Floats | float) -> StopSums:
        """`single`, with so many mates for the loads of each leg, and with what a schedule takes away in a window."""
        variance = self.single
        if self._is_split:
            variance = variance.plus(self._over_legs(mates))
        if self._traffic.work.network.parts.release_scv != 1:
            # A lot's loads stay together, but the machines' queues blur when each single one calls.
            in_step = mates + np.where(self._leaves_machine, self._constants.schedule_kept, 1.0)
            removed = in_step * self._legs.share_on_schedule(window)
            variance = variance.plus(self._over_legs(-removed))
        return variance

    def _smoothing(self, mates: Floats | float) -> StopSums:
        """What busy machines take away by sending whole lots on evenly. It is less for loads that come in groups."""
        work = self._work
        leg_rate = self._traffic.stream_rate @ work.leg_loads.boarding
        evenness = self._constants.smoothing * Calls(self._traffic).evenness[:, work.tour.stops]
        removed = leg_rate * evenness
        if self._is_split:
            group_size = 1 + self._over_legs(mates).boarding / np.maximum(leg_rate, TINY)
            removed = removed / group_size
        # A stream that is split at random keeps the square of its share of the evenness.
        squared_shares = StopSums(*np.square(work.onward))
        return squared_shares.at(-removed)

    def _over_legs(self, for_each_load: Floats | float) -> StopSums:
        """Add up a figure of each leg's loads by stop."""
        return self._work.by_leg.at(self._legs.load_rate * for_each_load)

    @cached_property
    def _mates_in_a_gap(self) -> Floats:
        return self._legs.mates(self._constants.lot_window * self._gap)

    @cached_property
    def _mates_on_a_train(self) -> Floats | float:
        """By leg. A group that is large for the free places is spread over several trains."""
        if not self._is_split:
            return 0.0
        passing = (self._rates.aboard - self._rates.boarding) * self._gap[:, None]
        free_places = np.maximum(self._places - passing, 1.0)
        first_stop = self._work.by_leg.boarding.argmax(axis=1)
        crowding = self._mates_in_a_gap / free_places[:, first_stop]
        return self._mates_in_a_gap / (1 + self._constants.spreading * crowding)

    @cached_property
    def _gaps_to_clear(self) -> Floats:
        """The relaxation time of the fullest stretch, in gaps: its loads over the square of its free places."""
        aboard = self._rates.aboard.max(axis=1) * self._gap
        aboard = np.minimum(aboard, MOST_FILL * self._places)
        return aboard / (self._places - aboard) ** 2
