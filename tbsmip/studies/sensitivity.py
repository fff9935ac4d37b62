"""How the optimum moves with the plant's figures, and what it costs not to follow it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from tbsmip.errors import InputError, choose, quote
from tbsmip.formulations.published import device_price
from tbsmip.plant.choice import real_number
from tbsmip.plant.plant import Plant
from tbsmip.studies.answers import (
    SECONDS_A_SOLVE,
    Row,
    answer,
    answer_at,
    columns,
    difference,
    plan_in_words,
    scaled,
    several,
    share_above,
    solve_settings,
    solving,
    unproven,
    with_fleet_cost,
)
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import study_table
from tbsmip.text import listing, number, percent
from tbsmip.wip.models import ModelChoice

_SCALES = (0.5, 0.8, 0.9, 1.0, 1.1, 1.25, 2.0)


def _demand(plant: Plant, scale: float) -> Row:
    return {"parts": [part.model_dump(exclude_unset=True) | scaled(part, scale, "demand") for part in plant.parts]}


def _device_cost(plant: Plant, scale: float) -> Row:
    """The price defaults to the cost, but the budget must buy as many devices as before."""
    return {"costs": scaled(plant.costs, scale, "device") | {"device_price": device_price(plant)}}


_CHANGES: dict[str, Callable[[Plant, float], Row]] = {
    "demand": _demand,
    "speed": lambda plant, scale: {"fleet": scaled(plant.fleet, scale, "speed", "empty_speed")},
    "handling_time": lambda plant, scale: {"fleet": scaled(plant.fleet, scale, "pickup_time", "deposit_time")},
    "wip_cost": lambda plant, scale: {"costs": scaled(plant.costs, scale, "wip")},
    "processor_wip_cost": lambda plant, scale: {"costs": scaled(plant.costs, scale, "processor_wip")},
    "handling_wip_cost": lambda plant, scale: {"costs": scaled(plant.costs, scale, "handling_wip")},
    "device_cost": _device_cost,
}
_COSTS = {"p1": ["wip_cost"], "p2": ["processor_wip_cost", "handling_wip_cost"], "p3": ["wip_cost", "device_cost"]}


def sensitivity_study(
    plant: Plant,
    factors: str | Iterable[str] | None = None,
    scales: float | Iterable[float] | None = None,
    *,
    problem: str | None = None,
    devices: int | None = None,
    model: ModelChoice = "classic",
    solver: str | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each of the `factors`, multiplied in turn by each of the `scales`, with the optimum there.

    `kept_cost` is the cost of keeping the old batches and fleet, and `loss` its share above the optimum. Under "p3",
    `resized_cost` keeps the old batches but fits the fleet to them. Costs move the optimum only where they are weighed
    against each other, so the default `problem` is "p3" if devices have a cost and `devices` is not given.
    """
    problem = problem or ("p3" if plant.costs.device and devices is None else "p1")
    settings = solve_settings(
        problem, time_limit, devices=devices, model=model, solver=solver, common_batch=common_batch
    )
    sizes = sorted({real_number("scales", each) for each in several("scales", _SCALES if scales is None else scales)})
    cases = [(factor, scale) for factor in _chosen(factors, settings["problem"]) for scale in sizes]
    with Campaign(runner) as campaign:
        (old,) = campaign.run([solving(plant, settings)])
        plan = {"old_batches": old["batches"], "old_devices": old["devices"]}
        found = campaign.run([Job(_moved, plant, {"factor": f, "scale": s, **plan, **settings}) for f, s in cases])
    rows = [_row(*case, each, old, settings["problem"]) for case, each in zip(cases, found, strict=True)]
    return study_table(
        "sensitivity",
        [plant],
        rows,
        campaign,
        summary={"problem": settings["problem"]} | {key: old[key] for key in ("batches", "devices", "cost")},
        findings=_findings(old, rows),
        warnings=[*unproven(found), *old["warnings"]],
    )


def _chosen(factors: str | Iterable[str] | None, problem: str) -> list[str]:
    applying = ["demand", "speed", "handling_time", *_COSTS[problem]]
    if factors is None:
        return applying
    known = {name: name for name in _CHANGES}
    names = [choose("factor", str(name).replace("-", "_"), known) for name in several("factors", factors)]
    for name in names:
        if name not in applying:
            where = " or ".join(each for each, costs in _COSTS.items() if name in costs)
            raise InputError(f"factor {quote(name)} has no part in problem {problem}; use {where}")
    return list(dict.fromkeys(names))


def _moved(
    plant: Plant, factor: str, scale: float, old_batches: list[int] | None, old_devices: int | None, **settings: Any
) -> Row:
    try:
        changed = plant.replace(**_CHANGES[factor](plant, scale))
    except InputError as error:
        raise InputError(f"scales: {factor} times {scale:g} is out of range ({error.problems[0]})") from None
    found = answer(changed, **settings) | {"kept_cost": None, "resized_cost": None}
    if old_batches is None or old_devices is None:
        return found
    if settings["problem"] != "p3":
        return found | {"kept_cost": answer_at(changed, old_batches, settings)["cost"]}
    kept = with_fleet_cost(changed, answer_at(changed, old_batches, settings, problem="p1", devices=old_devices))
    return found | {"kept_cost": kept["cost"], "resized_cost": answer_at(changed, old_batches, settings)["cost"]}


def _row(factor: str, scale: float, found: Row, old: Row, problem: str) -> Row:
    comparable = found["batches"] and old["batches"]
    moved = sum(new != was for new, was in zip(found["batches"], old["batches"], strict=True)) if comparable else None
    return (
        {"factor": factor, "scale": scale}
        | columns(found)
        | {"types_moved": moved, "kept_cost": found["kept_cost"]}
        | ({"resized_cost": found["resized_cost"]} if problem == "p3" else {})
        | {"extra_cost": difference(found["kept_cost"], found["cost"])}
        | {"loss": share_above(found["kept_cost"], found["cost"])}
    )


def _findings(old: Row, rows: list[Row]) -> Iterator[str]:
    def case(row: Row) -> str:
        return f"{row['factor'].replace('_', ' ')} x {row['scale']:g}"

    if not old["batches"]:
        yield from (f"As given, the plant has no answer: {reason}." for reason in old["reasons"])
        return
    yield f"As given: {plan_in_words(old)}, at a cost of {number(old['cost'])}."
    if compared := [row for row in rows if row["loss"] is not None]:
        worst = max(compared, key=lambda row: row["loss"])
        where = f", at {case(worst)}" if worst["loss"] > 1e-9 else ""
        yield f"Where that plan stays feasible, keeping it loses at most {percent(worst['loss'])}{where}."
    if broken := [case(row) for row in rows if row["batches"] and row["kept_cost"] is None]:
        yield f"It must change at {listing(broken, 8, ', ')}."
    if hopeless := [case(row) for row in rows if row["status"] == "infeasible"]:
        yield f"No plan is feasible at {listing(hopeless, 8, ', ')}."
