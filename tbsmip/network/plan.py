"""What is decided for a plant."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tbsmip.errors import InputError


@dataclass(frozen=True)
class Plan:
    """The sizes and the vehicles with which a plant is run.

    Attributes:
        batches: Q, the parts in one load, for each part type in the file's order.
        lots: L, the parts made after one setup. It equals the batch where a type has no lot.
        devices: c, the number of vehicles in all.
        fleets: The number of vehicles in each fleet. With one fleet, or none, it follows from `devices`.

    Raises:
        InputError: If the counts of several fleets do not add up to `devices`.
    """

    batches: tuple[int, ...]
    lots: tuple[int, ...]
    devices: int
    fleets: tuple[int, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if len(self.fleets) <= 1:  # So that dataclasses.replace(plan, devices=...) changes both.
            object.__setattr__(self, "fleets", (self.devices,) if self.devices else ())
        elif sum(self.fleets) != self.devices:
            raise InputError(f"devices: found {self.devices}, but the fleets have {sum(self.fleets)}; give their sum")


def plan_of(batches: Sequence[int], lots: Sequence[int], fleets: Sequence[int]) -> Plan:
    """The plan with these sizes by part type, and this number of vehicles in each fleet."""
    return Plan(tuple(batches), tuple(lots), sum(fleets), fleets=tuple(fleets))


def changed_types(plan: Plan, other: Plan) -> list[int]:
    """The indices of the part types whose batch or lot differs between two plans."""
    changed = []
    for index, batch in enumerate(plan.batches):
        if batch != other.batches[index] or plan.lots[index] != other.lots[index]:
            changed.append(index)
    return changed
