"""The time that a machine, having begun a lot, waits for its later loads; and what that costs the other lots."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.lots import loads_to_start
from tbsmip.network.routes import NONE
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.time_scales import TINY, Queues
from tbsmip.wip.refined.visit_sums import matrix
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The mean of the positive part of a normal variable is close to a softplus of this many standard deviations.
_SOFTNESS = 0.58


class LateLoads:
    """Figures by stop have a row for each plan, and a column for each processing stop."""

    def __init__(self, workload: Workload, links: Links) -> None:
        network = self._network = workload.network
        stops = self._stops = links.stops
        self._part = network.visits.part[stops]
        self._first_trip = np.where(
            network.visits.previous_process[stops] == NONE, workload.sole_fleet.first_trip[self._part], 0.0
        )
        shape = len(links.stations), len(stops)
        self._by_station = matrix(np.ones(len(stops)), links.stop_row[stops], np.arange(len(stops)), shape)

        times = network.visits.mean_time, network.visits.mean_load_time
        self._setup = network.visits.mean_setup[stops]
        self._time, self._load_time = (time[stops] for time in times)
        self._time_before, self._load_time_before = (network.visits.at_previous_process(time)[stops] for time in times)
        # The variance of a part's time, here and at the stop before.
        station = network.visits.pool
        time = network.visits.mean_time
        variance = time * (time * network.scv[station] + network.repair_variance[station])
        self._variance = variance[stops]
        self._variance_before = np.where(
            network.visits.previous_process == NONE, 0.0, variance[network.visits.previous_process]
        )[stops]

    def added_wait(self, traffic: Traffic, block: slice, stations: Queues, devices: Ints, delay: Floats) -> Floats:
        """By station. `delay` is the variance of a load's time from its call to its delivery.

        A lot that has queued has all its loads at hand, so only one that finds a free machine takes longer. That is a
        queue with an exceptional first service (Welch, 1964), which waits longer but is as stable as before.
        """
        batch, lot, loads, lot_rate = (
            sizes[block][:, self._part]
            for sizes in (traffic.batches, traffic.lots, traffic.loads_in_lot, traffic.lot_rate)
        )
        at_start = loads_to_start(self._network.visits, traffic.batches[block], traffic.lots[block])[:, self._stops]
        idle = self._idle_time(batch, loads, at_start, np.reshape(devices, (-1, 1)), delay[:, None])
        whole_lot = self._setup + lot * self._time + loads * self._load_time
        idle_load = self._by_station @ (lot_rate * idle).T
        idle_moment = self._by_station @ (lot_rate * idle * (whole_lot + idle)).T
        return idle_moment / (stations.servers + idle_load) * stations.all_busy * stations.servers / stations.load

    def _idle_time(self, batch: Floats, loads: Floats, at_start: Ints, devices: Ints, delay: Floats) -> Floats:
        """The mean wait for late loads of a lot that is begun as soon as `at_start` of its loads are there."""
        to_come = loads - at_start
        here = batch * self._time + self._load_time
        before = batch * self._time_before + self._load_time_before
        # A new lot's loads all call at once, and come as fast as the vehicles can fetch them.
        fetched = np.floor((loads - 1) / devices) * self._first_trip

        # Behind a slower stop the last load is the likeliest to be late; behind a faster one, the next.
        last_is_late = to_come * before + fetched - (loads - 1) * here
        next_is_late = before - at_start * here
        is_last = last_is_late > next_is_late
        lateness = np.maximum(last_is_late, next_is_late) - self._setup
        made, used = np.where(is_last, to_come, 1), np.where(is_last, loads - 1, at_start)
        variance = batch * (made * self._variance_before + used * self._variance) + delay

        softness = _SOFTNESS * np.sqrt(variance) + TINY
        expected = np.maximum(lateness, 0.0) + softness * np.log1p(np.exp(-np.abs(lateness) / softness))
        return np.where(to_come > 0, expected, 0.0)
