"""Job shops and warehouses like real ones: 80/20 demand, part families, setups and one-way loops.

The library is made here, and must never change. So this file uses no model of the package and no floating-point NumPy,
adds with `math.fsum`, and rounds what it writes.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from tbsmip.instances.draws import Draws
from tbsmip.instances.floors import one_way_loop, two_way_aisles

Kind: TypeAlias = Literal["job shop", "warehouse"]
Lots: TypeAlias = Literal["given", "chosen"]

# Of the ABC curve (1 + a) x / (a + x). At this a, the first fifth of the types has four fifths of the demand.
_ABC_CURVE = 1 / 15
_DOCKS_IN, _DOCKS_OUT = ("In 1", "In 2"), ("Out 1", "Out 2")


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

    def data(self) -> dict[str, Any]:
        draws = Draws(self.seed)
        floor = _floor(draws, self)
        next_route = _shop_routes(draws, floor, self.types) if self.kind == "job shop" else _depot_routes(draws, floor)
        parts = _part_types(draws, self, floor, next_route)
        fleet = _fleet(draws, self)
        _scale_demand(parts, floor, fleet, self.devices * min(draws.uniform(0.65, 0.8), self.max_utilization - 0.03))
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


@dataclass(frozen=True)
class _Floor:
    names: list[str]
    workplaces: list[str]
    stores: list[str]
    metres: list[list[int]]


@dataclass
class _PartType:
    """The plant is sized to run well at each type's `usual_batch` and `usual_lot`, which are far from the best."""

    name: str
    demand: float
    route: list[str]
    stops: list[str]
    max_batch: int
    usual_batch: int
    usual_lot: int
    times: list[float] = field(default_factory=list)
    setups: list[float] = field(default_factory=list)

    def data(self, lots: Lots | None) -> dict[str, Any]:
        keys = {"name": self.name, "demand": self.demand, "route": self.route, "max_batch": self.max_batch}
        if self.stops:
            keys["times"] = [_rounded(time) for time in self.times]
            keys["setups"] = [_rounded(setup) for setup in self.setups]
        if lots == "given":
            keys["lot"] = self.usual_lot
        elif lots == "chosen":
            keys["max_lot"] = 3 * self.usual_lot
        return keys


def _floor(draws: Draws, recipe: Recipe) -> _Floor:
    stores = [f"Store {index + 1}" for index in range(recipe.stations // 2 if recipe.kind == "warehouse" else 0)]
    workplaces = [f"S{index + 1}" for index in range(recipe.stations - len(stores))]
    names = [*_DOCKS_IN, *stores, *workplaces, *_DOCKS_OUT]
    return _Floor(names, workplaces, stores, (one_way_loop if recipe.one_way else two_way_aisles)(draws, len(names)))


def _shop_routes(draws: Draws, floor: _Floor, types: int) -> Callable[[], list[str]]:
    """A type follows its family's route, but may skip a stop or take another station for it."""
    places = floor.workplaces
    families = []
    for _ in range(max(3, math.isqrt(4 * types))):
        stops = draws.shuffled(places)[: draws.whole(3, 7)]
        # The floor was laid out for most families, but not for all.
        families.append(sorted(stops, key=places.index) if draws.chance(0.6) else stops)

    def next_route() -> list[str]:
        first, *others = draws.pick(families)
        kept = [draws.pick(places) if draws.chance(0.2) else stop for stop in others if not draws.chance(0.15)]
        return [draws.pick(_DOCKS_IN), first, *kept, draws.pick(_DOCKS_OUT)]

    return next_route


def _depot_routes(draws: Draws, floor: _Floor) -> Callable[[], list[str]]:
    """Most types are stored and then packed. Some cross the dock, and some leave as they came."""

    def next_route() -> list[str]:
        store = [draws.pick(floor.stores)] if draws.chance(0.75) else []
        packing = draws.shuffled(floor.workplaces)[: draws.pick((0, 1, 1, 1, 1, 1, 2, 2))]
        return [draws.pick(_DOCKS_IN), *store, *packing, draws.pick(_DOCKS_OUT)]

    return next_route


def _part_types(draws: Draws, recipe: Recipe, floor: _Floor, next_route: Callable[[], list[str]]) -> list[_PartType]:
    curve = [rank / (_ABC_CURVE * recipe.types + rank) for rank in range(recipe.types + 1)]
    shares = [(high - low) * draws.uniform(0.85, 1.15) for low, high in itertools.pairwise(curve)]
    largest_share, workplaces, parts = max(shares), set(floor.workplaces), []
    for index, share in enumerate(draws.shuffled(shares)):
        route = next_route()
        container = max(2, recipe.max_batch // draws.pick((1, 1, 1, 2)))
        volume = math.sqrt(share / largest_share)
        batch = max(1, min(container, round(0.6 * recipe.max_batch * volume)))
        lot = batch * draws.whole(2, 6) if recipe.lots else batch
        part = _PartType(f"P{index + 1}", share, route, [s for s in route if s in workplaces], container, batch, lot)
        # Runners are the quick parts. These times are only in proportion, until the stations are sized.
        part.times = [draws.uniform(0.3, 1.7) / math.sqrt(volume) for _ in part.stops]
        part.setups = [draws.uniform(0.5, 1.5) for _ in part.stops]
        parts.append(part)
    return parts


def _fleet(draws: Draws, recipe: Recipe) -> dict[str, Any]:
    handling_time = draws.pick((0.3, 0.4, 0.5))
    return {
        "devices": recipe.devices,
        "speed": draws.pick((50.0, 60.0, 75.0) if recipe.kind == "job shop" else (75.0, 90.0, 120.0)),
        "pickup_time": handling_time,
        "deposit_time": handling_time,
        "travel_scv": draws.pick((0.0, 0.1, 0.25)),
        "max_utilization": recipe.max_utilization,
    }


def _scale_demand(parts: list[_PartType], floor: _Floor, fleet: dict[str, Any], busy_vehicles: float) -> None:
    """Give the fleet this much work at the usual batches, if an empty vehicle may come from any drop-off."""
    place = {name: index for index, name in enumerate(floor.names)}
    trips: dict[tuple[int, int], float] = defaultdict(float)
    pickups, dropoffs = [0.0] * len(place), [0.0] * len(place)
    for part in parts:
        for start, end in itertools.pairwise(place[name] for name in part.route):
            rate = part.demand / part.usual_batch if start != end else 0.0
            trips[start, end] += rate
            pickups[start] += rate
            dropoffs[end] += rate
    total = math.fsum(pickups)
    loaded = math.fsum(rate * floor.metres[start][end] for (start, end), rate in trips.items())
    pairs = itertools.product(range(len(place)), repeat=2)
    empty = math.fsum(dropoffs[start] * pickups[end] * floor.metres[start][end] for start, end in pairs) / total
    workload = (loaded + empty) / fleet["speed"] + total * (fleet["pickup_time"] + fleet["deposit_time"])
    for part in parts:
        part.demand = _rounded(part.demand * busy_vehicles / workload)


def _stations(draws: Draws, recipe: Recipe, floor: _Floor, parts: list[_PartType]) -> list[dict[str, Any]]:
    """Give each station machines for its share of the work, and then scale the times of its stops to fill them."""
    running: dict[str, float] = defaultdict(float)
    setting_up: dict[str, float] = defaultdict(float)
    for part in parts:
        for stop, time, setup in zip(part.stops, part.times, part.setups, strict=True):
            running[stop] += part.demand * time
            setting_up[stop] += part.demand / part.usual_lot * setup
    mean_work = math.fsum(running.values()) / len(running)
    is_shop = recipe.kind == "job shop"
    stations: dict[str, dict[str, Any]] = {name: {"name": name, "kind": "io"} for name in floor.names}
    time_scale, setup_scale = {}, {}
    for name in floor.workplaces:
        machines = max(1, min(6, round(2 * running[name] / mean_work)))
        stations[name] = {"name": name, "machines": machines, "scv": draws.pick((0.1, 0.25, 0.5, 1.0))}
        run_share = draws.uniform(0.45, 0.7) if is_shop else draws.uniform(0.3, 0.6)
        setup_share = draws.uniform(0.05, 0.2) if draws.chance(0.8 if is_shop else 0.3) else 0.0
        if running[name]:
            # A station that few types need is a quiet one, and not a very slow one.
            filled = machines * min(1.0, 4 * running[name] / mean_work)
            time_scale[name] = filled * run_share / running[name]
            setup_scale[name] = filled * setup_share / setting_up[name]
    for part in parts:
        part.times = [time * time_scale[stop] for stop, time in zip(part.stops, part.times, strict=True)]
        part.setups = [setup * setup_scale[stop] for stop, setup in zip(part.stops, part.setups, strict=True)]
    return list(stations.values())


def _costs(draws: Draws, recipe: Recipe, parts: list[_PartType], stations: list[dict[str, Any]]) -> dict[str, float]:
    """Vehicles are priced against the parts on the machines, so that a fleet of about the given size is cheapest."""
    machines = sum(station.get("machines", 0) for station in stations)
    mean_batch = math.fsum(part.demand * part.usual_batch for part in parts) / math.fsum(part.demand for part in parts)
    device = draws.uniform(0.1, 0.3) * machines * mean_batch / recipe.devices
    return {"wip": 1.0, "processor_wip": 1.0, "handling_wip": 3.0, "device": _rounded(device)}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
