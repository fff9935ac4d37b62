"""The fields of the what-if form: which key each one sets, and in which unit it is typed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from tbsmip.advice.wording.other_plans import RULE_NAMES
from tbsmip.formulations.budget import device_prices
from tbsmip.plant.display_units import Span, Units
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import NamedFleet

# Where a field's value goes. The first six are tables of the plant, and the rest need more than setting one key.
Target: TypeAlias = Literal["top", "costs", "fleets", "crews", "stations", "parts", "demand", "margin", "devices"]
PERCENT = 0.01
# The advice takes no larger margin, in percent.
_MOST_ROOM = 300


class Allowed(NamedTuple):
    """The numbers that may be typed into a field, and what its message calls them."""

    words: str
    holds_for: Callable[[float], bool]


_AMOUNT = Allowed("0 or more", lambda number: number >= 0)
_POSITIVE = Allowed("more than 0", lambda number: number > 0)
_COUNT = Allowed("a whole number from 1 up", lambda number: number >= 1 and number.is_integer())
_GROWTH = Allowed("more than -100, which would leave no demand", lambda number: number > -100)
_ROOM = Allowed(f"a percentage from 0 to {_MOST_ROOM}", lambda number: 0 <= number <= _MOST_ROOM)
# 0.85 is surely meant as 85%, and as a percentage would call for a hundred times the vehicles.
_BUSY = Allowed("a percentage up to 100, as in 85", lambda number: 1 < number <= 100)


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
        allowed: The numbers that it takes.
        owner: The name of its fleet, if there are several that could be meant.
    """

    target: Target
    key: str
    label: str
    unit: str = ""
    scale: float = 1.0
    entry: str = ""
    present: float | str | None = None
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    allowed: Allowed = _AMOUNT
    owner: str = ""

    @property
    def name(self) -> str:
        """Its name in the form."""
        return ".".join(filter(None, [self.target, self.key, self.entry]))

    @property
    def full_label(self) -> str:
        """What it is called away from its group."""
        if self.target == "crews":
            return f"Workers in {self.label}"
        return f"{self.owner}, {self.label.lower()}" if self.owner else self.label

    @property
    def placeholder(self) -> str:
        """Its value now, as it would be typed."""
        if self.present is None or isinstance(self.present, str):
            return self.present or ""
        rounded = float(f"{self.present / self.scale:.4g}")
        return f"{rounded:.12g}"

    def without_unit(self, text: str) -> str:
        """A percentage may be typed with its sign."""
        return text.removesuffix("%").strip() if self.unit.startswith("%") else text

    def with_unit(self, text: str) -> str:
        """What was typed, as it is shown."""
        if self.choices:
            return self.choices.get(text, text)
        space = "" if self.unit.startswith("%") else " "
        return f"{self.without_unit(text)}{space}{self.unit}".rstrip()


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
    for fleet in plant.all_fleets:
        owner = fleet.name if plant.fleets else ""
        fields = [replace(each, entry=fleet.name, owner=owner) for each in _fleet_fields(plant, fleet, units)]
        groups.append(Group(f"Fleet {owner}".rstrip(), tuple(fields)))
    if plant.crews:
        groups.append(Group("Workers", tuple(_crew_fields(plant))))
    if plant.parts:
        groups.append(Group("One part type", tuple(_part_fields(units)), chooser="parts"))
        groups.append(Group("One station", tuple(_station_fields()), chooser="stations"))
    return groups


def _plant_fields(plant: Plant) -> Iterator[Field]:
    yield Field("demand", "", "Change in all demand", "%", PERCENT, allowed=_GROWTH)
    yield Field("margin", "", "Room to keep for growth", "%", PERCENT, allowed=_ROOM)
    if plant.parts:
        yield Field("top", "max_wip", "Most parts in process", present=plant.max_wip, allowed=_POSITIVE)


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
    if device_prices(plant).any():  # Without prices, a budget would buy any number.
        yield Field("costs", "budget", "Budget for vehicles", currency, present=costs.budget)


def _cost_rate(target: Target, key: str, label: str, plant: Plant, span: Span, present: float | None) -> Field:
    unit = f"{plant.currency} {Units(plant).per(span)}".strip()
    return Field(target, key, label, unit, 1 / span.length, present=present)


def _time(target: Target, key: str, label: str, span: Span, present: float | None = None) -> Field:
    unit = "hours" if span.name == "hour" else span.name
    return Field(target, key, label, unit, span.length, present=present, allowed=_POSITIVE)


def _busy_at_most(target: Target, present: float | None = None) -> Field:
    return Field(target, "max_utilization", "Busy at most", "%", PERCENT, present=present, allowed=_BUSY)


def _fleet_fields(plant: Plant, fleet: NamedFleet, units: Units) -> Iterator[Field]:
    noun = "train" if fleet.tour else "vehicle"
    yield Field("devices", "", f"Number of {noun}s", allowed=_COUNT)
    yield _cost_rate("fleets", "device", f"Cost of one {noun}", plant, units.year, fleet.device)
    if fleet.speed:
        unit = f"{plant.distance_unit} per {plant.time_unit or 'time unit'}".strip()
        yield Field("fleets", "speed", "Speed", unit, present=fleet.speed, allowed=_POSITIVE)
    yield Field("fleets", "loads_per_trip", f"Loads on one {noun}", present=fleet.loads_per_trip, allowed=_COUNT)
    if fleet.tour:
        yield _time("fleets", "interval", "Interval", units.minute, fleet.interval)
    else:
        yield Field("fleets", "dispatch", "Dispatch rule", present=fleet.dispatch, choices=RULE_NAMES)
    yield _busy_at_most("fleets", fleet.max_utilization)
    yield _time("fleets", "max_wait", "Longest mean wait", units.minute, fleet.max_wait)


def _crew_fields(plant: Plant) -> Iterator[Field]:
    for crew in plant.crews:
        yield Field("crews", "workers", crew.name, entry=crew.name, present=crew.workers, allowed=_COUNT)


def _part_fields(units: Units) -> Iterator[Field]:
    yield Field("parts", "batch", "Parts in a load", allowed=_COUNT)
    yield Field("parts", "lot", "Parts in a lot", allowed=_COUNT)
    yield Field("parts", "demand", "Change in its demand", "%", PERCENT, allowed=_GROWTH)
    yield _time("parts", "max_lead_time", "Longest lead time", units.hour)


def _station_fields() -> Iterator[Field]:
    yield Field("stations", "machines", "Machines", allowed=_COUNT)
    yield _busy_at_most("stations")
    yield Field("stations", "max_queue", "Most parts waiting", allowed=_POSITIVE)
