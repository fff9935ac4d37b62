"""The problems that have a name, as objectives made from a plant's costs."""

import dataclasses
from collections.abc import Callable
from typing import Literal, TypeAlias

from tbsmip.errors import choose
from tbsmip.formulations.objective import Objective
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant

ProblemName: TypeAlias = Literal["p1", "p2", "p3", "fleet"]


def objective_of(problem: str | Objective, plant: Plant) -> Objective:
    """The objective that a problem's name stands for in this plant. An objective stands for itself."""
    return problem if isinstance(problem, Objective) else choose("problem", problem, PRESETS)(plant)


def default_problem(plant: Plant, devices: int | None = None) -> ProblemName:
    """A plant of flows alone has nothing to choose but its fleet."""
    return "p1" if plant.parts or devices is not None else "fleet"


def _p1(plant: Plant) -> Objective:
    costs, rates = plant.costs, [plant.holding_cost(part) for part in plant.parts]
    wip = rates if len(set(rates)) > 1 else next(iter(rates), costs.wip)
    return Objective(name="p1", wip=wip, trip=costs.trip, setup=costs.setup, cycle_stock=costs.cycle_stock)


def _p2(plant: Plant) -> Objective:
    at_machines, with_fleet = _required_costs(plant, "p2", "processor_wip", "handling_wip")
    trip, setup = plant.costs.trip, plant.costs.setup
    return Objective(
        name="p2", wip=at_machines, output_queues=with_fleet, in_transit=with_fleet, trip=trip, setup=setup
    )


def _p3(plant: Plant) -> Objective:
    if not plant.parts and plant.costs.device is None:
        return dataclasses.replace(_fleet(plant), name="p3")
    (device,) = _required_costs(plant, "p3", "device")
    return dataclasses.replace(_p1(plant), name="p3", device=device)


def _fleet(plant: Plant) -> Objective:
    return Objective(name="fleet", device=1.0)


PRESETS: dict[str, Callable[[Plant], Objective]] = {"p1": _p1, "p2": _p2, "p3": _p3, "fleet": _fleet}


def _required_costs(plant: Plant, problem: str, *keys: str) -> list[float]:
    missing = [key for key in keys if getattr(plant.costs, key) is None]
    if missing:
        raise MissingFromPlant(
            *(f'costs: "{key}" is missing, and problem {problem} needs it; add it' for key in missing)
        )
    return [getattr(plant.costs, key) for key in keys]
