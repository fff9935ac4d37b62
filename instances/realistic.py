"""Job shops and warehouses like real ones: 80/20 demand, part families, setups and one-way loops.

The library is made here, and must never change: neither a number below, nor the order of the random draws. For the same
reason, this file uses no model of the package and no floating-point NumPy, adds with `math.fsum`, and rounds what it
writes.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.instances.draws import Draws
from tbsmip.instances.floors import FloorPlan, floor_plan
from tbsmip.instances.random_routes import job_shop_routes, warehouse_routes
from tbsmip.plant.raw import Data

Kind: TypeAlias = Literal["job shop", "warehouse"]
Lots: TypeAlias = Literal["given", "chosen"]

# A pair is the least and the most of a uniform draw. One entry of a list is picked, each with the same chance.

# The a of the ABC curve (1 + a) x / (a + x). At this a, the first fifth of the types has four fifths of the demand.
_ABC_CURVE = 1 / 15
_DEMAND_NOISE = (0.85, 1.15)
_CONTAINER_DIVISORS = [1, 1, 1, 2]  # A quarter of the types have a container of half the size.
_LARGEST_USUAL_BATCH = 0.6  # As a share of the largest container. It belongs to the type with the most demand.
_LOADS_IN_A_USUAL_LOT = (2, 6)
_USUAL_LOTS_IN_THE_LARGEST = 3
_RELATIVE_TIME = (0.3, 1.7)
_RELATIVE_SETUP = (0.5, 1.5)

_HANDLING_MINUTES = [0.3, 0.4, 0.5]
_METRES_A_MINUTE = {"job shop": [50.0, 60.0, 75.0], "warehouse": [75.0, 90.0, 120.0]}
_TRAVEL_SCVS = [0.0, 0.1, 0.25]
_FLEET_UTILIZATION = (0.65, 0.8)
_ROOM_BELOW_THE_CAP = 0.03  # So that the usual batches keep the cap on the fleet's utilisation.

_MACHINES_FOR_MEAN_WORK = 2
_MOST_MACHINES = 6
_STATION_SCVS = [0.1, 0.25, 0.5, 1.0]
_RUNNING_SHARE = {"job shop": (0.45, 0.7), "warehouse": (0.3, 0.6)}
_SETUP_SHARE = (0.05, 0.2)
_CHANCE_OF_SETUPS = {"job shop": 0.8, "warehouse": 0.3}
_LEAST_WORK_TO_FILL = 0.25  # As a share of the mean work. A station with less is a quiet one, and not a very slow one.

# The rates for WIP in every generated plant. They are weights, and not money.
WIP_COSTS = {"wip": 1.0, "processor_wip": 1.0, "handling_wip": 3.0}
_FLEET_COST_SHARE = (0.1, 0.3)  # The whole fleet's cost, as a share of that of one usual batch on every machine.
_DIGITS_WRITTEN = 4


@dataclass(frozen=True)
class Recipe:
    """All that a plant is made from. `data()` gives the keys of its file.

    Attributes:
        kind: A job shop has long routes and setups. A warehouse has stores, short routes and little work.
        types: The number of part types.
        stations: The number of stations, besides the four docks.
        devices: The number of vehicles.
        max_batch: What the largest container holds.
        one_way: Whether the aisles are a one-way loop.
        max_utilization: The cap on the fleet. Some plan always keeps it.
        lots: Whether each type has a lot that is given, or one to be chosen.
        seed: Fixes all else.
    """

    kind: Kind
    types: int
    stations: int
    devices: int
    max_batch: int = 100
    one_way: bool = True
    max_utilization: float = 1.0
    lots: Lots | None = None
    seed: int = 0

    def data(self) -> Data:
        draws = Draws(self.seed)
        stores = self.stations // 2 if self.kind == "warehouse" else 0
        floor = floor_plan(draws, self.stations - stores, stores, self.one_way)
        parts = _part_types(draws, self, floor)
        fleet = _fleet(draws, self)
        _scale_demand(draws, self, parts, floor, fleet)
        stations = _stations(draws, self, floor, parts)
        return {
            "name": f"{self.kind.capitalize()}, {self.types} types, seed {self.seed}",
            "time_unit": "min",
            "distance_unit": "m",
            "fleet": fleet,
            "costs": _costs(draws, self, parts, stations),
            "stations": stations,
            "parts": [part.data(self.lots) for part in parts],
            "distances": {"stations": floor.names, "matrix": floor.metres},
        }


@dataclass
class _Operation:
    """A processing stop. Its time and setup are only in proportion to the others until the stations are sized."""

    station: str
    time: float
    setup: float


@dataclass
class _PartType:
    """The plant is sized to run well at each type's `usual_batch` and `usual_lot`, which are far from the best."""

    name: str
    demand: float
    route: list[str]
    operations: list[_Operation]
    max_batch: int
    usual_batch: int
    usual_lot: int

    def data(self, lots: Lots | None) -> Data:
        keys = {"name": self.name, "demand": self.demand, "route": self.route, "max_batch": self.max_batch}
        if self.operations:
            keys["times"] = [rounded(operation.time) for operation in self.operations]
            keys["setups"] = [rounded(operation.setup) for operation in self.operations]
        if lots == "given":
            keys["lot"] = self.usual_lot
        elif lots == "chosen":
            keys["max_lot"] = _USUAL_LOTS_IN_THE_LARGEST * self.usual_lot
        return keys


def _part_types(draws: Draws, recipe: Recipe, floor: FloorPlan) -> list[_PartType]:
    """Draw the part types. Their demands are only in proportion until `_scale_demand` has run."""
    if recipe.kind == "job shop":
        routes = job_shop_routes(draws, floor, recipe.types)
    else:
        routes = warehouse_routes(draws, floor)
    demands = _relative_demands(draws, recipe.types)
    largest_demand = max(demands)
    workplaces = set(floor.workplaces)

    parts = []
    for number, demand in enumerate(demands, start=1):
        route = next(routes)
        divisor = draws.pick(_CONTAINER_DIVISORS)
        container = max(2, recipe.max_batch // divisor)
        # The usual batch goes with the root of the demand, as an economic order quantity does.
        volume = math.sqrt(demand / largest_demand)
        batch = round(_LARGEST_USUAL_BATCH * recipe.max_batch * volume)
        batch = _clamp(batch, 1, container)
        lot = batch
        if recipe.lots:
            lot *= draws.whole(*_LOADS_IN_A_USUAL_LOT)
        stops = [name for name in route if name in workplaces]
        operations = _operations(draws, stops, volume)
        parts.append(_PartType(f"P{number}", demand, route, operations, container, batch, lot))
    return parts


def _relative_demands(draws: Draws, types: int) -> list[float]:
    """The steps of the ABC curve, with some noise, in random order."""
    curve = [rank / (_ABC_CURVE * types + rank) for rank in range(types + 1)]
    demands = []
    for low, high in itertools.pairwise(curve):
        noise = draws.uniform(*_DEMAND_NOISE)
        demands.append((high - low) * noise)
    return draws.shuffled(demands)


def _operations(draws: Draws, stops: list[str], volume: float) -> list[_Operation]:
    """The types with a high `volume` are the quick ones."""
    times = [draws.uniform(*_RELATIVE_TIME) for _ in stops]
    operations = []
    for station, time in zip(stops, times, strict=True):
        setup = draws.uniform(*_RELATIVE_SETUP)
        operations.append(_Operation(station, time / math.sqrt(volume), setup))
    return operations


def _fleet(draws: Draws, recipe: Recipe) -> dict[str, float]:
    handling_time = draws.pick(_HANDLING_MINUTES)
    return {
        "devices": recipe.devices,
        "speed": draws.pick(_METRES_A_MINUTE[recipe.kind]),
        "pickup_time": handling_time,
        "deposit_time": handling_time,
        "travel_scv": draws.pick(_TRAVEL_SCVS),
        "max_utilization": recipe.max_utilization,
    }


def _scale_demand(
    draws: Draws, recipe: Recipe, parts: list[_PartType], floor: FloorPlan, fleet: dict[str, float]
) -> None:
    """Draw how busy the fleet is at the usual batches, and scale all demands to that."""
    highest = recipe.max_utilization - _ROOM_BELOW_THE_CAP
    utilization = min(draws.uniform(*_FLEET_UTILIZATION), highest)
    busy_vehicles = recipe.devices * utilization
    workload = _fleet_workload(parts, floor, fleet)
    for part in parts:
        part.demand = rounded(part.demand * busy_vehicles / workload)


def _fleet_workload(parts: list[_PartType], floor: FloorPlan, fleet: dict[str, float]) -> float:
    """The mean number of busy vehicles at the usual batches, if an empty vehicle may come from any drop-off."""
    place = {name: index for index, name in enumerate(floor.names)}
    trips: dict[tuple[int, int], float] = defaultdict(float)
    pickups = [0.0] * len(place)
    dropoffs = [0.0] * len(place)
    for part in parts:
        rate = part.demand / part.usual_batch
        route = [place[name] for name in part.route]
        for start, end in itertools.pairwise(route):
            if start != end:
                trips[start, end] += rate
                pickups[start] += rate
                dropoffs[end] += rate

    trip_rate = math.fsum(pickups)
    loaded_metres = math.fsum(rate * floor.metres[start][end] for (start, end), rate in trips.items())
    empty_terms = []
    for start, row in enumerate(floor.metres):
        for end, metres in enumerate(row):
            empty_terms.append(dropoffs[start] * pickups[end] * metres)
    empty_metres = math.fsum(empty_terms) / trip_rate

    travelling = (loaded_metres + empty_metres) / fleet["speed"]
    handling = trip_rate * (fleet["pickup_time"] + fleet["deposit_time"])
    return travelling + handling


def _stations(draws: Draws, recipe: Recipe, floor: FloorPlan, parts: list[_PartType]) -> list[Data]:
    """Give each station machines for its share of the work, and then scale its operations to fill them."""
    operations: dict[str, list[_Operation]] = defaultdict(list)
    running: dict[str, float] = defaultdict(float)
    setting_up: dict[str, float] = defaultdict(float)
    for part in parts:
        lot_rate = part.demand / part.usual_lot
        for operation in part.operations:
            name = operation.station
            operations[name].append(operation)
            running[name] += part.demand * operation.time
            setting_up[name] += lot_rate * operation.setup
    mean_work = math.fsum(running.values()) / len(running)

    stations: dict[str, Data] = {name: {"name": name, "kind": "io"} for name in floor.names}
    for name in floor.workplaces:
        relative_work = running[name] / mean_work
        machines = _clamp(round(_MACHINES_FOR_MEAN_WORK * relative_work), 1, _MOST_MACHINES)
        scv = draws.pick(_STATION_SCVS)
        stations[name] = {"name": name, "machines": machines, "scv": scv}

        running_share, setup_share = _busy_shares(draws, recipe.kind)
        filled_machines = machines * min(1.0, relative_work / _LEAST_WORK_TO_FILL)
        for operation in operations[name]:
            operation.time *= filled_machines * running_share / running[name]
            operation.setup *= filled_machines * setup_share / setting_up[name]
    return list(stations.values())


def _busy_shares(draws: Draws, kind: Kind) -> tuple[float, float]:
    """The shares of its time that a station's machine spends running, and being set up."""
    running = draws.uniform(*_RUNNING_SHARE[kind])
    setting_up = 0.0
    if draws.chance(_CHANCE_OF_SETUPS[kind]):
        setting_up = draws.uniform(*_SETUP_SHARE)
    return running, setting_up


def _costs(draws: Draws, recipe: Recipe, parts: list[_PartType], stations: list[Data]) -> dict[str, float]:
    """Vehicles are priced against the parts on the machines, so that a fleet of about the given size is cheapest."""
    machines = sum(station.get("machines", 0) for station in stations)
    demand = math.fsum(part.demand for part in parts)
    weighted_batches = math.fsum(part.demand * part.usual_batch for part in parts)
    mean_batch = weighted_batches / demand
    cost_share = draws.uniform(*_FLEET_COST_SHARE)
    fleet_cost = cost_share * machines * mean_batch
    return {**WIP_COSTS, "device": rounded(fleet_cost / recipe.devices)}


def _clamp(value: int, least: int, most: int) -> int:
    return max(least, min(most, value))


def rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS_WRITTEN}g}")
