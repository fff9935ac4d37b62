"""The loads that some plans bring to each stop of a tour, and how much their number varies."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.wip.calls import Calls
from tbsmip.wip.tour_work import StopSums, TourWork
from tbsmip.wip.traffic import FleetTraffic


class TourLoads:
    """Three variances of the number of loads per time unit. Each allows for one more effect than the one before.

    Args:
        work: The tour's sums.
        traffic: The plans' traffic.
        rates: The loads per time unit.
        gap: About the time between two trains, for each plan.
    """

    def __init__(self, work: TourWork, traffic: FleetTraffic, rates: StopSums, gap: Floats) -> None:
        self._work = work
        self._traffic = traffic
        self._rates = rates
        self._gap = gap
        self._calls = Calls(traffic)

    @cached_property
    def single(self) -> StopSums:
        """If each load of parts came at random. The fixed flows have their `scv`."""
        of_flows = self._work.variance.at(self._traffic.stream_rate)
        return self._rates.plus(of_flows)

    @cached_property
    def grouped(self) -> StopSums:
        """With the loads of a lot in groups."""
        if not self._traffic.plans.has_split_lots:
            return self.single
        others_in_group = self._leg_rate * (self._group_size - 1)
        return self.single.plus(self._work.onward.at(others_in_group))

    @cached_property
    def smoothed(self) -> StopSums:
        """With the evenness that busy machines give to what they send on."""
        work = self._work
        evenness = work.constants.smoothing * self._calls.evenness[:, work.tour.stops]
        removed = self._leg_rate * self._group_size * evenness
        # A stream that is split at random keeps the square of its share of the evenness.
        squared_shares = StopSums(*np.square(work.onward))
        return self.grouped.plus(squared_shares.at(-removed))

    @cached_property
    def _group_size(self) -> Floats:
        window = self._work.constants.lot_window * self._gap
        return self._calls.group_size(window)[:, self._work.tour.stops]

    @cached_property
    def _leg_rate(self) -> Floats:
        """The loads with parts that get on at each stop, per time unit."""
        load_rate = self._traffic.growth * self._traffic.plans.load_rate
        return load_rate @ self._work.legs.boarding
