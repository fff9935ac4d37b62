"""The order of the work: search, correct, race, and price the winner afresh."""

import contextlib
import dataclasses
import math

import numpy as np

from tbsmip.advice.progress import OutOfTime
from tbsmip.advice.search.bench import Bench
from tbsmip.advice.search.changes import in_proportion
from tbsmip.advice.search.effort import Effort
from tbsmip.advice.search.final_pricing import FinalPricing, Outcome
from tbsmip.advice.search.fleet_choice import rough_plan
from tbsmip.advice.search.margins import (
    DEFAULT_MARGIN,
    growth_until_full,
    most_crew_room,
    most_station_room,
    same_margin,
)
from tbsmip.advice.search.plan_search import PlanSearch
from tbsmip.advice.search.race import Race
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Entry
from tbsmip.advice.search.verdicts import room_of
from tbsmip.arrays import Bools
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today

# The search and the race may take this share of a time limit. The rest is kept for the fresh runs.
_SEARCH_SHARE = 0.6
# The slopes are measured so many times, each about the best plan by the fit before.
_SLOPE_ROUNDS = 2
# The last search of the model gets this many times the usual evaluations.
_THOROUGH = 2.0
# If no finalist keeps the limits, the search is repeated as if the waits were longer by each of these factors.
_MORE_CAUTION = (1.15, 1.4)
# Today's own room counts as a margin that today's plan keeps, in spite of rounding.
_ROUNDING_OF_ROOM = 1e-9
# A margin may stand in the way of a limit if its pool has less than this much room beyond it.
_NEARLY_AT_MARGIN = 0.03
# A quick estimate starts from a known plan, or from larger sizes in case that plan is now overloaded.
_SCALES_OF_A_NEAR_PLAN = (1.0, 1.2, 1.5, 2.0, 4.0)


class Adviser:
    """Finds the advice for one task.

    Args:
        task: What is to be decided.
        today: What is known of today's plan.
        stated_margin: The margin that the user asked for, or None.
        bench: What runs the plans.

    Attributes:
        margin: The margin that applies.
        margins: The same for each pool. A pool that cannot have the default margin has none.
    """

    def __init__(self, task: Task, today: Today, stated_margin: float | None, bench: Bench) -> None:
        self._task = task
        self._today = today
        self._stated_margin = stated_margin
        self._bench = bench
        self._races: list[Race] = []
        self.margin = DEFAULT_MARGIN if stated_margin is None else stated_margin
        self.margins = same_margin(task, self.margin)

    def advise(self) -> Outcome:
        """Do all the work, or as much as the time limit and Ctrl-C allow."""
        task = self._task
        bench = self._bench
        rough = rough_plan(Sizer(task, same_margin(task, 0.0), bench.clock)).plan
        if task.measure([rough]).stable[0]:
            bench.prepare(Entry(task, rough))
        today = self._today.plan(task.plant, rough)
        search = self._first_search(rough, today)

        with bench.noting_a_stop():
            search.search_model()  # However short the time, advice needs this much.
            bench.clock.allowed_share = _SEARCH_SHARE
            self._search(search)
            today = self._today.plan(task.plant, search.leader.plan)
            self._run_races(search, today)
        bench.clock.allowed_share = math.inf

        ranking = self._ranking(search, today)
        pricing = FinalPricing(search, bench, today)
        try:
            return pricing.outcome(ranking)
        except KeyboardInterrupt:
            if bench.stopped == "interrupted":
                raise
            bench.stopped = "interrupted"
            return pricing.outcome(ranking)

    def estimate(self, near: Plan | None) -> Outcome:
        """The best plan by a brief search of the model from one that is `near`, and by a full one if time allows."""
        task = self._task
        clock = self._bench.clock
        near = near or rough_plan(Sizer(task, same_margin(task, 0.0), clock)).plan
        today = self._today.plan(task.plant, near)
        self._settle_margins(today)
        sizer = Sizer(task, self.margins, clock).hasty()
        starts = [in_proportion(task, near, scale, near.fleets) for scale in _SCALES_OF_A_NEAR_PLAN]
        search = PlanSearch(sizer, sizer.best_sizes(task.fleets or near.fleets, starts, effort=0))
        search.search_briefly()
        while self._give_up_margins(search):
            pass
        with contextlib.suppress(OutOfTime):
            clock.allowed_share = 1.0
            clock.tick()
            search.search_model()
        clock.allowed_share = math.inf
        pricing = FinalPricing(search, self._bench, today, with_alternatives=False)
        return pricing.outcome([search.leader.plan, *self._ranking(search, today)])

    def _ranking(self, search: PlanSearch, today: Plan | None) -> list[Plan]:
        """The plans for the fresh runs. After those that the races passed come two last resorts."""
        task = self._task
        ranking: list[Plan] = []
        for race in self._races:
            # What a later race says of a plan counts.
            not_run_again = [plan for plan in ranking if not race.has_run(plan)]
            ranking = [*race.ranking(), *not_run_again] or ranking
        leader = search.leader
        is_unraced = self._bench.stopped and not leader.violation
        is_nearest_to_caps = task.caps and not ranking
        if is_unraced or is_nearest_to_caps:
            ranking.append(leader.plan)
        if today and task.allows_fleets(today.fleets):
            ranking.append(today)
        return ranking

    # The margins

    def _first_search(self, rough: Plan, today: Plan | None) -> PlanSearch:
        """Settle the margins, and find a first plan that keeps them."""
        self._settle_margins(today)
        sizer = Sizer(self._task, self.margins, self._bench.clock)
        return PlanSearch(sizer, rough_plan(sizer, [rough, today] if today else [rough]))

    def _settle_margins(self, today: Plan | None) -> None:
        """The default margin is no more than today's room, and is not asked of a pool that cannot have it."""
        task = self._task
        if self._stated_margin is None:
            today_room = room_of(Entry(task, today), self._bench.judge).growth if today else 0.0
            if today_room > 0:
                self.margin = min(self.margin, today_room)
            wanted = self.margin - _ROUNDING_OF_ROOM * (self.margin == today_room)
            margins = same_margin(task, wanted)
            stations = np.where(most_station_room(task) > wanted, wanted, 0.0)
            crews = np.where(most_crew_room(task) > wanted, wanted, 0.0)
            self.margins = dataclasses.replace(margins, stations=stations, crews=crews)

    def _give_up_margins(self, search: PlanSearch) -> bool:
        """Where no plan keeps the limits with the default margin, drop it for the pools that stand in the way.

        Returns:
            Whether any margin was dropped.
        """
        if not search.leader.violation or self._stated_margin is not None:
            return False
        in_the_way = self._short_of_margin(search, 0.0)
        if not in_the_way.any():
            in_the_way = self._short_of_margin(search, _NEARLY_AT_MARGIN)
        if not in_the_way.any():
            return False
        self.margins = self.margins.without(in_the_way)
        search.set_margins(self.margins)
        return True

    def _short_of_margin(self, search: PlanSearch, spare: float) -> Bools:
        """For each pool, whether it has a margin, and under the leader less room than that and this much to spare."""
        plan = search.leader.plan
        fullness = search.sizer.correction.fullness(self._task, self._task.measure([plan]), plan.fleets)
        room = growth_until_full(np.hstack(fullness)[0])
        margins = self.margins.pools
        return (margins > 0) & (room <= margins + spare)

    # The search

    def _search(self, search: PlanSearch) -> None:
        bench = self._bench
        self._correct_levels(search)
        while self._give_up_margins(search):
            self._correct_levels(search)
        rng = np.random.default_rng(bench.seed)
        for done in range(_SLOPE_ROUNDS if bench.simulates else 0):
            bench.clock.reach("searching", (done + 1) / (_SLOPE_ROUNDS + 1))
            if not search.correct_slopes(bench.judge, bench.effort, rng):
                break
        if self._task.caps:
            search.keep_clear_of_caps(_THOROUGH)

    def _correct_levels(self, search: PlanSearch) -> None:
        bench = self._bench
        if bench.simulates:
            bench.clock.reach("searching", 0.2)
            # The model knows least of how full the trips can get, and of how much a crew can do.
            network = self._task.network
            if network.crews or any(fleet.loads_per_trip > 1 for fleet in network.fleets):
                search.correct_capacity(bench.judge)
            search.correct_levels(bench.judge, bench.effort)

    def _run_races(self, search: PlanSearch, today: Plan | None) -> None:
        """Race the finalists. Along a limit, what the race has shown can give better ones to meet its winner."""
        effort = self._bench.effort
        race = self._race(search.sizer, search.finalists(today), today, effort)
        if self._task.caps and self._bench.simulates:
            self._race_again(search, race, today)
        for caution in _MORE_CAUTION:
            has_a_winner = any(each.ranking() for each in self._races)
            if has_a_winner or search.leader.violation or not search.be_more_cautious(caution):
                return
            self._race(search.sizer, search.finalists(today), today, effort)

    def _race_again(self, search: PlanSearch, first: Race, today: Plan | None) -> None:
        """Learn from the first race, and race its winner, if it has one, against any new plan that looks cheaper."""
        ranking = first.ranking()
        leader = search.leader.plan
        search.learn_from(*first.blocks_with(leader.fleets))
        # Caution makes all caps stricter alike. That is dear where only one of several has stopped the leader.
        if len(self._task.caps) > 1 and first.has_run(leader) and leader not in ranking:
            figures = first.figures_of(leader)
            if not figures.has_many_in_doubt:
                search.learn_from_breach(leader, figures, are_fresh=False)

        winners = [Estimated(plan, 0.0, search.sizer.cost_of(plan)) for plan in ranking[:1]]
        to_beat = winners[0].cost if winners else math.inf
        newcomers = [each for each in search.finalists(today, to_beat) if not first.has_run(each.plan)]
        rivals = [each for each in newcomers if each.cost < to_beat]
        if rivals:
            effort = self._bench.effort
            halved = dataclasses.replace(effort, race=effort.race / 2)
            self._race(search.sizer, [*winners, *rivals], None, halved)

    def _race(self, sizer: Sizer, finalists: list[Estimated], today: Plan | None, effort: Effort) -> Race:
        race = Race(sizer, finalists, today)
        self._races.append(race)  # Before it runs, as it may be cut short.
        race.run(self._bench.judge, effort)
        return race
