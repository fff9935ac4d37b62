"""The fleets beside a solver's answer, each with the batches that suit it."""

import dataclasses
from typing import NamedTuple, cast

from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.coverage import with_fleets_fixed
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.problem import Problem
from tbsmip.network.build import limits_of
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Result, Solution
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.wip.models import MODELS, ModelChoice, wip_model

_MOST_SECONDS = 5.0


class CostedPlan(NamedTuple):
    """A plan, and its cost by the model if that has one for it."""

    plan: Plan
    objective: float | None


class Neighbours:
    """`fleets` holds the sizes that the budget allows, and is empty if the problem does not choose the fleet."""

    def __init__(self, plant: Plant, result: Result, problem: Problem | None) -> None:
        self._plant, self._result, self._problem = plant, result, problem
        self.fleets = range(0)
        if problem is not None and problem.chooses_fleet:
            self.fleets = range(int(problem.lower[-1]), min(int(problem.upper[-1]), problem.affordable) + 1)
        elif problem is None and result.stated_objective and result.stated_objective.chooses_fleet:
            self.fleets = range(limits_of(plant.fleet).reserve + 1, affordable_devices(plant) + 1)

    def answer(self, devices: int, nearest: Plan) -> CostedPlan | None:
        """What to try with this fleet. None if the fleet is too small.

        The model's word on that is final only under fcfs. Under another rule the `nearest` plan's sizes are tried.
        """
        moved, objective = dataclasses.replace(nearest, devices=devices), self._result.stated_objective
        if self._problem is not None:
            answer = self._by_own_problem(self._problem, moved)
        elif objective is not None and self._result.model in MODELS:
            answer = self._by_objective(objective, cast(ModelChoice, self._result.model), moved)
        else:
            return CostedPlan(moved, None)  # The user's WIP function is not at hand.
        if answer is None and self._plant.fleet.dispatch != "fcfs":
            return CostedPlan(moved, None)
        return answer

    def _by_objective(self, objective: Objective, model: ModelChoice, start: Plan) -> CostedPlan | None:
        plant, plan = self._plant, start
        if plant.parts:
            cost = "p1" if objective.only_counts_devices else objective.for_given_fleet()
            common_batch = self._result.common_batch
            options = SolveOptions(cost, model=model, devices=start.devices, common_batch=common_batch)
            plan = _solved(plant, options, start).plan or start
        measures = wip_model(plant, model)(plan.batches, plan.devices, plan.lots)
        return None if measures.overload[0] else CostedPlan(plan, float(objective.costs(plant, measures).total[0]))

    def _by_own_problem(self, problem: Problem, start: Plan) -> CostedPlan | None:
        pinned = with_fleets_fixed(problem, [start.devices])
        result = _solved(problem.plant, SolveOptions(pinned), start)
        return None if result.plan is None else CostedPlan(result.plan, result.objective)


def _solved(plant: Plant, options: SolveOptions, start: Plan) -> Result:
    options = dataclasses.replace(options, time_limit=_MOST_SECONDS)
    result = solve_with(plant, options, Solution(start.batches, start.devices, 0.0, start.lots))
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result
