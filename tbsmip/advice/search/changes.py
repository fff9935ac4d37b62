"""Plans between today's and a better one, which change as little as they can."""

import numpy as np

from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Fleets, Task
from tbsmip.network.plan import Plan, changed_types, plan_of

# Up to this many changes, each is scored alone. With more, the types that cost the most to hold go first.
_MOST_SCORED_ALONE = 600
_COUNTS_TRIED = 60
# A plan's sizes are also tried all in proportion, by these factors.
_SCALES = np.geomspace(0.25, 4, 113)


def amount_of_change(plan: Plan, today: Plan | None) -> tuple[int, int]:
    """What sorts plans by how much they change: first the vehicles, and then the number of part types."""
    if today is None:
        return 0, 0
    vehicles = sum(abs(new - old) for new, old in zip(plan.fleets, today.fleets, strict=True))
    return vehicles, len(changed_types(plan, today))


def fewest_changes(sizer: Sizer, today: Plan, best: Plan, most_cost: float) -> Plan:
    """The best plan's fleets and today's sizes, with as few types changed to the best plan's as give this cost.

    The types are changed in the order of their gain, and the cost is the corrected model's.
    """
    changed = np.array(changed_types(today, best))
    if not len(changed):
        return best

    def with_changes(types: np.ndarray) -> Plan:
        batches = np.array(today.batches)
        lots = np.array(today.lots)
        batches[types] = np.array(best.batches)[types]
        lots[types] = np.array(best.lots)[types]
        return plan_of(batches.tolist(), lots.tolist(), best.fleets)

    if len(changed) <= _MOST_SCORED_ALONE:
        # What undoing one change loses says more than what making it alone gains, as today's plan may be overloaded.
        undone = sizer.estimate([with_changes(changed[changed != each]) for each in changed])
        losses = [(each.violation, each.cost) for each in undone]
        order = sorted(range(len(changed)), key=losses.__getitem__, reverse=True)
    else:
        task = sizer.task
        holding = task.tariff.holding.mean(axis=1) * task.network.parts.demand
        order = np.argsort(-holding[changed], kind="stable").tolist()

    counts = np.unique(np.linspace(0, len(changed), _COUNTS_TRIED).round().astype(int))
    for found in sizer.estimate([with_changes(changed[order[:count]]) for count in counts]):
        if not found.violation and found.cost <= most_cost and sizer.task.allows_sizes(found.plan):
            return found.plan
    return best


def best_in_proportion(sizer: Sizer, plan: Plan, fleets: Fleets) -> Estimated:
    """The best of the plans that are `in_proportion` to this one."""
    plans = [in_proportion(sizer.task, plan, scale, fleets) for scale in _SCALES]
    return sizer.best_sizes(fleets, plans, effort=0)


def in_proportion(task: Task, plan: Plan, scale: float, fleets: Fleets) -> Plan:
    """The plan that multiplies all of a plan's lots, or its batches where they are the lots, by one factor."""
    batches = np.where(task.network.parts.has_lot, plan.batches, scale * np.array(plan.batches))
    return task.plan_near(batches, scale * np.array(plan.lots), fleets)
