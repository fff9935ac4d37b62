"""The primal side of the search: turns breakpoints into candidates, and has them scored by the true model."""

import contextlib
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOTS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import clamp
from tbsmip.solvers.exact.tree.choice_costs import choice_costs
from tbsmip.solvers.exact.tree.shortlist import cheapest_choices
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.prices.fleet_walk import can_price, search_by_prices
from tbsmip.solvers.search import Search

# Scoring this many batch sizes takes about as long as bounding a box.
_SIZES_IN_A_SHORTLIST = 60_000
# A shortlist has at least and at most this many candidates. A longer one ends more boxes, and takes longer.
SHORTEST_LIST = 50
LONGEST_LIST = 2_000
# A shortlist uses at most one part in this many of the evaluations that are left, so that most remain for later.
_BUDGET_PARTS = 4
# The clock is looked at after scoring this many batch sizes.
_SIZES_IN_A_CALL = 10 * _SIZES_IN_A_SHORTLIST
# Far above the share by which rounding can take the algebra's cost above the model's.
_COST_MARGIN = 1e-8
# Each round of bounding scores this many random roundings. More may find a good incumbent sooner, and cost evaluations.
_RANDOM_ROUNDINGS = 6


class SearchStopped(Exception):
    """The search is out of time or evaluations, or its callback has had enough."""


class CandidateScorer:
    """Passes candidates to the search, which keeps the best. A *choice* is a row with one point for each type."""

    def __init__(self, structure: Structure, search: Search) -> None:
        self._structure = structure
        self._search = search
        # Scoring works on every part type, even where the structure merges them into one.
        part_types = len(structure.problem.network.parts)
        self._usual_length = clamp(_SIZES_IN_A_SHORTLIST // part_types, SHORTEST_LIST, LONGEST_LIST)
        # The draws only suggest candidates. They are the same for every seed, so that a proof's answer is too.
        self._rng = np.random.default_rng(0)
        self._deferred: list[Ints] | None = None
        self._last_local_optimum = math.inf

    @property
    def cutoff(self) -> float:
        return self._search.cutoff

    @property
    def list_length(self) -> int:
        """The length of a shortlist: enough to fill the search's top, as far as the budget of evaluations allows."""
        search = self._search
        wanted = max(self._usual_length, search.top - len(search.best))
        affordable = search.evaluations_left / _BUDGET_PARTS
        return int(max(1, min(wanted, affordable)))

    def check_stop(self) -> None:
        """Raise `SearchStopped` if the search is over. Long work calls this every few milliseconds."""
        if self._search.stopped:
            raise SearchStopped

    @contextlib.contextmanager
    def deferred(self) -> Iterator[None]:
        """Put off all scoring to one call at the end of the block, as a call costs more than a few rows do."""
        rows = self._deferred = []
        try:
            yield
        finally:
            self._deferred = None
            if rows:
                self._search.score(np.vstack(rows))

    def score(self, devices: Sequence[int], points: Breakpoints, choices: Ints) -> None:
        """Score one choice, or rows of them, with these sizes of the fleets."""
        self._score(points, np.atleast_2d(choices), devices)

    def score_roundings(self, first_order: DualSolution, solution: DualSolution) -> None:
        """Score the choice nearest to the centre, the cheapest by the tangents, and some drawn from the mixtures."""
        local = solution.local
        choices = [_nearest_to_centre(local), first_order.cheapest, self._draw_from_mixtures(solution)]
        self.score(local.devices, local.points, np.vstack(choices))

    def score_cheapest(self, devices: Sequence[int], points: Breakpoints, reduced: Floats, gap: float) -> float:
        """Score the choices whose reduced costs sum to the least, up to `gap`. Return a sum that all others reach."""
        choices, least_left_out = cheapest_choices(reduced, points.counts, gap, self.list_length)
        # With a common batch, a choice is not the candidate that is scored for it.
        if self.cutoff == math.inf or self._structure.shares_size:
            self.score(devices, points, choices)
        else:
            self._score_those_within_cutoff(devices, points, choices)
        return least_left_out

    def score_all(self, box: Box, points: Breakpoints) -> None:
        """Score every choice among breakpoints that have no segments, with all sizes of the fleets in the box."""
        free = np.flatnonzero(points.counts > 1)
        shape = (1, *box.size_counts, *points.counts[free].tolist())  # The 1 gives a box of one candidate an axis.
        total = math.prod(shape)
        step = self.list_length
        for first in range(0, total, step):
            numbers = np.arange(first, min(first + step, total))
            digits = np.transpose(np.unravel_index(numbers, shape))
            _, added_devices, places = np.split(digits, [1, 1 + len(box.fleets)], axis=1)
            choices = np.tile(points.starts, (len(numbers), 1))
            choices[:, free] += places
            self._score(points, choices, added_devices + np.array(box.fewest_devices, dtype=np.int64))
            self.check_stop()

    def improve_incumbent(self) -> None:
        """Run a local search from the incumbent, to reach the options inside segments, which no bound suggests."""
        search = self._search
        if search.incumbent is not None and search.objective < self._last_local_optimum:
            descend(search, Point(search.incumbent, 0.0, search.objective))
            self._last_local_optimum = search.objective

    def search_by_prices(self, effort: float) -> Ints | None:
        """Run the search by prices, if it applies. Return its best plan, which may break the limits."""
        if not can_price(self._search.formulation):
            return None
        return search_by_prices(self._search, effort).candidate

    def _score_those_within_cutoff(self, devices: Sequence[int], points: Breakpoints, choices: Ints) -> None:
        """Score the choices that the algebra finds cheap enough. The first few often rule out all the others."""
        costs = choice_costs(self._structure, points, choices, devices)
        for some in np.split(np.argsort(costs), [self._search.top]):
            may_enter = costs[some] <= self.cutoff + _COST_MARGIN * abs(self.cutoff)
            if may_enter.any():
                self.score(devices, points, choices[some[may_enter]])

    def _draw_from_mixtures(self, solution: DualSolution) -> Ints:
        """Randomised rounding: choices in which each type takes each point with the probability of its share."""
        points = solution.local.points
        types = len(points.counts)
        # Each type's shares sum to 1, so their running total goes from k to k + 1 over the points of type k.
        draws = self._rng.random((_RANDOM_ROUNDINGS, types)) + np.arange(types)
        drawn = np.searchsorted(np.cumsum(solution.shares), draws)
        last_points = points.starts + points.counts - 1
        return np.clip(drawn, points.starts, last_points)

    def _score(self, points: Breakpoints, choices: Ints, devices: ArrayLike) -> None:
        types = choices.shape[1]
        values = points.value[choices]
        if self._structure.shares_size:
            # A candidate takes the first column's value for all types, so make that the median.
            values = np.sort(values, axis=1)[:, types // 2 :]
        rows = self._structure.candidates(values, points.lot[choices], devices)
        if self._deferred is not None:
            self._deferred.append(rows)
            return
        step = max(1, _SIZES_IN_A_CALL // types)
        for first in range(0, len(rows), step):
            if first:
                self.check_stop()
            self._search.score(rows[first : first + step])


def _nearest_to_centre(local: LocalModel) -> Ints:
    """The choice whose rates of loads and of lots differ least from the centre's, in relative terms."""
    rates = [LOADS, LOTS] if local.structure.has_lots else [LOADS]
    centre = local.points.repeat(local.expansion.centre[rates])
    distance = np.abs(local.change[rates] / centre).sum(axis=0)
    return local.points.cheapest(distance)
