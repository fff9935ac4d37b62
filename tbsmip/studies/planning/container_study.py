"""Always-full containers (Egbelu, 1993) against the best batches that fit them, and against one common size."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.errors import quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import whole_units
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.cost_figures import cost_in_words, difference, share_above
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_at, unproven
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice

Policy: TypeAlias = Literal["full", "best", "common"]

POLICIES: dict[str, str] = {"full": "Always full", "best": "Best batches", "common": "One common size"}
_MOST_BY_DEFAULT = 10


@dataclass(frozen=True)
class _Filling:
    """A policy's answer for one capacity. It is not `allowed` where it breaks a limit on a batch size.

    `capped_cost` is then the cost of the largest sizes that fit and keep the limits.
    """

    answer: Answer
    allowed: bool = True
    capped_cost: float | None = None


@dataclass(frozen=True)
class _Choice:
    capacity: float
    cost: float
    capped: bool = False


@dataclass(frozen=True)
class _Row:
    capacity: float
    policy: str
    status: Status
    devices: int | None
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    cost: float | None
    extra_cost: float | None
    loss: float | None
    allowed: bool
    capped_cost: float | None


def container_study(
    plant: Plant,
    capacities: float | Iterable[float] | None = None,
    *,
    problem: str | Objective = "p1",
    devices: int | None = None,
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
        problem: A problem's name, or an `Objective`.
        devices: The number of vehicles, where it is not chosen.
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
    objective = objective_of(problem, plant)
    options = SolveOptions(objective, solver, model, devices, time_limit=time_limit)
    listed = _usual_capacities(plant) if capacities is None else several("capacities", capacities)
    ordered = sorted({real_number("capacities", capacity) for capacity in listed})
    cases = [(capacity, policy) for capacity in ordered for policy in POLICIES]
    jobs = [Job(_fill, plant, {"capacity": size, "policy": policy, "options": options}) for size, policy in cases]
    with Campaign(runner) as campaign:
        fillings = dict(zip(cases, campaign.run(jobs), strict=True))
    rows = [_row(size, policy, fillings[size, policy], fillings[size, "best"].answer) for size, policy in cases]
    cheapest = {policy: _cheapest(rows, policy) for policy in POLICIES}
    summary = {policy: choice and dataclasses.asdict(choice) for policy, choice in cheapest.items()}
    in_the_largest = {policy: fillings[ordered[-1], policy].answer for policy in POLICIES}
    conclusion = Conclusion(
        summary={
            "problem": objective.name,
            "counts_vehicles": objective.only_counts_devices,
            "capacity_unit": _unit(plant),
            **summary,
        },
        findings=list(_findings(plant, objective, cheapest, in_the_largest)),
        warnings=[*unproven(filling.answer for filling in fillings.values()), *_not_allowed(rows)],
    )
    return study_table("containers", [plant], pd.DataFrame(rows), conclusion, campaign)


def _weights(plant: Plant) -> list[float]:
    lacking = [quote(part.name) for part in plant.parts if part.weight is None]
    if 0 < len(lacking) < len(plant.parts):
        raise MissingFromPlant(f'part {listing(lacking, 5, ", ")}: "weight" is missing; give every part one, or none')
    return [part.weight or 1.0 for part in plant.parts]


def _unit(plant: Plant) -> str:
    return "parts" if plant.parts[0].weight is None else "kg"


def _usual_capacities(plant: Plant) -> list[float]:
    """From the least that holds every smallest batch to the least that holds every largest."""
    weights = np.array(_weights(plant))
    least = (weights * [plant.allowed_batches(part)[0] for part in plant.parts]).max()
    most = (weights * [plant.largest_batch(part) for part in plant.parts]).max()
    spacing = np.linspace if most <= _MOST_BY_DEFAULT * least else np.geomspace
    between = spacing(least, most, _MOST_BY_DEFAULT)[1:-1]
    tidy = between.round() if plant.parts[0].weight is None else [float(f"{weight:.2g}") for weight in between]
    return np.clip([least, *tidy, most], least, most).tolist()


def _fill(plant: Plant, capacity: float, policy: Policy, options: SolveOptions) -> _Filling:
    """Where the user has set no `max_batch`, the container is the only limit. No load is more than a lot."""
    full, parts = [], []
    for part, weight in zip(plant.parts, _weights(plant), strict=True):
        size = whole_units(
            capacity, weight, min(part.lot or part.max_lot or input_limits.MAX_BATCH, input_limits.MAX_BATCH)
        )
        if size < plant.allowed_batches(part)[0]:
            room = f"{capacity:g} {_unit(plant)}"
            reason = f"a capacity of {room} cannot hold the smallest batch of part {quote(part.name)}"
            return _Filling(Answer("infeasible", reasons=(reason,)))
        keys = part.model_dump(exclude_unset=True)
        parts.append(keys | {"max_batch": min(size, keys.get("max_batch", size))})
        full.append(size)
    limited = plant.replace(parts=parts)
    if policy != "full":
        return _Filling(answer(limited, dataclasses.replace(options, common_batch=policy == "common")))
    priced, capped = answer_at(plant, full, None, options), [limited.largest_batch(part) for part in limited.parts]
    if capped == full:
        return _Filling(priced)
    return _Filling(priced, allowed=False, capped_cost=answer_at(plant, capped, None, options).cost)


def _row(capacity: float, policy: str, filling: _Filling, best: Answer) -> _Row:
    answer = filling.answer
    return _Row(
        capacity=capacity,
        policy=policy,
        status=answer.status,
        devices=answer.devices,
        batches=answer.batches,
        lots=answer.lots,
        wip=answer.wip,
        utilization=answer.utilization,
        cost=answer.cost,
        extra_cost=difference(answer.cost, best.cost),
        loss=share_above(answer.cost, best.cost),
        allowed=filling.allowed,
        capped_cost=filling.capped_cost,
    )


def _cheapest(rows: list[_Row], policy: str) -> _Choice | None:
    """Where no container may be filled to the brim, a full one is one that is filled as far as each type allows."""
    own = [row for row in rows if row.policy == policy]
    choices = [_Choice(row.capacity, row.cost) for row in own if row.allowed and row.cost is not None]
    capped = [_Choice(row.capacity, row.capped_cost, capped=True) for row in own if row.capped_cost is not None]
    return min(choices or capped, key=lambda choice: choice.cost, default=None)


def _findings(
    plant: Plant, objective: Objective, cheapest: dict[str, _Choice | None], in_the_largest: dict[str, Answer]
) -> Iterator[str]:
    if not any(cheapest.values()):
        yield from (f"No capacity here will do: {reason}." for reason in in_the_largest["best"].reasons)
        return
    for policy, choice in cheapest.items():
        if choice is None:
            reasons = in_the_largest[policy].reasons
            yield f"{POLICIES[policy]}: not feasible{f'; {reasons[0]}' if reasons else ''}."
            continue
        cost = f"a cost of {cost_in_words(plant, choice.cost)}"
        if objective.only_counts_devices:
            cost = count(round(choice.cost), "vehicle")
        yield (
            f"{POLICIES[policy]}{', as far as each type allows' if choice.capped else ''}: "
            f"at best {cost}, from a capacity of {choice.capacity:g} {_unit(plant)}."
        )


def _not_allowed(rows: list[_Row]) -> Iterator[str]:
    if over := [f"{row.capacity:g}" for row in rows if not row.allowed]:
        yield (
            f"a full container of capacity {listing(over, 10, ', ')} exceeds a max_batch or the fleet's capacity, or "
            "is not one of a type's sizes; it is priced all the same, and its capped cost keeps those limits"
        )
