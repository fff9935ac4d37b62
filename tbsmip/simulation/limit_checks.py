"""Each fleet's limits, held against its simulated figures."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.progress import SimulationProgress
from tbsmip.simulation.results.simulation_result import Peak
from tbsmip.simulation.runs.wording import fleet_with_size, more_vehicles
from tbsmip.text import number, percent


@dataclass(frozen=True)
class Breaches:
    """A limit gives a reason if the whole interval is over it, and a warning if only the mean is."""

    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Fault(NamedTuple):
    """A mean that is over its limit, in words, and whether its whole interval is."""

    words: str
    is_certain: bool


class LimitTest:
    """The fleets' limits in one experiment.

    If the plant is stable and some fleet has a peak or a reserve, building this runs a second experiment under those.

    Attributes:
        peak: The figures of that experiment over all fleets, or None.
        trips: The trips that it played.
        seconds: The time that it took.
    """

    def __init__(self, experiment: Experiment) -> None:
        self._normal = experiment
        self._scenario = experiment.scenario
        self._limits = [fleet.limits for fleet in self._scenario.network.fleets]
        self._stressed: Experiment | None = None
        self.peak: Peak | None = None
        self.trips = 0
        self.seconds = 0.0

        is_stressed = any(limits.is_stressed for limits in self._limits)
        if is_stressed and not experiment.unstable and not self._without_vehicles():
            self._stressed = _run_at_peak(experiment)
            self.peak = _peak_figures(self._stressed)
            self.trips = self._stressed.trips
            self.seconds = self._stressed.seconds

    def breaches(self) -> Breaches:
        """The limits that are broken, by the replications so far."""
        overloads = self._normal.unstable or self._without_vehicles() or self._overloads_at_peak()
        if overloads:
            return Breaches(overloads)

        reasons = []
        warnings = []
        for fleet in range(len(self._limits)):
            subject = self._in_words(fleet)
            for fault in self._faults(fleet):
                if fault.is_certain:
                    reasons.append(f"{subject} {fault.words}; {more_vehicles(self._scenario)}")
                else:
                    warnings.append(
                        f"{subject} {fault.words}, though not beyond doubt; more replications or loads would tell"
                    )
        return Breaches(tuple(reasons), tuple(warnings))

    def _without_vehicles(self) -> tuple[str, ...]:
        """A sentence for each fleet that is no larger than its reserve."""
        reasons = []
        for fleet, limits in enumerate(self._limits):
            if self._scenario.plan.fleets[fleet] <= limits.reserve:
                subject = fleet_with_size(self._scenario, fleet)
                reasons.append(
                    f"{subject} has none left beside its reserve of {limits.reserve}; it needs more vehicles"
                )
        return tuple(reasons)

    def _overloads_at_peak(self) -> tuple[str, ...]:
        if self._stressed is None:
            return ()
        conditions = [condition for limits in self._limits for condition in limits.conditions]
        when = " and ".join(dict.fromkeys(conditions))
        return tuple(f"{when}, {reason}" for reason in self._stressed.unstable)

    def _in_words(self, fleet: int) -> str:
        """The fleet, its rule, and the conditions under which its limits must hold."""
        pool = self._scenario.network.fleets[fleet]
        words = f"{fleet_with_size(self._scenario, fleet)} under {pool.rule}"
        if not pool.limits.is_stressed:
            return words
        when = " and ".join(pool.limits.conditions)
        return f"{when}, {words}"

    def _faults(self, fleet: int) -> Iterator[_Fault]:
        limits = self._limits[fleet]
        sample = self._normal.sample
        if self._stressed and limits.is_stressed:
            sample = self._stressed.sample

        cap = limits.max_utilization
        utilization, half_width = sample.fleet_interval("utilization", fleet)
        if cap < 1 and utilization > cap:
            words = f"is {percent(utilization)} busy, over its max_utilization of {percent(cap)}"
            yield _Fault(words, _is_surely_over(utilization, half_width, cap))

        wait, half_width = sample.fleet_interval("pickup_wait", fleet)
        # The clock of the run at the peak is `peak` times as fast.
        wait /= limits.peak
        half_width /= limits.peak
        if wait > limits.max_wait:
            words = f"keeps a load waiting for {self._time(wait)}, over its max_wait of {self._time(limits.max_wait)}"
            yield _Fault(words, _is_surely_over(wait, half_width, limits.max_wait))

    def _time(self, time: float) -> str:
        return f"{number(time)} {self._scenario.network.time_unit}".strip()


def _is_surely_over(mean: float, half_width: float, limit: float) -> bool:
    """A single replication has no half-width, and its mean then decides."""
    margin = finite_or_none(half_width) or 0.0
    return mean - margin > limit


def _run_at_peak(normal: Experiment) -> Experiment:
    def report(progress: SimulationProgress) -> None:
        normal.replicator.callback(SimulationProgress("peak", trips=progress.trips))

    replicator = dataclasses.replace(normal.replicator, callback=report)
    stressed = Experiment(normal.scenario.at_peak(), replicator, fleets_only=True)
    if not stressed.unstable:
        stressed.replicate(replicator.options.replications)
    return stressed


def _peak_figures(stressed: Experiment) -> Peak:
    """The utilisation over all vehicles in service, and the wait over all calls, on the plant's own clock."""
    in_service = stressed.scenario.plan.devices
    if stressed.unstable:
        return Peak(in_service, stable=False)
    utilization, utilization_half_width = stressed.sample.interval("utilization")
    wait, wait_half_width = stressed.sample.interval("pickup_wait")
    clock_rate = _clock_rate(stressed)
    return Peak(
        in_service,
        stable=True,
        utilization=finite_or_none(utilization),
        utilization_half_width=finite_or_none(utilization_half_width),
        pickup_wait=finite_or_none(wait / clock_rate),
        pickup_wait_half_width=finite_or_none(wait_half_width / clock_rate),
    )


def _clock_rate(stressed: Experiment) -> float:
    """How many times too long the mean wait over all calls reads, as each fleet's reads `peak` times too long."""
    peaks = [fleet.limits.peak for fleet in stressed.scenario.network.fleets]
    if len(set(peaks)) == 1:
        return peaks[0]
    observed = stressed.sample.values()
    waiting = np.nan_to_num(observed.trips_by_fleet * observed.pickup_wait_by_fleet)
    if not waiting.any():
        return 1.0
    return float(waiting.sum() / (waiting / peaks).sum())
