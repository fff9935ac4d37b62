"""One `solve` for every problem, model and solver."""

import time
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.coverage import bound_outside, widened
from tbsmip.formulations.diagnosis import plainly_infeasible
from tbsmip.formulations.linear_problems import ProblemChoice, stated_objective
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, Devices, choose_batches
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.solvers.in_transit_check import on_in_transit
from tbsmip.solvers.registry import default_solver, make_solver, solver_name
from tbsmip.solvers.result import Result, Solution
from tbsmip.solvers.result_builder import Ending, build_result
from tbsmip.solvers.search import BudgetSpent, Callback, Search, Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.solvers.tie_break import choose_among_ties
from tbsmip.wip.models import ModelChoice

Start: TypeAlias = Batches | Result | Solution | Plan

# A proof can stall, and a user who chose no solver expects an answer.
_DEFAULT_SECONDS = {"exact": 60.0, "local-search": 5.0}
# Each widening of the range of fleets runs the solver again.
_MOST_WIDENINGS = 3


def solve(
    plant: Plant,
    problem: ProblemChoice | None = None,
    *,
    solver: str | Solver | None = None,
    model: ModelChoice = "classic",
    devices: Devices | None = None,
    common_batch: bool = False,
    top: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = 1e-6,
    start: Start | None = None,
    settings: Mapping[str, object] | None = None,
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
        devices: c, the number of vehicles, where it is not chosen; by name for several fleets. The default is the
            plant's.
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
        return _without_common_batch(plant, options, error)
    seconds_to_formulate = time.perf_counter() - began

    solver = _solver_for(formulation, options)
    ending = Ending(solver_name(solver), _default_limit(solver, options))
    time_limit = ending.default_limit
    if options.time_limit is not None:
        spent = time.perf_counter() - began
        time_limit = max(0.0, options.time_limit - spent)
    search = Search(
        formulation,
        top=options.top,
        gap=options.gap,
        seed=options.seed,
        time_limit=time_limit,
        callback=callback,
        evaluations=options.evaluations,
    )

    try:
        if start is not None:
            search.start = _warm_start(plant, search, start)
            search.score(search.start)
        if not _settle_without_solver(search):
            _run_and_widen(solver, search, ending)
        ending.stopped = None if search.proven else search.stop_reason
        choose_among_ties(search, options.model)
    except BudgetSpent:
        ending.stopped = None if search.proven else "evaluations"
    except KeyboardInterrupt:
        ending.stopped = "interrupted"
    if ending.stopped != "interrupted":
        ending.warnings += on_in_transit(search)
    ending.seconds = seconds_to_formulate + search.seconds
    network = formulation.network if isinstance(formulation, Problem) else network_of(plant)
    return build_result(network, search, ending)


def _without_common_batch(plant: Plant, options: SolveOptions, error: NoCommonBatch) -> Result:
    """The result where the part types share no size, so that no problem could be built."""
    problem = _name_of(options.problem or "p1")
    model = _name_of(options.model)
    solver = _name_of(options.solver or "exact")
    dispatch = network_of(plant).dispatch
    return Result(plant.name, problem, model, solver, "infeasible", reasons=error.problems, dispatch=dispatch)


def _name_of(choice: object) -> str:
    """The name of a class, of a function or of an object that has one. A name stands for itself."""
    name = getattr(choice, "__name__", None) or getattr(choice, "name", choice)
    return str(name).lower()


def _solver_for(formulation: Formulation, options: SolveOptions) -> Solver:
    if callable(options.solver):
        return options.solver
    name = options.solver or default_solver(formulation)
    return make_solver(name, options.settings)


def _default_limit(solver: Solver, options: SolveOptions) -> float | None:
    """The seconds that a solver gets if the user named neither it nor a time limit."""
    if options.solver or options.time_limit is not None:
        return None
    return _DEFAULT_SECONDS.get(solver_name(solver))


def _settle_without_solver(search: Search) -> bool:
    """Prove a problem that is plainly infeasible, or that has only one plan. Return whether it is such a problem."""
    problem = search.formulation
    if isinstance(problem, Problem) and not search.best and plainly_infeasible(problem):
        search.proven = True
        return True
    if not len(search.lower):  # The fleet is given, and there are flows alone.
        search.score(search.lower)
        search.bound = search.objective
        search.proven = True
        return True
    return False


def _run_and_widen(solver: Solver, search: Search, ending: Ending) -> None:
    """Run the solver, and again on more fleets for as long as those left out may hold a better answer."""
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
    """Whether to search larger fleets, given a lower bound on the cost of those `outside` the range."""
    if search.is_settled_by(outside) or search.stopped:
        return False
    if search.proven and stated_objective(problem):
        return True
    # No width would give a proof, so only go on while there is no answer, or one has the largest fleet in the range.
    if not search.best:
        return True
    fleets = problem.variables.fleets
    answers = np.array([candidate for _, candidate in search.best])
    is_largest = answers[:, fleets] == search.upper[fleets]
    return bool(is_largest.any())


def _warm_start(plant: Plant, search: Search, start: Start) -> Ints:
    """The candidate within the search's bounds that is nearest to the user's start."""
    batches: Batches | None
    devices = None
    lots = None
    if isinstance(start, Result | Solution | Plan):
        batches = start.batches
        devices = start.fleets or start.devices
        lots = start.lots or None
    else:
        batches = start
    if batches is None:
        raise InputError("start: this result holds no answer; leave it out")
    if isinstance(search.formulation, Problem):
        return search.formulation.encode(choose_batches(plant, batches), devices, lots)

    variables = len(search.lower)
    if np.asarray(batches).size not in (1, variables):
        raise InputError(f"start: found {quote(batches)}; give one value for each of {variables} variables")
    return np.clip(np.asarray(batches, dtype=np.int64), search.lower, search.upper)
