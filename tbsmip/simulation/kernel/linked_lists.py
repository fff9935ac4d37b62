"""Queues as doubly linked lists, so that joining and leaving take constant time at any length."""

from typing import Any, NamedTuple

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.simulation.kernel.jit import inlined

# Compiled code tests every signed index for a count from the end, so indices are unsigned. The kernel annotates them as
# `int`, which a type checker would not accept of np.uint32.
INDEX: Any = np.uint32
NOBODY = 2**32 - 1

_ENDS = np.dtype([(name, INDEX) for name in ("first", "last", "length", "shortest", "longest")])
_LINK = np.dtype([("ahead", INDEX), ("behind", INDEX)])


class LinkedQueues(NamedTuple):
    """Numbered queues of numbered members, oldest first. A member stands in at most one of the queues.

    Attributes:
        ends: For each queue, its first and last member, its length, and the shortest and longest that it has been.
        links: For each member, those just ahead of it and just behind it, or `NOBODY`.
    """

    ends: np.ndarray
    links: np.ndarray


# For use between two calls of the event loop


def empty_queues(queues: int, members: int) -> LinkedQueues:
    """So many empty queues, with room for so many members."""
    ends = np.zeros(queues, _ENDS)
    ends["first"] = NOBODY
    ends["last"] = NOBODY
    return LinkedQueues(ends, np.zeros(members, _LINK))


def enlarged(old: LinkedQueues, *, queues: int = 0, members: int) -> LinkedQueues:
    """A copy with so many more queues, and room for so many more members."""
    more = empty_queues(queues, members)
    ends = np.concatenate([old.ends, more.ends])
    links = np.concatenate([old.links, more.links])
    return LinkedQueues(ends, links)


def refill(queues: LinkedQueues, queue: int, members: np.ndarray) -> None:
    """Replace the members of a queue by these, of which there must be at least one."""
    links = queues.links
    links["ahead"][members] = np.append(NOBODY, members[:-1])
    links["behind"][members] = np.append(members[1:], NOBODY)
    ends = queues.ends[queue]
    ends["first"] = members[0]
    ends["last"] = members[-1]
    ends["length"] = ends["shortest"] = ends["longest"] = len(members)


def lengths(queues: LinkedQueues) -> Ints:
    """The present length of each queue."""
    return queues.ends["length"].astype(np.int64)


def take_extremes(queues: LinkedQueues) -> tuple[Ints, Ints]:
    """Each queue's shortest and longest length since the last call."""
    ends = queues.ends
    shortest = ends["shortest"].astype(np.int64)
    longest = ends["longest"].astype(np.int64)
    ends["shortest"] = ends["length"]
    ends["longest"] = ends["length"]
    return shortest, longest


# For use in the event loop


@inlined
def first(queues: LinkedQueues, queue: int) -> int:
    """The oldest member, or `NOBODY`."""
    return queues.ends[queue]["first"]


@inlined
def length(queues: LinkedQueues, queue: int) -> int:
    return queues.ends[queue]["length"]


@inlined
def join(queues: LinkedQueues, queue: int, member: int) -> None:
    """Put a member at the back of a queue."""
    ends = queues.ends[queue]
    link = queues.links[member]
    last = ends["last"]
    link["ahead"] = last
    link["behind"] = NOBODY
    if last == NOBODY:
        ends["first"] = member
    else:
        queues.links[last]["behind"] = member
    ends["last"] = member
    ends["length"] += 1
    ends["longest"] = max(ends["longest"], ends["length"])


@inlined
def leave(queues: LinkedQueues, queue: int, member: int) -> None:
    """Take a member out of its queue, wherever in it the member stands."""
    ends = queues.ends[queue]
    ahead = queues.links[member]["ahead"]
    behind = queues.links[member]["behind"]
    if ahead == NOBODY:
        ends["first"] = behind
    else:
        queues.links[ahead]["behind"] = behind
    if behind == NOBODY:
        ends["last"] = ahead
    else:
        queues.links[behind]["ahead"] = ahead
    ends["length"] -= 1
    ends["shortest"] = min(ends["shortest"], ends["length"])


@inlined
def take_first(queues: LinkedQueues, queue: int) -> int:
    """Take the oldest member out of a queue that is not empty, and return it."""
    member = first(queues, queue)
    leave(queues, queue, member)
    return member
