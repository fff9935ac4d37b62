"""One `solve` for every problem, model and solver."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.errors import InputError, choose, quote
from tbsmip.formulations.diagnosis import diagnose, plainly_infeasible
from tbsmip.formulations.problem import NoCommonBatch, Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.formulations.published import P3, PROBLEMS
from tbsmip.plant.choice import Batches, choose_batches, real_number, whole_number
from tbsmip.plant.plant import Plant
from tbsmip.solvers.registry import default_solver, make_solver, solver_name
from tbsmip.solvers.result import Result, Solution, Status
from tbsmip.solvers.search import Callback, Candidate, Search, Solver
from tbsmip.text import listing
from tbsmip.wip.evaluate import describe
from tbsmip.wip.models import ModelChoice

_MOST_KEPT = 100_000
# A proof can stall, and a user who chose no solver expects an answer.
_SECONDS_FOR_DEFAULT_PROOF = 60.0


def solve(
    plant: Plant,
    problem: str | type[Problem] | Formulation = "p1",
    *,
    solver: str | Solver | None = None,
    model: ModelChoice = "classic",
    devices: int | None = None,
    common_batch: bool = False,
    top: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = 1e-6,
    start: Batches | Result | Solution | None = None,
    settings: Mapping[str, Any] | None = None,
    callback: Callback | None = None,
) -> Result:
    """Find the best batch sizes, and for "p3" the best fleet too.

    `problem` is "p1", "p2", "p3", a subclass of `Problem`, or a formulation that is already built. `solver` is a name,
    with its `settings`, or a function of a `Search`; the default is the best one that applies. `start` is a warm start.
    `callback` gets each `Progress`, and stops the search by returning True. At the time limit, in seconds, or on
    Ctrl-C, the result holds the best answer so far. With neither a solver nor a time limit, a proof gets 60 s.
    """
    began = time.perf_counter()
    top, seed = whole_number("top", top, most=_MOST_KEPT), whole_number("seed", seed, least=0)
    gap = real_number("gap", gap, zero_allowed=True)
    time_limit = None if time_limit is None else real_number("time limit", time_limit)
    if callable(solver) and settings:
        raise InputError("settings: they go with a solver's name; give these to your solver itself")
    try:
        formulation = _formulate(plant, problem, model, devices, common_batch, top)
    except NoCommonBatch as error:
        names = (str(getattr(each, "__name__", each)).lower() for each in (problem, model, solver or "exact"))
        return Result(plant.name, next(names), next(names), next(names), "infeasible", reasons=error.problems)
    formulating = time.perf_counter() - began

    run = solver if callable(solver) else make_solver(solver or default_solver(formulation), settings)
    at_limit = "stopped at the time limit"
    if time_limit is not None:
        time_limit = max(0.0, time_limit - (time.perf_counter() - began))
    elif solver is None and solver_name(run) == "exact":
        time_limit = _SECONDS_FOR_DEFAULT_PROOF
        at_limit = f"stopped at the default time limit of {time_limit:g} s (set a longer one to go on)"
    search = Search(formulation, top=top, gap=gap, seed=seed, time_limit=time_limit, callback=callback)
    cut_short = _run(run, search, plant, start, at_limit)
    return _result(plant, search, solver_name(run), formulating + search.seconds, cut_short)


def _formulate(
    plant: Plant,
    problem: str | type[Problem] | Formulation,
    model: ModelChoice,
    devices: int | None,
    common_batch: bool,
    top: int,
) -> Formulation:
    if isinstance(problem, str):
        problem = choose("problem", problem, PROBLEMS)
    if isinstance(problem, type):
        extra = {"top": top} if issubclass(problem, P3) else {}
        return problem(plant, model=model, devices=devices, common_batch=common_batch, **extra)
    if model != "classic" or devices is not None or common_batch:
        raise InputError("problem: it is already built, so give model, devices and common_batch to its constructor")
    if not all(hasattr(problem, name) for name in ("lower", "upper", "score")):
        raise InputError(
            f'problem: found {quote(problem)}; give "p1", "p2", "p3", or an object with lower, upper and score'
        )
    if isinstance(problem, P3) and problem.top < top:
        raise InputError(f"problem: this P3 covers the best {problem.top} only; build it with top={top}")
    return problem


def _run(
    solver: Solver, search: Search, plant: Plant, start: Batches | Result | Solution | None, at_limit: str
) -> str | None:
    """Run the solver, and say what cut it short, if anything did."""
    formulation = search.formulation
    try:
        if start is not None:
            search.start = _warm_start(plant, search, start)
            search.score(search.start)
        if isinstance(formulation, Problem) and not search.best and plainly_infeasible(formulation):
            search.proven = True
        else:
            solver(search)
    except KeyboardInterrupt:
        return "interrupted"
    return at_limit if search.seconds_left == 0 and not search.proven else None


def _warm_start(plant: Plant, search: Search, start: Batches | Result | Solution) -> np.ndarray:
    batches, devices = (start.batches, start.devices) if isinstance(start, Result | Solution) else (start, None)
    if batches is None:
        raise InputError("start: this result holds no answer; leave it out")
    if isinstance(search.formulation, Problem):
        return search.formulation.encode(choose_batches(plant, batches), devices)
    if np.size(batches) not in (1, len(search.lower)):  # type: ignore[arg-type]
        raise InputError(f"start: found {quote(batches)}; give one value for each of {len(search.lower)} variables")
    return np.clip(np.asarray(batches, dtype=np.int64), search.lower, search.upper)


def _result(plant: Plant, search: Search, solver: str, seconds: float, cut_short: str | None) -> Result:
    problem = search.formulation if isinstance(search.formulation, Problem) else None
    top = tuple(_solution(problem, *each) for each in search.best)
    evaluation = describe(problem.model, top[0].batches, top[0].devices or 0) if problem and top else None
    warnings = [f"{cut_short}; this is the best answer so far"] if cut_short and top else []
    if problem and evaluation:
        warnings += [*_on_default_limit(problem, evaluation.batches), *evaluation.warnings]
    return Result(
        plant=plant.name,
        problem=problem.name if problem else type(search.formulation).__name__.lower(),
        model=problem.model.name if problem else None,
        solver=solver,
        status=_status(search),
        bound=finite_or_none(min(search.bound, search.objective)),
        seconds=seconds,
        evaluations=search.evaluations,
        top=top,
        reasons=() if top else _reasons(problem, search.proven, cut_short),
        warnings=tuple(warnings),
        evaluation=evaluation,
        history=tuple(search.history),
        details=search.details,
    )


def _status(search: Search) -> Status:
    if search.best:
        return "optimal" if search.proven else "feasible"
    return "infeasible" if search.proven else "unknown"


def _solution(problem: Problem | None, cost: float, candidate: Candidate) -> Solution:
    if problem is None:
        return Solution(candidate, None, cost)
    batches, devices = problem.decode(candidate)
    return Solution(tuple(batches[0].tolist()), int(devices.item()), cost)


def _reasons(problem: Problem | None, proven: bool, cut_short: str | None) -> tuple[str, ...]:
    if problem and (overloads := diagnose(problem)):
        return overloads
    if proven:
        return ("no candidate keeps all the limits of this formulation; relax one",)
    return (f"{cut_short or 'the solver ended'} before it found a feasible answer; allow more time, or try another",)


def _on_default_limit(problem: Problem, batches: tuple[int, ...]) -> Iterator[str]:
    capped = [
        part
        for part, batch in zip(problem.plant.parts, batches, strict=True)
        if batch == part.max_batch and "max_batch" not in part.model_fields_set
    ]
    if capped:
        yield (
            f"the batch of part {listing([quote(part.name) for part in capped], 5, ', ')} sits on the default "
            f"max_batch of {capped[0].max_batch}; set a larger max_batch, as the best size may lie beyond it"
        )
