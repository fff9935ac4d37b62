"""One `solve` for every problem, model and solver."""

import math
import time
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.coverage import bound_outside, widened
from tbsmip.formulations.diagnosis import plainly_infeasible
from tbsmip.formulations.linear_problems import ProblemChoice, stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.choice import Batches, choose_batches
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.solvers.follow_up import choose_among_ties, on_in_transit
from tbsmip.solvers.outcome import Ending, result_of
from tbsmip.solvers.registry import default_solver, make_solver, solver_name
from tbsmip.solvers.result import Result, Solution
from tbsmip.solvers.search import BudgetSpent, Callback, Search, Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.wip.models import ModelChoice

Start: TypeAlias = Batches | Result | Solution | Plan

# A proof can stall, and a user who chose no solver expects an answer.
_DEFAULT_SECONDS = {"exact": 60.0, "local-search": 5.0}
_MOST_WIDENINGS = 3


def solve(
    plant: Plant,
    problem: ProblemChoice | None = None,
    *,
    solver: str | Solver | None = None,
    model: ModelChoice = "classic",
    devices: int | None = None,
    common_batch: bool = False,
    top: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = 1e-6,
    start: Start | None = None,
    settings: Mapping[str, Any] | None = None,
    callback: Callback | None = None,
    dispatch: str | None = None,
    evaluations: int | None = None,
) -> Result:
    """Find the best batches and lots, and where the problem chooses it, the best fleet too.

    Args:
        plant: The factory.
        problem: "p1", "p2", "p3", "fleet", an `Objective`, a subclass of `Problem`, or a formulation that is already
            built. The default is "p1", or "fleet" for a plant of flows alone.
        solver: A solver's name, or a function of a `Search`. The default is the best one that applies.
        model: "classic", "refined", or your own WIP function.
        devices: c, the number of vehicles, where it is not chosen. The default is the plant's.
        common_batch: Whether all part types share one batch size.
        top: How many of the best answers to keep.
        seed: Fixes every random choice.
        time_limit: In seconds. With neither a solver nor a limit, a proof gets 60 and a local search 5.
        gap: The relative distance from the bound that counts as optimal.
        start: Batch sizes, or an earlier answer, to start from.
        settings: Those of the solver that is named.
        callback: Gets each `Progress`, and stops the search by returning True.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the plant's rule.
        evaluations: The most candidates that may be scored.

    Returns:
        The result. At a limit, or on Ctrl-C, it holds the best answer so far, and `stopped` says why.

    Raises:
        InputError: If an argument is wrong, the plant lacks a cost that the problem needs, or the solver does not
            apply.
    """
    options = SolveOptions(
        problem, solver, model, devices, common_batch, top, seed, time_limit, gap, settings, dispatch, evaluations
    )
    return solve_with(plant, options, start, callback)


def solve_with(
    plant: Plant, options: SolveOptions, start: Start | None = None, callback: Callback | None = None
) -> Result:
    """As `solve`, with the options as one object."""
    with one_blas_thread():
        return _solve(plant.with_dispatch(options.dispatch), options, start, callback)


def solve_or_stop(plant: Plant, options: SolveOptions, start: Start | None = None) -> Result:
    """As `solve_with`, for work that builds on the answer. A solve takes Ctrl-C as its own, so it is raised again."""
    result = solve_with(plant, options, start)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def _solve(plant: Plant, options: SolveOptions, start: Start | None, callback: Callback | None) -> Result:
    began = time.perf_counter()
    try:
        formulation = options.formulation(plant)
    except NoCommonBatch as error:
        problem, model, solver = map(_name_of, (options.problem or "p1", options.model, options.solver or "exact"))
        return Result(
            plant.name, problem, model, solver, "infeasible", reasons=error.problems, dispatch=plant.fleet.dispatch
        )
    formulating = time.perf_counter() - began

    run = options.solver
    if not callable(run):
        run = make_solver(run or default_solver(formulation), options.settings)
    default_limit = None
    if options.time_limit is None:
        time_limit = default_limit = None if options.solver else _DEFAULT_SECONDS.get(solver_name(run))
    else:
        time_limit = max(0.0, options.time_limit - (time.perf_counter() - began))
    search = Search(
        formulation,
        top=options.top,
        gap=options.gap,
        seed=options.seed,
        time_limit=time_limit,
        callback=callback,
        evaluations=options.evaluations,
    )

    ending = Ending(solver_name(run), default_limit)
    try:
        _run(run, search, plant, start, ending)
        ending.stopped = None if search.proven else search.stop_reason
        choose_among_ties(search, options.model)
    except BudgetSpent:
        ending.stopped = None if search.proven else "evaluations"
    except KeyboardInterrupt:
        ending.stopped = "interrupted"
    if ending.stopped != "interrupted":
        ending.warnings += on_in_transit(search)
    ending.seconds = formulating + search.seconds
    return result_of(plant, search, ending)


def _name_of(choice: object) -> str:
    return str(getattr(choice, "__name__", None) or getattr(choice, "name", choice)).lower()


def _run(solver: Solver, search: Search, plant: Plant, start: Start | None, ending: Ending) -> None:
    """Run the solver, and again on more fleets for as long as those left out may hold a better answer."""
    if start is not None:
        search.start = _warm_start(plant, search, start)
        search.score(search.start)
    if isinstance(search.formulation, Problem) and not search.best and plainly_infeasible(search.formulation):
        search.proven = True
        return

    if not len(search.lower):  # A given fleet, and flows alone: there is one plan.
        search.score(search.lower)
        search.bound, search.proven = search.objective, True
        return

    ending.bound_outside = bound_outside(search.formulation)
    solver(search)
    for _ in range(_MOST_WIDENINGS):
        problem = search.formulation
        if not isinstance(problem, Problem) or not _should_widen(problem, search, ending.bound_outside):
            return
        search.reopen(widened(problem, search.cutoff))
        ending.bound_outside = bound_outside(search.formulation)
        try:
            solver(search)
        except InputError:
            return  # The wider range is too large for this solver. The answer stands, without a proof.


def _should_widen(problem: Problem, search: Search, outside: float) -> bool:
    if outside == math.inf or search.is_settled_by(outside) or search.stopped:
        return False
    if search.proven and stated_objective(problem):
        return True
    # No width would give a proof, so only go on while the answers press against the edge.
    return not search.best or any(candidate[-1] == search.upper[-1] for _, candidate in search.best)


def _warm_start(plant: Plant, search: Search, start: Start) -> Ints:
    batches: Batches | None
    if isinstance(start, Result | Solution | Plan):
        batches, devices, lots = start.batches, start.devices, start.lots
    else:
        batches, devices, lots = start, None, None
    if batches is None:
        raise InputError("start: this result holds no answer; leave it out")
    if isinstance(search.formulation, Problem):
        return search.formulation.encode(choose_batches(plant, batches), devices, lots or None)
    if np.size(batches) not in (1, len(search.lower)):  # type: ignore[arg-type]
        raise InputError(f"start: found {quote(batches)}; give one value for each of {len(search.lower)} variables")
    return np.clip(np.asarray(batches, dtype=np.int64), search.lower, search.upper)
