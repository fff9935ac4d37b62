"""Prices simulated answers replication by replication, and compares them in pairs."""

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple, Self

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


class Standing(NamedTuple):
    """How a simulated plan stands by its means. Of two standings, the lesser is the better.

    Attributes:
        breaks_a_limit: Whether some mean is over its limit, or the plan is unstable.
        faults: The number of `fleets_at_fault`.
        excess: How far it is over the other limits, as a sum of shares. It is infinite for an unstable plan.
        cost: Its mean cost.
        fleets_at_fault: The fleets that are overloaded, or break a limit of their own.
    """

    breaks_a_limit: bool
    faults: int
    excess: float
    cost: float
    fleets_at_fault: frozenset[int]

    @classmethod
    def overloaded(cls, fleets_at_fault: frozenset[int]) -> Self:
        """That of a plan whose queues do not settle."""
        return cls(True, len(fleets_at_fault), math.inf, math.inf, fleets_at_fault)

    @property
    def keeps_limits(self) -> bool:
        return not self.breaks_a_limit

    @property
    def cost_within_limits(self) -> float:
        return math.inf if self.breaks_a_limit else self.cost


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

    def standing(self) -> Standing:
        """How it stands by the replications so far."""
        breaches = self._limit_test.breaches()
        if self.experiment.unstable:
            return Standing.overloaded(breaches.fleets)
        excess = max(float(np.mean(self._excesses)), 0.0)
        for limit in self._limit_test.limits():
            if limit.owner != "fleet" and limit.value is not None and not limit.kept:
                excess += limit.share_used - 1
        breaks_a_limit = bool(breaches.reasons or breaches.warnings or excess)
        return Standing(breaks_a_limit, len(breaches.fleets), excess, float(np.mean(self.costs)), breaches.fleets)

    def replicate(self, total: int) -> None:
        """Run replications until there are this many, unless the plan has proved unstable."""
        if not self.experiment.unstable:
            self.experiment.replicate(total, self._record)

    def checked(self) -> Checked:
        """Its figures so far, not yet compared with another answer's."""
        plan = self.plan
        simulation = describe(self.experiment, self._limit_test, with_stock=self._pricer.with_stock)
        answer = Checked(
            plan.batches,
            plan.devices,
            self.objective,
            simulation,
            lots=plan.lots,
            reasons=simulation.reasons,
            fleets=plan.fleets,
            keeps_limits=self.standing().keeps_limits,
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


def compare(trials: list[Trial]) -> Verification:
    """Find the lowest simulated cost within the limits, and how far each other answer lies above it.

    Args:
        trials: The answers. All stable ones have the same number of replications, on common random numbers.
    """
    answers = [trial.checked() for trial in trials]
    stable = [index for index, answer in enumerate(answers) if answer.simulation.stable]
    if not stable:
        return Verification(tuple(answers), None)

    def rank(index: int) -> tuple[bool, bool, float | None]:
        answer = answers[index]
        surely_breaks_a_limit = bool(answer.reasons)
        return surely_breaks_a_limit, not answer.keeps_limits, answer.simulated

    lowest = min(stable, key=rank)
    comparisons = max(1, len(stable) - 1)
    risk = RISK / comparisons  # Bonferroni's rule shares the risk among the comparisons.
    for index in stable:
        paired = _paired_difference(trials[index], trials[lowest], risk)
        answers[index] = _with_difference(answers[index], answers[lowest], *paired)
    return Verification(tuple(answers), lowest)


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
    is_better = not first.keeps_limits
    if first.keeps_limits:
        paired = _paired_difference(trials[0], today, RISK)
        is_better = _with_difference(first, checked, *paired).worse

    lowest = verification.lowest
    if lowest is not None:
        paired = _paired_difference(today, trials[lowest], RISK)
        checked = _with_difference(checked, verification.answers[lowest], *paired)
    else:
        checked = dataclasses.replace(checked, worse=bool(checked.reasons))
    return dataclasses.replace(verification, today=checked, today_is_better=is_better and checked.keeps_limits)


def _with_difference(answer: Checked, other: Checked, difference: float, half_width: float) -> Checked:
    """Enter how far an answer's cost lies above another's, and whether that or a broken limit rules it out."""
    if answer.half_width is None or other.half_width is None:
        half_width = math.inf
    loses_on_limits = bool(answer.reasons) or (other.keeps_limits and not answer.keeps_limits)
    is_worse = difference > half_width or loses_on_limits
    return dataclasses.replace(
        answer, difference=difference, difference_half_width=finite_or_none(half_width), worse=is_worse
    )


def _paired_difference(trial: Trial, lowest: Trial, risk: float) -> tuple[float, float]:
    """The mean difference in cost over the replications, and its half-width, widened as for the less trusted run."""
    differences = np.subtract(trial.costs, lowest.costs)
    mean, half_width = interval(differences, risk)
    widening = max(trial.experiment.trust.widening, lowest.experiment.trust.widening)
    return mean, half_width * widening
