"""Each vehicle type on offer, with its own best fleet and batches."""

import dataclasses
from dataclasses import dataclass

import pandas as pd

from tbsmip.errors import InputError, quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import VehicleType
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.cost_figures import cost_in_words, difference
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer, answer, unproven_warnings
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice

_MOST_TYPES_LISTED = 5


@dataclass(frozen=True)
class _VehicleTypeRow:
    """The table's columns, as docs/studies.md explains them."""

    vehicle_type: str
    dispatch: str
    status: Status
    devices: int | None
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    pickup_wait: float | None
    price: float | None
    wip_cost: float | None
    device_cost: float | None
    cost: float | None
    extra_cost: float | None
    cheapest: bool


@dataclass(frozen=True)
class _VehicleSummary:
    problem: str
    counts_vehicles: bool
    cheapest: str | None


def vehicle_study(
    plant: Plant,
    *,
    problem: str | Objective | None = None,
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
) -> pd.DataFrame:
    """Choose the fleet and the batches for each of the plant's `vehicle_types`.

    Args:
        plant: The factory.
        problem: A problem's name, or an `Objective`. A vehicle costs its type's `device`, or else the objective's, or
            else the plant's. The default is "p3"; or "fleet", the fewest vehicles, if some type has no cost.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's and of each type's own.

    Returns:
        A row for each type. `price` is what its whole fleet costs to buy, `cost` is `wip_cost` plus `device_cost`, and
        `extra_cost` is that above the cheapest type's. Under "fleet" the cost is the number of vehicles.

    Raises:
        InputError: If the plant offers no vehicle types, or lacks a cost that the problem needs.
    """
    offers = plant.vehicle_types
    if not offers:
        raise MissingFromPlant('"vehicle_types" is missing; list each offer with its name, speed and device cost')
    plant = plant.with_dispatch(dispatch)
    unpriced = _unpriced_types(plant)
    default_problem = "fleet" if unpriced else "p3"
    objectives = {offer.name: _objective(plant, offer, problem or default_problem) for offer in offers}

    jobs = {}
    for name, objective in objectives.items():
        options = SolveOptions(objective, solver, model, None, common_batch, time_limit=time_limit, dispatch=dispatch)
        jobs[name] = Job(_solve_with_type, plant, {"name": name, "options": options})
    with StudyRun(runner) as study:
        answers = study.run_by_key(jobs)

    costs = [solved.cost for solved in answers.values() if solved.cost is not None]
    least_cost = min(costs, default=None)
    rows = []
    for offer in offers:
        rows.append(_row(plant, offer, objectives[offer.name], answers[offer.name], least_cost, dispatch))

    conclusion = _conclusion(plant, objectives[offers[0].name], rows, answers)
    if problem is None and 0 < len(unpriced) < len(offers):
        names = listing(unpriced, _MOST_TYPES_LISTED, ", ")
        conclusion.warnings.append(f'vehicle type {names} has no "device" cost, so vehicles are only counted')
    return study_table("vehicles", [plant], pd.DataFrame(rows), conclusion, study)


def _unpriced_types(plant: Plant) -> list[str]:
    """The quoted names of the types that have no running cost, neither their own nor the plant's."""
    if plant.costs.device is not None:
        return []
    return [quote(offer.name) for offer in plant.vehicle_types if offer.device is None]


def _objective(plant: Plant, offer: VehicleType, problem: str | Objective) -> Objective:
    """The problem with the first rate for a vehicle that there is: the type's, the objective's or the plant's."""
    priced_plant = plant
    if offer.device is not None:
        priced_plant = plant.replace(costs={"device": offer.device})
    objective = objective_of(problem, priced_plant)
    if objective.only_counts_devices and isinstance(problem, str):
        return objective

    for rate in (offer.device, objective.device, plant.costs.device):
        if rate is not None:
            return dataclasses.replace(objective, device=rate)
    raise MissingFromPlant(f'vehicle type {quote(offer.name)}: "device" is missing; add it, or use problem fleet')


def _solve_with_type(plant: Plant, name: str, options: SolveOptions) -> Answer:
    try:
        equipped = plant.with_vehicle_type(name)
    except InputError as error:  # It cannot lift some part, which is no reason to give up on the others.
        return Answer("infeasible", reasons=tuple(error.problems))
    return answer(equipped, options)


def _row(
    plant: Plant,
    offer: VehicleType,
    objective: Objective,
    solved: Answer,
    least_cost: float | None,
    dispatch: str | None,
) -> _VehicleTypeRow:
    has_own_rule = dispatch is None and "dispatch" in offer.model_fields_set
    unit_price = plant.costs.device_price if offer.device_price is None else offer.device_price
    device_rate = None if objective.only_counts_devices else objective.device
    device_cost = _for_whole_fleet(device_rate, solved.devices)
    return _VehicleTypeRow(
        vehicle_type=offer.name,
        dispatch=offer.dispatch if has_own_rule else plant.fleet.dispatch,
        status=solved.status,
        devices=solved.devices,
        batches=solved.batches,
        lots=solved.lots,
        wip=solved.wip,
        utilization=solved.utilization,
        pickup_wait=solved.pickup_wait,
        price=_for_whole_fleet(unit_price, solved.devices),
        wip_cost=difference(solved.cost, device_cost),
        device_cost=device_cost,
        cost=solved.cost,
        extra_cost=difference(solved.cost, least_cost),
        cheapest=least_cost is not None and solved.cost == least_cost,
    )


def _for_whole_fleet(per_vehicle: float | None, devices: int | None) -> float | None:
    if per_vehicle is None or devices is None:
        return None
    return per_vehicle * devices


def _conclusion(
    plant: Plant, objective: Objective, rows: list[_VehicleTypeRow], answers: dict[str, Answer]
) -> Conclusion:
    """The findings run from the cheapest type to the dearest, and end with those that will not do."""
    winners = [row.vehicle_type for row in rows if row.cheapest]
    cheapest = winners[0] if winners else None
    warnings = unproven_warnings(answers.values())
    if cheapest is not None:
        warnings += answers[cheapest].warnings

    findings = []
    for row in sorted(rows, key=lambda row: (row.cost is None, row.cost)):
        findings += _on_one_type(plant, row, answers[row.vehicle_type])
    summary = _VehicleSummary(objective.name, objective.only_counts_devices, cheapest)
    return Conclusion(summary, findings, warnings)


def _on_one_type(plant: Plant, row: _VehicleTypeRow, solved: Answer) -> list[str]:
    name = quote(row.vehicle_type)
    if row.cost is None:
        return [f"{name} will not do: {reason}." for reason in solved.reasons[:1]]

    fleet = count(row.devices or 0, "vehicle")
    if row.device_cost is None:
        return [f"{name} needs {fleet} under {row.dispatch}."]
    if row.extra_cost:
        extra_cost = cost_in_words(plant, row.extra_cost)
        return [f"{name}, with {fleet}, costs {extra_cost} more."]
    cost = cost_in_words(plant, row.cost)
    return [f"Cheapest: {name}, {solved.in_words()}, at a cost of {cost}."]
