"""Where no plan keeps all the limits: a few that conflict, and the nearest values that a plan does keep."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.plain_proofs import caps_below_floor
from tbsmip.solvers.limits.limit_findings import Conflict, Relaxation
from tbsmip.solvers.limits.raising import OneLimit, best_where_it_fits, relaxation_for
from tbsmip.solvers.limits.tried_plans import Trials

# Raising all limits alike is tried so often. Each solve halves the range of that raise.
_EVEN_RAISES_TRIED = 4
# A plan that spreads the raises is offered beside the nearest one if its largest is at most this share of that one's.
_CLEARLY_LESS = 0.8


class Conflicting:
    """Finds the limits that conflict, by the additive method and then the deletion filter for infeasible systems.

    Args:
        trials: Trials that know no plan which keeps all the limits.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._known = trials.known
        self._limits = trials.limits
        self._members: list[int] = []

    def search(self, is_enumerated: bool) -> None:
        """Try plans, the most telling first, until all is settled or the time is up."""
        trials = self._trials
        trials.solve(self._limits.lifted, any_plan=True)
        if not len(self._known.costs):  # The limits are not the cause.
            return
        if not is_enumerated:
            trials.approach()
        members = self._unmet_set(imposed=[])
        budget = np.flatnonzero(self._limits.is_budget).tolist()
        if not is_enumerated:
            self._raise_evenly()
        elif budget and not self._is_proven(members):  # Within the budget all plans are known, so this takes no time.
            members = self._unmet_set(imposed=budget)
        self._members = self._without_needless(members)
        # A limit whose raise alone is enough belongs to every set that conflicts.
        for index in self._members:
            OneLimit(trials, index).find_least_raise(too_low=float(self._limits.values[index]))

    def conflict(self) -> Conflict | None:
        """What was found. None if no plan was, even without the limits."""
        nearest = self._known.nearest(self._limits.lifted)
        if nearest is None:
            return None
        members = tuple(self._limits.limits[index] for index in sorted(self._members))
        return Conflict(members, self._is_proven(self._members), self._remedies(nearest))

    def _is_proven(self, members: list[int]) -> bool:
        """Whether these limits, which no known plan keeps, are proven to conflict."""
        return bool(members) and self._trials.is_settled(self._keeping_only(members))

    def _remedies(self, nearest: int) -> tuple[Relaxation, ...]:
        """Each raise of one limit that is enough. Then the nearest plans that need several raised."""
        trials = self._trials
        known = self._known
        remedies = []
        for index in np.flatnonzero(known.is_worth_raising()).tolist():
            remedies.append(OneLimit(trials, index).relaxation(step=0.0))
        rows = [nearest]
        even, largest_excess = known.most_even()
        if not remedies and largest_excess <= _CLEARLY_LESS * known.excess(known.figures[nearest]).max():
            rows.append(even)
        for row in rows:
            best = best_where_it_fits(trials, row) if known.broken_count[row] > 1 else row
            if known.broken_count[best] > 1:
                remedies.append(relaxation_for(trials, best))
        return tuple(remedies)

    def _raise_evenly(self) -> None:
        """Where one limit is not enough, bisect for the least factor on all of them that admits a plan."""
        limits = self._limits
        too_low = 0.0
        for _ in range(_EVEN_RAISES_TRIED):
            if (self._known.broken_count <= 1).any():
                return
            _, enough = self._known.most_even()
            excess = (too_low + enough) / 2
            values = np.minimum(limits.values * np.exp(excess), limits.lifted)
            if not self._trials.solve(values, any_plan=True):
                return
            if not len(self._known.keeping(values)):
                too_low = excess

    def _unmet_set(self, imposed: list[int]) -> list[int]:
        """Add the limits that the nearest plan breaks most, until a search finds no plan that keeps them.

        That search may have been cut short. The set is empty if there was no time to begin it.
        """
        trials = self._trials
        known = self._known
        below_floor = caps_below_floor(self._limits.problem)
        members = [self._limits.limits.index(cap) for cap, _ in below_floor[:1]]
        members += imposed
        while trials.solve(self._keeping_only(members), any_plan=True):
            nearest = known.nearest(self._keeping_only(members))
            if nearest is None:
                return members
            broken = np.flatnonzero(known.broken[nearest])
            if not len(broken):  # This plan keeps all the limits, so nothing conflicts after all.
                return []
            excess = known.excess(known.figures[nearest])
            worst_first = broken[np.argsort(-excess[broken])]
            # A set that has grown large grows faster, as each step takes a solve.
            members += worst_first[: max(1, len(members) // 2)].tolist()
        return members if trials.has_tried(self._keeping_only(members)) else []

    def _without_needless(self, members: list[int]) -> list[int]:
        """Drop each limit without which the others still conflict. A proof is never given up for a smaller set."""
        trials = self._trials
        is_proven = self._is_proven(members)
        for member in list(members):
            others = [index for index in members if index != member]
            values = self._keeping_only(others)
            is_unmet = trials.solve(values, any_plan=True) and not len(self._known.keeping(values))
            if is_unmet and (trials.is_settled(values) or not is_proven):
                members = others
        return members

    def _keeping_only(self, members: list[int]) -> Floats:
        """The values at which these limits are as stated, and all the others are lifted."""
        values = self._limits.lifted.copy()
        values[members] = self._limits.values[members]
        return values
