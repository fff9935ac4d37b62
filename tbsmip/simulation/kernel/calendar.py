"""The coming events, as a binary heap. Numba's heapq needs a list, which cannot be kept between calls cheaply."""

import math
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.jit import inlined

_STATUS = np.dtype([("size", np.uint32), ("is_vacant", np.bool_)], align=True)


class EventCalendar(NamedTuple):
    """Entry 0 is the earliest, and the times beyond those in use are infinite.

    Most events schedule another. So a handled event's entry is left vacant for it, which spares a pass over the heap.
    """

    times: Floats
    subjects: Ints
    status: np.ndarray


def calendar_of(times: Floats, subjects: Ints) -> EventCalendar:
    order = np.argsort(times, kind="stable")  # A sorted array is a heap.
    return with_more_entries(EventCalendar(times[order], subjects[order], np.array([(len(times), False)], _STATUS)), 1)


def with_more_entries(calendar: EventCalendar, more: int) -> EventCalendar:
    times = np.append(calendar.times, np.full(more, np.inf))
    return EventCalendar(times, np.append(calendar.subjects, np.zeros(more, np.int64)), calendar.status)


@inlined
def open_earliest(calendar: EventCalendar) -> None:
    """Begin to handle the earliest event."""
    calendar.status[0]["is_vacant"] = True


@inlined
def close_earliest(calendar: EventCalendar) -> None:
    """That event is handled. Unless a new one took its entry, the last one does."""
    status = calendar.status[0]
    if status["is_vacant"]:
        status["size"] -= 1
        last = status["size"]
        time, subject = calendar.times[last], calendar.subjects[last]
        calendar.times[last] = math.inf
        schedule(calendar, time, subject)


@inlined
def schedule(calendar: EventCalendar, time: float, subject: int) -> None:
    times, subjects, status = calendar.times, calendar.subjects, calendar.status[0]
    if status["is_vacant"]:
        status["is_vacant"] = False
        gap = np.uint32(0)
        # Sinking the gap all the way, and then raising the entry, spares the branches that are hard to predict.
        while 2 * gap + 1 < status["size"]:
            child = np.uint32(2 * gap + 1 + (times[2 * gap + 2] < times[2 * gap + 1]))
            times[gap], subjects[gap] = times[child], subjects[child]
            gap = child
    else:
        gap = status["size"]
        status["size"] += 1
    while gap > 0:
        parent = np.uint32((gap - 1) >> 1)
        if times[parent] <= time:
            break
        times[gap], subjects[gap] = times[parent], subjects[parent]
        gap = parent
    times[gap], subjects[gap] = time, subject
