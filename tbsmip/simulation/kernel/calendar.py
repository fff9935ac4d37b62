"""The coming events, as a binary heap. Numba's heapq needs a list, which cannot be kept between calls cheaply."""

import math
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.jit import inlined
from tbsmip.simulation.kernel.linked_lists import INDEX

_STATUS = np.dtype([("size", INDEX), ("is_vacant", np.bool_)], align=True)


class EventCalendar(NamedTuple):
    """A heap of events. Entry 0 is the earliest, and the children of entry i are 2i + 1 and 2i + 2.

    Most events schedule another. So the entry of the event that is being handled is left vacant for the next one to be
    scheduled, which spares a pass over the heap.

    Attributes:
        times: When each event happens. The times beyond the entries in use are infinite.
        subjects: What each event concerns.
        status: A single record with the number of entries in use, and whether entry 0 is vacant.
    """

    times: Floats
    subjects: Ints
    status: np.ndarray


def calendar_of(times: Floats, subjects: Ints) -> EventCalendar:
    """A calendar with these events, and one spare entry."""
    order = np.argsort(times, kind="stable")  # A sorted array is a heap.
    status = np.zeros(1, _STATUS)
    status["size"] = len(times)
    calendar = EventCalendar(times[order], subjects[order], status)
    return with_more_entries(calendar, 1)


def with_more_entries(calendar: EventCalendar, more: int) -> EventCalendar:
    """The same events, with room for so many more."""
    times = np.append(calendar.times, np.full(more, np.inf))
    subjects = np.append(calendar.subjects, np.zeros(more, np.int64))
    return EventCalendar(times, subjects, calendar.status)


@inlined
def open_earliest(calendar: EventCalendar) -> None:
    """Begin to handle the earliest event, which leaves its entry vacant."""
    calendar.status[0]["is_vacant"] = True


@inlined
def close_earliest(calendar: EventCalendar) -> None:
    """Finish handling that event. If it scheduled no other, the heap's last event takes its entry."""
    status = calendar.status[0]
    if status["is_vacant"]:
        status["size"] -= 1
        last = status["size"]
        time = calendar.times[last]
        calendar.times[last] = math.inf
        schedule(calendar, time, calendar.subjects[last])


@inlined
def schedule(calendar: EventCalendar, time: float, subject: int) -> None:
    """Add an event. It starts in a free entry at the bottom of the heap, and rises past every later event."""
    entry = _free_entry_at_bottom(calendar)
    while entry > 0:
        parent = INDEX((entry - 1) >> 1)
        if calendar.times[parent] <= time:
            break
        _move(calendar, parent, entry)
        entry = parent
    calendar.times[entry] = time
    calendar.subjects[entry] = subject


@inlined
def _free_entry_at_bottom(calendar: EventCalendar) -> int:
    """A new entry, or else the vacant one, moved down the heap by promoting the earlier child at each level.

    Moving it all the way down, and then raising the event, spares the branches that are hard to predict.
    """
    status = calendar.status[0]
    size = status["size"]
    if not status["is_vacant"]:
        status["size"] += 1
        return size
    status["is_vacant"] = False
    times = calendar.times
    entry = INDEX(0)
    while 2 * entry + 1 < size:
        left = 2 * entry + 1
        right_is_earlier = times[left + 1] < times[left]
        child = INDEX(left + right_is_earlier)
        _move(calendar, child, entry)
        entry = child
    return entry


@inlined
def _move(calendar: EventCalendar, origin: int, destination: int) -> None:
    calendar.times[destination] = calendar.times[origin]
    calendar.subjects[destination] = calendar.subjects[origin]
