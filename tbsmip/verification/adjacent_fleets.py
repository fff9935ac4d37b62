"""The fleets beside a solver's answer, each with the batches that suit it."""

import dataclasses
import itertools
from typing import NamedTuple, TypeAlias

from tbsmip.formulations.budget import affordable_devices, over_budget
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.caps import shop_caps
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.simulation.runs.wording import one_more_helps
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.wip.models import MODELS, measure_plan, wip_model

# The number of vehicles in each fleet.
Sizes: TypeAlias = tuple[int, ...]

# The time limit of each fleet's solve. A longer one may find better batches, but many fleets may be tried.
_SECONDS_A_FLEET = 5.0


class CostedPlan(NamedTuple):
    """A plan, and its cost by the model if the model has one for it."""

    plan: Plan
    objective: float | None


class AdjacentFleets:
    """Finds the plan to simulate with other numbers of vehicles than the solver chose.

    Args:
        plant: The factory.
        network: Its network.
        result: The solver's answer.
        problem: The problem that was solved, if it is the user's own.

    Attributes:
        ranges: For each fleet, the numbers of vehicles that may be tried. Empty if the problem does not choose them.
    """

    def __init__(self, plant: Plant, network: Network, result: Result, problem: Problem | None) -> None:
        self._plant = plant
        self._network = network
        self._result = result
        self._problem = problem
        self.ranges = self._allowed_ranges()

    def neighbours(self, sizes: Sizes, fleet: int, step: int) -> list[Sizes]:
        """These sizes with one fleet changed by a step, if that is allowed.

        If it is beyond the budget, there is instead a neighbour for each other fleet that can pay for it by shrinking.
        """
        changed = _with_size(sizes, fleet, sizes[fleet] + step)
        if changed[fleet] not in self.ranges[fleet]:
            return []
        if self._is_affordable(changed):
            return [changed]
        exchanges: list[Sizes] = []
        for other, allowed in enumerate(self.ranges):
            if other == fleet:
                continue
            smaller = (_with_size(changed, other, size) for size in reversed(range(allowed.start, sizes[other])))
            exchanges += itertools.islice(filter(self._is_affordable, smaller), 1)
        return exchanges

    def one_more_helps(self, fleet: int, vehicles: int) -> bool:
        """Whether a fleet of this size can do more with a further vehicle, for all its congestion."""
        return one_more_helps(self._network.fleets[fleet], vehicles)

    def plan_for(self, sizes: Sizes, nearest: Plan) -> CostedPlan | None:
        """The plan to try with these fleets, or None if they cannot keep the limits.

        Where the model finds none, and its word is not final, the batches of the `nearest` plan are tried.
        """
        start = plan_of(nearest.batches, nearest.lots, sizes)
        objective = self._result.stated_objective
        model = self._result.model
        if self._problem is not None:
            solved = self._by_own_problem(self._problem, start)
        elif objective is not None and model is not None and model in MODELS:
            solved = self._by_objective(objective, model, start)
        else:
            return CostedPlan(start, None)  # The user's WIP function is not at hand.
        if solved is None and not self._is_model_final(sizes, nearest):
            return CostedPlan(start, None)
        return solved

    def _is_model_final(self, sizes: Sizes, nearest: Plan) -> bool:
        """The model is sure only of single loads under fcfs, and of the fleets' own limits.

        If one of several fleets has grown, the fault may be another's, and the simulation says whose.
        """
        network = self._network
        if shop_caps(network) or not all(map(is_fcfs_queue, network.fleets)):
            return False
        has_shrunk = any(size < before for size, before in zip(sizes, nearest.fleets, strict=True))
        return has_shrunk or len(sizes) == 1

    def _is_affordable(self, sizes: Sizes) -> bool:
        return not over_budget(self._plant, sizes).any()

    def _allowed_ranges(self) -> list[range]:
        if self._problem is not None:
            return _ranges_within_bounds(self._problem)
        objective = self._result.stated_objective
        if objective is None or not objective.chooses_fleet:
            return []
        most = affordable_devices(self._plant)
        return [range(fleet.limits.reserve + 1, most + 1) for fleet in self._network.fleets]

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


def _with_size(sizes: Sizes, fleet: int, size: int) -> Sizes:
    return (*sizes[:fleet], size, *sizes[fleet + 1 :])


def _ranges_within_bounds(problem: Problem) -> list[range]:
    """The sizes that a problem's bounds allow for each fleet that it chooses."""
    fleet_variables = problem.variables.fleets
    lower = problem.lower[fleet_variables].tolist()
    upper = problem.upper[fleet_variables].tolist()
    return [range(fewest, most + 1) for fewest, most in zip(lower, upper, strict=True)]


def _solve_for_fleet(plant: Plant, options: SolveOptions, start: Plan) -> Result:
    """Solve for the best sizes with as many vehicles as the start has."""
    options = dataclasses.replace(options, time_limit=_SECONDS_A_FLEET)
    return solve_or_stop(plant, options.for_fleet(plant, start.fleets), start)
