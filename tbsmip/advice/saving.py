"""What a plan saves against today, and how much of that comes from the fleet and how much from the sizes."""

from dataclasses import dataclass

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.network.plan import Plan


@dataclass(frozen=True)
class Saving:
    """What a plan saves per time unit. A plan that costs more than today's saves less than 0.

    Attributes:
        total: Today's cost less the plan's.
        halfway: The plan after the first of the two changes. That is the new fleet at today's sizes, or if that breaks
            a limit, the new sizes on today's fleet. None if only one thing changes, or if neither can change first.
        by_fleet: What the change of the fleet saves. None, like `by_sizes`, if the two cannot be told apart.
        by_sizes: What the change of the batches and lots saves.
        fleet_first: Whether the fleet changes first.
    """

    total: float
    halfway: PricedPlan | None = None
    by_fleet: float | None = None
    by_sizes: float | None = None
    fleet_first: bool = True


def changed_types(plan: Plan, other: Plan) -> list[int]:
    """The indices of the part types whose batch or lot differs between two plans."""
    changed = []
    for index, batch in enumerate(plan.batches):
        if batch != other.batches[index] or plan.lots[index] != other.lots[index]:
            changed.append(index)
    return changed


def saving_of(pricer: Pricer, today: PricedPlan, best: PricedPlan) -> Saving | None:
    """What the best plan saves. None if today's plan is overloaded, and so has no cost."""
    if not today.keeps_up:
        return None
    total = today.cost - best.cost
    if today.plan.devices == best.plan.devices:
        return Saving(total, by_fleet=0.0, by_sizes=total)

    new_fleet = pricer.with_devices(today.plan, best.plan.devices)
    if new_fleet.plan == best.plan:
        return Saving(total, by_fleet=total, by_sizes=0.0)
    if new_fleet.keeps_limits:
        by_fleet = today.cost - new_fleet.cost
        by_sizes = new_fleet.cost - best.cost
        return Saving(total, new_fleet, by_fleet, by_sizes)

    new_sizes = pricer.with_devices(best.plan, today.plan.devices)
    if new_sizes.keeps_limits:
        by_sizes = today.cost - new_sizes.cost
        by_fleet = new_sizes.cost - best.cost
        return Saving(total, new_sizes, by_fleet, by_sizes, fleet_first=False)
    return Saving(total)
