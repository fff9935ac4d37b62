"""The plant's limits, held against a simulated fleet."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.arrays import finite_or_none
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.progress import SimulationProgress
from tbsmip.simulation.results.simulation_result import Peak
from tbsmip.simulation.run_length.pilot import more_vehicles
from tbsmip.text import count, number, percent


@dataclass(frozen=True)
class Breaches:
    """A limit gives a reason if the whole interval is over it, and a warning if only the mean is."""

    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class LimitTest:
    """Where a stable plant has a peak or a reserve, building this runs the fleet a second time, under those.

    Attributes:
        peak: The figures of that run, or None.
        trips: Those that it played.
        seconds: The time that it took.
    """

    def __init__(self, experiment: Experiment) -> None:
        self._normal, self._scenario = experiment, experiment.scenario
        self._limits = limits = self._scenario.network.sole_fleet.limits
        self._stressed: Experiment | None = None
        self.peak: Peak | None = None
        self.trips, self.seconds = 0, 0.0
        if not limits.is_stressed or experiment.unstable or self._scenario.plan.devices <= limits.reserve:
            return

        def tell(progress: SimulationProgress) -> None:
            experiment.replicator.callback(SimulationProgress("peak", trips=progress.trips))

        options = experiment.replicator.options
        self._stressed = stressed = Experiment(
            self._scenario.at_peak(), dataclasses.replace(experiment.replicator, callback=tell), fleet_only=True
        )
        if not stressed.unstable:
            stressed.replicate(options.replications)
        self.peak, self.trips, self.seconds = self._figures(stressed, limits.peak), stressed.trips, stressed.seconds

    def breaches(self) -> Breaches:
        """By the replications so far."""
        limits, devices = self._limits, self._scenario.plan.devices
        conditions = " and ".join(limits.conditions)
        if self._normal.unstable:
            return Breaches(self._normal.unstable)
        if devices <= limits.reserve:
            fleet = f"a fleet of {count(devices, 'vehicle')}"
            return Breaches((f"{fleet} has none left beside its reserve of {limits.reserve}; it needs more vehicles",))
        if self._stressed and self._stressed.unstable:
            return Breaches(tuple(f"{conditions}, {reason}" for reason in self._stressed.unstable))

        reasons, warnings = [], []
        fleet = f"a fleet of {count(devices, 'vehicle')} under {self._scenario.network.dispatch}"
        if self.peak:
            fleet = f"{conditions}, {fleet}"
        for fault, is_certain in self._faults(self.peak or self._figures(self._normal, 1.0)):
            if is_certain:
                reasons.append(f"{fleet} {fault}; {more_vehicles(self._scenario)}")
            else:
                warnings.append(f"{fleet} {fault}, though not beyond doubt; more replications or loads would tell")
        return Breaches(tuple(reasons), tuple(warnings))

    def _faults(self, fleet: Peak) -> Iterator[tuple[str, bool]]:
        cap, max_wait = self._limits.max_utilization, self._limits.max_wait
        if fleet.utilization is not None and fleet.utilization > cap and cap < 1:
            is_certain = fleet.utilization - (fleet.utilization_half_width or 0.0) > cap
            yield f"is {percent(fleet.utilization)} busy, over its max_utilization of {percent(cap)}", is_certain
        if fleet.pickup_wait is not None and fleet.pickup_wait > max_wait:
            is_certain = fleet.pickup_wait - (fleet.pickup_wait_half_width or 0.0) > max_wait
            unit = self._scenario.network.time_unit
            wait, most = (f"{number(time)} {unit}".strip() for time in (fleet.pickup_wait, max_wait))
            yield f"keeps a load waiting for {wait}, over its max_wait of {most}", is_certain

    @staticmethod
    def _figures(experiment: Experiment, clock_rate: float) -> Peak:
        devices = experiment.scenario.plan.devices
        if experiment.unstable:
            return Peak(devices, stable=False)
        utilization = experiment.sample.interval("utilization")
        wait = [time / clock_rate for time in experiment.sample.interval("pickup_wait")]
        return Peak(devices, True, *map(finite_or_none, (*utilization, *wait)))
