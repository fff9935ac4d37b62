"""The coming events, as a binary heap. Numba's heapq needs a list, which cannot be kept between calls cheaply."""

from typing import NamedTuple

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.jit import inlined


class EventCalendar(NamedTuple):
    """The first `size[0]` entries are in use, and entry 0 is the earliest."""

    times: Floats
    subjects: Ints
    size: Ints


@inlined
def schedule(calendar: EventCalendar, time: float, subject: int) -> None:
    calendar.size[0] += 1
    _rise(calendar, calendar.size[0] - 1, time, subject)


@inlined
def drop_earliest(calendar: EventCalendar) -> None:
    times, subjects = calendar.times, calendar.subjects
    calendar.size[0] -= 1
    last, gap = calendar.size[0], 0
    # Sinking the gap all the way, then raising the last entry into it, spares the branches that are hard to predict.
    while 2 * gap + 1 < last:
        child = 2 * gap + 1
        child += times[child + 1] < times[child]
        times[gap], subjects[gap] = times[child], subjects[child]
        gap = child
    _rise(calendar, gap, times[last], subjects[last])


@inlined
def _rise(calendar: EventCalendar, gap: int, time: float, subject: int) -> None:
    times, subjects = calendar.times, calendar.subjects
    while gap > 0:
        parent = (gap - 1) >> 1
        if times[parent] <= time:
            break
        times[gap], subjects[gap] = times[parent], subjects[parent]
        gap = parent
    times[gap], subjects[gap] = time, subject
