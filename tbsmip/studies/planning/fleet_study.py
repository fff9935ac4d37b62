"""The best batches for each fleet size, the cheapest fleet, and the rule of thumb beside it."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import ProblemChoice, resolved
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import with_vehicle_cost
from tbsmip.network.choice import Batches
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.fleet_sweep import FleetSweep
from tbsmip.studies.planning.rule_of_thumb import RuleOfThumb, checked_target, rule_of_thumb, todays_sizes
from tbsmip.studies.planning.varied_fleet import chosen_fleets, fewest_fleets, varied_fleet
from tbsmip.studies.running.cost_figures import cost_in_words, difference, on_the_added_vehicles
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import (
    Answer,
    FleetFigures,
    RunStatus,
    unproven_warnings,
)
from tbsmip.studies.running.study_arguments import (
    SECONDS_A_SOLVE,
    Goal,
    chosen_solver,
    goal_of,
    several,
    studied_fleet,
)
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count
from tbsmip.wip.models import ModelChoice

# As a share of the cost. A smaller saving is rounding, and would be shown with an exponent.
_NEGLIGIBLE_SAVING = 1e-9


@dataclass(frozen=True)
class _FleetSizeRow:
    """The table's columns, as docs/studies.md explains them."""

    devices: int
    status: RunStatus
    fleets: tuple[int, ...]
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    pickup_wait: float | None
    wip_cost: float | None
    device_cost: float
    cost: float | None
    saving: float | None
    net_saving: float | None
    within_budget: bool
    cheapest: bool
    rule_of_thumb: bool
    reason: str | None


@dataclass(frozen=True)
class _FleetSummary:
    problem: str
    cheapest: int | None
    rule_of_thumb: RuleOfThumb
    fleet: str


def fleet_study(
    plant: Plant,
    devices: int | Iterable[int] | None = None,
    *,
    today: Batches | None = None,
    target_utilization: float = 0.8,
    problem: ProblemChoice = "p1",
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
    today_lots: Batches | None = None,
    fleet: str | None = None,
) -> pd.DataFrame:
    """Find the best batches for each fleet size.

    Args:
        plant: The factory.
        devices: The fleet sizes. By default they run from one that is too small to past the cheapest.
        today: Today's batches, at which the rule of thumb takes the fleet's workload. The default is the
            plant's. Without any, the rule is left out of the findings.
        target_utilization: What the rule of thumb divides that workload by.
        problem: "p1", "p2", an `Objective`, or a `Problem` of your own. The plant's cost of the vehicles is added,
            unless the problem chooses the fleet, and so has its own.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.
        today_lots: Today's lots, at which the rule of thumb is priced. The default is the plant's, or else the best.
        fleet: The name of the fleet whose size is varied. The default is the first. The others keep their sizes.

    Returns:
        A row for each fleet size. `cost` is `wip_cost` plus the `device_cost` of all fleets. `saving` is the `wip_cost`
        that each vehicle added since the row before saves, and `net_saving` takes off the vehicle's own cost.

    Raises:
        InputError: If an argument is wrong, or the plant lacks a fleet, or a cost that the problem needs.
    """
    plant = plant.with_dispatch(dispatch)
    index = studied_fleet(plant, fleet)
    goal = goal_of(problem, plant)
    if goal.chooses_fleet and isinstance(resolved(problem), str):
        raise InputError(f"problem: found {goal.name}, but this study tries each fleet size itself; use p1 or p2")
    goal = _with_vehicles(goal, plant)
    # The vehicles are left out here, or `for_fleet` would price an objective that only counts them as P1.
    options = SolveOptions(
        goal.for_given_fleet(), chosen_solver(solver), model, common_batch=common_batch, time_limit=time_limit
    )
    asked_sizes = None if devices is None else _fleet_sizes(devices)
    today_sizes = todays_sizes(plant, today, today_lots)
    target = checked_target(target_utilization)

    with StudyRun(runner) as study:
        chosen = None
        if asked_sizes is None or len(plant.all_fleets) > 1:
            chosen = chosen_fleets(plant, goal, options, study)
        sizing = chosen or fewest_fleets(plant, index, options, study)
        varied = varied_fleet(plant, index, goal, sizing)
        rule = rule_of_thumb(plant, varied, today_sizes, target, options)
        sweep = FleetSweep(plant, varied, options, study)
        if asked_sizes is None:
            sweep.explore(rule.devices, chosen)
        else:
            sweep.add(asked_sizes)

    table = pd.DataFrame(_rows(sweep, rule.devices))
    conclusion = _conclusion(plant, goal, sweep, rule)
    if len(plant.all_fleets) > 1:
        conclusion.findings.extend(_on_the_other_fleets(plant, goal, sweep, chosen))
    return study_table("fleet", [plant], table, conclusion, study)


def _with_vehicles(goal: Goal, plant: Plant) -> Goal:
    """A goal by which fleets of different sizes can be compared: at its own cost for them, or else at the plant's."""
    if isinstance(goal, Objective):
        return with_vehicle_cost(goal, plant)
    if goal.chooses_fleet:
        return goal
    return dataclasses.replace(goal, added=with_vehicle_cost(Objective(), plant))


def _fleet_sizes(devices: int | Iterable[int]) -> list[int]:
    sizes = several("devices", devices)
    return [whole_number("devices", size, most=MAX_DEVICES) for size in sizes]


def _rows(sweep: FleetSweep, rule_of_thumb: int | None) -> list[_FleetSizeRow]:
    cheapest = sweep.cheapest
    varied = sweep.varied
    rows: list[_FleetSizeRow] = []
    for size, answer in sorted(sweep.answers.items()):
        saving = _saving_per_vehicle(rows[-1], size, answer.cost) if rows else None
        own = answer.fleets[varied.index] if answer.fleets else FleetFigures(sweep.pool.name, size, None, None)
        row = _FleetSizeRow(
            devices=size,
            status=answer.status,
            fleets=varied.sizes(size),
            batches=answer.batches,
            lots=answer.lots,
            wip=answer.wip,
            utilization=own.utilization,
            pickup_wait=own.pickup_wait,
            wip_cost=answer.cost,
            device_cost=varied.device_cost(size),
            cost=sweep.cost(size),
            saving=saving,
            net_saving=difference(saving, varied.rate),
            within_budget=size <= sweep.affordable,
            cheapest=size == cheapest,
            rule_of_thumb=size == rule_of_thumb,
            reason=answer.reason,
        )
        rows.append(row)
    return rows


def _saving_per_vehicle(previous: _FleetSizeRow, size: int, wip_cost: float | None) -> float | None:
    saving = difference(previous.wip_cost, wip_cost)
    if saving is None:
        return None
    if abs(saving) < _NEGLIGIBLE_SAVING * abs(wip_cost or 0.0):
        return 0.0
    added_vehicles = size - previous.devices
    return saving / added_vehicles


def _conclusion(plant: Plant, goal: Goal, sweep: FleetSweep, rule: RuleOfThumb) -> Conclusion:
    cheapest = sweep.cheapest
    warnings = unproven_warnings(sweep.answers.values())
    if cheapest is not None:
        extra_cost = difference(rule.cost, sweep.cost(cheapest))
        rule = dataclasses.replace(rule, extra_cost=extra_cost)
        warnings += sweep.answers[cheapest].warnings

    findings = _findings(plant, goal, sweep)
    if rule.today:  # At the smallest batches, the rule gives a fleet that nobody would think of.
        findings.append(rule.in_words(plant, goal))
    if sweep.varied.rate:
        findings += on_the_added_vehicles(goal)
    summary = _FleetSummary(goal.name, cheapest, rule, sweep.pool.name)
    return Conclusion(summary, findings, warnings, goal)


def _findings(plant: Plant, goal: Goal, sweep: FleetSweep) -> list[str]:
    fewest = sweep.fewest
    if fewest is None:
        largest = sweep.answers[sweep.largest]
        verdict = "No plan was found" if largest.status == "error" else "No fleet here will do"
        return [f"{verdict}: {reason}." for reason in largest.reasons]

    findings = _on_the_cheapest(plant, goal, sweep)
    one_fewer = sweep.answers.get(fewest - 1)
    fewer_is_ruled_out = one_fewer is not None and one_fewer.status == "infeasible"
    if fewest == 1 or fewer_is_ruled_out:
        vehicles = count(fewest, "vehicle")
        rule = "on the tour" if sweep.pool.tour else f"under {sweep.pool.rule}"
        findings.append(f"The fewest that keep the limits {rule}: {vehicles}.")
    if plant.all_fleets[sweep.varied.index].interval is not None:
        findings.append(
            "The interval stays, so further trains only stand by, with any loads that ride past the first stop. "
            "They would allow a shorter one."
        )
    return findings


def _on_the_cheapest(plant: Plant, goal: Goal, sweep: FleetSweep) -> list[str]:
    cheapest = sweep.cheapest
    if cheapest is None and sweep.is_priced:
        affordable = count(sweep.affordable, "vehicle")
        return [f"No fleet here is both feasible and within the budget, which buys {affordable}."]
    if cheapest is None:
        return ['The plant gives vehicles no cost, so none is the cheapest; add "device" to its costs.']
    if not sweep.is_priced:
        return []  # Flows without costs: the cheapest fleet is the smallest, which has its own finding.

    within = " within the budget" if sweep.largest > sweep.affordable else ""
    plan = sweep.answers[cheapest].in_words()
    cost = cost_in_words(plant, goal, sweep.cost(cheapest) or 0.0)
    return [f"Cheapest{within}: {plan}, at a cost of {cost}."]


def _on_the_other_fleets(plant: Plant, goal: Goal, sweep: FleetSweep, chosen: Answer | None) -> list[str]:
    """Say which fleets were held, and whether other sizes of those would pay."""
    held = [f"{fleet.name} {size:,}" for fleet, size in zip(plant.all_fleets, sweep.varied.held, strict=True)]
    del held[sweep.varied.index]
    findings = [
        f"Only fleet {quote(sweep.pool.name)} is varied; --fleet chooses another. The others stay at {', '.join(held)}."
    ]
    if chosen is None or chosen.cost is None or chosen.fleet_sizes is None:
        return findings
    if chosen.fleet_sizes == sweep.varied.sizes(chosen.fleet_sizes[sweep.varied.index]):
        return findings
    cheapest_here = None if sweep.cheapest is None else sweep.cost(sweep.cheapest)
    if cheapest_here is None or chosen.cost < cheapest_here:
        cost = cost_in_words(plant, goal, chosen.cost)
        findings.append(f"With all fleets chosen together, the cheapest is {chosen.fleets_in_words()}, at {cost}.")
    return findings
