"""The job that most studies are made of: one solve, boiled down to a row."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from tbsmip.errors import InputError, choose
from tbsmip.formulations.published import PROBLEMS
from tbsmip.plant.choice import real_number
from tbsmip.plant.entries import Entry
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve import solve
from tbsmip.studies.job import Job
from tbsmip.text import count, listing

Row: TypeAlias = dict[str, Any]

MODELS = ("classic", "refined")
SECONDS_A_SOLVE = 60.0


def solve_settings(problem: str, time_limit: float | None, **others: Any) -> Row:
    """The arguments of `solve` that a study passes on, in one spelling."""
    name = choose("problem", problem, {name: name for name in PROBLEMS})
    return {
        "problem": name,
        "time_limit": None if time_limit is None else real_number("time limit", time_limit),
    } | others


def solving(plant: Plant, settings: Mapping[str, Any], **changes: Any) -> Job:
    return Job(answer, plant, {**settings, **changes})


def answer(plant: Plant, **settings: Any) -> Row:
    result = solve(plant, **settings)
    return {
        "status": result.status,
        "devices": result.devices,
        "batches": result.batches,
        "wip": result.wip.total,
        "utilization": result.utilization,
        "cost": result.objective,
        "reasons": result.reasons,
        "warnings": result.warnings,
    }


def columns(found: Row) -> Row:
    """What a table shows of an answer."""
    shown = {key: found[key] for key in ("status", "devices", "batches", "wip", "utilization", "cost")}
    return shown | {"batches": found["batches"] and tuple(found["batches"])}


def answer_at(plant: Plant, batches: Iterable[int], settings: Mapping[str, Any], **changes: Any) -> Row:
    """Price these sizes, whatever the parts' ranges. Under p3 the fleet is fitted to them."""
    parts = [
        part.model_dump(exclude_unset=True, exclude={"weight"}) | {"min_batch": size, "max_batch": size}
        for part, size in zip(plant.parts, batches, strict=True)
    ]
    return answer(plant.replace(parts=parts), **{**settings, **changes, "solver": "enumeration", "common_batch": False})


def with_fleet_cost(plant: Plant, found: Row) -> Row:
    """Add what the devices cost to an answer of p1 or p2, which price the WIP alone."""
    device_cost = (plant.costs.device or 0.0) * (found["devices"] or 0)
    cost = None if found["cost"] is None else found["cost"] + device_cost
    return found | {"wip_cost": found["cost"], "device_cost": device_cost, "cost": cost}


def scaled(entry: Entry, scale: float, *keys: str) -> Row:
    return {key: getattr(entry, key) * scale for key in keys if getattr(entry, key) is not None}


def difference(cost: float | None, other: float | None) -> float | None:
    return None if cost is None or other is None else cost - other


def share_above(cost: float | None, least: float | None) -> float | None:
    if cost is None or least is None:
        return None
    return 0.0 if cost == least else cost / least - 1 if least else None


def unproven(answers: Iterable[Row]) -> Iterator[str]:
    open_ones = sum(found["status"] in ("feasible", "unknown") for found in answers)
    if open_ones:
        yield f"the best answer is not proven in {count(open_ones, 'case')}, whose status is feasible or unknown"


def plan_in_words(found: Row) -> str:
    return f"batches {listing(found['batches'], 12)} with {count(found['devices'], 'device')}"


def several(where: str, values: Any) -> list[Any]:
    """One value or many, as a list that is not empty."""
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str | Plant) else [values]
    if not listed:
        raise InputError(f"{where}: found none; give at least one")
    return listed
