"""All that `solve` is asked, as one object that can be handed on."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, quote
from tbsmip.formulations.coverage import with_fleets_fixed
from tbsmip.formulations.linear_problems import P3, ProblemChoice, formulate, is_formulation, resolved
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem, objective_of, sizing_objective
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.network.choice import Devices, choose_fleets
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.setting_checks import store
from tbsmip.wip.models import ModelChoice

# The list of answers is sorted again whenever one joins it, so a longer one would slow every solver.
_MOST_KEPT = 100_000


@dataclass(frozen=True)
class SolveOptions:
    """The arguments of `solve` of the same names, checked."""

    problem: ProblemChoice | None = None
    solver: str | Solver | None = None
    model: ModelChoice = "classic"
    devices: Devices | None = None
    common_batch: bool = False
    top: int = 1
    seed: int = 0
    time_limit: float | None = None
    gap: float = 1e-6
    settings: Mapping[str, object] | None = None
    dispatch: str | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        store(
            self,
            top=whole_number("top", self.top, most=_MOST_KEPT),
            seed=whole_number("seed", self.seed, least=0),
            gap=real_number("gap", self.gap, zero_allowed=True),
        )
        if self.time_limit is not None:
            store(self, time_limit=real_number("time limit", self.time_limit))
        if self.evaluations is not None:
            store(self, evaluations=whole_number("evaluations", self.evaluations))
        if callable(self.solver) and self.settings:
            raise InputError("settings: they go with a solver's name; give these to your solver itself")

    def for_fleet(self, plant: Plant, devices: Devices) -> Self:
        """The options that ask for the best batches and lots with this number of vehicles, or these for several fleets.

        The vehicles' own cost drops out of a problem that has a name or an objective. A problem that is already built
        must be one that chooses its fleet, and keeps its whole cost.
        """
        problem = self._problem_or_default(plant, devices)
        if isinstance(problem, Problem):
            return dataclasses.replace(self, problem=with_fleets_fixed(problem, choose_fleets(plant, devices)))
        if isinstance(problem, str | Objective):
            objective = objective_of(problem, plant)
            problem = sizing_objective(objective, plant)
        return dataclasses.replace(self, problem=problem, devices=devices)

    def formulation(self, plant: Plant) -> Formulation:
        """What these options ask to have minimised in this plant."""
        problem = self._problem_or_default(plant, self.devices)
        if isinstance(problem, str | Objective):
            return formulate(
                plant, problem, model=self.model, devices=self.devices, common_batch=self.common_batch, top=self.top
            )
        if callable(problem) and not is_formulation(problem):
            return self._built_by(problem, plant)
        return self._checked(problem, plant)

    def _problem_or_default(self, plant: Plant, devices: Devices | None) -> ProblemChoice:
        return default_problem(plant, devices) if self.problem is None else resolved(self.problem)

    def _built_by(self, build: Callable[..., Problem], plant: Plant) -> Problem:
        """The problem that a class makes for these options, or a function that takes the same arguments."""
        arguments: dict[str, object] = {"model": self.model, "devices": self.devices, "common_batch": self.common_batch}
        if isinstance(build, type) and issubclass(build, P3):
            arguments["top"] = self.top
        name = getattr(build, "__name__", build)
        if inspect.isabstract(build):
            raise InputError(f'problem {name}: it has no method "cost"; add one')
        try:
            inspect.signature(build).bind(plant, **arguments)
        except TypeError as error:
            raise InputError(
                f"problem {name}: it cannot be built from (plant, {', '.join(arguments)}): {error}; let it take "
                "these, or build it yourself and pass the object"
            ) from None
        problem = build(plant, **arguments)
        if not is_formulation(problem):
            raise InputError(f"problem {name}: it lacks lower, upper or score; let it call Problem's __init__")
        return problem

    def _checked(self, problem: object, plant: Plant) -> Formulation:
        """Refuse a problem that is already built if it is no formulation, or does not go with the options or plant."""
        if self.model != "classic" or self.devices is not None or self.common_batch:
            raise InputError("problem: it is already built, so give model, devices and common_batch to its constructor")
        if not is_formulation(problem):
            raise InputError(
                f'problem: found {quote(problem)}; give "p1", "p2", "p3", "fleet", an Objective, or an object with '
                "lower, upper and score"
            )
        if isinstance(problem, Problem) and problem.plant is not plant and problem.plant != plant:
            raise InputError(
                f"problem: it was built for another plant ({quote(problem.plant.name)}); build it for this one, or "
                "solve problem.plant"
            )
        return problem
