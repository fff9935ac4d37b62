"""The race: the finalists run on common random numbers, and drop out as soon as they are surely worse."""

import math
from collections.abc import Sequence

from tbsmip.advice.option import TIE
from tbsmip.advice.search.cap_figures import CapFigures, cap_figures
from tbsmip.advice.search.changes import amount_of_change
from tbsmip.advice.search.effort import Effort
from tbsmip.advice.search.margins import Fullness
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Fleets
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, Reading, column
from tbsmip.advice.search.verdicts import (
    Difference,
    capacity_shortfalls,
    difference,
    fullness_of,
    judged_capacity_shortfalls,
)
from tbsmip.network.plan import Plan, changed_types

_ROUNDS = 4
# The corrected model's difference between two plans that differ throughout is right to about this share of the cost.
_MODEL_ERROR = 0.004
# A plan must keep a cap with this many half-widths to spare, so that it also keeps it in a fresh run.
_CAUTION = 0.4
# A plan drops out if it breaks a cap by this many half-widths. It is tested in each round, so one would be too few.
_BEYOND_DOUBT = 1.5
# A pool whose model has it this far below its capacity, with the margin, need not be saturated to prove it.
_SURELY_ENOUGH = 0.75
# Today's plan is left out of the race if the model has it dearer by more than this share.
_HOPELESS = 0.3


class Race:
    """The runs of the finalists so far. It can be asked for its `ranking` at any time.

    Args:
        sizer: The task, its margins, and the corrected model.
        finalists: The plans, with their costs by that model.
        today: Today's plan, which runs too if it may be kept and has a chance. It always runs against the winner.
    """

    def __init__(self, sizer: Sizer, finalists: Sequence[Estimated], today: Plan | None) -> None:
        self._sizer = sizer
        self._task = sizer.task
        self._today = today
        self._by_model = {each.plan: each.cost for each in finalists}
        if today and self._task.allows_fleets(today.fleets) and self._has_a_chance(today, finalists):
            self._by_model[today] = sizer.estimate([today])[0].cost
        self._believed_feasible = {plan for plan in self._by_model if not sizer.violation(plan)}
        self._readings: dict[Plan, list[Reading]] = {}
        self._running: list[Plan] = []

    def run(self, judge: Judge, effort: Effort) -> None:
        """Run the rounds. Each has the same number of trips, so the last few plans get the most."""
        clock = self._sizer.clock
        self._running = [plan for plan in self._by_model if self._has_capacity(plan, judge)]
        for round_number in range(_ROUNDS):
            clock.reach("racing", round_number / _ROUNDS)
            if not self._running or (round_number and self._is_decided()):
                return
            entries = [Entry(self._task, plan) for plan in self._running]
            blocks = judge.compare([entries] * effort.blocks(effort.race / _ROUNDS, max(len(entries), 3)))
            for plan, *readings in zip(self._running, *blocks, strict=True):
                self._readings.setdefault(plan, []).extend(readings)
            self._drop_the_beaten()

    def has_run(self, plan: Plan) -> bool:
        return plan in self._readings

    def figures_of(self, plan: Plan) -> CapFigures:
        """What the runs of a plan have shown of the capped figures."""
        return cap_figures(self._task.caps, [reading.capped for reading in self._readings[plan]])

    def ranking(self) -> list[Plan]:
        """The plans that keep the limits, the winner first. Of plans that tie, the one that changes least wins."""
        plans = [plan for plan in self._readings if not self._broken_caps(plan, _CAUTION)]
        if not plans:
            return []
        plans = self._in_order(plans)
        best = plans[0]
        ties = [plan for plan in plans if self._ties(plan, best)]
        winner = min(ties, key=lambda plan: amount_of_change(plan, self._today))
        return [winner, *[plan for plan in plans if plan != winner]]

    def blocks_with(self, fleets: Fleets) -> tuple[list[list[Plan]], list[list[Reading]]]:
        """The runs of the plans with these fleets: the plans of each block, and their readings."""
        own = {plan: readings for plan, readings in self._readings.items() if plan.fleets == fleets}
        plans = []
        blocks = []
        most_runs = max(map(len, own.values()), default=0)
        for block in range(most_runs):
            still_running = [plan for plan in own if block < len(own[plan])]
            plans.append(still_running)
            blocks.append([own[plan][block] for plan in still_running])
        return plans, blocks

    def _has_a_chance(self, today: Plan, finalists: Sequence[Estimated]) -> bool:
        if not finalists or finalists[0].violation or self._task.fewest_vehicles:
            return True
        leader = finalists[0].plan
        pair = [Entry(self._task, today), Entry(self._task, leader)]
        (readings,) = ModelJudge().compare([pair])
        of_today, of_leader = column(readings, "cost")
        if not math.isfinite(of_today):  # The model may be wrong about an overload.
            return True
        return bool(of_today <= (1 + _HOPELESS) * of_leader)

    def _has_capacity(self, plan: Plan, judge: Judge) -> bool:
        entry = Entry(self._task, plan)
        margins = self._sizer.margins
        correction = self._sizer.correction
        stations, fleets, crews = fullness_of(entry, ModelJudge())
        fleets = correction.saturation * fleets
        crews = correction.crew_factors * crews
        at_worst = Fullness(stations, fleets / _SURELY_ENOUGH, crews / _SURELY_ENOUGH)
        at_best = Fullness(stations, fleets * _SURELY_ENOUGH, crews * _SURELY_ENOUGH)
        if not capacity_shortfalls(entry, margins, at_worst):
            return True
        if capacity_shortfalls(entry, margins, at_best):
            return False
        return not judged_capacity_shortfalls(entry, margins, judge)

    def _drop_the_beaten(self) -> None:
        """Keep only the plans that further runs could still show to be the best."""
        running = [plan for plan in self._running if not self._broken_caps(plan, -_BEYOND_DOUBT)]
        sure = [plan for plan in running if not self._broken_caps(plan, 1.0)]
        if sure:
            best = self._in_order(sure)[0]
            running = [plan for plan in running if plan == best or self._may_beat(plan, best)]
        self._running = running

    def _is_decided(self) -> bool:
        return len(self._running) == 1 and not self._broken_caps(self._running[0], 1.0)

    def _in_order(self, plans: list[Plan]) -> list[Plan]:
        base = max(plans, key=lambda plan: len(self._readings[plan]))
        return sorted(plans, key=lambda plan: (self._vehicles(plan), self._believed_extra(plan, base).mean))

    def _may_beat(self, plan: Plan, best: Plan) -> bool:
        if self._vehicles(plan) != self._vehicles(best):
            return self._vehicles(plan) < self._vehicles(best)
        believed = self._believed_extra(plan, best)
        if believed.mean < 0:  # It is cheaper, but may break a cap.
            return True
        # Runs that are much noisier than the model is doubtful can hardly move the belief.
        noise = self._extra(plan, best).half_width or 1
        movable = believed.half_width * min(1.0, _ROUNDS * believed.half_width / noise)
        return believed.mean - movable < -self._tie(best)

    def _ties(self, plan: Plan, best: Plan) -> bool:
        is_as_cheap = self._believed_extra(plan, best).mean <= self._tie(best)
        return is_as_cheap and self._vehicles(plan) == self._vehicles(best)

    def _tie(self, best: Plan) -> float:
        return TIE * abs(float(column(self._readings[best], "cost").mean()))

    def _believed_extra(self, plan: Plan, base: Plan) -> Difference:
        """The runs' difference in cost together with the corrected model's, which is the surer the less they differ."""
        by_model = self._by_model[plan] - self._by_model[base]
        share_changed = 1.0
        if plan.batches and plan.fleets == base.fleets:
            share_changed = len(changed_types(plan, base)) / len(plan.batches)
        doubt = math.hypot(_MODEL_ERROR * self._by_model[base] * math.sqrt(share_changed), by_model / 2)
        return self._extra(plan, base).believed(by_model, doubt)

    def _extra(self, plan: Plan, base: Plan) -> Difference:
        """The plan's cost less the base's, over the runs that both have had."""
        shared = min(len(self._readings[plan]), len(self._readings[base]))
        return difference(column(self._readings[plan][:shared], "cost"), column(self._readings[base][:shared], "cost"))

    def _broken_caps(self, plan: Plan, caution: float) -> bool:
        """Whether a plan breaks a cap with this caution. One that the model finds feasible is allowed some bad luck."""
        readings = self._readings[plan]
        if not math.isfinite(column(readings, "cost").sum()):
            return True
        figures = self.figures_of(plan)
        if plan in self._believed_feasible:
            demanded = min(caution, 0.0) if figures.has_many_in_doubt else caution
            caution = demanded - figures.luck
        return bool(figures.over(caution).any())

    def _vehicles(self, plan: Plan) -> int:
        return plan.devices if self._task.fewest_vehicles else 0
