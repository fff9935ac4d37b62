"""What the studies' arguments have in common: their defaults, the choice of a fleet, and one value or many."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias, TypeVar

from tbsmip.errors import InputError, quote, suggest
from tbsmip.formulations.linear_problems import ProblemChoice, resolved
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.own_code import names_own_code
from tbsmip.formulations.presets import default_problem, objective_of
from tbsmip.network.choice import Devices, MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.solvers.registry import make_solver
from tbsmip.solvers.search import Solver
from tbsmip.studies.running.own_problem import OwnProblem, own_problem

Item = TypeVar("Item")
# What a study minimises: a cost that is stated as data, or a user's own code.
Goal: TypeAlias = Objective | OwnProblem

# The default time limit. A study makes many solves, so one that is hard to prove must not hold up the rest.
SECONDS_A_SOLVE = 60.0


def goal_of(problem: ProblemChoice, plant: Plant) -> Goal:
    """What a study minimises in this plant, for any form of the argument `problem`."""
    problem = resolved(problem)
    if isinstance(problem, str | Objective):
        return objective_of(problem, plant)
    return own_problem(problem, plant)


def traded_goal(plant: Plant, problem: ProblemChoice | None, devices: Devices | None) -> Goal:
    """The goal of a study that weighs costs against each other. By default it chooses fleets that have a cost."""
    if problem is None:
        fleets = plant.all_fleets
        can_choose_fleets = fleets and all(fleet.device for fleet in fleets) and devices is None
        problem = "p3" if can_choose_fleets else default_problem(plant, devices)
    goal = goal_of(problem, plant)
    if goal.chooses_fleet and devices is not None:
        raise InputError(
            f"devices: found {devices}, but problem {goal.name} chooses the fleet; leave it out, or use p1"
        )
    return goal


def chosen_solver(solver: str | Solver | None) -> str | Solver | None:
    """The solver, with the code in the place of a `module:name`. It is the code by which a run is kept."""
    return make_solver(solver) if names_own_code(solver) else solver


def studied_fleet(plant: Plant, name: str | None) -> int:
    """The place among the plant's fleets of the one that has this name, or of the first.

    Raises:
        InputError: If there is no such fleet, or none at all.
    """
    names = [fleet.name for fleet in plant.all_fleets]
    if not names:
        raise MissingFromPlant('"fleet" is missing, so there are no vehicles to study; add it, with the distances')
    if name is None:
        return 0
    if name not in names:
        raise InputError(f"fleet: no fleet {quote(name)}; {suggest(name, names)}")
    return names.index(name)


def several(where: str, values: Item | Iterable[Item]) -> list[Item]:
    """One value or many, as a list that is not empty. `where` is the argument's name, for the message."""
    # A text and a plant can be iterated too, but each is one value.
    if isinstance(values, str | Plant) or not isinstance(values, Iterable):
        return [values]
    listed = list(values)
    if not listed:
        raise InputError(f"{where}: found none; give at least one")
    return listed


def by_label(named_items: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """The items by name. Two plants or two functions may have one name, so a repeated one gets a number: "Shop (2)"."""
    labelled: dict[str, Item] = {}
    repeats: Counter[str] = Counter()
    for name, item in named_items:
        label = name
        while label in labelled:
            repeats[name] += 1
            label = f"{name} ({repeats[name] + 1})"
        labelled[label] = item
    return labelled
