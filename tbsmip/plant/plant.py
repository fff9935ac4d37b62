"""The plant: a factory's stations, part types, distances, fleet and costs."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationError

from tbsmip.plant.checks import check_references, check_sizes
from tbsmip.plant.entries import Costs, Distances, Entry, Fleet, Part, Station
from tbsmip.plant.faults import MOST_FAULTS, Fault, PlantError, explain, locate
from tbsmip.plant.keys import About
from tbsmip.plant.values import Label, as_whole, whole_units


class Plant(Entry):
    """A validated, immutable factory. `Plant(**data)` takes the keys of a plant file, and raises `InputError`."""

    format: Annotated[Literal[1], BeforeValidator(as_whole), About("The version of the file's format.")] = 1
    name: Annotated[Label, About("The plant's name.", otherwise="the file's name")] = ""
    source: Annotated[Label, About("Where the figures come from.")] = ""
    time_unit: Annotated[Label, About("The unit of every time and rate, such as s, min or h.")] = ""
    distance_unit: Annotated[Label, About("The unit of every distance, such as m or ft.")] = ""
    fleet: Fleet
    costs: Costs = Costs()
    stations: tuple[Station, ...]
    parts: tuple[Part, ...]
    distances: Distances

    def __init__(self, /, **data: Any) -> None:
        data = _plain(data)
        _refuse(Fault(path, locate(data, path), what) for path, what in check_sizes(data))
        errors = []
        try:
            super().__init__(**data)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        wrong_values = (explain(each, data, Plant.model_fields) for each in errors)
        wrong_references = (Fault(path, locate(data, path), what) for path, what in check_references(data))
        _refuse(itertools.chain(wrong_values, wrong_references))
        self.__dict__["stations"] = _with_times(self.stations, self.parts)

    def to_dict(self) -> dict[str, Any]:
        """The keys that were set, as plain data. A station's `utilization` has become its `time`."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy. `fleet` and `costs` are merged key by key: `plant.replace(fleet={"speed": 60})`."""
        data = self.to_dict()
        for table in ("fleet", "costs"):
            if isinstance(changes.get(table), Mapping):
                changes[table] = {**data.get(table, {}), **changes[table]}
        return type(self)(**{**data, **changes})

    def largest_batch(self, part: Part) -> int:
        """The part's `max_batch`, or less where a device cannot lift that many."""
        if self.fleet.capacity is None or part.weight is None:
            return part.max_batch
        return whole_units(self.fleet.capacity, part.weight, part.max_batch)


def _plain(value: Any, depth: int = 4) -> Any:
    """Turn entries and arrays into tables and lists, and drop the keys that are None."""
    if isinstance(value, Entry):
        return value.model_dump(exclude_unset=True, exclude_none=True)
    if hasattr(value, "tolist"):
        return value.tolist()
    if depth and isinstance(value, Mapping):
        return {key: _plain(each, depth - 1) for key, each in value.items() if each is not None}
    if depth > 1 and isinstance(value, list | tuple):
        return [_plain(each, depth - 1) for each in value]
    return value


def _refuse(found: Iterable[Fault]) -> None:
    faults = list(itertools.islice(found, MOST_FAULTS + 1))
    if len(faults) > MOST_FAULTS:
        faults[-1] = Fault((), "and more", f"mend these {MOST_FAULTS} to see the rest")
    if faults:
        raise PlantError(*faults)


def _with_times(stations: tuple[Station, ...], parts: tuple[Part, ...]) -> tuple[Station, ...]:
    """Resolve `utilization` once, so that a later change of demand changes the load and not the time."""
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
