"""A birth-death chain in the number of calls, in which a trip is the shorter the more choice there is.

This is "The queue" in docs/dispatch.md. A *load* here is the rate of calls times the mean time of a trip.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, row_dot

# The queue's lengths are taken in runs, each of which shares one trip time. Short lengths are runs of their own, and
# then each run is a fifth longer than the last, up to about 100,000 calls.
_RUN_STARTS = np.unique(np.round(1.2 ** np.arange(64)))
_RUN_LENGTHS = np.diff(_RUN_STARTS)
QUEUE_LENGTHS = _RUN_STARTS[:-1] + (_RUN_LENGTHS - 1) / 2
# Numbers of busy vehicles that lie more than this many standard deviations from the load are left out.
_DEVIATIONS_KEPT = 8.0
# Plans are solved in blocks of about this many states, which stay in the processor's cache.
_BLOCK_STATES = 50_000


class LoadRange(NamedTuple):
    """For each plan, the load if every empty trip were the shortest of a curve, and what the longest would add."""

    least: Floats
    extra: Floats

    def at(self, excess: Floats) -> Floats:
        """The loads at some points of the curve, from 0 for its shortest trip to 1 for its longest: plans by points."""
        return self.least[:, None] + self.extra[:, None] * excess

    def of_plans(self, chosen: Ints) -> "LoadRange":
        return LoadRange(self.least[chosen], self.extra[chosen])


class Chain:
    """The chain of one fleet under some plans.

    Args:
        devices: c, for all plans or for each.
        idle_loads: The range of the load while a vehicle is idle.
        idle_excess: Where in that range the load is for a call that finds 1, 2, ... idle vehicles. The last entry
            holds from there on.
        queue_loads: The load while calls wait, as plans by `QUEUE_LENGTHS`.
    """

    def __init__(self, devices: Ints, idle_loads: LoadRange, idle_excess: Floats, queue_loads: Floats) -> None:
        # One row of traffic may go with many fleet sizes, and the other way round.
        self._devices, least, extra = np.broadcast_arrays(devices, *idle_loads)
        self._idle_loads = LoadRange(least, extra)
        self._idle_excess = idle_excess
        self._queue_loads = queue_loads

        heaviest = least + extra
        most_likely = np.ceil(heaviest + _spread_about(heaviest))
        self._most_busy = np.minimum(self._devices, most_likely).astype(np.int64)
        fewest_busy = np.floor(np.minimum(least, self._devices) - _spread_about(least))
        self._idle_states = (self._most_busy - np.maximum(fewest_busy, 0)).astype(np.int64)

    def means(self, stable: Bools, by_length: Floats) -> tuple[Floats, Floats]:
        """For each plan, the mean number of busy vehicles, and the mean of a figure of the queue.

        Args:
            stable: Which plans to solve. Both means are 0 for the others.
            by_length: The figure at each of the `QUEUE_LENGTHS`, or a row of figures. It is 0 with no queue.
        """
        load = np.zeros(len(stable))
        of_queue = np.zeros((len(stable), *by_length.shape[1:]))
        chosen = np.flatnonzero(stable)
        states_of_a_plan = int(self._idle_states[chosen].max(initial=0)) + len(QUEUE_LENGTHS)
        block = max(1, _BLOCK_STATES // states_of_a_plan)
        for start in range(0, len(chosen), block):
            rows = chosen[start : start + block]
            load[rows], of_queue[rows] = self._means_of(rows, by_length)
        return load, of_queue

    def _means_of(self, rows: Ints, by_length: Floats) -> tuple[Floats, Floats]:
        devices = self._devices[rows]
        busy = self._most_busy[rows, None] - np.arange(self._idle_states[rows].max())
        others_idle = np.minimum(devices[:, None] - busy, len(self._idle_excess) - 1)
        busy_loads = self._idle_loads.of_plans(rows).at(self._idle_excess[others_idle])
        queue_loads = self._queue_loads[rows] if len(self._queue_loads) > 1 else self._queue_loads
        return _balance(devices, busy, busy_loads, queue_loads, by_length)


def _spread_about(load: Floats) -> Floats:
    """How far the number of busy vehicles may stray from a load. It is about Poisson, so its deviation is the root."""
    return _DEVIATIONS_KEPT * (np.sqrt(load) + 1)


def _balance(
    devices: Ints, busy: Ints, busy_loads: Floats, queue_loads: Floats, by_length: Floats
) -> tuple[Floats, Floats]:
    """Solve the balance equations of the chain, and return what `Chain.means` does.

    The states' weights are relative to that of the most busy vehicles, and are summed as logarithms.

    Args:
        devices: c, for each plan.
        busy: For each plan, the numbers of busy vehicles, counting down from the most.
        busy_loads: The load at which each of those states is entered from below.
        queue_loads: The load at each of the `QUEUE_LENGTHS`.
        by_length: The figures of the queue whose means are wanted.
    """
    most_busy = busy[:, 0]
    # P(k - 1) / P(k) = k / load
    with np.errstate(divide="ignore"):
        log_step_down = np.log(np.maximum(busy, 0) / busy_loads)
    log_fewer = np.cumsum(log_step_down, axis=1)

    # P(q + 1) / P(q) = load / c. A run weighs as much as its middle length, times the number of its lengths.
    log_step_up = np.log(queue_loads / devices[:, None])
    log_run_ends = np.cumsum(log_step_up * _RUN_LENGTHS, axis=1)
    log_run_middles = log_run_ends - log_step_up * (_RUN_LENGTHS - 1) / 2
    log_queued = log_run_middles + np.log(_RUN_LENGTHS)
    log_queued[most_busy < devices] = -np.inf

    log_largest = np.maximum(log_fewer.max(axis=1), log_queued.max(axis=1))
    log_largest = np.maximum(log_largest, 0.0)
    at_most_busy = np.exp(-log_largest)
    fewer = np.exp(log_fewer - log_largest[:, None])
    queued = np.exp(log_queued - log_largest[:, None])

    with_any_queue = queued.sum(axis=1)
    total = at_most_busy + fewer.sum(axis=1) + with_any_queue
    busy_in_fewer = (busy - 1).astype(float)
    load = at_most_busy * most_busy + row_dot(fewer, busy_in_fewer) + with_any_queue * devices
    return load / total, ((queued @ by_length).T / total).T
