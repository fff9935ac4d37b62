"""The stations' refined waits. See "Stations" in docs/refined-model.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.wip.fleet_queue import Bunches
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.time_scales import LEAST_RATIO, ClassicQueues, levelling
from tbsmip.wip.refined.visit_sums import Terms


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

        self._changes = self._changes_by_link()
        first_guess = self.base + links.into_if_alike @ self._changes / self._variance
        # A queue shapes the flow only while all its servers are busy. Uneven arrivals keep them so for longer.
        weight = constants.upstream * queues.all_busy * queues.root_relaxation * np.sqrt(np.maximum(first_guess, 0.0))
        # v: large loads among small ones leave as lumps, however even the work on them is.
        mixed_sizes = np.maximum(1 - queues.load * queues.service / self._mean_squares, 0.0)
        self.smoothing_weight: Floats = weight / (1 + constants.mixing / loads_in_lot * mixed_sizes)

    def wait(self, fleets: Sequence[Deliveries]) -> Floats:
        """The mean wait for a machine."""
        queues = self.queues
        ratio = self.base
        scale = queues.root_relaxation * (queues.moment / self._variance)
        for fleet in fleets:
            ratio = ratio + fleet.share**2 * self._change_by_fleet(fleet.queue, fleet.trip_scv)
            trip_deviation = fleet.queue.service * np.sqrt(np.maximum(fleet.trip_scv, 0.0))
            scale += fleet.share * self._constants.travel * np.sqrt(trip_deviation)
        ratio = np.maximum(ratio + self._change_by_sources(scale) / self._variance, LEAST_RATIO)

        # At a station that is often free, a wait takes two close arrivals, and so depends more on their gaps.
        often_free = (1 - queues.all_busy) * (self._constants.light_traffic / queues.servers)
        ratio *= np.minimum(ratio, self.base) ** often_free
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

    def _changes_by_link(self) -> Floats:
        """d: what a source that is never idle does to its target's b. With k = work / a_i, it is k (k b_i - 2 cross).

        The arrays by link are large, so they are changed in place.
        """
        source = self._links.source
        load = self.queues.load
        # A schedule leaves a source less to even out, but takes away none of the noise that it adds.
        still_random = 1 - self._levelling
        moment = self._noise + still_random * self._mean_squares
        work = self._links.work(self._terms)
        change = (moment / load**2)[source]
        change *= work
        change -= self._links.cross(self._terms) * (2 * still_random / load)[source]
        change *= work
        return change

    def _change_by_sources(self, scale: Floats) -> Floats:
        """Σ w d over each station's sources, given the root s of its own time scale.

        A source's weight w = s h / ((s + H) (s + H + h)) is what it adds to the stations between, whose h sum to H.
        """
        links = self._links
        nearer = links.between @ self.smoothing_weight
        nearer += scale[links.target]
        weight = self.smoothing_weight[links.source]
        divisor = links.in_series * weight
        divisor += nearer
        divisor *= nearer
        weight /= divisor
        weight *= self._changes
        return scale * (links.into @ weight)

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
