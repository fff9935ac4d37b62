"""A user's own `Problem`, as the studies need it: one that can be built again for each changed plant and fleet."""

import dataclasses
import functools
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import InputError, quote
from tbsmip.formulations.coverage import with_fleets_fixed
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.problem import Problem
from tbsmip.network.choice import Devices, MissingFromPlant, choose_fleets
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.own_errors import naming_own_errors
from tbsmip.studies.running.own_source import is_same_state
from tbsmip.wip.custom import CustomModel
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice

# A problem's constructor works these out from the plant, and they fill with results as it is used.
_DERIVED_ATTRIBUTES = ("plant", "model", "network", "variables")


class OutsideOwnBounds(InputError):
    """The sizes that a study asks for lie outside the bounds that the user's problem sets."""


@dataclass(frozen=True)
class OwnProblem:
    """Builds the user's problem for a plant. To a study it answers the same questions as an `Objective`.

    Attributes:
        kind: The user's class.
        keywords: The arguments of its constructor, beside the plant.
        name: What results call it.
        prices_vehicles: Whether the class chooses the fleet, so that its cost includes the vehicles.
        added: A cost that the study adds, such as that of the vehicles.
        has_own_cost: False where the study minimises only the `added` cost, within the problem's limits.
    """

    kind: type[Problem]
    keywords: Mapping[str, object]
    name: str
    prices_vehicles: bool
    added: Objective | None = None
    has_own_cost: bool = True

    only_counts_devices = False

    @property
    def chooses_fleet(self) -> bool:
        """Whether the number of vehicles is chosen, unless it is given."""
        return self.prices_vehicles or (self.added is not None and self.added.chooses_fleet)

    def for_given_fleet(self) -> Self:
        """The same problem, without any cost of vehicles that the study has added."""
        added = self.added.for_given_fleet() if self.added else None
        return dataclasses.replace(self, added=None if added == Objective() else added)

    def device_rates(self, plant: Plant) -> Floats:
        """For each fleet, the cost of one vehicle that the study adds."""
        return (self.added or Objective()).device_rates(plant)

    def __call__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
    ) -> Problem:
        """Build it. Unlike a class that chooses its fleet, it takes `devices`, and then fixes the fleets at those.

        Raises:
            OutsideOwnBounds: If the class's bounds leave none of the sizes that the plant allows.
        """
        keywords = dict(self.keywords)
        if model != "classic":
            keywords["model"] = model
        if common_batch:
            keywords["common_batch"] = True
        if self.chooses_fleet:
            keywords.pop("devices", None)
        elif devices is not None:
            keywords["devices"] = devices

        problem = _built(self._class_for(plant), plant, keywords)
        _keep_within_the_plant(problem)
        if self.chooses_fleet and devices is not None:
            return with_fleets_fixed(problem, choose_fleets(plant, devices))
        return problem

    def _class_for(self, plant: Plant) -> type[Problem]:
        """The user's class, or a subclass that has the `added` cost."""
        if self.added is None:
            return self.kind
        tariff = Tariff(self.added, plant)

        def cost(problem: Problem, estimate: Measures) -> Floats:
            own_cost = self.kind.cost(problem, estimate) if self.has_own_cost else 0.0
            return own_cost + tariff.costs(estimate).total

        return type(self.kind.__name__, (self.kind,), {"cost": cost, "chooses_fleet": self.chooses_fleet})


def own_problem(problem: object, plant: Plant) -> OwnProblem:
    """Take a subclass of `Problem`, a `functools.partial` of one, or a problem that is built for this plant.

    Raises:
        InputError: If it is none of those, or cannot be built again.
    """
    if isinstance(problem, Problem):
        keywords = _keywords_of(problem, plant)
        return OwnProblem(type(problem), keywords, problem.name, problem.chooses_fleet)

    kind = problem
    keywords = {}
    if isinstance(problem, functools.partial) and not problem.args:
        kind = problem.func
        keywords = problem.keywords
    if not (isinstance(kind, type) and issubclass(kind, Problem)):
        raise InputError(
            f"problem: found {quote(problem)}, but this study changes the plant, and must build the problem for each; "
            "give a name, an Objective or a subclass of Problem"
        )
    with naming_own_errors():
        sample = _sample(kind, plant, keywords)
    return OwnProblem(kind, keywords, sample.name, sample.chooses_fleet)


def _sample(kind: type[Problem], plant: Plant, keywords: Mapping[str, object]) -> Problem:
    """The problem for any fleet. It shows a slip in the constructor before the study starts."""
    try:
        return _built(kind, plant, keywords)
    except MissingFromPlant:
        if kind.chooses_fleet or all(fleet.devices for fleet in plant.all_fleets):
            raise
    one_of_each = [1] * len(plant.all_fleets)
    return _built(kind, plant, {**keywords, "devices": one_of_each})


def _built(kind: type[Problem], plant: Plant, keywords: Mapping[str, object]) -> Problem:
    where = f"problem {kind.__name__}"
    if inspect.isabstract(kind):
        raise InputError(f'{where}: it has no method "cost"; add one')
    try:
        arguments = inspect.signature(kind).bind(plant, **keywords)
    except TypeError as error:
        raise InputError(
            f"{where}: the study cannot build it ({error}); let it take **options and pass them on to Problem's "
            "__init__, and give any arguments of its own by functools.partial"
        ) from None
    problem = kind(*arguments.args, **arguments.kwargs)
    if not hasattr(problem, "variables"):
        raise InputError(f"{where}: it has no variables; let it call Problem's __init__")
    return problem


def _keep_within_the_plant(problem: Problem) -> None:
    """A study narrows the plant's sizes, as for a container. Bounds that the class sets must not widen them again."""
    variables = problem.variables
    sizes = variables.sizes_and_lots
    problem.lower[sizes] = np.maximum(problem.lower[sizes], variables.lower)
    problem.upper[sizes] = np.minimum(problem.upper[sizes], variables.upper)
    if (problem.lower > problem.upper).any():
        raise OutsideOwnBounds(f"the sizes lie outside the bounds of problem {problem.name}")


def _keywords_of(problem: Problem, plant: Plant) -> dict[str, object]:
    """The arguments that build this problem again. Its own are read from its attributes of the same names."""
    if problem.plant != plant:
        raise InputError(
            f"problem: it was built for another plant or dispatch rule ({quote(problem.plant.name)}); give its class"
        )
    kind = type(problem)
    _, *parameters = inspect.signature(kind).parameters
    own_names = [name for name in parameters if name not in ("model", "devices", "common_batch")]
    keywords = {name: getattr(problem, name) for name in own_names if name in vars(problem)}

    model = problem.model
    if model.name != "classic":
        keywords["model"] = model.function if isinstance(model, CustomModel) else model.name
    if problem.common_batch:
        keywords["common_batch"] = True
    if problem.given_fleets not in (None, tuple(fleet.devices for fleet in plant.all_fleets)):
        keywords["devices"] = problem.given_fleets
    _refuse_a_difference(problem, _built(kind, plant, keywords))
    return keywords


def _refuse_a_difference(given: Problem, rebuilt: Problem) -> None:
    for name, value in vars(given).items():
        if name in _DERIVED_ATTRIBUTES or is_same_state(value, getattr(rebuilt, name, None)):
            continue
        kind = type(given).__name__
        raise InputError(
            f"problem: this study builds it again for each case, which would lose your value of {quote(name)}; set "
            f"that in the constructor, and give {kind} or functools.partial({kind}, ...)"
        )
