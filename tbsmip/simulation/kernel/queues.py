"""Queues, as linked lists: joining and leaving take constant time at any length."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.simulation.kernel.jit import inlined

NOBODY = -1


class Queues(NamedTuple):
    """Numbered queues of numbered members, oldest first. A member stands in one of them at the most.

    Each of `ends` also keeps its queue's length, and the shortest and longest that it has been.
    """

    ends: np.ndarray
    links: np.ndarray


def empty_queues(queues: int, members: int) -> Queues:
    ends = np.zeros(queues, [(name, np.int64) for name in ("first", "last", "length", "shortest", "longest")])
    ends["first"] = ends["last"] = NOBODY
    return Queues(ends, np.zeros(members, [("ahead", np.int32), ("behind", np.int32)]))


def take_extremes(queues: Queues) -> tuple[Ints, Ints]:
    """Each queue's shortest and longest length since the last call."""
    ends = queues.ends
    extremes = ends["shortest"].copy(), ends["longest"].copy()
    ends["shortest"] = ends["longest"] = ends["length"]
    return extremes


@inlined
def first(queues: Queues, queue: int) -> int:
    return queues.ends[queue]["first"]


@inlined
def length(queues: Queues, queue: int) -> int:
    return queues.ends[queue]["length"]


@inlined
def join(queues: Queues, queue: int, member: int) -> None:
    ends, link = queues.ends[queue], queues.links[member]
    link["ahead"], link["behind"] = ends["last"], NOBODY
    if ends["last"] == NOBODY:
        ends["first"] = member
    else:
        queues.links[ends["last"]]["behind"] = member
    ends["last"] = member
    ends["length"] += 1
    ends["longest"] = max(ends["longest"], ends["length"])


@inlined
def leave(queues: Queues, queue: int, member: int) -> None:
    ends, link = queues.ends[queue], queues.links[member]
    if link["ahead"] == NOBODY:
        ends["first"] = link["behind"]
    else:
        queues.links[link["ahead"]]["behind"] = link["behind"]
    if link["behind"] == NOBODY:
        ends["last"] = link["ahead"]
    else:
        queues.links[link["behind"]]["ahead"] = link["ahead"]
    ends["length"] -= 1
    ends["shortest"] = min(ends["shortest"], ends["length"])
