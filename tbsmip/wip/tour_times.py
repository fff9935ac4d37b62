"""The time of a tour, and the gap between trains. Each depends on the other. See "Tours" in docs/dispatch.md."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tbsmip.arrays import TINY, Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.wip.tour_work import StopSums, TourWork
from tbsmip.wip.traffic import FleetTraffic

# Newton's method stops once no gap changes by more than this share, which takes three to six steps.
_TOLERANCE = 1e-10
_MOST_STEPS = 30
# Trains that have more handling than time would never finish a tour. They are taken to keep this share for driving,
# so that their figures stay finite, and still improve with each further train.
_LEAST_FREE_SHARE = 1e-3


class Lap(NamedTuple):
    """A tour of trains that follow each other at some gap H. The first three figures are plans by stops.

    Attributes:
        has_work: p, the chance that a stop has anything to do.
        dwell: The mean time at the stop.
        variance: v, the variance of the time for the stop and the stretch after it.
        time: The mean time of the whole tour, for each plan.
        slope: The derivative of that time by H.
    """

    has_work: Floats
    dwell: Floats
    variance: Floats
    time: Floats
    slope: Floats


class TourTimes:
    """The times of some trains on their tour, with an entry or a row for each plan.

    Args:
        work: The tour's sums.
        traffic: The plans' traffic, slowed by the congestion of these trains.
        trains: c, one number for all plans or one for each.

    Attributes:
        rates: The loads per time unit that get on, get off and are aboard.
        variances: The variance of their number, per time unit.
        drive_time: d, for each stretch.
        stop_time: The time for a stop, as a column. `pickup_time` and `deposit_time` are those for one load.
        ever_finish: Whether the handling leaves any time to drive. If not, the times only serve to rank the plans.
    """

    def __init__(self, work: TourWork, traffic: FleetTraffic, trains: Ints) -> None:
        tour = work.tour
        self._interval = tour.interval
        self._trains = trains
        self._travel_scv = traffic.work.pool.travel_scv
        self.rates = work.loads.at(traffic.stream_rate)
        self.variances = _variances(work, traffic)

        slowdown = np.reshape(traffic.slowdown, (-1, 1))
        self.drive_time: Floats = slowdown * tour.drive_time
        self.stop_time: Floats = slowdown * tour.stop_time
        self.pickup_time: Floats = slowdown * tour.pickup_time
        self.deposit_time: Floats = slowdown * tour.deposit_time

        self._activity = self.rates.boarding + self.rates.alighting
        regularity = work.regularity * traffic.growth**2
        self._regularity = regularity / np.maximum(self._activity, TINY) ** 2
        handling = self.pickup_time * self.rates.boarding + self.deposit_time * self.rates.alighting
        most_handling = trains * (1 - _LEAST_FREE_SHARE)
        relief = most_handling / np.maximum(handling.sum(axis=1), most_handling)
        self._handling = handling * relief[:, None]
        self.ever_finish: Bools = relief == 1

    @cached_property
    def handling_load(self) -> Floats:
        """h: the mean number of trains that are taking up or putting down."""
        return self._handling.sum(axis=1)

    @cached_property
    def interval(self) -> Floats:
        """I: the tour's own, or else the one that spaces the trains evenly."""
        if self._interval is None:
            return self._even_gap
        return np.full(len(self.handling_load), self._interval)

    @cached_property
    def gap(self) -> Floats:
        """H: the mean time between two trains.

        A train is late if its tour takes longer than the c - 1 gaps of the others and one interval. So H solves
        H = I + E (tour - (c - 1) H - I)⁺, in which the tour's time is taken as normal.
        """
        others = self._trains - 1
        gap = np.maximum(self.interval, self._even_gap)
        for _ in range(_MOST_STEPS):
            lap = self.lap_at(gap)
            mean_lateness = lap.time - others * gap - self.interval
            delay, late_share = _positive_part(mean_lateness, lap.variance.sum(axis=1))
            slope = 1 + late_share * (others - lap.slope)
            step = (self.interval + delay - gap) / np.maximum(slope, _LEAST_FREE_SHARE)
            gap = gap + step
            if (np.abs(step) <= _TOLERANCE * gap).all():
                break
        return gap

    @cached_property
    def lap(self) -> Lap:
        """The tour at the mean gap."""
        return self.lap_at(self.gap)

    def lap_at(self, gap: Floats) -> Lap:
        """The tour if the trains come at these gaps, one for each plan."""
        gap = gap[:, None]
        no_work, falling = _chance_of_none(self._activity * gap, self._regularity)
        has_work = 1 - no_work
        dwell = self.stop_time * has_work + self._handling * gap
        slope = self.stop_time * falling * self._activity + self._handling

        of_driving = self._travel_scv * self.drive_time**2
        of_stopping = self.stop_time**2 * has_work * no_work
        of_handling = (self.pickup_time + self.deposit_time) ** 2 * self.variances.boarding * gap
        time = (self.drive_time + dwell).sum(axis=1)
        return Lap(has_work, dwell, of_driving + of_stopping + of_handling, time, slope.sum(axis=1))

    @cached_property
    def _even_gap(self) -> Floats:
        """The gap at which the trains never wait: c H = the tour's time at H."""
        # That time is concave in H, so Newton's method falls steadily from the tour on which every stop has work.
        longest = (self.drive_time + self.stop_time).sum(axis=1)
        gap = np.maximum(longest, TINY) / (self._trains - self.handling_load)
        for _ in range(_MOST_STEPS):
            lap = self.lap_at(gap)
            step = (lap.time - self._trains * gap) / np.maximum(self._trains - lap.slope, TINY)
            gap = np.maximum(gap + step, TINY)
            if (np.abs(step) <= _TOLERANCE * gap).all():
                break
        return gap


def _variances(work: TourWork, traffic: FleetTraffic) -> StopSums:
    """The variance of the number of loads, per time unit. The n loads of a lot come as one group."""
    plans = traffic.plans
    in_lots = traffic.stream_rate
    if plans.has_split_lots:
        in_lots = in_lots * traffic.work.streams.rates(plans.loads_in_lot)
    as_if_random = work.loads.at(in_lots)
    of_flows = work.variance.at(traffic.stream_rate)
    return StopSums(*np.maximum(np.add(as_if_random, of_flows), 0.0))


def _chance_of_none(mean: Floats, regularity: Floats) -> tuple[Floats, Floats]:
    """The chance that a count with this mean m is 0, and how fast that falls with m.

    It is (1 - k m)^(1 / k): the binomial law for 1 / k timetabled streams, and Poisson's for a `regularity` k of 0.
    """
    if not regularity.any():
        chance = np.exp(-mean)
        return chance, chance
    regularity = np.where(regularity == 0, TINY, regularity)
    is_possible = regularity * mean < 1
    taken = np.where(is_possible, regularity * mean, 0.0)
    chance = is_possible * np.exp(np.log1p(-taken) / regularity)
    return chance, chance / (1 - taken)


def _positive_part(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """E max(X, 0) and P(X > 0), for a normal X."""
    deviation = np.sqrt(variance) + TINY
    score = mean / deviation
    chance = ndtr(score)
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    return mean * chance + deviation * density, chance
