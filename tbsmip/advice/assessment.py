"""Everything that the report says of a plant, worked out once."""

import dataclasses
from dataclasses import dataclass, field

import pandas as pd

from tbsmip.advice.alternatives import Alternative, alternatives_to
from tbsmip.advice.empty_trips import empty_trip_chart
from tbsmip.advice.fleet_comparison import FleetComparison, compare_fleets
from tbsmip.advice.model_checks import ModelCheck, check_models
from tbsmip.advice.outlook import Outlooks, Simulator, outlooks_of
from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Recommendation, recommend
from tbsmip.advice.run_count import RunCount
from tbsmip.arrays import Floats
from tbsmip.errors import InputError
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.files.checking.doubts import doubts
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import ProblemName, default_problem, objective_of
from tbsmip.network.choice import extreme_plan
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.simulate import simulate
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.solvers.result import PROVEN, Result
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.vehicle_study import vehicle_study
from tbsmip.studies.running.runner import Runner

# The many solves for comparison each get this share of the time that the recommendation gets.
_SHARE_OF_TIME = 0.15
# About how many solves there are outside the studies. Only the progress bar reads it.
_USUAL_RUNS = 10


@dataclass(frozen=True)
class AssessmentOptions:
    """The arguments of `write_report`. Those that it shares with `solve` are in `solving`."""

    solving: SolveOptions
    today: Today
    simulate: bool
    runner: Runner
    callback: SimulationCallback | None


@dataclass(frozen=True)
class Assessment:
    """A recommendation with its grounds. Without a feasible plan, `recommendation` and all after it are empty.

    Attributes:
        plant: The factory.
        objective: What the `result` minimises.
        pricer: What priced all plans.
        result: The solver's answer.
        evaluation: The model's figures for the best plan. Without one they are for the largest sizes, whose loads show
            why there is none.
        fleets: Smaller and larger fleets.
        vehicle_types: The vehicle study, if the plant offers any types.
        doubts: The values in the plant's file that look wrong.
        recommendation: The best plan, with today's and the next safer one.
        alternatives: Other plans that may suit the shop.
        outlooks: The most accurate figures for the plans of the recommendation.
        checks: The models against the simulation of the best plan, if that settled.
        empty_trips: The best plan's from-to chart of empty trips, if the plant has a floor to draw it on.
    """

    plant: Plant
    objective: Objective
    pricer: Pricer
    result: Result
    evaluation: Evaluation
    fleets: FleetComparison
    vehicle_types: pd.DataFrame | None
    doubts: list[str]
    recommendation: Recommendation | None = None
    alternatives: list[Alternative] = field(default_factory=list)
    outlooks: Outlooks | None = None
    checks: list[ModelCheck] = field(default_factory=list)
    empty_trips: Floats | None = None

    @property
    def simulation(self) -> Simulation | None:
        """The simulation of the best plan, if there was one."""
        return self.outlooks.best.simulation if self.outlooks else None


def usual_problem(plant: Plant, devices: int | None) -> ProblemName:
    """The problem to assess if the user names none. Unlike `solve`, it chooses the fleet where no size is known."""
    if plant.parts and devices is None and plant.fleet.devices is None:
        return "fleet" if plant.costs.device is None else "p3"
    return default_problem(plant, devices)


def assess(plant: Plant, options: AssessmentOptions) -> Assessment:
    """Solve the plant, and price, study and simulate all that the answer is compared with.

    Raises:
        InputError: If the problem's costs are not stated, or an option is wrong.
    """
    problem = options.solving.problem
    if not isinstance(problem, str | Objective):
        raise InputError("problem: a report must know what each cost is; give a problem's name, or an Objective")
    objective = objective_of(problem, plant)
    options.today.check(plant)

    runs = RunCount(options.runner, _USUAL_RUNS)
    with one_blas_thread():
        assessment = _solve_and_study(plant, objective, options, runs)
        plan = assessment.result.plan
        if plan is None or assessment.result.evaluation is None:
            return assessment
        return _with_recommendation(assessment, plan, options, runs)


def _solve_and_study(plant: Plant, objective: Objective, options: AssessmentOptions, runs: RunCount) -> Assessment:
    """The part of an assessment that needs no feasible plan."""
    solving = options.solving
    pricer = Pricer(plant, objective, solving.model)
    result = solve_or_stop(plant, solving)
    runs.finished()

    comparing = _with_less_time(solving)
    fleets = compare_fleets(pricer, result.plan, options.today, comparing, runs.runner_for_a_study())
    better = _better_plan(objective, pricer, result, fleets)
    if better:
        result = solve_or_stop(plant, solving, start=better)
    fleets = fleets.with_plan(pricer, result.plan)

    return Assessment(
        plant=plant,
        objective=objective,
        pricer=pricer,
        result=result,
        evaluation=result.evaluation or _at_largest_sizes(pricer, solving.devices, fleets),
        fleets=fleets,
        vehicle_types=_vehicle_types(plant, objective, comparing, runs.runner_for_a_study()),
        doubts=doubts(plant, with_p2=objective.in_transit is not None),
    )


def _with_recommendation(assessment: Assessment, plan: Plan, options: AssessmentOptions, runs: RunCount) -> Assessment:
    pricer = assessment.pricer
    solving = options.solving
    recommendation = recommend(pricer, plan, options.today, solving.common_batch)

    alternatives = []
    comparing = _with_less_time(solving)
    for alternative in alternatives_to(recommendation, assessment.objective, comparing, assessment.fleets.plans):
        alternatives.append(alternative)
        runs.finished()

    simulator = _simulator(assessment.plant, options) if options.simulate else None
    outlooks = outlooks_of(recommendation, simulator, solving.seed)
    checks = check_models(pricer, plan, outlooks.best.simulation)
    empty_trips = None
    if assessment.plant.floor is not None:
        empty_trips = empty_trip_chart(pricer, recommendation.best.priced)
    runs.end()
    return dataclasses.replace(
        assessment,
        recommendation=recommendation,
        alternatives=alternatives,
        outlooks=outlooks,
        checks=checks,
        empty_trips=empty_trips,
    )


def _with_less_time(options: SolveOptions) -> SolveOptions:
    """The options of a solve that is only for comparison."""
    if options.time_limit is None:
        return options
    return dataclasses.replace(options, time_limit=_SHARE_OF_TIME * options.time_limit)


def _better_plan(objective: Objective, pricer: Pricer, result: Result, fleets: FleetComparison) -> Plan | None:
    """A plan from the comparison of fleets that beats the answer. There can be one if the answer is not proven."""
    if result.status in PROVEN or result.plan is None:
        return None

    def rank(plan: Plan) -> tuple[int, float]:
        vehicles = plan.devices if objective.only_counts_devices else 0
        return vehicles, pricer.price(plan).cost

    plans = [result.plan]
    for option in fleets.affordable:
        if objective.chooses_fleet or option.devices == result.devices:
            plans.append(option.plan)
    best = min(plans, key=rank)
    return None if best == result.plan else best


def _at_largest_sizes(pricer: Pricer, asked_for: int | None, fleets: FleetComparison) -> Evaluation:
    devices = asked_for or pricer.network.sole_fleet.servers
    if not devices:
        devices = max(row.devices for row in fleets.rows)
    return describe(pricer.model, extreme_plan(pricer.plant, "largest", devices))


def _vehicle_types(plant: Plant, objective: Objective, options: SolveOptions, runner: Runner) -> pd.DataFrame | None:
    if not plant.vehicle_types:
        return None
    have_own_costs = all(offer.device is not None for offer in plant.vehicle_types)
    are_priced = have_own_costs or plant.costs.device is not None
    return vehicle_study(
        plant,
        problem=objective if are_priced and not objective.only_counts_devices else None,
        model=options.model,
        common_batch=options.common_batch,
        time_limit=options.time_limit,
        runner=runner,
        dispatch=options.dispatch,
    )


def _simulator(plant: Plant, options: AssessmentOptions) -> Simulator:
    def run(plan: Plan) -> Simulation:
        return simulate(
            plant,
            plan.batches,
            plan.devices,
            lots=plan.lots,
            seed=options.solving.seed,
            workers=options.runner.workers,
            callback=options.callback,
        )

    return run
