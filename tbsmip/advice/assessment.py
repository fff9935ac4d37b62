"""Everything that the report says, worked out once."""

import dataclasses
from dataclasses import dataclass

import pandas as pd

from tbsmip.advice.alternatives import Alternative, alternatives_to
from tbsmip.advice.fleet_comparison import Fleets, compare_fleets
from tbsmip.advice.outlook import Outlook, Simulator, outlooks_of
from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option, Recommendation, recommend
from tbsmip.advice.run_count import RunCount
from tbsmip.advice.saving import Today
from tbsmip.errors import InputError
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.records import Evaluation
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.choice import extreme_plan
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.result import PROVEN, Result
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.vehicle_study import vehicle_study
from tbsmip.studies.running.runner import Runner
from tbsmip.wip.models import MODELS, wip_model

# The many solves for comparison each get this share of the time that the recommendation gets.
_SHARE_OF_TIME = 0.15
_USUAL_RUNS = 10


@dataclass(frozen=True)
class ReportOptions:
    """The arguments of `write_report`. Those that it shares with `solve` are in `solving`."""

    solving: SolveOptions
    today: Today
    simulate: bool
    runner: Runner
    callback: SimulationCallback | None


@dataclass(frozen=True)
class ReportData:
    """Without a feasible plan there is no `advice`, and the lists are empty.

    Attributes:
        objective: What the `result` minimises.
        shown: The model's figures for the best plan, or else for the largest sizes.
        outlooks: The best figures at hand for "best", and where there are such plans, for "today" and "safer".
        estimates: Both built-in models' figures for the best plan, where it was simulated.
        vehicle_types: The study of that name, if the plant offers any.
    """

    plant: Plant
    objective: Objective
    pricer: Pricer
    result: Result
    shown: Evaluation
    fleets: Fleets
    vehicle_types: pd.DataFrame | None
    advice: Recommendation | None = None
    alternatives: list[Alternative] = dataclasses.field(default_factory=list)
    outlooks: dict[str, Outlook] = dataclasses.field(default_factory=dict)
    estimates: dict[str, Evaluation] = dataclasses.field(default_factory=dict)

    @property
    def simulation(self) -> Simulation | None:
        """That of the best plan."""
        return self.outlooks["best"].simulation if self.outlooks else None


def collect(plant: Plant, options: ReportOptions) -> ReportData:
    """Solve, price, study and simulate all that the page shows."""
    solving = options.solving
    if not isinstance(solving.problem, str | Objective):
        raise InputError("problem: a report must know what each cost is; give a problem's name, or an Objective")
    objective = objective_of(solving.problem, plant)
    options.today.check(plant)
    pricer = Pricer(plant, objective, solving.model)
    comparing = dataclasses.replace(solving, time_limit=solving.time_limit and _SHARE_OF_TIME * solving.time_limit)

    runs = RunCount(options.runner, _USUAL_RUNS)
    result = solve_or_stop(plant, solving)
    runs.finished()
    fleets = compare_fleets(pricer, result.plan, options.today, comparing, runs.runner_for_a_study())
    if better := _better_plan(objective, pricer, result, fleets):
        result = solve_or_stop(plant, solving, better)
    fleets = fleets.with_plan(pricer, result.plan)
    vehicle_types = _vehicle_types(plant, objective, comparing, runs.runner_for_a_study())
    if result.plan is None or result.evaluation is None:
        devices = solving.devices or plant.fleet.devices or max(row.devices for row in fleets.rows)
        shown = describe(pricer.model, extreme_plan(plant, "largest", devices))  # Its loads show why there is none.
        return ReportData(plant, objective, pricer, result, shown, fleets, vehicle_types)

    advice = recommend(pricer, result.plan, options.today, solving.common_batch)
    alternatives = []
    for alternative in alternatives_to(advice, objective, comparing, fleets.plans):
        alternatives.append(alternative)
        runs.finished()
    compared: dict[str, Option | None] = {"best": advice.best, "today": advice.today, "safer": advice.safer}
    known = {name: option for name, option in compared.items() if option}
    outlooks = outlooks_of(pricer, known, _simulator(plant, options), solving.seed)
    models = MODELS if outlooks["best"].simulation else ()
    estimates = {name: describe(wip_model(plant, name), result.plan) for name in models}
    runs.end()
    data = ReportData(plant, objective, pricer, result, result.evaluation, fleets, vehicle_types)
    return dataclasses.replace(data, advice=advice, alternatives=alternatives, outlooks=outlooks, estimates=estimates)


def _better_plan(objective: Objective, pricer: Pricer, result: Result, fleets: Fleets) -> Plan | None:
    """Without a proof, the comparison of fleets may have found a plan that beats the answer."""
    if result.status in PROVEN or result.plan is None:
        return None

    def rank(plan: Plan) -> tuple[float, float]:
        return plan.devices if objective.only_counts_devices else 0, pricer.price(plan).cost

    rivals = [row.option for row in fleets.rows if objective.chooses_fleet or row.devices == result.devices]
    plans = [rival.plan for rival in rivals if rival and rival.priced.within_budget and rival.priced.keeps_limits]
    best = min([result.plan, *plans], key=rank)
    return None if best == result.plan else best


def _vehicle_types(
    plant: Plant, objective: Objective, options: SolveOptions, runner: Runner | None
) -> pd.DataFrame | None:
    if not plant.vehicle_types:
        return None
    are_priced = all(offer.device is not None or plant.costs.device is not None for offer in plant.vehicle_types)
    return vehicle_study(
        plant,
        problem=objective if are_priced and not objective.only_counts_devices else None,
        model=options.model,
        common_batch=options.common_batch,
        time_limit=options.time_limit,
        runner=runner,
        dispatch=options.dispatch,
    )


def _simulator(plant: Plant, options: ReportOptions) -> Simulator | None:
    def run(plan: Plan) -> Simulation:
        seed, workers = options.solving.seed, options.runner.workers
        return simulate(
            plant, plan.batches, plan.devices, lots=plan.lots, seed=seed, workers=workers, callback=options.callback
        )

    return run if options.simulate else None
