"""One scenario from its pilot run to its result."""

import contextlib
import math
import time
from dataclasses import dataclass

from tbsmip.errors import InputError
from tbsmip.plant.choice import real_number, whole_number
from tbsmip.simulation import pilot
from tbsmip.simulation.describe import describe
from tbsmip.simulation.kernel.jit import on_compiling
from tbsmip.simulation.measures import measure
from tbsmip.simulation.progress import Callback, Progress
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.run import Run
from tbsmip.simulation.scenario import Scenario
from tbsmip.simulation.statistics import Sample
from tbsmip.simulation.workers import Replication, Workers
from tbsmip.text import count, number

_REPLICATIONS, _MOST_REPLICATIONS, _MOST_LOADS = 10, 1_000_000, 10**12
_TIGHTEST_PRECISION = 1e-4
# By default a replication counts this many trips at least. It aims at so many warm-ups, within the upper limit.
_LEAST_TRIPS, _WARM_UPS, _MOST_TRIPS = 200_000, 10, 2_000_000
_FEWEST_CENSUSES = 200
# The clock must resolve a load's time at work to this share.
_RESOLUTION = 1e-3


@dataclass(frozen=True)
class Options:
    """How much to simulate, and from which seed."""

    replications: int
    loads: int | None
    precision: float | None
    seed: int

    @classmethod
    def checked(cls, replications: int | None, loads: int | None, precision: float | None, seed: int) -> "Options":
        if precision is not None and not _TIGHTEST_PRECISION <= real_number("precision", precision) < 1:
            raise InputError(
                f"precision: found {precision}; give a share from {_TIGHTEST_PRECISION} to below 1, as in 0.01 for 1%"
            )
        replications = _REPLICATIONS if replications is None else replications
        return cls(
            whole_number("replications", replications, most=_MOST_REPLICATIONS),
            None if loads is None else whole_number("loads", loads, most=_MOST_LOADS),
            precision,
            whole_number("seed", seed, least=0),
        )


class Experiment:
    """Building it runs the pilot, which sets `warm_up` and `duration`, or the reasons why the plant is `unstable`."""

    def __init__(self, scenario: Scenario, options: Options, workers: Workers, callback: Callback | None) -> None:
        self.scenario, self.sample = scenario, Sample(scenario)
        self._options, self._workers, self._callback = options, workers, callback or (lambda progress: None)
        with on_compiling(lambda: self._callback(Progress("compiling"))):
            Run(scenario, options.seed, stream=0).advance(0.0)
        began = time.perf_counter()
        found = pilot.settle(scenario, options.seed, lambda trips: self._callback(Progress("settling", trips=trips)))
        self._pilot_measures, self._trips = measure(scenario, found.run), found.run.trips
        self.warm_up, self.unstable, self._warnings = found.warm_up, found.reasons, found.warnings
        self.duration = self._default_duration() if options.loads is None else options.loads / scenario.release_rate
        # A census looks at every load and station, so it comes rarely enough to take little of the time.
        self._census_gap = (len(found.run.state.loads) / 2 + len(scenario.plant.stations)) / scenario.trip_rate
        self._seconds = time.perf_counter() - began
        if 0 < scenario.work_time < math.ulp(self.warm_up + self.duration) / _RESOLUTION:
            raise InputError(
                f"parts, demand: a load is released every {number(1 / scenario.release_rate)} and is at work for "
                f"{number(scenario.work_time)}, too short for the clock of so long a run; check the units, or use "
                "fewer loads"
            )

    def needed(self) -> int:
        """How many replications the options ask for, by what is known so far."""
        have, precision = len(self.sample.totals), self._options.precision
        if self.unstable:
            return 0
        if precision is None or have < max(2, self._options.replications):
            return max(self._options.replications, 2 if precision else 1)
        excess = self.sample.precision / precision
        # A rough first interval must not commit to far too many.
        return have if excess <= 1 else min(4 * have, max(have + 2, math.ceil(have * excess**2)))

    def replicate(self, total: int) -> None:
        """Add replications until there are `total`."""
        began, sample, end = time.perf_counter(), self.sample, self.warm_up + self.duration
        census_gap = min(self._census_gap, self.duration / _FEWEST_CENSUSES)
        runs = (Run(self.scenario, self._options.seed, stream + 1) for stream in range(len(sample.totals), total))

        def report(begun: list[Run]) -> None:
            done = (len(sample.totals) + sum(run.now for run in begun) / end) / total
            self._callback(Progress("replicating", min(done, 1.0), self._trips + sum(run.trips for run in begun)))

        finished = self._workers.finish((Replication(run, self.warm_up, end, census_gap) for run in runs), report)
        try:
            with contextlib.closing(finished):
                for run in finished:
                    self._trips += run.trips
                    if run.overflowed:
                        self.unstable = (pilot.overflow(self.scenario, run),)
                        return
                    sample.add(run)
        finally:
            self._seconds += time.perf_counter() - began

    def result(self, *warnings: str) -> Simulation:
        sample, stable = self.sample, not self.unstable
        values, half_widths = (sample.values(), sample.half_widths()) if stable else (self._pilot_measures, {})
        described = describe(self.scenario, values, half_widths, self.unstable)
        described["warnings"] += (*warnings, *self._warnings, *self._too_short())
        return Simulation(
            **described,
            seed=self._options.seed,
            replications=len(sample.totals) if stable else 0,
            loads=round(self.duration * self.scenario.release_rate) if stable else 0,
            warm_up=self.warm_up if stable else None,
            trips=self._trips,
            seconds=self._seconds,
            replication_wip=tuple(sample.totals) if stable else (),
        )

    def _default_duration(self) -> float:
        trip_time = 1 / self.scenario.trip_rate
        return max(_LEAST_TRIPS * trip_time, min(_WARM_UPS * self.warm_up, _MOST_TRIPS * trip_time), self.warm_up)

    def _too_short(self) -> list[str]:
        if self.unstable or len(self.sample.totals) > 1:
            return []
        return [f"{count(len(self.sample.totals), 'replication')} gives no interval; use two or more"]
