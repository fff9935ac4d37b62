"""Queues as linked lists: joining and leaving take constant time at any length."""

from typing import Any, NamedTuple

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.simulation.kernel.jit import inlined

# Compiled code tests every signed index for a count from the end, so indices are unsigned.
INDEX: Any = np.uint32
NOBODY = 2**32 - 1

_ENDS = np.dtype([(name, INDEX) for name in ("first", "last", "length", "shortest", "longest")])
_LINK = np.dtype([("ahead", INDEX), ("behind", INDEX)])


class Queues(NamedTuple):
    """Numbered queues of numbered members, oldest first. A member stands in one of them at the most.

    Each of `ends` also keeps its queue's length, and the shortest and longest that it has been.
    """

    ends: np.ndarray
    links: np.ndarray


def empty_queues(queues: int, members: int) -> Queues:
    ends = np.zeros(queues, _ENDS)
    ends["first"] = ends["last"] = NOBODY
    return Queues(ends, np.zeros(members, _LINK))


def enlarged(old: Queues, queues: int, members: int) -> Queues:
    """With so many more queues, and room for so many more members."""
    more = empty_queues(queues, members)
    return Queues(np.concatenate([old.ends, more.ends]), np.concatenate([old.links, more.links]))


def refill(queues: Queues, queue: int, members: np.ndarray) -> None:
    """Make these, one or more, the members of a queue."""
    queues.links["ahead"][members] = np.append(NOBODY, members[:-1])
    queues.links["behind"][members] = np.append(members[1:], NOBODY)
    queues.ends[queue] = members[0], members[-1], *[len(members)] * 3


def take_extremes(queues: Queues) -> tuple[Ints, Ints]:
    """Each queue's shortest and longest length since the last call."""
    ends = queues.ends
    extremes = ends["shortest"].astype(np.int64), ends["longest"].astype(np.int64)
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


@inlined
def take_first(queues: Queues, queue: int) -> int:
    member = first(queues, queue)
    leave(queues, queue, member)
    return member
