"""The search: take the box with the least bound, explore it, and split what is left of it (step 9)."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.branching import split
from tbsmip.solvers.exact.candidates import Candidates
from tbsmip.solvers.exact.centre import Guess, middle_of, seek
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.exploration import Exploration, Goal, is_close
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.symmetry import SymmetryClasses
from tbsmip.solvers.search import Search

# A first centre is about this close to its box's optimum, as a share of the cost.
_FIRST_GAP = 1e-3
# A descent over this many types takes about as long as a box does.
_TYPES_A_BOX = 50


@dataclass(frozen=True)
class Node:
    """No candidate in `box` that could be among the best costs less than `bound`.

    `guess` is a warm start. Its prices are of use only for the fleet of `devices`.
    """

    bound: float
    box: Box
    guess: Guess | None = None
    devices: int | None = None


class Tree:
    def __init__(self, structure: Structure, search: Search) -> None:
        self._structure, self._search = structure, search
        self._candidates = Candidates(structure, search)
        self._symmetry = SymmetryClasses(structure)
        self._curvature: Curvature | None = None
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count(step=-1)
        self._least_within_gap = math.inf
        self.boxes = 0

    def run(self) -> None:
        """Raises `SearchStopped` if the search is, and leaves a valid bound."""
        structure, search = self._structure, self._search
        root, is_whole = Box.around(structure)
        search.bound = structure.least_cost
        self._add(Node(search.bound, root))
        polish_at = len(root.counts) // _TYPES_A_BOX
        while self._open:
            if is_whole:
                search.bound = min(self._open[0][0], self._least_within_gap, search.objective)
            node = heapq.heappop(self._open)[2]
            if not self._drops(node.bound):
                self.boxes += 1
                for child in self._explore(node):
                    self._add(child)
                if self._open and self.boxes >= polish_at and self._is_close(self._open[0][0]):
                    self._candidates.polish()
                    polish_at = 2 * self.boxes
        self._symmetry.offer_other_orders(search)
        if is_whole:
            search.bound, search.proven = min(self._least_within_gap, search.objective), True

    def _add(self, node: Node) -> None:
        box = node.box if node.box.is_empty else self._symmetry.ordered(node.box)
        if not box.is_empty and node.bound < math.inf:
            heapq.heappush(self._open, (node.bound, next(self._order), replace(node, box=box)))

    def _is_settled(self, bound: float) -> bool:
        """Whether a box with this bound may be dropped."""
        cutoff = self._search.cutoff
        return bound == math.inf or (cutoff < math.inf and cutoff - bound <= 0.999 * self._search.gap * abs(cutoff))

    def _is_close(self, bound: float) -> bool:
        cutoff = self._search.cutoff
        return cutoff < math.inf and is_close(cutoff - bound, cutoff) and not self._is_settled(bound)

    def _drops(self, bound: float) -> bool:
        """As `_is_settled`, for a box that then goes. What is dropped within the gap limits the final bound."""
        if is_settled := self._is_settled(bound):
            self._least_within_gap = min(self._least_within_gap, bound)
        return is_settled

    def _explore(self, node: Node) -> list[Node]:
        """The nodes that take this one's place."""
        structure, search, candidates, box = self._structure, self._search, self._candidates, node.box
        if box.counts.max() == 1 or box.log_size <= math.log(candidates.list_length):
            mesh = Mesh.over(structure, box, middle_of(structure, box), candidates.pause)
            if not mesh.has_spans:
                candidates.offer_all(box, mesh)
                return []
        guess, gap = node.guess, search.cutoff - node.bound
        is_fresh = guess is None or node.devices != box.most or search.cutoff == math.inf
        if guess is None or is_fresh:
            guess = seek(structure, box, candidates, guess)
            gap = min(search.cutoff - node.bound, _FIRST_GAP * abs(search.cutoff))
        if search.cutoff == math.inf:
            return self._explore_limits(node, guess)

        goal = Goal(structure, lambda: search.cutoff, lambda bound: self._is_settled(max(bound, node.bound)))
        exploration, parts = self._parts(goal, box, guess, gap, is_fresh)
        if self._drops(max(exploration.bound, node.bound)):
            return []
        # The bound counts the box's fewest vehicles, so a part that starts at more has a higher one.
        bounds = (exploration.bound + structure.device_cost * (part.fewest - box.fewest) for part in parts)
        return [
            Node(max(node.bound, bound), part, exploration.guess, box.most)
            for bound, part in zip(bounds, parts, strict=True)
        ]

    def _explore_limits(self, node: Node, guess: Guess) -> list[Node]:
        """With no cutoff yet, only the limits rule anything out: a box goes once a cost of 0 is proven to exceed 1."""
        goal = Goal(self._without_costs, lambda: 1.0, lambda bound: bound > 1.0)
        lightest = seek(goal.structure, node.box, self._candidates, guess)
        if self._search.cutoff < math.inf:
            return [replace(node, guess=guess, devices=None)]
        _, parts = self._parts(goal, node.box, lightest, 1.0, True)
        return [Node(node.bound, part, guess) for part in parts]

    def _parts(
        self, goal: Goal, box: Box, guess: Guess, gap: float, is_centred: bool
    ) -> tuple[Exploration, tuple[Box, ...]]:
        self._curvature = self._curvature or Curvature(Expansion(self._structure, guess.centre))
        exploration = Exploration(goal, box, guess, gap, self._curvature, self._candidates)
        evidence = exploration.run(is_centred)
        if evidence is None:
            return exploration, ()
        if exploration.box.counts.max() == 1:
            return exploration, (exploration.box,)
        return exploration, split(exploration.box, evidence, exploration.gap, self._curvature, self._symmetry)

    @cached_property
    def _without_costs(self) -> Structure:
        return self._structure.without_costs()
