"""Where only the vehicles are counted, all batches that they can carry tie. This takes those that P1 would."""

from tbsmip.formulations.linear_problems import is_stated, stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.inner_search import InnerSearch
from tbsmip.solvers.registry import default_solver, make_solver
from tbsmip.solvers.search import Search
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.wip.models import ModelChoice

# The problem that was asked is already solved, so the choice of batches must not keep the user waiting long.
_MOST_SECONDS = 5.0


def choose_among_ties(search: Search, model: ModelChoice) -> None:
    """Put the best batches and lots for the fleets that were found at the head of `search.best`.

    It does nothing unless the objective only counts the vehicles.
    """
    problem = search.formulation
    objective = stated_objective(problem)
    if not (isinstance(problem, Problem) and objective and objective.only_counts_devices and is_stated(problem)):
        return
    if not len(problem.network.parts):
        return
    incumbent = search.incumbent
    if incumbent is None or search.stopped:
        return

    fleets = problem._fleets_of(incumbent)
    options = SolveOptions(objective, model=model, common_batch=problem.common_batch)
    sizing = options.for_fleet(problem.plant, fleets).formulation(problem.plant)
    sizes_and_lots = problem.variables.sizes_and_lots
    sizing.lower = search.lower[sizes_and_lots]
    sizing.upper = search.upper[sizes_and_lots]

    inner = InnerSearch(search, sizing, top=search.top, gap=search.gap, most_seconds=_MOST_SECONDS)
    solver = make_solver(default_solver(sizing))
    try:
        inner.run(solver, start=incumbent[sizes_and_lots])
    finally:  # Ctrl-C must not lose what has been found.
        _put_first(search, inner, fleets)


def _put_first(search: Search, inner: Search, fleets: tuple[int, ...]) -> None:
    """List the inner search's answers, with these fleets, ahead of those that tie with them."""
    preferred = []
    for _, sizes_and_lots in inner.best:
        candidate = (*sizes_and_lots, *fleets)
        preferred.append((search.objective, candidate))
    others = [answer for answer in search.best if answer not in preferred]
    search.best = (preferred + others)[: search.top]
