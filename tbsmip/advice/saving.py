"""What a plan saves against today, and how much of that comes from the fleet and how much from the sizes."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.errors import InputError, quote
from tbsmip.network.choice import Batches, by_part, choose_batches, choose_devices, choose_lots, choose_plan
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant


@dataclass(frozen=True)
class Today:
    """How the plant is run now, as far as a user says. What is None is taken from the plant's file."""

    batches: Batches | None = None
    lots: Batches | None = None
    devices: int | None = None

    def has_sizes(self, plant: Plant) -> bool:
        if self.batches is not None:
            return True
        return any(part.today or part.today_lot for part in plant.parts)

    def check(self, plant: Plant) -> None:
        """Raise now any `InputError` that `plan` would raise after a long solve."""
        if plant.parts and not self.has_sizes(plant):
            if self.devices is not None:
                raise InputError("today's devices: they go with today's batches; give those too")
            if self.lots is not None:
                raise InputError("today's lots: they go with today's batches; give those too")
        smallest = tuple(plant.allowed_batches(part)[0] for part in plant.parts)
        self.plan(plant, Plan(smallest, smallest, 1))

    def plan(self, plant: Plant, planned: Plan) -> Plan | None:
        """Today's plan, or None if nothing is known of it.

        Args:
            plant: The factory.
            planned: The plan that today's is compared with. It fills in what is not known, which so saves nothing.
        """
        devices = plant.fleet.devices if self.devices is None else self.devices
        if not plant.parts:
            return None if devices is None else choose_plan(plant, self.batches, devices)
        if not self.has_sizes(plant):
            return None
        if devices is None:
            devices = planned.devices

        batches, lots = self._sizes(plant, planned)
        checked_batches = choose_batches(plant, batches)
        checked_lots = choose_lots(plant, checked_batches, lots)
        return Plan(checked_batches, checked_lots, choose_devices(plant, devices))

    def unknown_parts(self, plant: Plant) -> list[str]:
        """The names of the types whose sizes of today are missing, if those of other types are known."""
        if self.batches is not None or not self.has_sizes(plant):
            return []
        return [part.name for part in plant.parts if not (part.today or part.today_lot)]

    def _sizes(self, plant: Plant, planned: Plan) -> tuple[list[object], list[object]]:
        """A batch and a lot for each part type. They are not checked yet, as a user's lots may be anything."""
        batches: list[object] = list(planned.batches)
        lots: list[object] = list(planned.lots)
        known_batches = self._known_batches(plant)
        known_lots = self._known_lots(plant)
        for index, part in enumerate(plant.parts):
            batch = known_batches[index]
            lot = known_lots[index]
            if batch is not None:
                if self.lots is None and part.today_lot is not None and batch > part.today_lot:
                    raise InputError(
                        f"today's batches, part {quote(part.name)}: found {batch}, but its lot is {lot}; "
                        "give today's lots"
                    )
                batches[index] = batch
                lots[index] = max(part.lot or 1, batch) if lot is None else lot
            elif lot is not None:
                batches[index] = _batch_of_lot(lot, plant.largest_batch(part))
                lots[index] = lot
        return batches, lots

    def _known_batches(self, plant: Plant) -> Sequence[int | None]:
        if self.batches is None:
            return [part.today for part in plant.parts]
        return choose_batches(plant, self.batches, "today's batches")

    def _known_lots(self, plant: Plant) -> Sequence[object]:
        if self.lots is None:
            return [part.today_lot for part in plant.parts]
        return by_part(plant, self.lots, "today's lots", "size")


def _batch_of_lot(lot: object, largest_batch: int) -> object:
    """A lot whose batch is not known moves whole, or else in the largest loads that are allowed."""
    if isinstance(lot, Real) and float(lot) <= largest_batch:
        return lot
    return largest_batch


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
