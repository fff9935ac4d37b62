"""How the optimum moves with the plant's figures, and what it costs not to follow it."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.network.choice import Devices
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.factors import FACTORS, choose_factors
from tbsmip.studies.running.cost_figures import cost_in_words, difference, share_above
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_at, solve_job, unproven_warnings
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, several, traded_objective
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import listing, percent
from tbsmip.wip.models import ModelChoice

_DEFAULT_SCALES = (0.5, 0.8, 0.9, 1.0, 1.1, 1.25, 2.0)
# A smaller loss is rounding, so the findings do not say where it arises.
_NEGLIGIBLE_LOSS = 1e-9
_MOST_CASES_LISTED = 8


@dataclass(frozen=True)
class _ChangedOptimum:
    """The optimum of a changed plant, and what the old plan costs there: as it is, and with a new fleet."""

    optimum: Answer
    kept_cost: float | None = None
    resized_cost: float | None = None
    kept_reason: str | None = None


@dataclass(frozen=True)
class _SensitivityRow:
    """The table's columns, as docs/studies.md explains them."""

    factor: str
    scale: float
    status: Status
    devices: int | None
    fleets: tuple[int, ...] | None
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    cost: float | None
    types_moved: int | None
    kept_cost: float | None
    resized_cost: float | None
    extra_cost: float | None
    loss: float | None
    reason: str | None

    @property
    def case(self) -> str:
        """The factor and the scale in words, as in "handling time x 1.25"."""
        factor = self.factor.replace("_", " ")
        return f"{factor} x {self.scale:g}"


@dataclass(frozen=True)
class _SensitivitySummary:
    """The problem, and the optimum of the plant as it was given."""

    problem: str
    counts_vehicles: bool
    batches: list[int] | None
    devices: int | None
    cost: float | None


def sensitivity_study(
    plant: Plant,
    factors: str | Iterable[str] | None = None,
    scales: float | Iterable[float] | None = None,
    *,
    problem: str | Objective | None = None,
    devices: Devices | None = None,
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
) -> pd.DataFrame:
    """Multiply one figure at a time, and solve again.

    Args:
        plant: The factory.
        factors: What is multiplied, such as "demand" or "device_cost". The default is all that the problem has.
        scales: The multipliers. The default runs from 0.5 to 2.
        problem: A problem's name, or an `Objective`. Costs move the optimum only where they are weighed against each
            other, so the default is "p3" if vehicles have a cost and `devices` is not given, and else that of `solve`.
        devices: The number of vehicles, where it is not chosen; by name for several fleets.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.

    Returns:
        A row for each factor and scale, with the optimum there. `kept_cost` is the cost of keeping the old plan, and
        `loss` its share above the optimum. Where the fleet is chosen, `resized_cost` fits it to the old batches.

    Raises:
        InputError: If a factor has no part in the problem, or a scale takes a figure out of its range.
    """
    plant = plant.with_dispatch(dispatch)
    objective = traded_objective(plant, problem, devices)
    options = SolveOptions(objective, solver, model, devices, common_batch, time_limit=time_limit)
    scales = _choose_scales(scales)
    factors = choose_factors(factors, plant, objective)

    with StudyRun(runner) as study:
        old = study.run_one(solve_job(plant, options))
        jobs = {}
        for factor in factors:
            for scale in scales:
                arguments = {"factor": factor, "scale": scale, "old": old, "options": options}
                jobs[factor, scale] = Job(_solve_changed, plant, arguments)
        changes = study.run_by_key(jobs)

    rows = [_row(factor, scale, changed, old) for (factor, scale), changed in changes.items()]
    table = pd.DataFrame(rows)
    if not objective.chooses_fleet:
        table = table.drop(columns="resized_cost")
    warnings = unproven_warnings(changed.optimum for changed in changes.values())
    warnings += old.warnings
    conclusion = Conclusion(_summary(objective, old), _findings(plant, objective, old, rows), warnings)
    return study_table("sensitivity", [plant], table, conclusion, study)


def _choose_scales(scales: float | Iterable[float] | None) -> list[float]:
    """The checked multipliers in rising order, each once."""
    if scales is None:
        scales = _DEFAULT_SCALES
    checked = {real_number("scales", scale) for scale in several("scales", scales)}
    return sorted(checked)


def _solve_changed(plant: Plant, factor: str, scale: float, old: Answer, options: SolveOptions) -> _ChangedOptimum:
    """Multiply one factor and solve again. Then price the `old` optimum in the changed plant."""
    assert isinstance(options.problem, Objective)
    try:
        changed = FACTORS[factor].scaled_plant(plant, scale)
        objective = FACTORS[factor].scaled_objective(options.problem, scale)
    except InputError as error:
        raise InputError(f"scales: {factor} times {scale:g} is out of range ({error.problems[0]})") from None
    options = dataclasses.replace(options, problem=objective)
    optimum = answer(changed, options)
    plan = old.plan
    if plan is None:
        return _ChangedOptimum(optimum)

    # Not `for_fleet`: it would add P1's costs to an objective that only counts vehicles.
    with_old_fleet = dataclasses.replace(options, problem=objective.for_given_fleet(), devices=plan.fleets)
    kept = answer_at(changed, plan.batches, plan.lots, with_old_fleet)
    if not objective.chooses_fleet:
        return _ChangedOptimum(optimum, kept.cost, kept_reason=kept.reason)
    kept = kept.plus(float(objective.device_rates(plant) @ plan.fleets))
    resized = answer_at(changed, plan.batches, plan.lots, options)
    return _ChangedOptimum(optimum, kept.cost, resized.cost, kept.reason)


def _row(factor: str, scale: float, changed: _ChangedOptimum, old: Answer) -> _SensitivityRow:
    new = changed.optimum
    return _SensitivityRow(
        factor=factor,
        scale=scale,
        status=new.status,
        devices=new.devices,
        fleets=new.fleet_sizes,
        batches=new.batches,
        lots=new.lots,
        wip=new.wip,
        utilization=new.utilization,
        cost=new.cost,
        types_moved=_types_moved(old, new),
        kept_cost=changed.kept_cost,
        resized_cost=changed.resized_cost,
        extra_cost=difference(changed.kept_cost, new.cost),
        loss=share_above(changed.kept_cost, new.cost),
        reason=_reason(changed),
    )


def _reason(changed: _ChangedOptimum) -> str | None:
    """Why there is no plan, or else why the old one will not do."""
    if changed.optimum.reason or not changed.kept_reason:
        return changed.optimum.reason
    return f"under the old plan, {changed.kept_reason}"


def _types_moved(old: Answer, new: Answer) -> int | None:
    if old.batches is None or new.batches is None:
        return None
    pairs = zip(old.batches, new.batches, strict=True)
    return sum(before != after for before, after in pairs)


def _summary(objective: Objective, old: Answer) -> _SensitivitySummary:
    batches = None if old.batches is None else list(old.batches)
    return _SensitivitySummary(objective.name, objective.only_counts_devices, batches, old.devices, old.cost)


def _findings(plant: Plant, objective: Objective, old: Answer, rows: list[_SensitivityRow]) -> list[str]:
    if old.cost is None:
        return [f"As given, the plant has no answer: {reason}." for reason in old.reasons]

    as_given = old.in_words()
    if not objective.only_counts_devices:
        as_given += f", at a cost of {cost_in_words(plant, old.cost)}"
    return [f"As given: {as_given}.", *_on_the_worst_loss(rows), *_on_feasibility(rows)]


def _on_the_worst_loss(rows: list[_SensitivityRow]) -> list[str]:
    losses = {row.case: row.loss for row in rows if row.loss is not None}
    if not losses:
        return []
    worst_case = max(losses, key=lambda case: losses[case])
    loss = losses[worst_case]
    where = f", at {worst_case}" if loss > _NEGLIGIBLE_LOSS else ""
    return [f"Where that plan stays feasible, keeping it loses at most {percent(loss)}{where}."]


def _on_feasibility(rows: list[_SensitivityRow]) -> list[str]:
    need_a_new_plan = []
    have_no_plan = []
    for row in rows:
        if row.cost is not None and row.kept_cost is None:
            need_a_new_plan.append(row.case)
        if row.status == "infeasible":
            have_no_plan.append(row.case)

    findings = []
    if need_a_new_plan:
        cases = listing(need_a_new_plan, _MOST_CASES_LISTED, ", ")
        findings.append(f"It must change at {cases}.")
    if have_no_plan:
        cases = listing(have_no_plan, _MOST_CASES_LISTED, ", ")
        findings.append(f"No plan is feasible at {cases}.")
    return findings
