"""A plant's fleets and moves as they were given, and the ways that they need a distance for."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from tbsmip.plant.checks.branch_checks import sound_routing
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.fleets import Reach, capacity_on_route, fleet_of_move, merged_fleets
from tbsmip.plant.raw import RawTable, ends_of, entries_in, is_list, is_positive, name_in, names_in, table_in
from tbsmip.plant.routings import legs_of, station_pairs

# The names of an origin and a destination.
Leg = tuple[str, str]
# What a message calls each kind of loaded trip.
Purpose = Literal["a loaded trip", "the return of empty containers", "a flow", "the tour"]
EMPTY_TRIP = "an empty trip"


class Move(NamedTuple):
    """A stream of loads. `part` is None for a flow, `named` is the fleet that a flow names, and `path` leads to it."""

    origin: str
    destination: str
    purpose: Purpose
    part: str | None
    named: str
    path: KeyPath


class Handling:
    """Who moves what, as far as a plant's data says before it is validated.

    Attributes:
        shared: The table `fleet`.
        entries: The entries of `fleets`.
        fleets: The keys in force for each fleet. A plain `fleet` is a list of one.
        reaches: What each of them may move.
    """

    def __init__(self, data: RawTable) -> None:
        self._data = data
        self.shared = table_in(data.get("fleet"))
        self.entries = entries_in(data.get("fleets"))
        self.fleets = merged_fleets(self.shared, self.entries)
        self.reaches = [Reach.of(fleet) for fleet in self.fleets]
        capacities = [fleet.get("capacity") for fleet in self.fleets]
        self._capacities = [capacity if is_positive(capacity) else None for capacity in capacities]

    @property
    def is_plain(self) -> bool:
        """Whether one fleet answers all calls."""
        return not self.entries and "tour" not in self.shared

    @property
    def knows_all_moves(self) -> bool:
        """Whether no part type's moves are left out for a fault in its branches."""
        parts = entries_in(self._data.get("parts"))
        return all(sound_routing(part).route for part in parts if "branches" in part)

    def index_of(self, name: str) -> int | None:
        """The place of the fleet with this name, or None."""
        names = [reach.name for reach in self.reaches]
        return names.index(name) if name in names else None

    def path_of(self, fleet: int, key: str = "") -> KeyPath:
        """The path to a fleet's table; or to its `key`, which it may have from the shared table."""
        is_shared = not self.entries or (key in self.shared and key not in self.entries[fleet])
        table: KeyPath = ("fleet",) if is_shared else ("fleets", fleet)
        return (*table, key) if key else table

    def capacity_for(self, part: RawTable) -> float | None:
        """The most weight in one load of this part type."""
        if len(self.fleets) == 1:
            return self._capacities[0]
        legs = station_pairs(*sound_routing(part))
        return capacity_on_route(self.reaches, self._capacities, legs, name_in(part.get("name")))

    @cached_property
    def moves(self) -> list[tuple[Move, int | None]]:
        """Each move, with the index of the fleet that makes it, or None."""
        assigned = []
        for move in itertools.chain(_moves_of_parts(self._data), _moves_of_flows(self._data)):
            if move.origin != move.destination:
                fleet = fleet_of_move(self.reaches, move.origin, move.destination, move.part, move.named)
                assigned.append((move, fleet))
        return assigned

    def trips_by_fleet(self) -> list[dict[Leg, Purpose]]:
        """For each fleet, the ways that it drives with loads, and why. Those of a tour are its stretches."""
        if self.is_plain:
            return [_all_trips(self._data)]
        trips: list[dict[Leg, Purpose]] = [{} for _ in self.fleets]
        for move, fleet in self.moves:
            if fleet is not None:
                trips[fleet].setdefault((move.origin, move.destination), move.purpose)
        for index, keys in enumerate(self.fleets):
            if is_list(keys.get("tour")):
                stops = names_in(keys["tour"])
                stretches = itertools.pairwise(stops + stops[:1])
                trips[index] = {(start, end): "the tour" for start, end in stretches if start != end}
        return trips


class Ways:
    """The ways that a plant's vehicles may drive.

    A vehicle that answers calls may go empty from any drop-off of its own fleet to any pick-up of that fleet.

    Attributes:
        loaded_trips: The origin and destination of every loaded trip, and what to call that trip in a message.
    """

    def __init__(self, handling: Handling) -> None:
        self.loaded_trips: dict[Leg, Purpose] = {}
        self._dropoffs_and_pickups = []
        for fleet, trips in zip(handling.fleets, handling.trips_by_fleet(), strict=True):
            self.loaded_trips = trips | self.loaded_trips
            if "tour" not in fleet:
                pickups = {start for start, _ in trips}
                dropoffs = {end for _, end in trips}
                self._dropoffs_and_pickups.append((dropoffs, pickups))

    def loaded(self, start: str, end: str) -> str | None:
        """What to call the loaded trip that takes this way, or None if there is none."""
        return self.loaded_trips.get((start, end))

    def empty(self, start: str, end: str) -> str | None:
        """Likewise for an empty trip."""
        for dropoffs, pickups in self._dropoffs_and_pickups:
            if start in dropoffs and end in pickups:
                return EMPTY_TRIP
        return None

    def loaded_or_empty(self, start: str, end: str) -> str | None:
        return self.loaded(start, end) or self.empty(start, end)


def _moves_of_parts(data: RawTable) -> Iterator[Move]:
    """Each leg of each route, and each return of empty containers."""
    parts = entries_in(data.get("parts"))
    for index, part in enumerate(parts):
        name = name_in(part.get("name"))
        route, branches = sound_routing(part)
        path = "parts", index
        for start, end in legs_of(route, branches):
            yield Move(route[start], route[end], "a loaded trip", name, "", (*path, "route", end))

        returns_empties = part.get("empties_per_trip") is not None
        if route and returns_empties:
            purpose: Purpose = "the return of empty containers"
            yield Move(route[-1], route[0], purpose, name, "", (*path, "empties_per_trip"))


def _moves_of_flows(data: RawTable) -> Iterator[Move]:
    for index, flow in enumerate(entries_in(data.get("flows"))):
        if flow.get("trips") != 0:
            yield Move(*ends_of(flow), "a flow", None, name_in(flow.get("fleet")), ("flows", index))


def _all_trips(data: RawTable) -> dict[Leg, Purpose]:
    """The trips of a fleet that makes all moves. A large plant's are found much faster so than move by move."""
    trips: dict[Leg, Purpose] = {}
    for part in entries_in(data.get("parts")):
        route, branches = sound_routing(part)
        for ends in station_pairs(route, branches):
            trips[ends] = "a loaded trip"
        if route and part.get("empties_per_trip") is not None:
            way_back = route[-1], route[0]
            trips.setdefault(way_back, "the return of empty containers")
    for flow in entries_in(data.get("flows")):
        if flow.get("trips") != 0:
            trips.setdefault(ends_of(flow), "a flow")
    return {(start, end): what for (start, end), what in trips.items() if start != end}
