"""What every solver works through: scoring, the best answers so far, the clock and progress."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints, finite_or_none
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.solvers.candidate_checks import as_rows, bounds_of, checked_score, distance_outside

Candidate: TypeAlias = tuple[int, ...]
Stopped: TypeAlias = Literal["time limit", "interrupted", "callback", "evaluations"]

# Often enough for a progress line, and seldom enough that a slow callback costs little.
_SECONDS_BETWEEN_REPORTS = 0.1
# Costs are ranked by this many of their 53 bits, so that a tie goes to the smaller batches and not to rounding noise.
_RANKED_BITS = 40
# A cost that is more than this share above the cutoff cannot tie with it in those bits.
_TIE_MARGIN = 1e-11


@dataclass(frozen=True)
class Progress:
    """The state of a search. `done` is the share of the work behind it, where the solver knows that."""

    seconds: float
    evaluations: int
    objective: float | None
    bound: float | None
    done: float | None


Callback: TypeAlias = Callable[[Progress], bool | None]


class BudgetSpent(BaseException):
    """Ends a solver that asks for more evaluations than are left. Like Ctrl-C it is no error: `solve` catches it."""


class Search:
    """A solver passes candidates to `score` until it is content or `stopped`. The best are kept for it.

    A solver with a proof keeps `bound` at or below the true optimum at all times, and sets `proven` once nothing
    unseen can beat `cutoff` by more than `gap`. Whatever it puts in `details` or `warnings` reaches the result.
    `start` is the warm start, if there is one; it has been scored, and may be infeasible. Until a feasible candidate
    is found, `nearest` is the one that has come nearest to it, and `least_violation` is its distance.
    `undefined` is a candidate whose cost was NaN or minus infinity. It counts as infeasible, but voids any proof.
    A solver that sets `restarts` is run again and again, until a stated budget of evaluations is spent.

    Args:
        formulation: What is minimised.
        top: How many of the best candidates to keep.
        gap: The relative distance from the bound that counts as optimal.
        seed: The seed of `rng`, from which a solver draws its random numbers.
        time_limit: In seconds.
        callback: Gets each `Progress`, and stops the search by returning True.
        evaluations: The most candidates that may be scored.

    Raises:
        InputError: If the formulation's bounds are not one range for each variable.
    """

    def __init__(
        self,
        formulation: Formulation,
        *,
        top: int = 1,
        gap: float = 1e-6,
        seed: int = 0,
        time_limit: float | None = None,
        callback: Callback | None = None,
        evaluations: float | None = None,
    ) -> None:
        self.reopen(formulation)
        self.top = top
        self.gap = gap
        self.time_limit = time_limit
        self.rng = np.random.default_rng(seed)
        self.start: Ints | None = None
        self.restarts = False
        self.evaluations = 0
        self.details: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.history: list[Progress] = []
        self.best: list[tuple[float, Candidate]] = []
        self.nearest: Ints | None = None
        self.least_violation = math.inf
        self.undefined: Ints | None = None
        self._budget = math.inf if evaluations is None else evaluations
        self._callback = callback
        self._cancelled = False
        self._done: float | None = None
        self._started = time.perf_counter()
        self._reported = -math.inf

    def reopen(self, formulation: Formulation) -> None:
        """Go on within other bounds. The best candidates are kept, and any proof is dropped.

        Args:
            formulation: The same cost, with its new bounds.
        """
        self.formulation = formulation
        self._least, self._most = bounds_of(formulation)
        # A solver that steps from one of these in place must not move the bounds that its rows are held to.
        self.lower: Ints = self._least.copy()
        self.upper: Ints = self._most.copy()
        self.bound = -math.inf
        self.proven = False

    @property
    def seconds(self) -> float:
        """The time since the search began."""
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """The time until the limit; infinite without one."""
        if self.time_limit is None:
            return math.inf
        return max(0.0, self.time_limit - self.seconds)

    @property
    def evaluations_left(self) -> float:
        """How many more candidates may be scored; infinite without a budget."""
        return max(0, self._budget - self.evaluations)

    @property
    def stopped(self) -> bool:
        """Whether the time is up, the evaluations are spent, or the callback has asked to stop."""
        self.report()
        return self.stop_reason is not None

    @property
    def stop_reason(self) -> Stopped | None:
        """Why the search is to stop, if it is."""
        if self.seconds_left == 0:
            return "time limit"
        if self.evaluations_left == 0:
            return "evaluations"
        return "callback" if self._cancelled else None

    @property
    def objective(self) -> float:
        """The least cost so far; infinite until a feasible candidate is found."""
        return self.best[0][0] if self.best else math.inf

    @property
    def incumbent(self) -> Ints | None:
        """The best candidate so far."""
        return np.array(self.best[0][1]) if self.best else None

    @property
    def cutoff(self) -> float:
        """The cost that a candidate must beat to be among the `top` best."""
        return self.best[-1][0] if len(self.best) == self.top else math.inf

    def is_settled_by(self, bound: float) -> bool:
        """Test a bound.

        Args:
            bound: A lower bound on the cost of some candidates.

        Returns:
            Whether none of them can beat `cutoff` by more than the gap.
        """
        if bound == math.inf:
            return True
        cutoff = self.cutoff
        return cutoff < math.inf and cutoff - bound <= self.gap * abs(cutoff)

    def score(self, candidates: ArrayLike) -> tuple[Floats, Floats]:
        """Score candidates by the formulation, and keep the best.

        Args:
            candidates: A row for each. Its values are rounded to the nearest whole numbers.

        Returns:
            Their costs, infinite where infeasible, and their distances from feasible. A row outside the bounds is
            infeasible, and further from feasible than the nearest row within them.

        Raises:
            InputError: If a row has not a number for each variable, or the formulation gives none for each row.
        """
        rows = as_rows(candidates, len(self._least))
        if not len(rows):
            return np.zeros(0), np.zeros(0)
        self._reserve(rows)
        if (rows >= self._least).all() and (rows <= self._most).all():
            cost, violation = checked_score(self.formulation, rows)
        else:
            outside = distance_outside(rows, self._least, self._most)
            rows = rows.clip(self._least, self._most)  # The formulation need not make sense of any others.
            cost, violation = checked_score(self.formulation, rows)
            violation = violation + outside
        return self._record(rows, cost, violation), violation

    def _reserve(self, rows: Ints) -> None:
        """The first half of `score`, for a solver that asks the problem's model itself.

        Args:
            rows: The candidates that are about to be scored.

        Raises:
            BudgetSpent: If there are more than the evaluations that are left. As many as are allowed are scored first.
        """
        if len(rows) > self.evaluations_left:
            if self.evaluations_left:
                self.score(rows[: int(self.evaluations_left)])
            raise BudgetSpent  # A row that was passed over must not be taken for an infeasible one.

    def _record(self, rows: Ints, cost: Floats, violation: Floats) -> Floats:
        """The second half of `score`: count some candidates, and keep the best.

        Args:
            rows: The candidates.
            cost: What the formulation says that each costs.
            violation: How far it finds each from feasible.

        Returns:
            The costs, infinite where infeasible.
        """
        breaks_a_limit = violation > 0
        is_defined = breaks_a_limit | (cost > -np.inf)
        if self.undefined is None and not is_defined.all():
            self.undefined = rows[is_defined.argmin()].copy()
        cost = np.where(np.isfinite(cost) & ~breaks_a_limit, cost, np.inf)
        self.evaluations += len(rows)
        self._keep(rows, cost)
        if not self.best:
            self._keep_nearest(rows, np.where(breaks_a_limit, violation, np.inf))
        return cost

    def report(self, done: float | None = None) -> None:
        """Tell the callback, ten times a second at the most.

        Args:
            done: The share of the work that is behind the solver, from 0 to 1.
        """
        if done is not None:
            self._done = done
        if self.seconds - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._notify(self._progress())

    def _keep(self, rows: Ints, cost: Floats) -> None:
        """Merge scored candidates into `best`, and record an improvement."""
        cutoff = self.cutoff
        most = cutoff + abs(cutoff) * _TIE_MARGIN
        chosen = np.flatnonzero((cost < np.inf) & (cost <= most))
        if not len(chosen):
            return
        cost_of = self._cheapest_distinct(rows[chosen], cost[chosen])
        for known_cost, candidate in self.best:
            cost_of[candidate] = known_cost
        before = self.objective
        self.best = _ranked(cost_of, self.top)
        if self.objective < before:
            progress = self._progress()
            self.history.append(progress)
            self._notify(progress)

    def _keep_nearest(self, rows: Ints, violation: Floats) -> None:
        if violation.min(initial=np.inf) < self.least_violation:
            self.least_violation = float(violation.min())
            self.nearest = rows[violation.argmin()].copy()

    def _cheapest_distinct(self, rows: Ints, cost: Floats) -> dict[Candidate, float]:
        """The costs of the `top` cheapest plans among these rows that lie within the bounds."""
        if isinstance(self.formulation, Problem):
            rows = self.formulation.variables.canonical(rows)
        is_in_range = (rows >= self._least) & (rows <= self._most)
        within = np.flatnonzero(is_in_range.all(axis=1))
        cheapest_first = np.argsort(_rounded(cost[within]), kind="stable")
        cost_of: dict[Candidate, float] = {}
        for index in within[cheapest_first]:
            candidate = tuple(rows[index].tolist())
            cost_of.setdefault(candidate, float(cost[index]))
            if len(cost_of) == self.top:
                break
        return cost_of

    def _progress(self) -> Progress:
        objective = finite_or_none(self.objective)
        bound = finite_or_none(min(self.bound, self.objective))
        return Progress(self.seconds, self.evaluations, objective, bound, self._done)

    def _notify(self, progress: Progress) -> None:
        self._reported = progress.seconds
        if self._callback is not None and self._callback(progress):
            self._cancelled = True


Solver: TypeAlias = Callable[[Search], None]


def _ranked(cost_of: dict[Candidate, float], most: int) -> list[tuple[float, Candidate]]:
    """The `most` cheapest candidates with their costs, in order. A tie goes to the smaller variables."""
    costs = np.array(list(cost_of.values()))
    ranking = sorted(zip(_rounded(costs), cost_of, strict=True))
    return [(cost_of[candidate], candidate) for _, candidate in ranking[:most]]


def _rounded(costs: Floats) -> Floats:
    """The costs, rounded to `_RANKED_BITS` significant bits."""
    mantissa, exponent = np.frexp(costs)
    kept_bits = np.round(mantissa * 2.0**_RANKED_BITS)
    return np.ldexp(kept_bits, exponent - _RANKED_BITS)
