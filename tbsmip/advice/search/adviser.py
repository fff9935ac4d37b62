"""The order of the work: search, correct, race, and price the winner afresh."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.advice.decision import Stopped
from tbsmip.advice.option import Option, OptionKind
from tbsmip.advice.progress import Clock, OutOfTime
from tbsmip.advice.search.effort import Effort, horizon_of, trial_trips
from tbsmip.advice.search.fresh_runs import Measured, OptionMaker, by_model, by_simulation
from tbsmip.advice.search.margins import DEFAULT_MARGIN, Margins, most_station_room, same_margin
from tbsmip.advice.search.other_plans import other_plans
from tbsmip.advice.search.plan_search import PlanSearch
from tbsmip.advice.search.race import Race
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, SimulationJudge
from tbsmip.advice.search.verdicts import judged_capacity_shortfalls, room_of
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.simulation.experiment import Replicator, load_kernel
from tbsmip.simulation.run_length.pilot import first_warm_up
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions

# The search and the race may take this share of a time limit. The rest is kept for the fresh runs.
_SEARCH_SHARE = 0.6
# A time limit is turned into trips at this rate, until the rate has been measured.
_TRIPS_A_SECOND = 2_000_000
# After Ctrl-C, or with no time left, the fresh runs get this share of their usual trips.
_HURRIED = 0.08
# The slopes are measured so many times, each about the best plan by the fit before.
_SLOPE_ROUNDS = 2
# The last search of the model gets this many times the usual evaluations.
_THOROUGH = 2.0
# If no finalist keeps the limits, the search is repeated as if the fleet's wait were longer by each of these factors.
_MORE_CAUTION = (1.15, 1.4)
# A winner that fails in its fresh runs gives way to another, so often at the most. Each gets other random numbers.
_MOST_PRICINGS = 3
_SEED_STEP = 1_000_003
# Today's own room counts as a margin that today's plan keeps, in spite of rounding.
_ROUNDING_OF_ROOM = 1e-9
# A plan counts as safer by its room alone if it has this much more.
_MORE_ROOM = 0.02


@dataclass(frozen=True)
class Outcome:
    """The options that were priced. There is no `best` if no plan keeps the limits."""

    best: Option | None = None
    today: Option | None = None
    alternatives: tuple[Option, ...] = ()


class Adviser:
    """Finds the advice for one task.

    Args:
        task: What is to be decided.
        today: What is known of today's plan.
        stated_margin: The margin that the user asked for, or None.
        clock: The time limit and the progress.
        workers: What plays the runs, or None to ask the model instead.
        seed: Fixes every random choice.

    Attributes:
        margin: The margin that applies.
        margins: The same for each pool. A pool that cannot have the default margin has none.
        stopped: What cut the work short, if anything did.
    """

    def __init__(
        self, task: Task, today: Today, stated_margin: float | None, clock: Clock, workers: Workers | None, seed: int
    ) -> None:
        self._task = task
        self._today = today
        self._stated_margin = stated_margin
        self._clock = clock
        self._workers = workers
        self._seed = seed
        self._effort = Effort()
        self._judge: Judge = ModelJudge()
        self._races: list[Race] = []
        self.margin = DEFAULT_MARGIN if stated_margin is None else stated_margin
        self.margins = same_margin(task, self.margin)
        self.stopped: Stopped | None = None

    def advise(self) -> Outcome:
        """Do all the work, or as much as the time limit and Ctrl-C allow."""
        task = self._task
        rough = Sizer(task, same_margin(task, 0.0), self._clock).rough_plan()
        if self._workers and task.measure([rough.plan]).stable[0]:
            self._prepare_trials(rough.plan, self._workers)
        today = self._today.plan(task.plant, rough.plan)
        search = self._first_search(rough.plan, today)

        with self._noting_a_stop():
            search.search_model()  # However short the time, advice needs this much.
            self._clock.allowed_share = _SEARCH_SHARE
            self._search(search)
            today = self._today.plan(task.plant, search.leader.plan)
            self._run_races(search, today)
        self._clock.allowed_share = math.inf

        ranking = [plan for race in reversed(self._races) for plan in race.ranking()]
        if self.stopped and not search.leader.violation:
            ranking.append(search.leader.plan)
        if today and self._task.devices in (None, today.devices):
            ranking.append(today)  # The last resort, which its fresh runs judge.
        try:
            return self._priced(search.sizer, ranking, today)
        except KeyboardInterrupt:
            if self.stopped == "interrupted":
                raise
            self.stopped = "interrupted"
            return self._priced(search.sizer, ranking, today)

    @contextlib.contextmanager
    def _noting_a_stop(self) -> Iterator[None]:
        try:
            yield
        except OutOfTime:
            self.stopped = "time limit"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    # Before the search

    def _prepare_trials(self, plan: Plan, workers: Workers) -> None:
        """Load the simulator, outside the time limit, and fit the length of a trial to the plant."""
        scenario = Scenario(self._task.network, plan)
        load_kernel(scenario, self._clock.announce_compiling)
        self._clock.restart()
        warm_up = first_warm_up(scenario, self._seed)
        trips = trial_trips(scenario, warm_up)
        self._effort = dataclasses.replace(self._effort, trial=trips, saturation=max(trips, self._effort.saturation))
        horizon = horizon_of(scenario, trips, warm_up)
        self._judge = SimulationJudge(self._seed, workers, self._clock, horizon, self._effort.saturation)

    def _first_search(self, rough: Plan, today: Plan | None) -> PlanSearch:
        """Settle the margins, and find a first plan that keeps them."""
        task = self._task
        starts = [rough, today] if today else [rough]
        if self._stated_margin is None:
            today_room = room_of(Entry(task, today), self._judge).growth if today else 0.0
            if today_room > 0:
                self.margin = min(self.margin, today_room)
            wanted = self.margin - _ROUNDING_OF_ROOM * (self.margin == today_room)
            self.margins = Margins(np.where(most_station_room(task) > wanted, wanted, 0.0), wanted)
        sizer = Sizer(task, self.margins, self._clock)
        return PlanSearch(sizer, sizer.rough_plan(starts))

    # The search

    def _search(self, search: PlanSearch) -> None:
        clock = self._clock
        is_simulated = isinstance(self._judge, SimulationJudge)
        if is_simulated:
            clock.reach("searching", 0.2)
            search.correct_levels(self._judge, self._effort)
        if search.leader.violation and self._stated_margin is None and self.margins.fleet > 0:
            self.margins = Margins(self.margins.stations, 0.0)  # No fleet that may be had has the default margin.
            search.sizer = dataclasses.replace(search.sizer, margins=self.margins)
            search.search_model()
            self._search(search)
            return
        rng = np.random.default_rng(self._seed)
        for done in range(_SLOPE_ROUNDS if is_simulated else 0):
            clock.reach("searching", (done + 1) / (_SLOPE_ROUNDS + 1))
            if not search.correct_slopes(self._judge, self._effort, rng):
                break
        if self._task.has_caps:
            search.search_model(_THOROUGH)

    def _run_races(self, search: PlanSearch, today: Plan | None) -> None:
        """Race the finalists. Along a limit, what the race has shown can give better ones to meet its winner."""
        race = self._race(search.sizer, search.finalists(today), today, self._effort)
        if ranking := race.ranking():
            if self._task.has_caps and isinstance(self._judge, SimulationJudge):
                self._race_again(search, race, ranking[0], today)
            return
        for caution in _MORE_CAUTION:
            if search.leader.violation:
                return
            search.be_more_cautious(caution)
            if self._race(search.sizer, search.finalists(today), today, self._effort).ranking():
                return

    def _race_again(self, search: PlanSearch, first: Race, winner: Plan, today: Plan | None) -> None:
        """Learn from the first race, and race its winner against any new plan that then looks cheaper."""
        plans, readings = first.blocks_with(search.leader.plan.devices)
        search.learn_from(plans, readings)
        to_beat = search.cost_of(winner)
        newcomers = [each for each in search.finalists(today) if not first.has_run(each.plan)]
        rivals = [each for each in newcomers if each.cost < to_beat]
        if rivals:
            effort = dataclasses.replace(self._effort, race=self._effort.race / 2)
            self._race(search.sizer, [Estimated(winner, 0.0, to_beat), *rivals], None, effort)

    def _race(self, sizer: Sizer, finalists: list[Estimated], today: Plan | None, effort: Effort) -> Race:
        race = Race(sizer, finalists, today)
        self._races.append(race)  # Before it runs, as it may be cut short.
        race.run(self._judge, effort)
        return race

    # The fresh runs

    def _priced(self, sizer: Sizer, ranking: list[Plan], today: Plan | None) -> Outcome:
        """Price the first plan of the ranking that holds up in fresh runs, with today's and the alternatives."""
        waiting = [plan for plan in dict.fromkeys(ranking) if self._has_capacity(Entry(self._task, plan))]
        outcome = Outcome()
        for attempt in range(_MOST_PRICINGS):
            if not waiting:
                break
            self._clock.reach("pricing", 0.0)
            effort = self._affordable_effort()
            maker, present = self._beside_today(waiting.pop(0), today, effort, attempt)
            best = maker.advice()
            if best.shortfalls:
                continue
            self._clock.reach("pricing", 0.7)
            alternatives = self._alternatives(sizer, maker, best, today, effort)
            outcome = Outcome(best, present, alternatives)
            better = [each for each in alternatives if each.is_cheaper and self._could_be_advised(each, best)]
            if not better or self.stopped:
                break
            waiting.insert(0, min(better, key=lambda each: each.extra_cost or 0.0).plan)
        return outcome

    def _has_capacity(self, entry: Entry) -> bool:
        return not judged_capacity_shortfalls(entry, self.margins, self._judge)

    def _affordable_effort(self) -> Effort:
        """The usual effort, or as much of it as the time that is left allows."""
        effort = self._effort
        if not isinstance(self._judge, SimulationJudge):
            return effort
        rate = self._judge.trips / self._clock.seconds if self._judge.trips else _TRIPS_A_SECOND
        share = self._clock.seconds_left * rate / (3 * effort.pricing + effort.alternatives)
        if self.stopped == "interrupted":
            share = 0.0
        if share >= 1:
            return effort
        self.stopped = self.stopped or "time limit"
        share = max(share, _HURRIED)
        return dataclasses.replace(effort, pricing=share * effort.pricing, alternatives=share * effort.alternatives)

    def _beside_today(
        self, plan: Plan, today: Plan | None, effort: Effort, attempt: int
    ) -> tuple[OptionMaker, Option | None]:
        """Run a plan and today's afresh. Today's takes its place if that is not surely dearer."""
        task = self._task
        present = Entry(task, today) if today else None
        is_run = present is not None and today != plan
        if present and "overloaded" in judged_capacity_shortfalls(present, self.margins, self._judge):
            is_run = False
        advised, *others = self._measured(Entry(task, plan), present if is_run else None, effort, attempt)
        maker = OptionMaker(self._judge, self.margins, advised)
        if present is None:
            return maker, None

        if is_run:
            (of_today,) = others
        else:
            of_today = advised if today == plan else Measured(present)
        option = maker.measured("today", of_today)
        best = maker.advice()
        if self._could_be_advised(option, best) and (best.shortfalls or not option.is_dearer):
            maker = OptionMaker(self._judge, self.margins, of_today)
            option = maker.measured("today", of_today)
        return maker, option

    def _measured(self, advice: Entry, today: Entry | None, effort: Effort, attempt: int) -> list[Measured]:
        if self._workers is None:
            return [by_model(entry) for entry in (advice, today) if entry]
        options = SimulationOptions(seed=self._seed + attempt * _SEED_STEP)
        return by_simulation(advice, today, Replicator(options, self._workers, self._clock.tick), effort)

    def _could_be_advised(self, option: Option, best: Option) -> bool:
        """Whether an option differs from the advice only in what was to be chosen by cost."""
        is_same_fleet = option.plan.devices == best.plan.devices
        may_change_fleet = self._task.devices is None and not self._task.fewest_vehicles
        is_same_plant = option.dispatch == best.dispatch and option.vehicle_type is None
        return is_same_plant and (is_same_fleet or may_change_fleet) and not option.shortfalls

    def _alternatives(
        self, sizer: Sizer, maker: OptionMaker, best: Option, today: Plan | None, effort: Effort
    ) -> tuple[Option, ...]:
        """Each alternative once, run beside the advice. In a hurry there is only the safer plan."""
        advice = maker.base.entry
        kinds: dict[Entry, OptionKind] = {}
        for kind, entry in other_plans(sizer, best.plan, best.room, today):
            if self.stopped and kind != "safer":
                break
            is_today = entry == Entry(self._task, today) if today else False
            if entry != advice and (kind == "safer" or not is_today):
                kinds.setdefault(entry, kind)

        running = [advice, *[entry for entry in kinds if not maker.is_overloaded(entry)]]
        blocks = self._judge.compare([running] * effort.blocks(effort.alternatives, max(len(running), 4)))
        readings = {entry: runs for entry, *runs in zip(running, *blocks, strict=True)}
        options = []
        for entry, kind in kinds.items():
            option = maker.compared(kind, entry, readings.get(entry, []), readings[advice])
            if option.is_cheaper and self._could_be_advised(option, best):
                option = self._second_look(maker, kind, entry, effort)
            if kind != "safer" or _is_safer(option, best):
                options.append(option)
        return tuple(options)

    def _second_look(self, maker: OptionMaker, kind: OptionKind, entry: Entry, effort: Effort) -> Option:
        """Of many alternatives, one may look cheaper than the advice by luck. Other random numbers tell."""
        pair = [entry, maker.base.entry]
        readings, beside = zip(*self._judge.compare([pair] * effort.blocks(effort.alternatives, 2)), strict=True)
        return maker.compared(kind, entry, list(readings), list(beside))


def _is_safer(option: Option, best: Option) -> bool:
    gains_one_down = option.room.one_down and not best.room.one_down
    gains_room = option.room.growth > best.room.growth + _MORE_ROOM
    return set(option.shortfalls) <= {"budget"} and (gains_one_down or gains_room)
