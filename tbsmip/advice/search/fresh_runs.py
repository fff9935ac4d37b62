"""The figures that the advice states, from random numbers that took no part in its choice."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from tbsmip.advice.search.cap_figures import CapFigures, cap_figures
from tbsmip.advice.search.effort import MOST_WARMING, Effort, horizon_of
from tbsmip.advice.search.trials import Entry, ModelJudge, Pricing, Reading, column
from tbsmip.advice.search.verdicts import difference
from tbsmip.arrays import TINY
from tbsmip.evaluation.evaluate import describe as describe_by_model
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.formulations.objective import Costs
from tbsmip.simulation.describe import describe
from tbsmip.simulation.experiment import Experiment, Replicator
from tbsmip.simulation.limit_checks import LimitTest
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.results.statistics import interval
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.wip.models import wip_model

_REPLICATIONS = 12
# A plant that needs a long warm-up gets fewer and longer replications, but at least so many.
_FEWEST_REPLICATIONS = 6
# The advice gets up to this many times the replications, until its cost has a half-width of this share.
_MOST_EXTENSION = 2
_PRECISION = 0.004
# Today's plan gets up to the usual replications, until the saving has a half-width of this share of it.
_PRECISION_OF_SAVING = 0.03


@dataclass
class Measured:
    """One plan's fresh runs. An overloaded plan has none.

    Attributes:
        entry: The plan.
        readings: What each run showed.
        costs: Its mean costs.
        half_width: That of its cost, or None if it is a model's.
        figures: All its figures.
        capped: Those that the plant's caps limit.
    """

    entry: Entry
    readings: list[Reading] = dataclasses.field(default_factory=list)
    costs: Costs[float] | None = None
    half_width: float | None = None
    figures: Evaluation | None = None
    capped: CapFigures | None = None


def by_model(entry: Entry) -> Measured:
    """A plan's figures by the refined model, in place of runs."""
    task, plan = entry
    ((reading,),) = ModelJudge().compare([[entry]])
    figures = describe_by_model(wip_model(task.plant, "refined"), plan)
    if not math.isfinite(reading.cost):
        return Measured(entry, figures=figures)
    costs = task.tariff.costs_of_one(task.measure([plan]))
    return Measured(entry, [reading], costs, None, figures, cap_figures(task.caps, [reading.capped]))


def by_simulation(advice: Entry, today: Entry | None, replicator: Replicator, effort: Effort) -> list[Measured]:
    """Simulate the advice, and today's plan if one is given, on the same random numbers."""
    runs = [_FreshRuns(entry, replicator) for entry in (advice, today) if entry]
    warm_up = max(each.experiment.horizon.warm_up for each in runs if each is runs[0] or not each.experiment.unstable)
    scenario = runs[0].experiment.scenario
    wanted_trips = warm_up * scenario.trip_rate / MOST_WARMING
    count = int(np.clip(effort.pricing / wanted_trips, _FEWEST_REPLICATIONS, _REPLICATIONS))
    horizon = horizon_of(scenario, effort.pricing / count, warm_up)
    for each in runs:
        each.replicate(horizon, _FEWEST_REPLICATIONS)

    # The number of further runs is set once. To stop at the first narrow interval would make it too narrow.
    advised = runs[0]
    total = min(advised.needed_for(_PRECISION), _MOST_EXTENSION * count)
    for other in runs[1:]:
        beside = count if other.is_near_a_cap() else min(other.needed_beside(advised), count)
        other.replicate(horizon, beside)
        total = max(total, beside)
    advised.replicate(horizon, total)
    return [each.measured() for each in runs]


class _FreshRuns:
    """The experiment of one plan, with the cost of each replication."""

    def __init__(self, entry: Entry, replicator: Replicator) -> None:
        self._entry = entry
        self._pricing = Pricing(entry)
        self._readings: list[Reading] = []
        self.experiment = Experiment(self._pricing.scenario, replicator)

    def replicate(self, horizon: Horizon, total: int) -> None:
        experiment = self.experiment
        if not experiment.unstable and total > len(self._readings):
            experiment.horizon = horizon
            experiment.replicate(total, lambda observed: self._readings.append(self._pricing.reading(observed)))

    def needed_for(self, precision: float) -> int:
        """The replications after which the cost's half-width would be this share of it."""
        if self.experiment.unstable:
            return 0
        cost, half_width = interval(column(self._readings, "cost"))
        too_wide = half_width / (precision * cost) if cost > 0 else 0.0
        return math.ceil(len(self._readings) * too_wide**2)

    def is_near_a_cap(self) -> bool:
        """Whether the runs so far leave it open if the plan keeps all caps."""
        if self.experiment.unstable:
            return False
        figures = cap_figures(self._entry.task.caps, [reading.capped for reading in self._readings])
        return bool(figures.over(1.0).any() and not figures.over(-1.0).any())

    def needed_beside(self, advised: "_FreshRuns") -> int:
        """The replications after which this plan's cost over the advice's would be known well enough."""
        if self.experiment.unstable or advised.experiment.unstable:
            return 0
        extra = difference(column(self._readings, "cost"), column(advised._readings, "cost"))
        too_wide = extra.half_width / max(_PRECISION_OF_SAVING * abs(extra.mean), TINY)
        return math.ceil(len(self._readings) * min(too_wide, _REPLICATIONS) ** 2)

    def measured(self) -> Measured:
        experiment = self.experiment
        # The run at the peak counts as many loads as these did, in fewer replications.
        loads = max(1, round(experiment.horizon.duration * experiment.scenario.release_rate))
        options = SimulationOptions(_FEWEST_REPLICATIONS, loads, None, experiment.replicator.options.seed)
        experiment.replicator = dataclasses.replace(experiment.replicator, options=options)
        simulation = describe(experiment, LimitTest(experiment), with_stock=self._entry.task.objective.cycle_stock)
        if not simulation.stable:
            return Measured(self._entry, figures=simulation)

        readings = self._readings
        costs = self._pricing.costs(experiment.sample.values())
        _, student = interval(column(readings, "cost"))
        # A queue too slow for these runs widens the interval by all the WIP that may be missing.
        trust = experiment.trust
        half_width = student * trust.widening + trust.missing * costs.holding
        return Measured(self._entry, readings, costs, half_width, simulation, self._capped(simulation))

    def _capped(self, simulation: Simulation) -> CapFigures:
        """The simulation's own figures, as only it has run the peak. A limit that it cannot keep has an endless one."""
        means = []
        for limit in simulation.limits:
            unseen = math.nan if limit.kept else math.inf
            means.append(unseen if limit.value is None else limit.value)
        half_widths = [limit.half_width or 0.0 for limit in simulation.limits]
        return CapFigures(self._entry.task.caps, np.array(means), np.array(half_widths), len(self._readings))
