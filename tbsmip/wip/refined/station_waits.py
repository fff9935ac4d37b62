"""The stations' refined waits. See "Stations" in docs/refined-model.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.wip.fleet_queue import Bunches
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.time_scales import LEAST_RATIO, ClassicQueues, levelling, wait_ratio
from tbsmip.wip.refined.visit_sums import Terms

# Under a strict schedule r0 may be nearly 0, so that r / r0 says nothing of the gaps. With several fleets, a tour or
# shared trips it is held to this.
_MOST_GROWTH = 2.0


class Deliveries(NamedTuple):
    """How one fleet brings the loads to the stations.

    Attributes:
        queue: The fleet's queue.
        trip_scv: The variance of its trips' times over the square of their mean.
        bunches: The loads that come together, as stations by plans. None if each comes alone.
        share: Its share of the parts that are brought to each station.
    """

    queue: ClassicQueues
    trip_scv: Floats
    bunches: Bunches | None
    share: Floats | float


class StationFlow:
    """How work reaches the stations, and what each does to the flow that leaves it.

    Args:
        queues: The stations under the classic model.
        links: Which of them feed which.
        terms: The plans.
        noise: The part of b that is due to random times and breakdowns.
        loads_in_lot: n, on average over the lots at each station.
        release_scv: The variability of the gaps between a type's releases.
        constants: The model's constants.

    Attributes:
        base: r0, the wait over the classic one if nothing but the schedule shaped the arrivals.
        smoothing_weight: h, how strongly a station shapes the flow that leaves it.
    """

    def __init__(
        self,
        queues: ClassicQueues,
        links: Links,
        terms: Terms,
        noise: Floats,
        loads_in_lot: Floats | float,
        release_scv: float,
        constants: RefinedConstants,
    ) -> None:
        self.queues = queues
        self._links = links
        self._terms = terms
        self._noise = noise
        self.loads_in_lot = loads_in_lot
        self._constants = constants
        self._is_scheduled = release_scv != 1
        self._mean_squares: Floats = np.maximum(queues.moment - noise, TINY)  # Σ g X²

        # The variance of the work that Poisson releases bring, with the later visits of each lot.
        self._return_cross = links.return_cross(terms)
        self._variance = queues.moment.copy()
        self._variance[links.revisited] += 2 * self._return_cross

        self._levelling: Floats | float = 0.0
        self.base: Floats | float = 1.0
        if self._is_scheduled:
            by_chance = noise + links.routing_noise(terms)
            by_arrivals = np.maximum(1 - by_chance / self._variance, 0.0)
            self._levelling = levelling(queues, release_scv, self._stream_rate(), by_arrivals)
            self.base = np.maximum(1 - self._levelling * by_arrivals, LEAST_RATIO)

        # A queue shapes the flow only while all its servers are busy.
        weight = queues.all_busy * queues.root_relaxation * (constants.upstream * self.base)
        # v: large loads among small ones leave as lumps, however even the work on them is.
        mixed_sizes = np.maximum(1 - queues.load * queues.service / self._mean_squares, 0.0)
        self.smoothing_weight: Floats = weight / (1 + constants.mixing / loads_in_lot * mixed_sizes)

    def wait(self, fleets: Sequence[Deliveries]) -> Floats:
        """The mean wait for a machine."""
        queues = self.queues
        base = self.base
        reach = self._links.overlap @ self.smoothing_weight
        for fleet in fleets:
            base = base + fleet.share**2 * self._change_by_fleet(fleet.queue, fleet.trip_scv)
            trip_deviation = fleet.queue.service * np.sqrt(np.maximum(fleet.trip_scv, 0.0))
            reach = reach + fleet.share * self._constants.travel * np.sqrt(trip_deviation)

        own_scale = queues.root_relaxation * (queues.moment / self._variance)
        change = self._change_by_sources(own_scale + reach) / self._variance
        ratio = wait_ratio(np.maximum(base, LEAST_RATIO), change, reach, own_scale)

        # At a station that is often free, a wait takes two close arrivals, and so depends more on their gaps.
        light_traffic = (1 - queues.all_busy) / queues.servers
        growth = ratio / self.base
        if len(fleets) > 1 or any(fleet.bunches for fleet in fleets):
            growth = np.minimum(growth, _MOST_GROWTH)
        ratio *= growth**light_traffic
        ratio[self._links.revisited] *= self._factor_for_returns()
        wait = queues.wait * ratio
        for fleet in fleets:
            if fleet.bunches is not None:
                wait = self._with_bunches(wait, fleet.share * fleet.bunches.mates_ahead, fleet.bunches.power)
        return wait

    def _with_bunches(self, wait: Floats, mates_ahead: Floats, power: float) -> Floats:
        """Loads that come together wait for each other. In a long queue they would have done so anyway."""
        machines = self.queues.servers
        lots_ahead = mates_ahead / self.loads_in_lot
        # The first few find a machine each.
        share_waiting = lots_ahead / (lots_ahead + (machines - 1) + TINY)
        behind_mates = share_waiting * lots_ahead * self.queues.service / machines
        return (wait**power + behind_mates**power) ** (1 / power)

    def _change_by_fleet(self, queue: ClassicQueues, trip_scv: Floats) -> Floats:
        """What a fleet adds to r0. One that is busy and has steady trips evens out what it delivers."""
        weight = self._constants.upstream * queue.all_busy * queue.root_relaxation
        share_felt = weight / (weight + self.queues.root_relaxation)
        change = self.queues.load**2 * ((trip_scv - 1 + self._levelling) / queue.rate)
        return share_felt * change / self._variance

    def _change_by_sources(self, scale: Floats) -> Floats:
        """Σ h d over each station's sources, where no h counts for much more than the station's time `scale`.

        The arrays by link are large, so they are changed in place.
        """
        links = self._links
        source = links.source
        load = self.queues.load
        work = links.work(self._terms)
        cross = links.cross(self._terms)

        # weighted_work = work / (scale / h + alongside)
        weighted_work = scale[links.target]
        weighted_work *= (1 / np.maximum(self.smoothing_weight, TINY))[source]
        weighted_work += links.alongside
        np.divide(work, weighted_work, out=weighted_work)

        # With k = work / a_i, a source that is never idle changes b_j by d = k (k b_i - 2 cross).
        change = (self.queues.moment / load**2)[source]
        change *= work
        change -= cross * (2 / load)[source]
        change *= weighted_work
        total = links.into @ change
        if self._is_scheduled:
            # A schedule leaves the sources less to even out, but takes away none of the noise that they add.
            source_noise = (self._noise / load**2)[source]
            noise = links.into @ (weighted_work * work * source_noise)
            total -= self._levelling * (total - noise)
        return total * scale

    def _factor_for_returns(self) -> Floats:
        """Lots that come back make the arriving work more variable, but their later work is not yet in the queue."""
        revisited = self._links.revisited
        work_share = self._links.return_work(self._terms) / self.queues.load[revisited]
        cross_share = self._return_cross / self.queues.moment[revisited]
        return (1 + 2 * cross_share) / (1 + work_share)

    def _stream_rate(self) -> Floats:
        """A typical type's rate of visits, by its share of the variance. Slow types count more: they level out last."""
        root_of_gap = 1 / np.sqrt(self._terms.release_rate)
        weighted_squares = self._links.squares_by_visits.weighted(self._terms, root_of_gap)
        root_of_rate = self._mean_squares / np.maximum(weighted_squares, TINY)
        return np.where(weighted_squares > 0, root_of_rate, 0.0) ** 2
