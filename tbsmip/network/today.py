"""Today's plan: the batches, lots and fleet with which a plant is run now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

from tbsmip.errors import InputError, quote
from tbsmip.network.choice import (
    Batches,
    Devices,
    by_part,
    choose_batches,
    choose_fleets,
    choose_lots,
    choose_plan,
    extreme_plan,
)
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.plant import Plant
from tbsmip.text import quote_some


@dataclass(frozen=True)
class Today:
    """How the plant is run now, as far as a user says. What is None is taken from the plant's file."""

    batches: Batches | None = None
    lots: Batches | None = None
    devices: Devices | None = None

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
        self.plan(plant, plan_of(smallest, smallest, [1] * len(plant.all_fleets)))

    def plan(self, plant: Plant, planned: Plan) -> Plan | None:
        """Today's plan, or None if nothing is known of it.

        Args:
            plant: The factory.
            planned: The plan that today's is compared with. It fills in what is not known, which so saves nothing.
        """
        if not plant.parts:
            is_known = self.devices is not None or all(fleet.devices for fleet in plant.all_fleets)
            return choose_plan(plant, self.batches, self.devices) if is_known else None
        if not self.has_sizes(plant):
            return None
        batches, lots = self.sizes(plant, planned)
        return plan_of(batches, lots, self._fleets(plant, planned))

    def _fleets(self, plant: Plant, planned: Plan) -> tuple[int, ...]:
        """Today's size of each fleet. One that is not known is the `planned` one."""
        if not isinstance(self.devices, Mapping | None):
            return choose_fleets(plant, self.devices)
        sizes = {}
        for fleet, planned_size in zip(plant.all_fleets, planned.fleets, strict=True):
            sizes[fleet.name] = fleet.devices or planned_size
        return choose_fleets(plant, {**sizes, **(self.devices or {})})

    def sizes(self, plant: Plant, planned: Plan) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Today's batches and lots, checked. Those that are not known are the `planned` ones."""
        batches, lots = self._unchecked_sizes(plant, planned)
        checked_batches = choose_batches(plant, batches)
        return checked_batches, choose_lots(plant, checked_batches, lots)

    def unknown_parts(self, plant: Plant) -> list[str]:
        """The names of the types whose sizes of today are missing, if those of other types are known."""
        if self.batches is not None or not self.has_sizes(plant):
            return []
        return [part.name for part in plant.parts if not (part.today or part.today_lot)]

    def _unchecked_sizes(self, plant: Plant, planned: Plan) -> tuple[list[object], list[object]]:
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


def given_or_todays_plan(plant: Plant, batches: Batches | None, devices: Devices | None, lots: Batches | None) -> Plan:
    """As `choose_plan`, but it takes today's batches if none are given, and today's lots where lots are needed.

    Raises:
        InputError: If no batches are given, and the plant lacks today's size of some part type.
    """
    today = Today()
    if batches is None and plant.parts and not today.has_sizes(plant):
        batches = _only_batches(plant)
    if batches is not None or not today.has_sizes(plant):
        return choose_plan(plant, batches, devices, _todays_chosen_lots(plant) if lots is None else lots)
    unknown = today.unknown_parts(plant)
    if unknown:
        names = quote_some(unknown)
        raise InputError(f'batches: they are missing, and part {names} has no "today"; add that, or pass --batches')

    # Every size of today is known, so nothing is taken from the plan that fills the gaps.
    todays_batches, todays_lots = today.sizes(plant, extreme_plan(plant, "smallest", 1))
    return choose_plan(plant, todays_batches, devices, todays_lots if lots is None else lots)


def _only_batches(plant: Plant) -> list[int] | None:
    """The batches of a plant that allows each part type one size and one lot, which must then be today's. Else None."""
    allowed = [plant.allowed_batches(part) for part in plant.parts]
    chooses_lots = any(part.max_lot for part in plant.parts)
    if chooses_lots or any(len(sizes) > 1 for sizes in allowed):
        return None
    return [sizes[0] for sizes in allowed]


def _todays_chosen_lots(plant: Plant) -> dict[str, int] | None:
    """Today's lots of the types whose lot is to be chosen, by name. None if there are none, or one is not known."""
    lots = {}
    for part in plant.parts:
        least, most = plant.lot_range(part) or (0, 0)
        if least == most:
            continue
        if part.today_lot is None:
            return None
        lots[part.name] = part.today_lot
    return lots or None


def _batch_of_lot(lot: object, largest_batch: int) -> object:
    """A lot whose batch is not known moves whole, or else in the largest loads that are allowed."""
    if isinstance(lot, Real) and float(lot) <= largest_batch:
        return lot
    return largest_batch
