"""The plant: a factory's stations, part types, distances, fleet and costs."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import batch_sizes
from tbsmip.plant.checks.reference_checks import check_references, check_sizes
from tbsmip.plant.faults import MOST_FAULTS, Fault, PlantError, explain, locate
from tbsmip.plant.floor import Floor
from tbsmip.plant.raw import ends_of, entries_in, list_in, name_in, table_in
from tbsmip.plant.schema.entries import (
    CostRates,
    Entry,
    Fleet,
    Part,
    Station,
    TopLevel,
)
from tbsmip.plant.schema.values import dispatch_rule
from tbsmip.plant.time_units import Period, size_of, time_sizes


class Plant(TopLevel):
    """A validated, immutable factory.

    Args:
        **data: The keys of a plant file, with numbers in the plant's own units.

    Raises:
        InputError: With everything that is wrong with the data.
    """

    _floor: Floor = PrivateAttr(default_factory=Floor)

    def __init__(self, /, **data: Any) -> None:
        data = _plain(data)
        _refuse(Fault(path, locate(data, path), what) for path, what in check_sizes(data))
        data = _with_flow_ends(data)
        if "fleet" in data:
            data["fleet"] = _with_devices(data["fleet"])
        errors = []
        try:
            super().__init__(**data)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        wrong_values = (explain(error, data, Plant.model_fields) for error in errors)
        wrong_references = (Fault(path, locate(data, path), what) for path, what in check_references(data))
        _refuse(itertools.chain(wrong_values, wrong_references))
        self.__dict__["stations"] = _with_times(self.stations, self.parts)
        self.__dict__["flows"] = tuple(flow for flow in self.flows if flow.trips)

    @property
    def floor(self) -> Floor | None:
        """Where the stations and aisles are, if the plant was read from coordinates or a layout."""
        return self._floor if self._floor.points else None

    def to_dict(self) -> dict[str, Any]:
        """The keys that were set, as plain data. A station's `utilization` has become its `time`."""
        data = self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        return {key: value for key, value in data.items() if value != [] or key == "parts"}

    def replace(self, **changes: Any) -> Self:
        """A validated copy.

        Args:
            **changes: Keys of the top level. `fleet` and `costs` are merged key by key, as in
                `plant.replace(fleet={"speed": 60})`, and None takes a key out.

        Raises:
            InputError: If the changed plant is not valid.
        """
        data = self.to_dict()
        for table in ("fleet", "costs"):
            if isinstance(changes.get(table), Mapping):
                changes[table] = {**data.get(table, {}), **_with_devices(changes[table])}
        changed = type(self)(**{**data, **changes})
        if "distances" not in changes:
            changed._floor = self._floor
        return changed

    def with_floor(self, floor: Floor | None) -> Self:
        """A copy that has this floor, for the report's map."""
        changed = self.model_copy()
        changed._floor = floor or Floor()
        return changed

    def with_dispatch(self, rule: str | None) -> Self:
        """The plant under another dispatch rule.

        Args:
            rule: "fcfs", "mod-fcfs" or "sttf" (also "nearest"). None keeps the plant's own.

        Raises:
            InputError: If there is no such rule.
        """
        if rule is None:
            return self
        known = dispatch_rule(rule)
        if known == self.fleet.dispatch:
            return self
        return self.model_copy(update={"fleet": self.fleet.model_copy(update={"dispatch": known})})

    def with_vehicle_type(self, name: str) -> Self:
        """The plant with one of its `vehicle_types` as its fleet, and no other offers.

        Raises:
            InputError: If there is no such type, or it cannot lift a part's smallest load.
        """
        offers = {offer.name: offer for offer in self.vehicle_types}
        if name not in offers:
            raise InputError(f"no vehicle type {quote(name)}; {suggest(name, offers)}")
        given = offers[name].model_dump(exclude_unset=True, exclude_none=True)
        fleet = {key: value for key, value in given.items() if key in Fleet.model_fields}
        costs = {key: value for key, value in given.items() if key in CostRates.model_fields}
        return self.replace(fleet=fleet, costs=costs, vehicle_types=None)

    def allowed_batches(self, part: Part) -> range | tuple[int, ...]:
        """The part's batch sizes in rising order: those that its range, containers and lot, and the vehicles, allow."""
        return batch_sizes.allowed_batches(part, self.fleet.capacity)

    def largest_batch(self, part: Part) -> int:
        """The last of the part's `allowed_batches`."""
        return self.allowed_batches(part)[-1]

    def lot_range(self, part: Part) -> tuple[int, int] | None:
        """The part's least and most lot, which are equal if it is given. None if each load is its own lot."""
        return batch_sizes.lot_range(part)

    def holding_cost(self, part: Part) -> float:
        """h, the cost per time unit of one such part in the plant: its own, or by its value, or else `costs.wip`."""
        if part.holding_cost is not None:
            return part.holding_cost
        if part.value is not None and self.costs.holding_rate is not None:
            return part.value * self.costs.holding_rate
        return self.costs.wip

    def time_units_in(self, span: Period) -> float | None:
        """How many of the plant's time units it works in an hour, a shift, and so on. None if its unit is unknown."""
        sizes = time_sizes(self.hours_per_day, self.days_per_week, self.hours_per_shift)
        whole, unit = size_of(span, sizes), size_of(self.time_unit, sizes)
        return float(whole / unit) if whole and unit else None


def _with_devices(fleet: Any) -> Any:
    """`vehicles` is another name for `devices`."""
    if isinstance(fleet, Mapping) and "devices" not in fleet:
        return {"devices" if key == "vehicles" else key: value for key, value in fleet.items()}
    return fleet


def _with_flow_ends(data: dict[str, Any]) -> dict[str, Any]:
    """A plant of flows needs no parts, and then no list of stations: they are those that it names."""
    if "flows" not in data or data.get("parts", []) not in ([], ()):
        return data
    data = {**data, "parts": []}
    if data.get("stations", []) in ([], ()):
        charted = map(name_in, list_in(table_in(data.get("distances")).get("stations")))
        ends = (name for flow in entries_in(data["flows"]) for name in ends_of(flow))
        data["stations"] = [{"name": name, "kind": "io"} for name in dict.fromkeys([*charted, *ends]) if name]
    return data


def _plain(value: Any, depth: int = 4) -> Any:
    """Turn entries and arrays into tables and lists, and drop the keys that are None."""
    if type(value) in (str, int, float):
        return value
    if isinstance(value, Entry):
        return value.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
    if hasattr(value, "tolist"):
        return value.tolist()
    if depth and isinstance(value, Mapping):
        return {key: _plain(item, depth - 1) for key, item in value.items() if item is not None}
    if depth > 1 and isinstance(value, list | tuple):
        return [_plain(item, depth - 1) for item in value]
    return value


def _refuse(all_faults: Iterable[Fault]) -> None:
    faults = list(itertools.islice(all_faults, MOST_FAULTS + 1))
    if len(faults) > MOST_FAULTS:
        faults[-1] = Fault((), "and more", f"mend these {MOST_FAULTS} to see the rest")
    if faults:
        raise PlantError(*faults)


def _with_times(stations: tuple[Station, ...], parts: tuple[Part, ...]) -> tuple[Station, ...]:
    """Resolve `utilization` once, so that a later change of demand changes the load and not the time."""
    if all(station.utilization is None for station in stations):
        return stations
    flow: dict[str, float] = defaultdict(float)
    for part in parts:
        for name in part.route:
            flow[name] += part.demand

    def resolve(station: Station) -> Station:
        if station.utilization is None or not flow[station.name]:
            return station
        kept = station.model_dump(exclude_unset=True, exclude={"utilization", "time"})
        return Station.model_construct(**kept, time=station.utilization * station.machines / flow[station.name])

    return tuple(map(resolve, stations))
