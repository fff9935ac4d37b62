"""Each vehicle type on offer, with its own best fleet and batches."""

import dataclasses
from dataclasses import dataclass

import pandas as pd

from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import ProblemChoice, resolved
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import NamedFleet, VehicleType
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.cost_figures import cost_in_words, difference, on_the_added_vehicles
from tbsmip.studies.running.own_problem import own_problem
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import (
    Answer,
    RunStatus,
    answer,
    answer_job,
    unproven_warnings,
)
from tbsmip.studies.running.study_arguments import (
    SECONDS_A_SOLVE,
    Goal,
    chosen_solver,
    studied_fleet,
)
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import quote_some
from tbsmip.wip.models import ModelChoice


@dataclass(frozen=True)
class _VehicleTypeRow:
    """The table's columns, as docs/studies.md explains them."""

    vehicle_type: str
    dispatch: str
    status: RunStatus
    devices: int | None
    fleets: tuple[int, ...] | None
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
    reason: str | None


@dataclass(frozen=True)
class _VehicleSummary:
    problem: str
    counts_vehicles: bool
    cheapest: str | None
    fleet: str


def vehicle_study(
    plant: Plant,
    *,
    problem: ProblemChoice | None = None,
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
    fleet: str | None = None,
) -> pd.DataFrame:
    """Choose the fleet and the batches for each of the plant's `vehicle_types`.

    Args:
        plant: The factory.
        problem: A problem's name, an `Objective`, or a `Problem` of your own. A vehicle costs its type's `device`, or
            else the objective's, or else the plant's; but a `Problem` that chooses the fleet prices it itself. The
            default is "p3"; or "fleet", the fewest vehicles, if some type has no cost.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's and of each type's own.
        fleet: The name of the fleet whose vehicles are to be replaced. The default is that of the first type. The
            other fleets keep their vehicles, and their sizes are chosen too.

    Returns:
        A row for each type that is offered for the fleet, or for none. `price` is what its whole fleet costs to buy,
        `cost` is `wip_cost` plus the `device_cost` of all fleets, and `extra_cost` is that above the cheapest type's.
        Under "fleet" the cost is the number of vehicles.

    Raises:
        InputError: If the plant offers no vehicle types, or lacks a cost that the problem needs.
    """
    plant = plant.with_dispatch(dispatch)
    studied, left_out = _studied_fleet_and_other_types(plant, fleet)
    plant = _with_types_for(plant, studied, left_out)
    offers = plant.vehicle_types
    unpriced = _unpriced(plant, studied)
    default_problem = "fleet" if unpriced else "p3"
    goals = {offer.name: _goal(plant, studied, offer, resolved(problem or default_problem)) for offer in offers}

    jobs = {}
    for name, goal in goals.items():
        options = SolveOptions(
            goal, chosen_solver(solver), model, None, common_batch, time_limit=time_limit, dispatch=dispatch
        )
        jobs[name] = answer_job(_solve_with_type, plant, name=name, options=options)
    with StudyRun(runner) as study:
        answers = study.run_by_key(jobs)

    costs = [solved.cost for solved in answers.values() if solved.cost is not None]
    least_cost = min(costs, default=None)
    rows = []
    for offer in offers:
        rows.append(_row(plant, studied, offer, goals[offer.name], answers[offer.name], least_cost, dispatch))

    conclusion = _conclusion(plant, studied, goals[offers[0].name], rows, answers)
    conclusion.findings.extend(_on_the_other_fleets(plant, studied, left_out))
    rates = [offer.device for offer in offers] + [each.device for each in plant.all_fleets]
    is_partly_priced = any(rate is not None for rate in rates)
    if problem is None and unpriced and is_partly_priced:
        conclusion.warnings.append(f'{unpriced} has no "device" cost, so vehicles are only counted')
    return study_table("vehicles", [plant], pd.DataFrame(rows), conclusion, study)


def _studied_fleet_and_other_types(plant: Plant, fleet: str | None) -> tuple[int, list[str]]:
    """The fleet's place among the plant's, and the names of the types that are offered for another."""
    offers = plant.vehicle_types
    studied = studied_fleet(plant, fleet or (offers[0].fleet if offers else None))
    if not offers:
        raise MissingFromPlant('"vehicle_types" is missing; list each offer with its name, speed and device cost')
    name = plant.all_fleets[studied].name
    others = [offer.name for offer in offers if offer.fleet not in (None, name)]
    if len(others) == len(offers):
        raise MissingFromPlant(f"vehicle_types: none is for fleet {quote(name)}; add one, or study another fleet")
    return studied, others


def _with_types_for(plant: Plant, studied: int, left_out: list[str]) -> Plant:
    """The plant with only the types that are compared, each offered for the studied fleet."""
    if not plant.fleets:
        return plant
    name = plant.all_fleets[studied].name
    offers = [offer | {"fleet": name} for offer in plant.to_dict()["vehicle_types"] if offer["name"] not in left_out]
    return plant.replace(vehicle_types=offers)


def _unpriced(plant: Plant, studied: int) -> str | None:
    """The fleets or types whose vehicles have no running cost, in words. None if all have one."""
    fleets = list(plant.all_fleets)
    own = fleets.pop(studied)
    unpriced_fleets = [fleet.name for fleet in fleets if fleet.device is None]
    unpriced_types = [offer.name for offer in plant.vehicle_types if offer.device is None]
    if unpriced_fleets:
        return f"fleet {quote_some(unpriced_fleets)}"
    if unpriced_types and own.device is None:
        return f"vehicle type {quote_some(unpriced_types)}"
    return None


def _goal(plant: Plant, studied: int, offer: VehicleType, problem: ProblemChoice) -> Goal:
    """The problem with the first rate for a vehicle that there is: the type's, the objective's or the fleet's."""
    if not isinstance(problem, str | Objective):
        own = own_problem(problem, plant)
        if own.chooses_fleet:
            return own
        return dataclasses.replace(own, added=_objective(plant, studied, offer, Objective()))
    return _objective(plant, studied, offer, problem)


def _objective(plant: Plant, studied: int, offer: VehicleType, problem: str | Objective) -> Objective:
    if offer.device is not None:
        plant = plant.replace(fleets={plant.all_fleets[studied].name: {"device": offer.device}})
    objective = objective_of(problem, plant)
    if objective.only_counts_devices and isinstance(problem, str):
        return objective

    rates = [fleet.device for fleet in plant.all_fleets]
    if objective.chooses_fleet:
        rates = objective.device_rates(plant).tolist()
    if offer.device is not None:
        rates[studied] = offer.device
    known_rates = [rate for rate in rates if rate is not None]
    if len(known_rates) < len(rates):
        raise MissingFromPlant(f'{_unpriced(plant, studied)}: "device" is missing; add it, or use problem fleet')
    return dataclasses.replace(objective, device=known_rates if len(rates) > 1 else known_rates[0])


def _solve_with_type(plant: Plant, name: str, options: SolveOptions) -> Answer:
    try:
        equipped = plant.with_vehicle_type(name)
    except InputError as error:  # It cannot lift some part, which is no reason to give up on the others.
        return Answer("infeasible", reasons=tuple(error.problems))
    return answer(equipped, options)


def _row(
    plant: Plant,
    studied: int,
    offer: VehicleType,
    goal: Goal,
    solved: Answer,
    least_cost: float | None,
    dispatch: str | None,
) -> _VehicleTypeRow:
    replaced = plant.all_fleets[studied]
    unit_price = replaced.device_price if offer.device_price is None else offer.device_price
    sizes = solved.fleet_sizes
    own = solved.fleets[studied] if sizes else None
    device_cost = None
    if sizes and not goal.only_counts_devices:
        device_cost = float(goal.device_rates(plant) @ sizes)
    return _VehicleTypeRow(
        vehicle_type=offer.name,
        dispatch=_rule(replaced, offer, dispatch),
        status=solved.status,
        devices=own.devices if own else None,
        fleets=sizes,
        batches=solved.batches,
        lots=solved.lots,
        wip=solved.wip,
        utilization=own.utilization if own else None,
        pickup_wait=own.pickup_wait if own else None,
        price=unit_price * own.devices if own and unit_price is not None else None,
        wip_cost=difference(solved.cost, device_cost),
        device_cost=device_cost,
        cost=solved.cost,
        extra_cost=difference(solved.cost, least_cost),
        cheapest=least_cost is not None and solved.cost == least_cost,
        reason=solved.reason,
    )


def _rule(replaced: NamedFleet, offer: VehicleType, dispatch: str | None) -> str:
    if offer.tour or replaced.tour:
        return "tour"
    has_own_rule = dispatch is None and "dispatch" in offer.model_fields_set
    return offer.dispatch if has_own_rule else replaced.dispatch


def _conclusion(
    plant: Plant, studied: int, goal: Goal, rows: list[_VehicleTypeRow], answers: dict[str, Answer]
) -> Conclusion:
    """The findings run from the cheapest type to the dearest, and end with those that will not do."""
    winners = [row.vehicle_type for row in rows if row.cheapest]
    cheapest = winners[0] if winners else None
    warnings = unproven_warnings(answers.values())
    if cheapest is not None:
        warnings += answers[cheapest].warnings

    findings = []
    for row in sorted(rows, key=lambda row: (row.cost is None, row.cost)):
        findings += _on_one_type(plant, goal, row, answers[row.vehicle_type])
    summary = _VehicleSummary(goal.name, goal.only_counts_devices, cheapest, plant.all_fleets[studied].name)
    return Conclusion(summary, findings + on_the_added_vehicles(goal), warnings, goal)


def _on_one_type(plant: Plant, goal: Goal, row: _VehicleTypeRow, solved: Answer) -> list[str]:
    name = quote(row.vehicle_type)
    if row.status == "error":
        return [f"For {name}, {solved.reason}."]
    if row.cost is None:
        return [f"{name} will not do: {reason}." for reason in solved.reasons[:1]]

    fleet = solved.fleets_in_words()
    if row.device_cost is None:
        rule = "on a tour" if row.dispatch == "tour" else f"under {row.dispatch}"
        return [f"{name} needs {fleet} {rule}."]
    if row.extra_cost:
        extra_cost = cost_in_words(plant, goal, row.extra_cost)
        return [f"{name}, with {fleet}, costs {extra_cost} more."]
    cost = cost_in_words(plant, goal, row.cost)
    return [f"Cheapest: {name}, {solved.in_words()}, at a cost of {cost}."]


def _on_the_other_fleets(plant: Plant, studied: int, left_out: list[str]) -> list[str]:
    others = [fleet.name for fleet in plant.all_fleets]
    name = quote(others.pop(studied))
    findings = []
    if others:
        findings.append(
            f"The types replace the vehicles of fleet {name}. Those of {quote_some(others)} stay, and their number is "
            "chosen with each type."
        )
    if left_out:
        findings.append(f"Left out as offered for another fleet, which --fleet chooses: {quote_some(left_out)}.")
    return findings
