"""The search for good plans: on the refined model first, and then on that model as the simulation corrects it."""

import dataclasses
import math

import numpy as np

from tbsmip.advice.option import TIE
from tbsmip.advice.search.changes import best_in_proportion, fewest_changes, on_fleet
from tbsmip.advice.search.correction import Features, FleetErrors, Slopes, fit_slopes
from tbsmip.advice.search.effort import Effort
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, Reading, column
from tbsmip.advice.search.verdicts import saturated_load
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan

# A plan is simulated if the model has it within this share of the best cost, or this near to keeping its limits.
_WORTH_A_TRIAL = 0.05
_NEARLY_FEASIBLE = 0.4
_MOST_LEVEL_ROUNDS = 4
# The plans of a block share their random numbers. A larger block gives more differences, but fewer different paths.
_PLANS_IN_A_BLOCK = 4
# The plans around a centre have their sizes multiplied by e to a normal power. One part of that power is the same for
# all batches or for all lots, and one is a size's own.
_COMMON_SPREAD = 0.12
_OWN_SPREAD = 0.22
# So many times as many are drawn as are needed, and those that the model finds much dearer are passed over.
_DRAWS_FOR_EACH = 3
# Where a limit binds, the finalists also keep it as if the fleet's wait were these multiples of the corrected one.
_CAUTIONS = (0.98, 1.015, 1.04, 1.12)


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
        self._plans_by_fleet = {start.plan.devices: start.plan}
        self._earlier_leaders: list[Plan] = []

    def search_model(self, effort: float = 1.0) -> None:
        """Find the best sizes and the best fleet by the model as it now stands, from the plans that are known."""
        self._earlier_leaders.append(self.leader.plan)
        self.leader = self.with_vehicles(self.leader.plan.devices, effort)
        known = list(self._plans_by_fleet.values())
        self.leader = self.sizer.best_fleet(self.leader, known, min(effort, 1.0), self._plans_by_fleet)

    def with_vehicles(self, devices: int, effort: float = 1.0) -> Estimated:
        """The best plan for this number of vehicles."""
        found = self.sizer.best_sizes(devices, list(self._plans_by_fleet.values()), effort)
        self._plans_by_fleet[devices] = found.plan
        return found

    def correct_levels(self, judge: Judge, effort: Effort) -> None:
        """Simulate the best plans of the fleets in contention, and search again until the same ones come out."""
        for _ in range(_MOST_LEVEL_ROUNDS):
            before = self.leader.plan
            plans = [each.plan for each in self._contenders()]
            if not plans or (len(plans) == 1 and not self._may_bind(plans[0])):
                return
            entries = [Entry(self._task, plan) for plan in plans]
            blocks = judge.compare([entries] * effort.blocks(effort.levels, len(plans)))
            errors = {plan.devices: self._errors(plan, runs) for plan, *runs in zip(plans, *blocks, strict=True)}
            self._correct(by_fleet=errors, saturation=self._saturation(judge, plans[0]))
            self.search_model()
            has_moved = self.leader.plan != before and self._may_bind(self.leader.plan)
            if self.leader.plan.devices in errors and not has_moved:
                return

    def correct_slopes(self, judge: Judge, effort: Effort, rng: np.random.Generator) -> None:
        """Simulate plans around the leader, fit the model's error to them, and search again."""
        if self.leader.violation or not self._task.has_sizes_to_choose:
            return
        task = self._task
        centre = self.leader.plan
        features = Features(task, centre)
        plans = self._around(centre, _PLANS_IN_A_BLOCK * effort.blocks(effort.slopes, _PLANS_IN_A_BLOCK), rng)
        blocks = [plans[first : first + _PLANS_IN_A_BLOCK] for first in range(0, len(plans), _PLANS_IN_A_BLOCK)]
        readings = judge.compare([[Entry(task, plan) for plan in block] for block in blocks])

        rows = []
        errors = []
        for block, runs in zip(blocks, readings, strict=True):
            measures = task.measure(block)
            error = column(runs, "cost") - task.tariff.costs(measures).total
            if len(block) > 1 and np.isfinite(error).all():
                rows.append(features(measures))
                errors.append(error)
        if rows:
            slopes = fit_slopes(features, rows, errors)
            self._correct(slopes=slopes, by_fleet=self._levels_beside(slopes))
            self.search_model()

    def finalists(self, today: Plan | None) -> list[Estimated]:
        """The plans that are worth a race, the leader first. Today's own plan is not among them."""
        sizer = self.sizer
        leader = self.leader
        devices = leader.plan.devices
        found = [leader, *self._contenders()]
        if self._may_bind(leader.plan):
            found += self._around_the_limits()
        plans = [on_fleet(plan, devices) for plan in self._earlier_leaders[1:]]
        if today and today.batches and not leader.violation:
            plans.append(on_fleet(today, devices))
            plans.append(best_in_proportion(sizer, today, devices).plan)
            plans.append(fewest_changes(sizer, today, leader.plan, leader.cost + TIE * abs(leader.cost)))
        if plans:
            found += [each for each in sizer.estimate(plans) if self._is_worth_a_trial(each)]
        by_plan = {}
        for each in found:
            by_plan.setdefault(each.plan, each)
        return [each for plan, each in by_plan.items() if plan != today]

    def more_cautious(self, factor: float) -> None:
        """Search as if the fleet's figures were worse by this factor, as no finalist has kept the limits."""
        self.sizer = self._cautious(factor)
        self.search_model()

    def _contenders(self) -> list[Estimated]:
        """The leader and the best plans with a vehicle fewer and one more, as far as each is worth simulating."""
        leader = self.leader
        found = [leader]
        if not self._task.devices:
            for devices in (leader.plan.devices - 1, leader.plan.devices + 1):
                if 1 <= devices <= self._task.affordable:
                    known = self._plans_by_fleet.get(devices)
                    found.append(self.sizer.estimate([known])[0] if known else self.with_vehicles(devices))
        return [each for each in found if self._is_worth_a_trial(each)]

    def _is_worth_a_trial(self, each: Estimated) -> bool:
        leader = self.leader
        if each.violation:
            is_other_fleet = each.plan.devices < leader.plan.devices or each is leader
            is_stable = self._task.measure([each.plan]).stable[0]
            return bool(is_other_fleet and is_stable and each.violation < _NEARLY_FEASIBLE)
        is_reserve = each.plan.devices > leader.plan.devices and self._may_bind(leader.plan)
        return is_reserve or each.cost <= leader.cost + _WORTH_A_TRIAL * abs(leader.cost)

    def _may_bind(self, plan: Plan) -> bool:
        """Whether the plan would break a limit or a margin of its fleet if the model were somewhat wrong."""
        return self._cautious(1 + _NEARLY_FEASIBLE).estimate([plan])[0].violation > 0

    def _around_the_limits(self) -> list[Estimated]:
        """The best plans if the limits were a little looser or tighter, priced as they are by the model."""
        devices = self.leader.plan.devices
        plans = []
        for factor in _CAUTIONS:
            cautious = self._cautious(factor)
            if factor < 1 or cautious.estimate([self.leader.plan])[0].violation:
                plans.append(cautious.best_sizes(devices, [self.leader.plan, *plans]).plan)
        return self._cautious(min(_CAUTIONS)).estimate(plans)

    def _cautious(self, factor: float) -> Sizer:
        """A sizer for which the fleet's wait is longer by this factor. Its load, which is known better, grows less."""
        correction = self.sizer.correction
        on_load = factor**0.3
        known = correction.by_fleet or {self.leader.plan.devices: FleetErrors()}
        by_fleet = {}
        for devices, errors in known.items():
            by_fleet[devices] = FleetErrors(errors.cost, errors.wait * factor, errors.utilization * on_load)
        cautious = dataclasses.replace(correction, by_fleet=by_fleet, saturation=correction.saturation * on_load)
        return dataclasses.replace(self.sizer, correction=cautious)

    def _errors(self, plan: Plan, runs: list[Reading]) -> FleetErrors:
        ((by_model,),) = ModelJudge().compare([[Entry(self._task, plan)]])
        cost = column(runs, "cost").mean() - by_model.cost
        if not math.isfinite(cost):
            return FleetErrors(cost=math.inf)
        slopes = self.sizer.correction.slopes
        if slopes:
            cost -= slopes(self._task.measure([plan]))[0]
        wait = _ratio(column(runs, "peak_wait"), by_model.peak_wait)
        return FleetErrors(float(cost), wait, _ratio(column(runs, "peak_utilization"), by_model.peak_utilization))

    def _saturation(self, judge: Judge, plan: Plan) -> float:
        entry = Entry(self._task, plan)
        return saturated_load(entry, judge) / ModelJudge().saturated_load(entry)

    def _levels_beside(self, slopes: Slopes) -> dict[int, FleetErrors]:
        """Each fleet's errors, changed so that new slopes leave the corrected cost of its best plan as it is."""
        correction = self.sizer.correction
        by_fleet = {}
        for devices, plan in self._plans_by_fleet.items():
            measures = self._task.measure([plan])
            if measures.stable[0]:
                errors = correction.with_vehicles(devices)
                shift = slopes(measures)[0] - (correction.slopes(measures)[0] if correction.slopes else 0.0)
                by_fleet[devices] = dataclasses.replace(errors, cost=errors.cost - float(shift))
        return by_fleet

    def _correct(self, **changes: object) -> None:
        correction = dataclasses.replace(self.sizer.correction, **changes)
        self.sizer = dataclasses.replace(self.sizer, correction=correction)

    def _around(self, centre: Plan, count: int, rng: np.random.Generator) -> list[Plan]:
        """So many random plans near the centre, of which none is overloaded or far dearer by the model."""
        draws = _DRAWS_FOR_EACH * count
        types = len(centre.batches)
        common = rng.normal(0, _COMMON_SPREAD, (2, draws, 1))
        own = rng.normal(0, _OWN_SPREAD, (2, draws, types))
        batches, lots = np.array([centre.batches, centre.lots])[:, None, :] * np.exp(common + own)
        plans = [self._task.plan_near(*sizes, centre.devices) for sizes in zip(batches, lots, strict=True)]

        measures = self._task.measure(plans)
        costs = np.where(measures.stable, self._task.tariff.costs(measures).total, np.inf)
        cheapest = np.sort(np.argsort(costs, kind="stable")[: 2 * count])[:count]
        return [plans[index] for index in cheapest if np.isfinite(costs[index])]


def _ratio(simulated: Floats, by_model: float) -> float:
    """The simulated mean over the model's figure, or 1 if the model has none to compare with."""
    if not TINY < by_model < math.inf:
        return 1.0
    return float(simulated.mean() / by_model)
