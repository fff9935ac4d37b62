"""The queues at stations whose machines wait for workers. See "The model" in docs/crews.md."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats
from tbsmip.cached import cached_property
from tbsmip.network.limits import is_stable
from tbsmip.wip.crews.crew_constants import CrewConstants
from tbsmip.wip.crews.tended import OfferedWork, Releases, TendedStations
from tbsmip.wip.crews.worker_waits import NEARLY_FULL, WorkerWaits
from tbsmip.wip.queueing import loss_probability, wait

# What a model's wait has beyond this many times the classic one is a delay, as for late loads, and no variability.
_MOST_VARIABILITY = 2.0
# A machine's rate of lots counts as no further than this factor from its crew's mean.
_WIDEST_RATE_RATIO = 7.0


class CrewQueues:
    """The tended stations under some plans. Every figure is of plans by those stations.

    Args:
        tended: The stations.
        work: What the plans ask of them.
        constants: The fitted constants.
        releases: How the lots are released, if not at random.

    Attributes:
        waits: Their machines' waits for a worker.
    """

    def __init__(
        self, tended: TendedStations, work: OfferedWork, constants: CrewConstants, releases: Releases | None = None
    ) -> None:
        self._tended = tended
        self._work = work
        self._constants = constants
        self._releases = releases
        self.waits = WorkerWaits(tended, work, constants)

    @cached_property
    def stable(self) -> Bools:
        """Whether the station's crew and all its machines keep up."""
        return is_stable(1, self.waits.crew_fullness)

    @cached_property
    def overload(self) -> Floats:
        """For each plan: 0 if all crews and their machines keep up, and else how far they are from that."""
        tended = self._tended
        # The fullness has no bound as the other stations fill the crew, so the share of work left undone is taken.
        undone = 1 - 1 / np.maximum(self.waits.fullness, 1)
        crew_excess = np.maximum(self.waits.crew_load / tended.workers - 1, 0)
        return undone.sum(axis=1) + tended.by_crew(crew_excess).sum(axis=1)

    @cached_property
    def worker_wait(self) -> Floats:
        """w: a machine's mean wait for a worker, over all its lots."""
        fewer_queued = self._randomness ** (self._constants.schedule_on_queue * (1 - self._fullness))
        share_queued = np.minimum(self._share_queued * fewer_queued, 1)
        return self._after_idling + share_queued * (self.waits.back_to_back - self._after_idling)

    def station_wait(self, without_crews: Floats) -> Floats:
        """A lot's mean wait for a machine and then a worker, given a model's wait with workers always at hand."""
        stable = self.stable
        own_wait = np.where(stable, without_crews, 0.0)
        with np.errstate(invalid="ignore"):  # That wait is endless where a fleet is overloaded.
            queue = self._conserving_work(self._wait_for_machine(own_wait))
            with_crews = np.fmax(self.worker_wait + queue, own_wait)
        return np.where(self._tended.can_lack_workers, np.where(stable, with_crews, np.inf), without_crews)

    def _wait_for_machine(self, own_wait: Floats) -> Floats:
        """Q in an M/G/m queue whose lots take X + w0 if they find a free machine, and else X + w1."""
        work = self._work
        machines = self._tended.machines
        machine_load = np.minimum(work.machine_load, NEARLY_FULL * machines)
        classic_wait = wait(machines, machine_load, work.machine_moment)
        variability = np.minimum(own_wait / (classic_wait + TINY), _MOST_VARIABILITY)
        delay = np.maximum(own_wait - _MOST_VARIABILITY * classic_wait, 0)

        machine_time = self.waits.machine_time
        held_time = machine_time + self.worker_wait
        own_square = variability * work.machine_moment / work.lot_rate
        added_square = (held_time**2 - machine_time**2) * self._relative_rate**self._constants.queue_by_rate
        residual = (own_square + added_square) / (2 * held_time + TINY)
        return self._share_queued * residual / (machines * (1 - self._fullness)) + delay

    def _conserving_work(self, queue: Floats) -> Floats:
        """The waits Q, corrected so that each crew's unfinished work is that of an M/G/c queue while it is busy.

        Each station on its own misses that all of a crew's queues rise and fall together. This law restores it, and is
        exact for one worker who stays throughout.
        """
        tended = self._tended
        work_per_wait = self._work.load + self._work.load_ahead
        counted_wait = self.worker_wait + self._share_that_keeps_workers_busy * queue
        missing = self._waiting_work - tended.total(work_per_wait * counted_wait)

        weight = queue * self._attraction
        added_wait = missing * weight / (tended.total(work_per_wait * weight) + TINY)
        return np.maximum(queue + added_wait, 0)

    @property
    def _waiting_work(self) -> Floats:
        """The work that would wait if the crew were one M/G/c queue."""
        work = self._work
        tended = self._tended
        constants = self._constants
        # A repair holds lots back, and their work then comes to the crew's other machines in a rush.
        rush = tended.repair_variance * self.waits.attended_share * work.load_ahead
        moment = tended.total(work.moment + work.moment_ahead + constants.repairs * rush)
        at_random = self._crew_load * wait(tended.workers, self._crew_load, moment)
        power = 1 + constants.schedule_on_backlog * self._crew_slack
        return at_random * self._randomness**power

    @property
    def _share_that_keeps_workers_busy(self) -> Floats:
        """Kappa: how far a station's queue keeps the workers from idling. The rest of it waits on machines alone."""
        load_while_queueing = self._work.load / self._fullness
        idle_workers = self._tended.workers - self._crew_load
        return np.minimum((load_while_queueing - self._work.load) / idle_workers, 1)

    @property
    def _attraction(self) -> Floats:
        """Each machine gets one turn in a round, so a crew's backlog gathers where they need the most turns."""
        constants = self._constants
        smoothed_by_crew = np.exp(-constants.share_within_crew * self.waits.share_within_crew)
        return self._relative_rate**constants.share_by_rate * smoothed_by_crew

    @cached_property
    def _crew_load(self) -> Floats:
        return np.minimum(self.waits.crew_load, NEARLY_FULL * self._tended.workers)

    @cached_property
    def _share_queued(self) -> Floats:
        """The chance that a lot finds all machines of its station taken."""
        work = self._work
        load_without_queue = work.machine_load + work.lot_rate * self._after_idling
        lost = loss_probability(self._tended.machines, load_without_queue)
        return lost / (lost + (1 - lost) * (1 - self._fullness))

    @cached_property
    def _after_idling(self) -> Floats:
        return self.waits.after_idling * self._randomness

    @cached_property
    def _randomness(self) -> Floats | float:
        """The variability of the work that comes to a crew, over that under random releases.

        Many types on schedules of their own look random together, until a queue lasts for several of their releases.
        """
        releases = self._releases
        if releases is None:
            return 1.0
        tended = self._tended
        work = self._work
        releases_in_a_turn = releases.type_rate * self.waits.machine_time / tended.machines
        releases_in_a_queue = tended.mean(releases_in_a_turn, work.load) / self._crew_slack
        weight = self._constants.schedule * releases_in_a_queue
        noise_share = tended.total(releases.noise) / (tended.total(work.moment + work.moment_ahead) + TINY)
        share_on_schedule = weight / (1 + weight) * np.maximum(1 - noise_share, 0)
        return 1 - (1 - releases.scv) * share_on_schedule

    @cached_property
    def _crew_slack(self) -> Floats:
        return 1 - np.minimum(self.waits.crew_fullness, NEARLY_FULL)

    @cached_property
    def _fullness(self) -> Floats:
        return np.clip(self.waits.fullness, TINY, NEARLY_FULL)

    @cached_property
    def _relative_rate(self) -> Floats:
        """A machine's rate of lots over the mean in its crew."""
        rate = self.waits.rate_per_machine
        ratio = rate / (self._tended.mean(rate, self._work.load) + TINY)
        return np.clip(ratio, 1 / _WIDEST_RATE_RATIO, _WIDEST_RATE_RATIO)
