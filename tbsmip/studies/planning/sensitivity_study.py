"""How the optimum moves with the plant's figures, and what it costs not to follow it."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.network.choice import Devices
from tbsmip.plant.plant import Plant
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.factors import FACTORS, choose_factors, crew_of
from tbsmip.studies.planning.scaled_plants import scaled_workers, with_workers
from tbsmip.studies.running.cost_figures import cost_in_words, difference, share_above
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.runner import Runner, StudyRun
from tbsmip.studies.running.solve_jobs import (
    Answer,
    RunStatus,
    answer,
    answer_at,
    failed_answer,
    priced_plan,
    solve_job,
    unproven_warnings,
)
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, Goal, chosen_solver, several, traded_goal
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import ModelChoice

_DEFAULT_SCALES = (0.5, 0.8, 0.9, 1.0, 1.1, 1.25, 2.0)
# A smaller loss is rounding, so the findings do not say where it arises.
_NEGLIGIBLE_LOSS = 1e-9
_MOST_CASES_LISTED = 8


@dataclass(frozen=True)
class _Change:
    """A factor and its multiplier. For a crew, `workers` is its new size."""

    factor: str
    scale: float
    workers: int | None = None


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
    workers: int | None
    status: RunStatus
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
        """The factor and the scale in words, as in "handling time x 1.25" or "2 workers in Setters"."""
        if self.workers is not None:
            return f"{count(self.workers, 'worker')} in {crew_of(self.factor)}"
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
    problem: ProblemChoice | None = None,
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
        factors: What is multiplied, such as "demand", "scrap", "device_cost" or "workers:Setters". The default is all
            that the plant and the problem have, but for "setup_time".
        scales: The multipliers. The default runs from 0.5 to 2.
        problem: A problem's name, an `Objective`, or a `Problem` of your own. Costs move the optimum only where they
            are weighed against each other, so the default is "p3" if vehicles have a cost and `devices` is not given,
            and else that of `solve`.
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
    goal = traded_goal(plant, problem, devices)
    options = SolveOptions(goal, chosen_solver(solver), model, devices, common_batch, time_limit=time_limit)
    scales = _choose_scales(scales)
    factors = choose_factors(factors, plant, goal)

    with StudyRun(runner) as study:
        old = study.run_one(solve_job(plant, options))
        jobs = {}
        for change in _changes(plant, factors, scales):
            arguments = {"change": change, "old": old, "options": options}
            jobs[change] = Job(_solve_changed, plant, arguments, if_raises=_failed_change)
        changes = study.run_by_key(jobs)

    rows = [_row(change, changed, old) for change, changed in changes.items()]
    table = pd.DataFrame(rows)
    if not goal.chooses_fleet:
        table = table.drop(columns="resized_cost")
    table["workers"] = table["workers"].astype("Int64")
    if table["workers"].isna().all():
        table = table.drop(columns="workers")
    warnings = unproven_warnings(changed.optimum for changed in changes.values())
    warnings += old.warnings
    if old.status == "error":
        warnings.append(f"for the plant as given, {old.reason}")
    conclusion = Conclusion(_summary(goal, old), _findings(plant, goal, old, rows), warnings, goal)
    return study_table("sensitivity", [plant], table, conclusion, study)


def _choose_scales(scales: float | Iterable[float] | None) -> list[float]:
    """The checked multipliers in rising order, each once."""
    if scales is None:
        scales = _DEFAULT_SCALES
    checked = {real_number("scales", scale) for scale in several("scales", scales)}
    return sorted(checked)


def _failed_change(failure: Failure) -> _ChangedOptimum:
    return _ChangedOptimum(failed_answer(failure))


def _changes(plant: Plant, factors: list[str], scales: list[float]) -> list[_Change]:
    """Each factor at each scale. A crew has whole workers, so its scales are those that it can take, each once."""
    workers_today = {crew.name: crew.workers for crew in plant.crews}
    changes = []
    for factor in factors:
        crew = crew_of(factor)
        if crew is None:
            changes += [_Change(factor, scale) for scale in scales]
            continue
        today = workers_today[crew]
        sizes = {scaled_workers(today, scale) for scale in scales}
        if len(scales) > 1 and max(scales) > 1:
            sizes.add(today + 1)  # What one more worker saves is the first question of a crew.
        changes += [_Change(factor, workers / today, workers) for workers in sorted(sizes)]
    return changes


def _applied(change: _Change, plant: Plant, goal: Goal) -> tuple[Plant, Goal]:
    crew = crew_of(change.factor)
    if crew and change.workers:
        return with_workers(plant, crew, change.workers), goal
    return FACTORS[change.factor].scaled(plant, goal, change.scale)


def _solve_changed(plant: Plant, change: _Change, old: Answer, options: SolveOptions) -> _ChangedOptimum:
    """Multiply one factor and solve again. Then price the `old` optimum in the changed plant."""
    assert isinstance(options.problem, Goal)
    try:
        changed, goal = _applied(change, plant, options.problem)
    except InputError as error:
        if change.factor == "scrap" and change.scale > 1:  # So much is scrapped that no part finishes.
            return _ChangedOptimum(Answer("infeasible", reasons=error.problems))
        case = f"{change.factor} times {change.scale:g}"
        raise InputError(f"scales: {case} is out of range ({error.problems[0]})") from None
    options = dataclasses.replace(options, problem=goal)
    optimum = answer(changed, options)
    plan = old.plan
    if plan is None:
        return _ChangedOptimum(optimum)

    kept = _if_feasible(priced_plan(changed, plan, goal, options.model))
    if not goal.chooses_fleet:
        return _ChangedOptimum(_cheapest(optimum, kept), kept.cost, kept_reason=kept.reason)
    resized = answer_at(changed, plan.batches, plan.lots, options)
    if resized.plan:  # With lots, the model's figures depend a little on the ranges, which `answer_at` narrows.
        resized = _if_feasible(priced_plan(changed, resized.plan, goal, options.model))
    return _ChangedOptimum(_cheapest(optimum, kept, resized), kept.cost, resized.cost, kept.reason)


def _if_feasible(priced: Answer) -> Answer:
    return priced if priced.status == "feasible" else dataclasses.replace(priced, cost=None)


def _cheapest(optimum: Answer, *old_plans: Answer) -> Answer:
    """A heuristic may end above the old plan, and keeping that would then seem a gain."""
    if optimum.is_proven:
        return optimum
    best = optimum
    for old in old_plans:
        if old.cost is not None and (best.cost is None or old.cost < best.cost):
            best = dataclasses.replace(old, status="feasible", bound=optimum.bound)
    return best


def _row(change: _Change, changed: _ChangedOptimum, old: Answer) -> _SensitivityRow:
    new = changed.optimum
    return _SensitivityRow(
        factor=change.factor,
        scale=change.scale,
        workers=change.workers,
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


def _summary(goal: Goal, old: Answer) -> _SensitivitySummary:
    batches = None if old.batches is None else list(old.batches)
    return _SensitivitySummary(goal.name, goal.only_counts_devices, batches, old.devices, old.cost)


def _findings(plant: Plant, goal: Goal, old: Answer, rows: list[_SensitivityRow]) -> list[str]:
    if old.cost is None:
        return [f"As given, the plant has no answer: {reason}." for reason in old.reasons]

    as_given = old.in_words()
    if not goal.only_counts_devices:
        as_given += f", at a cost of {cost_in_words(plant, goal, old.cost)}"
    return [
        f"As given: {as_given}.",
        *_on_the_worst_loss(rows),
        *_on_feasibility(rows),
        *_on_the_crews(plant, goal, old, rows),
    ]


def _on_the_crews(plant: Plant, goal: Goal, old: Answer, rows: list[_SensitivityRow]) -> list[str]:
    """What one more worker saves in each crew, with the best sizes for that crew."""
    one_more = {crew.name: crew.workers + 1 for crew in plant.crews}
    savings = {}
    for row in rows:
        crew = crew_of(row.factor)
        saving = difference(old.cost, row.cost)
        if crew and row.workers == one_more[crew] and saving is not None:
            savings[crew] = max(saving, 0.0)
    if not savings or goal.only_counts_devices:
        return []
    ranked = sorted(savings, key=lambda crew: -savings[crew])
    amounts = [f"{cost_in_words(plant, goal, savings[crew])} in {crew}" for crew in ranked]
    return [f"Before wages, one more worker saves {listing(amounts, _MOST_CASES_LISTED, '; ')}."]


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
