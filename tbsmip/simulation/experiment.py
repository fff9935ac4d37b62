"""One scenario from its pilot run to its result."""

import contextlib
import math
import time
from collections.abc import Callable

from tbsmip.errors import InputError
from tbsmip.simulation import pilot
from tbsmip.simulation.describe import Effort, describe, describe_unstable
from tbsmip.simulation.kernel.jit import on_compiling
from tbsmip.simulation.observed import Observed, observe
from tbsmip.simulation.options import SimulationOptions
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.run import Run
from tbsmip.simulation.scenario import Scenario
from tbsmip.simulation.statistics import Sample
from tbsmip.simulation.workers import Replication, Workers
from tbsmip.text import count, number

# By default a replication counts this many trips at least. It aims at so many warm-ups, within the upper limit.
_LEAST_TRIPS, _WARM_UPS, _MOST_TRIPS = 200_000, 10, 2_000_000
_FEWEST_SNAPSHOTS = 200
# The clock must resolve a load's time at work to this share.
_RESOLUTION = 1e-3


class Experiment:
    """Building it runs the pilot, which sets `warm_up` and `duration`, or the reasons why the plant is `unstable`."""

    def __init__(
        self, scenario: Scenario, options: SimulationOptions, workers: Workers, callback: SimulationCallback | None
    ) -> None:
        self.scenario, self.sample = scenario, Sample(scenario)
        self._options, self._workers, self._callback = options, workers, callback or (lambda progress: None)
        with on_compiling(lambda: self._callback(SimulationProgress("compiling"))):
            Run(scenario, options.seed, stream=0).advance(0.0)
        began = time.perf_counter()
        trial = pilot.settle(
            scenario, options.seed, lambda trips: self._callback(SimulationProgress("settling", trips=trips))
        )
        self._pilot_observed, self._trips = observe(scenario, trial.run), trial.run.trips
        self.warm_up, self.unstable, self._warnings = trial.warm_up, trial.reasons, trial.warnings
        self.duration = self._default_duration() if options.loads is None else options.loads / scenario.release_rate
        # A snapshot looks at every load and station, so it comes rarely enough to take little of the time.
        self._snapshot_gap = (len(trial.run.state.loads) / 2 + len(scenario.plant.stations)) / scenario.trip_rate
        self._seconds = time.perf_counter() - began
        if 0 < scenario.work_time < math.ulp(self.warm_up + self.duration) / _RESOLUTION:
            raise InputError(
                f"parts, demand: a load is released every {number(1 / scenario.release_rate)} and is at work for "
                f"{number(scenario.work_time)}, too short for the clock of so long a run; check the units, or use "
                "fewer loads"
            )

    def needed(self) -> int:
        """How many replications the options ask for, by what is known so far."""
        have, precision = len(self.sample), self._options.precision
        if self.unstable:
            return 0
        if precision is None or have < max(2, self._options.replications):
            return max(self._options.replications, 2 if precision else 1)
        excess = self.sample.precision / precision
        # A rough first interval must not commit to far too many.
        return have if excess <= 1 else min(4 * have, max(have + 2, math.ceil(have * excess**2)))

    def replicate(self, total: int, record: Callable[[Observed], object] | None = None) -> None:
        """Add replications until there are `total`. `record` gets what was observed in each."""
        began, sample, end = time.perf_counter(), self.sample, self.warm_up + self.duration
        snapshot_gap = min(self._snapshot_gap, self.duration / _FEWEST_SNAPSHOTS)
        runs = (Run(self.scenario, self._options.seed, stream + 1) for stream in range(len(sample), total))

        def report(begun: list[Run]) -> None:
            done = (len(sample) + sum(run.now for run in begun) / end) / total
            self._callback(
                SimulationProgress("replicating", min(done, 1.0), self._trips + sum(run.trips for run in begun))
            )

        finished = self._workers.finish((Replication(run, self.warm_up, end, snapshot_gap) for run in runs), report)
        try:
            with contextlib.closing(finished):
                for run in finished:
                    self._trips += run.trips
                    if run.overflowed:
                        self.unstable = (pilot.overflow(self.scenario, run),)
                        return
                    observed = observe(self.scenario, run)
                    sample.add(observed, run.state.histograms)
                    if record:
                        record(observed)
        finally:
            self._seconds += time.perf_counter() - began

    def result(self, *warnings: str) -> Simulation:
        """What is known so far, with these further warnings."""
        effort = Effort(self._options.seed, self.warm_up, self.duration, self._trips, self._seconds)
        warnings += (*self._warnings, *self._too_short())
        if self.unstable:
            return describe_unstable(self.scenario, self._pilot_observed, effort, self.unstable, warnings)
        return describe(self.scenario, self.sample, effort, warnings)

    def _default_duration(self) -> float:
        trip_time = 1 / self.scenario.trip_rate
        return max(_LEAST_TRIPS * trip_time, min(_WARM_UPS * self.warm_up, _MOST_TRIPS * trip_time), self.warm_up)

    def _too_short(self) -> list[str]:
        if self.unstable or len(self.sample) > 1:
            return []
        return [f"{count(len(self.sample), 'replication')} gives no interval; use two or more"]
