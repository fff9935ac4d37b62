"""The search by simulation among the fleets around a solver's answer. It varies one fleet at a time."""

from tbsmip.network.plan import Plan
from tbsmip.verification.adjacent_fleets import AdjacentFleets, Sizes
from tbsmip.verification.paired_costs import Standing, Trial
from tbsmip.verification.paired_trials import PairedTrials

# A large fleet changes by this share at a step, as one vehicle makes too little difference to be seen.
_STEP_SHARE = 0.02
# Each step costs a solve and a simulation, so the search in one direction ends here at the latest.
_MOST_STEPS = 50
# One fleet's best size hardly depends on the others', so few passes over them are needed.
_MOST_PASSES = 3
# Each further vehicle gains less than the last. If one leaves more than this share of what a plan is over the limits
# on its WIP, lead times and stations, then vehicles will not mend that.
_MOST_EXCESS_LEFT = 0.8


class FleetSearch:
    """Adds the neighbouring fleets that keep the limits to the answers.

    Args:
        trials: The solver's answers, already replicated.
        adjacent: Which fleets may be tried, and with which batches.
    """

    def __init__(self, trials: PairedTrials, adjacent: AdjacentFleets) -> None:
        self._trials = trials
        self._adjacent = adjacent
        self._simulated = list(trials.answers)
        self._ruled_out: set[Sizes] = set()

    def run(self) -> tuple[Sizes, ...]:
        """Search, and return the fleets that were tried and do not keep the limits."""
        fleets = len(self._adjacent.ranges)
        centre = self._simulated[0].plan
        for _ in range(_MOST_PASSES if fleets > 1 else 1):
            start = centre
            for fleet in range(fleets):
                self._walk(centre, fleet, direction=-1)
                self._walk(centre, fleet, direction=+1)
                centre = self._leader()
            if centre.fleets == start.fleets:
                break
        return tuple(sorted(self._ruled_out))

    def _leader(self) -> Plan:
        """The best plan so far. A run may stop at one overloaded fleet of several, so of equals it is the largest."""
        largest_first = sorted(self._simulated, key=lambda trial: -trial.plan.devices)
        return min(largest_first, key=Trial.standing).plan

    def _walk(self, centre: Plan, fleet: int, direction: int) -> None:
        """Change one fleet's size while the cost falls, or raise it while that may still bring the limits in reach."""
        sizes = centre.fleets
        step = direction * max(1, round(_STEP_SHARE * sizes[fleet]))
        nearest = centre
        last = self._standing_of(sizes, fleet)
        for _ in range(1, _MOST_STEPS):
            neighbours = self._adjacent.neighbours(sizes, fleet, step)
            if not neighbours:
                return
            for neighbour in neighbours:
                self._try(neighbour, nearest)
            sizes = min(neighbours, key=lambda each: self._standing_of(each, fleet))
            reached = self._standing_of(sizes, fleet)

            is_cheaper = reached.cost_within_limits < last.cost_within_limits
            may_grow = direction > 0 and self._adjacent.one_more_helps(fleet, sizes[fleet])
            if not (is_cheaper or (may_grow and _is_still_too_small(fleet, last, reached))):
                return
            last = reached
            answers = [trial.plan for trial in self._trials.answers if trial.plan.fleets == sizes]
            nearest = answers[0] if answers else nearest

    def _try(self, sizes: Sizes, nearest: Plan) -> None:
        """Simulate the plan for these fleets, unless they have been tried, or the model rules them out."""
        if sizes in self._ruled_out or self._with_fleets(sizes):
            return
        plan = self._adjacent.plan_for(sizes, nearest)
        trial = None if plan is None else self._trials.try_plan(plan)
        if trial is not None:
            self._simulated.append(trial)
        if trial not in self._trials.answers:
            self._ruled_out.add(sizes)

    def _with_fleets(self, sizes: Sizes) -> list[Trial]:
        return [trial for trial in self._simulated if trial.plan.fleets == sizes]

    def _standing_of(self, sizes: Sizes, varied: int) -> Standing:
        """That of the best plan with these fleets. If the model has none, the fleet that was varied is to blame."""
        standings = [trial.standing() for trial in self._with_fleets(sizes)]
        return min(standings, default=Standing.overloaded(frozenset({varied})))


def _is_still_too_small(fleet: int, last: Standing, reached: Standing) -> bool:
    """Whether a fleet that has grown should grow further, for the sake of the limits."""
    if last.keeps_limits:
        return False
    if fleet in reached.fleets_at_fault:
        return True
    return 0 < reached.excess < _MOST_EXCESS_LEFT * last.excess
