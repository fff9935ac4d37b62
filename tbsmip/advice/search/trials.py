"""Short simulations of many plans, on common random numbers. Without simulation, the model stands in for them."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tbsmip.advice.progress import Clock
from tbsmip.advice.search.margins import crew_saturation, saturated_loads, station_utilization
from tbsmip.advice.search.task import Task
from tbsmip.arrays import Floats
from tbsmip.formulations.objective import Costs
from tbsmip.network.plan import Plan
from tbsmip.simulation.crew_saturation import simulated_crew_saturation
from tbsmip.simulation.results.observed import Observed, observe
from tbsmip.simulation.results.simulated_measures import as_measures
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Replication, Workers
from tbsmip.simulation.saturation import simulated_saturated_load

# The trials take the seed's streams from here on. The final replications take the first ones, and so are fresh.
_FIRST_STREAM = 1_000_000
# No run is needed to show that a pool is overloaded if the model gives it this many times the work that it can do.
_HOPELESS = 2.0


class Entry(NamedTuple):
    """A plan for a task."""

    task: Task
    plan: Plan


class Reading(NamedTuple):
    """What one run of a plan showed.

    Attributes:
        cost: Its whole cost per time unit.
        wip: The parts in the plant.
        utilization: The mean over all vehicles.
        pickup_wait: The mean over all calls.
        capped: The figure that each of the plant's caps limits. NaN if the run saw none, as of a very rare type.
    """

    cost: float
    wip: float
    utilization: float
    pickup_wait: float
    capped: Floats


def _overloaded(task: Task) -> Reading:
    return Reading(math.inf, math.inf, 1.0, math.inf, np.full(len(task.caps), math.inf))


def column(readings: Sequence[Reading], name: str) -> Floats:
    """One figure of each reading."""
    return np.array([getattr(reading, name) for reading in readings])


class Judge(Protocol):
    """What says how good a plan is."""

    def compare(self, blocks: Sequence[Sequence[Entry]]) -> list[list[Reading]]:
        """A reading for each entry. Those of one block share their random numbers, and no others do."""
        ...

    def saturated_loads(self, entry: Entry) -> Floats:
        """For each fleet, the vehicles that its work takes if loads are always waiting. It must have more."""
        ...

    def crew_saturation(self, entry: Entry) -> Floats:
        """For each crew, the demand over the most at which it and its machines keep up."""
        ...


class ModelJudge:
    """A `Judge` that asks the refined model."""

    def compare(self, blocks: Sequence[Sequence[Entry]]) -> list[list[Reading]]:
        readings = {entry: self._reading(entry) for block in blocks for entry in block}
        return [[readings[entry] for entry in block] for block in blocks]

    def saturated_loads(self, entry: Entry) -> Floats:
        return saturated_loads(entry.task.measure([entry.plan]))[0]

    def crew_saturation(self, entry: Entry) -> Floats:
        if not entry.task.network.crews:
            return np.zeros(0)
        return crew_saturation(entry.task, entry.task.measure([entry.plan]))[0]

    def _reading(self, entry: Entry) -> Reading:
        measures = entry.task.measure([entry.plan])
        if not measures.stable[0]:
            return _overloaded(entry.task)
        return Reading(
            cost=entry.task.tariff.costs_of_one(measures).total,
            wip=float(measures.total[0]),
            utilization=float(measures.utilization[0]),
            pickup_wait=float(measures.pickup_wait[0]),
            capped=entry.task.capped.figures(measures)[0],
        )


class Pricing:
    """Prices the runs of one plan.

    The plan fixes its vehicles and its rate of setups, and its rate of trips if each carries one load. These are
    counted exactly, which takes much of the noise out of a difference between plans.
    """

    def __init__(self, entry: Entry) -> None:
        task, plan = entry
        self.task = task
        self.scenario = Scenario(task.network, plan)
        self._exact = task.tariff.costs_of_one(task.measure([plan]))
        self._has_exact_trips = all(fleet.loads_per_trip == 1 and not fleet.tour for fleet in task.network.fleets)

    def costs(self, observed: Observed) -> Costs[float]:
        simulated = self.task.tariff.costs_of_one(as_measures(self.scenario, observed))
        trips = self._exact.trips if self._has_exact_trips else simulated.trips
        return Costs(simulated.holding, self._exact.devices, trips, self._exact.setups)

    def reading(self, observed: Observed, at_peak: Observed | None = None) -> Reading:
        """`at_peak` is the run of `Scenario.at_peak`. Without it, the fleets' caps are read at the normal flow."""
        measures = as_measures(self.scenario, observed, at_peak or observed)
        return Reading(
            cost=self.costs(observed).total,
            wip=float(observed.total),
            utilization=float(np.nan_to_num(observed.utilization)),
            pickup_wait=float(np.nan_to_num(observed.pickup_wait)),
            capped=self.task.capped.figures(measures)[0],
        )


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
        self._saturated_loads: dict[Entry, Floats] = {}
        self._crew_saturations: dict[Entry, Floats] = {}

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

    def saturated_loads(self, entry: Entry) -> Floats:
        if entry not in self._saturated_loads:
            self._saturated_loads[entry] = self._saturate(entry)
        return self._saturated_loads[entry]

    def crew_saturation(self, entry: Entry) -> Floats:
        if entry not in self._crew_saturations:
            saturation = ModelJudge().crew_saturation(entry)
            if 0 < saturation.max(initial=0.0) < _HOPELESS:
                settings = self.saturation_trips, self.seed, self.workers, self.clock.tick
                saturation = simulated_crew_saturation(entry.task.network, entry.plan, saturation, *settings)
            self._crew_saturations[entry] = saturation
        return self._crew_saturations[entry]

    def _saturate(self, entry: Entry) -> Floats:
        """A tour's load stays the model's, as it follows from the timetable.

        So do all loads behind an overloaded station or crew, or beside a hopeless fleet, as a fleet then lacks work.
        """
        task, plan = entry
        loads = ModelJudge().saturated_loads(entry)
        is_starved = np.append(station_utilization(task, plan), self.crew_saturation(entry)).max() >= 1
        if is_starved or (loads > _HOPELESS * np.array(plan.fleets)).any():
            return loads
        for fleet, pool in enumerate(task.network.fleets):
            if pool.tour is None:
                settings = self.saturation_trips, self.seed, self.workers, self.clock.tick
                loads[fleet] = simulated_saturated_load(task.network, plan, float(loads[fleet]), *settings, fleet)
        return loads

    def _read(self, pricing: Pricing, scenarios: list[Scenario], runs: Iterator[Run]) -> Reading:
        own_runs = [next(runs) for _ in scenarios]
        self.trips += sum(run.trips for run in own_runs)
        if own_runs[0].overflowed:
            return _overloaded(pricing.task)
        observed = [observe(scenario, run) for scenario, run in zip(scenarios, own_runs, strict=True)]
        return pricing.reading(*observed)


def _scenarios(entry: Entry, normal: Scenario) -> list[Scenario]:
    """The plan at the normal flow, and at the peak too if a cap must hold there."""
    task, plan = entry
    fleets = task.network.fleets
    capped_fleets = [fleets[cap.index] for cap in task.caps if cap.owner == "fleet"]
    if not any(fleet.limits.is_stressed for fleet in capped_fleets):
        return [normal]
    reserves = [fleet.limits.reserve for fleet in fleets]
    can_run = np.greater(plan.fleets, reserves).all()
    return [normal, normal.at_peak()] if can_run else [normal]
