"""A plant's fleets in full, and which of them makes each move. This works on data before validation, and after it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tbsmip.plant.raw import Data, RawTable, is_list, name_in, names_in
from tbsmip.plant.schema.entries import NamedFleet, TopLevel

PLAIN_FLEET_NAME = "fleet"
# The keys that a plain fleet has in `costs`, and an entry of `fleets` has itself.
PRICE_KEYS = ("device", "device_price")
# The keys that only a fleet with a tour has a use for, and those that only one which answers calls has.
TOUR_KEYS = ("interval", "stop_time")
CALL_KEYS = ("dispatch", "empty_speed")


def full_fleets(plant: TopLevel) -> tuple[NamedFleet, ...]:
    """Each fleet with all its keys. A plain `fleet` is a list of one, and a plant without distances has none."""
    if plant.distances is None:
        return ()
    shared = plant.fleet.model_dump(exclude_unset=True)
    shared |= plant.costs.model_dump(include=set(PRICE_KEYS), exclude_unset=True)
    entries = [fleet.model_dump(exclude_unset=True) for fleet in plant.fleets]
    return tuple(NamedFleet.model_construct(**keys) for keys in merged_fleets(shared, entries))


def merged_fleets(shared: RawTable, entries: Sequence[RawTable]) -> list[Data]:
    """The keys in force for each fleet: those of its entry in `fleets`, and else the `shared` ones of `fleet`."""
    fleets = []
    for own in entries or [{"name": PLAIN_FLEET_NAME}]:
        keys = {**shared, **own}
        for key in idle_keys(keys):
            keys.pop(key, None)
        fleets.append(keys)
    return fleets


def idle_keys(fleet: RawTable) -> tuple[str, ...]:
    """The keys that mean nothing to this kind of fleet."""
    return TOUR_KEYS if fleet.get("tour") is None else CALL_KEYS


class Reach(NamedTuple):
    """What a fleet may move: its `stations` and its `parts`, of which None stands for all."""

    name: str
    stations: frozenset[str] | None
    parts: frozenset[str] | None

    @classmethod
    def of(cls, fleet: RawTable) -> "Reach":
        """The reach of a fleet with these keys. Without `serves`, it serves the stations of its tour."""
        stations = _name_set(fleet.get("serves"))
        if stations is None:
            stations = _name_set(fleet.get("tour"))
        return cls(name_in(fleet.get("name")), stations, _name_set(fleet.get("carries")))

    def serves(self, station: str) -> bool:
        return self.stations is None or station in self.stations

    def takes(self, part: str | None, named: str | None) -> bool:
        """Whether it carries this part type; or, if `part` is None, a flow that has `named` this fleet or none."""
        if named:
            return named == self.name
        return self.parts is None or part in self.parts


def fleet_of_move(
    reaches: Iterable[Reach], origin: str, destination: str, part: str | None, named: str | None = None
) -> int | None:
    """The index of the first fleet that serves both stations and carries the load, or None if there is none.

    Args:
        reaches: The reach of each fleet, in the file's order.
        origin: The station at which the load is taken up.
        destination: The station at which it is put down.
        part: The part type's name, or None for a flow.
        named: The fleet that a flow names, which is then the only one to be asked.
    """
    for index, reach in enumerate(reaches):
        if reach.takes(part, named) and reach.serves(origin) and reach.serves(destination):
            return index
    return None


def capacity_on_route(
    reaches: Sequence[Reach], capacities: Sequence[float | None], legs: Iterable[tuple[str, str]], part: str
) -> float | None:
    """The least capacity among the fleets that move a part type between these stations. None if none has one."""
    if len(reaches) == 1:
        return capacities[0]
    if not any(capacities):
        return None
    movers = {fleet_of_move(reaches, start, end, part) for start, end in set(legs) if start != end}
    limits = [capacity for index, capacity in enumerate(capacities) if capacity and index in movers]
    return min(limits, default=None)


def _name_set(names: object) -> frozenset[str] | None:
    return frozenset(names_in(names)) if is_list(names) else None
