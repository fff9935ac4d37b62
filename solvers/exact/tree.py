"""The search: bound a box, narrow it, list what is left of it, or else split it (step 10)."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.branching import split
from tbsmip.solvers.exact.curvature import Curvature
from tbsmip.solvers.exact.incumbent import find_centre
from tbsmip.solvers.exact.region import Region, Relaxation
from tbsmip.solvers.exact.relaxation import bound_without_waits, relaxations
from tbsmip.solvers.exact.shortlist import cheapest_choices
from tbsmip.solvers.exact.symmetry import SymmetryClasses
from tbsmip.solvers.exact.wide_bound import can_be_feasible
from tbsmip.solvers.search import Search

# A box that a round leaves larger than this share of its size, in logarithms, is split rather than bounded again.
_STALLED = 0.85


@dataclass(frozen=True)
class Node:
    """No candidate in `box` that could be among the best costs less than `bound`. The rest is a warm start."""

    bound: float
    box: Box
    centre: Ints
    positions: Floats | None = None


class Tree:
    def __init__(self, structure: Structure, search: Search, shortlist: int) -> None:
        self._structure, self._search, self._shortlist = structure, search, shortlist
        self._symmetry = SymmetryClasses(structure)
        self._curvature: Curvature | None = None
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count(step=-1)
        self._least_within_gap = math.inf
        self.boxes = 0

    def run(self) -> None:
        structure, search = self._structure, self._search
        root = Box(structure.lower, structure.upper, structure.fewest_devices, structure.most_devices)
        self._add(Node(bound_without_waits(structure, root), root, structure.upper))
        while self._open:
            search.bound = min(self._open[0][0], self._least_within_gap, search.objective)
            if self.boxes and search.stopped and not self._is_within_gap(self._open[0][0]):
                return
            node = heapq.heappop(self._open)[2]
            if not self._settled(node.bound):
                self.boxes += 1
                for child in self._explore(node):
                    self._add(child)
        self._symmetry.offer_other_orders(search)
        search.bound, search.proven = min(self._least_within_gap, search.objective), True

    def _add(self, node: Node) -> None:
        box = self._symmetry.ordered(node.box)
        if not box.is_empty and node.bound < math.inf:
            heapq.heappush(self._open, (node.bound, next(self._order), replace(node, box=box)))

    def _is_within_gap(self, bound: float) -> bool:
        cutoff = self._search.cutoff
        return cutoff < math.inf and cutoff - bound <= 0.999 * self._search.gap * abs(cutoff)

    def _settled(self, bound: float) -> bool:
        """Whether a box with this bound may be dropped. What is dropped within the gap limits the final bound."""
        if not self._is_within_gap(bound):
            return False
        self._least_within_gap = min(self._least_within_gap, bound)
        return True

    def _explore(self, node: Node) -> list[Node]:
        """The nodes that take this one's place."""
        structure, search, box = self._structure, self._search, node.box
        if not box.free.any():
            return self._scan_fleets(node)
        at, prices = find_centre(structure, search, box, node.centre, node.positions)
        self._curvature = self._curvature or Curvature(structure, at.centre)
        region = Region(box, at, prices, self._curvature)
        kept = can_be_feasible(region)
        if not kept.any(axis=1).all():
            return []
        found = relaxations(region, search.cutoff)
        bound = max(node.bound, self._score_shortlist(region, found[-1], kept & self._under_cutoff(region, found)))
        if bound == math.inf or self._settled(bound):
            return []

        narrowed = region.grid.narrowed(box, kept & self._under_cutoff(region, found))
        if structure.device_cost:
            most = min(box.most, box.fewest + (search.cutoff - found[-1].bound) / structure.device_cost)
            narrowed = replace(narrowed, most=math.floor(most))
        if narrowed.is_empty:
            return []
        is_stalled = narrowed.log_size >= _STALLED * box.log_size
        parts = split(narrowed, region, bound, search.cutoff, self._symmetry) if is_stalled else (narrowed,)
        return [Node(bound, part, at.centre, prices.positions if part.most == box.most else None) for part in parts]

    def _under_cutoff(self, region: Region, found: list[Relaxation]) -> Bools:
        return np.all([region.grid.at_most(each.reduced, self._search.cutoff - each.bound) for each in found], axis=0)

    def _score_shortlist(self, region: Region, relaxation: Relaxation, kept: Bools) -> float:
        """Score the candidates that the relaxation likes best, and return a bound on all the others."""
        search, box, grid = self._search, region.box, region.grid
        if not kept.any(axis=1).all():
            return math.inf
        if not grid.in_full or box.fewest < box.most:
            return relaxation.bound
        is_padding = np.diff(grid.first, axis=1, prepend=0) == 0
        reduced = np.where(kept & ~is_padding, relaxation.reduced, np.inf)
        least = reduced.min(axis=1, keepdims=True)
        bound = relaxation.bound + float(least.sum())
        if bound > search.cutoff:
            return math.inf
        choices, left_out = cheapest_choices(reduced - least, search.cutoff - bound, self._shortlist)
        sizes = np.tile(box.lower, (len(choices), 1))
        sizes[:, grid.variables] += choices
        search.score(self._structure.candidates(sizes, box.most))
        return bound + left_out

    def _scan_fleets(self, node: Node) -> list[Node]:
        fleets = np.arange(node.box.fewest, min(node.box.most, node.box.fewest + self._shortlist) + 1)
        self._search.score(self._structure.candidates(np.tile(node.box.lower, (len(fleets), 1)), fleets))
        return [replace(node, box=replace(node.box, fewest=int(fleets[-1]) + 1))]
