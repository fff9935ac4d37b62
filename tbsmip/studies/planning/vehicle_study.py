"""Each vehicle type on offer, with its own best fleet and batches."""

import dataclasses
from collections.abc import Iterator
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
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer, answer, unproven
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice


@dataclass(frozen=True)
class _Row:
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
    unpriced = [quote(offer.name) for offer in offers if offer.device is None and plant.costs.device is None]
    chosen = problem or ("fleet" if unpriced else "p3")
    objectives = [_objective(plant, offer, chosen) for offer in offers]
    options = SolveOptions(None, solver, model, None, common_batch, time_limit=time_limit, dispatch=dispatch)
    jobs = [
        Job(_answer_for, plant, {"name": offer.name, "options": dataclasses.replace(options, problem=objective)})
        for offer, objective in zip(offers, objectives, strict=True)
    ]
    with Campaign(runner) as campaign:
        answers = campaign.run(jobs)
    least = min((solved.cost for solved in answers if solved.cost is not None), default=None)
    offered = zip(offers, objectives, answers, strict=True)
    rows = [_row(plant, offer, objective, solved, least, dispatch) for offer, objective, solved in offered]
    winners = [(row, solved) for row, solved in zip(rows, answers, strict=True) if row.cheapest]
    warnings = [*unproven(answers), *(winners[0][1].warnings if winners else ())]
    if problem is None and 0 < len(unpriced) < len(offers):
        warnings.append(f'vehicle type {listing(unpriced, 5, ", ")} has no "device" cost, so vehicles are only counted')
    summary = {
        "problem": objectives[0].name,
        "counts_vehicles": objectives[0].only_counts_devices,
        "cheapest": winners[0][0].vehicle_type if winners else None,
    }
    conclusion = Conclusion(summary, list(_findings(plant, rows, answers)), warnings)
    return study_table("vehicles", [plant], pd.DataFrame(rows), conclusion, campaign)


def _objective(plant: Plant, offer: VehicleType, problem: str | Objective) -> Objective:
    priced = plant if offer.device is None else plant.replace(costs={"device": offer.device})
    objective = objective_of(problem, priced)
    if objective.only_counts_devices and isinstance(problem, str):
        return objective
    rate = next((rate for rate in (offer.device, objective.device, plant.costs.device) if rate is not None), None)
    if rate is None:
        raise MissingFromPlant(f'vehicle type {quote(offer.name)}: "device" is missing; add it, or use problem fleet')
    return dataclasses.replace(objective, device=rate)


def _answer_for(plant: Plant, name: str, options: SolveOptions) -> Answer:
    try:
        equipped = plant.with_vehicle_type(name)
    except InputError as error:  # It cannot lift some part, which is no reason to give up on the others.
        return Answer("infeasible", reasons=tuple(error.problems))
    return answer(equipped, options)


def _row(
    plant: Plant, offer: VehicleType, objective: Objective, solved: Answer, least: float | None, dispatch: str | None
) -> _Row:
    def whole_fleet(per_vehicle: float | None) -> float | None:
        return None if per_vehicle is None or solved.devices is None else per_vehicle * solved.devices

    device_cost = None if objective.only_counts_devices else whole_fleet(objective.device)
    has_own_rule = dispatch is None and "dispatch" in offer.model_fields_set
    return _Row(
        vehicle_type=offer.name,
        dispatch=offer.dispatch if has_own_rule else plant.fleet.dispatch,
        status=solved.status,
        devices=solved.devices,
        batches=solved.batches,
        lots=solved.lots,
        wip=solved.wip,
        utilization=solved.utilization,
        pickup_wait=solved.pickup_wait,
        price=whole_fleet(plant.costs.device_price if offer.device_price is None else offer.device_price),
        wip_cost=difference(solved.cost, device_cost),
        device_cost=device_cost,
        cost=solved.cost,
        extra_cost=difference(solved.cost, least),
        cheapest=least is not None and solved.cost == least,
    )


def _findings(plant: Plant, rows: list[_Row], answers: list[Answer]) -> Iterator[str]:
    ranked = sorted(zip(rows, answers, strict=True), key=lambda pair: (pair[0].cost is None, pair[0].cost))
    for row, solved in ranked:
        name, fleet = quote(row.vehicle_type), count(row.devices or 0, "vehicle")
        if row.cost is None:
            yield from (f"{name} will not do: {reason}." for reason in solved.reasons[:1])
        elif row.device_cost is None:
            yield f"{name} needs {fleet} under {row.dispatch}."
        elif row.extra_cost:
            yield f"{name}, with {fleet}, costs {cost_in_words(plant, row.extra_cost)} more."
        else:
            yield f"Cheapest: {name}, {solved.in_words()}, at a cost of {cost_in_words(plant, row.cost)}."
