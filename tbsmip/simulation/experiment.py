"""One scenario, from its pilot run through its replications."""

import contextlib
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbsmip.errors import InputError, InputWarning
from tbsmip.simulation.kernel.jit import WHY_NOT_COMPILED, on_compiling
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.results.observed import Observed, observe
from tbsmip.simulation.results.statistics import Sample
from tbsmip.simulation.results.trust import Trust, name_of
from tbsmip.simulation.run_length import pilot
from tbsmip.simulation.run_length.horizon import USUAL_MOST_TRIPS, stretched, usual_horizon
from tbsmip.simulation.run_length.relaxation_times import relaxation
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.text import count, number, percent

_FEWEST_SNAPSHOTS = 200
# The clock must resolve a load's time at work to this share.
_RESOLUTION = 1e-3
# Where a slow queue has stretched the replications, a precision that needs more trips than this is given up.
_MOST_TRIPS_FOR_PRECISION = 1_000_000_000
_UNCOMPILED = f"the simulator runs hundreds of times more slowly, as {WHY_NOT_COMPILED}; a working numba mends that"


@dataclass(frozen=True)
class Replicator:
    """How much is simulated, by whom, and who hears of it."""

    options: SimulationOptions
    workers: Workers
    callback: SimulationCallback


class Experiment:
    """Building it runs the pilot. With `fleet_only`, the stations need not settle.

    Attributes:
        horizon: How long a replication is.
        unstable: The reasons why the plant does not settle, if it does not.
        pilot: What was observed in the pilot run.
        trips: All that were played so far.
        seconds: The time that they took.
    """

    def __init__(self, scenario: Scenario, replicator: Replicator, fleet_only: bool = False) -> None:
        self.scenario, self.replicator, self.sample = scenario, replicator, Sample(scenario)
        options, tell = replicator.options, replicator.callback
        if WHY_NOT_COMPILED:
            warnings.warn(_UNCOMPILED, InputWarning, stacklevel=1)
        with on_compiling(lambda: tell(SimulationProgress("compiling"))):
            Run(scenario, options.seed, stream=0).advance(0.0)

        began = time.perf_counter()
        self._slowness = relaxation(scenario)
        judged = np.zeros(len(scenario.network.stations), bool) if fleet_only else pilot.quick(scenario, self._slowness)
        settled = pilot.settle(
            scenario, options.seed, judged, lambda trips: tell(SimulationProgress("settling", trips=trips))
        )
        run, self.unstable, self._pilot_warnings = settled.run, settled.reasons, settled.warnings
        self.pilot, self.trips = observe(scenario, run), run.trips
        self.horizon = usual = usual_horizon(scenario, settled.warm_up, options.loads)
        if not self.unstable and not fleet_only:
            self.horizon = stretched(usual, scenario, self._slowness, options)
        self._is_stretched = self.horizon.duration > max(usual.duration, USUAL_MOST_TRIPS / scenario.trip_rate)
        # A snapshot looks at every load and station, so it comes rarely enough to take little of the time.
        self._snapshot_gap = (len(run.state.loads) + 2 * len(scenario.network.stations)) / scenario.trip_rate
        self.seconds = time.perf_counter() - began
        if 0 < scenario.work_time < math.ulp(sum(self.horizon)) / _RESOLUTION:
            raise InputError(
                f"parts, demand: a load is released every {number(1 / scenario.release_rate)} and is at work for "
                f"{number(scenario.work_time)}, too short for the clock of so long a run; check the units, or use "
                "fewer loads"
            )

    @property
    def trust(self) -> Trust:
        return Trust(self.scenario, self._slowness, self.horizon, len(self.sample), self.sample.interval("total")[1])

    def complete(self) -> None:
        """Run all the replications that the options ask for."""
        while (needed := self.needed()) > len(self.sample):
            self.replicate(needed)

    def needed(self) -> int:
        """How many replications the options ask for, by what is known so far."""
        have, options = len(self.sample), self.replicator.options
        if self.unstable:
            return 0
        if options.precision is None:
            return options.replications
        if have < max(2, options.replications):
            return max(2, options.replications)
        wanted = self._for_precision()
        if wanted <= have or self._is_out_of_reach(wanted):
            return have
        return min(4 * have, max(have + 2, math.ceil(wanted)))  # A rough first interval must not commit to too many.

    def replicate(self, total: int, record: Callable[[Observed], object] | None = None) -> None:
        """Add replications until there are `total`. `record` gets what was observed in each."""
        began, sample, end = time.perf_counter(), self.sample, sum(self.horizon)
        snapshot_gap = min(self._snapshot_gap, self.horizon.duration / _FEWEST_SNAPSHOTS)
        runs = (Run(self.scenario, self.replicator.options.seed, stream + 1) for stream in range(len(sample), total))
        replications = (Replication(run, self.horizon.warm_up, end, snapshot_gap) for run in runs)

        def report(begun: list[Run]) -> None:
            done = (len(sample) + sum(run.now for run in begun) / end) / total
            trips = self.trips + sum(run.trips for run in begun)
            self.replicator.callback(SimulationProgress("replicating", min(done, 1.0), trips))

        try:
            with contextlib.closing(self.replicator.workers.finish(replications, report)) as finished:
                for run in finished:
                    self.trips += run.trips
                    if run.overflowed:
                        self.unstable = (pilot.overflow(self.scenario, run),)
                        return
                    observed = observe(self.scenario, run)
                    sample.add(observed, run.state.histograms)
                    if record:
                        record(observed)
        finally:
            self.seconds += time.perf_counter() - began

    def caveats(self) -> tuple[str, ...]:
        """Where the figures so far need care."""
        if self.unstable:
            return ()
        caveats = [*self._pilot_warnings, *self.trust.warnings()]
        if len(self.sample) < 2:
            return (f"{count(len(self.sample), 'replication')} gives no interval; use two or more", *caveats)
        precision = self.replicator.options.precision
        if precision and self.trust.has_interval and self._is_out_of_reach(wanted := self._for_precision()):
            slowest = int((self._slowness.parts**2 / self._slowness.observations(self.horizon.duration)).argmax())
            caveats.append(
                f"a precision of {percent(precision)} was not reached, as {name_of(self.scenario, slowest)} changes "
                f"slowly; it takes about {math.ceil(wanted):,} replications, which you may ask for"
            )
        return tuple(caveats)

    def _for_precision(self) -> float:
        """The replications that the precision takes: that of the WIP, or without parts, of the wait for a pick-up."""
        precision, trust = self.replicator.options.precision or 1.0, self.trust
        mean, half_width = self.sample.interval("total" if self.scenario.network.parts else "pickup_wait")
        room = precision - trust.missing
        if room <= 0 or not trust.has_interval:
            return 0.0  # No number of replications settles a queue, and a warning says so.
        return len(self.sample) * (half_width * trust.widening / (room * mean)) ** 2 if mean > 0 else 0.0

    def _is_out_of_reach(self, replications: float) -> bool:
        trips = (replications - len(self.sample)) * sum(self.horizon) * self.scenario.trip_rate
        return self._is_stretched and trips > _MOST_TRIPS_FOR_PRECISION
