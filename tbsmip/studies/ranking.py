"""Whether the models put the batch vectors near the optimum in the order that simulation does."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tbsmip.arrays import Floats, Ints, finite_or_none
from tbsmip.errors import InputError
from tbsmip.formulations.published import P1
from tbsmip.plant import limits
from tbsmip.plant.choice import whole_number
from tbsmip.plant.plant import Plant
from tbsmip.simulation.simulate import simulate
from tbsmip.studies.answers import MODELS, Row, share_above
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign
from tbsmip.studies.table import Outcome
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import wip_model

_MOST_VECTORS, _SAMPLE_BY_DEFAULT = 100_000, 200
# As many as the published runs counted: 1,000 for each of six types.
_LOADS_BY_DEFAULT = 6_000
_FINALISTS, _LONGER_FINAL = 10, 10
_DRAWS_A_VECTOR = 20


def compare_ranks(
    plant: Plant, centre: tuple[int, ...], radius: int, sample: int | None, runs: Row, campaign: Campaign
) -> Outcome:
    radius = whole_number("radius", radius, most=limits.MAX_BATCH)
    sample = None if sample is None else whole_number("sample", sample, least=2, most=_MOST_VECTORS)
    runs = runs | {"loads": runs["loads"] or _LOADS_BY_DEFAULT}
    vectors, complete = _neighbours(P1(plant, devices=runs["devices"]), centre, radius, sample, runs["seed"])
    found = campaign.run([Job(_total, plant, {"batches": each, **runs}) for each in vectors.tolist()])
    table = pd.DataFrame(found, columns=["simulated", "half_width"], dtype=float)
    table = table.assign(**{name: _totals(plant, name, vectors, runs["devices"]) for name in MODELS})
    table.insert(0, "batches", list(map(tuple, vectors.tolist())))
    table = table.sort_values("classic", kind="stable", ignore_index=True)
    table = table.assign(**{f"{name}_rank": table[name].rank() for name in ("simulated", *MODELS)})
    settled = table[table["simulated"].notna()]
    summary = {"radius": radius, "loads": runs["loads"], "vectors": len(settled), "complete": complete}
    summary |= {"rank_correlation": {name: _correlation(settled, name) for name in MODELS}}
    summary |= _final(plant, settled, runs, campaign)
    warnings = [f"{count(len(table) - len(settled), 'vector')} did not settle, and took no part"]
    return Outcome(table, summary, list(_findings(summary, centre)), warnings if len(settled) < len(table) else [])


def _neighbours(problem: P1, centre: tuple[int, ...], radius: int, sample: int | None, seed: int) -> tuple[Ints, bool]:
    """The feasible vectors in the box, or a sample that starts with its centre; and whether that is all of them."""
    middle = np.array(centre)
    if (middle != middle.clip(problem.lower, problem.upper)).any():
        raise InputError("batches: one lies outside its part's range, so no radius can be drawn around it; change it")
    lower, upper = np.maximum(middle - radius, problem.lower), np.minimum(middle + radius, problem.upper)
    rng, listed = np.random.default_rng(seed), math.prod((upper - lower + 1).tolist()) <= _MOST_VECTORS
    if listed:
        box = rng.permutation(list(itertools.product(*map(range, lower, upper + 1))))
    else:
        sample = sample or _SAMPLE_BY_DEFAULT
        box = rng.integers(lower, upper + 1, (min(_DRAWS_A_VECTOR * sample, 2 * _MOST_VECTORS), len(middle)))
    box = np.vstack([middle, box])
    box = box[np.sort(np.unique(box, axis=0, return_index=True)[1])]
    feasible = box[problem.score(box)[1] == 0]
    return feasible[:sample], listed and len(feasible[:sample]) == len(feasible)


def _total(plant: Plant, batches: list[int], **runs: Any) -> Row:
    run = simulate(plant, batches, workers=1, **runs)
    return {"simulated": run.wip.total, "half_width": run.half_width.total}


def _totals(plant: Plant, model: str, vectors: Ints, devices: int) -> Floats:
    totals = wip_model(plant, model)(vectors, devices).total
    return np.where(np.isfinite(totals), totals, np.nan)


def _correlation(table: pd.DataFrame, model: str) -> float | None:
    """Spearman's, which needs two different values on each side."""
    ranks = table[[model, "simulated"]].dropna().rank()
    return finite_or_none(ranks[model].corr(ranks["simulated"])) if ranks.nunique().min() > 1 else None


def _final(plant: Plant, table: pd.DataFrame, runs: Row, campaign: Campaign) -> Row:
    """The least of many noisy values is partly luck, so the leaders meet again in longer runs from another seed."""
    picks = {name: table.nsmallest(1, name)["batches"].tolist() for name in MODELS}
    finalists = sorted({*table.nsmallest(_FINALISTS, "simulated")["batches"], *itertools.chain(*picks.values())})
    longer = runs | {"loads": _LONGER_FINAL * runs["loads"], "seed": runs["seed"] + 1}
    found = campaign.run([Job(_total, plant, {"batches": each, **longer}) for each in finalists])
    totals = {
        each: run["simulated"] for each, run in zip(finalists, found, strict=True) if run["simulated"] is not None
    }
    best = min(totals, key=totals.__getitem__, default=None)
    return {
        "best": best and list(best),
        "choice": {name: list(pick[0]) if pick else None for name, pick in picks.items()},
        "loss": {
            name: share_above(totals.get(pick[0]), totals.get(best)) if pick else None for name, pick in picks.items()
        },
    }


def _findings(summary: Row, centre: tuple[int, ...]) -> Iterator[str]:
    if summary["best"] is None:
        return
    which = "all" if summary["complete"] else "a random sample of"
    yield (
        f"Among {which} {count(summary['vectors'], 'feasible vector')} "
        f"within {summary['radius']} of {listing(centre, 12)}, simulation finds {listing(summary['best'], 12)} best."
    )
    for name in MODELS:
        correlation = summary["rank_correlation"][name]
        yield (
            f"{name.capitalize()} model: rank correlation {'-' if correlation is None else f'{correlation:.4f}'}; "
            f"trusting its choice, {listing(summary['choice'][name], 12)}, adds {percent(summary['loss'][name])} WIP."
        )
