"""A plan for a model that is handed to the user, and that no later round can correct."""

from tbsmip.formulations.problem import Problem
from tbsmip.solvers.registry import default_solver, make_solver
from tbsmip.solvers.running import Run
from tbsmip.solvers.search import Search

# The plan need not be the best. It only has to keep the caps, and to be near the best.
_GAP = 1e-3
_MOST_SECONDS = 10.0


def search_for_good_plan(problem: Problem) -> Search:
    """Run the default solver briefly. Under caps, a mere descent often finds no feasible plan, or a poor one."""
    search = Search(problem, gap=_GAP, time_limit=_MOST_SECONDS)
    Run(search, make_solver(default_solver(problem))).go()
    return search
