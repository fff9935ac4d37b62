"""Solvers against the proven optimum, over many plants and seeds."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import pandas as pd

from tbsmip.errors import InputError, quote
from tbsmip.plant.choice import MissingFromPlant, whole_number
from tbsmip.plant.plant import Plant
from tbsmip.solvers.registry import make_solver, solver_name
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve import solve
from tbsmip.studies.answers import SECONDS_A_SOLVE, Row, answer, several, share_above, solve_settings
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import study_table
from tbsmip.text import count, percent
from tbsmip.wip.models import ModelChoice

Entrant: TypeAlias = str | tuple[str, Mapping[str, Any]] | Solver

_HIT = 1e-6
_SOLVERS = ("exact", "genetic", "genetic:published", "mip")
_MOST_SEEDS = 100_000
_MOST_ENUMERATED = 20_000_000


def solver_study(
    plants: Plant | Iterable[Plant],
    solvers: str | Iterable[Entrant] | None = None,
    seeds: int | Iterable[int] = 5,
    *,
    problem: str = "p1",
    devices: int | None = None,
    model: ModelChoice = "classic",
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each plant and solver, over `seeds`: a number of them, or a list. `attrs["runs"]` has every run.

    A solver is a name, a name and preset as in "genetic:published", a pair of a name and its settings, or a function.
    Gaps are shares above `optimum`; where that is not `proven`, it is the best that any run found.
    """
    settings = solve_settings(problem, time_limit, devices=devices, model=model, common_batch=common_batch)
    named = _by_label((plant.name or "Plant", plant) for plant in several("plants", plants))
    entrants = _by_label(map(_entrant, several("solvers", _SOLVERS if solvers is None else solvers)))
    seeds = _seeds(seeds)
    cases = [(plant, solver, seed) for plant in named for solver in entrants for seed in seeds]
    with Campaign(runner) as campaign:
        proofs = dict(zip(named, campaign.run([Job(_proof, each, settings) for each in named.values()]), strict=True))
        found = campaign.run([Job(_run, named[p], settings | entrants[s] | {"seed": seed}) for p, s, seed in cases])
    runs = [{"plant": p, "solver": s, "seed": seed} | each for (p, s, seed), each in zip(cases, found, strict=True)]
    rows = [row for plant, proof in proofs.items() for row in _rows([r for r in runs if r["plant"] == plant], proof)]
    table = study_table(
        "solvers",
        list(named.values()),
        rows,
        campaign,
        summary={"problem": settings["problem"], "seeds": seeds},
        findings=_findings(runs, proofs),
        warnings=_warnings(runs, proofs),
    )
    table.attrs["runs"] = runs
    return table


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        return list(dict.fromkeys(whole_number("seeds", seed, least=0) for seed in several("seeds", seeds)))
    return list(range(whole_number("seeds", seeds, most=_MOST_SEEDS)))


def _by_label(items: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Two plants may bear one name, and two functions too."""
    labelled: dict[str, Any] = {}
    seen: Counter[str] = Counter()
    for name, item in items:
        label = name
        while label in labelled:
            seen[name] += 1
            label = f"{name} ({seen[name] + 1})"
        labelled[label] = item
    return labelled


def _entrant(solver: Entrant) -> tuple[str, Row]:
    if callable(solver):
        return solver_name(solver), {"solver": solver}
    spelled, given = solver if isinstance(solver, tuple) else (str(solver), {})
    name, _, preset = spelled.partition(":")
    settings = ({"preset": preset} if preset else {}) | dict(given)
    make_solver(name, settings)  # A slip of the pen should stop the study now, not an hour in.
    return ":".join([spelled, *(f"{key}={value}" for key, value in given.items())]), {
        "solver": name,
        "settings": settings,
    }


def _proof(plant: Plant, **settings: Any) -> Row:
    try:
        found = answer(plant, **settings)
    except MissingFromPlant as error:
        raise InputError(*(f"plant {quote(plant.name)}: {problem}" for problem in error.problems)) from None
    candidates = math.prod(plant.largest_batch(part) - part.min_batch + 1 for part in plant.parts)
    if found["status"] in ("optimal", "infeasible") or candidates > _MOST_ENUMERATED:
        return found
    enumerated = answer(plant, solver="enumeration", **settings)
    return enumerated if enumerated["status"] in ("optimal", "infeasible") else found


def _run(plant: Plant, **settings: Any) -> Row:
    try:
        result = solve(plant, **settings)
    except InputError as error:  # The proof's solve took the same plant and options, so the fault is this solver's.
        blank = dict.fromkeys(["objective", "seconds", "evaluations"])
        return {"status": "refused"} | blank | {"reason": str(error), "history": []}
    measures = {key: getattr(result, key) for key in ("status", "objective", "seconds", "evaluations")}
    history = [[step.seconds, step.evaluations, step.objective] for step in result.history]
    return measures | {"reason": "; ".join(result.reasons), "history": history}


def _rows(runs: list[Row], proof: Row) -> Iterator[Row]:
    """One plant's rows. Its runs gain their `gap` and `hit`."""
    proven = proof["status"] in ("optimal", "infeasible")
    costs = [cost for cost in (proof["cost"], *(run["objective"] for run in runs)) if cost is not None]
    optimum = proof["cost"] if proven else min(costs, default=None)
    for run in runs:
        run["gap"] = share_above(run["objective"], optimum)
        run["hit"] = (
            None if optimum is None or run["status"] == "refused" else run["gap"] is not None and run["gap"] <= _HIT
        )
    for solver in dict.fromkeys(run["solver"] for run in runs):
        own = [run for run in runs if run["solver"] == solver]
        yield {
            "plant": own[0]["plant"],
            "solver": solver,
            "optimum": optimum,
            "proven": proven,
            "runs": len(own),
            "answered": len(_known(own, "objective")),
            "hit_rate": _mean(own, "hit"),
            "mean_gap": _mean(own, "gap"),
            "worst_gap": max(_known(own, "gap"), default=None),
            # The first run in a process also pays for loading the solver's libraries.
            "seconds": statistics.median(times) if (times := _known(own, "seconds")) else None,
            "evaluations": _mean(own, "evaluations"),
        }


def _known(runs: list[Row], key: str) -> list[float]:
    return [run[key] for run in runs if run[key] is not None]


def _mean(runs: list[Row], key: str) -> float | None:
    return statistics.fmean(values) if (values := _known(runs, key)) else None


def _findings(runs: list[Row], proofs: dict[str, Row]) -> Iterator[str]:
    target = "the best known answer" if any(p["status"] == "feasible" for p in proofs.values()) else "the optimum"
    for solver in dict.fromkeys(run["solver"] for run in runs):
        if hits := _known([run for run in runs if run["solver"] == solver], "hit"):
            yield f"{solver} reached {target} in {percent(statistics.fmean(hits))} of {count(len(hits), 'run')}."
    for plant, proof in proofs.items():
        if proof["status"] == "infeasible":
            yield from (f"{plant} has no answer: {reason}." for reason in proof["reasons"])


def _warnings(runs: list[Row], proofs: dict[str, Row]) -> Iterator[str]:
    for plant, proof in proofs.items():
        if proof["status"] in ("feasible", "unknown"):
            yield f"no optimum is proven for {quote(plant)}, so its gaps are to the best answer of any run"
    yield from (
        f"{run['solver']} refused {quote(run['plant'])}: {run['reason']}" for run in runs if run["status"] == "refused"
    )
