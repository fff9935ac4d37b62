"""One scenario, from its pilot run through its replications."""

import contextlib
import math
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.errors import InputError, InputWarning
from tbsmip.network.network import Network
from tbsmip.simulation.kernel.jit import WHY_NOT_COMPILED, on_compiling
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.results.observed import Observed, observe
from tbsmip.simulation.results.statistics import Figures, Sample
from tbsmip.simulation.results.trust import Trust, name_of_share
from tbsmip.simulation.run_length.horizon import USUAL_MOST_TRIPS, stretched, usual_horizon
from tbsmip.simulation.run_length.instability import why_overflowed
from tbsmip.simulation.run_length.pilot import Pilot, run_pilot, stations_to_judge
from tbsmip.simulation.run_length.relaxation_times import relaxation_times
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.text import count, number, percent

# Even a short replication takes this many snapshots, so that the queues' percentiles have something to rest on.
_FEWEST_SNAPSHOTS = 200
# Snapshots at a round multiple of a timetable's beat would always see the same moment of it. This factor is irrational.
_OUT_OF_STEP = (math.sqrt(5) - 1) / 2
# The clock must resolve a load's time at work to this fraction.
_RESOLUTION = 1e-3
# On the way to a precision, a round adds at least so many replications. It multiplies their number by at most so much,
# because a rough first interval must not commit to too many.
_LEAST_ADDED = 2
_MOST_GROWTH = 4
# Where a slow queue has stretched the replications, a precision that needs more trips than this is given up.
_MOST_TRIPS_FOR_PRECISION = 1_000_000_000

_UNCOMPILED = f"the simulator runs hundreds of times more slowly, as {WHY_NOT_COMPILED}; a working numba mends that"


@dataclass(frozen=True)
class Replicator:
    """How much is to be simulated, what runs the replications, and where the progress is reported."""

    options: SimulationOptions
    workers: Workers
    callback: SimulationCallback


def load_kernel(scenario: Scenario, announce_compiling: Callable[[], object]) -> None:
    """Compile the event loop or load it from the cache, so that this is not counted as time of the runs."""
    if WHY_NOT_COMPILED:
        warnings.warn(_UNCOMPILED, InputWarning, stacklevel=1)
    with on_compiling(announce_compiling):
        Run(scenario, seed=0, stream=0).advance(0.0)


def _has_timetable(network: Network) -> bool:
    """Whether trains or a flow keep a beat."""
    has_tour = any(fleet.tour is not None for fleet in network.fleets)
    return has_tour or bool((network.moves.scv < 1).any())


class Experiment:
    """The runs of one scenario. Building it runs the pilot, and `complete` or `replicate` adds the replications.

    Args:
        scenario: What is played.
        replicator: How it is played.
        fleets_only: Whether only the fleets are of interest, so that the stations need not settle.

    Attributes:
        sample: The replications so far.
        horizon: How long a replication is. It may be set before the first one.
        overloads: The queues that do not settle. Empty if all do.
        pilot: What was observed in the pilot run.
        trips: All the trips that were played so far.
        seconds: The time that they took.

    Raises:
        InputError: If the run is so long that its clock cannot resolve a load's time at work.
    """

    def __init__(self, scenario: Scenario, replicator: Replicator, fleets_only: bool = False) -> None:
        self.scenario = scenario
        self.replicator = replicator
        self.sample = Sample(scenario)
        load_kernel(scenario, lambda: replicator.callback(SimulationProgress("compiling")))

        began = time.perf_counter()
        self._relaxation = relaxation_times(scenario)
        pilot = self._run_pilot(fleets_only)
        self.overloads = pilot.overloads
        self.pilot = observe(scenario, pilot.run)
        if scenario.network.crews:
            self._relaxation = relaxation_times(scenario, np.nan_to_num(self.pilot.worker_wait))
        self.trips = pilot.run.trips
        self._pilot_warnings = pilot.warnings

        usual = usual_horizon(scenario, pilot.warm_up, replicator.options.loads)
        self.horizon = usual
        if not self.unstable and not fleets_only:
            self.horizon = stretched(usual, scenario, self._relaxation, replicator.options)
        longest_usual = max(usual.duration, USUAL_MOST_TRIPS / scenario.trip_rate)
        self._is_stretched = self.horizon.duration > longest_usual

        # A snapshot looks at every load and station, so it comes rarely enough to take little of the time.
        trips_between_snapshots = len(pilot.run.state.loads) + 2 * len(scenario.network.stations)
        self._snapshot_gap = trips_between_snapshots / scenario.trip_rate
        self.seconds = time.perf_counter() - began
        self._check_resolution()

    @property
    def unstable(self) -> tuple[str, ...]:
        """The reasons why the plant does not settle. Empty if it does."""
        return tuple(overload.reason for overload in self.overloads)

    @property
    def trust(self) -> Trust:
        """How far the interval of the replications so far can be trusted."""
        _, half_width = self.sample.interval("total")
        return Trust(self.scenario, self._relaxation, self.horizon, len(self.sample), half_width)

    def figures(self) -> Figures:
        """The means so far, with half-widths that can be trusted. An unstable plant has only its pilot run's rates."""
        if self.unstable or not self.sample:
            return Figures(self.pilot.rates(), self.pilot.keeping())
        values = self.sample.values()
        return Figures(values, self.trust.half_widths(self.sample.half_widths(), values))

    def complete(self) -> None:
        """Run all the replications that the options ask for."""
        while (needed := self.needed()) > len(self.sample):
            self.replicate(needed)

    def needed(self) -> int:
        """How many replications the options ask for in all, by what is known so far."""
        options = self.replicator.options
        if self.unstable:
            return 0
        if options.precision is None:
            return options.replications
        finished = len(self.sample)
        first_round = max(2, options.replications)  # An interval needs two.
        if finished < first_round:
            return first_round
        wanted = self._replications_for(options.precision)
        if wanted <= finished or self._is_out_of_reach(wanted):
            return finished
        next_round = max(finished + _LEAST_ADDED, math.ceil(wanted))
        return min(next_round, _MOST_GROWTH * finished)

    def replicate(self, total: int, record: Callable[[Observed], object] | None = None) -> None:
        """Add replications until there are `total`, or one overflows. `record` gets what was observed in each."""
        began = time.perf_counter()
        workers = self.replicator.workers
        runs = workers.finish(self._replications(total), lambda begun: self._report(begun, total))
        try:
            with contextlib.closing(runs):
                for run in runs:
                    self.trips += run.trips
                    if run.overflowed:
                        self.overloads = why_overflowed(self.scenario, run)
                        return
                    observed = observe(self.scenario, run)
                    self.sample.add(observed, run.state.histograms)
                    if record:
                        record(observed)
        finally:
            self.seconds += time.perf_counter() - began

    def caveats(self) -> tuple[str, ...]:
        """Warnings on where the figures so far need care."""
        if self.unstable:
            return ()
        caveats = (*self._pilot_warnings, *self.trust.warnings())
        finished = len(self.sample)
        if finished < 2:
            return (f"{count(finished, 'replication')} gives no interval; use two or more", *caveats)
        return (*caveats, *self._precision_not_reached())

    # Before the replications

    def _run_pilot(self, fleets_only: bool) -> Pilot:
        def report(trips: int) -> None:
            self.replicator.callback(SimulationProgress("settling", trips=trips))

        if fleets_only:
            judged = np.zeros(len(self.scenario.network.stations), bool)
        else:
            judged = stations_to_judge(self.scenario, self._relaxation)
        return run_pilot(self.scenario, self.replicator.options.seed, judged, report)

    def _check_resolution(self) -> None:
        scenario = self.scenario
        shortest_time = math.ulp(self.horizon.end) / _RESOLUTION
        if 0 < scenario.work_time < shortest_time:
            raise InputError(
                f"parts, demand: a load is released every {number(1 / scenario.release_rate)} and is at work for "
                f"{number(scenario.work_time)}, too short for the clock of so long a run; check the units, or use "
                "fewer loads"
            )

    # The replications

    def _replications(self, total: int) -> Iterator[Replication]:
        """Those that are still missing, each made only when a worker is ready for it."""
        horizon = self.horizon
        seed = self.replicator.options.seed
        snapshot_gap = min(self._snapshot_gap, horizon.duration / _FEWEST_SNAPSHOTS)
        if _has_timetable(self.scenario.network):
            snapshot_gap *= _OUT_OF_STEP
        for index in range(len(self.sample), total):
            run = Run(self.scenario, seed, stream=index + 1)  # Stream 0 is the pilot's.
            yield Replication(run, horizon.warm_up, horizon.end, snapshot_gap)

    def _report(self, begun: list[Run], total: int) -> None:
        under_way = sum(run.now for run in begun) / self.horizon.end
        done = (len(self.sample) + under_way) / total
        trips = self.trips + sum(run.trips for run in begun)
        self.replicator.callback(SimulationProgress("replicating", min(done, 1.0), trips))

    # The precision

    def _replications_for(self, precision: float) -> float:
        """The replications that this precision of the WIP takes, or without parts, that of the wait for a pick-up."""
        trust = self.trust
        room = precision - trust.missing
        if room <= 0 or not trust.has_interval:
            return 0.0  # No number of replications settles a queue, and a warning says so.
        figure = "total" if self.scenario.network.parts else "pickup_wait"
        mean, half_width = self.sample.interval(figure)
        if not mean > 0:
            return 0.0
        # A half-width falls with the square root of the number of replications.
        times_too_wide = half_width * trust.widening / (room * mean)
        return len(self.sample) * times_too_wide**2

    def _is_out_of_reach(self, replications: float) -> bool:
        further = replications - len(self.sample)
        trips = further * self.horizon.end * self.scenario.trip_rate
        return self._is_stretched and trips > _MOST_TRIPS_FOR_PRECISION

    def _precision_not_reached(self) -> Iterator[str]:
        precision = self.replicator.options.precision
        if not precision or not self.trust.has_interval:
            return
        wanted = self._replications_for(precision)
        if self._is_out_of_reach(wanted):
            variances = self._relaxation.variances(self.horizon.duration)
            slowest = name_of_share(self.scenario, int(variances.argmax()))
            yield (
                f"a precision of {percent(precision)} was not reached, as {slowest} changes "
                f"slowly; it takes about {math.ceil(wanted):,} replications, which you may ask for"
            )
