"""Candidates that the true model has scored, with all that the search by prices needs to know of them."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.network.network import Network
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.search import Search
from tbsmip.wip.measures import Measures

# A gap counts as no more than this, so that its square is finite also where a wait at the peak is endless.
_LARGEST_GAP = 1e3
# Roughly what the refined model takes.
_SECONDS_A_CALL = 2e-3
_SECONDS_A_ROW = 1e-5
_SECONDS_A_TYPE = 1e-7
_SECONDS_A_VISIT_WITH_LOTS = 1.5e-7


@dataclass(frozen=True)
class Trial:
    """One scored candidate.

    Attributes:
        candidate: Its variables.
        cost: Its cost, whether or not it keeps the limits. It is infinite if a queue is overloaded.
        violation: How far the problem finds it from feasible.
        gaps: The gap of each constraint, which is positive if it is broken.
        measures: Those of all the candidates that were scored with it.
        row: Its place among them.
    """

    candidate: Ints
    cost: float
    violation: float
    gaps: Floats
    measures: Measures
    row: int

    @property
    def is_stable(self) -> bool:
        return self.cost < np.inf

    @property
    def point(self) -> Point:
        """The trial as the other heuristics see it: without a cost unless it is feasible."""
        return Point(self.candidate, self.violation, np.inf if self.violation else self.cost)

    def own(self, measure: Floats) -> Floats:
        """Its own entry or row of one of the `measures`, in which a single one may serve all candidates."""
        return measure[min(self.row, len(measure) - 1)]


@dataclass(frozen=True)
class Trials:
    """Candidates that were scored in one call to the model. Each attribute is as in `Trial`, with a row for each."""

    candidates: Ints
    cost: Floats
    violation: Floats
    gaps: Floats
    measures: Measures

    def __getitem__(self, row: int) -> Trial:
        cost = float(self.cost[row])
        violation = float(self.violation[row])
        return Trial(self.candidates[row], cost, violation, self.gaps[row], self.measures, row)

    def best(self) -> Trial:
        """The cheapest that is feasible, or else the nearest to feasible."""
        ranking = np.lexsort((self.cost, self.violation))
        return self[int(ranking[0])]


def work_of_a_row(network: Network) -> float:
    """About the seconds that the refined model takes for one more candidate in a call."""
    of_lots = _SECONDS_A_VISIT_WITH_LOTS * len(network.visits) if network.parts.has_lot.any() else 0.0
    return _SECONDS_A_ROW + _SECONDS_A_TYPE * len(network.parts) + of_lots


class Scorer:
    """Scores candidates for a search, and remembers the best.

    Args:
        search: A search of a `Problem`.
        ceilings: The limits whose gaps are wanted.

    Attributes:
        work: The effort so far, in about the seconds that it takes. Unlike a clock, it is the same in every run.
        work_of_a_row: What one candidate adds to it.
    """

    def __init__(self, search: Search, ceilings: Ceilings) -> None:
        assert isinstance(search.formulation, Problem)
        self.search = search
        self.problem = search.formulation
        self.ceilings = ceilings
        self.work = 0.0
        self.work_of_a_row = work_of_a_row(self.problem.network)
        self._best: Trial | None = None

    @property
    def best(self) -> Trial:
        """The best trial since `begin_anew`. There must have been one."""
        assert self._best is not None
        return self._best

    def begin_anew(self, best: Trial | None = None) -> None:
        """Forget all trials, or all but this one."""
        self._best = best

    def __call__(self, candidates: Ints) -> Trials:
        """Score some rows.

        Raises:
            BudgetSpent: If the search has not that many evaluations left.
        """
        self.search._reserve(candidates)
        measures = self.problem.measure(candidates)
        cost, violation = self.problem._grade(candidates, measures)
        self.search._record(candidates, cost, violation)
        self.work += _SECONDS_A_CALL + self.work_of_a_row * len(candidates)

        cost = np.where(measures.stable & np.isfinite(cost), cost, np.inf)
        with np.errstate(invalid="ignore"):
            gaps = np.fmin(self.ceilings.gaps(measures, len(candidates)), _LARGEST_GAP)
        trials = Trials(candidates, cost, violation, gaps, measures)
        best = trials.best()
        if self._best is None or best.point.beats(self._best.point):
            self._best = best
        return trials
