"""The time that a machine, having begun a lot, waits for its later loads; and what that costs the other lots."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.lots import loads_to_start
from tbsmip.network.routes import NONE
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.time_scales import ClassicQueues, in_block
from tbsmip.wip.refined.visit_sums import matrix
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The mean of the positive part of a normal variable is close to a softplus of this many standard deviations.
_SOFTNESS = 0.58


class LateLoads:
    """The figures by feed here have a row for each plan, and a column for each of the network's feeds of a machine."""

    def __init__(self, workload: Workload, links: Links) -> None:
        network = workload.network
        visits = network.visits
        feeds = network.feeds
        chosen = np.flatnonzero(visits.is_process[feeds.to_visit])
        here = feeds.to_visit[chosen]
        self._visits = visits
        self._feeds = feeds
        self._chosen = chosen
        self._part = visits.part[here]
        self._row = links.row_of_visit[here]
        passes = feeds.share[chosen] * visits.passes[here].sum(axis=1)
        columns = np.arange(len(chosen))
        self._by_station = matrix(passes, self._row, columns, (len(links.stations), len(chosen)))
        self._by_visit = matrix(passes, here, columns, (len(visits), len(chosen)))

        self._is_first = feeds.from_visit[chosen] == NONE

        # Of a part that was released, which scrap may have taken by now.
        time = visits.mate_time
        whole_time = visits.mean_time
        of_machine = whole_time * network.scv[visits.pool] + network.repair_variance[visits.pool]
        variance = time * (of_machine + whole_time - time)
        self._setup = visits.mean_setup[here]
        self._time = time[here]
        self._load_time = visits.mean_load_time[here]
        self._variance = variance[here]
        self._time_upstream = feeds.upstream(time)[chosen]
        self._load_time_upstream = feeds.upstream(visits.mean_load_time)[chosen]
        self._variance_upstream = feeds.upstream(variance)[chosen]

    def added_wait(
        self, traffic: Traffic, block: slice, stations: ClassicQueues, fleets: Sequence[FleetState], delivery: Floats
    ) -> Floats:
        """What late loads add to the wait at each station.

        A lot that has queued has all its loads at hand, so only one that finds a free machine takes longer. That is a
        queue with an exceptional first service (Welch, 1964), which waits longer but is as stable as before.

        Args:
            traffic: The plans.
            block: Which of them to take.
            stations: The stations under those plans.
            fleets: The fleets, under all plans.
            delivery: The variance of a load's time from its call to its delivery, for all stations or by station.
        """
        idle_rate, idle_moment = self._idle_work(traffic, block, fleets, delivery)
        idle_load = self._by_station @ idle_rate.T
        added_if_busy = self._by_station @ idle_moment.T / (stations.servers + idle_load)
        return added_if_busy * stations.all_busy * stations.servers / stations.load

    def added_by_visit(
        self, options: Traffic, stations: ClassicQueues, fleets: Sequence[FleetState], delivery: Floats
    ) -> Floats:
        """Each visit's part of `added_wait` at its station, to first order, as options by all the network's visits.

        The other arguments are those of one plan, and are taken to stay as they are.
        """
        _, idle_moment = self._idle_work(options, slice(None), fleets, delivery)
        wait_per_moment = (stations.all_busy / stations.load)[self._row, 0]
        return (self._by_visit @ (idle_moment * wait_per_moment).T).T

    def _idle_work(
        self, traffic: Traffic, block: slice, fleets: Sequence[FleetState], delivery: Floats
    ) -> tuple[Floats, Floats]:
        """By feed, the rate of lots times their idle time, and that times the whole time for which they then stay."""
        batches = traffic.batches[block]
        lots = traffic.lots[block]
        loads = traffic.loads_in_lot[block][:, self._part]
        lot_rate = traffic.lot_rate[block][:, self._part]
        at_start = loads_to_start(self._visits, batches, lots, self._feeds)[:, self._chosen]
        delivery_by_feed = delivery[self._row].T if delivery.ndim == 2 else delivery[:, None]

        fetching = sum(self._fetching_time(fleet, block, loads) for fleet in fleets)
        idle = self._idle_time(batches[:, self._part], loads, at_start, fetching, delivery_by_feed)
        whole_lot = self._setup + lots[:, self._part] * self._time + loads * self._load_time
        idle_rate = lot_rate * idle
        return idle_rate, idle_rate * (whole_lot + idle)

    def _fetching_time(self, fleet: FleetState, block: slice, loads: Floats) -> Floats:
        """By feed, how long after a new lot's first load its last comes. All call at once, and come in rounds."""
        at_once = np.reshape(in_block(np.asarray(fleet.loads_at_once), block), (-1, 1))
        first_trip = in_block(np.atleast_2d(fleet.first_trip), block)
        rounds = np.floor((loads - 1) / at_once)
        return rounds * (first_trip[:, self._part] * self._is_first)

    def _idle_time(
        self, batch: Floats, loads: Floats, at_start: Ints, fetching: Floats | float, delivery: Floats
    ) -> Floats:
        """By feed, the mean wait for the late loads of a lot that is begun once `at_start` of its loads are there."""
        to_come = loads - at_start
        per_load_here = batch * self._time + self._load_time
        per_load_upstream = batch * self._time_upstream + self._load_time_upstream
        last_arrives = to_come * per_load_upstream + fetching

        # Behind a slower machine the last load is the likeliest to be late; behind a faster one, the next.
        lateness_of_last = last_arrives - (loads - 1) * per_load_here
        lateness_of_next = per_load_upstream - at_start * per_load_here
        is_last = lateness_of_last > lateness_of_next
        lateness = np.maximum(lateness_of_last, lateness_of_next) - self._setup

        loads_made_upstream = np.where(is_last, to_come, 1)
        loads_done_here = np.where(is_last, loads - 1, at_start)
        variance_per_part = loads_made_upstream * self._variance_upstream + loads_done_here * self._variance
        expected = _mean_of_positive_part(lateness, batch * variance_per_part + delivery)
        return np.where(to_come > 0, expected, 0.0)


def _mean_of_positive_part(mean: Floats, variance: Floats) -> Floats:
    """About E max(X, 0) for a normal X, as a softplus that is written so that it cannot overflow."""
    softness = _SOFTNESS * np.sqrt(variance) + TINY
    rounding_off = softness * np.log1p(np.exp(-np.abs(mean) / softness))
    return np.maximum(mean, 0.0) + rounding_off
