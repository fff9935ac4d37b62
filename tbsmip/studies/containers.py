"""Always-full containers (Egbelu, 1993) against the best batches that fit them, and against one common size."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from tbsmip.errors import quote
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.plant import limits
from tbsmip.plant.choice import MissingFromPlant, real_number
from tbsmip.plant.entries import whole_units
from tbsmip.plant.plant import Plant
from tbsmip.solvers.options import SolveOptions
from tbsmip.solvers.result import Status
from tbsmip.studies.answers import (
    SECONDS_A_SOLVE,
    Answer,
    answer,
    answer_at,
    difference,
    several,
    share_above,
    unproven,
)
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import Conclusion, study_table
from tbsmip.text import listing, number
from tbsmip.wip.advice import batches_out_of_range
from tbsmip.wip.models import ModelChoice

Policy: TypeAlias = Literal["full", "best", "common"]

POLICIES: dict[str, str] = {"full": "Always full", "best": "Best batches", "common": "One common size"}
_MOST_BY_DEFAULT = 10


@dataclass(frozen=True)
class _Filling:
    """A policy's answer for one capacity. It is not `allowed` where it breaks a limit on a batch size."""

    answer: Answer
    allowed: bool = True


@dataclass(frozen=True)
class _Row:
    capacity: float
    policy: str
    status: Status
    devices: int | None
    batches: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    cost: float | None
    extra_cost: float | None
    loss: float | None
    allowed: bool


def container_study(
    plant: Plant,
    capacities: float | Iterable[float] | None = None,
    *,
    problem: str | Objective = "p1",
    devices: int | None = None,
    model: ModelChoice = "classic",
    solver: str | None = None,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Compare three ways to fill a container: "full", the "best" batches that fit, and one "common" size.

    Args:
        plant: The factory.
        capacities: Weights, or numbers of parts if no part has a weight. The default spans the parts' ranges.
        problem: A problem's name, or an `Objective`.
        devices: The number of vehicles, where it is not chosen.
        model: As in `solve`.
        solver: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.

    Returns:
        A row for each capacity and policy. `loss` is its share above the best batches for that capacity. `allowed` is
        False where a full container breaks a limit on a batch size.

    Raises:
        InputError: If an argument is wrong, or only some of the parts have a weight.
    """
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
    summary = {policy: row and {"capacity": row.capacity, "cost": row.cost} for policy, row in cheapest.items()}
    conclusion = Conclusion(
        summary={"problem": objective.name, **summary},
        findings=list(_findings(cheapest, fillings[ordered[-1], "best"].answer)),
        warnings=[*unproven(filling.answer for filling in fillings.values()), *_not_allowed(rows)],
    )
    return study_table("containers", [plant], pd.DataFrame(rows), conclusion, campaign)


def _weights(plant: Plant) -> list[float]:
    lacking = [quote(part.name) for part in plant.parts if part.weight is None]
    if 0 < len(lacking) < len(plant.parts):
        raise MissingFromPlant(f'part {listing(lacking, 5, ", ")}: "weight" is missing; give every part one, or none')
    return [part.weight or 1.0 for part in plant.parts]


def _usual_capacities(plant: Plant) -> list[float]:
    """From the least that holds every smallest batch to the least that holds every largest."""
    weights = np.array(_weights(plant))
    least = (weights * [part.min_batch for part in plant.parts]).max()
    most = (weights * [plant.largest_batch(part) for part in plant.parts]).max()
    spacing = np.linspace if most <= _MOST_BY_DEFAULT * least else np.geomspace
    between = spacing(least, most, _MOST_BY_DEFAULT)[1:-1]
    tidy = between.round() if plant.parts[0].weight is None else [float(f"{weight:.2g}") for weight in between]
    return np.clip([least, *tidy, most], least, most).tolist()


def _fill(plant: Plant, capacity: float, policy: Policy, options: SolveOptions) -> _Filling:
    """Where the user has set no `max_batch`, the container is the only limit."""
    full = [whole_units(capacity, weight, limits.MAX_BATCH) for weight in _weights(plant)]
    parts = []
    for part, size in zip(plant.parts, full, strict=True):
        if size < part.min_batch:
            reason = f"a capacity of {capacity:g} cannot hold the smallest batch of part {quote(part.name)}"
            return _Filling(Answer("infeasible", reasons=(reason,)))
        keys = part.model_dump(exclude_unset=True)
        parts.append(keys | {"max_batch": min(size, keys.get("max_batch", size))})
    limited = plant.replace(parts=parts)
    if policy == "full":
        return _Filling(answer_at(plant, full, options), allowed=not any(batches_out_of_range(limited, full)))
    return _Filling(answer(limited, dataclasses.replace(options, common_batch=policy == "common")))


def _row(capacity: float, policy: str, filling: _Filling, best: Answer) -> _Row:
    answer = filling.answer
    return _Row(
        capacity=capacity,
        policy=policy,
        status=answer.status,
        devices=answer.devices,
        batches=answer.batches,
        wip=answer.wip,
        utilization=answer.utilization,
        cost=answer.cost,
        extra_cost=difference(answer.cost, best.cost),
        loss=share_above(answer.cost, best.cost),
        allowed=filling.allowed,
    )


def _cheapest(rows: list[_Row], policy: str) -> _Row | None:
    usable = [row for row in rows if row.policy == policy and row.allowed and row.cost is not None]
    return min(usable, key=lambda row: row.cost or 0.0, default=None)


def _findings(cheapest: dict[str, _Row | None], in_the_largest: Answer) -> Iterator[str]:
    if not any(cheapest.values()):
        yield from (f"No capacity here will do: {reason}." for reason in in_the_largest.reasons)
        return
    for policy, row in cheapest.items():
        if row is None:
            yield f"{POLICIES[policy]}: not feasible."
        else:
            yield f"{POLICIES[policy]}: at best a cost of {number(row.cost)}, from a capacity of {row.capacity:g}."


def _not_allowed(rows: list[_Row]) -> Iterator[str]:
    if over := [f"{row.capacity:g}" for row in rows if not row.allowed]:
        yield (
            f"a full container of capacity {listing(over, 8, ', ')} exceeds a max_batch or the fleet's capacity; it is "
            "priced all the same, while the other two policies keep those limits"
        )
