"""The best sizes for given fleets, by the corrected model."""

import contextlib
import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.advice.progress import Clock
from tbsmip.advice.search.corrected_ceilings import CorrectedCeilings
from tbsmip.advice.search.correcting.correction import Correction
from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.task import Fleets, Task
from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.network.plan import Plan
from tbsmip.solvers.heuristics.polish import improve, improve_quickly
from tbsmip.solvers.heuristics.scoring import Point, best_of
from tbsmip.solvers.prices.size_search import size_by_prices
from tbsmip.solvers.search import BudgetSpent, Search
from tbsmip.wip.measures import Measures

# With more part types than this, scoring the steps of each takes longer than a search by prices.
_MOST_TYPES_BY_STEPS = 60
# One search scores about so many candidates for each variable, but no more than so many visits in all.
_EVALUATIONS_A_VARIABLE = 300
_MOST_VISITS_SCORED = 30_000_000


class Estimated(NamedTuple):
    """A plan by the corrected model. It keeps its limits and margins if `violation` is 0, and else has no cost."""

    plan: Plan
    violation: float
    cost: float


class _CorrectedProblem(Problem):
    """The sizes for given fleets, by the refined model with a correction, and within the caps and the margins."""

    def __init__(self, task: Task, margins: Margins, correction: Correction, fleets: Fleets) -> None:
        self._task = task
        self._margins = margins
        self._correction = correction
        self._fleets = fleets
        # This shares the task's model and variables, which take long to build for a large plant.
        self.model = task.model
        self.plant = task.model.plant
        self.network = task.model.network
        self.common_batch = task.common_batch
        self.variables = task.variables
        self.lower = task.variables.lower
        self.upper = task.variables.upper
        self.given_fleets = fleets
        self.devices = sum(fleets)

    def cost(self, estimate: Measures) -> Floats:
        return self._correction.cost(self._task, estimate, self._fleets)

    def excess(self, estimate: Measures) -> Floats:
        correction = self._correction
        excess = self._margins.excess(correction.fullness(self._task, estimate, self._fleets))
        if self._task.caps:
            excess = excess + correction.over_caps(self._task, estimate, self._fleets)
        return excess


@dataclasses.dataclass(frozen=True)
class Sizer:
    """Searches the corrected model. Its effort is counted in evaluations, so that its answers depend on no clock.

    Attributes:
        task: What is to be decided.
        margins: The room that each pool must keep.
        clock: Is told of the work.
        correction: What is known of the model's errors.
        is_hasty: Whether to spare the search by prices where steps nearly do, as in a small plant with one cap. That
            halves the time, and from a good start it loses a few tenths of a percent at the most.
    """

    task: Task
    margins: Margins
    clock: Clock
    correction: Correction = dataclasses.field(default_factory=Correction)
    is_hasty: bool = False

    def estimate(self, plans: Sequence[Plan]) -> list[Estimated]:
        """Some plans with the same fleets, as they are. Their sizes need not be ones that could be chosen."""
        problem = self._problem(plans[0].fleets)
        measures = self.task.measure(plans)
        with np.errstate(invalid="ignore"):
            excess = np.nan_to_num(problem.excess(measures), nan=1.0, posinf=1.0)
            violations = measures.overload + excess
            costs = np.where(violations > 0, np.inf, problem.cost(measures))
        return [Estimated(*each) for each in zip(plans, violations.tolist(), costs.tolist(), strict=True)]

    def violation(self, plan: Plan) -> float:
        """How far one plan is from keeping its limits and margins."""
        return self.estimate([plan])[0].violation

    def cost_of(self, plan: Plan) -> float:
        """One plan's cost, whatever the corrected model says of its limits."""
        return float(self.correction.cost(self.task, self.task.measure([plan]), plan.fleets)[0])

    def cap_figures(self, plan: Plan) -> Floats:
        """For each cap, the figure that it limits under one plan."""
        return self.correction.cap_figures(self.task, self.task.measure([plan]), plan.fleets)[0]

    def rank(self, estimated: Estimated) -> tuple[float, int, float]:
        """What sorts plans from the best to the worst."""
        vehicles = estimated.plan.devices if self.task.fewest_vehicles else 0
        return estimated.violation, vehicles, estimated.cost

    def with_correction(self, correction: Correction) -> "Sizer":
        return dataclasses.replace(self, correction=correction)

    def hasty(self) -> "Sizer":
        return dataclasses.replace(self, is_hasty=True)

    def best_sizes(self, fleets: Fleets, starts: Sequence[Plan], effort: float = 1.0) -> Estimated:
        """The best plan with these fleets, or else the one that comes nearest to keeping its limits.

        Args:
            fleets: The number of vehicles in each fleet.
            starts: Plans whose sizes the search may start from. It takes the best.
            effort: A factor on the usual number of evaluations. With 0, the best start is returned, and above 1
                the costlier moves are tried too.
        """
        task = self.task
        rows = self._rows(starts)
        budget = len(rows) + math.ceil(effort * _usual_evaluations(task))
        search = Search(self._problem(fleets), evaluations=budget, callback=self.clock.tick)
        point = best_of(search, rows)
        if effort and task.has_sizes_to_choose:
            with contextlib.suppress(BudgetSpent):
                point = self._improved(search, point, fleets, effort)
            if search.incumbent is not None:
                point = Point(search.incumbent, 0.0, search.objective)
        return Estimated(task.plan_of(point.candidate, fleets), point.violation, point.cost)

    def _improved(self, search: Search, point: Point, fleets: Fleets, effort: float) -> Point:
        """Prices move many types at once, and find a way along a limit. Steps then finish a small plant."""
        task = self.task
        is_small = task.variables.sizes.stop <= _MOST_TYPES_BY_STEPS
        if self.is_hasty and is_small and len(task.caps) == 1:
            point = improve_quickly(search, point)
            if not point.violation:
                return point
        if not task.common_batch and (task.caps or not is_small):
            point = self._by_prices(search, point, fleets, closer_looks=0 if is_small else int(effort))
        if is_small:
            point = improve_quickly(search, point)
        if is_small and effort > 1:
            point = improve(search, point)
        return point

    def _by_prices(self, search: Search, point: Point, fleets: Fleets, closer_looks: int) -> Point:
        task = self.task
        ceilings = CorrectedCeilings(task, self.margins, self.correction, task.plan_of(point.candidate, fleets))
        starts = point.candidate[None]
        return size_by_prices(search, task.pricing, ceilings, starts, refinements=closer_looks)

    def _rows(self, plans: Sequence[Plan]) -> Ints:
        variables = self.task.variables
        rows = np.array([variables.encode(plan.batches, plan.lots) for plan in dict.fromkeys(plans)])
        return variables.canonical(np.clip(rows, variables.lower, variables.upper))

    def _problem(self, fleets: Fleets) -> _CorrectedProblem:
        return _CorrectedProblem(self.task, self.margins, self.correction, fleets)


def _usual_evaluations(task: Task) -> float:
    wanted = _EVALUATIONS_A_VARIABLE * len(task.variables.lower)
    return min(wanted, _MOST_VISITS_SCORED / max(len(task.network.visits), 1))
