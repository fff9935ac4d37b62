"""The coming events, as a binary heap. Numba's heapq needs a list, which cannot be kept between calls cheaply."""

from typing import NamedTuple

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.jit import inlined


class Agenda(NamedTuple):
    """The first `size[0]` entries are in use, and entry 0 is the earliest."""

    times: Floats
    subjects: Ints
    size: Ints


@inlined
def schedule(agenda: Agenda, time: float, subject: int) -> None:
    agenda.size[0] += 1
    _rise(agenda, agenda.size[0] - 1, time, subject)


@inlined
def drop_earliest(agenda: Agenda) -> None:
    times, subjects = agenda.times, agenda.subjects
    agenda.size[0] -= 1
    last, gap = agenda.size[0], 0
    # Sinking the gap all the way, then raising the last entry into it, spares the branches that are hard to predict.
    while 2 * gap + 1 < last:
        child = 2 * gap + 1
        child += times[child + 1] < times[child]
        times[gap], subjects[gap] = times[child], subjects[child]
        gap = child
    _rise(agenda, gap, times[last], subjects[last])


@inlined
def _rise(agenda: Agenda, gap: int, time: float, subject: int) -> None:
    times, subjects = agenda.times, agenda.subjects
    while gap > 0:
        parent = (gap - 1) >> 1
        if times[parent] <= time:
            break
        times[gap], subjects[gap] = times[parent], subjects[parent]
        gap = parent
    times[gap], subjects[gap] = time, subject
