"""The search for the sizes and lots that suit given fleets.

It minimises the augmented Lagrangian, and updates the multipliers, until the limits are nearly kept. That gives the
*relaxed* plan. There are three ways from there to a feasible one, and each ends with a tabu search:

    repair    At fixed prices, each type takes its best option that keeps its own lead time.
    kick      The same from the best plan so far, which may first break the lead times a little.
    stiffen   The penalties go on rising.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.penalties import Penalties, first_penalties
from tbsmip.solvers.prices.price_rounds import Rounds
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.scored_plans import Scorer, Trial
from tbsmip.solvers.search import Search

# A descent ends with a round that gains less than one of these shares of the Lagrangian.
_ROUGH_GAIN = 1e-4
_FINE_GAIN = 3e-6
# It ends too once a round covers less than this share of the way to a cost that it has to beat.
_LEAST_SHARE_OF_THE_WAY = 0.1
_MOST_ROUNDS = 60

# The penalties are updated after so many rounds. Each update stiffens them by one of these factors: slower growth gives
# better plans, and takes longer.
_ROUNDS_FOR_EACH_UPDATE = 2
_QUICK_STIFFENING = 1.35
_SLOW_STIFFENING = 1.2
# The limits' prices swing from one update to the next, so they are averaged, with this weight on the newest.
_WEIGHT_OF_NEW_PRICES = 0.5
# The penalties count as soft until no limit is broken by more than this share, or for so many updates.
_SOFT_GAP = 0.04
_MOST_SOFT_UPDATES = 15
# The limits are given up after so many updates in a row that do not bring the worst gap below this share of its least.
_MOST_IDLE_UPDATES = 12
_LEAST_PROGRESS = 0.9

# In a repair, this share of the types that are in time may move too, for so many steps.
_FREE_SHARE = 0.5
_FREE_STEPS = 3
# A repair that has not ended after so many steps is feeding the queues that it answers.
_MOST_REPAIR_STEPS = 14
# Each repair takes the limits' prices times a factor from this range.
_PRICE_FACTORS = (0.8, 1.4)
# A closer look first moves the relaxed plan by so many updates, or it would repair the same plan again.
_UPDATES_BEFORE_A_REPAIR = 2
# A kick lets the types break their lead times by up to this share, for so many steps.
_MOST_KICK = 0.02
_KICK_STEPS = 2
# The closer looks under limits take these ways in turn. Stiffening takes longest.
_WAYS = ("kick", "repair", "kick", "stiffen", "kick", "repair", "kick")
# Stiffening ends once the Lagrangian is this share above the cost of the best plan.
_STIFFENING_MARGIN = 3e-3

AddVehicles: TypeAlias = Callable[[Trial, Penalties], Trial]


class Sized(NamedTuple):
    """What is known of one choice of fleets.

    Attributes:
        best: The cheapest feasible plan, or else the nearest to feasible.
        relaxed: The plan of least Lagrangian under soft penalties. It may break the limits a little. Further searches
            begin there, as stiff penalties leave the types no room to move.
        penalties: Those penalties.
        gap_prices: What each limit is worth: its average price under the last few penalties.
        looks: The number of closer looks so far.
    """

    best: Trial
    relaxed: Trial
    penalties: Penalties
    gap_prices: Floats
    looks: int = 0

    @property
    def lagrangian(self) -> float:
        """That of the relaxed plan. It estimates the least cost within the limits from below, but is no bound."""
        return float(self.penalties.lagrangian(self.relaxed))

    @property
    def is_limited(self) -> bool:
        """Whether a limit has had to be priced."""
        return bool(self.gap_prices.any())

    def is_settled(self, cutoff: float) -> bool:
        """Whether stiffer penalties would gain nothing, or nothing below this cost."""
        keeps_the_limits = bool((self.relaxed.gaps <= 0).all())
        is_close = self.relaxed.cost - self.lagrangian <= _ROUGH_GAIN * abs(self.lagrangian)
        return self.lagrangian > cutoff or (keeps_the_limits and is_close)


class Sizing:
    """Descends under soft penalties on the limits, and then brings the plan within them.

    Args:
        scorer: What scores the plans.
        pricing: What prices the options.
    """

    def __init__(self, scorer: Scorer, pricing: Pricing) -> None:
        self._scorer = scorer
        self._search = scorer.search
        self._rounds = Rounds(scorer, pricing)
        self._lead_times, _ = scorer.ceilings.of_kind("max_lead_time", "part")

    def rough(
        self,
        starts: Ints,
        penalties: Penalties | None = None,
        cutoff: float = math.inf,
        add_vehicles: AddVehicles | None = None,
    ) -> Sized:
        """A quick search from the best of some candidates.

        Args:
            starts: The candidates.
            penalties: Those of a like search, if there has been one.
            cutoff: The search ends as soon as it seems unable to beat this cost.
            add_vehicles: Gives the plan with more vehicles, if they pay. Without it, all starts have the same fleets.
        """
        scorer = self._scorer
        scorer.begin_anew()
        self._rounds.restart()
        trials = scorer(starts)
        penalties = penalties or first_penalties(scorer.ceilings, trials[int(trials.cost.argmin())])
        trial = penalties.best_of(trials)
        if not trial.is_stable:
            return Sized(scorer.best, scorer.best, penalties, np.zeros(len(scorer.ceilings)))
        if add_vehicles:
            scorer.begin_anew(trial)

        trial = self._descend(trial, penalties, _MOST_ROUNDS, _ROUGH_GAIN, cutoff)
        sized = self._find_multipliers(
            Sized(trial, trial, penalties, penalties.prices(trial.gaps)), cutoff, add_vehicles
        )
        if not sized.is_settled(cutoff):
            if self._repair(sized.relaxed, sized.gap_prices).violation:
                self._stiffen(sized, cutoff, is_thorough=False)
            self._exchange(sized.gap_prices, rounds=1)
        return sized._replace(best=scorer.best)

    def refine(self, sized: Sized) -> Sized:
        """Look again, more closely and with new options. Each look may find more."""
        scorer = self._scorer
        if not sized.relaxed.is_stable:
            return sized
        self._rounds.restart(is_far=False)
        if sized.is_limited:
            sized = self._look_under_limits(sized)
        else:
            scorer.begin_anew(sized.best)
            relaxed = self._descend(sized.relaxed, sized.penalties, _MOST_ROUNDS, _FINE_GAIN)
            sized = sized._replace(relaxed=relaxed, gap_prices=sized.penalties.prices(relaxed.gaps))
        best = scorer.best if scorer.best.point.beats(sized.best.point) else sized.best
        return sized._replace(best=best, looks=sized.looks + 1)

    def _look_under_limits(self, sized: Sized) -> Sized:
        """Reach a feasible plan in another way than the last time, and exchange from there. The scorer has the best."""
        scorer = self._scorer
        rng = self._search.rng
        way = _WAYS[sized.looks % len(_WAYS)]
        gap_prices = sized.gap_prices * rng.uniform(*_PRICE_FACTORS)
        best_cost = sized.best.point.cost
        if way == "kick":
            # The best plan itself is forgotten, or the exchange would start from it every time.
            scorer.begin_anew(sized.relaxed if len(self._lead_times) else sized.best)
            self._repair(sized.best, gap_prices, allowance=rng.uniform(0, _MOST_KICK))
        elif way == "repair" and len(self._lead_times):
            for _ in range(_UPDATES_BEFORE_A_REPAIR):
                sized = self._update_multipliers(sized, stiffening=1.0, is_thorough=True)
            scorer.begin_anew(sized.relaxed)
            self._repair(sized.relaxed, gap_prices)
        else:
            scorer.begin_anew(sized.relaxed)
            self._stiffen(sized, best_cost + _STIFFENING_MARGIN * abs(best_cost), is_thorough=True)
        self._exchange(sized.gap_prices, _MOST_ROUNDS, best_cost)
        return sized

    def _descend(
        self,
        trial: Trial,
        penalties: Penalties,
        rounds: int,
        least_gain: float,
        cutoff: float = math.inf,
        measures_singles: bool = True,
    ) -> Trial:
        """Lower the Lagrangian in bulk, and where that stalls, move by move."""
        for _ in range(rounds):
            if self._search.stopped:
                break
            enough = _enough(float(penalties.lagrangian(trial)), least_gain, cutoff)
            trial = self._rounds.in_bulk(trial, penalties)
            if measures_singles and penalties.lagrangian(trial) >= enough:
                trial = self._rounds.one_by_one(trial, penalties)
            if penalties.lagrangian(trial) >= enough:
                break
        return trial

    def _update_multipliers(self, sized: Sized, stiffening: float, is_thorough: bool) -> Sized:
        """One step of the method of multipliers."""
        penalties = sized.penalties.updated(sized.relaxed, stiffening)
        relaxed = self._descend(
            sized.relaxed, penalties, _ROUNDS_FOR_EACH_UPDATE, _ROUGH_GAIN, measures_singles=is_thorough
        )
        change = penalties.prices(relaxed.gaps) - sized.gap_prices
        gap_prices = sized.gap_prices + _WEIGHT_OF_NEW_PRICES * change
        return sized._replace(relaxed=relaxed, penalties=penalties, gap_prices=gap_prices)

    def _find_multipliers(self, sized: Sized, cutoff: float, add_vehicles: AddVehicles | None) -> Sized:
        """Raise the penalties until the limits are nearly kept, which finds what each is worth."""
        for update in range(_MOST_SOFT_UPDATES):
            if self._search.stopped or sized.is_settled(cutoff):
                break
            if add_vehicles:
                relaxed = add_vehicles(sized.relaxed, sized.penalties.updated(sized.relaxed, _QUICK_STIFFENING))
                if relaxed is not sized.relaxed:
                    self._rounds.restart()
                sized = sized._replace(relaxed=relaxed)
            sized = self._update_multipliers(sized, _QUICK_STIFFENING, is_thorough=False)
            if update and sized.relaxed.gaps.max() < _SOFT_GAP:
                break
        return sized

    def _stiffen(self, sized: Sized, cutoff: float, is_thorough: bool) -> None:
        """Go on raising the penalties until the limits are kept. The scorer has the best."""
        stiffening = _SLOW_STIFFENING if is_thorough else _QUICK_STIFFENING
        least_gap = math.inf
        idle_updates = 0
        while idle_updates < _MOST_IDLE_UPDATES and not (self._search.stopped or sized.is_settled(cutoff)):
            sized = self._update_multipliers(sized, stiffening, is_thorough)
            worst_gap = sized.relaxed.gaps.max()
            idle_updates += 1
            if 0 < worst_gap < _LEAST_PROGRESS * least_gap:
                least_gap = worst_gap
                idle_updates = 0

    def _repair(self, trial: Trial, gap_prices: Floats, allowance: float = 0.0) -> Trial:
        """Hold each type to its own lead time, at fixed prices. That lengthens the queues, so it takes a few steps.

        Stiff penalties would do it too, but their prices are erratic, and the plans are worse.
        """
        if not len(self._lead_times):
            return trial
        for step in range(_MOST_REPAIR_STEPS):
            is_free = step < _FREE_STEPS
            is_late = trial.gaps[self._lead_times] > 0
            if self._search.stopped or not (is_free or is_late.any()):
                break
            share = _FREE_SHARE if is_free else 0.0
            allowed_gap = allowance if step < _KICK_STEPS else 0.0
            moved = self._rounds.repair_lead_times(trial, gap_prices, share, allowed_gap)
            if moved is None or not moved.is_stable:
                break
            trial = moved
        return trial

    def _exchange(self, gap_prices: Floats, rounds: int, cutoff: float = math.inf) -> None:
        """Use up the room that the scorer's best plan leaves under the limits, or make the room that it lacks."""
        scorer = self._scorer
        for _ in range(rounds):
            before = scorer.best
            if self._search.stopped or not before.is_stable:
                return
            self._rounds.exchange(before, gap_prices)
            if scorer.best.violation or not scorer.best.cost < _enough(before.cost, _ROUGH_GAIN, cutoff):
                return


def _enough(value: float, least_gain: float, cutoff: float) -> float:
    """What a round must bring a cost or a Lagrangian below, for another to be worth its time."""
    worthwhile = least_gain * abs(value)
    toward_cutoff = _LEAST_SHARE_OF_THE_WAY * (value - cutoff)
    return value - max(worthwhile, toward_cutoff)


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
    sizing = Sizing(Scorer(search, ceilings), pricing)
    sized = sizing.rough(starts)
    for _ in range(refinements):
        sized = sizing.refine(sized)
    return sized.best.point
