"""`advise`: what to do with a plant, chosen and priced by simulation."""

import time

from tbsmip.advice import cautions
from tbsmip.advice.advice import Advice
from tbsmip.advice.empty_trips import empty_trips_of
from tbsmip.advice.no_advice import why_no_advice
from tbsmip.advice.progress import AdviceCallback, Clock
from tbsmip.advice.search.adviser import Adviser
from tbsmip.advice.search.bench import Bench
from tbsmip.advice.search.crew_capacity import with_measured_crews
from tbsmip.advice.search.final_pricing import Outcome
from tbsmip.advice.search.margins import DEFAULT_MARGIN
from tbsmip.advice.search.task import Task
from tbsmip.arguments import real_number, whole_number
from tbsmip.arrays import total_of
from tbsmip.errors import InputError, quote
from tbsmip.files.checking.doubts import doubts
from tbsmip.formulations.budget import has_budget
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of, sizing_objective, with_vehicle_cost
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.choice import Batches, Devices, MissingFromPlant, choose_fleets
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.simulation.runs.workers import Workers
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.text import quote_some

# This leaves a large plant time to finish, and still ends a run that would not.
DEFAULT_TIME_LIMIT = 120.0
# More than this is taken for a percentage that was written as a number.
_LARGEST_MARGIN = 3.0
# The search for an estimate ends then, so that the page can show it within a second.
_SECONDS_FOR_AN_ESTIMATE = 0.5


def advise(
    plant: Plant,
    problem: str | Objective | None = None,
    margin: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    *,
    devices: Devices | None = None,
    common_batch: bool = False,
    dispatch: str | None = None,
    today: Batches | None = None,
    today_lots: Batches | None = None,
    today_devices: Devices | None = None,
    simulate: bool = True,
    workers: int | None = None,
    callback: AdviceCallback | None = None,
) -> Advice:
    """Find the batches, lots and fleets that cost least in simulation, and say what they save against today.

    Args:
        plant: The factory.
        problem: "p1", "p2", "p3", "fleet" or an `Objective`. By default the fleet is chosen if vehicles have a cost,
            kept if they have none, and made as small as will do where it has no size or the plant no parts.
        margin: The share by which all demand must be able to grow, as in 0.1. By default it is 10%, or the room that
            today's plan has if that is less, and a pool that cannot have it is named. A stated margin is a limit.
        time_limit: In seconds, without the one-off compilation of the simulator. The work usually takes far less.
        seed: Fixes every random choice. It gives the same advice on any number of cores, unless the time runs out.
        devices: The number of vehicles, which is then not chosen. Several fleets go by name, as in {"AMR": 3}, and one
            that is left out keeps the plant's size.
        common_batch: Whether all part types share one batch size.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.
        today: Today's batch sizes. The default is each part's own `today`.
        today_lots: Today's lots. The default is each part's `today_lot`, its `lot`, or today's batch.
        today_devices: Today's number of vehicles, given like `devices`. The default is the plant's.
        simulate: With False, the refined model's estimates stand in for every simulation.
        workers: How many runs are played at a time. The default is one for each core.
        callback: Is told of the progress.

    Returns:
        The advice. If no plan keeps the limits it is not `feasible`, and has `reasons`. At the time limit, or on
        Ctrl-C, it is the best so far, and `stopped` says why.

    Raises:
        InputError: If an argument is wrong, or the plant lacks a cost that the problem needs.
    """
    began = time.perf_counter()
    plant = plant.with_dispatch(dispatch)
    task = _task_of(plant, problem, devices, common_batch)
    margin = None if margin is None else _checked_margin(margin)
    seed = whole_number("seed", seed, least=0)
    clock = Clock(None if time_limit is None else real_number("time limit", time_limit), callback)
    players = Workers(None, workers)
    present = _today_of(task, Today(today, today_lots, today_devices))
    present.check(plant)

    bench = Bench(clock, players if simulate else None, seed)
    with one_blas_thread():
        task = with_measured_crews(task, DEFAULT_MARGIN if margin is None else margin, bench)
        adviser = Adviser(task, present, margin, bench)
        try:
            outcome = adviser.advise()
            reasons = () if outcome.best else why_no_advice(task, margin, bench.stopped, outcome.nearest)
        except NoCommonBatch as error:
            outcome = Outcome()
            reasons = error.problems
        unpriced = [] if isinstance(problem, Objective) else _unpriced_parts(task)
        warnings = doubts(plant, with_p2=task.objective.in_transit is not None)
        if outcome.best:
            warnings += cautions.on_stop(bench.stopped)
            warnings += cautions.on_noise(outcome.best, bench.stopped)
            warnings += cautions.on_margins(task, adviser.margins, adviser.margin, outcome.best)
            warnings += cautions.on_prices(unpriced, task)
            warnings += cautions.on_today(present.unknown_parts(plant), outcome.today)
            warnings += cautions.on_plan(task, adviser.margins, outcome.best)

    return _advice(task, outcome, adviser.margin, bench, unpriced, reasons, warnings, began)


def estimate_advice(plant: Plant, margin: float | None, devices: Devices | None, near: Plan | None) -> Advice:
    """A first answer in a moment: one short search of the refined model, with no alternatives and no warnings.

    Args:
        plant: The factory.
        margin: As for `advise`.
        devices: As for `advise`.
        near: A plan to start from, such as the advice for a plant that differs little.
    """
    began = time.perf_counter()
    task = _task_of(plant, None, devices, common_batch=False)
    margin = None if margin is None else _checked_margin(margin)
    bench = Bench(Clock(_SECONDS_FOR_AN_ESTIMATE, None), None, seed=0)
    adviser = Adviser(task, _today_of(task, Today()), margin, bench)
    with one_blas_thread():
        outcome = adviser.estimate(near)
        reasons = () if outcome.best else why_no_advice(task, margin, None, outcome.nearest, seeks_conflict=False)
    return _advice(task, outcome, adviser.margin, bench, _unpriced_parts(task), reasons, [], began)


def _advice(
    task: Task,
    outcome: Outcome,
    margin: float,
    bench: Bench,
    unpriced: list[str],
    reasons: tuple[str, ...],
    warnings: list[str],
    began: float,
) -> Advice:
    plant = task.plant
    best = outcome.best
    has_a_price = bool(plant.parts or task.tariff.device_rates.any() or task.objective.trip)
    empty_trips = empty_trips_of(task.network, best.figures) if best and best.figures and plant.floor else ()
    return Advice(
        plant=plant,
        objective=task.objective,
        chooses_fleet=task.chooses_fleets,
        fewest_vehicles=task.fewest_vehicles,
        is_priced=has_a_price and not unpriced,
        is_simulated=bench.has_simulator,
        margin=margin,
        best=best,
        today=outcome.today,
        keep_today=bool(best and outcome.today and outcome.today.plan == best.plan),
        alternatives=outcome.alternatives,
        empty_trips=total_of(empty_trips) if empty_trips else None,
        empty_trips_by_fleet=empty_trips,
        nearest=outcome.nearest,
        reasons=reasons,
        warnings=tuple(warnings),
        stopped=bench.stopped,
        seed=bench.seed,
        seconds=time.perf_counter() - began,
    )


def _task_of(plant: Plant, problem: object, devices: Devices | None, common_batch: bool) -> Task:
    if problem is None:
        problem = _usual_problem(plant, devices)
    if not isinstance(problem, str | Objective):
        raise InputError("problem: advice must know what each cost is; give a problem's name, or an Objective")
    objective = objective_of(problem, plant)
    if objective.only_counts_devices and not plant.all_fleets:
        raise InputError('problem: found "fleet", but this plant has no fleet; leave it out, and the sizes are chosen')
    is_chosen = objective.chooses_fleet and devices is None and bool(plant.all_fleets)
    if is_chosen:
        _check_vehicles_have_a_cost(plant, objective)
    fewest_vehicles = is_chosen and (objective.only_counts_devices or not plant.parts)
    if objective.only_counts_devices:
        objective = sizing_objective(objective, plant)
    given = None if is_chosen else choose_fleets(plant, devices)
    return Task(plant, with_vehicle_cost(objective, plant), given, fewest_vehicles, common_batch)


def _check_vehicles_have_a_cost(plant: Plant, objective: Objective) -> None:
    rates = objective.device_rates(plant)
    free = [fleet.name for fleet, rate in zip(plant.all_fleets, rates, strict=True) if rate == 0]
    if free and not has_budget(plant):
        where = f"fleet {quote_some(free)}" if plant.fleets else "costs"
        raise MissingFromPlant(
            f"{where}, device: found 0, so one more device always pays; give it a cost, or a device_price and a budget"
        )


def _usual_problem(plant: Plant, devices: Devices | None) -> str:
    fleets = plant.all_fleets
    if devices is not None or not fleets:
        return "p1"
    if not plant.parts:
        return "fleet"
    if all(fleet.device for fleet in fleets):
        return "p3"
    return "p1" if all(fleet.devices for fleet in fleets) else "fleet"


def _today_of(task: Task, stated: Today) -> Today:
    """Where no size is to be chosen, the only sizes that there are count as today's, if today's fleets are known."""
    plant = task.plant
    if not plant.parts or stated.has_sizes(plant) or task.has_sizes_to_choose:
        return stated
    if not all(fleet.devices for fleet in plant.all_fleets):
        return stated
    only_plan = task.plan_of(task.variables.lower, ())
    lots = only_plan.lots if stated.lots is None else stated.lots
    return Today(only_plan.batches, lots, stated.devices)


def _checked_margin(margin: object) -> float:
    share = real_number("margin", margin, zero_allowed=True)
    if share > _LARGEST_MARGIN:
        raise InputError(f"margin: found {quote(margin)}; give a share of the demand, as in 0.1 for 10%")
    return share


def _unpriced_parts(task: Task) -> list[str]:
    """The part types whose holding cost is only the default. P2 has its own two rates."""
    return [] if task.objective.in_transit is not None else list(Units(task.plant).unpriced_parts)
