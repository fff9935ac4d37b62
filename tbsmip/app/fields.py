"""The fields of the what-if form: which key each one sets, and in which unit it is typed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from tbsmip.advice.wording.other_plans import RULE_NAMES
from tbsmip.plant.display_units import Span, Units
from tbsmip.plant.plant import Plant

# Where a field's value goes. The first six are tables of the plant, and the rest need more than setting one key.
Target: TypeAlias = Literal["top", "costs", "fleets", "crews", "stations", "parts", "demand", "margin", "devices"]
PERCENT = 0.01


@dataclass(frozen=True)
class Field:
    """One thing that a planner can change.

    Attributes:
        target: Where its value goes.
        key: The key that it sets there.
        label: What the form calls it.
        unit: The unit in which it is typed.
        scale: What one such unit is in the plant's own units.
        entry: The name of its fleet or crew. A station or a part type is chosen in a field of its own.
        present: Its value now, in the plant's own units, if it has one.
        choices: If it is no number, the values that it takes, each with what the form calls it.
    """

    target: Target
    key: str
    label: str
    unit: str = ""
    scale: float = 1.0
    entry: str = ""
    present: float | str | None = None
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def name(self) -> str:
        """Its name in the form."""
        return ".".join(filter(None, [self.target, self.key, self.entry]))

    @property
    def placeholder(self) -> str:
        """Its value now, as it would be typed."""
        if self.present is None or isinstance(self.present, str):
            return self.present or ""
        return f"{float(f'{self.present / self.scale:.4g}'):.12g}"


@dataclass(frozen=True)
class Group:
    """Fields that stand together. `chooser` names the table whose entry they change, if one has to be chosen."""

    title: str
    fields: tuple[Field, ...]
    chooser: Literal["stations", "parts"] | None = None


def field_groups(plant: Plant) -> list[Group]:
    """The fields that have a part in this plant."""
    units = Units(plant)
    groups = [Group("Demand and room", tuple(_plant_fields(plant))), Group("Prices", tuple(_prices(plant, units)))]
    for index, fleet in enumerate(plant.all_fleets):
        title = f"Fleet {fleet.name}" if plant.fleets else "Fleet"
        groups.append(Group(title, tuple(_fleet_fields(plant, index, units))))
    if plant.crews:
        fields = [Field("crews", "workers", crew.name, entry=crew.name, present=crew.workers) for crew in plant.crews]
        groups.append(Group("Workers", tuple(fields)))
    if plant.parts:
        groups.append(Group("One part type", tuple(_part_fields(units)), chooser="parts"))
        groups.append(Group("One station", _STATION_FIELDS, chooser="stations"))
    return groups


_STATION_FIELDS = (
    Field("stations", "machines", "Machines"),
    Field("stations", "max_utilization", "Busy at most", "%", PERCENT),
    Field("stations", "max_queue", "Most parts waiting"),
)


def _plant_fields(plant: Plant) -> Iterator[Field]:
    yield Field("demand", "", "Change in all demand", "%", PERCENT)
    yield Field("margin", "", "Room to keep for growth", "%", PERCENT)
    if plant.parts:
        yield Field("top", "max_wip", "Most parts in process", present=plant.max_wip)


def _prices(plant: Plant, units: Units) -> Iterator[Field]:
    costs = plant.costs
    currency = plant.currency
    period = units.year
    if any(part.value is not None for part in plant.parts):
        unit = f"% of its value {units.per(period)}"
        yield Field(
            "costs", "holding_rate", "Holding a part", unit, PERCENT / period.length, present=costs.holding_rate
        )
    if any(part.value is None and part.holding_cost is None for part in plant.parts):
        present = costs.wip if "wip" in costs.model_fields_set else None
        yield _cost_rate("costs", "wip", "Holding a part", plant, period, present)
    if plant.parts:
        yield _cost_rate("costs", "setup", "Setting a machine up", plant, units.hour, costs.setup)
    if plant.all_fleets:
        yield Field("costs", "trip", "One loaded trip", currency, present=costs.trip)
        yield Field("costs", "budget", "Budget for vehicles", currency, present=costs.budget)


def _cost_rate(
    target: Target, key: str, label: str, plant: Plant, span: Span, present: float | None, entry: str = ""
) -> Field:
    unit = f"{plant.currency} {Units(plant).per(span)}".strip()
    return Field(target, key, label, unit, 1 / span.length, entry, present)


def _fleet_fields(plant: Plant, index: int, units: Units) -> Iterator[Field]:
    fleet = plant.all_fleets[index]
    name = fleet.name
    noun = "train" if fleet.tour else "vehicle"
    minute = units.minute
    yield Field("devices", "", f"Number of {noun}s", entry=name)
    yield _cost_rate("fleets", "device", f"Cost of one {noun}", plant, units.year, fleet.device, name)
    if fleet.speed:
        unit = f"{plant.distance_unit} per {plant.time_unit or 'time unit'}".strip()
        yield Field("fleets", "speed", "Speed", unit, entry=name, present=fleet.speed)
    yield Field("fleets", "loads_per_trip", f"Loads on one {noun}", entry=name, present=fleet.loads_per_trip)
    if fleet.tour:
        yield Field("fleets", "interval", "Interval", minute.name, minute.length, name, fleet.interval)
    else:
        yield Field("fleets", "dispatch", "Dispatch rule", entry=name, present=fleet.dispatch, choices=RULE_NAMES)
    yield Field("fleets", "max_utilization", "Busy at most", "%", PERCENT, name, fleet.max_utilization)
    yield Field("fleets", "max_wait", "Longest mean wait", minute.name, minute.length, name, fleet.max_wait)


def _part_fields(units: Units) -> Iterator[Field]:
    yield Field("parts", "batch", "Parts in a load")
    yield Field("parts", "lot", "Parts in a lot")
    yield Field("parts", "demand", "Change in its demand", "%", PERCENT)
    yield Field(
        "parts", "max_lead_time", "Longest lead time", "hours" if units.day else units.hour.name, units.hour.length
    )
