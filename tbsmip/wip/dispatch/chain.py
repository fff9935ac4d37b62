"""A birth-death chain in the number of calls, whose trips shorten with the choice that there is."""

import numpy as np

from tbsmip.arrays import Floats, Ints, row_dot

# The queue's lengths are taken in runs, which are single lengths at first and then grow.
_RUN_STARTS = np.unique(np.round(1.2 ** np.arange(64)))
_RUNS = np.diff(_RUN_STARTS)
QUEUE_LENGTHS = _RUN_STARTS[:-1] + (_RUNS - 1) / 2
# Numbers of busy vehicles that are this many standard deviations out of reach are left out.
_REACH = 8.0
_BLOCK_CELLS = 50_000


def mean_load_and_queue(
    devices: Ints, idle_least: Floats, idle_extra: Floats, idle_excess: Floats, queue_loads: Floats
) -> tuple[Floats, Floats]:
    """The mean numbers of busy vehicles and of waiting calls, for plans that are stable.

    A load is the rate of calls times a trip's mean time. For a call that finds k idle vehicles, it is `idle_least` +
    `idle_extra` x `idle_excess`[k - 1], whose last entry holds from there on. `queue_loads` has a column for each of
    the `QUEUE_LENGTHS`.
    """
    heaviest = idle_least + idle_extra
    most_busy = np.minimum(devices, np.ceil(heaviest + _REACH * (np.sqrt(heaviest) + 1))).astype(np.int64)
    fewest_busy = np.maximum(np.floor(np.minimum(idle_least, devices) - _REACH * (np.sqrt(idle_least) + 1)), 0)
    widths = (most_busy - fewest_busy).astype(np.int64)

    load, queue = np.empty((2, len(devices)))
    step = max(1, _BLOCK_CELLS // (int(widths.max(initial=0)) + len(QUEUE_LENGTHS)))
    for start in range(0, len(devices), step):
        rows = slice(start, start + step)
        busy = most_busy[rows, None] - np.arange(widths[rows].max())
        excess = idle_excess[np.minimum(devices[rows, None] - busy, len(idle_excess) - 1)]
        idle_loads = idle_least[rows, None] + idle_extra[rows, None] * excess
        load[rows], queue[rows] = _solved(devices[rows], busy, idle_loads, queue_loads[rows])
    return load, queue


def _solved(devices: Ints, busy: Ints, idle_loads: Floats, queue_loads: Floats) -> tuple[Floats, Floats]:
    """Each row of `busy` counts down. Chances are kept as logarithms, against that of the row's first number."""
    with np.errstate(divide="ignore"):
        one_fewer = np.cumsum(np.log(np.maximum(busy, 0) / idle_loads), axis=1)
    growth = np.log(queue_loads / devices[:, None])
    queueing = np.cumsum(growth * _RUNS, axis=1) - growth * (_RUNS - 1) / 2 + np.log(_RUNS)
    queueing[busy[:, 0] < devices] = -np.inf

    likeliest = np.maximum(np.maximum(one_fewer.max(axis=1), queueing.max(axis=1)), 0.0)[:, None]
    first, one_fewer, queueing = np.exp(-likeliest[:, 0]), np.exp(one_fewer - likeliest), np.exp(queueing - likeliest)
    with_queue = queueing.sum(axis=1)
    total = first + one_fewer.sum(axis=1) + with_queue
    load = first * busy[:, 0] + row_dot(one_fewer, (busy - 1).astype(float)) + with_queue * devices
    return load / total, queueing @ QUEUE_LENGTHS / total
