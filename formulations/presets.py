"""The problems that have a name, as objectives made from a plant's costs."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from tbsmip.errors import choose
from tbsmip.formulations.objective import Objective
from tbsmip.plant.choice import MissingFromPlant
from tbsmip.plant.plant import Plant

ProblemName: TypeAlias = Literal["p1", "p2", "p3"]


def objective_of(problem: str | Objective, plant: Plant) -> Objective:
    """The objective that a problem's name stands for in this plant. An objective stands for itself."""
    return problem if isinstance(problem, Objective) else choose("problem", problem, PRESETS)(plant)


def _p1(plant: Plant) -> Objective:
    return Objective(name="p1", wip=plant.costs.wip)


def _p2(plant: Plant) -> Objective:
    at_machines, with_fleet = _required_costs(plant, "p2", "processor_wip", "handling_wip")
    return Objective(name="p2", wip=at_machines, output_queues=with_fleet, in_transit=with_fleet)


def _p3(plant: Plant) -> Objective:
    (device,) = _required_costs(plant, "p3", "device")
    return Objective(name="p3", wip=plant.costs.wip, device=device)


PRESETS: dict[str, Callable[[Plant], Objective]] = {"p1": _p1, "p2": _p2, "p3": _p3}


def _required_costs(plant: Plant, problem: str, *keys: str) -> list[float]:
    missing = [key for key in keys if getattr(plant.costs, key) is None]
    if missing:
        raise MissingFromPlant(
            *(f'costs: "{key}" is missing, and problem {problem} needs it; add it' for key in missing)
        )
    return [getattr(plant.costs, key) for key in keys]
