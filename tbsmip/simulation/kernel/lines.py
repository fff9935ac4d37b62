"""Waiting lines, as linked lists: joining and leaving take constant time at any length."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.simulation.kernel.jit import inlined

NOBODY = -1


class Lines(NamedTuple):
    """Numbered lines of numbered members, oldest first. A member stands in one of them at the most.

    Each of `ends` also keeps its line's length, and the shortest and longest that it has been.
    """

    ends: np.ndarray
    links: np.ndarray


def empty_lines(lines: int, members: int) -> Lines:
    ends = np.zeros(lines, [(name, np.int64) for name in ("first", "last", "length", "shortest", "longest")])
    ends["first"] = ends["last"] = NOBODY
    return Lines(ends, np.zeros(members, [("ahead", np.int32), ("behind", np.int32)]))


def take_extremes(lines: Lines) -> tuple[Ints, Ints]:
    """Each line's shortest and longest length since the last call."""
    ends = lines.ends
    extremes = ends["shortest"].copy(), ends["longest"].copy()
    ends["shortest"] = ends["longest"] = ends["length"]
    return extremes


@inlined
def first(lines: Lines, line: int) -> int:
    return lines.ends[line]["first"]


@inlined
def length(lines: Lines, line: int) -> int:
    return lines.ends[line]["length"]


@inlined
def join(lines: Lines, line: int, member: int) -> None:
    ends, link = lines.ends[line], lines.links[member]
    link["ahead"], link["behind"] = ends["last"], NOBODY
    if ends["last"] == NOBODY:
        ends["first"] = member
    else:
        lines.links[ends["last"]]["behind"] = member
    ends["last"] = member
    ends["length"] += 1
    ends["longest"] = max(ends["longest"], ends["length"])


@inlined
def leave(lines: Lines, line: int, member: int) -> None:
    ends, link = lines.ends[line], lines.links[member]
    if link["ahead"] == NOBODY:
        ends["first"] = link["behind"]
    else:
        lines.links[link["ahead"]]["behind"] = link["behind"]
    if link["behind"] == NOBODY:
        ends["last"] = link["ahead"]
    else:
        lines.links[link["behind"]]["ahead"] = link["ahead"]
    ends["length"] -= 1
    ends["shortest"] = min(ends["shortest"], ends["length"])
