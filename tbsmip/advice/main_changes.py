"""The few changes to today's sizes that give most of the saving."""

from typing import NamedTuple

import numpy as np

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.saving import changed_types
from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.network.plan import Plan

# The share of the saving that the changes must give.
_MOST_OF_THE_SAVING = 0.8
# Up to this many changes, the model scores each one alone. With more that takes too long, so the fall in a type's own
# holding cost stands for its gain, and only some numbers of changes are tried, spread on a logarithmic scale.
_MOST_CHANGES_SCORED_ALONE = 300
_COUNTS_TRIED = 60


class _ChangeScores(NamedTuple):
    """An entry for each candidate. The cost is infinite where the overload is not 0."""

    cost: Floats
    overload: Floats


def main_changes(pricer: Pricer, today: PricedPlan, best: PricedPlan) -> Plan | None:
    """Today's sizes on the new fleet, with as few types changed as give most of what changing all would save.

    The types are changed in the order of their gain. None if that takes all the changes, or none of them.
    """
    changed = np.array(changed_types(today.plan, best.plan), dtype=np.int64)
    target = _target_cost(pricer, today, best)
    if len(changed) < 2 or target is None:
        return None
    in_order = _in_order_of_gain(pricer, today, best, changed)
    candidates = _first_changes(in_order, type_count=len(best.plan.batches))
    scores = _score(pricer, today.plan, best.plan, candidates)
    for is_changed, cost in zip(candidates, scores.cost, strict=True):
        if np.isfinite(cost) and cost <= target:
            batches, lots = _mixed_sizes(today.plan, best.plan, is_changed)
            return Plan(tuple(batches.tolist()), tuple(lots.tolist()), best.plan.devices)
    return None


def _target_cost(pricer: Pricer, today: PricedPlan, best: PricedPlan) -> float | None:
    """The cost that the changes must reach, or None if the new sizes save nothing.

    It is infinite if today's plan is overloaded. Then the fewest changes that keep the limits will do.
    """
    unchanged = pricer.with_devices(today.plan, best.plan.devices)
    cost_before = unchanged.cost if unchanged.keeps_limits else today.cost
    if cost_before <= best.cost:
        return None
    saving = cost_before - best.cost
    return best.cost + (1 - _MOST_OF_THE_SAVING) * saving


def _in_order_of_gain(pricer: Pricer, today: PricedPlan, best: PricedPlan, changed: Ints) -> Ints:
    """Sort the indices of the changed types, with the one whose change gains the most first."""
    if len(changed) <= _MOST_CHANGES_SCORED_ALONE:
        each_alone = np.arange(len(best.plan.batches)) == changed[:, None]
        scores = _score(pricer, today.plan, best.plan, each_alone)
        return changed[np.lexsort((scores.cost, scores.overload))]  # By overload, and then by cost.

    if today.keeps_up:
        saved = today.lead_times - best.lead_times
    else:  # Today has no lead times, so the types that make the most needless trips go first.
        saved = today.measures.load_rate[0] - best.measures.load_rate[0]
    gains = pricer.lead_time_rates * saved
    return changed[np.argsort(-gains[changed], kind="stable")]


def _first_changes(in_order: Ints, type_count: int) -> Bools:
    """A row for each number of changes to try, which marks that many types from the start of the order."""
    counts = _counts_to_try(len(in_order))
    is_changed = np.zeros((len(counts), type_count), dtype=bool)
    for row, count in enumerate(counts):
        is_changed[row, in_order[:count]] = True
    return is_changed


def _counts_to_try(changes: int) -> Ints:
    if changes <= _MOST_CHANGES_SCORED_ALONE:
        return np.arange(1, changes)
    spread = np.geomspace(1, changes - 1, _COUNTS_TRIED)
    return np.unique(spread.astype(np.int64))


def _mixed_sizes(today: Plan, best: Plan, is_changed: Bools) -> tuple[Ints, Ints]:
    """The batches and lots of the best plan where a type is changed, and today's elsewhere."""
    batches = np.where(is_changed, best.batches, today.batches)
    lots = np.where(is_changed, best.lots, today.lots)
    return batches, lots


def _score(pricer: Pricer, today: Plan, best: Plan, is_changed: Bools) -> _ChangeScores:
    """Score candidates on the best plan's fleet. `is_changed` has a row for each, and a column for each part type."""
    batches, lots = _mixed_sizes(today, best, is_changed)
    measures = pricer.model(batches, best.devices, lots)
    costs = pricer.tariff.costs(measures).total
    return _ChangeScores(np.where(measures.overload == 0, costs, np.inf), measures.overload)
