"""The best size of each fleet by the corrected model, within one budget. Each size gets its own batches."""

import bisect
import itertools
from collections.abc import Sequence

from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Fleets, Task, on_fleets, with_more
from tbsmip.evaluation.overloads import devices_needed
from tbsmip.network.plan import Plan
from tbsmip.solvers.prices.starts import square_root_starts

# More vehicles count as a step toward feasibility only if they remove this share of the violation.
_LEAST_HELP = 1e-3
# They are tried for a stable plan that breaks a limit only if they remove this share with its sizes unchanged. Else a
# search that goes on improving the sizes would be taken for their work, and the fleets would grow without end.
_LEAST_OWN_HELP = 0.01


def rough_plan(sizer: Sizer, others: Sequence[Plan] = ()) -> Estimated:
    """The best of the plans that the square-root rule gives, and of some `others`, each with its best fleets."""
    task = sizer.task
    fleets = fewest_fleets(task)
    rows = square_root_starts(task.model, task.variables, task.tariff)
    starts = [task.plan_of(row, fleets) for row in rows]
    return first_guess(sizer, [*starts, *others], fleets)


def first_guess(sizer: Sizer, starts: Sequence[Plan], fleets: Fleets) -> Estimated:
    """The best of some plans' sizes as they are. The fleets are walked from these, unless the task gives them."""
    first = sizer.best_sizes(sizer.task.fleets or fleets, starts, effort=0)
    return best_fleets(sizer, first, starts, effort=0)


def fewest_fleets(task: Task) -> Fleets:
    """The fewest vehicles that keep up at the largest sizes, cut down to the budget. Given fleets stay as they are."""
    if task.fleets is not None:
        return task.fleets
    largest = task.largest_plan()
    fleets = largest.fleets
    for fleet in range(len(fleets)):
        needed = devices_needed(task.model, largest, fleet) or 1
        fleets = _stepped(task, fleets, fleet, needed - 1)
    return fleets


def best_fleets(
    sizer: Sizer,
    start: Estimated,
    others: Sequence[Plan] = (),
    effort: float = 1.0,
    seen: dict[Fleets, Plan] | None = None,
) -> Estimated:
    """Walk each fleet's size in turn, and trade vehicles between fleets, until neither pays.

    Args:
        sizer: Finds the sizes for each choice of fleets.
        start: The best plan for its own fleets.
        others: Further plans whose sizes each search may start from.
        effort: As in `Sizer.best_sizes`.
        seen: Gets the best plan for each choice of fleets that is tried.
    """
    if not sizer.task.chooses_fleets:
        return start
    walk = _Walk(sizer, start, others, effort)
    walk.run()
    if seen is not None:
        seen.update(walk.found)
    return walk.best


class _Walk:
    """A local search over the fleets' sizes. It assumes no order, as under congestion more vehicles can be worse.

    Attributes:
        best: The best plan so far.
        found: The best plan for each choice of fleets that was tried.
    """

    def __init__(self, sizer: Sizer, start: Estimated, others: Sequence[Plan], effort: float) -> None:
        self._sizer = sizer
        self._others = others
        self._effort = effort
        self.best = start
        self.found = {start.plan.fleets: start.plan}

    def run(self) -> None:
        fleets = range(len(self.best.plan.fleets))
        while True:
            before = self.best
            for fleet in fleets:
                self._walk(fleet)
            for gaining, losing in itertools.permutations(fleets, 2):
                self._trade(gaining, losing)
            if self.best is before or len(fleets) == 1:
                return

    def _walk(self, fleet: int) -> None:
        """Change one fleet, with steps that double while they pay and then halve."""
        task = self._sizer.task
        step = 1
        while step:
            steps = (step, -step) if self.best.violation else (-step, step)
            neighbours = [_stepped(task, self.best.plan.fleets, fleet, each) for each in steps]
            has_moved = any(self._moves_to(fleets) for fleets in neighbours)
            step = 2 * step if has_moved else step // 2

    def _trade(self, gaining: int, losing: int) -> None:
        """Give one fleet a vehicle, and take one from another, or as many as pay for it."""
        task = self._sizer.task
        fleets = with_more(self.best.plan.fleets, gaining, 1)
        while fleets[losing] > 1:
            fleets = with_more(fleets, losing, -1)
            if task.can_afford(fleets):
                self._moves_to(fleets)
                return

    def _moves_to(self, fleets: Fleets) -> bool:
        """Try these fleets, if they are new, and say whether they are now the best."""
        if fleets in self.found or self._are_no_help(fleets):
            return False
        tried = self._sizer.best_sizes(fleets, [self.best.plan, *self._others], self._effort)
        self.found[fleets] = tried.plan
        if not self._is_better(tried):
            return False
        self.best = tried
        return True

    def _are_no_help(self, fleets: Fleets) -> bool:
        """Whether these are more vehicles for a plan whose broken limits have little to do with its fleets."""
        plan, violation, _ = self.best
        sizer = self._sizer
        if not violation or sum(fleets) <= plan.devices or not sizer.task.measure([plan]).stable[0]:
            return False
        return sizer.violation(on_fleets(plan, fleets)) > (1 - _LEAST_OWN_HELP) * violation

    def _is_better(self, tried: Estimated) -> bool:
        best = self.best
        if tried.violation and best.violation:  # Vehicles that hardly help a limit are not worth having.
            return tried.violation < (1 - _LEAST_HELP) * best.violation
        return self._sizer.rank(tried) < self._sizer.rank(best)


def _stepped(task: Task, fleets: Fleets, fleet: int, step: int) -> Fleets:
    """The fleets with one changed by a step, or by as much of it as the budget allows."""

    def is_too_dear(more: int) -> bool:
        return not task.can_afford(with_more(fleets, fleet, more))

    if step > 0:
        step = bisect.bisect_left(range(1, step + 1), True, key=is_too_dear)
    return with_more(fleets, fleet, step)
