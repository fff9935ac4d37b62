"""The search for good plans: on the refined model first, and then on that model as the simulation corrects it."""

import dataclasses
import math

import numpy as np
from scipy.special import ndtri

from tbsmip.advice.option import TIE
from tbsmip.advice.search.cap_figures import CapFigures
from tbsmip.advice.search.changes import best_in_proportion, fewest_changes
from tbsmip.advice.search.correcting.correction import Correction
from tbsmip.advice.search.correcting.model_errors import ModelErrors
from tbsmip.advice.search.effort import Effort
from tbsmip.advice.search.fleet_choice import best_fleets
from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.random_neighbours import plans_around
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import on_fleets, with_more
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, Reading
from tbsmip.advice.search.verdicts import fullness_of
from tbsmip.network.plan import Plan

# A plan is simulated if the model has it within this share of the best cost, or this near to keeping its limits.
_WORTH_A_TRIAL = 0.04
_NEARLY_FEASIBLE = 0.4
# Another fleet is tried with the leader's own sizes if its best ones gain less than this share, as two plans with the
# same sizes are compared with far less noise.
_SAME_SIZES = 0.01
_MOST_LEVEL_ROUNDS = 3
_MOST_BRIEF_ROUNDS = 2
# After the first search, the fleets beside the leader's get this share of the usual evaluations.
_LATER_EFFORT = 0.3
# The plans of a block share their random numbers. A larger block gives more differences, but fewer different paths.
_PLANS_IN_A_BLOCK = 4
# The slopes are measured about the best plan under a wait that is this much shorter, so that a fleet which only just
# fails is explored too.
_OPTIMISM = 0.93
# Where a limit binds, the finalists also keep it as if the waits were these multiples of the corrected ones.
# The last two seldom win.
_FALLBACK_CAUTIONS = (1.03, 1.07)
_CAUTIONS = (0.975, 0.99, 1.01, *_FALLBACK_CAUTIONS)
# A cap is in doubt if its figure lies within so many standard errors of it.
_ERRORS_IN_DOUBT = 3
# The safety from such caps is cut to these shares in turn, until a plan has it for at most this share of the cost.
_SHARES_OF_SAFETY = (1.0, 0.4)
_MOST_FOR_SAFETY = 0.03
# After a plan has failed, each figure is taken to be at least so many half-widths above what its runs showed,
# but no more than this share above it: the figure that failed has probably had bad luck already.
_AFTER_A_BREACH = 0.7
_MOST_AFTER_A_BREACH = 0.01


class PlanSearch:
    """Holds the best plan so far, so that the work can end at any time.

    Args:
        sizer: Searches the model, as yet uncorrected.
        start: The first plan.

    Attributes:
        sizer: Searches the model with the correction so far.
        leader: The best plan by that model.
    """

    def __init__(self, sizer: Sizer, start: Estimated) -> None:
        self.sizer = sizer
        self.leader = start
        self._task = sizer.task
        self._errors = ModelErrors(sizer.task)
        self._plans_by_fleets = {start.plan.fleets: start.plan}
        self._leaders: list[Plan] = []

    def search_model(self, effort: float = 1.0) -> None:
        """Find the best sizes and the best fleet by the model as it now stands, from the plans that are known."""
        starts = [*self._plans_by_fleets.values(), *self._leaders]
        fleets = self.leader.plan.fleets
        self.leader = self.sizer.best_sizes(fleets, starts, effort)
        self._plans_by_fleets[fleets] = self.leader.plan
        # Once each fleet has its sizes, a correction changes them little, unless it moves a limit.
        is_first = not self._leaders
        sizer = self.sizer if is_first else self.sizer.hasty()
        on_others = 1.0 if is_first else _LATER_EFFORT * bool(self._task.caps)
        self.leader = best_fleets(sizer, self.leader, starts, on_others, self._plans_by_fleets)
        if self.leader.plan.fleets != fleets and not is_first:
            self.leader = self.sizer.best_sizes(self.leader.plan.fleets, [self.leader.plan], effort)
        self._leaders.append(self.leader.plan)

    def search_briefly(self) -> None:
        """Improve the leader's sizes a little, try other fleets, and improve the sizes again if one is better."""
        sizer = self.sizer
        for _ in range(_MOST_BRIEF_ROUNDS):
            plan = self.leader.plan
            sized = sizer.best_sizes(plan.fleets, [plan], _LATER_EFFORT)
            self.leader = best_fleets(sizer, sized, effort=0)
            if self.leader.plan.fleets == plan.fleets:
                return

    def set_margins(self, margins: Margins) -> None:
        """Search again with other margins."""
        self.sizer = dataclasses.replace(self.sizer, margins=margins)
        self.search_model()

    def correct_capacity(self, judge: Judge) -> None:
        """Measure the capacity of the leader's fleets and crews, and search again for as long as it is overloaded.

        The runs of an overloaded plan would say nothing of the model's errors near the best one.
        """
        for _ in range(_MOST_LEVEL_ROUNDS):
            entry = Entry(self._task, self.leader.plan)
            if self.leader.violation or fullness_of(entry, judge).pools.max() < 1:
                return
            self._learn_saturation(entry, judge)
            self._search_corrected()

    def correct_levels(self, judge: Judge, effort: Effort) -> None:
        """Simulate a plan for each fleet in contention, and search again until the leader's fleet is among them."""
        for _ in range(_MOST_LEVEL_ROUNDS):
            plans = [self._for_comparison(each) for each in self._contenders()]
            if not plans or (len(plans) == 1 and not self._may_bind(plans[0])):
                return
            entries = [Entry(self._task, plan) for plan in plans]
            self._errors.set_fleets(plans, judge.compare([entries] * effort.blocks(effort.levels, len(plans))))
            self._learn_saturation(entries[0], judge)
            self._search_corrected()
            if self.leader.plan.fleets in [plan.fleets for plan in plans]:
                return

    def correct_slopes(self, judge: Judge, effort: Effort, rng: np.random.Generator) -> bool:
        """Simulate plans around the leader, fit the model's errors to them, and search again.

        Returns:
            Whether that has changed enough for another round to be worth its time.
        """
        centre = self._centre()
        if centre is None:
            return False
        wanted = _PLANS_IN_A_BLOCK * effort.blocks(effort.slopes, _PLANS_IN_A_BLOCK)
        plans = plans_around(self.sizer, centre, wanted, rng)
        blocks = [plans[first : first + _PLANS_IN_A_BLOCK] for first in range(0, len(plans), _PLANS_IN_A_BLOCK)]
        readings = judge.compare([[Entry(self._task, plan) for plan in block] for block in blocks])
        self._errors.add_blocks(centre, blocks, readings)
        self._search_corrected()
        gain = self.sizer.cost_of(centre) - self.leader.cost
        return self._may_bind(centre) or gain > TIE * abs(self.leader.cost)

    def keep_clear_of_caps(self, effort: float) -> None:
        """Search again, with as much safety against the noise in the corrected caps as can be had cheaply.

        Of n figures that are each put right at their caps, the one that was measured lowest is too low by about the
        quantile n / (n + 1) of its error. For a single cap that is 0, and the race tries plans on both sides of it.
        """
        correction = self.sizer.correction
        doubts = correction.levels_with(self.leader.plan.fleets).doubts
        highest = self.sizer.cap_figures(self.leader.plan) * (1 + _ERRORS_IN_DOUBT * doubts)
        in_doubt = int(np.count_nonzero(highest > self._task.capped.values)) or 1
        wanted = float(ndtri(in_doubt / (in_doubt + 1)))
        most_cost = self._most_cost_of_safety
        if wanted and not self.leader.violation:
            for share in _SHARES_OF_SAFETY:
                if self._tighten(dataclasses.replace(correction, safety=share * wanted), most_cost, effort):
                    return
        self.search_model(effort)

    def finalists(self, today: Plan | None, to_beat: float = math.inf) -> list[Estimated]:
        """The plans that are worth a race, the leader first.

        Args:
            today: Today's plan. Some finalists change little of it, but it is not among them itself.
            to_beat: No more cautious plans are sought once they cost this much.
        """
        sizer = self.sizer
        leader = self.leader
        fleets = leader.plan.fleets
        plans = [on_fleets(plan, fleets) for plan in self._leaders]
        if today and today.batches and not leader.violation:
            plans.append(on_fleets(today, fleets))
            plans.append(best_in_proportion(sizer, today, fleets).plan)
            plans.append(fewest_changes(sizer, today, leader.plan, leader.cost + TIE * abs(leader.cost)))

        found = [leader, *[each for each in sizer.estimate([leader.plan, *plans]) if self._is_nearly_as_good(each)]]
        for each in self._contenders():
            if each.violation:
                found += self._around_the_limits(each.plan, to_beat)
            else:
                found += sizer.estimate([self._for_comparison(each)])
        if self._may_bind(leader.plan):
            found += self._around_the_limits(leader.plan, to_beat)

        by_plan: dict[Plan, Estimated] = {}
        for each in found:
            by_plan.setdefault(each.plan, each)
        return [each for plan, each in by_plan.items() if plan != today]

    def learn_from(self, plans: list[list[Plan]], readings: list[list[Reading]]) -> None:
        """Add blocks of runs with the same fleets to the fit, and search again."""
        if plans and self._task.has_sizes_to_choose and self._task.measure(plans[0]).stable.all():
            self._errors.add_blocks(plans[0][0], plans, readings)
            self._search_corrected()

    def be_more_cautious(self, caution: float) -> bool:
        """Search as if the waits were longer by this factor, and say whether any plan then keeps the limits."""
        return self._tighten(dataclasses.replace(self.sizer.correction, caution=caution))

    def learn_from_breach(self, plan: Plan, figures: CapFigures, are_fresh: bool) -> None:
        """Search again, with the caps made as strict as the runs of a plan that failed call for.

        Args:
            plan: The plan.
            figures: What its runs showed.
            are_fresh: Whether those were its fresh runs. They are long enough to correct every cap, and the stricter
                caps are then kept whatever they cost.
        """
        correction = self.sizer.correction
        spare = np.minimum(_AFTER_A_BREACH * figures.half_width, _MOST_AFTER_A_BREACH * figures.mean)
        with np.errstate(invalid="ignore", divide="ignore"):
            too_low_by = (figures.mean + spare) / self.sizer.cap_figures(plan)
        is_shown = are_fresh | figures.over(_AFTER_A_BREACH)
        is_stricter = is_shown & np.isfinite(too_low_by) & (too_low_by > 1)
        strictness = correction.strictness * np.where(is_stricter, too_low_by, 1.0)
        most_cost = math.inf if are_fresh else self._most_cost_of_safety
        self._tighten(dataclasses.replace(correction, strictness=strictness), most_cost)

    @property
    def _most_cost_of_safety(self) -> float:
        return self.leader.cost + _MOST_FOR_SAFETY * abs(self.leader.cost)

    def _tighten(self, correction: Correction, most_cost: float = math.inf, effort: float = 1.0) -> bool:
        """Search under a stricter correction, and keep it if a plan meets it for this cost. Say whether one does.

        The plan that comes nearest to a correction that none meets may be far dearer, for next to no gain.
        """
        before = self.sizer, self.leader, dict(self._plans_by_fleets), list(self._leaders)
        self.sizer = self.sizer.with_correction(correction)
        self.search_model(effort)
        is_met = not self.leader.violation and self.leader.cost <= most_cost
        if not is_met:
            self.sizer, self.leader, self._plans_by_fleets, self._leaders = before
        return is_met

    def _learn_saturation(self, entry: Entry, judge: Judge) -> None:
        self._errors.saturation = judge.saturated_loads(entry) / ModelJudge().saturated_loads(entry)
        self._errors.crew_factors = judge.crew_saturation(entry) / ModelJudge().crew_saturation(entry)

    def _search_corrected(self) -> None:
        correction = dataclasses.replace(self._errors.correction(), safety=self.sizer.correction.safety)
        self.sizer = self.sizer.with_correction(correction)
        self.search_model()

    # Which plans to simulate

    def _contenders(self) -> list[Estimated]:
        """The leader and the best plans with a vehicle fewer and one more, as far as each is worth simulating."""
        found = [self.leader]
        for plan in self._neighbours(-1) + self._neighbours(1):
            found += self.sizer.estimate([plan])
        return [each for each in found if self._is_worth_a_trial(each)]

    def _neighbours(self, more: int) -> list[Plan]:
        """The best plans that are known with so many vehicles more than the leader's in one of the fleets."""
        own = self.leader.plan.fleets
        others = [with_more(own, fleet, more) for fleet in range(len(own))]
        return [self._plans_by_fleets[each] for each in others if each != own and each in self._plans_by_fleets]

    def _is_worth_a_trial(self, each: Estimated) -> bool:
        if each.violation:
            is_stable = self._task.measure([each.plan]).stable[0]
            return bool(is_stable and each.violation < _NEARLY_FEASIBLE)
        is_fallback = each.plan.devices > self.leader.plan.devices and self._may_bind(self.leader.plan)
        return is_fallback or self._is_nearly_as_good(each)

    def _is_nearly_as_good(self, each: Estimated) -> bool:
        return not each.violation and each.cost <= self.leader.cost + _WORTH_A_TRIAL * abs(self.leader.cost)

    def _for_comparison(self, best: Estimated) -> Plan:
        """The plan by which to compare a fleet with the leader's. It has the leader's sizes if those nearly do."""
        (same_sizes,) = self.sizer.estimate([on_fleets(self.leader.plan, best.plan.fleets)])
        is_near = not same_sizes.violation and same_sizes.cost <= best.cost + _SAME_SIZES * abs(best.cost)
        return same_sizes.plan if is_near else best.plan

    def _centre(self) -> Plan | None:
        """The plan about which to measure the slopes, or None if there is nothing to gain from them."""
        best = self.leader
        if self._task.caps:
            hopeful = self._with_caution(_OPTIMISM).hasty()
            rivals = [hopeful.best_sizes(fewer.fleets, [fewer]) for fewer in self._neighbours(-1)]
            best = min([best, *rivals], key=hopeful.rank)
        is_stable = self._task.measure([best.plan]).stable[0]
        is_promising = is_stable and best.violation < _NEARLY_FEASIBLE
        return best.plan if is_promising and self._task.has_sizes_to_choose else None

    # The limits

    def _may_bind(self, plan: Plan) -> bool:
        """Whether the plan would break a limit, or a fleet's or a crew's margin, if the model were somewhat wrong."""
        return self._with_caution(1 + _NEARLY_FEASIBLE).violation(plan) > 0

    def _around_the_limits(self, plan: Plan, to_beat: float) -> list[Estimated]:
        """The best plans with this plan's fleets if the limits were a little looser or tighter."""
        plans = [plan]
        for caution in _CAUTIONS:
            sizer = self._with_caution(caution * self.sizer.correction.caution)
            if caution in _FALLBACK_CAUTIONS:
                sizer = sizer.hasty()
            if len(plans) == 1 or sizer.violation(plans[-1]):
                found = sizer.best_sizes(plan.fleets, [*plans, *self._leaders])
                if found.violation or found.cost >= to_beat:
                    break
                plans.append(found.plan)
        loosest = self._with_caution(min(_CAUTIONS) * self.sizer.correction.caution)
        return [each for each in loosest.estimate(plans) if not each.violation]

    def _with_caution(self, caution: float) -> Sizer:
        return self.sizer.with_correction(dataclasses.replace(self.sizer.correction, caution=caution))
