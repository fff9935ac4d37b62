"""The exact solver's entry point."""

import contextlib
from dataclasses import dataclass

from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import require_structure, structure_of
from tbsmip.solvers.enumeration import Enumeration
from tbsmip.solvers.exact.candidates import SearchStopped
from tbsmip.solvers.exact.tree import Tree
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
        if not problem.plant.parts or _is_small(problem, min(_MOST_ENUMERATED, search.evaluations_left)):
            search.details.update(boxes=0, enumerated=True)
            Enumeration()(search)
            return
        search.score(problem.variables.canonical(search.upper))  # An answer, however short the time.
        tree = Tree(structure_of(problem, self.name), search)
        try:
            with contextlib.suppress(SearchStopped):
                tree.run()
        finally:
            search.details.update(boxes=tree.boxes, enumerated=False)


def _is_small(problem: Problem, most_plans: float) -> bool:
    """Each size that is open at least doubles the plans, which spares counting those of a large plant."""
    open_sizes = int((problem.lower < problem.upper)[problem.variables.sizes].sum())
    return 2**open_sizes <= most_plans and count_plans(problem) <= most_plans
