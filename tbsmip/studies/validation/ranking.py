"""Whether the models put the batch vectors near the optimum in the order that simulation does."""

import dataclasses
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.arrays import Floats, finite_or_none
from tbsmip.formulations.linear_problems import formulate
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.table import Conclusion
from tbsmip.studies.validation.nearby_plans import MOST_VECTORS, nearby_plans
from tbsmip.studies.validation.sampling import Sampling, ValidationSummary, shared_summary
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import MODELS, wip_model

_Vector: TypeAlias = tuple[int, ...]

# As many as the published runs counted: 1,000 for each of six types.
_LOADS_BY_DEFAULT = 6_000
# The second round has this many leaders, and its runs are this many times as long. More of either is surer and slower.
_LEADERS = 10
_SECOND_ROUND_MULTIPLE = 10
_MOST_BATCHES_LISTED = 12


@dataclass(frozen=True)
class _SimulatedWip:
    simulated: float | None
    half_width: float | None
    reasons: tuple[str, ...]
    failure: str | None = None


@dataclass(frozen=True)
class _RankSummary(ValidationSummary):
    """The figures of the ranking. Each dictionary has an entry for each model.

    Attributes:
        radius: How far the vectors lie from the centre at the most.
        vectors: How many were ranked.
        complete: Whether those are all the feasible ones.
        rank_correlation: Spearman's, between the model and simulation.
        best: The vector with the least WIP in the second round of simulation.
        choice: The vector that the model ranks first.
        loss: The share of WIP that its choice adds to the best, in the second round.
    """

    radius: int
    vectors: int
    complete: bool
    rank_correlation: dict[str, float | None]
    best: list[int] | None
    choice: dict[str, list[int] | None]
    loss: dict[str, float | None]


def compare_ranks(
    plant: Plant, centre: Plan, radius: int, sample: int | None, sampling: Sampling, study: StudyRun
) -> tuple[pd.DataFrame, Conclusion]:
    """Rank the plans near `centre` by simulation and by each model. The arguments are as in `validation_study`."""
    radius = whole_number("radius", radius, most=MAX_BATCH)
    if sample is not None:
        sample = whole_number("sample", sample, least=2, most=MOST_VECTORS)
    loads = sampling.loads or _LOADS_BY_DEFAULT
    sampling = dataclasses.replace(sampling, loads=loads)
    problem = formulate(plant, "p1", devices=centre.fleets)
    plans, is_complete = nearby_plans(problem, centre, radius, sample, sampling.seed)

    table = _ranked_table(plant, list(plans.values()), sampling, study)
    settled = table.dropna(subset="simulated")
    choices = {model: _first_choice(settled, model) for model in MODELS}

    # The least of many noisy values is partly luck, so the leaders meet again in longer runs from another seed.
    longer = dataclasses.replace(sampling, loads=_SECOND_ROUND_MULTIPLE * loads, seed=sampling.seed + 1)
    finalists = _finalists(settled, choices)
    second_round = _simulate_all(plant, [plans[vector] for vector in finalists], longer, study)
    runs = dict(zip(finalists, second_round, strict=True))
    wips = {vector: run.simulated for vector, run in runs.items() if run.simulated is not None}
    best = min(wips, key=lambda vector: wips[vector], default=None)

    summary = _RankSummary(
        **dataclasses.asdict(shared_summary(centre, sampling)),
        radius=radius,
        vectors=len(settled),
        complete=is_complete,
        rank_correlation={model: _rank_correlation(settled, model) for model in MODELS},
        best=_as_list(best),
        choice={model: _as_list(choices[model]) for model in MODELS},
        loss={model: _loss(wips, choices[model]) for model in MODELS},
    )
    failures = table["reason"].dropna().tolist()
    if not failures:
        table = table.drop(columns="reason")
    warnings = failures + [run.failure for run in second_round if run.failure]
    unsettled = len(table) - len(settled) - len(failures)
    if unsettled:
        warnings.append(f"{count(unsettled, 'vector')} did not settle, and took no part")
    if best is not None:
        warnings += [f"the best vector breaks a limit in simulation: {reason}" for reason in runs[best].reasons]
    return table, Conclusion(summary, _findings(summary), warnings)


def _ranked_table(plant: Plant, plans: list[Plan], sampling: Sampling, study: StudyRun) -> pd.DataFrame:
    """A row for each plan, with its WIP and rank by simulation and by each model, in the classic model's order."""
    runs = _simulate_all(plant, plans, sampling, study)
    table = pd.DataFrame(runs, columns=["simulated", "half_width"], dtype=float)
    for model in MODELS:
        table[model] = _model_wips(plant, model, plans)
    table["reason"] = [run.failure for run in runs]
    table.insert(0, "batches", [plan.batches for plan in plans])
    table.insert(1, "lots", [plan.lots for plan in plans])

    table = table.sort_values("classic", kind="stable", ignore_index=True)
    for column in ("simulated", *MODELS):
        table[f"{column}_rank"] = table[column].rank()
    return table


def _simulate_all(plant: Plant, plans: list[Plan], sampling: Sampling, study: StudyRun) -> list[_SimulatedWip]:
    jobs = []
    for plan in plans:
        jobs.append(Job(_simulated_wip, plant, {"plan": plan, "sampling": sampling}, _failed_wip, sampling.seed))
    return study.run(jobs)


def _failed_wip(failure: Failure) -> _SimulatedWip:
    return _SimulatedWip(None, None, (), str(failure))


def _simulated_wip(plant: Plant, plan: Plan, sampling: Sampling) -> _SimulatedWip:
    simulation = sampling.simulate(plant, plan)
    return _SimulatedWip(simulation.wip.total, simulation.half_width.total, simulation.reasons)


def _model_wips(plant: Plant, model: str, plans: list[Plan]) -> Floats:
    """The total WIP of each plan, or NaN where the model finds it overloaded. All plans have the same fleets."""
    if not plans:
        return np.empty(0)
    batches = [plan.batches for plan in plans]
    lots = [plan.lots for plan in plans]
    measure = wip_model(plant, model)
    totals = measure(batches, [plans[0].fleets], lots).total
    return np.where(np.isfinite(totals), totals, np.nan)


def _rank_correlation(table: pd.DataFrame, model: str) -> float | None:
    """Spearman's correlation between a model and simulation. It needs two different values on each side."""
    pairs = table[[model, "simulated"]].dropna()
    ranks = pairs.rank()
    if ranks.nunique().min() < 2:
        return None
    correlation = ranks[model].corr(ranks["simulated"])
    return finite_or_none(correlation)


def _lowest(table: pd.DataFrame, column: str, how_many: int) -> list[_Vector]:
    """The batches of the rows with the least values in a column."""
    return list(table.nsmallest(how_many, column)["batches"])


def _first_choice(table: pd.DataFrame, model: str) -> _Vector | None:
    lowest = _lowest(table, model, 1)
    return lowest[0] if lowest else None


def _finalists(table: pd.DataFrame, choices: dict[str, _Vector | None]) -> list[_Vector]:
    """The leaders in simulation and the models' choices, each once."""
    finalists = set(_lowest(table, "simulated", _LEADERS))
    finalists.update(choice for choice in choices.values() if choice)
    return sorted(finalists)


def _loss(wips: dict[_Vector, float], choice: _Vector | None) -> float | None:
    if choice is None or choice not in wips:
        return None
    return share_above(wips[choice], min(wips.values()))


def _as_list(vector: _Vector | None) -> list[int] | None:
    return None if vector is None else list(vector)


def _findings(summary: _RankSummary) -> list[str]:
    if summary.best is None:
        return []
    scope = "all" if summary.complete else "a random sample of"
    vectors = count(summary.vectors, "feasible vector")
    centre = listing(summary.batches, _MOST_BATCHES_LISTED)
    best = listing(summary.best, _MOST_BATCHES_LISTED)
    findings = [f"Among {scope} {vectors} within {summary.radius} of {centre}, simulation finds {best} best."]
    for model in MODELS:
        findings.append(_on_one_model(summary, model))
    return findings


def _on_one_model(summary: _RankSummary, model: str) -> str:
    correlation = summary.rank_correlation[model]
    shown = "-"
    if correlation is not None:
        shown = f"{correlation:.4f}"
    choice = listing(summary.choice[model] or (), _MOST_BATCHES_LISTED)
    loss = percent(summary.loss[model])
    return f"{model.capitalize()} model: rank correlation {shown}; trusting its choice, {choice}, adds {loss} WIP."
