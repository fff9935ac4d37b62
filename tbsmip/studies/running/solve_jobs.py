"""The job that most studies are made of: one solve, reduced to the figures that a table shows."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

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
from tbsmip.studies.running.job import Job
from tbsmip.text import count, listing
from tbsmip.wip.models import ModelChoice, measure_plan, wip_model

# A finding is one line, so it lists no more batch sizes than this.
MOST_SIZES_LISTED = 16
# These keys of a part would rule out some sizes, or be checked against the range that replaces the part's own.
_KEYS_DROPPED_WHEN_FIXED = {"weight", "sizes", "batch_step", "today", "today_lot"}


@dataclass(frozen=True)
class FleetFigures:
    """One fleet in an answer."""

    name: str
    devices: int
    utilization: float | None
    pickup_wait: float | None


@dataclass(frozen=True)
class Answer:
    """A solve's result as plain data. Without a feasible plan it has no `cost`, and `reasons` says why."""

    status: Status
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


def solve_job(plant: Plant, options: SolveOptions) -> Job[Answer]:
    """The job that calls `answer`."""
    return Job(answer, plant, {"options": options})


def answer(plant: Plant, options: SolveOptions, start: Plan | None = None) -> Answer:
    """Solve in this process, from a `start` if there is one, and keep the figures that a table shows."""
    result = solve_with(plant, options, start)
    if start is None and _hides_its_limit(plant, result):
        result = solve_with(plant, options, start, explain_limits=True)
    evaluation = result.evaluation
    if evaluation is None and not plant.parts and options.devices is not None:
        # Flows leave nothing to choose, so a fleet that breaks a limit can be shown all the same.
        evaluation = evaluate(plant, None, options.devices, model=options.model)
    return Answer(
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


def _hides_its_limit(plant: Plant, result: Result) -> bool:
    """Whether a limit may be why there is no plan, and no reason names one. Only then is it worth the time to ask."""
    if result.feasible or result.stopped == "interrupted":
        return False
    keys = {cap.key for cap in shop_caps(network_of(plant))}
    reasons = " ".join(result.reasons)
    return bool(keys) and not any(key in reasons for key in keys)


def priced_plan(plant: Plant, plan: Plan, objective: Objective, model: ModelChoice) -> Answer:
    """The figures of a plan as it stands. It has a cost if it is stable, even if it breaks a limit."""
    queueing_model = wip_model(plant, model)
    measures = measure_plan(queueing_model, plan)
    evaluation = describe(queueing_model, plan, measures)
    cost = None
    if evaluation.wip.total is not None:
        cost = float(objective.costs(plant, measures).total[0])
    return Answer(
        status="feasible" if evaluation.feasible else "infeasible",
        devices=plan.devices,
        batches=plan.batches,
        lots=plan.lots,
        wip=evaluation.wip.total,
        utilization=evaluation.utilization,
        pickup_wait=evaluation.pickup_wait,
        cost=cost,
        reasons=evaluation.reasons,
        fleets=_fleet_figures(evaluation),
    )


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
        parts.append(_with_fixed_sizes(part, batch, lot))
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
    return not isinstance(problem, str | Objective) or objective_of(problem, plant).chooses_fleet


def _with_fixed_sizes(part: Part, batch: int, lot: int | None) -> dict[str, object]:
    """The keys of a part that allows only this batch, and only this lot if one is given."""
    keys = part.model_dump(exclude_unset=True, exclude=_KEYS_DROPPED_WHEN_FIXED)
    keys.update(min_batch=batch, max_batch=batch)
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
    """One warning that counts the answers without a proof, or none if all have one."""
    unproven = sum(not answer.is_proven for answer in answers)
    if not unproven:
        return []
    cases = count(unproven, "case")
    return [f"the best answer is not proven in {cases}, whose status is feasible or unknown"]
