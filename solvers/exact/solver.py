"""The exact solver's entry point."""

from dataclasses import dataclass

from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.exact.tree import Tree
from tbsmip.solvers.search import Search

# Scoring this many batch sizes takes about as long as bounding a box.
_SIZES_A_SHORTLIST = 60_000
_SHORTEST_LIST, _LONGEST_LIST = 50, 2_000


@dataclass(frozen=True)
class Exact:
    """Proves the optimum of P1, P2 or P3 under the classic model, to within the search's gap."""

    name = "exact"

    def __call__(self, search: Search) -> None:
        structure = structure_of(search.formulation, self.name)
        shortlist = min(max(_SIZES_A_SHORTLIST // len(structure.problem.plant.parts), _SHORTEST_LIST), _LONGEST_LIST)
        tree = Tree(structure, search, shortlist)
        try:
            tree.run()
        finally:
            search.details["boxes"] = tree.boxes
