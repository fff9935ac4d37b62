"""How slowly each share of the WIP changes, by queueing theory.

A pilot run cannot see a queue that has not begun to fill, as behind a rare, slow part. Theory can. It only sets how
long to run and how far to trust the interval: no figure that is reported comes from it.
"""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, ratio_or_zero, sum_by
from tbsmip.network.limits import is_stable
from tbsmip.network.lots import chance_of_any
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.wip.queueing import wait_factor

# A queue's average is this many times as skewed as its coefficient of variation. A gamma's would be twice.
_SKEWNESS_BY_SPREAD = 4.0
# These stand for a time and a chance of 0, to divide by.
_NO_TIME = 1e-300
_NO_CHANCE = 1e-30


@dataclass(frozen=True)
class RelaxationTimes:
    """The WIP falls into shares: each station's queue, and then the parts of each type that are not queueing.

    Each field, and each array that a method takes or returns, has an entry for each share.

    Attributes:
        parts: The WIP in the share.
        delay: The time from an empty start until the share begins to close in on its steady value.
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
        """The fraction by which each share reads low, in a replication that starts empty."""
        time = np.maximum(self.time, _NO_TIME)
        time_closing_in = np.maximum(warm_up - self.delay, 0)
        with np.errstate(over="ignore"):
            lacking_at_start = np.exp(-time_closing_in / time)
        delay_left = np.maximum(self.delay - warm_up, 0)
        fraction_affected = np.minimum((delay_left + time) / duration, 1)
        return lacking_at_start * fraction_affected

    def observations(self, duration: float) -> Floats:
        """The independent observations in one replication: 1 over the squared coefficient of variation of its mean."""
        return self.at_once + duration / self.spacing

    def variances(self, duration: float) -> Floats:
        """The variance of one replication's mean."""
        return self.parts**2 / self.observations(duration)

    def too_rare(self, duration: float, needed: float) -> Bools:
        """The shares that a replication observes too seldom.

        Many rare things add up to a steady total, and only the largest few can be missed and mislead. So the shares
        are ranked by how far one observation moves the total. The first ones are too rare for as long as they have
        fewer than `needed` observations together.
        """
        observations = self.observations(duration)
        order = np.argsort(-self.parts / observations)
        is_rare = np.empty(len(order), bool)
        is_rare[order] = np.cumsum(observations[order]) < needed
        return is_rare

    def spread(self, duration: float, among: Bools) -> float:
        """The standard deviation of one replication's WIP in these shares together."""
        variance = self.variances(duration)[among].sum()
        return float(np.sqrt(variance))

    def skewness(self, duration: float, among: Bools) -> float:
        """The skewness of one replication's WIP in these shares together."""
        cubed_spread = self.spread(duration, among) ** 3
        if not cubed_spread:
            return 0.0
        parts_per_observation = self.parts / self.observations(duration)
        cubes = self.parts * parts_per_observation**2
        third_cumulant = _SKEWNESS_BY_SPREAD * cubes[among].sum()
        return float(third_cumulant / cubed_spread)


def relaxation_times(scenario: Scenario, worker_wait: Floats | float = 0.0) -> RelaxationTimes:
    """The shares of a scenario's WIP. Waits for late loads are left out, as they die away when a queue grows.

    Args:
        scenario: What is played.
        worker_wait: By station, a machine's mean wait for a worker, as a pilot run has seen it.
    """
    jobs = _jobs(scenario)
    queues = _of_queues(scenario, jobs, worker_wait)
    routes = _of_routes(scenario, jobs)
    return RelaxationTimes(
        parts=np.append(queues.parts, routes.parts),
        delay=np.append(queues.delay, routes.delay),
        time=np.append(queues.time, routes.time),
        spacing=np.append(queues.spacing, routes.spacing),
        at_once=np.append(queues.at_once, routes.at_once),
    )


@dataclass(frozen=True)
class _Jobs:
    """A job is a whole lot at one visit. Each field has an entry for each visit.

    Attributes:
        rate: The jobs per time unit.
        passes: The jobs for each lot that is released.
        time: A job's mean time on its machine.
        scv: That time's squared coefficient of variation, apart from the repairs.
    """

    rate: Floats
    passes: Floats
    time: Floats
    scv: Floats


def _jobs(scenario: Scenario) -> _Jobs:
    network = scenario.network
    visits = network.visits
    lot = scenario.traffic.lots[0, visits.part]
    loads = scenario.traffic.loads_in_lot[0, visits.part]
    lots_with_parts = (visits.passes * chance_of_any(visits.survival, lot[:, None])).sum(axis=1)
    rate = network.parts.demand[visits.part] * lots_with_parts / lot
    passes = lots_with_parts / network.parts.started_per_finished[visits.part]
    parts = np.maximum(lot * ratio_or_zero(visits.flow, lots_with_parts), 1)

    work = parts * visits.mean_time
    time = work + visits.mean_setup + np.minimum(loads, parts) * visits.mean_load_time
    scv_of_work = network.scv[visits.pool] / parts
    scv = scv_of_work * ratio_or_zero(work, time) ** 2
    return _Jobs(rate, passes, time, scv)


def _lots_released(scenario: Scenario) -> Floats:
    """By part type, per time unit."""
    return scenario.tables.lot_rate[: len(scenario.network.parts)]


def _moment(scenario: Scenario, jobs: _Jobs, powers: Floats) -> Floats:
    """By station, the rate of jobs times the mean of some power of their time, which is given for each visit."""
    network = scenario.network
    return sum_by(network.visits.pool, jobs.rate * powers, len(network.stations))


def _third_and_fourth_moments(scenario: Scenario, jobs: _Jobs) -> tuple[Floats, Floats]:
    """By station, those of gamma jobs, with those of exponential repairs added."""
    scv = jobs.scv
    cubes = jobs.time**3 * (1 + scv) * (1 + 2 * scv)
    fourth_powers = cubes * jobs.time * (1 + 3 * scv)
    third = _moment(scenario, jobs, cubes)
    fourth = _moment(scenario, jobs, fourth_powers)

    # Repairs of mean r come at the rate (machines under repair) / r, and the mean of their k-th power is k! r**k.
    network = scenario.network
    load = scenario.traffic.station_load[0]
    under_repair = load * (1 - network.availability)
    repair = network.repair_time
    third += 6 * under_repair * repair**2
    fourth += 24 * under_repair * repair**3
    return third, fourth


def _of_queues(scenario: Scenario, jobs: _Jobs, worker_wait: Floats | float) -> RelaxationTimes:
    """A busy queue moves like a reflected Brownian motion (Whitt, 1989), and a quiet one with its longest jobs."""
    network = scenario.network
    traffic = scenario.traffic
    visits = network.visits
    machines = network.machines
    release_scv = network.parts.release_scv
    load = traffic.station_load[0]
    second = traffic.station_moment[0]
    third, fourth = _third_and_fourth_moments(scenario, jobs)

    # Over a long time the work varies as the releases do, and a lot brings the work of all its visits.
    squared_means = _moment(scenario, jobs, jobs.time**2)
    within_jobs = np.maximum(second - squared_means, 0)
    work_of_lot = network.by_part_and_station(visits.part, visits.pool, jobs.time * jobs.passes)
    from_releases = release_scv * (_lots_released(scenario) @ work_of_lot**2)

    # A wait for a worker makes each job longer. It is taken as exponential.
    waiting = _moment(scenario, jobs, np.ones(len(visits))) * worker_wait
    added_by_waits = 2 * worker_wait * (load + waiting)
    within_jobs = within_jobs + added_by_waits
    second = second + added_by_waits
    load = load + waiting
    variance_rate = within_jobs + from_releases

    keeps_up = is_stable(machines, load)  # Any other station is for the pilot run to find.
    spare = machines - load
    factor = np.where(keeps_up, wait_factor(machines, load), 0.0)
    chance_of_wait = np.maximum(2 * factor * load * spare, _NO_CHANCE)
    diffusion_time = variance_rate / np.where(keeps_up, spare, np.inf) ** 2
    spacing = 2 * diffusion_time / chance_of_wait + ratio_or_zero(fourth, second**2)
    moment_of_wait = within_jobs + release_scv * squared_means
    return RelaxationTimes(
        parts=traffic.workload.parts_processed * factor * moment_of_wait,
        delay=np.zeros(len(machines)),
        time=diffusion_time + ratio_or_zero(third, 3 * second),
        spacing=np.maximum(spacing, 1 / scenario.trip_rate),
        at_once=chance_of_wait / (2 - chance_of_wait),
    )


def _of_routes(scenario: Scenario, jobs: _Jobs) -> RelaxationTimes:
    """A type fills its route in the time that a lot takes, and each lot is one observation."""
    network = scenario.network
    visits = network.visits
    types = len(network.parts)
    workload = scenario.traffic.workload
    lot_rate = _lots_released(scenario)
    route_time = sum_by(visits.part, jobs.time * visits.good_flow, types) + workload.good_riding_time
    time_with_scrap = sum_by(visits.part, jobs.time * visits.flow, types) + workload.riding_time

    # How far a job may overrun its mean: its standard deviation, or the scale of its gamma tail if that is more.
    overrun = jobs.time * np.maximum(jobs.scv, np.sqrt(jobs.scv))
    longest_overrun = np.zeros(types)
    np.maximum.at(longest_overrun, visits.part, overrun)
    return RelaxationTimes(
        parts=network.parts.demand * time_with_scrap,
        delay=route_time,
        time=longest_overrun,
        spacing=(1 + ratio_or_zero(longest_overrun, route_time)) / lot_rate,
        at_once=lot_rate * route_time,
    )
