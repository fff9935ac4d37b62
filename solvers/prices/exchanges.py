"""Combine moves whose effects were measured one by one, as if those effects added up."""

import numpy as np
from numpy.random import Generator

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.prices.choices import geometric_counts
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.scored_plans import Trial, Trials

# The effects do not quite add up, so up to this many sets of moves are offered, from the best few to all.
_MOST_SETS = 7

# The tabu search watches the limits under which some move leaves less than this share of room.
_WATCHED_ROOM = 0.02
# A limit's first weight, as a multiple of its price. The factors that follow are applied at each step.
_FIRST_WEIGHT = 3.0
_RISE_IF_BROKEN = 1.15
_FALL = 0.995
_FALL_IF_FEASIBLE = 0.9
# A type that has moved is tabu for a number of steps from this range. With fewer, the search goes in circles.
_TENURES = (2, 12)


def greedy_sets(centre: Trial, singles: Trials, owners: Ints, penalties: Penalties) -> list[Ints]:
    """Growing sets of several moves, each with the one that lowers the Lagrangian most after those before it.

    Args:
        centre: The plan from which the moves start.
        singles: That plan after each move alone.
        owners: The part type that makes each move. It can make only one.
        penalties: The charges on the limits.
    """
    left = np.flatnonzero(singles.cost < np.inf)
    cost = singles.cost - centre.cost
    usage = singles.gaps - centre.gaps
    gaps = centre.gaps
    taken = []
    while len(left):
        added_charges = penalties.charges(gaps + usage[left]) - penalties.charges(gaps)
        changes = cost[left] + added_charges.sum(axis=1)
        if changes.min() >= 0:
            break
        move = left[changes.argmin()]
        taken.append(move)
        gaps = gaps + usage[move]
        left = left[owners[left] != owners[move]]
    counts = geometric_counts(max(len(taken), 1), _MOST_SETS)
    return [np.array(taken[:count]) for count in counts if count > 1]


class TabuSearch:
    """Looks for sets of moves that save cost and keep the limits. It may cross the limits on the way.

    This is a multiple-choice knapsack problem: each type makes one move or none, and each limit is a resource. A step
    changes one type's move, for the least cost plus weighted breaches, and that type is then tabu for a while.
    The weight of a broken limit rises, and all weights fall while none is broken. So many small types come to make the
    room that a large one needs.

    Args:
        centre: The plan from which the moves start. It need not be feasible.
        singles: That plan after each move alone.
        owners: The part type that makes each move.
        gap_prices: About what each limit is worth, of which the first weights are made.
        rng: The source of the tabu tenures.
    """

    def __init__(self, centre: Trial, singles: Trials, owners: Ints, gap_prices: Floats, rng: Generator) -> None:
        self._rng = rng
        self._usable = np.flatnonzero(singles.cost < np.inf)
        types, owner = np.unique(owners[self._usable], return_inverse=True)
        cost = singles.cost[self._usable] - centre.cost
        usage = singles.gaps[self._usable] - centre.gaps
        worst_gaps = centre.gaps + usage.max(axis=0, initial=0.0)
        self._is_watched = worst_gaps > -_WATCHED_ROOM
        # A limit that has no price now may come to bind.
        worth = gap_prices + gap_prices.mean()
        self._weights = _FIRST_WEIGHT * worth[self._is_watched]

        # After the moves comes one more for each type, which is to stay.
        count = len(types)
        self._owner = np.append(owner, np.arange(count))
        self._cost = np.pad(cost, (0, count))
        self._usage = np.pad(usage[:, self._is_watched], ((0, count), (0, 0)))
        self._tabu_until = np.zeros(count, dtype=np.int64)
        self._steps = 0
        self._best = len(owner) + np.arange(count)
        self.resume_from(centre)

    @property
    def cells(self) -> int:
        """The size of the table that each step reads."""
        return self._usage.size

    def resume_from(self, trial: Trial) -> None:
        """Go back to the set that `run` last gave, whose true figures are this trial's. That mends the sums' errors."""
        self._made = self._best.copy()
        self._total = trial.cost
        self._gaps = trial.gaps[self._is_watched]
        replaced = self._made[self._owner]
        self._added_cost = self._cost - self._cost[replaced]
        self._added_usage = self._usage - self._usage[replaced]

    def run(self, steps: int, cutoff: float) -> Ints | None:
        """The cheapest set of moves that seems feasible in so many steps, or None if none costs less than `cutoff`."""
        least_total = cutoff
        for _ in range(steps if len(self._usable) else 0):
            self._step()
            is_broken = self._gaps > 0
            if is_broken.any():
                self._weights[is_broken] *= _RISE_IF_BROKEN
                self._weights *= _FALL
                continue
            self._weights *= _FALL_IF_FEASIBLE
            if self._total < least_total:
                least_total = self._total
                self._best = self._made.copy()
        if least_total == cutoff:
            return None
        is_move = self._best < len(self._usable)  # The other types stay.
        return self._usable[self._best[is_move]]

    def _step(self) -> None:
        """Make the best move that is not tabu, in place of the one that its type has made so far."""
        self._steps += 1
        breaches = np.maximum(self._gaps + self._added_usage, 0.0)
        values = self._added_cost + breaches @ self._weights
        is_tabu = self._tabu_until[self._owner] > self._steps
        values[is_tabu] = np.inf
        values[self._made] = np.inf
        move = values.argmin()
        if values[move] == np.inf:
            return
        owner = self._owner[move]
        self._made[owner] = move
        self._total += self._added_cost[move]
        self._gaps = self._gaps + self._added_usage[move]

        own_moves = self._owner == owner
        self._added_cost[own_moves] = self._cost[own_moves] - self._cost[move]
        self._added_usage[own_moves] = self._usage[own_moves] - self._usage[move]
        self._tabu_until[owner] = self._steps + self._rng.integers(*_TENURES)
