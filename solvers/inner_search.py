"""A search of another formulation, run in the course of a search and paid for from its limits."""

import math

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.problem import Formulation
from tbsmip.solvers.search import BudgetSpent, Search, Solver


class InnerSearch(Search):
    """A search that stops when the outer one does, and whose evaluations count as the outer one's.

    Args:
        outer: The search that it serves.
        formulation: What it minimises.
        top: How many of the best candidates to keep.
        gap: The relative distance from the bound that counts as optimal.
        most_seconds: The longest that it may take.
        most_evaluations: The most candidates that it may score.
        share: The share that it may use of the time and the evaluations that the outer search has left.
    """

    def __init__(
        self,
        outer: Search,
        formulation: Formulation,
        *,
        top: int,
        gap: float,
        most_seconds: float = math.inf,
        most_evaluations: float = math.inf,
        share: float = 1.0,
    ) -> None:
        self._outer = outer
        seconds = min(share * outer.seconds_left, most_seconds)
        evaluations = float(np.ceil(min(share * outer.evaluations_left, most_evaluations)))
        super().__init__(
            formulation, top=top, gap=gap, time_limit=seconds, evaluations=evaluations, callback=lambda _: outer.stopped
        )

    def run(self, solver: Solver, start: Ints | None = None) -> None:
        """Run a solver until it ends or the limits are spent. Ctrl-C passes through, and leaves `best` as it stands."""
        try:
            if start is not None:
                self.start = start
                self.score(start)
            solver(self)
        except BudgetSpent:
            pass
        finally:
            self._outer.evaluations += self.evaluations

    def hand_over(self) -> None:
        """Give the answers to an outer search of the same formulation. They are not scored again."""
        if self.best:
            costs, candidates = zip(*self.best, strict=True)
            self._outer._keep(np.array(candidates), np.array(costs))
