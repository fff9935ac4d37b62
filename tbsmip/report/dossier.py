"""Everything that the report says, worked out once."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tbsmip.arrays import finite_or_none
from tbsmip.errors import InputError
from tbsmip.formulations.published import P1, P2
from tbsmip.plant.choice import Batches, choose_batches
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import Callback
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve import solve
from tbsmip.studies.answers import MODELS, Row, with_fleet_cost
from tbsmip.studies.fleet import fleet_study
from tbsmip.studies.runner import Runner
from tbsmip.wip.evaluate import evaluate
from tbsmip.wip.evaluation import Evaluation

_ALTERNATIVES = 6


@dataclass(frozen=True)
class Plan:
    """A choice of batches and fleet. `cost` is that of the WIP and the devices together, whatever the problem."""

    evaluation: Evaluation
    wip_cost: float | None
    device_cost: float
    cost: float | None


@dataclass(frozen=True)
class Dossier:
    """`shown` is the plan that the page describes: the best; or else today's, or the largest batches."""

    plant: Plant
    common_batch: bool
    result: Result
    best: Plan | None
    today: Plan | None
    shown: Plan
    alternatives: list[Plan]
    alternatives_proven: bool
    fleets: pd.DataFrame
    estimates: dict[str, Evaluation]
    simulation: Simulation | None
    today_simulation: Simulation | None


def gather(
    plant: Plant,
    settings: Row,
    today: Batches | None,
    today_devices: int | None,
    simulated: bool,
    runner: Runner | None,
    callback: Callback | None,
) -> Dossier:
    """`settings` are those of `solve`."""
    rates = "p2" if settings["problem"] == "p2" else "p1"

    def plan(batches: Any, devices: int | None) -> Plan:
        return _plan(plant, rates, settings["model"], batches, devices)

    def check(chosen: Plan | None) -> Simulation | None:
        if not simulated or chosen is None or chosen.cost is None:
            return None
        batches, devices, workers = chosen.evaluation.batches, chosen.evaluation.devices, (runner or Runner()).workers
        return simulate(plant, batches, devices, seed=settings["seed"], workers=workers, callback=callback)

    sizes = None if today is None else choose_batches(plant, today)
    today_devices = _fleet_of_today(plant, sizes, today_devices, settings["devices"])
    now = None if sizes is None else plan(sizes, today_devices)
    result, ranked = _solve(plant, settings)
    best = plan(result.batches, result.devices) if result.feasible else None
    passed_on = {key: settings[key] for key in ("model", "solver", "common_batch", "time_limit")}
    centred = plant if settings["devices"] is None else plant.replace(fleet={"devices": settings["devices"]})
    fleets = fleet_study(centred, today=sizes, problem=rates, runner=runner, **passed_on)
    largest = [plant.largest_batch(part) for part in plant.parts]
    shown = best or now or plan(largest, centred.fleet.devices or int(fleets["devices"].max()))
    others = [each for each in ranked.top if (each.batches, each.devices) != (result.batches, result.devices)]
    return Dossier(
        plant=plant,
        common_batch=settings["common_batch"],
        result=result,
        best=best,
        today=now,
        shown=shown,
        alternatives=[plan(each.batches, each.devices) for each in others[:_ALTERNATIVES]],
        alternatives_proven=ranked.status == "optimal",
        fleets=fleets,
        estimates={
            name: evaluate(plant, shown.evaluation.batches, shown.evaluation.devices, model=name) for name in MODELS
        },
        simulation=check(best),
        today_simulation=check(now) if best else None,
    )


def _fleet_of_today(plant: Plant, today: tuple[int, ...] | None, given: int | None, planned: int | None) -> int | None:
    if today is None and given is not None:
        raise InputError("today's devices: they go with today's batches; give those too")
    devices = plant.fleet.devices or planned if given is None else given
    if today is not None and devices is None:
        raise InputError('today\'s devices: the plant has no "devices" in its fleet; add it, or pass --today-devices')
    return devices


def _solve(plant: Plant, settings: Row) -> tuple[Result, Result]:
    """The answer, and the ranking around it. The first may be proven where there is no time to prove the second."""
    result = _uninterrupted(solve(plant, **settings))
    if not result.feasible:
        return result, result
    ranked = _uninterrupted(solve(plant, **settings, top=_ALTERNATIVES + 1, start=result))
    return result if result.status == "optimal" else ranked, ranked


def _uninterrupted(result: Result) -> Result:
    if any(words.startswith("interrupted") for words in (*result.warnings, *result.reasons)):
        raise KeyboardInterrupt
    return result


def _plan(plant: Plant, rates: str, model: Any, batches: Any, devices: int | None) -> Plan:
    """A plan that breaks a limit has a cost all the same, so long as its queues do not grow."""
    evaluation = evaluate(plant, batches, devices, model=model)
    problem = (P2 if rates == "p2" else P1)(plant, model=model, devices=evaluation.devices)
    stable = evaluation.wip.total is not None
    cost = finite_or_none(problem.cost(problem.model(evaluation.batches, evaluation.devices))[0]) if stable else None
    priced = with_fleet_cost(plant, {"cost": cost, "devices": evaluation.devices})
    return Plan(evaluation, priced["wip_cost"], priced["device_cost"], priced["cost"])
