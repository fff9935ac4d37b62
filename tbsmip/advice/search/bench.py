"""What runs the plans, for how long, and whether the time has run out."""

import contextlib
import dataclasses
from collections.abc import Iterator

from tbsmip.advice.decision import Stopped
from tbsmip.advice.progress import Clock, OutOfTime
from tbsmip.advice.search.effort import Effort, horizon_of, trial_trips
from tbsmip.advice.search.fresh_runs import Measured, by_model, by_simulation
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, SimulationJudge
from tbsmip.arrays import Floats
from tbsmip.simulation.crew_saturation import simulated_crew_saturation
from tbsmip.simulation.experiment import Replicator, load_kernel
from tbsmip.simulation.run_length.pilot import first_warm_up
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions

# A time limit is turned into trips at this rate, until the rate has been measured.
_TRIPS_A_SECOND = 2_000_000
# After Ctrl-C, or with no time left, the fresh runs get this share of their usual trips.
_HURRIED = 0.08
# A run that settles whether a crew keeps up has so many trips.
_TRIPS_FOR_A_CREW = 200_000
# Each set of fresh runs has a seed of its own, so much further on.
_SEED_STEP = 1_000_003


class Bench:
    """The test bench of one piece of advice.

    Args:
        clock: The time limit and the progress.
        workers: What plays the runs, or None to ask the model instead.
        seed: Fixes every random choice.

    Attributes:
        judge: Makes the short runs. It is the model until `prepare` is called.
        effort: The trips for each step.
        stopped: What cut the work short, if anything did.
    """

    def __init__(self, clock: Clock, workers: Workers | None, seed: int) -> None:
        self.clock = clock
        self.seed = seed
        self.judge: Judge = ModelJudge()
        self.effort = Effort()
        self.stopped: Stopped | None = None
        self._workers = workers
        self._fresh_sets = 0

    @property
    def has_simulator(self) -> bool:
        """Whether the figures that are stated will be simulated."""
        return self._workers is not None

    @property
    def simulates(self) -> bool:
        return isinstance(self.judge, SimulationJudge)

    def prepare(self, entry: Entry) -> None:
        """Load the simulator, outside the time limit, and fit the length of a trial to a stable plan of the plant."""
        if self._workers is None:
            return
        scenario = Scenario(entry.task.network, entry.plan)
        load_kernel(scenario, self.clock.announce_compiling)
        self.clock.restart()
        warm_up = first_warm_up(scenario, self.seed)
        trips = trial_trips(scenario, warm_up)
        self.effort = dataclasses.replace(self.effort, trial=trips, saturation=max(trips, self.effort.saturation))
        horizon = horizon_of(scenario, trips, warm_up)
        self.judge = SimulationJudge(self.seed, self._workers, self.clock, horizon, self.effort.saturation)

    def crew_saturation(self, entry: Entry, estimate: Floats) -> Floats:
        """Simulate a plan's crews, for which the model gave this estimate. Unlike a judge, it needs no stable plan."""
        if self._workers is None:
            return estimate
        network = entry.task.network
        load_kernel(Scenario(network, entry.plan), self.clock.announce_compiling)
        self.clock.restart()
        settings = _TRIPS_FOR_A_CREW, self.seed, self._workers, self.clock.tick
        return simulated_crew_saturation(network, entry.plan, estimate, *settings)

    @contextlib.contextmanager
    def noting_a_stop(self) -> Iterator[None]:
        """End a block of work quietly at the time limit, or on Ctrl-C."""
        try:
            yield
        except OutOfTime:
            self.stopped = "time limit"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    def run_afresh(self, advice: Entry, today: Entry | None = None) -> list[Measured]:
        """Long runs of a plan, and of today's if it is given, on random numbers that no earlier runs had."""
        if self._workers is None:
            return [by_model(entry) for entry in (advice, today) if entry]
        self._fit_effort_to_time()
        options = SimulationOptions(seed=self.seed + self._fresh_sets * _SEED_STEP)
        self._fresh_sets += 1
        return by_simulation(advice, today, Replicator(options, self._workers, self.clock.tick), self.effort)

    def _fit_effort_to_time(self) -> None:
        """Cut the fresh runs and those of the alternatives to what the time that is left allows."""
        if not isinstance(self.judge, SimulationJudge):
            return
        usual = Effort()
        rate = self.judge.trips / self.clock.seconds if self.judge.trips else _TRIPS_A_SECOND
        share = self.clock.seconds_left * rate / (3 * usual.pricing + usual.alternatives)
        if self.stopped == "interrupted":
            share = 0.0
        if share >= 1:
            return
        self.stopped = self.stopped or "time limit"
        share = max(share, _HURRIED)
        self.effort = dataclasses.replace(
            self.effort, pricing=share * usual.pricing, alternatives=share * usual.alternatives
        )
