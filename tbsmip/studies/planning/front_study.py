"""The plans that trade cost against WIP, or against the mean lead time, with today's plan among them."""

from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import choose
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, Devices, MissingFromPlant
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.front_findings import Against, FrontWording, knee_of, with_falling_lead_time
from tbsmip.studies.planning.front_search import FrontSearch, Point
from tbsmip.studies.running.cost_figures import difference
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import (
    Answer,
    RunStatus,
    answer_here,
    priced_plan,
    unproven_warnings,
)
from tbsmip.studies.running.study_arguments import Goal, chosen_solver, traded_goal
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import quote_some
from tbsmip.wip.models import ModelChoice

_AGAINST: dict[str, Against] = {"wip": "wip", "lead-time": "lead_time"}
# A larger number is taken for a typing mistake.
_MOST_POINTS = 1_000
# A front takes two or three solves for each point, so each gets less time than in the other studies.
_SECONDS_A_POINT = 5.0
_ON_SCRAP = (
    "with scrap, the lead time does not follow from the WIP; each plan is the cheapest for its WIP, and another may "
    "reach its lead time for a little less"
)


@dataclass(frozen=True)
class _FrontRow:
    """The table's columns, as docs/studies.md explains them."""

    wip: float | None
    lead_time: float | None
    critical_path: float | None
    cost: float | None
    extra_cost: float | None
    status: RunStatus
    bound: float | None
    devices: int | None
    fleets: tuple[int, ...] | None
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    utilization: float | None
    on_front: bool
    best_trade: bool
    today: bool
    reason: str | None


@dataclass(frozen=True)
class _FrontSummary:
    problem: str
    counts_vehicles: bool
    against: Against
    points: int
    complete: bool


def front_study(
    plant: Plant,
    against: str = "wip",
    points: int = 12,
    *,
    problem: ProblemChoice | None = None,
    devices: Devices | None = None,
    today: Batches | None = None,
    today_lots: Batches | None = None,
    today_devices: Devices | None = None,
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = _SECONDS_A_POINT,
    runner: Runner | None = None,
    dispatch: str | None = None,
) -> pd.DataFrame:
    """Find the plans that no other beats in both cost and WIP, or in both cost and mean lead time.

    Args:
        plant: The factory. Every plan keeps its limits and its budget.
        against: "wip", or "lead-time" for the mean of the types' lead times, weighted by demand.
        points: The most plans to find. If the front has no more than that, all are found.
        problem: The cost: a problem's name, an `Objective`, or a `Problem` of your own. The default is "p3" if vehicles
            have a cost and `devices` is not given, and else "p1".
        devices: The number of vehicles, where it is not chosen; by name for several fleets.
        today: Today's batches. The default is the plant's. Without any, today's plan is left out.
        today_lots: Today's lots. The default is the plant's.
        today_devices: Today's vehicles. The default is the plant's.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.

    Returns:
        A row for each plan, from the cheapest to the one with the least WIP. A plan is `optimal` if it is proven that
        none with so little WIP is cheaper. Today's plan has the mark `today`, in a last row unless it is `on_front`.

    Raises:
        InputError: If an argument is wrong, the plant has no parts, or it lacks a cost that the problem needs.
    """
    measure = choose("against", str(against).replace("_", "-"), _AGAINST)
    points = whole_number("points", points, least=2, most=_MOST_POINTS)
    if not plant.parts:
        raise MissingFromPlant("parts: there are none, and fixed flows have no WIP to trade; try the fleet study")
    plant = plant.with_dispatch(dispatch)
    goal = traded_goal(plant, problem, devices)
    options = SolveOptions(goal, chosen_solver(solver), model, devices, common_batch, time_limit=time_limit)
    known_today = Today(today, today_lots, today_devices)
    known_today.check(plant)

    with StudyRun(runner) as study:
        search = FrontSearch(plant, goal, options, study)
        cheapest_plan = search.cheapest.plan
        todays_plan = known_today.plan(plant, cheapest_plan) if cheapest_plan else None
        todays = answer_here(priced_plan, plant, plan=todays_plan, goal=goal, model=model) if todays_plan else None
        search.explore(points, todays)

    front = search.front
    # Scrapped parts are WIP and have no lead time, so a front that is proven for the one is not for the other.
    is_stand_in = measure == "lead_time" and network_of(plant).has_scrap
    if is_stand_in:
        front = with_falling_lead_time(front)
    is_complete = search.is_complete and not is_stand_in
    rows = _rows(front, todays) if front else [_row(search.cheapest, None)]
    summary = _FrontSummary(goal.name, goal.only_counts_devices, measure, len(front), is_complete)
    findings = _findings(FrontWording(plant, measure, goal), front, search.cheapest, todays)
    warnings = unproven_warnings([point.answer for point in front] + search.errors or [search.cheapest])
    warnings += search.cheapest.warnings
    if is_stand_in:
        warnings.append(_ON_SCRAP)
    if todays is not None:
        warnings += _doubts_about_today(plant, goal, known_today, todays, search.cheapest)
    table = pd.DataFrame(rows)
    if not any(part.components for part in plant.parts):
        table = table.drop(columns="critical_path")
    return study_table("front", [plant], table, Conclusion(summary, findings, warnings, goal), study)


def _rows(front: list[Point], today: Answer | None) -> list[_FrontRow]:
    least_cost = front[0].cost
    knee = knee_of(front)
    rows = []
    for point in front:
        is_today = today is not None and today.plan == point.answer.plan
        rows.append(_row(point.answer, least_cost, on_front=True, best_trade=point is knee, today=is_today))
    if today is not None and not any(row.today for row in rows):
        rows.append(_row(today, least_cost, today=True))
    return rows


def _row(
    found: Answer,
    least_cost: float | None,
    *,
    on_front: bool = False,
    best_trade: bool = False,
    today: bool = False,
) -> _FrontRow:
    return _FrontRow(
        wip=found.wip,
        lead_time=found.lead_time,
        critical_path=found.critical_path,
        cost=found.cost,
        extra_cost=difference(found.cost, least_cost),
        status=found.status,
        bound=found.bound,
        devices=found.devices,
        fleets=found.fleet_sizes,
        batches=found.batches,
        lots=found.lots,
        utilization=found.utilization,
        on_front=on_front,
        best_trade=best_trade,
        today=today,
        reason=found.reason,
    )


def _findings(wording: FrontWording, front: list[Point], cheapest: Answer, today: Answer | None) -> list[str]:
    if not front:
        return [f"No plan was found: {reason}." for reason in cheapest.reasons]
    findings = wording.on_the_front(front)
    if today is not None:
        findings.append(wording.on_today(front, today))
    return findings


def _doubts_about_today(plant: Plant, goal: Goal, known: Today, today: Answer, cheapest: Answer) -> list[str]:
    warnings = []
    unknown = known.unknown_parts(plant)
    if unknown:
        names = quote_some(unknown)
        warnings.append(f"today's sizes of part {names} are not known, so those of the cheapest plan stand in")
    if not goal.chooses_fleet and today.fleet_sizes != cheapest.fleet_sizes:
        warnings.append(
            f"today's plan has {today.fleets_in_words()} and the others {cheapest.fleets_in_words()}, but problem "
            f"{goal.name} gives vehicles no cost"
        )
    return warnings
