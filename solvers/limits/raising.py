"""How far a limit must be raised to admit a better plan. Where no plan keeps all the limits, any plan is better."""

import math

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.short_values import round_up, step_down
from tbsmip.solvers.limits.limit_findings import RaisedLimit, Relaxation
from tbsmip.solvers.limits.tried_plans import Trials

# Every second solve at least halves the range, so this is enough for the digits that a value has.
_MOST_SOLVES = 30


class OneLimit:
    """One limit that is raised while all the others stay as they are stated.

    Args:
        trials: What finds and holds the plans.
        index: The limit's place among the trials' limits.
    """

    def __init__(self, trials: Trials, index: int) -> None:
        self._trials = trials
        self._known = trials.known
        self._index = index
        self._stated = float(trials.limits.values[index])
        self.lifted = self.at(trials.limits.lifted[index])

    def at(self, value: float) -> Floats:
        """The values of all the limits, with this one raised to `value`."""
        values = self._trials.limits.values.copy()
        values[self._index] = max(value, self._stated)
        return values

    @property
    def enough(self) -> float:
        """The least short value that admits a known better plan, or infinity."""
        rows = self._known.saving(self.lifted)
        figures = self._known.figures[rows, self._index]
        return round_up(float(figures.min())) if len(rows) else math.inf

    def find_least_raise(self, too_low: float) -> None:
        """Search for the least value that admits a better plan, above one that is taken to admit none."""
        if self.enough == math.inf:
            self._trials.solve(self.lifted)
        for attempt in range(_MOST_SOLVES):
            enough = self.enough
            if enough == math.inf or step_down(enough) <= too_low:
                break
            # The known value is often the least already, and one solve just below it shows that.
            value = step_down(enough)
            if attempt % 2:
                value = min(value, round_up((too_low + enough) / 2))
            if not self._trials.solve(self.at(value), any_plan=self._known.stated_cost == math.inf):
                break
            if self.enough > value:
                too_low = value
        if self.enough < math.inf:
            self._trials.solve(self.at(self.enough))

    def relaxation(self, step: float) -> Relaxation:
        """The best known plan up to the value `step`, or else at the least value that admits a better one.

        Such a plan must be known.
        """
        enough = self.enough
        row = self._known.cheapest(self.at(max(enough, step)))
        assert row is not None
        is_least = enough <= step or self._trials.is_settled(self.at(step_down(enough)))
        return relaxation_for(self._trials, row, is_least)


def values_for(trials: Trials, row: int) -> Floats:
    """The stated values, with each one that a known plan breaks raised to a short value that it keeps."""
    known = trials.known
    values = trials.limits.values.copy()
    for index in np.flatnonzero(known.broken[row]):
        values[index] = round_up(float(known.figures[row, index]))
    return values


def best_where_it_fits(trials: Trials, row: int) -> int:
    """The cheapest plan under the values that a known plan needs. Their rounding may let in a better one."""
    values = values_for(trials, row)
    trials.solve(values)
    cheapest = trials.known.cheapest(values)
    return row if cheapest is None else cheapest


def relaxation_for(trials: Trials, row: int, is_least: bool = True) -> Relaxation:
    """What a result says of a known plan that breaks some limits.

    Args:
        trials: What holds the plan.
        row: Its place among the known plans.
        is_least: False if it is to be the least raise that helps, and that is not proven.
    """
    known = trials.known
    values = values_for(trials, row)
    stated = trials.limits
    raised = []
    for index in np.flatnonzero(known.broken[row]):
        limit = stated.limits[index]
        raised_to = float(values[index])
        raised.append(RaisedLimit.of(limit, raised_to))

    cost = float(known.costs[row])
    saving = None
    if known.stated_cost < math.inf:
        saving = known.stated_cost - cost
    both_are_best = trials.is_settled(values) and trials.is_settled(stated.values)
    proven = is_least and both_are_best
    plan = trials.unlimited.plan(known.candidates[row])
    return Relaxation(tuple(raised), plan, cost, saving, proven)
