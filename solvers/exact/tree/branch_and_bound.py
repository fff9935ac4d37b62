"""The main loop: take the open node with the least bound, solve it, and split what is left of its box (step 9)."""

import heapq
import itertools
import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.boxes.segments import Focus
from tbsmip.solvers.exact.numerics import LIMIT_SLACK
from tbsmip.solvers.exact.tree.backoff import Backoff
from tbsmip.solvers.exact.tree.branching import branch
from tbsmip.solvers.exact.tree.candidates import CandidateScorer
from tbsmip.solvers.exact.tree.centre import Guess, WarmStart
from tbsmip.solvers.exact.tree.diving import dive
from tbsmip.solvers.exact.tree.local_optimum import find_centre
from tbsmip.solvers.exact.tree.node_solver import NodeSolver, PruningRule, is_small_gap
from tbsmip.solvers.exact.tree.symmetry import SymmetryClasses
from tbsmip.solvers.search import Search

# A first centre is about this close to its box's optimum, as a share of the cost.
_FIRST_GAP = 1e-3
# A local search over this many types takes about as long as a node does.
_TYPES_FOR_A_NODE = 50
# With more options of chosen lots than this, a first plan saves more time than it takes.
_MANY_LOTS = 200_000
# A dive maximises the dual to within this share of the gap.
_DIVE_TOLERANCE = 0.02
# Nodes are pruned within this share of the gap that was asked for, so that rounding cannot take the final gap above it.
_GAP_SHARE = 0.999
# No feasible plan costs more than this in `Structure.for_feasibility`.
_FEASIBILITY_CUTOFF = LIMIT_SLACK


@dataclass(frozen=True)
class Node:
    """No candidate in `box` that could be among the best costs less than `bound`.

    It has a warm `start` if its parent's multipliers suit it. Else the search for its own begins at the `guess`.
    It has its parent's `points` if only the fleets' sizes were split.
    """

    bound: float
    box: Box
    guess: Guess | None = None
    start: WarmStart | None = None
    points: Breakpoints | None = None


class BranchAndBound:
    """A best-first search. It keeps its incumbents and its bound in `search`, and counts its `solved_nodes`."""

    def __init__(self, structure: Structure, search: Search) -> None:
        self._structure = structure
        self._search = search
        self._scorer = CandidateScorer(structure, search)
        self._symmetry = SymmetryClasses(structure)
        self._curvatures: list[Curvature] = []
        self._joint_backoff = Backoff()
        # A heap by bound. Among equal bounds, the newest node comes first.
        self._open: list[tuple[float, int, Node]] = []
        self._tie_breaker = itertools.count(step=-1)
        self._least_pruned_bound = math.inf
        self._is_complete = False
        self._nodes_by_fleets: Counter[tuple[int, ...]] = Counter()
        self.solved_nodes = 0

    def run(self) -> None:
        """Search until no node is open.

        Raises:
            SearchStopped: If the search is stopped first. Its bound is valid then too.
        """
        search = self._search
        root, self._is_complete = Box.root(self._structure)
        search.bound = self._structure.least_cost
        self._push(Node(search.bound, root, self._first_guess(root)))
        next_local_search = root.types // _TYPES_FOR_A_NODE
        while self._open:
            self._report_bound(math.inf)
            _, _, node = heapq.heappop(self._open)
            if self._prune(node.bound):
                continue
            self.solved_nodes += 1
            for child in self._children(node):
                self._push(child)
            if self.solved_nodes >= next_local_search and self._is_nearly_done():
                self._scorer.improve_incumbent()
                next_local_search = 2 * self.solved_nodes
        self._symmetry.score_other_orders(search)
        if self._is_complete:
            search.bound = min(self._least_pruned_bound, search.objective)
            search.proven = True

    def _first_guess(self, root: Box) -> Guess | None:
        """The plan of a search by prices, where the tree would be slow to find a good one."""
        structure = self._structure
        has_many_lots = root.counts[structure.is_lot_chosen].sum() > _MANY_LOTS
        if root.is_empty or not (structure.caps or has_many_lots):
            return None
        plan = self._scorer.search_by_prices(effort=0)
        return None if plan is None else Guess.at(structure, plan)

    @property
    def _least_open_bound(self) -> float:
        return self._open[0][0] if self._open else math.inf

    def _report_bound(self, bound_in_hand: float) -> None:
        """Give the search the bound on all candidates, given one on the node that is being solved."""
        if self._is_complete:
            others = min(self._least_open_bound, self._least_pruned_bound)
            self._search.bound = min(bound_in_hand, others, self._search.objective)

    def _push(self, node: Node) -> None:
        if node.box.is_empty:
            return
        box = self._symmetry.ordered(node.box.within_budget(self._structure))
        if not box.is_empty and node.bound < math.inf:
            points = node.points if node.points and np.array_equal(box.counts, node.box.counts) else None
            entry = node.bound, next(self._tie_breaker), replace(node, box=box, points=points)
            heapq.heappush(self._open, entry)

    def _can_prune(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the cutoff by more than the gap that was asked for."""
        if bound == math.inf:
            return True
        cutoff = self._search.cutoff
        if cutoff == math.inf:
            return False
        allowed_gap = _GAP_SHARE * self._search.gap * abs(cutoff)
        return cutoff - bound <= allowed_gap

    def _prune(self, bound: float) -> bool:
        """Return whether a node with this bound is pruned. If so, record the bound, which limits the final one."""
        if not self._can_prune(bound):
            return False
        self._least_pruned_bound = min(self._least_pruned_bound, bound)
        return True

    def _is_nearly_done(self) -> bool:
        """Whether a gap is left, but only a small one, which a slightly better incumbent may close."""
        cutoff = self._search.cutoff
        if not self._open or cutoff == math.inf:
            return False
        bound = self._least_open_bound
        return is_small_gap(cutoff - bound, cutoff) and not self._can_prune(bound)

    def _children(self, node: Node) -> list[Node]:
        """Solve a node, and return the nodes that take its place."""
        search = self._search
        box = node.box
        if self._enumerate(box):
            return []
        if self._has_one_cost(box):
            fleets = zip(self._structure.fleets, box.fleets, strict=True)
            cost = self._structure.constant + sum(fleet.device_cost * ranges.most for fleet, ranges in fleets)
            return self._feasible_parts(replace(node, bound=max(node.bound, cost)))
        start = node.start
        gap = search.cutoff - node.bound
        needs_centre = start is None
        if start is None:
            start = find_centre(self._structure, box, self._scorer, node.guess)
            gap = min(search.cutoff - node.bound, _FIRST_GAP * abs(search.cutoff))
        if search.cutoff == math.inf:
            return self._feasible_parts(replace(node, guess=start))

        rule = PruningRule(
            structure=self._structure,
            cutoff=lambda: search.cutoff,
            can_prune=lambda bound: self._can_prune(max(bound, node.bound)),
            report=lambda bound: self._report_bound(max(bound, node.bound)),
        )
        solved, parts = self._solve_and_split(rule, node, start, gap, is_centred=needs_centre or bool(node.points))
        if self._prune(max(solved.bound, node.bound)):
            return []
        children = []
        for part in parts:
            bound = max(node.bound, solved.bound_in(part))
            has_same_sizes = part.fewest_devices == part.most_devices == list(solved.start.devices)
            points = solved.points if part.size_counts != solved.box.size_counts else None
            children.append(Node(bound, part, solved.start, solved.start if has_same_sizes else None, points))
        return children

    def _is_small(self, box: Box) -> bool:
        """Whether scoring all of a box's candidates takes about as long as bounding it, or less."""
        return box.log_size <= math.log(self._scorer.list_length)

    def _enumerate(self, box: Box) -> bool:
        """Score all candidates of a box if they are few, and return whether that was done."""
        if not self._is_small(box):
            return False
        scorer = self._scorer
        focus = Focus.middle_of(self._structure, box)
        points = Breakpoints.of(self._structure, box, focus, scorer.check_stop)
        if points.has_segments:
            return False
        scorer.score_all(box, points)
        return True

    def _has_one_cost(self, box: Box) -> bool:
        """Whether a box's candidates all cost the same, so that it only matters whether one keeps the caps."""
        return bool(self._structure.caps) and not box.has_open_fleet and self._structure.only_costs_vehicles

    def _feasible_parts(self, node: Node) -> list[Node]:
        """Solve a node by its limits alone, where no cutoff rules anything out (step 7)."""
        if self._prune(node.bound):
            return []
        rule = PruningRule(
            structure=self._for_feasibility,
            cutoff=lambda: _FEASIBILITY_CUTOFF,
            can_prune=lambda bound: bound > _FEASIBILITY_CUTOFF or self._can_prune(node.bound),
        )
        cutoff = self._search.cutoff
        most_feasible = find_centre(rule.structure, node.box, self._scorer, node.guess)
        if self._search.cutoff < cutoff:
            return [node]
        gap = _FIRST_GAP if self._structure.caps else _FEASIBILITY_CUTOFF
        _, parts = self._solve_and_split(rule, Node(node.bound, node.box), most_feasible, gap, is_centred=True)
        if self._prune(node.bound):
            return []
        guess = node.guess or most_feasible
        children = []
        for part in parts:
            bound = self._structure.least_cost_with(part.fewest_devices)
            children.append(Node(max(node.bound, bound), part, guess))
        return children

    def _solve_and_split(
        self, rule: PruningRule, node: Node, start: WarmStart, gap: float, is_centred: bool
    ) -> tuple[NodeSolver, tuple[Box, ...]]:
        """Bound and tighten a node's box. Return the solver with its results, and the parts still to be searched."""
        if not self._curvatures:
            self._curvatures = [Curvature(fleet) for fleet in Expansion(self._structure, start.centre).fleets]
        solver = NodeSolver(
            rule, node.box, node.points, start, gap, self._curvatures, self._scorer, self._joint_backoff
        )
        sources = solver.run(is_centred)
        if sources is None:
            return solver, ()
        if self._should_dive(rule, solver.box):
            dive(sources.solution, _DIVE_TOLERANCE * solver.gap, rule.cutoff, self._scorer)
            self._scorer.improve_incumbent()
        if not solver.box.has_free_type and self._is_small(solver.box):
            return solver, (solver.box,)
        return solver, branch(solver.box, sources, solver.gap, self._symmetry)

    def _should_dive(self, rule: PruningRule, box: Box) -> bool:
        """Dive at the first node with each choice of fleets, and then at ever fewer of them."""
        if not self._structure.caps or (box.has_open_fleet and rule.structure is self._structure):
            return False
        fleets = tuple(box.most_devices)
        self._nodes_by_fleets[fleets] += 1
        return self._nodes_by_fleets[fleets].bit_count() == 1

    @cached_property
    def _for_feasibility(self) -> Structure:
        return self._structure.for_feasibility()
