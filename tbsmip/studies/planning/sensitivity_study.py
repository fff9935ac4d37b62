"""How the optimum moves with the plant's figures, and what it costs not to follow it."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import default_problem, objective_of
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.factors import FACTORS, choose_factors
from tbsmip.studies.running.cost_figures import cost_in_words, difference, share_above
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_at, solving, unproven
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import listing, percent
from tbsmip.wip.models import ModelChoice

_SCALES = (0.5, 0.8, 0.9, 1.0, 1.1, 1.25, 2.0)


@dataclass(frozen=True)
class _Response:
    """The optimum of a changed plant, and what the old plan costs there."""

    optimum: Answer
    kept_cost: float | None = None
    resized_cost: float | None = None


@dataclass(frozen=True)
class _Row:
    factor: str
    scale: float
    status: Status
    devices: int | None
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

    @property
    def case(self) -> str:
        return f"{self.factor.replace('_', ' ')} x {self.scale:g}"


def sensitivity_study(
    plant: Plant,
    factors: str | Iterable[str] | None = None,
    scales: float | Iterable[float] | None = None,
    *,
    problem: str | Objective | None = None,
    devices: int | None = None,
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
        devices: The number of vehicles, where it is not chosen.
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
    if problem is None:
        problem = "p3" if plant.costs.device and devices is None else default_problem(plant, devices)
    objective = objective_of(problem, plant)
    options = SolveOptions(objective, solver, model, devices, common_batch, time_limit=time_limit)
    multipliers = {real_number("scales", scale) for scale in several("scales", _SCALES if scales is None else scales)}
    cases = [(factor, scale) for factor in choose_factors(factors, plant, objective) for scale in sorted(multipliers)]
    with Campaign(runner) as campaign:
        (old,) = campaign.run([solving(plant, options)])
        shared = {"old": old, "options": options}
        responses = campaign.run(
            [Job(_response, plant, {"factor": factor, "scale": scale} | shared) for factor, scale in cases]
        )
    rows = [_row(*case, response, old) for case, response in zip(cases, responses, strict=True)]
    conclusion = Conclusion(
        summary={
            "problem": objective.name,
            "counts_vehicles": objective.only_counts_devices,
            "batches": None if old.batches is None else list(old.batches),
            "devices": old.devices,
            "cost": old.cost,
        },
        findings=list(_findings(plant, objective, old, rows)),
        warnings=[*unproven(response.optimum for response in responses), *old.warnings],
    )
    table = pd.DataFrame(rows).drop(columns=[] if objective.chooses_fleet else ["resized_cost"])
    return study_table("sensitivity", [plant], table, conclusion, campaign)


def _response(plant: Plant, factor: str, scale: float, old: Answer, options: SolveOptions) -> _Response:
    assert isinstance(options.problem, Objective)
    try:
        changed, objective = FACTORS[factor].plant(plant, scale), FACTORS[factor].objective(options.problem, scale)
    except InputError as error:
        raise InputError(f"scales: {factor} times {scale:g} is out of range ({error.problems[0]})") from None
    options = dataclasses.replace(options, problem=objective)
    optimum = answer(changed, options)
    if old.batches is None or old.devices is None:
        return _Response(optimum)
    kept = answer_at(changed, old.batches, old.lots, options, problem=objective.for_given_fleet(), devices=old.devices)
    if objective.device is None:
        return _Response(optimum, kept.cost)
    resized = answer_at(changed, old.batches, old.lots, options)
    return _Response(optimum, kept.plus(objective.device * old.devices).cost, resized.cost)


def _row(factor: str, scale: float, response: _Response, old: Answer) -> _Row:
    new, types_moved = response.optimum, None
    if new.batches is not None and old.batches is not None:
        types_moved = sum(size != old_size for size, old_size in zip(new.batches, old.batches, strict=True))
    return _Row(
        factor=factor,
        scale=scale,
        status=new.status,
        devices=new.devices,
        batches=new.batches,
        lots=new.lots,
        wip=new.wip,
        utilization=new.utilization,
        cost=new.cost,
        types_moved=types_moved,
        kept_cost=response.kept_cost,
        resized_cost=response.resized_cost,
        extra_cost=difference(response.kept_cost, new.cost),
        loss=share_above(response.kept_cost, new.cost),
    )


def _findings(plant: Plant, objective: Objective, old: Answer, rows: list[_Row]) -> Iterator[str]:
    if old.cost is None:
        yield from (f"As given, the plant has no answer: {reason}." for reason in old.reasons)
        return
    cost = "" if objective.only_counts_devices else f", at a cost of {cost_in_words(plant, old.cost)}"
    yield f"As given: {old.in_words()}{cost}."
    if losses := {row.case: row.loss for row in rows if row.loss is not None}:
        worst = max(losses, key=losses.__getitem__)
        where = f", at {worst}" if losses[worst] > 1e-9 else ""
        yield f"Where that plan stays feasible, keeping it loses at most {percent(losses[worst])}{where}."
    if broken := [row.case for row in rows if row.cost is not None and row.kept_cost is None]:
        yield f"It must change at {listing(broken, 8, ', ')}."
    if hopeless := [row.case for row in rows if row.status == "infeasible"]:
        yield f"No plan is feasible at {listing(hopeless, 8, ', ')}."
