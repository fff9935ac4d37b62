"""The plant: a factory's stations, part types, distances, fleet and costs."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import batch_sizes, travel_times
from tbsmip.plant.checks.flow_checks import check_flows
from tbsmip.plant.checks.reference_checks import check_references, check_sizes
from tbsmip.plant.faults import MOST_FAULTS, Fault, PlantError, explain, locate
from tbsmip.plant.fleets import PRICE_KEYS, Reach, capacity_on_route, full_fleets, idle_keys
from tbsmip.plant.floor import Floor
from tbsmip.plant.raw import (
    Data,
    Findings,
    components_of,
    ends_of,
    entries_in,
    is_empty_list,
    is_list,
    name_in,
    names_in,
    table_in,
)
from tbsmip.plant.routings import station_pairs
from tbsmip.plant.schema.entries import (
    Entry,
    NamedFleet,
    Part,
    Station,
    TopLevel,
    VehicleType,
)
from tbsmip.plant.schema.values import dispatch_rule
from tbsmip.plant.time_units import Period, size_of, time_sizes
from tbsmip.plant.traffic_equations import parts_arriving

# A table of entries, as in data["parts"][0]["route"], has its values this many levels below the top.
_LEVELS_BELOW_TOP = 3


class Plant(TopLevel):
    """A validated, immutable factory.

    Args:
        **data: The keys of a plant file, with numbers in the plant's own units.

    Raises:
        InputError: With everything that is wrong with the data.
    """

    _floor: Floor = PrivateAttr(default_factory=Floor)

    def __init__(self, /, **data: Any) -> None:
        data = _plain_table(data, _LEVELS_BELOW_TOP)
        _refuse(_located(check_sizes(data), data))
        data = _without_needless_unit(_with_flow_ends(data))
        data = _without_zero_demands(data)
        if "fleet" in data:
            data["fleet"] = _with_devices(data["fleet"])
        if is_list(data.get("fleets")):
            data["fleets"] = [_with_devices(fleet) for fleet in data["fleets"]]

        errors = []
        try:
            super().__init__(**data)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        wrong_values = (explain(error, data) for error in errors)
        wrong_references = _located(check_references(data), data)
        _refuse(itertools.chain(wrong_values, wrong_references))
        _refuse(_located(check_flows(self), data))

        # The model is frozen, so these are set behind pydantic's back.
        self.__dict__["stations"] = _with_times(self.stations, self.parts)
        self.__dict__["flows"] = tuple(flow for flow in self.flows if flow.trips)
        if data.get("fleet") == {}:
            self.model_fields_set.discard("fleet")
        if self.distances is not None and self.distances.unit:
            _refuse(_located(travel_times.check_travel_times(self, data), data))
            self.__dict__["distances"] = travel_times.in_own_units(self, data)

    @property
    def floor(self) -> Floor | None:
        """Where the stations and aisles are, if the plant was read from coordinates or a layout."""
        return self._floor if self._floor.points else None

    @property
    def all_fleets(self) -> tuple[NamedFleet, ...]:
        """Each fleet with all its keys. A plain `fleet` is a list of one, and a plant without distances has none."""
        return self._full_fleets

    # What is cached has a private name, as pydantic would list any other among the plant's keys.

    @cached_property
    def _full_fleets(self) -> tuple[NamedFleet, ...]:
        return full_fleets(self)

    @cached_property
    def _capacities(self) -> dict[str, float | None]:
        """By part type, the most weight in a load that all the fleets which move it can lift."""
        reaches = [Reach.of(vars(fleet)) for fleet in self.all_fleets]
        capacities = [fleet.capacity for fleet in self.all_fleets]
        by_part = {}
        for part in self.parts:
            legs = station_pairs(part.route, part.branches)
            by_part[part.name] = capacity_on_route(reaches, capacities, legs, part.name)
        return by_part

    def model_copy(self, *, update: Mapping[str, object] | None = None, deep: bool = False) -> Self:
        """A copy that is not validated, as pydantic makes it. What was worked out from the old keys is dropped."""
        copied = super().model_copy(update=update, deep=deep)
        for name in ("_full_fleets", "_capacities"):
            copied.__dict__.pop(name, None)
        return copied

    def to_dict(self) -> dict[str, Any]:
        """The keys that were set, as plain data. A station's `utilization` has become its `time`."""
        data = self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        return {key: value for key, value in data.items() if value != [] or key == "parts"}

    def replace(self, **changes: object) -> Self:
        """A validated copy.

        Args:
            **changes: Keys of the top level. `fleet` and `costs` are merged key by key, as in
                `plant.replace(fleet={"speed": 60})`, and None takes a key out. So are `fleets` that are given by
                name, as in `fleets={"AMR": {"speed": 60}}`, where a plain fleet is called "fleet".

        Raises:
            InputError: If the changed plant is not valid.
        """
        data = self.to_dict()
        if isinstance(changes.get("fleets"), Mapping):
            for name, keys in table_in(changes.pop("fleets")).items():
                _change_fleet(data, self._fleet_index(name), keys)
        for table in ("fleet", "costs"):
            changed_keys = _with_devices(changes.get(table))
            if isinstance(changed_keys, Mapping):
                changes[table] = {**data.get(table, {}), **changed_keys}
        data.update(changes)
        changed = type(self)(**data)
        if "distances" not in changes:
            changed._floor = self._floor
        return changed

    def with_floor(self, floor: Floor | None) -> Self:
        """A copy that has this floor, for the report's map."""
        changed = self.model_copy()
        changed._floor = floor or Floor()
        return changed

    def with_dispatch(self, rule: str | None) -> Self:
        """The plant with all its fleets under another dispatch rule, but for those with a tour, which have none.

        Args:
            rule: "fcfs", "mod-fcfs" or "sttf" (also "nearest"). None keeps the plant's own.

        Raises:
            InputError: If there is no such rule, or no fleet that could follow it.
        """
        if rule is None:
            return self
        known = dispatch_rule(rule)
        rules = {fleet.dispatch for fleet in self.all_fleets if fleet.tour is None}
        if not rules and known != "fcfs":
            why = "trains on a tour answer no calls" if self.all_fleets else "this plant has no fleet"
            raise InputError(f"dispatch: found {quote(rule)}, but {why}; leave it out")
        if rules <= {known}:
            return self
        if not self.fleets:
            return self.model_copy(update={"fleet": self.fleet.model_copy(update={"dispatch": known})})
        fleets = []
        for entry, fleet in zip(self.fleets, self.all_fleets, strict=True):
            fleets.append(entry if fleet.tour else entry.model_copy(update={"dispatch": known}))
        return self.model_copy(update={"fleets": tuple(fleets)})

    def with_vehicle_type(self, name: str) -> Self:
        """The plant with one of its `vehicle_types` in the fleet that it is offered for, and no other offers.

        Raises:
            InputError: If there is no such type, or it cannot lift a part's smallest load.
        """
        offers = {offer.name: offer for offer in self.vehicle_types}
        if name not in offers:
            raise InputError(f"no vehicle type {quote(name)}; {suggest(name, offers)}")
        offer = offers[name]
        fleet = self.fleet_of_offer(offer)
        keys = offer.model_dump(exclude_unset=True, exclude_none=True, exclude={"name", "fleet"})
        # Trains that replace vehicles on call have no use for the rule of those.
        dropped = dict.fromkeys(idle_keys(keys)) if offer.tour else {}
        return self.replace(fleets={fleet.name: dropped | keys}, vehicle_types=None)

    def fleet_of_offer(self, offer: VehicleType) -> NamedFleet:
        """The one of `all_fleets` whose vehicles a vehicle type would replace."""
        return self.all_fleets[self._fleet_index(offer.fleet) if offer.fleet else 0]

    def _fleet_index(self, name: str) -> int:
        names = [fleet.name for fleet in self.all_fleets]
        if name not in names:
            raise InputError(f"fleets: no fleet {quote(name)}; {suggest(name, names, otherwise='leave it out')}")
        return names.index(name)

    def capacity_for(self, part: Part) -> float | None:
        """The most weight in one of the part's loads: the least `capacity` of the fleets that move it, or None."""
        return self._capacities.get(part.name) if self.fleets else self.fleet.capacity

    def allowed_batches(self, part: Part) -> range | tuple[int, ...]:
        """The part's batch sizes in rising order: those that its range, containers and lot, and the vehicles, allow."""
        return batch_sizes.allowed_batches(part, self.capacity_for(part))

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
        span_seconds = size_of(span, sizes)
        unit_seconds = size_of(self.time_unit, sizes)
        if not span_seconds or not unit_seconds:
            return None
        return float(span_seconds / unit_seconds)


def _plain_table(table: Mapping[str, object], levels: int) -> Data:
    """Drop the keys that are None, and make the other values plain down to this many `levels`."""
    return {key: _plain(value, levels) for key, value in table.items() if value is not None}


def _plain(value: object, levels: int) -> object:
    """Turn entries into tables and arrays into lists.

    The innermost lists, such as routes and the rows of a chart, are left as they are. They hold most of the values.
    """
    if type(value) in (str, int, float):
        return value
    if isinstance(value, Entry):
        return value.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
    if hasattr(value, "tolist"):
        return value.tolist()
    if levels > 0 and isinstance(value, Mapping):
        return _plain_table(value, levels - 1)
    if levels > 1 and isinstance(value, list | tuple):
        return [_plain(item, levels - 1) for item in value]
    return value


def _with_devices(fleet: object) -> object:
    """`vehicles` is another name for `devices`."""
    if not isinstance(fleet, Mapping) or "devices" in fleet:
        return fleet
    return {"devices" if key == "vehicles" else key: value for key, value in fleet.items()}


def _change_fleet(data: Data, index: int, changes: object) -> None:
    """Merge keys into the fleet at this index of a plant's `data`. A plain fleet has its prices in `costs`."""
    changes = _with_devices(changes)
    if not isinstance(changes, Mapping):
        raise InputError(f'fleets: found {quote(changes)}; give each fleet its keys, as in {{"speed": 60}}')
    for key, value in changes.items():
        if "fleets" in data:
            table = data["fleets"][index]
        else:
            table = data.setdefault("costs" if key in PRICE_KEYS else "fleet", {})
        table[key] = value


def _with_flow_ends(data: Data) -> Data:
    """A plant of flows needs no parts. It then needs no list of stations either, as its chart and flows name them."""
    has_parts = not is_empty_list(data.get("parts", []))
    if has_parts or "flows" not in data:
        return data
    data = {**data, "parts": []}
    if is_empty_list(data.get("stations", [])):
        data["stations"] = [{"name": name, "kind": "io"} for name in _named_stations(data)]
    return data


def _without_needless_unit(data: Data) -> Data:
    """The `unit` of the distances says nothing if it is the plant's `distance_unit`, even where that is a time."""
    distances = table_in(data.get("distances"))
    if "unit" not in distances or distances["unit"] not in ("", data.get("distance_unit")):
        return data
    return {**data, "distances": {key: value for key, value in distances.items() if key != "unit"}}


def _without_zero_demands(data: Data) -> Data:
    """A component's demand of 0 says the same as none. Any other part type's is an error."""
    components = {name for part in entries_in(data.get("parts")) for name in components_of(part)}
    if not components:
        return data
    parts = []
    for part in data["parts"]:
        keys = table_in(part)
        if keys.get("demand") == 0 and name_in(keys.get("name")) in components:
            parts.append({key: value for key, value in keys.items() if key != "demand"})
        else:
            parts.append(part)
    return {**data, "parts": parts}


def _named_stations(data: Data) -> list[str]:
    """The stations that the chart or a flow names, each once, in the order of their first mention."""
    distances = table_in(data.get("distances"))
    names = names_in(distances.get("stations"))
    for flow in entries_in(data["flows"]):
        names.extend(ends_of(flow))
    return [name for name in dict.fromkeys(names) if name]


def _located(findings: Findings, data: Data) -> Iterator[Fault]:
    for path, what in findings:
        # A key that is missing has no place of its own, so its entry is named.
        is_missing = bool(path) and what.startswith(f"{quote(path[-1])} is missing")
        yield Fault(path, locate(data, path[:-1] if is_missing else path), what)


def _refuse(all_faults: Iterable[Fault]) -> None:
    """Raise a `PlantError` if there is any fault. Those beyond `MOST_FAULTS` are never worked out."""
    faults = list(itertools.islice(all_faults, MOST_FAULTS + 1))
    if len(faults) > MOST_FAULTS:
        faults[-1] = Fault((), "and more", f"mend these {MOST_FAULTS} to see the rest")
    if faults:
        raise PlantError(*faults)


def _with_times(stations: tuple[Station, ...], parts: tuple[Part, ...]) -> tuple[Station, ...]:
    """Resolve `utilization` once, so that a later change of demand changes the load and not the time."""
    if all(station.utilization is None for station in stations):
        return stations
    arrival_rates = parts_arriving(parts, stations)
    return tuple(_with_time(station, arrival_rates[station.name]) for station in stations)


def _with_time(station: Station, arrival_rate: float) -> Station:
    """Replace the station's `utilization` by the time for one part that makes it that busy."""
    if station.utilization is None or not arrival_rate:
        return station
    time = station.utilization * station.machines / arrival_rate
    other_keys = station.model_dump(exclude_unset=True, exclude={"utilization", "time"})
    return Station.model_construct(**other_keys, time=time)
