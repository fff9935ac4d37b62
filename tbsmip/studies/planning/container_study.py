"""Always-full containers (Egbelu, 1993) against the best batches that fit them, and against one common size."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.network.choice import Devices, MissingFromPlant
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.container_filling import Filling, capacity_unit, choose_capacities, fill
from tbsmip.studies.running.cost_figures import cost_in_words, difference, share_above
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import (
    Answer,
    RunStatus,
    failed_answer,
    unproven_warnings,
)
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, Goal, chosen_solver, traded_goal
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice

# The ways to fill a container, and what findings and plots call them.
POLICIES: dict[str, str] = {"full": "Always full", "best": "Best batches", "common": "One common size"}
_MOST_CAPACITIES_LISTED = 10


@dataclass(frozen=True)
class _ContainerRow:
    """The table's columns, as docs/studies.md explains them."""

    capacity: float
    policy: str
    status: RunStatus
    devices: int | None
    fleets: tuple[int, ...] | None
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    cost: float | None
    extra_cost: float | None
    loss: float | None
    allowed: bool
    capped_cost: float | None
    reason: str | None


@dataclass(frozen=True)
class _PricedCapacity:
    """A capacity and its cost. It is `capped` if the containers are filled only as far as each type's limits allow."""

    capacity: float
    cost: float
    capped: bool = False


@dataclass(frozen=True)
class _ContainerSummary:
    """The problem, and the cheapest capacity under each policy."""

    problem: str
    counts_vehicles: bool
    capacity_unit: str
    full: _PricedCapacity | None
    best: _PricedCapacity | None
    common: _PricedCapacity | None


def container_study(
    plant: Plant,
    capacities: float | Iterable[float] | None = None,
    *,
    problem: ProblemChoice = "p1",
    devices: Devices | None = None,
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
) -> pd.DataFrame:
    """Compare three ways to fill a container: "full", the "best" batches that fit, and one "common" size.

    Args:
        plant: The factory.
        capacities: In kg, or numbers of parts if no part has a weight. The default spans the parts' ranges.
        problem: A problem's name, an `Objective`, or a `Problem` of your own.
        devices: The number of vehicles, where it is not chosen; by name for several fleets.
        model: As in `solve`.
        solver: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.

    Returns:
        A row for each capacity and policy. `loss` is its share above the best batches for that capacity. `allowed` is
        False where a full container breaks a limit on a batch size; `capped_cost` then fills it up to that limit.

    Raises:
        InputError: If an argument is wrong, there are no parts, or only some of them have a weight.
    """
    if not plant.parts:
        raise MissingFromPlant("parts: there are none, and fixed flows have no load to size; try the fleet study")
    plant = plant.with_dispatch(dispatch)
    goal = traded_goal(plant, problem, devices)
    options = SolveOptions(goal, chosen_solver(solver), model, devices, time_limit=time_limit)
    capacities = choose_capacities(plant, capacities)

    jobs = {}
    for capacity in capacities:
        for policy in POLICIES:
            arguments = {"capacity": capacity, "policy": policy, "options": options}
            jobs[capacity, policy] = Job(fill, plant, arguments, if_raises=_failed_filling)
    with StudyRun(runner) as study:
        fillings = study.run_by_key(jobs)

    rows = []
    for (capacity, policy), filling in fillings.items():
        best = fillings[capacity, "best"]
        rows.append(_row(capacity, policy, filling, best.answer))
    cheapest = {policy: _cheapest(rows, policy) for policy in POLICIES}
    largest = max(capacities)
    in_the_largest = {policy: fillings[largest, policy].answer for policy in POLICIES}

    summary = _ContainerSummary(goal.name, goal.only_counts_devices, capacity_unit(plant), **cheapest)
    findings = _findings(plant, goal, cheapest, in_the_largest)
    warnings = unproven_warnings(filling.answer for filling in fillings.values())
    warnings += _on_broken_limits(rows)
    conclusion = Conclusion(summary, findings, warnings, goal)
    return study_table("containers", [plant], pd.DataFrame(rows), conclusion, study)


def _failed_filling(failure: Failure) -> Filling:
    return Filling(failed_answer(failure))


def _row(capacity: float, policy: str, filling: Filling, best: Answer) -> _ContainerRow:
    answer = filling.answer
    return _ContainerRow(
        capacity=capacity,
        policy=policy,
        status=answer.status,
        devices=answer.devices,
        fleets=answer.fleet_sizes,
        batches=answer.batches,
        lots=answer.lots,
        wip=answer.wip,
        utilization=answer.utilization,
        cost=answer.cost,
        extra_cost=difference(answer.cost, best.cost),
        loss=share_above(answer.cost, best.cost),
        allowed=filling.allowed,
        capped_cost=filling.capped_cost,
        reason=answer.reason,
    )


def _cheapest(rows: list[_ContainerRow], policy: str) -> _PricedCapacity | None:
    """A policy's cheapest capacity. The capped costs count only if no row is both allowed and feasible."""
    allowed = []
    capped = []
    for row in rows:
        if row.policy != policy:
            continue
        if row.allowed and row.cost is not None:
            allowed.append(_PricedCapacity(row.capacity, row.cost))
        if row.capped_cost is not None:
            capped.append(_PricedCapacity(row.capacity, row.capped_cost, capped=True))
    return min(allowed or capped, key=lambda priced: priced.cost, default=None)


def _findings(
    plant: Plant, goal: Goal, cheapest: dict[str, _PricedCapacity | None], in_the_largest: dict[str, Answer]
) -> list[str]:
    """A sentence for each policy. For one that is never feasible, its answer in the largest container says why."""
    if not any(cheapest.values()):
        reasons = in_the_largest["best"].reasons
        return [f"No capacity here will do: {reason}." for reason in reasons]

    findings = []
    for policy, priced in cheapest.items():
        label = POLICIES[policy]
        reasons = in_the_largest[policy].reasons
        if priced is not None:
            findings.append(_on_the_cheapest(plant, goal, label, priced))
        elif in_the_largest[policy].status == "error":
            findings.append(f"{label}: {reasons[0]}.")
        elif reasons:
            findings.append(f"{label}: not feasible; {reasons[0]}.")
        else:
            findings.append(f"{label}: not feasible.")
    return findings


def _on_the_cheapest(plant: Plant, goal: Goal, label: str, cheapest: _PricedCapacity) -> str:
    if cheapest.capped:
        label += ", as far as each type allows"
    if goal.only_counts_devices:
        cost = count(round(cheapest.cost), "vehicle")
    else:
        cost = f"a cost of {cost_in_words(plant, goal, cheapest.cost)}"
    unit = capacity_unit(plant)
    return f"{label}: at best {cost}, from a capacity of {cheapest.capacity:g} {unit}."


def _on_broken_limits(rows: list[_ContainerRow]) -> list[str]:
    too_large = [f"{row.capacity:g}" for row in rows if not row.allowed]
    if not too_large:
        return []
    capacities = listing(too_large, _MOST_CAPACITIES_LISTED, ", ")
    return [
        f"a full container of capacity {capacities} exceeds a max_batch or the fleet's capacity, or "
        "is not one of a type's sizes; it is priced all the same, and its capped cost keeps those limits"
    ]
