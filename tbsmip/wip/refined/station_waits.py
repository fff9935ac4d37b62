"""The stations' waits."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.time_scales import LEAST_RATIO, TINY, Queues, balance, levelling, with_returns
from tbsmip.wip.refined.visit_sums import Sizes


class Stations:
    """How work reaches the stations, and what each does to the flow that leaves it.

    `noise` is the part of b that is due to random times and breakdowns, and `lumps` the loads in a lot.
    """

    def __init__(
        self,
        queues: Queues,
        links: Links,
        sizes: Sizes,
        noise: Floats,
        lumps: Floats | float,
        release_scv: float,
        constants: RefinedConstants,
    ) -> None:
        self.queues, self._links, self._sizes, self._noise, self._constants = queues, links, sizes, noise, constants
        self._squares: Floats = np.maximum(queues.moment - noise, TINY)
        self._is_scheduled = release_scv != 1

        # B: the variance of the work that Poisson releases bring, the later visits of a lot included.
        self._return_cross = links.return_cross(sizes)
        self._variance = queues.moment.copy()
        self._variance[links.revisited] += 2 * self._return_cross

        self._levelling: Floats | float = 0.0
        # r0: the wait over the classic one, if nothing but the schedule shaped the arrivals.
        self.base: Floats | float = 1.0
        if self._is_scheduled:
            by_arrivals = np.maximum(1 - noise / self._variance, 0.0)
            self._levelling = levelling(queues, release_scv, self._stream_rate(), by_arrivals)
            self.base = np.maximum(1 - self._levelling * by_arrivals, LEAST_RATIO)

        # v: large loads among small ones leave as lumps, however even the work on them.
        mixed = np.maximum(1 - queues.load * queues.service / self._squares, 0.0)
        # h: a queue shapes the flow only while all its servers are busy.
        weight = queues.all_busy * queues.root_relaxation * (constants.upstream * self.base)
        self.smoothing_weight: Floats = weight / (1 + constants.mixing / lumps * mixed)

    def wait(self, fleet: Queues, trip_scv: Floats) -> Floats:
        """The mean wait for a machine."""
        queues, links = self.queues, self._links
        own = queues.root_relaxation
        fleet_weight = self._constants.upstream * fleet.all_busy * fleet.root_relaxation
        by_fleet = queues.load**2 * ((trip_scv - 1 + self._levelling) / fleet.rate)
        with_fleet = self.base + fleet_weight / (fleet_weight + own) * by_fleet / self._variance

        own = own * (queues.moment / self._variance)
        trip_spread = fleet.service * np.sqrt(np.maximum(trip_scv, 0.0))
        reach = links.overlap @ self.smoothing_weight + self._constants.travel * np.sqrt(trip_spread)
        change = self._by_sources(own + reach) / self._variance
        ratio = balance(np.maximum(with_fleet, LEAST_RATIO), change, reach, own)

        # At a station that is often free, a wait takes two close arrivals, and so depends more on their gaps.
        ratio *= (ratio / self.base) ** ((1 - queues.all_busy) / queues.servers)
        back = links.revisited
        return_work = links.return_work(self._sizes) / queues.load[back]
        ratio[back] *= with_returns(return_work, self._return_cross / queues.moment[back])
        return queues.wait * ratio

    def _by_sources(self, scale: Floats) -> Floats:
        """Σ h d over each station's sources, where none counts for much more than the station's time `scale`."""
        links, load, source = self._links, self.queues.load, self._links.source
        work, cross = links.work(self._sizes), links.cross(self._sizes)
        weighted = scale[links.target]
        weighted *= (1 / np.maximum(self.smoothing_weight, TINY))[source]
        weighted += links.alongside
        np.divide(work, weighted, out=weighted)

        # With g = work / a_i, a source that is never idle changes b_j by d = g (g b_i - 2 cross).
        change = (self.queues.moment / load**2)[source]
        change *= work
        change -= cross * (2 / load)[source]
        change *= weighted
        total = links.into @ change
        if self._is_scheduled:
            # A schedule leaves the sources less to even out, but takes away none of the noise that they add.
            noise = links.into @ (weighted * work * (self._noise / load**2)[source])
            total -= self._levelling * (total - noise)
        return total * scale

    def _stream_rate(self) -> Floats:
        """A typical type's rate of visits, by its share of the variance. Slow types count more: they level out last."""
        slowness = self._links.squares_by_visits.weighted(self._sizes, 1 / np.sqrt(self._sizes.lot_rate))
        return np.where(slowness > 0, self._squares / np.maximum(slowness, TINY), 0.0) ** 2
