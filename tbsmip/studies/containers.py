"""Always-full containers (Egbelu, 1993) against the best batches that fit them, and against one common size."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from tbsmip.errors import quote
from tbsmip.plant import limits
from tbsmip.plant.choice import MissingFromPlant, real_number
from tbsmip.plant.entries import whole_units
from tbsmip.plant.plant import Plant
from tbsmip.studies.answers import (
    SECONDS_A_SOLVE,
    Row,
    answer,
    answer_at,
    columns,
    difference,
    several,
    share_above,
    solve_settings,
    unproven,
)
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import study_table
from tbsmip.text import listing, number
from tbsmip.wip.advice import batches_out_of_range
from tbsmip.wip.models import ModelChoice

POLICIES = {"full": "Always full", "best": "Best batches", "common": "One common size"}
_MOST_BY_DEFAULT = 10


def container_study(
    plant: Plant,
    capacities: float | Iterable[float] | None = None,
    *,
    problem: str = "p1",
    devices: int | None = None,
    model: ModelChoice = "classic",
    solver: str | None = None,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Three rows for each of the `capacities`: the policies "full", "best" and "common".

    A capacity is a weight, or a number of parts if no part has a weight. `loss` is a policy's share above the best
    batches for that capacity. `allowed` is False where a full container breaks a limit on a batch size.
    """
    settings = solve_settings(problem, time_limit, devices=devices, model=model, solver=solver)
    listed = _usual_capacities(plant) if capacities is None else several("capacities", capacities)
    sizes = sorted({real_number("capacities", each) for each in listed})
    cases = [{"capacity": capacity, "policy": policy} for capacity in sizes for policy in POLICIES]
    with Campaign(runner) as campaign:
        found = campaign.run([Job(_packed, plant, case | settings) for case in cases])
    least = {
        case["capacity"]: each["cost"] for case, each in zip(cases, found, strict=True) if case["policy"] == "best"
    }
    rows = [_row(case, each, least[case["capacity"]]) for case, each in zip(cases, found, strict=True)]
    usable = [row for row in rows if row["allowed"] and row["batches"]]
    cheapest = {
        policy: min((row for row in usable if row["policy"] == policy), key=lambda row: row["cost"], default=None)
        for policy in POLICIES
    }
    return study_table(
        "containers",
        [plant],
        rows,
        campaign,
        summary={"problem": settings["problem"]}
        | {policy: row and {key: row[key] for key in ("capacity", "cost")} for policy, row in cheapest.items()},
        findings=_findings(cheapest, found),
        warnings=[*unproven(found), *_not_allowed(rows)],
    )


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
    tidy = between.round() if plant.parts[0].weight is None else [float(f"{each:.2g}") for each in between]
    return np.clip([least, *tidy, most], least, most).tolist()


def _packed(plant: Plant, capacity: float, policy: str, **settings: Any) -> Row:
    """Where the user has set no `max_batch`, the container is the only limit."""
    full = [whole_units(capacity, weight, limits.MAX_BATCH) for weight in _weights(plant)]
    for part, size in zip(plant.parts, full, strict=True):
        if size < part.min_batch:
            reason = f"a capacity of {capacity:g} cannot hold the smallest batch of part {quote(part.name)}"
            blank = dict.fromkeys(["devices", "batches", "wip", "utilization", "cost"])
            return blank | {"status": "infeasible", "reasons": [reason], "allowed": True}
    parts = [part.model_dump(exclude_unset=True) for part in plant.parts]
    limited = plant.replace(
        parts=[
            part | {"max_batch": min(size, part.get("max_batch", size))} for part, size in zip(parts, full, strict=True)
        ]
    )
    if policy == "full":
        return answer_at(plant, full, settings) | {"allowed": not any(batches_out_of_range(limited, full))}
    return answer(limited, common_batch=policy == "common", **settings) | {"allowed": True}


def _row(case: Row, found: Row, least: float | None) -> Row:
    above = {"extra_cost": difference(found["cost"], least), "loss": share_above(found["cost"], least)}
    return case | columns(found) | above | {"allowed": found["allowed"]}


def _findings(cheapest: dict[str, Row | None], found: list[Row]) -> Iterator[str]:
    if not any(cheapest.values()):
        yield from (f"No capacity here will do: {reason}." for reason in found[-2]["reasons"])
        return
    for policy, row in cheapest.items():
        outcome = f"a cost of {number(row['cost'])}, from a capacity of {row['capacity']:g}" if row else "not feasible"
        yield f"{POLICIES[policy]}: {'at best ' if row else ''}{outcome}."


def _not_allowed(rows: list[Row]) -> Iterator[str]:
    if over := [f"{row['capacity']:g}" for row in rows if not row["allowed"]]:
        yield (
            f"a full container of capacity {listing(over, 8, ', ')} exceeds a max_batch or the fleet's capacity; it is "
            "priced all the same, while the other two policies keep those limits"
        )
