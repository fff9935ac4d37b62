"""The ways on from each visit. The event loop has a stop for each (see kernel/branches.py)."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE


class Ways(NamedTuple):
    """Each field has an entry for each way. Each visit's first way has that visit's index, and the others follow.

    Attributes:
        visit: The visit that it leaves.
        next_visit: The visit that it leads to. A route's last visit has one way, which leads to itself.
        move: The network's move that takes a load there, or `NONE` if that needs no trip.
        share: The share of the visit's lots that take it.
        share_so_far: The sum of that share and those of the visit's earlier ways. It is exactly 1 for the last.
        other_way: The visit's next way. The last points to itself.
    """

    visit: Ints
    next_visit: Ints
    move: Ints
    share: Floats
    share_so_far: Floats
    other_way: Ints


def ways_of(network: Network) -> Ways:
    """The network's steps, and the ends of its routes, as ways."""
    visits = len(network.visits)
    steps = network.steps
    is_further = np.diff(steps.from_visit, prepend=NONE) == 0
    further = np.flatnonzero(is_further)
    way_of_step = steps.from_visit.copy()
    way_of_step[further] = visits + np.arange(len(further))

    visit = np.append(np.arange(visits), steps.from_visit[further])
    next_visit = visit.copy()
    next_visit[way_of_step] = steps.to_visit
    share = np.ones(len(visit))
    share[way_of_step] = steps.share

    other_way = np.arange(len(visit))
    share_so_far = share.copy()
    for earlier, later in zip(way_of_step[further - 1], way_of_step[further], strict=True):
        other_way[earlier] = later
        share_so_far[later] += share_so_far[earlier]
    share_so_far[other_way == np.arange(len(visit))] = 1.0

    move = np.full(len(visit), NONE)
    legs = np.flatnonzero(network.moves.carries_parts)
    move[way_of_step[network.step_of_leg]] = legs
    return Ways(visit, next_visit, move, share, share_so_far, other_way)
