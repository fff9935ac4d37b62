"""Random search and simulated annealing: the plain methods that a new heuristic should beat."""

import math
from dataclasses import dataclass

import numpy as np

from tbsmip.arguments import real_number, whole_number
from tbsmip.arrays import Bools, Ints
from tbsmip.errors import choose
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS, SamplingName, mostly_small, stepped
from tbsmip.solvers.heuristics.scoring import Grades, Point, best_of, chunk_rows, graded
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import share, store

# Neither method has a rule of its own for when to stop.
_STEPS_WITHOUT_A_LIMIT = 10_000
# A call to the model costs far more than a row. Larger calls are quicker, and look at the clock less often.
_SAMPLES_A_CALL = 200
_MOST_PROPOSALS_A_CALL = 64
# The chain starts from the best of so many candidates. More give a better start, and leave fewer steps.
_STARTS = 50
# The mean step grows by this share of a variable's value, so that large sizes move as freely as small ones.
_STEP_REACH = 0.1
# The share of the proposals that are accepted is a moving average, which remembers about this many of them.
_ACCEPTANCE_MEMORY = 20
_FIRST_ACCEPTANCE = 0.5


class _Budget:
    """The first to run out of a number of `steps`, the search's evaluations and its time."""

    def __init__(self, search: Search, steps: int | None) -> None:
        has_limit = min(search.seconds_left, search.evaluations_left) < math.inf
        default_steps = math.inf if has_limit else _STEPS_WITHOUT_A_LIMIT
        self._search = search
        self._evaluations_before = search.evaluations
        self._steps = min(steps or default_steps, search.evaluations_left)
        self._seconds = search.seconds_left

    @property
    def steps_left(self) -> float:
        taken = self._search.evaluations - self._evaluations_before
        return self._steps - taken

    @property
    def used(self) -> float:
        """The share that is spent. Where the steps are counted the clock takes no part, so a seed fixes the run."""
        if self._steps < math.inf:
            return 1 - self.steps_left / max(self._steps, 1)
        if not self._seconds:
            return 1.0
        return 1 - self._search.seconds_left / self._seconds

    def is_spent(self) -> bool:
        """Report the progress, and say whether to stop."""
        self._search.report(self.used)
        return self.steps_left <= 0 or self._search.stopped

    def allows(self, rows: int) -> int:
        """How many of so many rows to score in the next call. It is at least one."""
        most = min(rows, chunk_rows(self._search), self.steps_left)
        return int(max(1, most))


@dataclass(frozen=True)
class RandomSearch:
    """Scores independent random candidates. It proves nothing.

    Attributes:
        samples: How many. The default is all that the search's limits allow, or 10,000 where it has none.
        sampling: "uniform", or "log", which favours small values and draws those of one candidate alike.
    """

    name = "random"

    samples: int | None = None
    sampling: SamplingName = "uniform"

    def __post_init__(self) -> None:
        choose("sampling", self.sampling, SAMPLINGS)
        store(self, sampling=self.sampling.lower())
        if self.samples is not None:
            store(self, samples=whole_number("samples", self.samples))

    def __call__(self, search: Search) -> None:
        space = Space(search)
        budget = _Budget(search, self.samples)
        draw = SAMPLINGS[self.sampling]
        while True:
            count = budget.allows(_SAMPLES_A_CALL)
            graded(search, draw(space, search.rng, count))
            if budget.is_spent():
                return


@dataclass(frozen=True)
class Annealing:
    """One Metropolis chain of single random steps, cooled geometrically over its budget. It proves nothing.

    Attributes:
        steps: How many candidates it scores. The default is all that the search's limits allow, or else 10,000.
        temperature: The first temperature, as a share of the best cost so far divided by the number of variables.
        cooling: The last temperature over the first.
    """

    name = "annealing"

    steps: int | None = None
    temperature: float = 1.0
    cooling: float = 1e-3

    def __post_init__(self) -> None:
        store(self, temperature=real_number("temperature", self.temperature, zero_allowed=True))
        store(self, cooling=share("cooling", self.cooling))
        if self.steps is not None:
            store(self, steps=whole_number("steps", self.steps))

    def __call__(self, search: Search) -> None:
        space = Space(search)
        budget = _Budget(search, self.steps)
        starts = mostly_small(space, search.rng, budget.allows(_STARTS))
        starts[0] = space.upper if search.start is None else search.start
        point = best_of(search, starts)
        free = np.flatnonzero(space.lower < space.upper)
        acceptance = _FIRST_ACCEPTANCE

        while len(free) and not budget.is_spent():
            # A call to the model costs far more than a row, so score as many steps as it takes to have one accepted.
            expected_tries = min(round(1 / acceptance), _MOST_PROPOSALS_A_CALL)
            variables = search.rng.choice(free, budget.allows(expected_tries))
            proposals = _proposals(search, space, point.candidate, variables)
            temperature = self.temperature * self.cooling**budget.used / len(free)
            grades = graded(search, proposals)
            is_accepted = _metropolis_test(search, point, grades, temperature)
            if is_accepted.any():
                first = int(is_accepted.argmax())
                point = grades.point(first, proposals[first])
                acceptance = _updated(acceptance, accepted=1, tried=first + 1)
            else:
                acceptance = _updated(acceptance, accepted=0, tried=len(proposals))


def _proposals(search: Search, space: Space, centre: Ints, variables: Ints) -> Ints:
    """For each of the variables, the centre with a random step in that one."""
    rows = np.tile(centre, (len(variables), 1))
    chosen = np.arange(len(centre)) == variables[:, None]
    return stepped(space, search.rng, rows, chosen, _STEP_REACH)


def _metropolis_test(search: Search, point: Point, proposals: Grades, temperature: float) -> Bools:
    """Which proposals are accepted: one that costs d more has the chance exp(-d / (temperature x the best cost)).

    An infeasible chain takes any step that leaves it no less feasible.
    """
    if point.violation > 0:
        return proposals.violation <= point.violation
    scale = abs(min(search.objective, point.cost))
    draws = search.rng.exponential(size=len(proposals.cost))
    return proposals.cost <= point.cost + temperature * scale * draws


def _updated(acceptance: float, accepted: int, tried: int) -> float:
    """The moving average of the share accepted, after one more call. A call can halve it at most, so it is never 0."""
    surplus = accepted - tried * acceptance
    memory = max(_ACCEPTANCE_MEMORY, 2 * tried)
    return acceptance + surplus / memory
