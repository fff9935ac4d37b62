"""The fleets beside a solver's answer, each with the batches that suit it."""

import dataclasses
from typing import NamedTuple

from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.wip.models import MODELS, measure_plan, wip_model

# The time limit of each fleet's solve. A longer one may find better batches, but many fleets may be tried.
_SECONDS_A_FLEET = 5.0


class CostedPlan(NamedTuple):
    """A plan, and its cost by the model if the model has one for it."""

    plan: Plan
    objective: float | None


class AdjacentFleets:
    """Finds the plan to simulate with another number of vehicles than the solver chose.

    Args:
        plant: The factory.
        network: Its network, which has one fleet.
        result: The solver's answer.
        problem: The problem that was solved, if it is the user's own.

    Attributes:
        sizes: The numbers of vehicles that may be tried. Empty if the problem does not choose the fleet.
    """

    def __init__(self, plant: Plant, network: Network, result: Result, problem: Problem | None) -> None:
        self._plant = plant
        self._fleet = network.sole_fleet
        self._result = result
        self._problem = problem
        self.sizes = self._allowed_sizes()

    def plan_for(self, devices: int, nearest: Plan) -> CostedPlan | None:
        """The plan to try with this many vehicles, or None if they are too few.

        The model's word on that is final only under fcfs. Under another rule, the sizes of the `nearest` plan are tried
        where the model finds none.
        """
        start = dataclasses.replace(nearest, devices=devices)
        objective = self._result.stated_objective
        model = self._result.model
        if self._problem is not None:
            solved = self._by_own_problem(self._problem, start)
        elif objective is not None and model is not None and model in MODELS:
            solved = self._by_objective(objective, model, start)
        else:
            return CostedPlan(start, None)  # The user's WIP function is not at hand.
        if solved is None and self._fleet.rule != "fcfs":
            return CostedPlan(start, None)
        return solved

    def _allowed_sizes(self) -> range:
        if self._problem is not None:
            return _sizes_within_bounds(self._problem)
        objective = self._result.stated_objective
        if objective is None or not objective.chooses_fleet:
            return range(0)
        fewest = self._fleet.limits.reserve + 1
        return range(fewest, affordable_devices(self._plant) + 1)

    def _by_objective(self, objective: Objective, model: str, start: Plan) -> CostedPlan | None:
        plant = self._plant
        plan = start
        if plant.parts:
            options = SolveOptions(objective, model=model, common_batch=self._result.common_batch)
            plan = _solve_for_fleet(plant, options, start).plan or start
        cost = model_cost(plant, self._result, plan)
        return None if cost is None else CostedPlan(plan, cost)

    def _by_own_problem(self, problem: Problem, start: Plan) -> CostedPlan | None:
        result = _solve_for_fleet(problem.plant, SolveOptions(problem), start)
        if result.plan is None:
            return None
        return CostedPlan(result.plan, result.objective)


def model_cost(plant: Plant, result: Result, plan: Plan) -> float | None:
    """A plan's cost by the result's model and objective. None if it is not feasible, or either is the user's code."""
    objective = result.stated_objective
    model = result.model
    if objective is None or model is None or model not in MODELS:
        return None
    measures = measure_plan(wip_model(plant, model), plan)
    if measures.overload[0]:
        return None
    return Tariff(objective, plant).costs_of_one(measures).total


def _sizes_within_bounds(problem: Problem) -> range:
    """The fleet sizes that a problem's bounds and the budget allow."""
    if not problem.chooses_fleet:
        return range(0)
    fleet_variables = problem.variables.fleets
    (fewest,) = problem.lower[fleet_variables].tolist()
    (most,) = problem.upper[fleet_variables].tolist()
    return range(fewest, min(most, problem.affordable) + 1)


def _solve_for_fleet(plant: Plant, options: SolveOptions, start: Plan) -> Result:
    """Solve for the best sizes with as many vehicles as the start has."""
    options = dataclasses.replace(options, time_limit=_SECONDS_A_FLEET)
    return solve_or_stop(plant, options.for_fleet(plant, start.devices), start)
