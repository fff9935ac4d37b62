"""The plans that trade cost against WIP, or against the mean lead time, with today's plan among them."""

from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import choose
from tbsmip.formulations.objective import Objective
from tbsmip.network.choice import Batches, Devices, MissingFromPlant
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.front_findings import Against, FrontWording, knee_of, mean_lead_time
from tbsmip.studies.planning.front_search import FrontSearch, Point
from tbsmip.studies.running.cost_figures import difference
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer, priced_plan, unproven_warnings
from tbsmip.studies.running.study_arguments import traded_objective
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import quote_some
from tbsmip.wip.models import ModelChoice

_AGAINST: dict[str, Against] = {"wip": "wip", "lead-time": "lead_time"}
# A larger number is taken for a typing mistake.
_MOST_POINTS = 1_000
# A front takes two or three solves for each point, so each gets less time than in the other studies.
_SECONDS_A_POINT = 5.0


@dataclass(frozen=True)
class _FrontRow:
    """The table's columns, as docs/studies.md explains them."""

    wip: float | None
    lead_time: float | None
    cost: float | None
    extra_cost: float | None
    status: Status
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
    problem: str | Objective | None = None,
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
        problem: A problem's name, or an `Objective`, which gives the cost. The default is "p3" if vehicles have a cost
            and `devices` is not given, and else "p1".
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
    objective = traded_objective(plant, problem, devices)
    options = SolveOptions(objective, solver, model, devices, common_batch, time_limit=time_limit)
    known_today = Today(today, today_lots, today_devices)
    known_today.check(plant)

    with StudyRun(runner) as study:
        search = FrontSearch(plant, objective, options, study)
        cheapest_plan = search.cheapest.plan
        todays_plan = known_today.plan(plant, cheapest_plan) if cheapest_plan else None
        todays = priced_plan(plant, todays_plan, objective, model) if todays_plan else None
        search.explore(points, todays)

    front = search.front
    rows = _rows(plant, front, todays) if front else [_row(plant, search.cheapest, None)]
    summary = _FrontSummary(objective.name, objective.only_counts_devices, measure, len(front), search.is_complete)
    findings = _findings(FrontWording(plant, measure, objective.only_counts_devices), objective, search, todays)
    warnings = unproven_warnings([point.answer for point in front] or [search.cheapest])
    warnings += search.cheapest.warnings
    if todays is not None:
        warnings += _doubts_about_today(plant, objective, known_today, todays, search.cheapest)
    return study_table("front", [plant], pd.DataFrame(rows), Conclusion(summary, findings, warnings), study)


def _rows(plant: Plant, front: list[Point], today: Answer | None) -> list[_FrontRow]:
    least_cost = front[0].cost
    knee = knee_of(front)
    rows = []
    for point in front:
        is_today = today is not None and today.plan == point.answer.plan
        rows.append(_row(plant, point.answer, least_cost, on_front=True, best_trade=point is knee, today=is_today))
    if today is not None and not any(row.today for row in rows):
        rows.append(_row(plant, today, least_cost, today=True))
    return rows


def _row(
    plant: Plant,
    found: Answer,
    least_cost: float | None,
    *,
    on_front: bool = False,
    best_trade: bool = False,
    today: bool = False,
) -> _FrontRow:
    return _FrontRow(
        wip=found.wip,
        lead_time=None if found.wip is None else mean_lead_time(plant, found.wip),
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


def _findings(wording: FrontWording, objective: Objective, search: FrontSearch, today: Answer | None) -> list[str]:
    front = search.front
    if not front:
        return [f"No plan was found: {reason}." for reason in search.cheapest.reasons]
    findings = wording.on_the_front(front, objective.chooses_fleet)
    if today is not None:
        findings.append(wording.on_today(front, today))
    return findings


def _doubts_about_today(plant: Plant, objective: Objective, known: Today, today: Answer, cheapest: Answer) -> list[str]:
    warnings = []
    unknown = known.unknown_parts(plant)
    if unknown:
        names = quote_some(unknown)
        warnings.append(f"today's sizes of part {names} are not known, so those of the cheapest plan stand in")
    if not objective.chooses_fleet and today.fleet_sizes != cheapest.fleet_sizes:
        warnings.append(
            f"today's plan has {today.fleets_in_words()} and the others {cheapest.fleets_in_words()}, but problem "
            f"{objective.name} gives vehicles no cost"
        )
    return warnings
