"""Which limits bind, and what raising them would save.

Plans are whole numbers, so a limit may bind while its figure is well below it. It binds if a cheaper plan keeps all
the other limits.
"""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.short_values import round_up
from tbsmip.solvers.limits.findings import A_LITTLE, Relaxation
from tbsmip.solvers.limits.raising import OneLimit, best_where_it_fits, relaxation_for
from tbsmip.solvers.limits.trials import Trials

# Neighbours are scored in chunks of about this many variables, which take a few hundredths of a second.
_CELLS_AT_ONCE = 40_000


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
        if not is_enumerated:
            trials.score(self._neighbours())
        trials.solve(self._steps)
        self._rule_out_together()
        for index in np.argsort(~self._binds_alone, kind="stable").tolist():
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
        for index in np.flatnonzero(self._binds_alone).tolist():
            alone.append(OneLimit(self._trials, index).relaxation(float(self._steps[index])))
        by_saving = sorted(filter(None, alone), key=lambda relaxation: relaxation.objective)
        return (*by_saving, *together)

    def is_complete(self) -> bool:
        """Whether it is proven that no other limit binds alone."""
        trials = self._trials
        if not trials.is_settled(self._limits.values):
            return False
        others = np.flatnonzero(~self._binds_alone).tolist()
        return all(trials.is_settled(OneLimit(trials, index).lifted) for index in others)

    @property
    def _binds_alone(self) -> Bools:
        """For each limit, whether a known cheaper plan breaks it and no other."""
        broken = self._known.broken[self._known.saving(self._limits.lifted)]
        return broken[broken.sum(axis=1) == 1].any(axis=0)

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
        several = saving[known.broken[saving].sum(axis=1) > 1]
        is_named = self._binds_alone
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
        return [row for row in dict.fromkeys(rows) if known.broken[row].sum() > 1]

    def _neighbours(self) -> Iterator[Ints]:
        """The plans one step from the best: the fleets first, and then the types that are nearest to a limit."""
        problem = self._trials.unlimited
        row = self._known.cheapest(self._limits.values)
        centre = self._known.candidates[row]
        variables = np.argsort(-self._tightness(problem, self._known.figures[row]), kind="stable")
        lengths = np.ones_like(centre)
        lengths[problem.variables.lots] = problem.variables.batches(centre)[0, problem.variables.lot_types]

        at_once = max(1, _CELLS_AT_ONCE // (2 * len(centre) + 1))
        for first in range(0, len(variables), at_once):
            moved = variables[first : first + at_once]
            steps = np.zeros((len(moved), len(centre)), dtype=np.int64)
            steps[np.arange(len(moved)), moved] = lengths[moved]
            rows = np.concatenate([centre + steps, centre - steps])
            yield problem.variables.canonical(np.clip(rows, problem.lower, problem.upper))

    def _tightness(self, problem: Problem, figures: Floats) -> Floats:
        """For each variable, the share of its part type's limit that these figures use. The fleets come above all."""
        by_type = np.zeros(len(problem.network.parts))
        for limit, figure in zip(self._limits.limits, figures, strict=True):
            if limit.owner == "part":
                by_type[limit.index] = figure / limit.value
        variables = problem.variables
        tightness = np.full(len(problem.lower), np.inf)
        tightness[variables.sizes] = by_type[: variables.sizes.stop]
        tightness[variables.lots] = by_type[variables.lot_types]
        return tightness
