"""Which machine sends a lot to which. That decides how far two stations can overlap their work on one lot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, ratio_or_zero, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.routes import NONE, Steps, Visits

# A smaller share of lots on a feed is what rounding leaves of none.
_NO_SHARE = 1e-12
# The matrices that are worked on at once have about this many entries in all.
_ENTRIES_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False)
class Feeds:
    """A *feed* is a way in which lots come to a visit, told by the machine that last worked on them.

    They come in the order of `to_visit`, and each visit has at least one. A dock or a store has just one, and so has
    every visit of a route without branches.

    Attributes:
        from_visit: The lot's last visit to a machine, whatever stores lie between. It is `NONE` for a lot that no
            machine has worked on, and at a dock or a store.
        to_visit: The visit that the lot comes to.
        share: Of the parts that make that visit, the share that come this way.
        travel: The mean time of the loaded trips between the two machines.
    """

    from_visit: Ints
    to_visit: Ints
    share: Floats
    travel: Floats

    def __len__(self) -> int:
        return len(self.share)

    @classmethod
    def on_chains(cls, visits: Visits, travel_to_visit: Floats) -> Self:
        """The feeds of routes without branches, given the time of the trip to each visit."""
        since_first_visit = np.cumsum(travel_to_visit)
        travel = since_first_visit - since_first_visit[visits.previous_process]
        travel[visits.previous_process == NONE] = 0.0
        return cls(visits.previous_process, np.arange(len(visits)), np.ones(len(visits)), travel)

    @classmethod
    def on_branches(cls, visits: Visits, steps: Steps, step_time: Floats) -> Self:
        """The feeds of any routes, given the time of each step's trip."""
        groups = [_feeds_of_routes(visits, steps, step_time, stops) for stops in _routes_of_one_length(visits)]
        columns = [np.concatenate(column) for column in zip(*groups, strict=True)]
        order = np.argsort(columns[1], kind="stable")
        from_visit, to_visit, parts, travel = (column[order] for column in columns)
        share = ratio_or_zero(parts, sum_by(to_visit, parts)[to_visit])
        return cls(from_visit, to_visit, share, travel)

    def upstream(self, by_visit: Floats) -> Floats:
        """For each feed, the value that its `from_visit` has, or 0 if there is none. The last axis is by visit."""
        return np.where(self.from_visit == NONE, 0.0, by_visit[..., self.from_visit])

    def mean_by_visit(self, by_feed: Floats) -> Floats:
        """The mean over the parts that make each visit, from plans by feeds to plans by visits."""
        if len(self._first_of_visit) == len(self):
            return by_feed
        return np.add.reduceat(by_feed * self.share, self._first_of_visit, axis=1)

    @cached_property
    def likeliest(self) -> Ints:
        """For each visit, the feed that brings the most parts from earlier on the route, or `NONE` if none does."""
        goes_forward = self.from_visit < self.to_visit
        best = np.lexsort((-self.share, ~goes_forward, self.to_visit))[self._first_of_visit]
        return np.where(goes_forward[best], best, NONE)

    @cached_property
    def _first_of_visit(self) -> Ints:
        return np.flatnonzero(np.diff(self.to_visit, prepend=NONE))


def _routes_of_one_length(visits: Visits) -> Iterator[Ints]:
    """Each route once, among others of its length. Yields their visits, as routes by stops."""
    lengths = visits.last + 1 - visits.first
    for length in np.unique(lengths).tolist():
        stops = visits.first[lengths == length, None] + np.arange(length)
        step = max(1, _ENTRIES_AT_ONCE // length**2)
        for start in range(0, len(stops), step):
            yield stops[start : start + step]


def _feeds_of_routes(visits: Visits, steps: Steps, step_time: Floats, stops: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """Some routes' feeds: their two visits, the parts on each for a part that is finished, and their travel."""
    first = stops[:, 0]
    own = np.flatnonzero(np.isin(steps.from_visit, stops))
    route = np.searchsorted(first, steps.from_visit[own], side="right") - 1

    # In a route's matrices, row and column 0 stand for the release, and the others for the stops.
    visit_of_stop = np.insert(stops, 0, NONE, axis=1)
    is_machine = np.insert(visits.is_process[stops], 0, False, axis=1)
    rows = steps.from_visit[own] - first[route] + 1
    columns = steps.to_visit[own] - first[route] + 1
    routes, size = is_machine.shape
    shares, times = np.zeros((2, routes, size, size))
    shares[route, rows, columns] = steps.share[own]
    shares[:, 0, 1] = 1.0
    times[route, rows, columns] = step_time[own]
    reach, travel = _through_stores(shares, times, ~is_machine)

    released = 1 / visits.chance_to_finish[first]
    leaving = visits.flow[stops] * (1 - visits.scrap[stops])
    sent = np.column_stack([released, leaving * visits.is_process[stops]])
    is_feed = is_machine[:, None] & (reach > _NO_SHARE)
    parts = sent[:, :, None] * reach * is_feed
    has_no_feed = parts.sum(axis=1) == 0
    parts[:, 0, 1:] += has_no_feed[:, 1:]  # Stores, and machines that no part comes to, get one feed too.

    cells = route, from_stop, to_stop = np.nonzero(parts)
    return visit_of_stop[route, from_stop], visit_of_stop[route, to_stop], parts[cells], travel[cells]


def _through_stores(shares: Floats, times: Floats, is_store: Bools) -> tuple[Floats, Floats]:
    """The chance to get from each stop to each other with only stores between, and the mean travel on the way.

    With P the shares of the steps and S the stores, those ways add up to P + P S P + ... = P (I - S P)^-1. The first
    axis of each array is by route.
    """
    identity = np.eye(shares.shape[1])
    after_a_step = np.linalg.inv(identity - is_store[:, :, None] * shares)
    reach = shares @ after_a_step
    before_a_step = identity + reach * is_store[:, None]
    total_travel = before_a_step @ (shares * times) @ after_a_step
    return reach, ratio_or_zero(total_travel, reach)
