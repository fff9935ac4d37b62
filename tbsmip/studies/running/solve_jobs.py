"""The job that most studies are made of: one solve, reduced to the figures that a table shows."""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.evaluation.evaluate import describe, evaluate
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.build import network_of
from tbsmip.network.caps import shop_caps
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Part
from tbsmip.solvers.result import PROVEN, Result, Status
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.own_problem import OutsideOwnBounds, OwnProblem
from tbsmip.studies.running.study_arguments import Goal
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice, measure_plan, wip_model

# A finding is one line, so it lists no more batch sizes than this.
MOST_SIZES_LISTED = 16
# These keys of a part would rule out some sizes, or be checked against the range that replaces the part's own.
_KEYS_DROPPED_WHEN_FIXED = {"sizes", "batch_step", "today", "today_lot"}

# A run that raised has the status "error".
RunStatus: TypeAlias = Status | Literal["error"]


@dataclass(frozen=True)
class FleetFigures:
    """One fleet in an answer."""

    name: str
    devices: int
    utilization: float | None
    pickup_wait: float | None


@dataclass(frozen=True)
class Answer:
    """A solve's result as plain data. Without a feasible plan it has no `cost`, and `reasons` says why.

    `lead_time` is the mean over all good parts, components included. `critical_path` is that over the parts sold.
    """

    status: RunStatus
    devices: int | None = None
    batches: tuple[int, ...] | None = None
    lots: tuple[int, ...] | None = None
    wip: float | None = None
    utilization: float | None = None
    pickup_wait: float | None = None
    cost: float | None = None
    bound: float | None = None
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    fleets: tuple[FleetFigures, ...] = ()
    lead_time: float | None = None
    critical_path: float | None = None

    @property
    def fleet_sizes(self) -> tuple[int, ...] | None:
        """The number of vehicles in each fleet, or None without a plan."""
        if self.devices is None:
            return None
        return tuple(fleet.devices for fleet in self.fleets)

    @property
    def plan(self) -> Plan | None:
        """The batches, the lots and the fleets together."""
        if self.batches is None or self.fleet_sizes is None:
            return None
        return plan_of(self.batches, self.lots or self.batches, self.fleet_sizes)

    @property
    def reason(self) -> str | None:
        """The first of the `reasons`, for a table's row."""
        return self.reasons[0] if self.reasons else None

    @property
    def is_proven(self) -> bool:
        """Whether the plan is proven optimal, or the problem proven infeasible."""
        return self.status in PROVEN

    def plus(self, cost: float) -> Self:
        """The same answer, with a cost added that its problem left out."""
        if self.cost is None:
            return self
        return dataclasses.replace(self, cost=self.cost + cost)

    def in_words(self) -> str:
        """The plan, as in "batches 2,3 in lots of 10,12 with 4 vehicles"."""
        if not self.batches:
            return self.fleets_in_words()
        sizes = f"batches {listing(self.batches, MOST_SIZES_LISTED)}"
        if self.lots != self.batches:
            sizes += f" in lots of {listing(self.lots or (), MOST_SIZES_LISTED)}"
        return f"{sizes} with {self.fleets_in_words()}" if self.fleets else sizes

    def fleets_in_words(self) -> str:
        """As in "4 vehicles", or "5 vehicles (AMR 3, Forklift 2)"."""
        vehicles = count(self.devices or 0, "vehicle")
        if len(self.fleets) <= 1:
            return vehicles
        each = ", ".join(f"{fleet.name} {fleet.devices:,}" for fleet in self.fleets)
        return f"{vehicles} ({each})"


def failed_answer(failure: Failure) -> Answer:
    """The answer of a run that raised."""
    return Answer("error", reasons=(str(failure),))


def answer_job(function: Callable[..., Answer], plant: Plant, **arguments: object) -> Job[Answer]:
    """A job whose answer has the status "error" if it raises."""
    return Job(function, plant, arguments, if_raises=failed_answer)


def solve_job(plant: Plant, options: SolveOptions) -> Job[Answer]:
    """The job that calls `answer`."""
    return answer_job(answer, plant, options=options)


def answer_here(function: Callable[..., Answer], plant: Plant, **arguments: object) -> Answer:
    """The answer of an `answer_job` that is too small to be sent or kept."""
    found, _ = answer_job(function, plant, **arguments).attempt()
    return found


def answer(plant: Plant, options: SolveOptions, start: Plan | None = None) -> Answer:
    """Solve in this process, from a `start` if there is one, and keep the figures that a table shows."""
    try:
        result = solve_with(plant, options, start)
    except OutsideOwnBounds as error:
        return Answer("infeasible", reasons=error.problems)
    if start is None and _hides_its_limit(plant, result):
        result = solve_with(plant, options, start, explain_limits=True)
    evaluation = result.evaluation
    if evaluation is None and not plant.parts and options.devices is not None:
        # Flows leave nothing to choose, so a fleet that breaks a limit can be shown all the same.
        evaluation = evaluate(plant, None, options.devices, model=options.model)
    found = Answer(
        status=result.status,
        devices=result.devices,
        batches=result.batches,
        lots=result.lots,
        wip=result.wip.total,
        utilization=evaluation.utilization if evaluation else None,
        pickup_wait=evaluation.pickup_wait if evaluation else None,
        cost=result.objective,
        bound=result.bound,
        reasons=result.reasons,
        warnings=result.warnings,
        fleets=_fleet_figures(evaluation) if evaluation else (),
    )
    return _with_mean_times(found, plant, evaluation) if evaluation else found


def _hides_its_limit(plant: Plant, result: Result) -> bool:
    """Whether a limit may be why there is no plan, and no reason names one. Only then is it worth the time to ask."""
    if result.feasible or result.stopped == "interrupted":
        return False
    keys = {cap.key for cap in shop_caps(network_of(plant))}
    reasons = " ".join(result.reasons)
    return bool(keys) and not any(key in reasons for key in keys)


def priced_plan(plant: Plant, plan: Plan, goal: Goal, model: ModelChoice) -> Answer:
    """The figures of a plan as it stands. It has a cost if it is stable, even if it breaks a limit."""
    problem = None if isinstance(goal, Objective) else goal(plant, model=model, devices=plan.fleets)
    queueing_model = problem.model if problem else wip_model(plant, model)
    measures = measure_plan(queueing_model, plan)
    evaluation = describe(queueing_model, plan, measures)
    reasons = evaluation.reasons
    cost = None
    if evaluation.wip.total is not None and isinstance(goal, Objective):
        cost = float(goal.costs(plant, measures).total[0])
    elif evaluation.wip.total is not None and problem:
        cost = float(problem.cost(measures)[0])
        if np.max(problem.excess(measures)) > 0:
            reasons += (f"it exceeds the limit of problem {problem.name}",)
    found = Answer(
        status="infeasible" if reasons else "feasible",
        devices=plan.devices,
        batches=plan.batches,
        lots=plan.lots,
        wip=evaluation.wip.total,
        utilization=evaluation.utilization,
        pickup_wait=evaluation.pickup_wait,
        cost=cost,
        reasons=reasons,
        fleets=_fleet_figures(evaluation),
    )
    return _with_mean_times(found, plant, evaluation)


def _with_mean_times(found: Answer, plant: Plant, evaluation: Evaluation) -> Answer:
    if not plant.parts or evaluation.wip.total is None:
        return found
    lead_times = np.array([part.lead_time for part in evaluation.parts], dtype=float)
    critical_paths = np.array([part.critical_path for part in evaluation.parts], dtype=float)
    made = network_of(plant).parts.demand
    sold = [part.demand for part in plant.parts]
    lead_time = finite_or_none(np.average(lead_times, weights=made))
    critical_path = finite_or_none(np.average(critical_paths, weights=sold))
    return dataclasses.replace(found, lead_time=lead_time, critical_path=critical_path)


def _fleet_figures(evaluation: Evaluation) -> tuple[FleetFigures, ...]:
    fleets = evaluation.fleets
    return tuple(FleetFigures(fleet.name, fleet.devices, fleet.utilization, fleet.pickup_wait) for fleet in fleets)


def answer_at(plant: Plant, batches: Sequence[int], lots: Sequence[int | None] | None, options: SolveOptions) -> Answer:
    """Price given sizes, even if they lie outside the parts' ranges.

    Args:
        plant: The factory.
        batches: A batch size for each part type.
        lots: A lot for each part type. Where one is None, or all are, the best lot for the batch is chosen.
        options: The problem and the model. If the problem chooses the fleet, it is fitted to the sizes.
    """
    lots = lots or [None] * len(batches)
    parts = []
    for part, batch, lot in zip(plant.parts, batches, lots, strict=True):
        parts.append(_with_fixed_sizes(plant, part, batch, lot))
    fixed = plant.replace(parts=parts)

    chooses_lots = any(part.max_lot for part in fixed.parts)
    solver = None if chooses_lots else "enumeration"
    options = dataclasses.replace(options, solver=solver, common_batch=False)
    found = answer(fixed, options)
    if found.status != "infeasible" or chooses_lots or _chooses_fleet(fixed, options):
        return found
    # There is only one plan. A solver's reasons would speak of the best batches, and not of these.
    evaluation = evaluate(fixed, batches, options.devices, model=options.model)
    return dataclasses.replace(found, reasons=evaluation.reasons or found.reasons)


def _chooses_fleet(plant: Plant, options: SolveOptions) -> bool:
    problem = options.problem
    if isinstance(problem, OwnProblem):
        return problem.chooses_fleet and options.devices is None
    return not isinstance(problem, str | Objective) or objective_of(problem, plant).chooses_fleet


def _with_fixed_sizes(plant: Plant, part: Part, batch: int, lot: int | None) -> dict[str, object]:
    """The keys of a part that allows only this batch, and only this lot if one is given."""
    keys = part.model_dump(exclude_unset=True, exclude=_KEYS_DROPPED_WHEN_FIXED)
    keys.update(min_batch=batch, max_batch=batch)
    if batch > plant.largest_batch(part):  # It may be too heavy for a vehicle, and is to be priced all the same.
        keys.pop("weight", None)
    if lot is not None:
        own_lot = None if lot == batch else lot
        keys.update(lot=own_lot, min_lot=None, max_lot=None)
    elif part.max_lot is not None:
        # A chosen lot is a whole number of loads, so its range must hold at least one multiple of the batch.
        least_lot = part.min_lot or batch
        fewest_loads = math.ceil(least_lot / batch)
        keys["max_lot"] = max(part.max_lot, fewest_loads * batch)
    return keys


def unproven_warnings(answers: Iterable[Answer]) -> list[str]:
    """A warning that counts the answers without a proof, and one for each error that some runs raised."""
    errors: Counter[str | None] = Counter()
    unproven = 0
    for found in answers:
        if found.status == "error":
            errors[found.reason] += 1
        elif not found.is_proven:
            unproven += 1

    warnings = [f"in {count(cases, 'case')}, {reason}" for reason, cases in errors.items()]
    if unproven:
        cases = count(unproven, "case")
        warnings.append(f"the best answer is not proven in {cases}, whose status is feasible or unknown")
    return warnings
