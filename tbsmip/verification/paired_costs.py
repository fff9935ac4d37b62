"""Simulated answers are priced replication by replication, and compared in pairs."""

import dataclasses
import math

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.plant.plant import Plant
from tbsmip.simulation.describe import describe
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.limit_checks import LimitTest
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.results.simulated_measures import as_measures
from tbsmip.simulation.results.statistics import RISK, interval
from tbsmip.solvers.result import Result
from tbsmip.text import number
from tbsmip.verification.verdict import Checked, Verification
from tbsmip.wip.measures import Measures


class Pricing:
    """The cost that was minimised, and the user's own limit if there is one."""

    def __init__(self, plant: Plant, result: Result, problem: Problem | None) -> None:
        if problem is not None and not isinstance(problem, Problem):
            raise InputError(f"problem: found {quote(problem)}; give a Problem that is built for the plant, or none")
        if problem is not None:
            self._cost = problem.cost
        # A subclass has a name of its own, and may have a limit that the result cannot hold.
        elif result.stated_objective is not None and result.stated_objective.name == result.problem:
            tariff = Tariff(result.stated_objective, plant)
            self._cost = lambda estimate: tariff.costs(estimate).total
        else:
            raise InputError(f"result: its problem {quote(result.problem)} is your own; pass that Problem as problem=")
        self._problem = problem
        self.with_stock = plant.costs.cycle_stock

    def cost(self, measures: Measures) -> float:
        return _observed_value("cost", self._cost(measures))

    def excess(self, measures: Measures) -> float:
        return 0.0 if self._problem is None else _observed_value("excess", self._problem.excess(measures))


def _observed_value(method: str, row: object) -> float:
    value = float(np.asarray(row).item())
    if not math.isfinite(value):
        raise InputError(
            f"problem: its {method} has no finite value in one replication, as when it reads the lead time or wait of "
            "a part too rare to be seen; use more loads"
        )
    return value


class Trial:
    """One answer under test. `objective` is its cost by the model, and `costs` holds that of each replication."""

    def __init__(self, experiment: Experiment, pricing: Pricing, objective: float | None) -> None:
        self.experiment, self.objective = experiment, objective
        self.costs: list[float] = []
        self._pricing, self._test = pricing, LimitTest(experiment)
        self._excesses: list[float] = []

    def replicate(self, total: int) -> None:
        if not self.experiment.unstable:
            self.experiment.replicate(total, self._record)

    @property
    def cost_within_limits(self) -> float:
        """Its mean cost so far. Infinite unless the means keep every limit."""
        breaches = self._test.breaches()
        if breaches.reasons or breaches.warnings or np.mean(self._excesses) > 0:
            return math.inf
        return float(np.mean(self.costs))

    def checked(self) -> Checked:
        """Its figures so far, not yet compared with another's."""
        plan, simulation = (
            self.experiment.scenario.plan,
            describe(self.experiment, self._test, with_stock=self._pricing.with_stock),
        )
        answer = Checked(
            plan.batches, plan.devices, self.objective, simulation, lots=plan.lots, reasons=simulation.reasons
        )
        if not simulation.stable:
            return answer
        cost, half_width = interval(self.costs)
        if half_width:  # A cost that never varies, such as the number of vehicles, does not rest on the WIP.
            half_width = self.experiment.trust.half_width(half_width, cost)
        reasons = answer.reasons + self._own_limit()
        return dataclasses.replace(answer, simulated=cost, half_width=finite_or_none(half_width), reasons=reasons)

    def _record(self, observed: Observed) -> None:
        measures = as_measures(self.experiment.scenario, observed)
        self.costs.append(self._pricing.cost(measures))
        self._excesses.append(self._pricing.excess(measures))

    def _own_limit(self) -> tuple[str, ...]:
        excess, half_width = interval(self._excesses)
        if excess <= half_width:
            return ()
        return (f"it is over the problem's own limit by {number(excess, 2)} +/- {number(half_width, 2)}",)


def compare(trials: list[Trial], too_small: tuple[int, ...]) -> Verification:
    """Find the lowest, and how far each of the others lies above it."""
    answers = [trial.checked() for trial in trials]
    stable = [index for index, answer in enumerate(answers) if answer.simulation.stable]
    if not stable:
        return Verification(tuple(answers), None, too_small)
    lowest = min(stable, key=lambda index: (bool(answers[index].reasons), answers[index].simulated))
    risk = RISK / max(1, len(stable) - 1)  # Bonferroni's rule shares the risk among the comparisons.
    for index in stable:
        difference, margin = interval(np.subtract(trials[index].costs, trials[lowest].costs), risk)
        margin *= max(trials[side].experiment.trust.widening for side in (index, lowest))
        if None in (answers[index].half_width, answers[lowest].half_width):
            margin = math.inf
        worse = difference > margin or bool(answers[index].reasons)
        answers[index] = dataclasses.replace(
            answers[index], difference=difference, difference_half_width=finite_or_none(margin), worse=worse
        )
    return Verification(tuple(answers), lowest, too_small)
