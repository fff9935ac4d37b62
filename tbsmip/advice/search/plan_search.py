"""The search for good plans: on the refined model first, and then on that model as the simulation corrects it."""

import dataclasses
import itertools

import numpy as np

from tbsmip.advice.option import TIE
from tbsmip.advice.search.changes import best_in_proportion, fewest_changes, on_fleet
from tbsmip.advice.search.effort import Effort
from tbsmip.advice.search.model_errors import ModelErrors
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, Reading
from tbsmip.advice.search.verdicts import saturated_load
from tbsmip.arrays import Floats
from tbsmip.network.plan import Plan

# A plan is simulated if the model has it within this share of the best cost, or this near to keeping its limits.
_WORTH_A_TRIAL = 0.04
_NEARLY_FEASIBLE = 0.4
# Another fleet is tried with the leader's own sizes if its best ones gain less than this share, as two plans with the
# same sizes are compared with far less noise.
_SAME_SIZES = 0.01
_MOST_LEVEL_ROUNDS = 3
# After the first search, the fleets beside the leader's get this share of the usual evaluations.
_LATER_EFFORT = 0.3
# The plans of a block share their random numbers. A larger block gives more differences, but fewer different paths.
_PLANS_IN_A_BLOCK = 4
# A plan near a centre changes each type with this chance, by e to a normal power: with one spread for the batch, and
# one for the lot. Some of the plans also change all batches, and all lots, alike.
_CHANCE_OF_A_CHANGE = 0.4
_OWN_SPREADS = np.array([0.4, 0.25])
_CHANCE_OF_A_COMMON_CHANGE = 0.3
_COMMON_SPREAD = 0.15
# So many times as many are drawn as are needed, and those that the model finds dearest are passed over. A plan that
# breaks a limit counts as dearer by this share of the cost for each unit of its violation.
_DRAWS_FOR_EACH = 3
_PRICE_OF_VIOLATION = 0.15
# The slopes are measured about the best plan under a wait that is this much shorter, so that a fleet which only just
# fails is explored too.
_OPTIMISM = 0.93
# Where a limit binds, the finalists also keep it as if the fleet's wait were these multiples of the corrected one.
_CAUTIONS = (0.975, 0.99, 1.01, 1.03, 1.07)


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
        self._plans_by_fleet = {start.plan.devices: start.plan}
        self._leaders: list[Plan] = []

    def search_model(self, effort: float = 1.0) -> None:
        """Find the best sizes and the best fleet by the model as it now stands, from the plans that are known."""
        starts = [*self._plans_by_fleet.values(), *self._leaders]
        self.leader = self.sizer.best_sizes(self.leader.plan.devices, starts, effort)
        self._plans_by_fleet[self.leader.plan.devices] = self.leader.plan
        # Once each fleet has its sizes, a correction changes them little, unless it moves a limit.
        is_first = not self._leaders
        on_others = 1.0 if is_first else _LATER_EFFORT * self._task.has_caps
        before = self.leader.plan.devices
        self.leader = self.sizer.best_fleet(self.leader, starts, on_others, self._plans_by_fleet)
        if self.leader.plan.devices != before and not is_first:
            self.leader = self.sizer.best_sizes(self.leader.plan.devices, [self.leader.plan], effort)
        self._leaders.append(self.leader.plan)

    def correct_levels(self, judge: Judge, effort: Effort) -> None:
        """Simulate a plan for each fleet in contention, and search again until the leader's fleet is among them."""
        for _ in range(_MOST_LEVEL_ROUNDS):
            plans = [self._for_comparison(each) for each in self._contenders()]
            if not plans or (len(plans) == 1 and not self._may_bind(plans[0])):
                return
            entries = [Entry(self._task, plan) for plan in plans]
            self._errors.set_fleets(plans, judge.compare([entries] * effort.blocks(effort.levels, len(plans))))
            self._errors.saturation = saturated_load(entries[0], judge) / ModelJudge().saturated_load(entries[0])
            self._search_corrected()
            if self.leader.plan.devices in [plan.devices for plan in plans]:
                return

    def correct_slopes(self, judge: Judge, effort: Effort, rng: np.random.Generator) -> bool:
        """Simulate plans around the leader, fit the model's errors to them, and search again.

        Returns:
            Whether that has changed enough for another round to be worth its time.
        """
        centre = self._centre()
        if centre is None:
            return False
        plans = self._around(centre, _PLANS_IN_A_BLOCK * effort.blocks(effort.slopes, _PLANS_IN_A_BLOCK), rng)
        blocks = [plans[first : first + _PLANS_IN_A_BLOCK] for first in range(0, len(plans), _PLANS_IN_A_BLOCK)]
        readings = judge.compare([[Entry(self._task, plan) for plan in block] for block in blocks])
        self._errors.add_blocks(centre, blocks, readings)
        self._search_corrected()
        gain = self.cost_of(centre) - self.leader.cost
        return self._may_bind(centre) or gain > TIE * abs(self.leader.cost)

    def finalists(self, today: Plan | None) -> list[Estimated]:
        """The plans that are worth a race, the leader first. Today's own plan is not among them."""
        sizer = self.sizer
        leader = self.leader
        devices = leader.plan.devices
        plans = [on_fleet(plan, devices) for plan in self._leaders]
        if today and today.batches and not leader.violation:
            plans.append(on_fleet(today, devices))
            plans.append(best_in_proportion(sizer, today, devices).plan)
            plans.append(fewest_changes(sizer, today, leader.plan, leader.cost + TIE * abs(leader.cost)))

        found = [leader, *[each for each in sizer.estimate([leader.plan, *plans]) if self._is_nearly_as_good(each)]]
        for each in self._contenders():
            if each.violation:
                found += self._around_the_limits(each.plan)
            else:
                found += sizer.estimate([self._for_comparison(each)])
        if self._may_bind(leader.plan):
            found += self._around_the_limits(leader.plan)

        by_plan: dict[Plan, Estimated] = {}
        for each in found:
            by_plan.setdefault(each.plan, each)
        return [each for plan, each in by_plan.items() if plan != today]

    def cost_of(self, plan: Plan) -> float:
        """A plan's cost by the corrected model, whatever that says of its limits."""
        return float(self.sizer.correction.cost(self._task, self._task.measure([plan]), plan.devices)[0])

    def learn_from(self, plans: list[list[Plan]], readings: list[list[Reading]]) -> None:
        """Add blocks of runs with one fleet to the fit, and search again."""
        if plans and self._task.has_sizes_to_choose and self._task.measure(plans[0]).stable.all():
            self._errors.add_blocks(plans[0][0], plans, readings)
            self._search_corrected()

    def be_more_cautious(self, caution: float) -> None:
        """Search as if the fleet's wait were longer by this factor, as no finalist has kept the limits."""
        self.sizer = self._with_caution(caution)
        self.search_model()

    def _search_corrected(self) -> None:
        self.sizer = dataclasses.replace(self.sizer, correction=self._errors.correction())
        self.search_model()

    # Which plans to simulate

    def _contenders(self) -> list[Estimated]:
        """The leader and the best plans with a vehicle fewer and one more, as far as each is worth simulating."""
        leader = self.leader
        found = [leader]
        for devices in (leader.plan.devices - 1, leader.plan.devices + 1):
            if devices in self._plans_by_fleet and not self._task.devices:
                found += self.sizer.estimate([self._plans_by_fleet[devices]])
        return [each for each in found if self._is_worth_a_trial(each)]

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
        (same_sizes,) = self.sizer.estimate([on_fleet(self.leader.plan, best.plan.devices)])
        is_near = not same_sizes.violation and same_sizes.cost <= best.cost + _SAME_SIZES * abs(best.cost)
        return same_sizes.plan if is_near else best.plan

    def _centre(self) -> Plan | None:
        """The plan about which to measure the slopes, or None if there is nothing to gain from them."""
        best = self.leader
        if self._task.has_caps:
            hopeful = self._with_caution(_OPTIMISM)
            fewer = self._plans_by_fleet.get(best.plan.devices - 1)
            if fewer and not self._task.devices:
                rival = hopeful.best_sizes(fewer.devices, [fewer])
                best = min(best, rival, key=hopeful.rank)
        is_stable = self._task.measure([best.plan]).stable[0]
        is_promising = is_stable and best.violation < _NEARLY_FEASIBLE
        return best.plan if is_promising and self._task.has_sizes_to_choose else None

    def _around(self, centre: Plan, count: int, rng: np.random.Generator) -> list[Plan]:
        """So many random plans near the centre, of which none is overloaded or far dearer by the model."""
        plans = self._random_neighbours(centre, _DRAWS_FOR_EACH * count, rng)
        costs = self._penalised_costs(plans)
        cheapest = np.argsort(costs, kind="stable")[:count]
        usable = [plans[index] for index in np.sort(cheapest) if np.isfinite(costs[index])]
        # A plant with few plans runs each of them several times.
        return list(itertools.islice(itertools.cycle(usable), count))

    def _random_neighbours(self, centre: Plan, draws: int, rng: np.random.Generator) -> list[Plan]:
        """The different plans among so many random changes of the centre's sizes."""
        types = len(centre.batches)
        # These are of draws, by the batch and the lot, by part types.
        own = rng.normal(size=(draws, 2, types)) * _OWN_SPREADS[:, None]
        own *= rng.random((draws, 1, types)) < _CHANCE_OF_A_CHANGE
        common = rng.normal(0, _COMMON_SPREAD, (draws, 2, 1))
        common *= rng.random((draws, 1, 1)) < _CHANCE_OF_A_COMMON_CHANGE

        factors = np.exp(own + common)
        sizes = np.array([centre.batches, centre.lots]) * factors
        plans = [self._task.plan_near(batches, lots, centre.devices) for batches, lots in sizes]
        return list(dict.fromkeys(plans))

    def _penalised_costs(self, plans: list[Plan]) -> Floats:
        """The model's costs, raised where a limit is broken. That of an overloaded plan is infinite."""
        measures = self._task.measure(plans)
        costs = self._task.tariff.costs(measures).total
        violations = np.array([each.violation for each in self.sizer.estimate(plans)])
        penalty = 1 + _PRICE_OF_VIOLATION * violations
        return np.where(measures.stable, costs, np.inf) * penalty

    # The limits

    def _may_bind(self, plan: Plan) -> bool:
        """Whether the plan would break a limit or a margin of its fleet if the model were somewhat wrong."""
        return self._with_caution(1 + _NEARLY_FEASIBLE).estimate([plan])[0].violation > 0

    def _around_the_limits(self, plan: Plan) -> list[Estimated]:
        """The best plans with this plan's fleet if the limits were a little looser or tighter."""
        plans = [plan]
        for caution in _CAUTIONS:
            sizer = self._with_caution(caution * self.sizer.correction.caution)
            if len(plans) == 1 or sizer.estimate(plans[-1:])[0].violation:
                found = sizer.best_sizes(plan.devices, [*plans, *self._leaders])
                if found.violation:
                    break
                plans.append(found.plan)
        loosest = self._with_caution(min(_CAUTIONS) * self.sizer.correction.caution)
        return [each for each in loosest.estimate(plans) if not each.violation]

    def _with_caution(self, caution: float) -> Sizer:
        correction = dataclasses.replace(self.sizer.correction, caution=caution)
        return dataclasses.replace(self.sizer, correction=correction)
