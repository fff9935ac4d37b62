"""The last step: the winner of the race runs afresh beside today's plan, and then beside the alternatives."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.advice.option import OTHER_PLANT, Option
from tbsmip.advice.search.alternatives.alternative import Alternative
from tbsmip.advice.search.alternatives.plans_beside import other_plans
from tbsmip.advice.search.bench import Bench
from tbsmip.advice.search.fresh_runs import Measured
from tbsmip.advice.search.option_maker import OptionMaker
from tbsmip.advice.search.plan_search import PlanSearch
from tbsmip.advice.search.trials import Entry, Reading
from tbsmip.advice.search.verdicts import judged_capacity_shortfalls
from tbsmip.network.plan import Plan

# A winner that fails in its fresh runs gives way to another, so often at the most. Each gets other random numbers.
_MOST_PRICINGS = 4
# So often at the most does a cheaper alternative get fresh runs of its own.
_MOST_CHALLENGES = 2
# A plan counts as safer by its room alone if it has this much more.
_MORE_ROOM = 0.02


@dataclass(frozen=True)
class Outcome:
    """The options that were priced.

    Attributes:
        best: The advice, or None if no plan keeps the limits.
        today: Today's plan, if it is known and there is advice.
        alternatives: The other plans.
        nearest: Without advice, the plan that came nearest to keeping the caps, if only those speak against it.
    """

    best: Option | None = None
    today: Option | None = None
    alternatives: tuple[Option, ...] = ()
    nearest: Option | None = None


class _Priced(NamedTuple):
    """The fresh runs of a candidate for the advice, and those of today's plan on the same random numbers."""

    candidate: Measured
    today: Measured | None


class FinalPricing:
    """Finds the first plan of a ranking that holds up in fresh runs.

    Args:
        search: The search, which learns from a plan that fails.
        bench: What runs the plans.
        today: Today's plan, if it is known.
        with_alternatives: Whether other plans are shown beside the advice.
    """

    def __init__(self, search: PlanSearch, bench: Bench, today: Plan | None, with_alternatives: bool = True) -> None:
        self._with_alternatives = with_alternatives
        self._search = search
        self._task = search.sizer.task
        self._bench = bench
        self._today = today

    def outcome(self, ranking: list[Plan]) -> Outcome:
        """The advice, with today's plan and the alternatives.

        A plan must keep each cap in its fresh runs. Only if none does is one taken that is over by less than the noise.
        """
        waiting = [plan for plan in dict.fromkeys(ranking) if self._has_capacity(plan)]
        failed: list[_Priced] = []
        while waiting and len(failed) < _MOST_PRICINGS:
            priced = self._priced(waiting.pop(0))
            maker = self._strictly(priced.candidate)
            if not maker.advice().shortfalls:
                return self._challenged(self._concluded(priced, maker))
            failed.append(priced)
            waiting = self._after_failure(priced.candidate, waiting, [each.candidate.entry.plan for each in failed])

        if not failed:
            return Outcome()
        nearest = min(failed, key=lambda priced: _worst_share(priced.candidate))
        return self._concluded(nearest, self._maker(nearest.candidate, allows_noise=True))

    def _has_capacity(self, plan: Plan) -> bool:
        entry = Entry(self._task, plan)
        return not judged_capacity_shortfalls(entry, self._search.sizer.margins, self._bench.judge)

    def _maker(self, base: Measured, allows_noise: bool) -> OptionMaker:
        return OptionMaker(self._bench.judge, self._search.sizer, base, allows_noise)

    def _strictly(self, base: Measured) -> OptionMaker:
        """What judges a candidate. With many caps in doubt it is allowed the noise, as no other would do better."""
        return self._maker(base, allows_noise=base.capped is not None and base.capped.has_many_in_doubt)

    def _priced(self, plan: Plan) -> _Priced:
        """Run a plan and today's afresh. Today's does not run if it is overloaded, or is that plan."""
        bench = self._bench
        bench.clock.reach("pricing", 0.0)
        entry = Entry(self._task, plan)
        if self._today in (None, plan):
            (candidate,) = bench.run_afresh(entry)
            return _Priced(candidate, candidate if self._today else None)
        today = Entry(self._task, self._today)
        if "overloaded" in judged_capacity_shortfalls(today, self._search.sizer.margins, bench.judge):
            (candidate,) = bench.run_afresh(entry)
            return _Priced(candidate, Measured(today))
        return _Priced(*bench.run_afresh(entry, today))

    def _after_failure(self, failed: Measured, waiting: list[Plan], tried: list[Plan]) -> list[Plan]:
        """The plans to try next: first those that keep the caps by a model that has learnt from the failed runs."""
        search = self._search
        if self._bench.stopped or not (failed.capped and failed.capped.over().any()):
            return waiting
        search.learn_from_breach(failed.entry.plan, failed.capped, are_fresh=True)
        mended = search.leader.plan
        if mended not in [*waiting, *tried] and self._has_capacity(mended):
            waiting = [*waiting, mended]
        estimates = [search.sizer.estimate([plan])[0] for plan in waiting]
        return [each.plan for each in sorted(estimates, key=search.sizer.rank)]

    # The advice

    def _concluded(self, priced: _Priced, maker: OptionMaker) -> Outcome:
        """The outcome with the candidate, or today's plan in its place. It has no advice if neither holds up."""
        best = maker.advice()
        present = maker.measured("today", priced.today) if priced.today else None
        if priced.today and present and self._is_worth_keeping(present, best):
            maker = self._maker(priced.today, maker.allows_noise)
            best = maker.advice()
            present = maker.measured("today", priced.today)
        if best.shortfalls:
            return Outcome(nearest=best)
        self._bench.clock.reach("pricing", 0.7)
        return Outcome(best, present, self._alternatives(maker, best) if self._with_alternatives else ())

    def _is_worth_keeping(self, today: Option, best: Option) -> bool:
        """Whether today's plan keeps the limits, and the candidate does not, or is not surely cheaper."""
        return self._could_be_advised(today, best) and bool(best.shortfalls or not today.is_dearer)

    def _challenged(self, outcome: Outcome) -> Outcome:
        """An alternative that is cheaper, and could be advised, is priced afresh and takes the advice's place."""
        for _ in range(_MOST_CHALLENGES):
            challenger = self._challenger(outcome)
            if challenger is None or self._bench.stopped:
                break
            priced = self._priced(challenger.plan)
            maker = self._strictly(priced.candidate)
            fresh = maker.advice()
            outcome = _with_verdict(outcome, fresh) if fresh.shortfalls else self._concluded(priced, maker)
        return outcome

    def _challenger(self, outcome: Outcome) -> Option | None:
        cheaper = [each for each in outcome.alternatives if each.is_cheaper]
        eligible = [each for each in cheaper if outcome.best and self._could_be_advised(each, outcome.best)]
        return min(eligible, key=lambda each: each.extra_cost or 0.0, default=None)

    def _could_be_advised(self, option: Option, best: Option) -> bool:
        """Whether an option differs from the advice only in what was to be chosen by cost."""
        task = self._task
        plan = option.plan
        if task.fewest_vehicles:
            has_fitting_fleets = plan.devices == best.plan.devices
        else:
            has_fitting_fleets = task.allows_fleets(plan.fleets)
        return has_fitting_fleets and option.kind not in OTHER_PLANT and not option.shortfalls

    # The alternatives

    def _alternatives(self, maker: OptionMaker, best: Option) -> tuple[Option, ...]:
        """Each alternative, run beside the advice."""
        advice = maker.base.entry
        alternatives = self._listed(advice, best)
        entries = dict.fromkeys(each.entry for each in alternatives)
        running = [advice, *[entry for entry in entries if not maker.is_overloaded(entry)]]
        readings = self._run_together(running, shared_by=max(len(running), 4))

        options = []
        for kind, entry, change in alternatives:
            option = maker.compared(kind, entry, readings.get(entry, []), readings[advice])
            if option.is_cheaper and self._could_be_advised(option, best):
                # Of many alternatives, one may look cheaper than the advice by luck. Other random numbers tell.
                again = self._run_together([entry, advice], shared_by=2)
                option = maker.compared(kind, entry, again[entry], again[advice])
            if kind != "safer" or _is_safer(option, best):
                options.append(dataclasses.replace(option, change=change))
        return tuple(options)

    def _listed(self, advice: Entry, best: Option) -> list[Alternative]:
        """The alternatives that are plans of their own. In a hurry there are only the safer plan and more workers.

        The safer plan and one under looser limits are listed even where they are today's plan, or another alternative.
        """
        known = {advice, Entry(self._task, self._today or advice.plan)}
        listed = []
        for alternative in other_plans(self._search.sizer, best.plan, best.room, self._today):
            kind, entry, _ = alternative
            if self._bench.stopped and kind not in ("safer", "worker"):
                break
            if entry not in known or (kind in ("safer", "looser") and entry != advice):
                listed.append(alternative)
            known.add(entry)
        return listed

    def _run_together(self, entries: list[Entry], shared_by: int) -> dict[Entry, list[Reading]]:
        """Short runs on common random numbers, as many as if so many plans shared the alternatives' trips."""
        effort = self._bench.effort
        blocks = self._bench.judge.compare([entries] * effort.blocks(effort.alternatives, shared_by))
        return {entry: runs for entry, *runs in zip(entries, *blocks, strict=True)}


def _worst_share(measured: Measured) -> float:
    """The largest of a plan's figures over its cap."""
    limits = measured.capped.as_limits(0.0) if measured.capped else ()
    return max((limit.share_used for limit in limits if not limit.kept), default=np.inf)


def _with_verdict(outcome: Outcome, fresh: Option) -> Outcome:
    """The outcome with what an alternative's fresh runs hold against it."""
    alternatives = []
    for option in outcome.alternatives:
        is_judged = option.plan == fresh.plan and option.kind not in OTHER_PLANT
        judged = dataclasses.replace(option, shortfalls=fresh.shortfalls, limits=fresh.limits)
        alternatives.append(judged if is_judged else option)
    return dataclasses.replace(outcome, alternatives=tuple(alternatives))


def _is_safer(option: Option, best: Option) -> bool:
    gains_one_down = set(option.room.weak_fleets) < set(best.room.weak_fleets)
    gains_room = option.room.growth > best.room.growth + _MORE_ROOM
    return set(option.shortfalls) <= {"budget"} and (gains_one_down or gains_room)
