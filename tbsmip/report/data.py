"""Everything that the report says, worked out once."""

import dataclasses
from dataclasses import dataclass

import pandas as pd

from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.plant.choice import Batches, choose_batches, choose_plan
from tbsmip.plant.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import Callback
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.options import SolveOptions
from tbsmip.solvers.result import Result
from tbsmip.solvers.solve import solve_with
from tbsmip.studies.fleet import fleet_study
from tbsmip.studies.runner import Runner
from tbsmip.wip.evaluate import describe
from tbsmip.wip.evaluation import Evaluation
from tbsmip.wip.models import Model, wip_model

_ALTERNATIVES = 6


@dataclass(frozen=True)
class ReportOptions:
    """The arguments of `write_report`. Those that it shares with `solve` are in `solving`."""

    solving: SolveOptions
    today: Batches | None
    today_devices: int | None
    simulate: bool
    runner: Runner | None
    callback: Callback | None


@dataclass(frozen=True)
class PricedPlan:
    """A plan's figures. `cost` includes the vehicles, also where their number is given. None stands for overload."""

    evaluation: Evaluation
    wip_cost: float | None
    device_cost: float
    cost: float | None


@dataclass(frozen=True)
class ReportData:
    """`shown` is the plan that the page describes: the best; or else today's, or the largest batches."""

    plant: Plant
    objective: Objective
    common_batch: bool
    result: Result
    best: PricedPlan | None
    today: PricedPlan | None
    shown: PricedPlan
    alternatives: list[PricedPlan]
    alternatives_proven: bool
    fleets: pd.DataFrame
    estimates: dict[str, Evaluation]
    simulation: Simulation | None
    today_simulation: Simulation | None


def collect(plant: Plant, options: ReportOptions) -> ReportData:
    """Solve, price, study and simulate all that the page shows."""
    solving = options.solving
    if not isinstance(solving.problem, str | Objective):
        raise InputError("problem: a report must know what each cost is; give a problem's name, or an Objective")
    objective, model = objective_of(solving.problem, plant), wip_model(plant, solving.model)
    today = _plan_of_today(plant, options)
    result, ranked = _solve(plant, solving)

    fleets = fleet_study(
        plant if solving.devices is None else plant.replace(fleet={"devices": solving.devices}),
        today=today and today.batches,
        problem=objective,
        model=solving.model,
        solver=solving.solver,
        common_batch=solving.common_batch,
        time_limit=solving.time_limit,
        runner=options.runner,
    )
    largest = [plant.largest_batch(part) for part in plant.parts]
    most_devices = solving.devices or plant.fleet.devices or int(fleets["devices"].max())
    shown = result.plan or today or choose_plan(plant, largest, most_devices)
    runners_up = [choose_plan(plant, answer.batches, answer.devices) for answer in ranked.top]
    runners_up = [plan for plan in runners_up if plan != result.plan][:_ALTERNATIVES]

    best = _priced(model, objective, result.plan) if result.plan else None
    now = _priced(model, objective, today) if today else None
    return ReportData(
        plant=plant,
        objective=objective,
        common_batch=solving.common_batch,
        result=result,
        best=best,
        today=now,
        shown=_priced(model, objective, shown),
        alternatives=[_priced(model, objective, plan) for plan in runners_up],
        alternatives_proven=ranked.status == "optimal",
        fleets=fleets,
        estimates={name: describe(wip_model(plant, name), shown) for name in ("classic", "refined")},
        simulation=_simulated(plant, best, options),
        today_simulation=_simulated(plant, now, options) if best else None,
    )


def _plan_of_today(plant: Plant, options: ReportOptions) -> Plan | None:
    if options.today is None:
        if options.today_devices is not None:
            raise InputError("today's devices: they go with today's batches; give those too")
        return None
    batches, devices = choose_batches(plant, options.today), options.today_devices
    if devices is None:
        devices = plant.fleet.devices or options.solving.devices
    if devices is None:
        raise InputError('today\'s devices: the plant has no "devices" in its fleet; add it, or pass --today-devices')
    return choose_plan(plant, batches, devices)


def _solve(plant: Plant, options: SolveOptions) -> tuple[Result, Result]:
    """The answer, and the ranking around it. The first may be proven where there is no time to prove the second."""
    result = _uninterrupted(solve_with(plant, options))
    if not result.feasible:
        return result, result
    ranked = _uninterrupted(solve_with(plant, dataclasses.replace(options, top=_ALTERNATIVES + 1), result))
    return result if result.status == "optimal" else ranked, ranked


def _uninterrupted(result: Result) -> Result:
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def _priced(model: Model, objective: Objective, plan: Plan) -> PricedPlan:
    """A plan that breaks a limit has a cost all the same, so long as its queues do not grow."""
    evaluation = describe(model, plan)
    rate = objective.device if objective.chooses_fleet else model.plant.costs.device
    device_cost = (rate or 0.0) * plan.devices
    if evaluation.wip.total is None:
        return PricedPlan(evaluation, None, device_cost, None)
    measures = model(plan.batches, plan.devices, plan.lots)
    wip_cost = float(objective.for_given_fleet().costs(model.plant, measures).total[0])
    return PricedPlan(evaluation, wip_cost, device_cost, wip_cost + device_cost)


def _simulated(plant: Plant, priced: PricedPlan | None, options: ReportOptions) -> Simulation | None:
    if not options.simulate or priced is None or priced.cost is None:
        return None
    plan, workers = priced.evaluation, (options.runner or Runner()).workers
    seed, callback = options.solving.seed, options.callback
    return simulate(plant, plan.batches, plan.devices, seed=seed, workers=workers, callback=callback)
