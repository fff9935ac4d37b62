"""Which stations feed which, and with how much work: what the stations' waits need to know of the routes."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, ratio_or_zero, sum_by, sum_by_cell
from tbsmip.cached import cached_property
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE
from tbsmip.wip.refined.histories import MOST_APART, Paths, paths_between_machines
from tbsmip.wip.refined.refined_constants import REFERENCE_SIZE, RefinedConstants
from tbsmip.wip.refined.visit_sums import Matrix, VisitSum, cross_coefficients, cross_sum, matrix, work_sum

# A station's weakest links are left out while together they could change its wait by no more than this share.
_NEGLIGIBLE = 0.01


class _Grouping(NamedTuple):
    """The links that some paths form: each link's two stations, and each path's link."""

    source: Ints
    target: Ints
    link_of_path: Ints


class Links:
    """A link leads from a station to another that comes soon after it on some routes.

    Only the stations that do any work count here, and they are numbered by their place in `stations`. X and X' are a
    lot's times at the two ends of a link. See "Stations" in docs/refined-model.md.

    Args:
        network: The network.
        constants: The model's constants.

    Attributes:
        visits: The visits to machines.
        stations: The stations that they go to.
        row_of_visit: For each visit of the network, its station's place in `stations`.
        source: Each link's first station.
        target: Each link's second station.
        work: Σ g X' for each link.
        cross: Σ g X X' for each link.
        into: Adds up a figure by link into one by target. Links whose lots take paths of mixed lengths count less.
        into_if_alike: The same with the weights w, as they would be if all stations had the same time scale.
        between: As links by stations, how far each station stands between a link's two ends.
        in_series: For each link, from 1 if its two ends have all their work in common down to a half. A column.
        revisited: The stations to which some lots come back.
        return_work: `work` for the returns to each of those.
        return_cross: `cross` for those returns.
    """

    def __init__(self, network: Network, constants: RefinedConstants) -> None:
        self._network = network
        self._constants = constants
        self.visits: Ints = np.flatnonzero(network.visits.is_process)
        self.stations: Ints = np.unique(network.visits.pool[self.visits])
        self.row_of_visit: Ints = np.searchsorted(self.stations, network.visits.pool)

        paths = paths_between_machines(network)
        comes_back = self.row_of_visit[paths.early] == self.row_of_visit[paths.late]
        self._sum_links(self._without_weakest(paths.only(~comes_back)))
        self._sum_returns(paths.only(comes_back))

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

    def _sum_links(self, paths: Paths) -> None:
        self.source, self.target, link = self._grouped(paths)
        links = len(self.source)
        self.work = work_sum(self._network, paths.late, paths.share, link, links)
        self.cross = cross_sum(self._network, paths.early, paths.late, paths.share, link, links)

        share_of_target = sum_by(link, self._share_of_target(paths), links)
        share_of_source = sum_by(link, self._share_of_source(paths), links)
        overlap = np.minimum(share_of_target * np.sqrt(share_of_source), 1.0)
        self.in_series: Floats = (1 + overlap)[:, None] / 2

        share_of_link = ratio_or_zero(self._share_of_target(paths), share_of_target[link])
        self.between = self._stations_between(paths, link, share_of_link, share_of_target)

        by_distance = sum_by_cell(link, paths.apart - 1, share_of_link, (links, MOST_APART))
        on_same_path = (by_distance**2).sum(axis=1)
        coherence = on_same_path + self._constants.across_paths * (1 - on_same_path)
        shape = len(self.stations), links
        self.into = matrix(coherence, self.target, np.arange(links), shape)

        nearer = 1 + self.between @ np.ones(len(self.stations))
        weight_if_alike = 1 / (nearer * (nearer + self.in_series[:, 0]))
        self.into_if_alike = matrix(coherence * weight_if_alike, self.target, np.arange(links), shape)

    def _stations_between(self, paths: Paths, link: Ints, share_of_link: Floats, share_of_target: Floats) -> Matrix:
        """The share of each link's work that passes each station, times the share of the target's work that does."""
        stations = len(self.stations)
        target_by_source = sum_by_cell(self.target, self.source, share_of_target, (stations, stations))

        path, place = np.nonzero(paths.between != NONE)
        passed = self.row_of_visit[paths.between[path, place]]
        own_link = link[path]
        weight = share_of_link[path] * target_by_source[self.target[own_link], passed]
        weight[passed == self.source[own_link]] = 0.0
        return matrix(weight, own_link, passed, (len(self.source), stations))

    def _sum_returns(self, returns: Paths) -> None:
        self.revisited, row = np.unique(self.row_of_visit[returns.late], return_inverse=True)
        count = len(self.revisited)
        weight = returns.share * self._constants.fading ** (returns.apart - 1.0)
        self.return_work = work_sum(self._network, returns.late, weight, row, count)
        self.return_cross = cross_sum(self._network, returns.early, returns.late, weight, row, count)

    def _without_weakest(self, paths: Paths) -> Paths:
        """Leave out the paths of each station's weakest links, as far as these are `_NEGLIGIBLE` together."""
        _, target, link = self._grouped(paths)
        strength = sum_by(link, self._share_of_source(paths)) * sum_by(link, self._share_of_target(paths))

        order = np.lexsort((strength, target))
        summed = np.append(0.0, np.cumsum(strength[order]))
        first_of_target = np.searchsorted(target[order], target[order])
        with_all_weaker = summed[1:] - summed[first_of_target]
        is_kept = np.empty(len(order), dtype=bool)
        is_kept[order] = with_all_weaker > _NEGLIGIBLE
        return paths.only(is_kept[link])

    def _share_of_target(self, paths: Paths) -> Floats:
        """Each path's share of the work at its late visit's station."""
        return paths.share * self._work_share[paths.late]

    def _share_of_source(self, paths: Paths) -> Floats:
        """Each path's share of the work at its early visit's station."""
        lots = self._network.visits.passes.sum(axis=1)
        going_this_way = paths.share * lots[paths.late] / np.maximum(lots[paths.early], TINY)
        return going_this_way * self._work_share[paths.early]

    def _grouped(self, paths: Paths) -> _Grouping:
        stations = len(self.stations)
        both_ends = self.row_of_visit[paths.late] * stations + self.row_of_visit[paths.early]
        distinct, link_of_path = np.unique(both_ends, return_inverse=True)
        target, source = np.divmod(distinct, stations)
        return _Grouping(source, target, link_of_path)

    @cached_property
    def _work_share(self) -> Floats:
        """Each visit's share of its station's work."""
        visits = self._network.visits
        time_per_part = visits.time + (visits.setup + visits.load_time) / REFERENCE_SIZE
        work = self._network.visit_rate * time_per_part
        station_work = np.maximum(sum_by(visits.pool, work), TINY)
        return work / station_work[visits.pool]
