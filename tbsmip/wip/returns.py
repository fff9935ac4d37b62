"""A lot that comes back to a station with one machine cannot start there until its own last load has left."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE


class _Round(NamedTuple):
    """Returns whose delays can be worked out together.

    Attributes:
        feeds: The feed by which each comes back.
        earlier: The visit in which it held that machine before.
        paths: The feeds from that visit to the return, for all the returns end to end.
        starts: Where each one's begin in `paths`.
    """

    feeds: Ints
    earlier: Ints
    paths: Ints
    starts: Ints


class Returns:
    """A network's returns to a single machine.

    Where branches merge, only the likeliest past of a lot is followed, and a delay counts for the lots that had it. So
    the mean time is that of real histories, and never falls as a lot gets more loads. The proofs rely on that.
    """

    def __init__(self, network: Network) -> None:
        self._feeds = network.feeds
        share = self._feeds.share.tolist()
        self._chance = np.ones(len(share))

        # One delay shortens those whose paths it lies on. They come in a later round, and need its past too.
        round_of: dict[int, int] = {}
        rounds: dict[int, list[list[int]]] = {}
        for path in _paths_back(network):
            returning, *before = path
            chance_so_far = 1.0
            for feed in before:
                chance_so_far *= share[feed]
                self._chance[returning] = min(self._chance[returning], chance_so_far * self._chance[feed])
            round_of[returning] = 1 + max(round_of.get(feed, 0) for feed in path)
            rounds.setdefault(round_of[returning], []).append(path)
        self._rounds = [self._round(rounds[number]) for number in sorted(rounds)]

    def delays(self, start_to_start: Floats, whole_lot: Floats) -> Floats:
        """The mean time for which a lot must wait for its own tail, as plans by feeds.

        Args:
            start_to_start: The time from a lot's start upstream to its start here, without travel, in that shape too.
            whole_lot: The time for which the lot holds the machine, as plans by visits.
        """
        delays = np.zeros(start_to_start.shape)
        if not self._rounds:
            return delays
        gaps = start_to_start + self._feeds.travel
        for returns in self._rounds:
            since_earlier_start = np.add.reduceat(gaps[:, returns.paths], returns.starts, axis=1)
            delay = np.maximum(whole_lot[:, returns.earlier] - since_earlier_start, 0)
            delays[:, returns.feeds] = delay * self._chance[returns.feeds]
            gaps[:, returns.feeds] += delay
        return delays

    def _round(self, paths: list[list[int]]) -> _Round:
        lengths = [len(path) for path in paths]
        return _Round(
            feeds=np.array([path[0] for path in paths]),
            earlier=self._feeds.from_visit[[path[-1] for path in paths]],
            paths=np.concatenate(paths),
            starts=np.cumsum(lengths) - lengths,
        )


def _paths_back(network: Network) -> list[list[int]]:
    """For each feed that returns to a single machine: itself, and the feeds before it, back to that machine."""
    visits = network.visits
    feeds = network.feeds
    station = visits.pool.tolist()
    from_visit = feeds.from_visit.tolist()
    likeliest = feeds.likeliest.tolist()

    candidates = np.flatnonzero(_may_return(network)[feeds.to_visit])
    in_order = candidates[np.argsort(feeds.from_visit[candidates], kind="stable")]
    paths = []
    for feed in in_order.tolist():
        own_station = station[feeds.to_visit[feed]]
        path = [feed]
        while path[-1] != NONE and from_visit[path[-1]] != NONE:
            visit = from_visit[path[-1]]
            if station[visit] == own_station:
                paths.append(path)
                break
            path.append(likeliest[visit])
    return paths


def _may_return(network: Network) -> Bools:
    """By visit: whether it is to a single machine that the lot can have been to before."""
    visits = network.visits
    may_return = visits.is_process & (network.machines[visits.pool] == 1)
    if not network.has_branches:
        _, first_visits = np.unique(visits.part * len(network.stations) + visits.pool, return_index=True)
        may_return[first_visits] = False
    return may_return
