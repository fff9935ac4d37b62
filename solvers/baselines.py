"""Random search and simulated annealing: the plain methods that a new heuristic should beat."""

import math
from dataclasses import dataclass

import numpy as np

from tbsmip.arguments import real_number, whole_number
from tbsmip.arrays import Ints
from tbsmip.errors import choose
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS, SamplingName, mostly_small, stepped
from tbsmip.solvers.heuristics.scoring import Point, best_of, chunk_rows, graded
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import share, store

_STEPS_WITHOUT_A_LIMIT = 10_000
_SAMPLES_A_CALL = 200
_STARTS = 50
_STEP_REACH = 0.1
_MOST_PROPOSALS = 64
# The share of the last calls' proposals that were accepted is remembered for about this many calls.
_MEMORY = 20


class _Budget:
    """The first to run out of a number of `steps`, the search's evaluations and its time."""

    def __init__(self, search: Search, steps: int | None) -> None:
        is_limited = min(search.seconds_left, search.evaluations_left) < math.inf
        most = steps or (math.inf if is_limited else _STEPS_WITHOUT_A_LIMIT)
        self._search, self._first = search, search.evaluations
        self._steps, self._seconds = min(most, search.evaluations_left), search.seconds_left

    @property
    def steps_left(self) -> float:
        return self._steps - (self._search.evaluations - self._first)

    @property
    def used(self) -> float:
        """From 0 to 1. Where the steps are counted, the clock takes no part, so that a seed fixes the run."""
        if self._steps < math.inf:
            return 1 - self.steps_left / max(self._steps, 1)
        return 1 - self._search.seconds_left / self._seconds if self._seconds else 1.0

    def is_spent(self) -> bool:
        self._search.report(self.used)
        return self.steps_left <= 0 or self._search.stopped

    def allows(self, rows: int) -> int:
        return int(max(1, min(rows, chunk_rows(self._search), self.steps_left)))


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
        space, budget = Space(search), _Budget(search, self.samples)
        while True:
            graded(search, SAMPLINGS[self.sampling](space, search.rng, budget.allows(_SAMPLES_A_CALL)))
            if budget.is_spent():
                return


@dataclass(frozen=True)
class Annealing:
    """One Metropolis chain of single random steps, cooled geometrically over its budget. It proves nothing.

    Attributes:
        steps: How many candidates it scores. The default is all that the search's limits allow, or else 10,000.
        temperature: The first one, as a share of the best cost so far for each variable.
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
        space, budget = Space(search), _Budget(search, self.steps)
        starts = mostly_small(space, search.rng, budget.allows(_STARTS))
        starts[0] = space.upper if search.start is None else search.start
        point, acceptance = best_of(search, starts), 0.5
        free = np.flatnonzero(space.lower < space.upper)
        while len(free) and not budget.is_spent():
            # A call to the model costs far more than a row, so score as many steps as it takes to have one accepted.
            count = budget.allows(min(round(1 / acceptance), _MOST_PROPOSALS))
            proposals = _proposals(search, space, point.candidate, search.rng.choice(free, count))
            heat = self.temperature * self.cooling**budget.used / len(free)
            accepted, tried = _first_accepted(search, point, proposals, heat)
            acceptance += ((accepted is not None) - tried * acceptance) / max(_MEMORY, 2 * tried)
            point = accepted or point


def _proposals(search: Search, space: Space, centre: Ints, variables: Ints) -> Ints:
    chosen = np.arange(len(centre)) == variables[:, None]
    return stepped(space, search.rng, np.tile(centre, (len(variables), 1)), chosen, _STEP_REACH)


def _first_accepted(search: Search, point: Point, proposals: Ints, heat: float) -> tuple[Point | None, int]:
    """Also how many proposals that took. An infeasible chain takes any step that leaves it no less feasible."""
    violation, cost = graded(search, proposals)
    if point.violation > 0:
        is_accepted = violation <= point.violation
    else:
        scale = abs(min(search.objective, point.cost))
        is_accepted = cost <= point.cost + heat * scale * search.rng.exponential(size=len(cost))
    if not is_accepted.any():
        return None, len(proposals)
    first = int(is_accepted.argmax())
    return Point(proposals[first], float(violation[first]), float(cost[first])), first + 1
