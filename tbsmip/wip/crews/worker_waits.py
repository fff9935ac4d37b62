"""How long a machine waits for a worker, and so how much a crew and its machines can do. See docs/crews.md."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.cached import cached_property
from tbsmip.wip.crews.crew_constants import CrewConstants
from tbsmip.wip.crews.tended import OfferedWork, TendedStations
from tbsmip.wip.queueing import delay_probability, loss_probability

# An overloaded queue is taken as this full, so that its figures stay finite until they are masked.
NEARLY_FULL = 1 - 1e-9

# The search for the most demand halves its range so often, and then interpolates so often: good to about 1e-5.
_HALVINGS = 5
_INTERPOLATIONS = 4
# Waits for workers never take away so much that less than this share of a crew's or a station's capacity is left.
_LEAST_CAPACITY = 0.25


class _OtherMachines(NamedTuple):
    """What a request meets that comes at a random moment: its mean wait, and the mean rest r of a worker's stay."""

    wait: Floats
    residual: Floats


class WorkerWaits:
    """A machine's mean wait for a worker. Every figure is of plans by tended stations.

    Args:
        tended: The stations.
        work: What the plans ask of them.
        constants: The fitted constants.

    Attributes:
        machine_time: X, the mean time for which a lot holds its machine, apart from that wait.
        stay: H, the mean time for which the worker stays.
        attended_share: H / X.
        crew_load: The mean number of busy workers in the station's crew.
    """

    def __init__(self, tended: TendedStations, work: OfferedWork, constants: CrewConstants) -> None:
        self._tended = tended
        self._work = work
        self._constants = constants
        self.machine_time: Floats = work.machine_load / work.lot_rate
        self.stay: Floats = work.load / work.lot_rate
        self.attended_share: Floats = self.stay / (self.machine_time + TINY)
        self.crew_load: Floats = tended.total(work.load)

    @cached_property
    def after_idling(self) -> Floats:
        """w0: the wait of a machine that was free when its lot came."""
        constants = self._constants
        # A lot from the same crew comes just as its last machine asks for a worker again.
        factor = constants.first_wait + constants.first_wait_within_crew * self.share_within_crew
        return factor * self._wait_at_random

    @cached_property
    def back_to_back(self) -> Floats:
        """w1: the wait of a machine whose station never runs out of lots.

        It has two causes. Requests that came during the worker's last stay may not yet be cleared, and new ones have
        come since the worker left.
        """
        # The station's other machines each keep a worker for H in every cycle.
        other_machines = self._tended.machines - 1
        cycle = self.machine_time + self._least_wait + self._wait_at_random
        others = self._other_machines(other_machines * self.stay / (cycle + TINY))
        disorder = self._disorder(others.residual)

        of_backlog = self._backlog_left(others.residual * disorder)
        of_new_requests = others.wait * disorder * self._share_built_up(others.residual)
        return np.hypot(of_backlog, of_new_requests) * self._tended.can_lack_workers

    @cached_property
    def fullness(self) -> Floats:
        """λ (X + w1) / m. The station keeps up if this is below 1."""
        work = self._work
        return (work.machine_load + work.lot_rate * self.back_to_back) / self._tended.machines

    @cached_property
    def crew_fullness(self) -> Floats:
        """The greatest `fullness` in the station's crew, or the share of their time that its workers are busy."""
        tended = self._tended
        return np.maximum(tended.largest(self.fullness), self.crew_load / tended.workers)

    @cached_property
    def saturation(self) -> Floats:
        """The demand over the most at which the station's crew and all its machines keep up."""
        tended = self._tended
        busiest_machine = tended.largest(self._work.machine_load / tended.machines)
        without_waits = np.maximum(busiest_machine, self.crew_load / tended.workers)

        def excess(growth: Floats) -> Floats:
            return WorkerWaits(tended, self._work.grown(growth), self._constants).crew_fullness - 1

        # Today's demand is one end of the range wherever it lies within it, so the result agrees with `crew_fullness`.
        most = 1 / np.where(without_waits > 0, without_waits, 1.0)
        least = _LEAST_CAPACITY * most
        keeps_up = self.crew_fullness < 1
        low = np.where(keeps_up, np.maximum(least, 1.0), np.minimum(least, 1.0))
        high = np.where(keeps_up, most, np.minimum(most, 1.0))
        at_low = excess(low)
        at_high = excess(high)

        for step in range(_HALVINGS + _INTERPOLATIONS):
            share = 0.5 if step < _HALVINGS else np.clip(at_low / np.minimum(at_low - at_high, -TINY), 0, 1)
            growth = low + share * (high - low)
            at_growth = excess(growth)
            is_below = at_growth < 0
            low, at_low = np.where(is_below, (growth, at_growth), (low, at_low))
            high, at_high = np.where(is_below, (high, at_high), (growth, at_growth))
        return np.where(without_waits > 0, 1 / growth, 0.0)

    @cached_property
    def share_within_crew(self) -> Floats:
        """The share of the station's lots that come straight from a machine of the same crew."""
        return self._work.lots_within_crew / self._work.lot_rate

    @cached_property
    def overlap(self) -> Floats:
        """From 0 to 1: how far the machines of the station's crew work on the same lots at the same time."""
        work = self._work
        return self._tended.mean(work.lots_overlapping / work.lot_rate, work.load)

    @cached_property
    def rate_per_machine(self) -> Floats:
        """λ / m."""
        return self._work.lot_rate / self._tended.machines

    @cached_property
    def _wait_at_random(self) -> Floats:
        """The wait of a free machine at a random moment. The station's others then carry Erlang's load on m - 1."""
        work = self._work
        lost = loss_probability(self._tended.machines - 1, work.machine_load)
        return self._other_machines(work.load * (1 - lost)).wait * self._tended.can_lack_workers

    @cached_property
    def _unattended(self) -> Floats:
        """U = X - H."""
        return np.maximum(self.machine_time - self.stay, 0)

    @cached_property
    def _backlog(self) -> Floats:
        """F: the wait of a machine that asks again as soon as its worker leaves."""
        workers = self._tended.workers
        taken_elsewhere = np.minimum(self.crew_load - self._work.load, NEARLY_FULL * workers)
        time_for_a_round = self._tended.machines * self.stay / (workers - taken_elsewhere)
        return np.maximum(time_for_a_round - self.stay, 0)

    @cached_property
    def _least_wait(self) -> Floats:
        """With a shorter wait, the station would take more workers than the others leave."""
        return np.maximum(self._backlog - self._unattended, 0)

    def _backlog_left(self, spread: Floats) -> Floats:
        """What is left of the backlog after U, given the time by which the crew's work on it varies."""
        constants = self._constants
        for_attendance = np.exp(-constants.backlog_decay * self.attended_share)
        # Machines that work on one lot at the same time ask for workers in a fixed order.
        for_overlap = np.exp(-constants.backlog_overlap * self.overlap)
        time_to_clear = constants.backlog_time * for_attendance * for_overlap * spread / self._tended.machines
        share_left = np.exp(-self._unattended / (time_to_clear + TINY))
        return np.maximum(share_left * self._backlog, self._least_wait)

    def _share_built_up(self, residual: Floats) -> Floats:
        """How far the others' queue is back to its usual length after U. Only one of the workers was kept from it."""
        still_missing = np.exp(-self._unattended / (residual + TINY))
        return 1 - still_missing / self._tended.workers

    def _other_machines(self, own_load: Floats) -> _OtherMachines:
        """The queue of the crew's other machines, given the workers that those of the same station keep busy."""
        tended = self._tended
        work = self._work
        workers = tended.workers
        load = self.crew_load - work.load + own_load
        load = np.clip(load, TINY, NEARLY_FULL * workers)
        own_moment = work.moment * own_load / (work.load + TINY)
        moment = self._of_other_stations(work.moment) + own_moment
        residual = moment / (2 * load)

        # A machine that waits cannot ask again, so few machines make a shorter queue than a Poisson stream.
        own_squares = own_load**2 / np.maximum(tended.machines - 1, 1)
        squares = self._of_other_stations(work.load**2 / tended.machines) + own_squares
        share_being_served = np.minimum(workers * squares / load**2, 1)
        joining_load = load * (1 - share_being_served)

        all_busy = delay_probability(workers, load)
        return _OtherMachines(all_busy * residual / (workers - joining_load), residual)

    def _disorder(self, residual: Floats) -> Floats:
        """From 0 for machines that have fallen into step, and never ask at once, to 1 for those that ask at random."""
        tended = self._tended
        constants = self._constants
        work = self._work
        variance = np.maximum(work.machine_moment / work.lot_rate - self.machine_time**2, 0)
        of_drift = constants.drift * (self._drift * self.machine_time) ** 2
        scatter = variance + tended.mean(variance, work.load) + of_drift

        within_crew = tended.mean(self.share_within_crew, work.load)
        pull = (constants.lockstep + constants.lockstep_within_crew * within_crew) * residual**2
        return np.sqrt(scatter / (scatter + pull + TINY))

    @cached_property
    def _drift(self) -> Floats:
        """From 0 to 1: how much a machine's rate of lots differs from that of the crew's other machines."""
        tended = self._tended
        load = self._work.load
        rate = self.rate_per_machine
        own_load = load / tended.machines
        others_load = np.maximum(self.crew_load - own_load, TINY)
        others_rate = np.maximum(tended.total(load * rate) - own_load * rate, 0) / others_load
        return np.abs(others_rate - rate) / (others_rate + rate)

    def _of_other_stations(self, values: Floats) -> Floats:
        return np.maximum(self._tended.total(values) - values, 0)
