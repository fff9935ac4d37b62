"""Short simulations of many plans, on common random numbers. Without simulation, the model stands in for them."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tbsmip.advice.progress import Clock
from tbsmip.advice.search.task import Task, saturated_load
from tbsmip.arrays import Floats
from tbsmip.formulations.objective import Costs
from tbsmip.network.plan import Plan
from tbsmip.simulation.results.observed import Observed, observe
from tbsmip.simulation.results.simulated_measures import as_measures
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers
from tbsmip.simulation.saturation import simulated_saturated_load

# The trials take the seed's streams from here on. The final replications take the first ones, and so are fresh.
_FIRST_STREAM = 1_000_000


class Entry(NamedTuple):
    """A plan for a task."""

    task: Task
    plan: Plan


class Reading(NamedTuple):
    """What one run of a plan showed. The last two are where the limits must hold: at the peak, without the reserve."""

    cost: float
    wip: float
    utilization: float
    pickup_wait: float
    peak_utilization: float
    peak_wait: float


OVERLOADED = Reading(math.inf, math.inf, 1.0, math.inf, 1.0, math.inf)


def column(readings: Sequence[Reading], name: str) -> Floats:
    """One figure of each reading."""
    return np.array([getattr(reading, name) for reading in readings])


class Judge(Protocol):
    """What says how good a plan is."""

    def compare(self, blocks: Sequence[Sequence[Entry]]) -> list[list[Reading]]:
        """A reading for each entry. Those of one block share their random numbers, and no others do."""
        ...

    def saturated_load(self, entry: Entry) -> float:
        """The vehicles that the plan's trips take if loads are always waiting. More than it has are an overload."""
        ...


class ModelJudge:
    """A `Judge` that asks the refined model."""

    def compare(self, blocks: Sequence[Sequence[Entry]]) -> list[list[Reading]]:
        readings = {entry: self._reading(entry) for block in blocks for entry in block}
        return [[readings[entry] for entry in block] for block in blocks]

    def saturated_load(self, entry: Entry) -> float:
        return float(saturated_load(entry.task.measure([entry.plan]))[0])

    def _reading(self, entry: Entry) -> Reading:
        measures = entry.task.measure([entry.plan])
        if not measures.stable[0]:
            return OVERLOADED
        return Reading(
            cost=entry.task.tariff.costs_of_one(measures).total,
            wip=float(measures.total[0]),
            utilization=float(measures.utilization[0]),
            pickup_wait=float(measures.pickup_wait[0]),
            peak_utilization=float(measures.peak_utilization[0]),
            peak_wait=float(measures.peak_pickup_wait[0]),
        )


class Pricing:
    """Prices the runs of one plan.

    Only holding depends on chance. The plan fixes its vehicles, and its rates of trips and of setups, so these are
    counted exactly, which takes much of the noise out of a difference between plans.
    """

    def __init__(self, entry: Entry) -> None:
        self._tariff = entry.task.tariff
        self.scenario = Scenario(entry.task.network, entry.plan)
        self._exact = self._tariff.costs_of_one(entry.task.measure([entry.plan]))

    def costs(self, observed: Observed) -> Costs[float]:
        holding = self._tariff.costs_of_one(as_measures(self.scenario, observed)).holding
        return Costs(holding, self._exact.devices, self._exact.trips, self._exact.setups)

    def reading(self, observed: Observed, at_peak: Observed | None = None) -> Reading:
        """`at_peak` is the run of `Scenario.at_peak`, whose clock is `peak` times as fast."""
        wait = float(np.nan_to_num(observed.pickup_wait))
        peak_utilization = float(observed.utilization)
        peak_wait = wait
        if at_peak:
            peak_utilization = float(at_peak.utilization)
            peak_wait = float(np.nan_to_num(at_peak.pickup_wait)) / self.scenario.network.sole_fleet.limits.peak
        cost = self.costs(observed).total
        return Reading(cost, float(observed.total), float(observed.utilization), wait, peak_utilization, peak_wait)


@dataclass
class SimulationJudge:
    """A `Judge` that simulates.

    Attributes:
        seed: The user's seed.
        workers: What plays the runs.
        clock: Is told of the work.
        horizon: How long each run is.
        saturation_trips: How many trips a run plays to measure a saturated load.
        trips: The trips that were played so far.
    """

    seed: int
    workers: Workers
    clock: Clock
    horizon: Horizon
    saturation_trips: float
    trips: int = 0

    def __post_init__(self) -> None:
        self._next_stream = _FIRST_STREAM
        self._saturated_loads: dict[Entry, float] = {}

    def compare(self, blocks: Sequence[Sequence[Entry]]) -> list[list[Reading]]:
        first_stream = self._next_stream
        self._next_stream += len(blocks)
        pricings = {entry: Pricing(entry) for entry in dict.fromkeys(entry for block in blocks for entry in block)}
        scenarios = {entry: _scenarios(entry, pricing.scenario) for entry, pricing in pricings.items()}

        def replications() -> Iterator[Replication]:
            for stream, block in enumerate(blocks, first_stream):
                for entry in block:
                    for scenario in scenarios[entry]:
                        run = Run(scenario, self.seed, stream)
                        yield Replication(run, self.horizon.warm_up, self.horizon.end, math.inf)

        with contextlib.closing(self.workers.finish(replications(), self.clock.tick)) as runs:
            return [[self._read(pricings[entry], scenarios[entry], runs) for entry in block] for block in blocks]

    def saturated_load(self, entry: Entry) -> float:
        if entry not in self._saturated_loads:
            guess = ModelJudge().saturated_load(entry)
            self._saturated_loads[entry] = simulated_saturated_load(
                entry.task.network, entry.plan, guess, self.saturation_trips, self.seed, self.workers, self.clock.tick
            )
        return self._saturated_loads[entry]

    def _read(self, pricing: Pricing, scenarios: list[Scenario], runs: Iterator[Run]) -> Reading:
        own_runs = [next(runs) for _ in scenarios]
        self.trips += sum(run.trips for run in own_runs)
        if own_runs[0].overflowed:
            return OVERLOADED
        observed = [observe(scenario, run) for scenario, run in zip(scenarios, own_runs, strict=True)]
        return pricing.reading(*observed)


def _scenarios(entry: Entry, normal: Scenario) -> list[Scenario]:
    """The plan at the normal flow, and at the peak too if a cap must hold there."""
    limits = entry.task.limits
    if entry.task.has_caps and limits.is_stressed and entry.plan.devices > limits.reserve:
        return [normal, normal.at_peak()]
    return [normal]
