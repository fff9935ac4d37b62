"""The best plans by the corrected model: the sizes for one number of vehicles, and then that number."""

import contextlib
import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.advice.progress import Clock
from tbsmip.advice.search.correction import Correction
from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.prices import improve_by_prices
from tbsmip.advice.search.starts import square_root_plans
from tbsmip.advice.search.task import Task, saturated_load
from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.solvers.heuristics.polish import improve, improve_quickly
from tbsmip.solvers.heuristics.scoring import Point, best_of
from tbsmip.solvers.search import BudgetSpent, Search
from tbsmip.wip.measures import Measures

# With more part types than this, scoring the steps of each takes longer than a search by prices.
_MOST_TYPES_BY_STEPS = 60
# More vehicles count as a step toward feasibility only if they remove this share of the violation.
_LEAST_HELP = 1e-3
# One search scores about so many candidates for each variable, but no more than so many visits in all.
_EVALUATIONS_A_VARIABLE = 300
_MOST_VISITS_SCORED = 30_000_000


class Estimated(NamedTuple):
    """A plan by the corrected model. It keeps its limits and margins if `violation` is 0, and else has no cost."""

    plan: Plan
    violation: float
    cost: float


class _CorrectedProblem(Problem):
    """The sizes for a given fleet, by the refined model with a correction, and within the margins."""

    devices: int

    def __init__(self, task: Task, margins: Margins, correction: Correction, devices: int) -> None:
        self._task = task
        self._margins = margins
        self.correction = correction
        # This shares the task's model and variables, which take long to build for a large plant.
        self.plant = task.uncapped_plant
        self.model = task.model
        self.network = task.model.network
        self.common_batch = task.common_batch
        self.variables = task.variables
        self.lower = task.variables.lower
        self.upper = task.variables.upper
        self.devices = devices

    def cost(self, estimate: Measures) -> Floats:
        return self.correction.cost(self._task, estimate, self.devices)

    def excess(self, estimate: Measures) -> Floats:
        limits = self._task.limits
        correction = self.correction
        saturation = correction.saturated_load(saturated_load(estimate)) / self.devices
        excess = self._margins.station_excess(estimate.station_utilization) + self._margins.fleet_excess(saturation)
        if limits.max_utilization < 1:
            excess = excess + limits.utilization_excess(correction.peak_utilization(estimate, self.devices))
        if limits.max_wait < math.inf:
            excess = excess + limits.wait_excess(correction.peak_wait(estimate, self.devices))
        return excess


@dataclasses.dataclass(frozen=True)
class Sizer:
    """Searches the corrected model. Its effort is counted in evaluations, so that its answers depend on no clock.

    Attributes:
        task: What is to be decided.
        margins: The room that each pool must keep.
        clock: Is told of the work.
        correction: What is known of the model's errors.
    """

    task: Task
    margins: Margins
    clock: Clock
    correction: Correction = dataclasses.field(default_factory=Correction)

    def estimate(self, plans: Sequence[Plan]) -> list[Estimated]:
        """Some plans with one number of vehicles, as they are. Their sizes need not be ones that could be chosen."""
        problem = self._problem(plans[0].devices)
        measures = self.task.measure(plans)
        with np.errstate(invalid="ignore"):
            excess = np.nan_to_num(problem.excess(measures), nan=1.0, posinf=1.0)
            violations = measures.overload + excess
            costs = np.where(violations > 0, np.inf, problem.cost(measures))
        return [Estimated(*each) for each in zip(plans, violations.tolist(), costs.tolist(), strict=True)]

    def rank(self, estimated: Estimated) -> tuple[float, int, float]:
        """What sorts plans from the best to the worst."""
        vehicles = estimated.plan.devices if self.task.fewest_vehicles else 0
        return estimated.violation, vehicles, estimated.cost

    def best_sizes(self, devices: int, starts: Sequence[Plan], effort: float = 1.0) -> Estimated:
        """The best plan with so many vehicles, or else the one that comes nearest to keeping its limits.

        Args:
            devices: The number of vehicles.
            starts: Plans whose sizes the search may start from. It takes the best.
            effort: A factor on the usual number of evaluations. With 0, the best start is returned, and above 1
                the costlier moves are tried too.
        """
        task = self.task
        rows = self._rows(starts)
        budget = len(rows) + math.ceil(effort * _usual_evaluations(task))
        search = Search(self._problem(devices), evaluations=budget, callback=self.clock.tick)
        point = best_of(search, rows)
        if effort and task.has_sizes_to_choose:
            with contextlib.suppress(BudgetSpent):
                point = self._improved(search, point, devices, is_thorough=effort > 1)
            if search.incumbent is not None:
                point = Point(search.incumbent, 0.0, search.objective)
        return Estimated(task.plan_of(point.candidate, devices), point.violation, point.cost)

    def rough_plan(self, others: Sequence[Plan] = ()) -> Estimated:
        """The best of the plans that the square-root rule gives, and of some `others`, each with its best fleet."""
        starts = [*square_root_plans(self.task), *others]
        if self.task.devices:
            return self.best_sizes(self.task.devices, starts, effort=0)
        least_load = float(saturated_load(self.task.measure(starts)).min())
        fewest = self.task.limits.fewest_servers(min(least_load * (1 + self.margins.fleet), MAX_DEVICES))
        first = self.best_sizes(self._within_budget(fewest), starts, effort=0)
        return self.best_fleet(first, starts, effort=0)

    def best_fleet(
        self, start: Estimated, others: Sequence[Plan] = (), effort: float = 1.0, seen: dict[int, Plan] | None = None
    ) -> Estimated:
        """Walk the number of vehicles from a plan, with steps that double while they pay and then halve.

        Args:
            start: The best plan for its own number of vehicles.
            others: Further plans whose sizes each search may start from.
            effort: As in `best_sizes`.
            seen: Gets the best plan for each number that is tried.
        """
        if self.task.devices:
            return start
        tried = {start.plan.devices}
        best = start
        step = 1
        while step:
            moved = False
            directions = (1, -1) if best.violation else (-1, 1)
            for devices in [self._within_budget(best.plan.devices + sign * step) for sign in directions]:
                if devices in tried:
                    continue
                tried.add(devices)
                found = self.best_sizes(devices, [best.plan, *others], effort)
                if seen is not None:
                    seen[devices] = found.plan
                if self._is_better(found, best):
                    best = found
                    moved = True
                    break
            step = 2 * step if moved else step // 2
        return best

    def _improved(self, search: Search, point: Point, devices: int, is_thorough: bool) -> Point:
        """Prices move many types at once, and find a way along a limit. Steps then finish a small plant."""
        task = self.task
        is_small = task.variables.sizes.stop <= _MOST_TYPES_BY_STEPS
        if not task.common_batch and (task.has_caps or not is_small):
            point = improve_by_prices(task, self.margins, search, point, devices)
        if is_small:
            point = improve_quickly(search, point)
        if is_small and is_thorough:
            point = improve(search, point)
        return point

    def _is_better(self, found: Estimated, best: Estimated) -> bool:
        if found.violation and best.violation:  # Vehicles that hardly help a limit are not worth having.
            return found.violation < (1 - _LEAST_HELP) * best.violation
        return self.rank(found) < self.rank(best)

    def _within_budget(self, devices: int) -> int:
        return max(1, min(devices, self.task.affordable))

    def _rows(self, plans: Sequence[Plan]) -> Ints:
        variables = self.task.variables
        rows = np.array([variables.encode(plan.batches, plan.lots) for plan in dict.fromkeys(plans)])
        return variables.canonical(np.clip(rows, variables.lower, variables.upper))

    def _problem(self, devices: int) -> _CorrectedProblem:
        return _CorrectedProblem(self.task, self.margins, self.correction, devices)


def _usual_evaluations(task: Task) -> float:
    wanted = _EVALUATIONS_A_VARIABLE * len(task.variables.lower)
    return min(wanted, _MOST_VISITS_SCORED / max(len(task.network.visits), 1))
