"""Which stations feed which, and with how much work: what the stations' waits need to know of the routes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import TINY, Bools, Floats, Ints, ratio_or_zero, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE
from tbsmip.wip.refined.refined_constants import REFERENCE_SIZE
from tbsmip.wip.refined.visit_sums import VisitSum, cross_coefficients, cross_sum, matrix, work_sum

# A station feeds those that come up to this many machines later on a route.
_MOST_APART = 5
# Each machine between the two leaves this share of the effect.
_FADING = 0.9
# Lots that take a different number of steps from one station to another keep this share of their joint effect.
_ACROSS_PATHS = 2 / 3
# A station's weakest links are left out while together they could change its wait by no more than this share.
_NEGLIGIBLE = 0.01
# A way to a visit is left out if less than this share of its parts take it.
_RAREST_PATH = 1e-3


@dataclass(frozen=True)
class _Pairs:
    """Pairs of an `early` and a `late` visit to a machine on one route, which are `apart` such visits.

    `share` is the share of the late visit's parts that came that way, which is 1 unless the route branches.
    """

    early: Ints
    late: Ints
    apart: Ints
    share: Floats

    def __getitem__(self, chosen: Bools) -> "_Pairs":
        return _Pairs(self.early[chosen], self.late[chosen], self.apart[chosen], self.share[chosen])

    @property
    def fading(self) -> Floats:
        return _FADING ** (self.apart - 1.0)

    @property
    def weight(self) -> Floats:
        return self.share * self.fading


class _Grouping(NamedTuple):
    """The links that some pairs form: each link's two stations, and each pair's link."""

    source: Ints
    target: Ints
    link_of_pair: Ints


class Links:
    """A link leads from a station to another that comes soon after it on some routes.

    Only the stations that do any work count here, and they are numbered by their place in `stations`. X and X' are a
    lot's times at the two ends of a link. See "Stations" in docs/refined-model.md.

    Attributes:
        visits: The visits to machines.
        stations: The stations that they go to.
        row_of_visit: For each visit of the network, its station's place in `stations`.
        source: Each link's first station.
        target: Each link's second station.
        work: Σ g X' for each link.
        cross: Σ g X X' for each link.
        into: Adds up a figure by link into one by target. Links whose lots take paths of mixed lengths count less.
        overlap: As targets by sources, how far a source stands in series with the target's other sources.
        alongside: For each link, half of what its overlap leaves.
        revisited: The stations to which some lots come back.
        return_work: `work` for the returns to each of those.
        return_cross: `cross` for those returns.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self.visits: Ints = np.flatnonzero(network.visits.is_process)
        self.stations: Ints = np.unique(network.visits.pool[self.visits])
        self.row_of_visit: Ints = np.searchsorted(self.stations, network.visits.pool)

        pairs = _pairs_on_one_route(network)
        comes_back = self.row_of_visit[pairs.early] == self.row_of_visit[pairs.late]
        self._sum_links(self._without_weakest(pairs[~comes_back]))
        self._sum_returns(pairs[comes_back])

    @cached_property
    def squares_by_visits(self) -> VisitSum:
        """Σ g X² / sqrt(v) by station, where v is how often the route visits that station."""
        visits = self.visits
        row = self.row_of_visit[visits]
        type_and_station = self._network.visits.part[visits] * len(self.stations) + row
        _, group = np.unique(type_and_station, return_inverse=True)
        visits_of_a_lot = sum_by(group, self._passes_per_release)
        weights = 1 / np.sqrt(np.maximum(visits_of_a_lot[group], TINY))
        return cross_sum(self._network, visits, visits, weights, row, len(self.stations))

    @cached_property
    def routing_noise(self) -> VisitSum:
        """By station, the part of Σ g X² that is due to the chance of a branch or of scrap, and so to no schedule."""
        network = self._network
        visits = self.visits
        row = self.row_of_visit[visits]
        # A side branch thins out a stream at random, and a loop adds to it at random.
        passes = np.maximum(self._passes_per_release, TINY)
        by_chance = 1 - np.minimum(passes, 1 / passes)
        squares = cross_coefficients(network, visits, visits, by_chance)

        time = network.visits.mean_time[visits]
        scrapped_time = time - network.visits.mate_time[visits]
        squares["one"] = squares["one"] + (1 - by_chance) * time * scrapped_time
        return VisitSum(network, visits, row, len(self.stations), squares)

    @cached_property
    def _passes_per_release(self) -> Floats:
        """How often a lot makes each of the `visits`, if none were scrapped."""
        visits = self._network.visits
        started = self._network.parts.started_per_finished[visits.part]
        return ratio_or_zero(visits.passes.sum(axis=1), started)[self.visits]

    def _sum_links(self, pairs: _Pairs) -> None:
        self.source, self.target, link = self._grouped(pairs)
        stations = len(self.stations)
        links = len(self.source)
        self.work = work_sum(self._network, pairs.late, pairs.weight, link, links)
        self.cross = cross_sum(self._network, pairs.early, pairs.late, pairs.weight, link, links)

        # Each link's share of its target's work, by how far apart its pairs are.
        link_and_distance = link * _MOST_APART + pairs.apart - 1
        by_distance = sum_by(link_and_distance, pairs.weight * self._work_share[pairs.late], links * _MOST_APART)
        by_distance = by_distance.reshape(links, _MOST_APART)
        share_of_target = by_distance.sum(axis=1)
        distance_shares = by_distance / np.maximum(share_of_target, TINY)[:, None]
        on_same_path = (distance_shares**2).sum(axis=1)
        coherence = on_same_path + _ACROSS_PATHS * (1 - on_same_path)
        self.into = matrix(coherence, self.target, np.arange(links), (stations, links))

        share_of_source = sum_by(link, self._share_of_source(pairs), links)
        overlap = np.minimum(share_of_target * np.sqrt(share_of_source), 1.0)
        self.overlap = matrix(overlap, self.target, self.source, (stations, stations))
        self.alongside: Floats = (1 - overlap)[:, None] / 2

    def _sum_returns(self, returns: _Pairs) -> None:
        self.revisited, row = np.unique(self.row_of_visit[returns.late], return_inverse=True)
        count = len(self.revisited)
        weight = returns.weight * returns.fading  # The effect fades on the way out, and again on the way back.
        self.return_work = work_sum(self._network, returns.late, weight, row, count)
        self.return_cross = cross_sum(self._network, returns.early, returns.late, weight, row, count)

    def _without_weakest(self, pairs: _Pairs) -> _Pairs:
        """Leave out the pairs of each station's weakest links, as far as these are `_NEGLIGIBLE` together."""
        _, target, link = self._grouped(pairs)
        share_of_source = sum_by(link, self._share_of_source(pairs))
        share_of_target = sum_by(link, pairs.weight * self._work_share[pairs.late])
        strength = share_of_source * share_of_target

        order = np.lexsort((strength, target))
        summed = np.append(0.0, np.cumsum(strength[order]))
        first_of_target = np.searchsorted(target[order], target[order])
        with_all_weaker = summed[1:] - summed[first_of_target]
        is_kept = np.empty(len(order), dtype=bool)
        is_kept[order] = with_all_weaker > _NEGLIGIBLE
        return pairs[is_kept[link]]

    def _share_of_source(self, pairs: _Pairs) -> Floats:
        """Each pair's share of the work at its early visit's station."""
        lots = self._network.visits.passes.sum(axis=1)
        going_this_way = pairs.weight * lots[pairs.late] / np.maximum(lots[pairs.early], TINY)
        return going_this_way * self._work_share[pairs.early]

    def _grouped(self, pairs: _Pairs) -> _Grouping:
        stations = len(self.stations)
        both_ends = self.row_of_visit[pairs.late] * stations + self.row_of_visit[pairs.early]
        distinct, link_of_pair = np.unique(both_ends, return_inverse=True)
        target, source = np.divmod(distinct, stations)
        return _Grouping(source, target, link_of_pair)

    @cached_property
    def _work_share(self) -> Floats:
        """Each visit's share of its station's work."""
        visits = self._network.visits
        time_per_part = visits.time + (visits.setup + visits.load_time) / REFERENCE_SIZE
        work = self._network.visit_rate * time_per_part
        station_work = np.maximum(sum_by(visits.pool, work), TINY)
        return work / station_work[visits.pool]


def _pairs_on_one_route(network: Network) -> _Pairs:
    feeds = network.feeds
    is_fed = feeds.from_visit != NONE
    cells = feeds.to_visit[is_fed], feeds.from_visit[is_fed]
    one_back = csr_array((feeds.share[is_fed], cells), shape=(len(network.visits),) * 2)
    further_back = one_back.copy()
    found = []
    for distance in range(1, _MOST_APART + 1):
        further_back.data = np.where(further_back.data < _RAREST_PATH, 0.0, further_back.data)
        further_back.eliminate_zeros()
        entries = further_back.tocoo()
        found.append((entries.col, entries.row, np.full(entries.nnz, distance), entries.data))
        further_back = further_back @ one_back
    early, late, apart, share = map(np.concatenate, zip(*found, strict=True))
    return _Pairs(early.astype(np.int64), late.astype(np.int64), apart, share)
