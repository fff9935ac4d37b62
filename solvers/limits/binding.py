"""Which limits bind, and what raising them would save.

Plans are whole numbers, so a limit may bind while its figure is well below it. It binds if a cheaper plan keeps all
the other limits.
"""

from operator import attrgetter

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.short_values import round_up
from tbsmip.solvers.limits.limit_findings import A_LITTLE, Relaxation
from tbsmip.solvers.limits.neighbours import neighbours
from tbsmip.solvers.limits.raising import OneLimit, best_where_it_fits, relaxation_for
from tbsmip.solvers.limits.tried_plans import Trials


class Binding:
    """Finds the limits that bind.

    Args:
        trials: Trials that know a plan which keeps all the limits.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._known = trials.known
        self._limits = trials.limits
        steps = [round_up(value * (1 + A_LITTLE)) for value in self._limits.values.tolist()]
        self._steps: Floats = np.minimum(steps, self._limits.lifted)

    def search(self, is_enumerated: bool) -> None:
        """Try plans, the most telling first, until all is settled or the time is up."""
        trials = self._trials
        known = self._known
        if not is_enumerated:
            self._try_neighbours()
        if len(known.saving(self._limits.lifted)):
            trials.solve(self._steps)
        self._rule_out_together()
        trials.solve(self._steps)
        binding_first = np.argsort(~known.is_worth_raising(), kind="stable")
        for index in binding_first.tolist():
            if not trials.can_solve:
                return
            limit = OneLimit(trials, index)
            step = float(self._steps[index])
            trials.solve(limit.at(step))
            if limit.enough > step:
                limit.find_least_raise(too_low=step)

    def relaxations(self) -> tuple[Relaxation, ...]:
        """One for each limit that binds, the largest saving first. Then those that raise several limits together."""
        together = [relaxation_for(self._trials, row) for row in self._breaking_several()]
        alone = []
        for index in np.flatnonzero(self._known.is_worth_raising()).tolist():
            limit = OneLimit(self._trials, index)
            alone.append(limit.relaxation(step=float(self._steps[index])))
        alone.sort(key=attrgetter("objective"))
        return (*alone, *together)

    def is_complete(self) -> bool:
        """Whether it is proven that no other limit binds alone."""
        trials = self._trials
        if not trials.is_settled(self._limits.values):
            return False
        others = np.flatnonzero(~self._known.is_worth_raising()).tolist()
        return all(trials.is_settled(OneLimit(trials, index).lifted) for index in others)

    def _try_neighbours(self) -> None:
        """Score the best plan's neighbours, and again if one of them keeps all the limits and is better still."""
        trials = self._trials
        known = self._known
        centre = None
        while centre != known.best:
            centre = known.best
            chunks = neighbours(trials.unlimited, known.candidates[centre], self._limits, known.figures[centre])
            if not trials.score(chunks):
                return

    def _rule_out_together(self) -> None:
        """Lift all the limits that no cheaper plan is known to break. If that saves nothing, none of them binds."""
        known = self._known
        limits = self._limits
        while True:
            is_suspect = known.broken[known.saving(limits.lifted)].any(axis=0)
            values = np.where(is_suspect, limits.values, limits.lifted)
            if is_suspect.all() or not self._trials.solve(values) or not len(known.saving(values)):
                return

    def _breaking_several(self) -> list[int]:
        """The best plan with every limit raised a little, and the nearest one that shows another limit to bind."""
        known = self._known
        saving = known.saving(self._limits.lifted)
        several = saving[known.broken_count[saving] > 1]
        is_named = known.is_worth_raising()
        rows = []
        with_steps = known.cheapest(self._steps)
        if with_steps is not None and with_steps in several:
            rows.append(with_steps)
            is_named = is_named | known.broken[with_steps]

        # A plan shows this only if it beats all that the named limits alone would allow.
        with_named_lifted = np.where(is_named, self._limits.lifted, self._limits.values)
        to_beat = known.clearly_below(known.least_cost(with_named_lifted))
        nearest = known.nearest_of(several[known.costs[several] < to_beat])
        if nearest is not None:
            rows.append(nearest)
        rows = [best_where_it_fits(self._trials, row) for row in rows]
        return [row for row in dict.fromkeys(rows) if known.broken_count[row] > 1]
