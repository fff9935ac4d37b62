"""The `FleetQueue` of trains that drive a tour. See "Tours" in docs/dispatch.md."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints, row_dot
from tbsmip.cached import cached_property
from tbsmip.network.limits import is_stable
from tbsmip.wip.fleet_queue import Bunches, FleetState
from tbsmip.wip.queueing import left_behind
from tbsmip.wip.tour_times import TourTimes
from tbsmip.wip.tour_work import StopSums, TourWork
from tbsmip.wip.traffic import FleetTraffic


class Trains(FleetState):
    """A load waits for the next train, which is its E_i, and in the queue if that train is full, which is its W.

    Args:
        work: The tour's sums.
        traffic: The plans' traffic.
        devices: The number of trains.

    Attributes:
        work: The tour's sums.
        times: The gap between trains, and the time of their tour.
    """

    def __init__(self, work: TourWork, traffic: FleetTraffic, devices: Ints) -> None:
        super().__init__(traffic, devices)
        self.work = work
        self.times = TourTimes(work, self.traffic, devices)
        self._places = traffic.work.pool.loads_per_trip
        self._has_interval = work.tour.interval is not None

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return Trains(self.work, traffic, devices)

    # Time and room

    @property
    def interval(self) -> Floats:
        """I: the planned time between two trains."""
        return self.times.interval

    @cached_property
    def fill_by_stop(self) -> Floats:
        """F H / n: the share of the places that are taken on the stretch after each stop."""
        return self.times.rates.aboard * self._gap / self._places

    @cached_property
    def fill(self) -> Floats:
        """That share on the fullest stretch."""
        return self.fill_by_stop.max(axis=1)

    @cached_property
    def stable(self) -> Bools:
        return is_stable(1, self.fill)

    @property
    def overflow(self) -> Floats:
        # Far beyond the limit, only the order of the plans matters.
        return np.log(np.maximum(self.fill, 1.0))

    @property
    def trips(self) -> Floats:
        return 1 / self.times.gap

    @cached_property
    def load(self) -> Floats:
        return self.times.lap.time / self.times.gap

    @property
    def loaded_load(self) -> Floats:
        times = self.times
        has_loads = -np.expm1(-self.fill_by_stop * self._places)
        loaded_time = times.lap.dwell + times.drive_time * has_loads
        return loaded_time.sum(axis=1) / times.gap

    @property
    def capped_utilization(self) -> Floats:
        if not self._has_interval:
            return np.minimum(self.load / self.devices, 1.0)
        return self.times.lap.time / (self.devices * self.interval)

    @cached_property
    def saturated_load(self) -> Floats:
        """c over the factor on the flow at which the fullest stretch is full, or the interval is no longer kept."""
        times = self.times
        if not self._has_interval:
            # More loads take more handling, which lengthens the gap too.
            return times.handling_load + self.fill * (self.devices - times.handling_load)
        time_for_loads = np.maximum(times.lap.slope * times.gap, TINY)
        spare_time = self.devices * self.interval - times.lap.time
        growth_in_time = np.maximum(1 + spare_time / time_for_loads, TINY)
        return np.maximum(self.fill, 1 / growth_in_time) * self.devices

    # The wait for a train

    @cached_property
    def empty_travel(self) -> Floats:
        return self._until_next_train @ self.work.to_stations

    @property
    def wait_beyond_queue(self) -> Floats:
        return self._mean_over_loads(self._until_next_train)

    @cached_property
    def wait(self) -> Floats:
        return np.where(self.stable, self._mean_over_loads(self._for_a_place), np.inf)

    @cached_property
    def wait_profile(self) -> Floats:
        mean = self._mean_over_loads(self._for_a_place)[:, None]
        by_station = self._for_a_place @ self.work.to_stations
        # This floor keeps an endless wait endless at every station.
        return np.maximum(by_station / np.maximum(mean, TINY), TINY)

    @cached_property
    def _until_next_train(self) -> Floats:
        """By stop, the mean rest of the gap in which a load calls."""
        return self._gap * (1 + self.times.gap_scv) / 2

    @cached_property
    def _for_a_place(self) -> Floats:
        """By stop, the wait for a later train because the first is full. It is 0 for a plan that is not stable."""
        rates = self.times.rates
        variances = self.times.variances.queueing
        gap = np.where(self.stable[:, None], self._gap, 0.0)
        with_new_loads = left_behind(self._places, rates.aboard * gap, variances.aboard * gap)
        # The loads that are on the train already keep their places.
        passing = rates.aboard - rates.boarding
        passing_variance = variances.aboard - variances.boarding
        without = left_behind(self._places, passing * gap, passing_variance * gap)
        return np.maximum(with_new_loads - without, 0.0) / np.maximum(rates.boarding, TINY)

    @cached_property
    def bunches(self) -> Bunches:
        times = self.times
        # A load is likelier to call in a long gap, which brings more loads.
        own_gap = self._gap * (1 + times.gap_scv)
        put_down = self._loads_with_own(times.rates.alighting, times.variances.ungrouped.alighting, own_gap)
        mates_ahead = (put_down - 1) / 2
        return Bunches(mates_ahead @ self.work.to_stations, self.work.constants.mates_power)

    # The ride

    @property
    def first_trip(self) -> Floats:
        """The wait of a new lot's loads for a place is part of W."""
        return np.zeros_like(self.traffic.work.first_trip)

    @cached_property
    def riding_time(self) -> Floats:
        return np.hstack(self._ride_by_stop) @ np.hstack(self.work.legs).T

    @cached_property
    def good_riding_time(self) -> Floats:
        return np.hstack(self._ride_by_stop) @ np.hstack(self.work.good_legs).T

    @cached_property
    def parts_on_board(self) -> Floats:
        parts = self.work.legs.at(self.traffic.plans.workload.demand)
        return np.hstack(self._ride_by_stop) @ np.hstack(parts)

    @cached_property
    def _ride_by_stop(self) -> StopSums:
        """What a stop adds to the ride of a load that gets on there, that gets off there, and that leaves aboard."""
        times = self.times
        rates = times.rates
        variances = times.variances.smoothed_on_a_train
        stay = times.lap.dwell.copy()
        stay[:, 0] += np.maximum(self.devices * times.gap - times.lap.time, 0.0)

        nothing_to_put_down = np.exp(-rates.alighting * self._gap)
        taken_up = self._loads_with_own(rates.boarding, variances.boarding, self._gap)
        taking_up = times.stop_time * nothing_to_put_down + times.pickup_time * taken_up
        put_down = self._loads_with_own(rates.alighting, variances.alighting, self._gap)
        putting_down = times.stop_time + times.deposit_time * put_down
        # A load that gets on leaves aboard too, but was not there for the whole stay.
        return StopSums(boarding=taking_up - stay, alighting=putting_down, aboard=stay + times.drive_time)

    def _loads_with_own(self, rate: Floats, variance: Floats, gap: Floats) -> Floats:
        """The mean size of the group that a load finds itself in: E N² / E N, for the N loads of one gap."""
        size = rate * gap + variance / np.maximum(rate, TINY)
        return np.clip(size, 1, self._places)

    @cached_property
    def _gap(self) -> Floats:
        """H, as a column."""
        return self.times.gap[:, None]

    def _mean_over_loads(self, by_stop: Floats) -> Floats:
        return self.traffic.per_trip(row_dot(by_stop, self.times.rates.boarding))
