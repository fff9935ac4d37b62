"""The problems whose cost is an `Objective`, among them the three of Bozer and Kim (1994)."""

import functools
from collections.abc import Callable
from typing import TypeGuard, cast

from tbsmip.arguments import whole_number
from tbsmip.arrays import Floats
from tbsmip.errors import InputError, quote
from tbsmip.formulations.budget import device_prices
from tbsmip.formulations.objective import Objective, Tariff
from tbsmip.formulations.own_code import names_own_code, own_code
from tbsmip.formulations.presets import objective_of
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.network.choice import Devices, MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice

ProblemChoice = str | Objective | Callable[..., Problem] | Formulation


class LinearProblem(Problem):
    """Minimises an objective. Where it chooses the fleet, the first range of fleets holds the `top` best answers."""

    def __init__(
        self,
        plant: Plant,
        objective: Objective,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
        top: int = 1,
    ) -> None:
        self.top = whole_number("top", top)
        self._tariff = Tariff(objective, plant)
        self.chooses_fleet = self.chooses_fleet or objective.chooses_fleet
        if objective.chooses_fleet:
            _refuse_free_vehicles(plant, self._tariff)
        if callable(model) and not self._tariff.is_by_totals:
            raise InputError(
                "model: your function gives the WIP of all parts together, but these holding rates differ by part or "
                "place; use a built-in model, or one rate for all"
            )
        super().__init__(plant, model=model, devices=devices, common_batch=common_batch)

    @property
    def name(self) -> str:
        """The objective's name, or else the subclass's."""
        if type(self) is LinearProblem:
            return self._tariff.objective.name
        return super().name

    def cost(self, estimate: Measures) -> Floats:
        """As `Problem.cost`: the objective's four kinds of cost together."""
        return self._tariff.costs(estimate).total

    def _stated_tariff(self) -> Tariff | None:
        is_unchanged = self._keeps("cost", "score", "_grade", "measure", "decode", of=LinearProblem)
        return self._tariff if is_unchanged else None


class P1(LinearProblem):
    """The least cost of WIP, with a given fleet. Its arguments and errors are those of `Problem`."""

    def __init__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
    ) -> None:
        super().__init__(plant, objective_of("p1", plant), model=model, devices=devices, common_batch=common_batch)


class P2(LinearProblem):
    """As `P1`, but WIP in the fleet's care has its own rate. The plant needs `processor_wip` and `handling_wip`."""

    def __init__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
    ) -> None:
        objective = objective_of("p2", plant)
        self.processor_rate = objective.wip
        self.handling_rate = objective.in_transit
        super().__init__(plant, objective, model=model, devices=devices, common_batch=common_batch)


class P3(LinearProblem):
    """The least cost of WIP and vehicles together. The plant needs a `device` cost.

    Its arguments and errors are those of `Problem`. Its range of fleets holds the `top` best answers.
    """

    chooses_fleet = True

    def __init__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: Devices | None = None,
        common_batch: bool = False,
        top: int = 1,
    ) -> None:
        objective = objective_of("p3", plant)
        self.device_rate = objective.device
        super().__init__(plant, objective, model=model, devices=devices, common_batch=common_batch, top=top)


def _refuse_free_vehicles(plant: Plant, tariff: Tariff) -> None:
    """A fleet that is to be chosen must cost something, or else take from a budget."""
    is_budgeted = (device_prices(plant) > 0) & (plant.costs.budget is not None)
    for fleet, rate, has_limit in zip(plant.all_fleets, tariff.device_rates, is_budgeted, strict=True):
        if rate == 0 and not has_limit:
            where = f"fleet {quote(fleet.name)}" if plant.fleets else "costs"
            raise MissingFromPlant(
                f"{where}, device: found 0, so one more device always pays; give it a cost, or a device_price and a "
                "budget"
            )


def resolved(problem: ProblemChoice) -> ProblemChoice:
    """What a problem in the form `module:name` stands for. Any other stands for itself."""
    if not names_own_code(problem):
        return problem
    found = own_code("problem", problem)
    builder = found.func if isinstance(found, functools.partial) else found
    is_problem_class = isinstance(builder, type) and issubclass(builder, Problem)
    if not (is_problem_class or isinstance(found, Objective) or is_formulation(found)):
        raise InputError(
            f"problem {quote(problem)}: that is no problem; name a subclass of Problem, an Objective, or an object "
            "with lower, upper and score"
        )
    return cast("ProblemChoice", found)


def is_formulation(candidate: object) -> TypeGuard[Formulation]:
    """Whether an object has all that a solver needs."""
    return not isinstance(candidate, type) and all(hasattr(candidate, name) for name in ("lower", "upper", "score"))


def formulate(
    plant: Plant,
    problem: str | Objective,
    *,
    model: ModelChoice = "classic",
    devices: Devices | None = None,
    common_batch: bool = False,
    top: int = 1,
) -> Problem:
    """The problem that a name or an objective stands for."""
    objective = objective_of(problem, plant)
    return LinearProblem(plant, objective, model=model, devices=devices, common_batch=common_batch, top=top)


def stated_tariff(formulation: object) -> Tariff | None:
    """A formulation's cost as data. None if it is a user's own, also where that replaces the cost of P1, P2 or P3."""
    return formulation._stated_tariff() if isinstance(formulation, Problem) else None


def stated_objective(formulation: object) -> Objective | None:
    """The objective of the `stated_tariff`, if there is one."""
    tariff = stated_tariff(formulation)
    return tariff.objective if tariff else None


def is_stated(formulation: object) -> bool:
    """Whether a formulation's cost and limits are all data, with no code of a user's."""
    if not isinstance(formulation, Problem):
        return False
    return stated_tariff(formulation) is not None and formulation._keeps("excess")
