"""How slowly each share of the WIP changes, by queueing theory.

A pilot run cannot see a queue that has not begun to fill, as behind a rare, slow part. Theory can. It only sets how
long to run and how far to trust the interval: no figure that is reported comes from it.
"""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, ratio_or_zero, sum_by
from tbsmip.network.limits import is_stable
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.wip.queueing import wait_factor

# A queue's average is this many times as skewed as its coefficient of variation. A gamma's would be twice.
_SKEWNESS_BY_SPREAD = 4.0
_TINY = 1e-300


@dataclass(frozen=True)
class RelaxationTimes:
    """Each array has an entry for each station's queue, and then for the parts of each type that are not queueing.

    Attributes:
        parts: The WIP there.
        delay: The time from an empty start until it begins to close in on its steady value.
        time: From then on, what it lacks shrinks by a factor of e in this time.
        spacing: The time between two independent observations of it.
        at_once: The independent observations that one instant is worth.
    """

    parts: Floats
    delay: Floats
    time: Floats
    spacing: Floats
    at_once: Floats

    def shortfall(self, warm_up: float, duration: float) -> Floats:
        """The share by which each reads low, in a replication that starts empty."""
        time = np.maximum(self.time, _TINY)
        with np.errstate(over="ignore"):
            at_start = np.exp(-np.maximum(warm_up - self.delay, 0) / time)
        return at_start * np.minimum((np.maximum(self.delay - warm_up, 0) + time) / duration, 1)

    def observations(self, duration: float) -> Floats:
        """One replication's worth: the reciprocal of the squared coefficient of variation of its average."""
        return self.at_once + duration / self.spacing

    def too_rare(self, duration: float, needed: float) -> Bools:
        """Those whose events move the total most, as long as a replication sees fewer than `needed` of them together.

        Many rare things add up to a steady total. Only the largest few can be missed, and mislead.
        """
        observations = self.observations(duration)
        order = np.argsort(-self.parts / observations)
        is_rare = np.empty(len(order), bool)
        is_rare[order] = np.cumsum(observations[order]) < needed
        return is_rare

    def spread(self, duration: float, among: Bools) -> float:
        """The standard deviation of one replication's WIP, from these entries."""
        return float(np.sqrt((self.parts**2 / self.observations(duration))[among].sum()))

    def skewness(self, duration: float, among: Bools) -> float:
        """Of the same."""
        third_cumulant = (self.parts * (self.parts / self.observations(duration)) ** 2)[among].sum()
        spread = self.spread(duration, among)
        return float(_SKEWNESS_BY_SPREAD * third_cumulant / spread**3) if spread**3 else 0.0


def relaxation(scenario: Scenario) -> RelaxationTimes:
    """Waits for late loads are left out: they die away as a queue grows."""
    jobs = _Jobs(scenario)
    queues, routes = _queues(scenario, jobs), _routes(scenario, jobs)
    return RelaxationTimes(*map(np.append, vars(queues).values(), vars(routes).values()))


class _Jobs:
    """A lot at each of the network's stops: its rate, its mean time, and that time's scv apart from the repairs."""

    def __init__(self, scenario: Scenario) -> None:
        network, traffic = scenario.network, scenario.traffic
        lot, loads = traffic.lots[0, network.visits.part], traffic.loads_in_lot[0, network.visits.part]
        self.rate: Floats = traffic.lot_rate[0, network.visits.part]
        work = lot * network.visits.mean_time
        self.time: Floats = work + network.visits.mean_setup + loads * network.visits.mean_load_time
        self.scv: Floats = network.scv[network.visits.pool] / lot * ratio_or_zero(work, self.time) ** 2


def _queues(scenario: Scenario, jobs: _Jobs) -> RelaxationTimes:
    """A busy queue moves like a reflected Brownian motion (Whitt, 1989), and a quiet one with its longest jobs."""
    network, traffic, machines = scenario.network, scenario.traffic, scenario.network.machines

    def by_station(values: Floats) -> Floats:
        return sum_by(network.visits.pool, jobs.rate * values, len(machines))

    load, second = traffic.station_load[0], traffic.station_moment[0]
    repair_load, repair = load * (1 - network.availability), network.repair_time
    gamma_third = jobs.time**3 * (1 + jobs.scv) * (1 + 2 * jobs.scv)
    third = by_station(gamma_third) + 6 * repair_load * repair**2
    fourth = by_station(gamma_third * jobs.time * (1 + 3 * jobs.scv)) + 24 * repair_load * repair**3

    # Over a long time the work varies as the releases do, and a lot brings all its visits.
    release_scv, squares = scenario.network.parts.release_scv, by_station(jobs.time**2)
    within_jobs = np.maximum(second - squares, 0)
    all_visits = network.by_part_and_station(network.visits.part, network.visits.pool, jobs.time)
    variance_rate = within_jobs + release_scv * (traffic.lot_rate[0] @ all_visits**2)

    keeps_up = is_stable(machines, load)  # Any other is for the pilot run to find.
    spare = np.where(keeps_up, machines - load, np.inf)
    factor = np.where(keeps_up, wait_factor(machines, load), 0.0)
    chance_of_wait = np.maximum(2 * factor * load * (machines - load), 1e-30)
    drifting = variance_rate / spare**2
    return RelaxationTimes(
        parts=traffic.workload.parts_processed * factor * (within_jobs + release_scv * squares),
        delay=np.zeros(len(machines)),
        time=drifting + ratio_or_zero(third, 3 * second),
        spacing=np.maximum(2 * drifting / chance_of_wait + ratio_or_zero(fourth, second**2), 1 / scenario.trip_rate),
        at_once=chance_of_wait / (2 - chance_of_wait),
    )


def _routes(scenario: Scenario, jobs: _Jobs) -> RelaxationTimes:
    """A type fills its route in the time that a lot takes, and each lot is one observation."""
    network, traffic = scenario.network, scenario.traffic
    types, lot_rate = len(network.parts.demand), traffic.lot_rate[0]
    time = sum_by(network.visits.part, jobs.time, types) + traffic.workload.riding_time
    tail = np.zeros(types)
    np.maximum.at(tail, network.visits.part, jobs.time * np.maximum(jobs.scv, np.sqrt(jobs.scv)))
    return RelaxationTimes(
        parts=network.parts.demand * time,
        delay=time,
        time=tail,
        spacing=(1 + ratio_or_zero(tail, time)) / lot_rate,
        at_once=lot_rate * time,
    )
