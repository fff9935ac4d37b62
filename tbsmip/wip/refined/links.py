"""Which stations feed which, and with how much work: what the stations' waits need to know of the routes."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.wip.refined.refined_constants import REFERENCE_SIZE
from tbsmip.wip.refined.time_scales import TINY
from tbsmip.wip.refined.visit_sums import StopSum, cross_sum, matrix, work_sum

# A station feeds those up to this many processing stops later. Each stop between them leaves this share of its effect.
_REACH, _FADING = 5, 0.9
# Lots that take a different number of stops from one station to another keep this share of their joint effect.
_ACROSS_PATHS = 2 / 3
# A station's weakest links are left out while together they could change its wait by no more than this share.
_NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class _Pairs:
    """Pairs of processing stops on one route, `apart` such stops from each other."""

    early: Ints
    late: Ints
    apart: Ints

    def __getitem__(self, chosen: Bools) -> "_Pairs":
        return _Pairs(self.early[chosen], self.late[chosen], self.apart[chosen])

    @property
    def weight(self) -> Floats:
        return _FADING ** (self.apart - 1.0)


class Links:
    """A link leads from a `source` station to another, its `target`, that comes soon after it on some routes.

    With X and X' a lot's times at the two, `work` is Σ g X' and `cross` is Σ g X X', with a row for each link.
    `return_work` and `return_cross` are the same for the lots that come back to each of the stations `revisited`.
    Stations are numbered by their place in `stations`, which holds those that do any work.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self.stops: Ints = np.flatnonzero(network.visits.is_process)
        self.stations: Ints = np.unique(network.visits.pool[self.stops])
        self.stop_row: Ints = np.searchsorted(self.stations, network.visits.pool)

        pairs = _pairs_of_stops(network, self.stops)
        comes_back = self.stop_row[pairs.early] == self.stop_row[pairs.late]
        self._join(self._without_weakest(pairs[~comes_back]))

        returns = pairs[comes_back]
        self.revisited, row = np.unique(self.stop_row[returns.late], return_inverse=True)
        # Out and back: a return fades on both ways.
        weight, count = returns.weight**2, len(self.revisited)
        self.return_work = work_sum(network, returns.late, weight, row, count)
        self.return_cross = cross_sum(network, returns.early, returns.late, weight, row, count)

    @cached_property
    def squares_by_visits(self) -> StopSum:
        """Σ g X² / sqrt(v) by station, where the route visits that station v times."""
        stops, row = self.stops, self.stop_row[self.stops]
        visit = self._network.visits.part[stops] * len(self.stations) + row
        _, which, visits = np.unique(visit, return_inverse=True, return_counts=True)
        return cross_sum(self._network, stops, stops, 1 / np.sqrt(visits[which]), row, len(self.stations))

    def _join(self, pairs: _Pairs) -> None:
        self.source, self.target, link = self._links_of(pairs)
        stations, links = len(self.stations), len(self.source)
        self.work = work_sum(self._network, pairs.late, pairs.weight, link, links)
        self.cross = cross_sum(self._network, pairs.early, pairs.late, pairs.weight, link, links)

        of_target = pairs.weight * self._share[pairs.late]
        by_path = sum_by(link * _REACH + pairs.apart - 1, of_target, links * _REACH).reshape(links, _REACH)
        share = by_path.sum(axis=1)
        same_path = ((by_path / np.maximum(share, TINY)[:, None]) ** 2).sum(axis=1)
        coherence = same_path + _ACROSS_PATHS * (1 - same_path)
        self.into = matrix(coherence, self.target, np.arange(links), (stations, links))

        # o: how far a source stands in series with the target's other sources, and so competes with them.
        of_source = sum_by(link, pairs.weight * self._share[pairs.early], links)
        overlap = np.minimum(share * np.sqrt(of_source), 1.0)
        self.overlap = matrix(overlap, self.target, self.source, (stations, stations))
        self.alongside: Floats = (1 - overlap)[:, None] / 2

    def _without_weakest(self, pairs: _Pairs) -> _Pairs:
        _, target, link = self._links_of(pairs)
        shares = (sum_by(link, pairs.weight * self._share[stops]) for stops in (pairs.early, pairs.late))
        strength = np.multiply(*shares)
        order = np.lexsort((strength, target))
        summed = np.append(0.0, np.cumsum(strength[order]))
        first_of_target = np.searchsorted(target[order], target[order])
        is_kept = np.empty(len(order), dtype=bool)
        is_kept[order] = summed[1:] - summed[first_of_target] > _NEGLIGIBLE
        return pairs[is_kept[link]]

    def _links_of(self, pairs: _Pairs) -> tuple[Ints, Ints, Ints]:
        """Each link's source and target, and each pair's link."""
        stations = len(self.stations)
        codes = self.stop_row[pairs.late] * stations + self.stop_row[pairs.early]
        codes, link = np.unique(codes, return_inverse=True)
        return codes % stations, codes // stations, link

    @cached_property
    def _share(self) -> Floats:
        """Each stop's share of its station's work."""
        network = self._network
        time = network.visits.time + (network.visits.setup + network.visits.load_time) / REFERENCE_SIZE
        work = network.parts.demand[network.visits.part] * time
        return work / np.maximum(sum_by(network.visits.pool, work), TINY)[network.visits.pool]


def _pairs_of_stops(network: Network, stops: Ints) -> _Pairs:
    distances = range(1, _REACH + 1)
    early = np.concatenate([stops[:-apart] for apart in distances])
    late = np.concatenate([stops[apart:] for apart in distances])
    apart = np.concatenate([np.full(len(stops[apart:]), apart) for apart in distances])
    return _Pairs(early, late, apart)[network.visits.part[early] == network.visits.part[late]]
