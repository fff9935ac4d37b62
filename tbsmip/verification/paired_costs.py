"""Prices simulated answers replication by replication, and compares them in pairs."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.plan import Plan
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


class ReplicationPricer:
    """Applies the cost that was minimised, and the user's own limit if there is one, to simulated measures.

    Raises:
        InputError: If `problem` is no `Problem`, or is missing although the result is of the user's own problem.
    """

    def __init__(self, plant: Plant, result: Result, problem: Problem | None) -> None:
        if problem is not None and not isinstance(problem, Problem):
            raise InputError(f"problem: found {quote(problem)}; give a Problem that is built for the plant, or none")
        self._cost = _stated_cost(plant, result) if problem is None else problem.cost
        self._problem = problem
        self.with_stock = plant.costs.cycle_stock

    def cost(self, measures: Measures) -> float:
        return _finite_value("cost", self._cost(measures))

    def excess(self, measures: Measures) -> float:
        """How far a replication is over the problem's own limit. It is 0 or less within the limit."""
        if self._problem is None:
            return 0.0
        return _finite_value("excess", self._problem.excess(measures))


def _stated_cost(plant: Plant, result: Result) -> Callable[[Measures], Floats]:
    objective = result.stated_objective
    # A subclass has a name of its own, and may have a limit that the result cannot hold.
    if objective is None or objective.name != result.problem:
        raise InputError(f"result: its problem {quote(result.problem)} is your own; pass that Problem as problem=")
    tariff = Tariff(objective, plant)
    return lambda measures: tariff.costs(measures).total


def _finite_value(method: str, row: object) -> float:
    """The one number that a method of a problem returned for a replication."""
    value = float(np.asarray(row).item())
    if not math.isfinite(value):
        raise InputError(
            f"problem: its {method} has no finite value in one replication, as when it reads the lead time or wait of "
            "a part too rare to be seen; use more loads"
        )
    return value


class Trial:
    """One answer that is being simulated.

    Attributes:
        experiment: Its simulation.
        objective: Its cost by the model, if the model has one.
        costs: The cost of each replication so far.
    """

    def __init__(self, experiment: Experiment, pricer: ReplicationPricer, objective: float | None) -> None:
        self.experiment = experiment
        self.objective = objective
        self.costs: list[float] = []
        self._pricer = pricer
        self._limit_test = LimitTest(experiment)
        self._excesses: list[float] = []

    @property
    def plan(self) -> Plan:
        return self.experiment.scenario.plan

    @property
    def cost_within_limits(self) -> float:
        """Its mean cost so far. It is infinite unless the means keep every limit."""
        breaches = self._limit_test.breaches()
        if breaches.reasons or breaches.warnings or np.mean(self._excesses) > 0:
            return math.inf
        return float(np.mean(self.costs))

    def replicate(self, total: int) -> None:
        """Run replications until there are this many, unless the plan has proved unstable."""
        if not self.experiment.unstable:
            self.experiment.replicate(total, self._record)

    def checked(self) -> Checked:
        """Its figures so far, not yet compared with another answer's."""
        plan = self.plan
        simulation = describe(self.experiment, self._limit_test, with_stock=self._pricer.with_stock)
        answer = Checked(
            plan.batches, plan.devices, self.objective, simulation, lots=plan.lots, reasons=simulation.reasons
        )
        if not simulation.stable:
            return answer
        cost, half_width = interval(self.costs)
        if half_width:  # A cost that never varies, such as the number of vehicles, does not rest on the WIP.
            half_width = self.experiment.trust.half_width(half_width, cost)
        reasons = answer.reasons + self._breach_of_own_limit()
        return dataclasses.replace(answer, simulated=cost, half_width=finite_or_none(half_width), reasons=reasons)

    def _record(self, observed: Observed) -> None:
        measures = as_measures(self.experiment.scenario, observed)
        self.costs.append(self._pricer.cost(measures))
        self._excesses.append(self._pricer.excess(measures))

    def _breach_of_own_limit(self) -> tuple[str, ...]:
        excess, half_width = interval(self._excesses)
        if excess <= half_width:
            return ()
        return (f"it is over the problem's own limit by {number(excess, 2)} +/- {number(half_width, 2)}",)


def compare(trials: list[Trial], too_small: tuple[int, ...]) -> Verification:
    """Find the lowest simulated cost, and how far each other answer lies above it.

    Args:
        trials: The answers. All stable ones have the same number of replications, on common random numbers.
        too_small: The fleet sizes that were tried and do not keep the limits.
    """
    answers = [trial.checked() for trial in trials]
    stable = [index for index, answer in enumerate(answers) if answer.simulation.stable]
    if not stable:
        return Verification(tuple(answers), None, too_small)

    def rank(index: int) -> tuple[bool, float | None]:
        breaks_a_limit = bool(answers[index].reasons)
        return breaks_a_limit, answers[index].simulated

    lowest = min(stable, key=rank)
    comparisons = max(1, len(stable) - 1)
    risk = RISK / comparisons  # Bonferroni's rule shares the risk among the comparisons.
    for index in stable:
        paired = _paired_difference(trials[index], trials[lowest], risk)
        answers[index] = _with_difference(answers[index], answers[lowest], *paired)
    return Verification(tuple(answers), lowest, too_small)


def with_today(verification: Verification, trials: list[Trial], today: Trial) -> Verification:
    """Add today's plan, compared with the lowest answer and with the first. The answers' own figures stay.

    Args:
        verification: What `compare` made of the `trials`.
        trials: The answers.
        today: Today's plan, with as many replications as they have.
    """
    checked = today.checked()
    if not checked.simulation.stable:
        return dataclasses.replace(verification, today=checked)

    first = verification.answers[0]
    is_better = bool(first.reasons)
    if first.simulation.stable and not first.reasons:
        paired = _paired_difference(trials[0], today, RISK)
        is_better = _with_difference(first, checked, *paired).worse

    lowest = verification.lowest
    if lowest is not None:
        paired = _paired_difference(today, trials[lowest], RISK)
        checked = _with_difference(checked, verification.answers[lowest], *paired)
    else:
        checked = dataclasses.replace(checked, worse=bool(checked.reasons))
    return dataclasses.replace(verification, today=checked, today_is_better=is_better and not checked.reasons)


def _with_difference(answer: Checked, other: Checked, difference: float, half_width: float) -> Checked:
    """Enter how far an answer's cost lies above another's, and whether that or a broken limit rules it out."""
    if answer.half_width is None or other.half_width is None:
        half_width = math.inf
    is_worse = difference > half_width or bool(answer.reasons)
    return dataclasses.replace(
        answer, difference=difference, difference_half_width=finite_or_none(half_width), worse=is_worse
    )


def _paired_difference(trial: Trial, lowest: Trial, risk: float) -> tuple[float, float]:
    """The mean difference in cost over the replications, and its half-width, widened as for the less trusted run."""
    differences = np.subtract(trial.costs, lowest.costs)
    mean, half_width = interval(differences, risk)
    widening = max(trial.experiment.trust.widening, lowest.experiment.trust.widening)
    return mean, half_width * widening
