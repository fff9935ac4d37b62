"""What a plan saves against today, and how much of that comes from the fleet and how much from the sizes."""

from dataclasses import dataclass

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.errors import InputError, quote
from tbsmip.network.choice import Batches, by_part, choose_batches, choose_plan
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant


@dataclass(frozen=True)
class Today:
    """How the plant is run now, as far as a user says. What is None is taken from the plant."""

    batches: Batches | None = None
    lots: Batches | None = None
    devices: int | None = None

    def has_sizes(self, plant: Plant) -> bool:
        return self.batches is not None or any(part.today or part.today_lot for part in plant.parts)

    def check(self, plant: Plant) -> None:
        """Raise `InputError` now for what `plan` would raise it after a long solve."""
        if plant.parts and not self.has_sizes(plant) and (self.devices is not None or self.lots is not None):
            given = "lots" if self.devices is None else "devices"
            raise InputError(f"today's {given}: they go with today's batches; give those too")
        smallest = tuple(plant.allowed_batches(part)[0] for part in plant.parts)
        self.plan(plant, Plan(smallest, smallest, 1))

    def plan(self, plant: Plant, planned: Plan) -> Plan | None:
        """None if nothing is known. A type of which nothing is known has its `planned` sizes, and so saves nothing."""
        devices = plant.fleet.devices if self.devices is None else self.devices
        if not plant.parts:
            return None if devices is None else choose_plan(plant, self.batches, devices)
        if not self.has_sizes(plant):
            return None
        given = [part.today for part in plant.parts] if self.batches is None else self._given_batches(plant)
        lots = [part.today_lot for part in plant.parts]
        if self.lots is not None:
            lots = by_part(plant, self.lots, "today's lots", "size")  # type: ignore[assignment]

        sizes = []
        for index, (part, batch, lot) in enumerate(zip(plant.parts, given, lots, strict=True)):
            if batch is not None:
                lot = max(part.lot or 1, batch) if lot is None else lot
            elif lot is not None:  # A lot with no word of its loads moves whole, or in the largest that are allowed.
                batch = min(lot, plant.largest_batch(part))
            else:
                batch, lot = planned.batches[index], planned.lots[index]
            if self.lots is None and batch > lot:
                raise InputError(
                    f"today's batches, part {quote(part.name)}: found {batch}, but its lot is {lot}; give today's lots"
                )
            sizes.append((batch, lot))
        batches, lot_sizes = zip(*sizes, strict=True)
        return choose_plan(plant, batches, planned.devices if devices is None else devices, lot_sizes)

    def unknown_parts(self, plant: Plant) -> list[str]:
        """The types whose sizes of today are missing, where others' are known."""
        if self.batches is not None or not self.has_sizes(plant):
            return []
        return [part.name for part in plant.parts if not (part.today or part.today_lot)]

    def _given_batches(self, plant: Plant) -> list[int | None]:
        return [] if self.batches is None else list(choose_batches(plant, self.batches, "today's batches"))


@dataclass(frozen=True)
class Saving:
    """Costs per time unit. A plan that costs more than today's saves less than 0.

    Attributes:
        total: Today's cost less the plan's.
        halfway: The plan after the first of the two changes: the new fleet at today's sizes, or if that breaks a
            limit, the new sizes on today's fleet. None if only one thing changes, or if neither can change first.
        by_fleet: What the change of the fleet gives. None, like `by_sizes`, if the two cannot be told apart.
        by_sizes: What the change of the batches and lots gives.
        fleet_first: Whether the fleet changes first.
    """

    total: float
    halfway: PricedPlan | None = None
    by_fleet: float | None = None
    by_sizes: float | None = None
    fleet_first: bool = True


def saving_of(pricer: Pricer, today: PricedPlan, best: PricedPlan) -> Saving | None:
    """None if today's plan is overloaded, and so has no cost."""
    if not today.keeps_up:
        return None
    total = today.cost - best.cost
    if today.plan.devices == best.plan.devices:
        return Saving(total, None, 0.0, total)
    new_fleet = pricer.with_devices(today.plan, best.plan.devices)
    if new_fleet.plan == best.plan:
        return Saving(total, None, total, 0.0)
    if new_fleet.keeps_limits:
        return Saving(total, new_fleet, today.cost - new_fleet.cost, new_fleet.cost - best.cost)
    new_sizes = pricer.with_devices(best.plan, today.plan.devices)
    if new_sizes.keeps_limits:
        return Saving(total, new_sizes, new_sizes.cost - best.cost, today.cost - new_sizes.cost, fleet_first=False)
    return Saving(total)
