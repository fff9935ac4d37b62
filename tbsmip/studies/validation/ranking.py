"""Whether the models put the batch vectors near the optimum in the order that simulation does."""

import dataclasses
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.arrays import Floats, Ints, finite_or_none
from tbsmip.errors import InputError
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.problem import Problem
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign
from tbsmip.studies.running.table import Conclusion
from tbsmip.studies.validation.sampling import Sampling
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import MODELS, wip_model

_MOST_VECTORS, _SAMPLE_BY_DEFAULT = 100_000, 200
# As many as the published runs counted: 1,000 for each of six types.
_LOADS_BY_DEFAULT = 6_000
_FINALISTS, _LONGER_FINAL = 10, 10
_DRAWS_A_VECTOR = 20


@dataclass(frozen=True)
class _SimulatedWip:
    simulated: float | None
    half_width: float | None


@dataclass(frozen=True)
class _Final:
    """The `best` vector in simulation, each model's `choice`, and the share of WIP that trusting it adds."""

    best: list[int] | None
    choice: dict[str, list[int] | None]
    loss: dict[str, float | None]


def compare_ranks(
    plant: Plant, centre: Plan, radius: int, sample: int | None, sampling: Sampling, campaign: Campaign
) -> tuple[pd.DataFrame, Conclusion]:
    radius = whole_number("radius", radius, most=input_limits.MAX_BATCH)
    sample = None if sample is None else whole_number("sample", sample, least=2, most=_MOST_VECTORS)
    sampling = dataclasses.replace(sampling, loads=sampling.loads or _LOADS_BY_DEFAULT)
    problem = formulate(plant, "p1", devices=centre.devices)
    vectors, complete = _neighbours(problem, centre, radius, sample, sampling.seed)
    plans = {plan.batches: plan for plan in map(problem.plan, vectors)}
    table = _ranked(plant, list(plans.values()), sampling, campaign)

    settled = table[table["simulated"].notna()]
    correlations = {model: _correlation(settled, model) for model in MODELS}
    final = _final(plant, settled, plans, sampling, campaign)
    summary = {"radius": radius, "loads": sampling.loads, "vectors": len(settled), "complete": complete}
    conclusion = Conclusion({**summary, "rank_correlation": correlations, **dataclasses.asdict(final)}, [], [])
    if final.best is not None:
        conclusion.findings.append(
            f"Among {'all' if complete else 'a random sample of'} {count(len(settled), 'feasible vector')} "
            f"within {radius} of {listing(centre.batches, 12)}, simulation finds {listing(final.best, 12)} best."
        )
        conclusion.findings.extend(_on_the_models(correlations, final))
    if len(settled) < len(table):
        conclusion.warnings.append(f"{count(len(table) - len(settled), 'vector')} did not settle, and took no part")
    return table, conclusion


def _neighbours(problem: Problem, centre: Plan, radius: int, sample: int | None, seed: int) -> tuple[Ints, bool]:
    """The feasible vectors in the box, or a sample that starts with its centre; and whether that is all of them.

    A step is from one allowed size to the next. A lot that is chosen stays as near the centre's as whole loads allow.
    """
    middle = problem.encode(centre.batches, lots=centre.lots)
    if problem.plan(middle).batches != centre.batches:
        raise InputError("batches: one lies outside its part's range, so no radius can be drawn around it; change it")
    reach = np.zeros_like(middle)
    reach[problem.variables.sizes] = radius
    lower, upper = np.maximum(middle - reach, problem.lower), np.minimum(middle + reach, problem.upper)
    rng = np.random.default_rng(seed)
    is_listed = math.prod((upper - lower + 1).tolist()) <= _MOST_VECTORS
    if is_listed:
        box = rng.permutation(list(itertools.product(*map(range, lower, upper + 1))))
    else:
        sample = sample or _SAMPLE_BY_DEFAULT
        draws = min(_DRAWS_A_VECTOR * sample, 2 * _MOST_VECTORS)
        box = rng.integers(lower, upper + 1, (draws, len(middle)))
    box = np.vstack([middle, box])
    _, first_seen = np.unique(box, axis=0, return_index=True)
    box = box[np.sort(first_seen)]
    _, violation = problem.score(box)
    feasible = box[violation == 0]
    chosen = feasible[:sample]
    return chosen, is_listed and len(chosen) == len(feasible)


def _ranked(plant: Plant, plans: list[Plan], sampling: Sampling, campaign: Campaign) -> pd.DataFrame:
    runs = campaign.run([_simulating(plant, plan, sampling) for plan in plans])
    table = pd.DataFrame(runs, columns=["simulated", "half_width"], dtype=float)
    table = table.assign(**{model: _totals(plant, model, plans) for model in MODELS})
    table.insert(0, "batches", [plan.batches for plan in plans])
    table.insert(1, "lots", [plan.lots for plan in plans])
    table = table.sort_values("classic", kind="stable", ignore_index=True)
    return table.assign(**{f"{name}_rank": table[name].rank() for name in ("simulated", *MODELS)})


def _simulating(plant: Plant, plan: Plan, sampling: Sampling) -> Job[_SimulatedWip]:
    return Job(_simulated_wip, plant, {"plan": plan, "sampling": sampling})


def _simulated_wip(plant: Plant, plan: Plan, sampling: Sampling) -> _SimulatedWip:
    run = sampling.simulate(plant, plan)
    return _SimulatedWip(run.wip.total, run.half_width.total)


def _totals(plant: Plant, model: str, plans: list[Plan]) -> Floats:
    if not plans:
        return np.empty(0)
    batches, lots = [plan.batches for plan in plans], [plan.lots for plan in plans]
    totals = wip_model(plant, model)(batches, plans[0].devices, lots).total
    return np.where(np.isfinite(totals), totals, np.nan)


def _correlation(table: pd.DataFrame, model: str) -> float | None:
    """Spearman's, which needs two different values on each side."""
    ranks = table[[model, "simulated"]].dropna().rank()
    return finite_or_none(ranks[model].corr(ranks["simulated"])) if ranks.nunique().min() > 1 else None


def _final(
    plant: Plant, table: pd.DataFrame, plans: dict[tuple[int, ...], Plan], sampling: Sampling, campaign: Campaign
) -> _Final:
    """The least of many noisy values is partly luck, so the leaders meet again in longer runs from another seed."""
    choices = {model: next(iter(table.nsmallest(1, model)["batches"]), None) for model in MODELS}
    finalists = sorted({*table.nsmallest(_FINALISTS, "simulated")["batches"], *filter(None, choices.values())})
    longer = dataclasses.replace(sampling, loads=_LONGER_FINAL * (sampling.loads or 0), seed=sampling.seed + 1)
    runs = campaign.run([_simulating(plant, plans[vector], longer) for vector in finalists])
    totals = {vector: run.simulated for vector, run in zip(finalists, runs, strict=True) if run.simulated is not None}
    best = min(totals, key=totals.__getitem__, default=None)
    return _Final(
        best=best and list(best),
        choice={model: choice and list(choice) for model, choice in choices.items()},
        loss={model: share_above(totals.get(choice), totals.get(best)) for model, choice in choices.items()},
    )


def _on_the_models(correlations: dict[str, float | None], final: _Final) -> Iterator[str]:
    for model, correlation in correlations.items():
        shown = "-" if correlation is None else f"{correlation:.4f}"
        yield (
            f"{model.capitalize()} model: rank correlation {shown}; "
            f"trusting its choice, {listing(final.choice[model] or (), 12)}, adds {percent(final.loss[model])} WIP."
        )
