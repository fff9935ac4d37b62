"""The plans that have been tried with some limits raised, and what is proven of all the others."""

import copy
import math
import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.coverage import bound_outside, widened
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.stated_limits import StatedLimits
from tbsmip.formulations.structure import has_structure
from tbsmip.solvers.enumeration import Enumeration
from tbsmip.solvers.grid import count_plans, grids
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of, chunk_rows
from tbsmip.solvers.limits.known_plans import KnownPlans
from tbsmip.solvers.local_search import LocalSearch
from tbsmip.solvers.prices.fleet_walk import can_price
from tbsmip.solvers.registry import default_solver, make_solver
from tbsmip.solvers.running import Run
from tbsmip.solvers.search import Search, Solver
from tbsmip.wip.measures import Measures

# Scoring so many plans takes about as long as the solves that one limit needs.
_PLANS_FOR_A_LIMIT = 20_000
# This limits the memory that the plans of an enumeration take.
_MOST_PLANS = 300_000
# One piece of work may take this share of the time that is left, so that a hard one does not starve the rest.
_SHARE_OF_TIME = 0.5
# A solve is begun only if there is time to build its problem so many times over.
_BUILDS_IN_A_SOLVE = 4


class _Bound(NamedTuple):
    """Every plan that keeps these `values` of the limits is either known, or costs at least `cost`."""

    values: Floats
    cost: float


class Trials:
    """Looks for plans under other values of a problem's limits, for a limited time. No value is below the stated one.

    Args:
        run: The run that solved the problem as it is stated.
        limits: That problem's limits.
        seconds: The time for all trials.

    Attributes:
        limits: As given.
        known: The plans that were found.
        unlimited: The problem with all its limits lifted.
    """

    def __init__(self, run: Run, limits: StatedLimits, seconds: float) -> None:
        began = time.perf_counter()
        self._deadline = began + seconds
        self._search = run.search
        self._bounds = [_Bound(limits.values, run.bound)]
        # For the values that were solved for, whether that search ended by itself.
        self._ended: dict[bytes, bool] = {}
        # The highest values under which every plan in the fleets' range has been scored.
        self._enumerated: Floats | None = None
        self._seeks_proofs = True
        self.limits = limits
        self.unlimited = limits.problem_with(limits.lifted)
        self._seconds_to_build = time.perf_counter() - began
        self.known = KnownPlans(self.unlimited, limits, run.search.gap)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.perf_counter())

    @property
    def can_solve(self) -> bool:
        """Whether there is time for one more solve."""
        return self.seconds_left > _BUILDS_IN_A_SOLVE * self._seconds_to_build

    def give_up_proofs(self, most_seconds: float) -> None:
        """From now on only look for good plans, by the quickest search, and for at most this long."""
        self._seeks_proofs = False
        self._ended.clear()
        self._deadline = min(self._deadline, time.perf_counter() + most_seconds)

    def is_settled(self, values: Floats) -> bool:
        """Whether the best known plan under these values is proven to be the best, or there is proven to be none."""
        bounds = [bound.cost for bound in self._bounds if (values <= bound.values).all()]
        least = max(bounds, default=-math.inf)
        if math.isinf(least):
            return least > 0
        cost = self.known.least_cost(values)
        return cost < math.inf and least >= self.known.clearly_below(cost)

    def has_tried(self, values: Floats) -> bool:
        """Whether a search under these values was made, even if it was cut short."""
        return values.tobytes() in self._ended

    def solve(self, values: Floats, any_plan: bool = False) -> bool:
        """Search for the best plan under these values, unless that is known. Return False if the time was too short.

        Args:
            values: A value for each limit.
            any_plan: Whether the first plan that keeps them will do.
        """
        has_plan = self.known.cheapest(values) is not None
        if (any_plan and has_plan) or self.is_settled(values):
            return True
        # After an enumeration a search can add only a proof for larger fleets, which takes the algebra.
        is_scored = self._enumerated is not None and bool((values <= self._enumerated).all())
        if is_scored and not has_structure(self.unlimited):
            return True
        key = values.tobytes()
        if key in self._ended or not self.can_solve:
            return is_scored or self._ended.get(key, False)

        problem = self._with_enough_fleets(self.limits.problem_with(values))
        search = self._new_search(problem, any_plan)
        self._warm_start(search, values)
        run = Run(search, self._solver_for(problem))
        run.go()
        self.known.add_outcome(search)
        self._bounds.append(_Bound(values, run.bound))
        if any_plan and search.best:
            return True
        self._ended[key] = run.proven or search.stop_reason is None
        return is_scored or self._ended[key]

    def enumerate(self) -> bool:
        """Score every plan within the budget, if that is quick. It settles all caps at once. Return whether it did."""
        limits = self.limits
        values = np.where(limits.is_budget, limits.values, limits.lifted)
        problem = limits.problem_with(values) if limits.is_budget.any() else self.unlimited
        problem = self._with_enough_fleets(problem)
        plans = count_plans(problem)
        if plans > min(_PLANS_FOR_A_LIMIT * len(values), _MOST_PLANS) or not len(problem.lower):
            return False

        size = chunk_rows(self._search)
        chunks = (chunk for grid in grids(problem) if grid.count for chunk in grid.chunks(size))
        if not self.score(chunks, plans):
            return False
        self._bounds.append(_Bound(values, bound_outside(problem)))
        self._enumerated = values
        return True

    def score(self, chunks: Iterable[Ints], needed: int = 0) -> bool:
        """Score candidates for a share of the time. Return whether all were scored.

        Args:
            chunks: The candidates, a few rows at a time.
            needed: Give up as soon as it shows that so many cannot be scored in the time.
        """
        began = time.perf_counter()
        allowed = _SHARE_OF_TIME * self.seconds_left
        scored = 0
        for chunk in chunks:
            spent = time.perf_counter() - began
            expected = spent * max(needed / scored, 1) if scored else spent
            if expected > allowed:
                return False
            self.known.add(chunk)
            scored += len(chunk)
        return True

    def approach(self) -> None:
        """Descend from the known plan that is nearest to keeping all the limits, to one that is nearer."""
        start = self.known.nearest(self.limits.lifted)
        if start is None or not len(self.unlimited.lower):
            return

        def total_excess(measures: Measures) -> Floats:
            return self.known.excess(self.limits.figures(measures)).sum(axis=1)

        problem = copy.copy(self.unlimited)
        vars(problem)["cost"] = total_excess
        search = self._new_search(problem, any_plan=False)
        candidate = np.clip(self.known.candidates[start], search.lower, search.upper)
        descend(search, best_of(search, candidate))
        self.known.add_outcome(search)

    def _with_enough_fleets(self, problem: Problem) -> Problem:
        """A higher budget may call for fleets beyond the range that the problem came with."""
        cutoff = self.known.stated_cost
        return widened(problem, cutoff) if problem.chooses_fleet and cutoff < math.inf else problem

    def _new_search(self, problem: Problem, any_plan: bool) -> Search:
        return Search(
            problem,
            gap=self._search.gap,
            time_limit=_SHARE_OF_TIME * self.seconds_left,
            callback=lambda progress: any_plan and progress.objective is not None,
        )

    def _warm_start(self, search: Search, values: Floats) -> None:
        start = self.known.cheapest(values)
        if start is None:
            start = self.known.nearest(self.limits.lifted)
        if start is not None:
            search.start = np.clip(self.known.candidates[start], search.lower, search.upper)
            search.score(search.start)

    def _solver_for(self, problem: Problem) -> Solver:
        """One that gives a proof where that is wanted and within reach, and else the quickest."""
        if self._seeks_proofs and has_structure(problem):
            return make_solver("exact")
        if count_plans(problem) <= _PLANS_FOR_A_LIMIT and (self._seeks_proofs or not can_price(problem)):
            return Enumeration()
        if can_price(problem):
            return LocalSearch(starts=0, effort=0)
        return make_solver(default_solver(problem))
