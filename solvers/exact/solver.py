"""The exact solver's entry point, which chooses between enumeration and the tree search."""

import contextlib
from dataclasses import dataclass

from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import require_structure, structure_of
from tbsmip.solvers.enumeration import Enumeration
from tbsmip.solvers.exact.tree.branch_and_bound import BranchAndBound
from tbsmip.solvers.exact.tree.candidates import SearchStopped
from tbsmip.solvers.grid import count_plans
from tbsmip.solvers.search import Search

# Scoring this many plans takes about as long as bounding the first box.
_MOST_ENUMERATED = 20_000


@dataclass(frozen=True)
class Exact:
    """Proves the optimum of a stated objective under the classic model and fcfs, to within the search's gap."""

    name = "exact"

    def __call__(self, search: Search) -> None:
        problem, _ = require_structure(search.formulation, self.name)
        most_plans = min(_MOST_ENUMERATED, search.evaluations_left)
        if _is_for_enumeration(problem, most_plans):
            search.details.update(boxes=0, enumerated=True)
            Enumeration()(search)
            return
        search.score(problem.variables.canonical(search.upper))  # An answer, however short the time.
        tree = BranchAndBound(structure_of(problem, self.name), search)
        try:
            with contextlib.suppress(SearchStopped):
                tree.run()
        finally:
            search.details.update(boxes=tree.solved_nodes, enumerated=False)


def _is_for_enumeration(problem: Problem, most_plans: float) -> bool:
    """Whether the problem has no batch sizes to branch on, or no more than `most_plans` plans."""
    sizes = problem.variables.sizes
    is_open = problem.lower[sizes] < problem.upper[sizes]
    if not len(is_open):
        return True
    # Each open size at least doubles the plans, which spares counting those of a large plant.
    fewest_plans = 2 ** int(is_open.sum())
    return fewest_plans <= most_plans and count_plans(problem) <= most_plans
