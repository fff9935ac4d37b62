"""The crews' measures, by crew and by station of the whole network."""

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.cached import cached_property
from tbsmip.wip.crews.crew_queues import CrewQueues
from tbsmip.wip.crews.crew_work import CrewWork
from tbsmip.wip.traffic import Traffic


class CrewEstimate:
    """The source of the `Measures` of crews. That class says what the measures mean.

    Args:
        work: The crews' sums.
        traffic: The plans.
        release_scv: The variability of the releases, as the model takes it.
    """

    def __init__(self, work: CrewWork, traffic: Traffic, release_scv: float = 1.0) -> None:
        self._traffic = traffic
        self._stations = work.stations
        self._tended = work.tended
        self._offered = work.offered(traffic)
        releases = work.releases(traffic, release_scv)
        self._queues = CrewQueues(work.tended, self._offered, work.constants, releases)

    @property
    def stable(self) -> Bools:
        """For each plan, whether every crew and its machines keep up."""
        return np.asarray(self._queues.stable.all(axis=1))

    @property
    def overload(self) -> Floats:
        """For each plan, the crews' part of the `overload`."""
        return self._queues.overload

    @property
    def overlap(self) -> Floats:
        """By crew, from 0 to 1: how far its machines work on the same lots at the same time."""
        return self._tended.by_crew(self._queues.waits.overlap)

    @property
    def crew_load(self) -> Floats:
        return self._tended.by_crew(self._queues.waits.crew_load)

    @property
    def crew_utilization(self) -> Floats:
        return self._tended.by_crew(self._queues.waits.crew_load / self._tended.workers)

    @property
    def crew_saturation(self) -> Floats:
        return self._tended.by_crew(self._queues.waits.saturation)

    @property
    def crew_wait(self) -> Floats:
        tended = self._tended
        mean_wait = tended.mean(self._queues.worker_wait, self._offered.lot_rate)
        is_known = self._queues.stable | ~tended.can_lack_workers
        return tended.by_crew(np.where(is_known, mean_wait, np.inf))

    @cached_property
    def worker_wait_load(self) -> Floats:
        offered = self._offered
        # The machines of an overloaded station wait for all the time in which they do not work.
        spare_machines = np.maximum(self._tended.machines - offered.machine_load, 0)
        waiting = np.zeros((len(offered.load), len(self._traffic.workload.machines)))
        waiting[:, self._stations] = np.minimum(offered.lot_rate * self._queues.worker_wait, spare_machines)
        return waiting

    def station_wait(self, without_crews: Floats) -> Floats:
        """All stations' waits, given a model's waits if workers were always at hand. Both are plans by stations."""
        at_tended = self._queues.station_wait(without_crews[:, self._stations])
        waits = np.array(np.broadcast_to(without_crews, (len(at_tended), without_crews.shape[1])))
        waits[:, self._stations] = at_tended
        return waits


class NoCrews:
    """Stands for a `CrewEstimate` in a plant without crews, at no cost."""

    stable = True
    overload = 0.0
    crew_load = crew_utilization = crew_saturation = crew_wait = np.zeros((1, 0))

    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic

    @property
    def worker_wait_load(self) -> Floats:
        return np.zeros((1, len(self._traffic.workload.machines)))

    def station_wait(self, without_crews: Floats) -> Floats:
        return without_crews
