"""The problems that have a name, as objectives made from a plant's costs."""

import dataclasses
from collections.abc import Callable
from typing import Literal, TypeAlias

from tbsmip.errors import InputError, choose, quote
from tbsmip.formulations.objective import Objective, Rate
from tbsmip.formulations.own_code import names_own_code, own_code
from tbsmip.network.choice import Devices, MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.text import quote_some

ProblemName: TypeAlias = Literal["p1", "p2", "p3", "fleet"]


def objective_of(problem: str | Objective, plant: Plant) -> Objective:
    """The objective that a problem's name stands for in this plant. An objective stands for itself."""
    if isinstance(problem, Objective):
        return problem
    if names_own_code(problem):
        objective = own_code("problem", problem)
        if not isinstance(objective, Objective):
            raise InputError(f"problem {quote(problem)}: it is no Objective, and this needs the cost as data; give one")
        return objective
    preset = choose("problem", problem, PRESETS)
    return preset(plant)


def sizing_objective(objective: Objective, plant: Plant) -> Objective:
    """What chooses the batches and lots once the fleet is given.

    It is the same objective without its vehicles. One that only counts vehicles has nothing left then, so P1 chooses.
    """
    return _p1(plant) if objective.only_counts_devices else objective.for_given_fleet()


def with_vehicle_cost(objective: Objective, plant: Plant) -> Objective:
    """An objective by which fleets of different sizes can be compared: at its own rate for them, or at the plant's."""
    if objective.chooses_fleet:
        return objective
    return dataclasses.replace(objective, device=_device_rates(plant))


def default_problem(plant: Plant, devices: Devices | None = None) -> ProblemName:
    """A plant of flows alone has nothing to choose but its fleet."""
    return "p1" if plant.parts or devices is not None else "fleet"


def _p1(plant: Plant) -> Objective:
    costs = plant.costs
    rates = [plant.holding_cost(part) for part in plant.parts] or [costs.wip]
    wip = rates if len(set(rates)) > 1 else rates[0]
    return dataclasses.replace(_trips_and_setups(plant), name="p1", wip=wip, cycle_stock=costs.cycle_stock)


def _p2(plant: Plant) -> Objective:
    at_machines, with_fleet = _required_costs(plant, "p2", "processor_wip", "handling_wip")
    shared = _trips_and_setups(plant)
    return dataclasses.replace(shared, name="p2", wip=at_machines, output_queues=with_fleet, in_transit=with_fleet)


def _trips_and_setups(plant: Plant) -> Objective:
    """The costs that P1, P2 and P3 share."""
    at_stations = any(station.setup_cost for station in plant.stations)
    on_routes = any(any(part.setup_costs or ()) for part in plant.parts)
    setup_cost = 1.0 if at_stations or on_routes else 0.0
    return Objective(trip=plant.costs.trip, setup=plant.costs.setup, setup_cost=setup_cost)


def _p3(plant: Plant) -> Objective:
    unpriced = [fleet.name for fleet in plant.all_fleets if fleet.device is None]
    if not plant.parts and len(unpriced) == len(plant.all_fleets):
        return dataclasses.replace(_fleet(plant), name="p3")
    if unpriced:
        where = f"fleet {quote_some(unpriced)}" if plant.fleets else "costs"
        raise MissingFromPlant(f'{where}: "device" is missing, and problem p3 needs it; add it')
    return dataclasses.replace(_p1(plant), name="p3", device=_device_rates(plant))


def _device_rates(plant: Plant) -> Rate:
    """The cost of one vehicle: a single number if all fleets have the same, and else one for each."""
    rates = [fleet.device or 0.0 for fleet in plant.all_fleets]
    return rates if len(set(rates)) > 1 else min(rates, default=0.0)


def _fleet(plant: Plant) -> Objective:
    return Objective(name="fleet", device=1.0)


PRESETS: dict[str, Callable[[Plant], Objective]] = {"p1": _p1, "p2": _p2, "p3": _p3, "fleet": _fleet}


def _required_costs(plant: Plant, problem: str, *keys: str) -> list[float]:
    missing = [key for key in keys if getattr(plant.costs, key) is None]
    if missing:
        problems = [f'costs: "{key}" is missing, and problem {problem} needs it; add it' for key in missing]
        raise MissingFromPlant(*problems)
    return [getattr(plant.costs, key) for key in keys]
