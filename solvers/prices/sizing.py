"""The search for the sizes and lots that suit given fleets."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from tbsmip.arrays import Ints
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.penalties import Penalties, first_penalties
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.rounds import Rounds
from tbsmip.solvers.prices.trials import Judge, Trial
from tbsmip.solvers.search import Search

# A descent ends with a round that gains less than one of these shares of the merit.
_ROUGH_GAIN = 1e-4
_FINE_GAIN = 3e-6
# It ends too once a round covers less than this share of the way to a cost that it has to beat.
_LEAST_SHARE_OF_THE_WAY = 0.1
_MOST_ROUNDS = 60

# The prices of the limits are updated after so many rounds, and so many times at the most.
_ROUNDS_FOR_EACH_UPDATE = 2
_MOST_UPDATES = 60
# Each update stiffens the penalties by one of these factors. Slower growth gives better plans, and takes longer.
_QUICK_STIFFENING = 1.4
_SLOW_STIFFENING = 1.2
# The penalties count as soft until no limit is broken by more than this share.
_SOFT_GAP = 0.04
# The limits are given up after so many updates in a row that do not bring the worst gap below this share of its least.
_MOST_IDLE_UPDATES = 12
_LEAST_PROGRESS = 0.9
# A second try at the limits ends once its merit is this share above the cost of the first.
_SECOND_TRY_MARGIN = 2e-3

Restaff: TypeAlias = Callable[[Trial, Penalties], Trial]


class Sized(NamedTuple):
    """What is known of one choice of fleets.

    Attributes:
        best: The cheapest feasible plan, or else the nearest to feasible.
        soft: The plan of least merit under soft penalties, which may break the limits a little. Further searches begin
            there, as stiff penalties leave the types no room to move.
        penalties: Those penalties.
    """

    best: Trial
    soft: Trial
    penalties: Penalties

    @property
    def is_limited(self) -> bool:
        """Whether a limit has had to be priced."""
        return bool(self.penalties.multipliers.any() or self.best.violation)


class Sizing:
    """Descends by rounds, and raises the prices of the limits until they are kept.

    Args:
        judge: What scores the plans.
        pricing: What prices the options.
    """

    def __init__(self, judge: Judge, pricing: Pricing) -> None:
        self._judge = judge
        self._search = judge.search
        self._rounds = Rounds(judge, pricing)

    def rough(
        self, starts: Ints, penalties: Penalties | None = None, cutoff: float = math.inf, restaff: Restaff | None = None
    ) -> Sized:
        """A quick search from the best of some candidates.

        Args:
            starts: The candidates.
            penalties: Those of a like search, if there has been one.
            cutoff: The search ends as soon as it seems unable to beat this cost.
            restaff: Gives the plan with other fleets, if they suit it better. Without it, all starts have the same.
        """
        judge = self._judge
        judge.begin_anew()
        self._rounds.restart()
        trials = judge(starts)
        penalties = penalties or first_penalties(judge.ceilings, trials[int(trials.cost.argmin())])
        trial = penalties.best_of(trials)
        if not trial.is_stable:
            return Sized(judge.best, judge.best, penalties)
        if restaff:
            judge.begin_anew(trial)
        trial = self._descend(trial, penalties, _MOST_ROUNDS, _ROUGH_GAIN, cutoff)
        return self._enforce(Sized(judge.best, trial, penalties), cutoff, is_thorough=False, restaff=restaff)

    def refine(self, sized: Sized) -> Sized:
        """Look again, more closely and with new options. Each look may find more."""
        judge = self._judge
        if not sized.soft.is_stable:
            return sized
        self._rounds.restart(is_far=False)
        if sized.is_limited:
            judge.begin_anew(sized.soft)
            cost = sized.best.point.cost
            self._enforce(sized, cost + _SECOND_TRY_MARGIN * abs(cost), is_thorough=True)
        else:
            judge.begin_anew(sized.best)
            self._descend(sized.best, sized.penalties, _MOST_ROUNDS, _FINE_GAIN)
        if len(judge.ceilings):
            self._exchange(sized.penalties)
        return sized._replace(best=judge.best) if judge.best.point.beats(sized.best.point) else sized

    def _descend(
        self,
        trial: Trial,
        penalties: Penalties,
        rounds: int,
        least_gain: float,
        cutoff: float = math.inf,
        measures_singles: bool = True,
    ) -> Trial:
        """Lower the merit in bulk, and where that stalls, move by move."""
        for _ in range(rounds):
            if self._search.stopped:
                break
            merit = float(penalties.merit(trial))
            enough = merit - max(least_gain * abs(merit), _LEAST_SHARE_OF_THE_WAY * (merit - cutoff))
            trial = self._rounds.in_bulk(trial, penalties)
            if measures_singles and penalties.merit(trial) >= enough:
                trial = self._rounds.one_by_one(trial, penalties)
            if penalties.merit(trial) >= enough:
                break
        return trial

    def _enforce(self, start: Sized, cutoff: float, is_thorough: bool, restaff: Restaff | None = None) -> Sized:
        """From a soft plan, update the penalties and descend, by turns, until the limits are kept."""
        judge = self._judge
        _, trial, penalties = soft = start
        least_gap = math.inf
        idle_updates = 0
        for update in range(_MOST_UPDATES):
            if self._search.stopped or idle_updates >= _MOST_IDLE_UPDATES or _is_settled(trial, penalties, cutoff):
                break
            penalties = penalties.updated(trial, _SLOW_STIFFENING if is_thorough else _QUICK_STIFFENING)
            if restaff and (restaffed := restaff(trial, penalties)) is not trial:
                trial = restaffed
                soft = soft._replace(soft=trial)
                self._rounds.restart()
            trial = self._descend(trial, penalties, _ROUNDS_FOR_EACH_UPDATE, _ROUGH_GAIN, measures_singles=is_thorough)

            worst_gap = trial.gaps.max()
            if worst_gap > _SOFT_GAP or update == 0:
                soft = Sized(judge.best, trial, penalties)
            elif update % 2:
                self._rounds.repair(trial, penalties)
            idle_updates = 0 if 0 < worst_gap < _LEAST_PROGRESS * least_gap else idle_updates + 1
            if not idle_updates:
                least_gap = worst_gap
        return soft._replace(best=judge.best)

    def _exchange(self, penalties: Penalties) -> None:
        """Use up the room that the judge's best plan leaves under the limits."""
        judge = self._judge
        for _ in range(_MOST_ROUNDS):
            before = judge.best
            if before.violation or self._search.stopped:
                return
            self._rounds.within_limits(before, penalties)
            if before.cost - judge.best.cost <= _FINE_GAIN * abs(before.cost):
                return


def _is_settled(trial: Trial, penalties: Penalties, cutoff: float) -> bool:
    """Whether stiffer penalties would gain nothing. The merit estimates the least cost within the limits from below."""
    merit = penalties.merit(trial)
    keeps_the_limits = (trial.gaps <= 0).all()
    return bool(merit > cutoff or (keeps_the_limits and trial.cost - merit <= _ROUGH_GAIN * abs(merit)))


def size_by_prices(search: Search, pricing: Pricing, ceilings: Ceilings, starts: Ints, refinements: int = 0) -> Point:
    """The best sizes and lots that a search by prices finds with given fleets, or else the nearest to feasible.

    Args:
        search: A search of a `Problem` with part types. Its own `cost` and `excess` judge the plans.
        pricing: The prices for that problem's model.
        ceilings: The limits that get a price. They should be the problem's own, or a little tighter.
        starts: Candidates with the same fleets, which need not be feasible. One must be stable.
        refinements: The number of closer looks after the first.

    Raises:
        BudgetSpent: If the search's evaluations run out.
    """
    sizing = Sizing(Judge(search, ceilings), pricing)
    sized = sizing.rough(starts)
    for _ in range(refinements):
        sized = sizing.refine(sized)
    return sized.best.point
