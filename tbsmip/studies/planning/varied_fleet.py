"""The fleet that the fleet study varies, and the sizes at which it holds the others."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from tbsmip.errors import quote
from tbsmip.formulations.budget import has_budget
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.own_problem import OwnProblem
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.solve_jobs import Answer, solve_job
from tbsmip.studies.running.study_arguments import Goal


@dataclass(frozen=True)
class VariedFleet:
    """The fleet whose size is varied, among others whose sizes stay.

    Attributes:
        index: Its place among the plant's fleets.
        held: The size of each fleet. Its own entry is not read.
        rates: The cost per time unit of one vehicle of each fleet.
        is_in_own_cost: Whether a user's problem prices the vehicles itself. The `rates` are then 0.
    """

    index: int
    held: tuple[int, ...]
    rates: tuple[float, ...]
    is_in_own_cost: bool = False

    @property
    def rate(self) -> float:
        """The cost per time unit of one of its vehicles."""
        return self.rates[self.index]

    def sizes(self, size: int) -> tuple[int, ...]:
        """The size of each fleet when it has this one."""
        sizes = list(self.held)
        sizes[self.index] = size
        return tuple(sizes)

    def device_cost(self, size: int) -> float:
        """The cost of all fleets when it has this size."""
        return float(np.dot(self.rates, self.sizes(size)))


def chosen_fleets(plant: Plant, goal: Goal, options: SolveOptions, study: StudyRun) -> Answer | None:
    """One solve that chooses all fleets together with the sizes. None if a vehicle has neither a cost nor a budget."""
    is_priced = _is_in_own_cost(goal) or goal.device_rates(plant).all()
    if not is_priced and not has_budget(plant):
        return None
    return study.run_one(solve_job(plant, dataclasses.replace(options, problem=goal)))


def fewest_fleets(plant: Plant, index: int, options: SolveOptions, study: StudyRun) -> Answer | None:
    """The plan with the fewest vehicles, if some fleet other than the one at `index` has no size in the plant."""
    others = list(plant.all_fleets)
    del others[index]
    if all(fleet.devices for fleet in others):
        return None
    counting = dataclasses.replace(options, problem="fleet")
    return study.run_one(solve_job(plant, counting))


def varied_fleet(plant: Plant, index: int, goal: Goal, chosen: Answer | None) -> VariedFleet:
    """The other fleets keep their sizes in the plant. One that has none takes its size in the `chosen` plan.

    Raises:
        InputError: If that leaves a fleet without a size.
    """
    held = []
    for place, fleet in enumerate(plant.all_fleets):
        size = fleet.devices
        if size is None and chosen and chosen.fleet_sizes:
            size = chosen.fleet_sizes[place]
        if size is None and place != index:
            raise MissingFromPlant(
                f'fleet {quote(fleet.name)}: "devices" is missing, and it keeps that size while another fleet is '
                "varied; add it"
            )
        held.append(size or 1)
    return VariedFleet(index, tuple(held), tuple(goal.device_rates(plant).tolist()), _is_in_own_cost(goal))


def _is_in_own_cost(goal: Goal) -> bool:
    return isinstance(goal, OwnProblem) and goal.prices_vehicles
