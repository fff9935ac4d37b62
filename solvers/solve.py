"""One `solve` for every problem, model and solver."""

import time
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.linear_problems import ProblemChoice
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.build import network_of
from tbsmip.network.caps import caps_of, shop_caps
from tbsmip.network.choice import Batches, Devices, choose_batches
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.solvers.in_transit_check import on_in_transit
from tbsmip.solvers.limits.explain import explain
from tbsmip.solvers.registry import default_solver, make_solver, solver_name
from tbsmip.solvers.result import Result, Solution
from tbsmip.solvers.result_builder import Ending, build_result
from tbsmip.solvers.running import Run
from tbsmip.solvers.search import BudgetSpent, Callback, Search, Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.solvers.tie_break import choose_among_ties
from tbsmip.wip.models import ModelChoice

Start: TypeAlias = Batches | Result | Solution | Plan

# A proof can stall, and a user who chose no solver expects an answer.
_DEFAULT_SECONDS = {"exact": 60.0, "local-search": 5.0}
# A plant's limits are looked at for this long after the search, or for this share of the search's time if that is more.
_SECONDS_FOR_LIMITS = 2.0
_SHARE_FOR_LIMITS = 0.1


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
    explain_limits: bool | None = None,
) -> Result:
    """Find the best batches and lots, and where the problem chooses it, the best fleet too.

    Args:
        plant: The factory.
        problem: "p1", "p2", "p3", "fleet", an `Objective`, a subclass of `Problem`, or a formulation that is already
            built; or "module:name" for one of the last three. The default is "p1", or "fleet" for flows alone.
        solver: A solver's name, a function of a `Search`, or "module:name" for one. The default is the best one that
            applies.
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
        evaluations: The most candidates that the search may score.
        explain_limits: Whether to find out which of the plant's limits bind or conflict. That takes up to 2 seconds,
            or a tenth of a long time limit, and stays within the limit. By default it is done if the plant limits its
            WIP, a lead time or a station, or if there is no answer.

    Returns:
        The result. At a limit, or on Ctrl-C, it holds the best answer so far, and `stopped` says why.

    Raises:
        InputError: If an argument is wrong, the plant lacks a cost that the problem needs, or the solver does not
            apply.
    """
    options = SolveOptions(
        problem, solver, model, devices, common_batch, top, seed, time_limit, gap, settings, dispatch, evaluations
    )
    return solve_with(plant, options, start, callback, explain_limits=explain_limits)


def solve_with(
    plant: Plant,
    options: SolveOptions,
    start: Start | None = None,
    callback: Callback | None = None,
    *,
    explain_limits: bool | None = False,
) -> Result:
    """As `solve`, with the options as one object. By default it spends no time on explaining the limits."""
    with one_blas_thread():
        return _solve(plant.with_dispatch(options.dispatch), options, start, callback, explain_limits)


def solve_or_stop(
    plant: Plant, options: SolveOptions, start: Start | None = None, *, explain_limits: bool = False
) -> Result:
    """As `solve_with`, for work that builds on the answer. A solve takes Ctrl-C as its own, so it is raised again."""
    result = solve_with(plant, options, start, explain_limits=explain_limits)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def _solve(
    plant: Plant, options: SolveOptions, start: Start | None, callback: Callback | None, explain_limits: bool | None
) -> Result:
    began = time.perf_counter()
    try:
        formulation = options.formulation(plant)
    except NoCommonBatch as error:
        return _without_common_batch(plant, options, error)

    solver = _solver_for(formulation, options)
    ending = Ending(solver_name(solver), _default_limit(solver, options))
    has_caps = _has_caps_to_explain(formulation, explain_limits)
    time_limit = ending.default_limit
    if options.time_limit is not None:
        kept_back = _SHARE_FOR_LIMITS * options.time_limit if has_caps else 0.0
        spent = time.perf_counter() - began
        time_limit = max(0.0, options.time_limit - kept_back - spent)
    search = Search(
        formulation,
        top=options.top,
        gap=options.gap,
        seed=options.seed,
        time_limit=time_limit,
        callback=callback,
        evaluations=options.evaluations,
    )
    run = Run(search, solver)
    _search(plant, options, start, run, ending)

    if explain_limits is None:
        explain_limits = has_caps or not search.best
    if explain_limits and ending.stopped not in ("interrupted", "callback"):
        _explain(run, options, ending, spent=time.perf_counter() - began)
    ending.seconds = time.perf_counter() - began
    network = formulation.network if isinstance(formulation, Problem) else network_of(plant)
    return build_result(network, run, ending)


def _has_caps_to_explain(formulation: Formulation, explain_limits: bool | None) -> bool:
    """Many plants cap their fleet and are solved in a loop, so such a cap alone is looked at only on request."""
    if explain_limits is False or not isinstance(formulation, Problem):
        return False
    network = formulation.network
    return bool(caps_of(network) if explain_limits else shop_caps(network))


def _search(plant: Plant, options: SolveOptions, start: Start | None, run: Run, ending: Ending) -> None:
    """Run the solver, and note in the `ending` how it ended."""
    search = run.search
    try:
        if start is not None:
            search.start = _warm_start(plant, search, start)
            search.score(search.start)
        run.go()
        ending.stopped = None if search.proven else search.stop_reason
        choose_among_ties(search, options.model)
    except BudgetSpent:
        ending.stopped = None if search.proven else "evaluations"
    except KeyboardInterrupt:
        ending.stopped = "interrupted"
    if ending.stopped != "interrupted":
        ending.warnings += on_in_transit(search)


def _explain(run: Run, options: SolveOptions, ending: Ending, spent: float) -> None:
    """Add to the `ending` what the limits cost or why they conflict, after a search that has `spent` so long."""
    seconds = max(_SECONDS_FOR_LIMITS, _SHARE_FOR_LIMITS * (options.time_limit or spent))
    if options.time_limit is not None:
        seconds = min(seconds, options.time_limit - spent)
    try:
        ending.explanation = explain(run, seconds)
    except KeyboardInterrupt:
        ending.stopped = "interrupted"
        return
    # A solver that was named keeps its own answer, so that solvers can be compared.
    better = ending.explanation.better
    if better is not None and options.solver is None and options.evaluations is None:
        run.accept_answer(better)
    if ending.explanation.proves_infeasible:
        run.accept_infeasible()
        ending.stopped = None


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
