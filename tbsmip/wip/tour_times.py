"""The time of a tour, and the gap between trains. Each depends on the other. See "Tours" in docs/dispatch.md."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tbsmip.arrays import TINY, Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.wip.tour_loads import TourLoads
from tbsmip.wip.tour_work import TourWork
from tbsmip.wip.traffic import FleetTraffic

# Newton's method stops once no gap changes by more than this share, which takes three to eight steps.
_TOLERANCE = 1e-9
_MOST_STEPS = 30
# Trains that have more handling than time would never finish a tour. They are taken to keep this share for driving,
# so that their figures stay finite, and still improve with each further train.
_LEAST_FREE_SHARE = 1e-3


class Lap(NamedTuple):
    """A tour of trains that follow each other at some gap H.

    Attributes:
        has_work: p, the chance that a stop has anything to do, as plans by stops.
        dwell: The mean time at each stop, in the same shape.
        time: The mean time of the whole tour, for each plan.
        slope: The derivative of that time by H.
    """

    has_work: Floats
    dwell: Floats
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
        drive_time: d, for each stretch.
        stop_time: The time for a stop, as a column. `pickup_time` and `deposit_time` are those for one load.
        handling_load: h, the mean number of trains that are taking up or putting down.
        ever_finish: Whether the handling leaves any time to drive. If not, the times only serve to rank the plans.
    """

    def __init__(self, work: TourWork, traffic: FleetTraffic, trains: Ints) -> None:
        tour = work.tour
        self._work = work
        self._traffic = traffic
        self._trains = trains
        self.rates = work.loads.at(traffic.stream_rate)
        self._activity = np.maximum(self.rates.boarding + self.rates.alighting, TINY)

        slowdown = np.reshape(traffic.slowdown, (-1, 1))
        self.drive_time: Floats = slowdown * tour.drive_time
        self.stop_time: Floats = slowdown * tour.stop_time
        self.pickup_time: Floats = slowdown * tour.pickup_time
        self.deposit_time: Floats = slowdown * tour.deposit_time

        handling = self.pickup_time * self.rates.boarding + self.deposit_time * self.rates.alighting
        most_handling = trains * (1 - _LEAST_FREE_SHARE)
        relief = most_handling / np.maximum(handling.sum(axis=1), most_handling)
        self._handling = handling * relief[:, None]
        self.handling_load: Floats = self._handling.sum(axis=1)
        self.ever_finish: Bools = relief == 1

    @cached_property
    def interval(self) -> Floats:
        """I: the tour's own, or else the one that spaces the trains evenly. No fitted constant enters it."""
        if self._work.tour.interval is None:
            return self._even_gap
        return np.full(len(self.handling_load), self._work.tour.interval)

    @cached_property
    def gap(self) -> Floats:
        """H: the mean time between two trains. It is the interval, plus the mean delay at the first stop."""
        gap = self._gap_if_steady
        for _ in range(_MOST_STEPS):
            lap = self._lap_at(gap, self._regularity)
            variance = self._variance_that_delays(lap, gap)
            delay, late_share = _positive_part(self._mean_lateness(lap, gap), variance)
            slope = 1 + late_share * (self._trains - 1 - lap.slope)
            step = (self.interval + delay - gap) / np.maximum(slope, _LEAST_FREE_SHARE)
            gap = np.clip(gap + step, self.interval, 2 * gap)
            if _has_settled(step, gap):
                break
        return gap

    @cached_property
    def lap(self) -> Lap:
        """The tour at the mean gap."""
        return self._lap_at(self.gap, self._regularity)

    @cached_property
    def gap_scv(self) -> Floats:
        """By stop, the variance of the gaps between trains over the square of their mean."""
        return self._gap_scv(self.lap, self.gap)

    @cached_property
    def variances(self) -> TourLoads:
        """How much the `rates` vary."""
        return TourLoads(self._work, self._traffic, self.rates, self._gap_if_steady)

    def _variance_that_delays(self, lap: Lap, gap: Floats) -> Floats:
        """The variance of a tour's time, less what only gets a train overtaken. The next one then takes its turn."""
        of_tour = self._variance_so_far(lap, gap)[:, -1]
        scv = of_tour / (self._trains * gap) ** 2
        return of_tour / (1 + self._work.constants.overtaking * (self._trains - 1) * scv)

    def _gap_scv(self, lap: Lap, gap: Floats) -> Floats:
        so_far = self._variance_so_far(lap, gap)
        of_tour = so_far[:, -1]
        at_start = self._start_variance(lap, gap, of_tour)
        on_arrival = np.column_stack([np.zeros_like(of_tour), so_far[:, :-1]])
        # A gap lies between two trains. At the worst they overtake each other, and come at random.
        variance = at_start[:, None] + 2 * on_arrival
        scv = variance / gap[:, None] ** 2
        return np.minimum(scv, 1.0)

    def _start_variance(self, lap: Lap, gap: Floats, of_tour: Floats) -> Floats:
        """The variance of the gaps at the first stop, given that of a tour's time."""
        constants = self._work.constants
        lateness = self._mean_lateness(lap, gap)
        _, late_share = _positive_part(lateness, of_tour)
        of_one_train = constants.uneven_starts * late_share * of_tour
        # The others follow a late train at the interval, so one gap of a convoy holds the delay of all.
        mean_delay = gap - self.interval
        of_convoys = constants.convoys * (self._trains - 1) * mean_delay**2
        return of_one_train + of_convoys

    def _mean_lateness(self, lap: Lap, gap: Floats) -> Floats:
        """A train is late if its tour takes longer than the c - 1 gaps of the others and one interval."""
        return lap.time - (self._trains - 1) * gap - self.interval

    def _lap_at(self, gap: Floats, regularity: Floats) -> Lap:
        gap = gap[:, None]
        no_work, falling = _chance_of_none(self._activity * gap, regularity)
        has_work = 1 - no_work
        dwell = self.stop_time * has_work + self._handling * gap
        time = (self.drive_time + dwell).sum(axis=1)
        slope = self.handling_load + (self.stop_time * falling * self._activity).sum(axis=1)
        return Lap(has_work, dwell, time, slope)

    def _variance_so_far(self, lap: Lap, gap: Floats) -> Floats:
        """The variance of the time from the first stop to the end of each stretch, as plans by stops."""
        travel_scv = self._traffic.work.pool.travel_scv
        of_driving = travel_scv * self.drive_time**2
        no_work = 1 - lap.has_work
        of_one_stop = self.stop_time**2 * lap.has_work * no_work
        # A load that alone makes the train stop also makes it stop where it gets off.
        of_stopping = of_one_stop * (1 + no_work)
        of_handling = self._handling_variance * gap[:, None]
        by_stop = of_driving + of_stopping + of_handling
        return self._bunching * np.cumsum(by_stop, axis=1)

    @cached_property
    def _handling_variance(self) -> Floats:
        time_for_a_load = self.pickup_time + self.deposit_time
        return time_for_a_load**2 * self.variances.on_a_train.boarding * self._has_room

    @cached_property
    def _bunching(self) -> Floats:
        """A late train finds more loads, and falls further behind. This is the factor on its variance, by stop."""
        handling_so_far = np.cumsum(self._handling * self._has_room, axis=1)
        return 1 + self._work.constants.bunching * handling_so_far

    @cached_property
    def _has_room(self) -> Floats:
        """By stop, the weight of the handling's variance. It varies freely only while the train has room."""
        gap = self._gap_if_steady[:, None]
        free_places = self._traffic.work.pool.loads_per_trip - self.rates.aboard * gap
        _, chance = _positive_part(free_places, self.variances.grouped.aboard * gap)
        return chance**self._work.constants.room_power

    @cached_property
    def _regularity_of_flows(self) -> Floats:
        """k by stop, as far as the timetables of the fixed flows cause it."""
        return self._work.regularity * (self._traffic.growth / self._activity) ** 2

    @cached_property
    def _regularity(self) -> Floats:
        """k by stop. Late starts leave more stops without work, as a short gap brings few loads."""
        gap = self._gap_if_steady
        lap = self._lap_at(gap, self._regularity_of_calls)
        at_first_stop = self._gap_scv(lap, gap)[:, :1]
        return self._regularity_of_calls - self._work.constants.idle_stops * at_first_stop

    @cached_property
    def _regularity_of_calls(self) -> Floats:
        """k by stop, if the gaps were even. Loads that come in groups leave more stops without work."""
        grouped = self.variances.grouped
        single = self.variances.single
        of_groups = (grouped.boarding - single.boarding) + (grouped.alighting - single.alighting)
        return self._regularity_of_flows - of_groups / self._activity**2 / self._gap_if_steady[:, None]

    @cached_property
    def _gap_if_steady(self) -> Floats:
        """H, if every tour took its mean time."""
        return np.maximum(self.interval, self._even_gap)

    @cached_property
    def _even_gap(self) -> Floats:
        """The gap at which the trains never wait: c H = the tour's time at H."""
        # That time is concave in H, so Newton's method falls steadily from the tour on which every stop has work.
        longest = (self.drive_time + self.stop_time).sum(axis=1)
        gap = np.maximum(longest, TINY) / (self._trains - self.handling_load)
        for _ in range(_MOST_STEPS):
            lap = self._lap_at(gap, self._regularity_of_flows)
            step = (lap.time - self._trains * gap) / np.maximum(self._trains - lap.slope, TINY)
            gap = np.maximum(gap + step, TINY)
            if _has_settled(step, gap):
                break
        return gap


def _has_settled(step: Floats, gap: Floats) -> bool:
    return bool(np.all(np.abs(step) <= _TOLERANCE * gap))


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
    chance = np.where(is_possible, np.exp(np.log1p(-taken) / regularity), 0.0)
    return chance, chance / (1 - taken)


def _positive_part(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """E max(X, 0) and P(X > 0), for a normal X."""
    deviation = np.sqrt(variance) + TINY
    score = mean / deviation
    chance = ndtr(score)
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    return mean * chance + deviation * density, chance
