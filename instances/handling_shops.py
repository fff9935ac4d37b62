"""Job shops with several fleets, congestion, a tour or shared trips.

Each function takes a shop and changes its handling. The plan keeps its batches and lots, and the vehicles are made as
quick as that plan needs.
"""

from typing import Literal

import numpy as np

from tbsmip.instances.draws import Draws
from tbsmip.instances.planned_shops import PlannedShop
from tbsmip.network.build import network_of
from tbsmip.plant.raw import Data
from tbsmip.wip.measures import of_fleet
from tbsmip.wip.models import measure_plan, wip_model

# A pair is the least and the most of a uniform draw. One entry of a list is picked, each with the same chance.

# For each fleet, its speed and its price as multiples of those of the shop's own vehicles.
_SPEED_AND_PRICE = {"AMR": (0.7, 0.6), "AGV": (1.0, 1.0), "Forklift": (1.4, 1.8)}
_UTILIZATION = (0.55, 0.8)
_FIRST_FLEETS_SHARE = 0.45  # Of the trips that the fleets before it have left.

_SPEED_LOST_BY_THE_FLEET = (0.05, 0.2)

# Vehicles that share trips are nearly always busy.
_BUSY_SHARE = 0.95
_LOADS_PER_TRIP = [3, 4, 6]

_LOADS_ON_A_TRAIN = [4, 6, 8, 12]
_TRAINS = (1, 3)
_FILL = (0.4, 0.8)  # Of the fullest stretch.
_TRAIN_UTILIZATION = (0.6, 0.85)
_STOP_MINUTES = 0.5
_TRAIN_TRAVEL_SCV = 0.05


def with_fleets(shop: PlannedShop, count: int = 2, by: Literal["stations", "parts"] = "stations") -> PlannedShop:
    """Share the moves among 2 or 3 `fcfs` fleets of different speeds and prices. The last takes what the others leave.

    Args:
        shop: A shop with a plain fleet, and at least `count` part types.
        count: The number of fleets.
        by: Whether the fleets have their own stations, or their own part types.
    """
    draws = Draws(shop.seed)
    names = list(_SPEED_AND_PRICE)
    names = [*names[: count - 1], names[-1]]
    duties = _zones(shop, count - 1) if by == "stations" else _families(shop, count - 1)
    own = shop.plant.all_fleets[0]

    fleets = []
    for name, duty in zip(names, [*duties, {}], strict=True):
        speed, price = _SPEED_AND_PRICE[name]
        fleet = {"name": name, "devices": 1, "device": price * (own.device or 0), **duty}
        fleets.append(fleet | _times(own.model_dump(), 1 / speed))

    shop = shop.replace(fleet={"devices": None}, fleets=fleets)
    for fleet, load in zip(fleets, _fleet_loads(shop), strict=True):
        utilization = draws.uniform(*_UTILIZATION)
        fleet["devices"] = max(1, round(load / utilization))
        if load:
            fleet |= _times(fleet, fleet["devices"] * utilization / load)
    return shop.replace(fleets=fleets)


def with_congestion(shop: PlannedShop) -> PlannedShop:
    """Let each fleet's vehicles slow one another. They are quicker alone, so the plan's trips take no longer."""
    draws = Draws(shop.seed)
    changes = []
    for fleet, size in zip(shop.plant.all_fleets, shop.plan.fleets, strict=True):
        congestion = draws.uniform(*_SPEED_LOST_BY_THE_FLEET) / size
        pace = 1 - congestion * (size - 1)
        changes.append({"congestion": congestion, **_times(fleet.model_dump(), pace)})
    return _with_changed_fleets(shop, changes)


def with_shared_trips(shop: PlannedShop, mean_loads: float = 1.5) -> PlannedShop:
    """Let every vehicle take several loads, and slow it down until a mean trip must carry about `mean_loads`.

    Args:
        shop: A shop without a tour.
        mean_loads: From 1.1 to 2.
    """
    draws = Draws(shop.seed)
    changes = []
    for fleet, size, load in zip(shop.plant.all_fleets, shop.plan.fleets, _fleet_loads(shop), strict=True):
        wanted_load = size * _BUSY_SHARE * mean_loads
        times = _times(fleet.model_dump(), wanted_load / load)
        changes.append({"loads_per_trip": draws.pick(_LOADS_PER_TRIP), **times})
    return _with_changed_fleets(shop, changes)


def with_tour(shop: PlannedShop, has_interval: bool = True) -> PlannedShop:
    """Replace the first fleet by trains, which call at the stations of its moves in the order of the floor.

    Args:
        shop: Any shop. With several fleets, the others stay.
        has_interval: Whether the trains keep a timetable. If not, they are evenly spaced.
    """
    draws = Draws(shop.seed)
    network = network_of(shop.plant)
    moves = network.moves
    is_own = moves.fleet == 0
    rates = moves.trips(network.parts.demand / shop.plan.batches)[is_own]
    origins = moves.origin[is_own]
    destinations = moves.destination[is_own]
    stops = np.union1d(origins, destinations)

    # A load is aboard on leaving a stop if that lies, round the tour, between its origin and its destination.
    stations = len(network.stations)
    is_aboard = (stops[:, None] - origins) % stations < (destinations - origins) % stations
    fullest_rate = float((is_aboard @ rates).max())
    places = draws.pick(_LOADS_ON_A_TRAIN)
    gap = draws.uniform(*_FILL) * places / fullest_rate

    fleet = shop.plant.all_fleets[0]
    handling = gap * float(rates.sum()) * (fleet.pickup_time + fleet.deposit_time)
    driving = float(network.fleets[0].empty_time[stops, np.roll(stops, -1)].sum())
    lap = driving + len(stops) * _STOP_MINUTES + handling
    trains = draws.whole(*_TRAINS)
    utilization = draws.uniform(*_TRAIN_UTILIZATION) if has_interval else 1.0
    stretch = trains * gap * utilization / lap

    train = {
        "devices": trains,
        "tour": [network.stations[stop].name for stop in stops],
        "loads_per_trip": places,
        "stop_time": stretch * _STOP_MINUTES,
        "travel_scv": _TRAIN_TRAVEL_SCV,
        **_times(fleet.model_dump(), stretch),
    }
    if has_interval:
        train["interval"] = gap
    if fleet.serves:
        train["serves"] = train["tour"]
    return _with_changed_fleets(shop, [train] + [{}] * (len(network.fleets) - 1))


def _zones(shop: PlannedShop, count: int) -> list[Data]:
    """The stations of all fleets but the last. Each zone grows from the start of the floor until it has its share."""
    network = network_of(shop.plant)
    moves = network.moves
    trips = moves.trips(network.parts.demand / shop.plan.batches)
    further_end = np.maximum(moves.origin, moves.destination)
    names = [station.name for station in network.stations]
    ends = _cuts(np.bincount(further_end, trips), count)
    return [{"serves": names[:end]} for end in ends]


def _families(shop: PlannedShop, count: int) -> list[Data]:
    """The part types of all fleets but the last."""
    parts = shop.plant.parts
    loads = np.array([part.demand for part in parts]) / shop.plan.batches
    names = [part.name for part in parts]
    ends = _cuts(loads, count)
    return [{"carries": names[start:end]} for start, end in zip([0, *ends], ends, strict=False)]


def _cuts(trips: np.ndarray, count: int) -> list[int]:
    """Where to cut a list of trips into `count` + 1 runs, so that each run has some."""
    places = np.flatnonzero(trips)
    ends = []
    for runs_to_come in range(count, 0, -1):
        shares = np.cumsum(trips[places]) / trips[places].sum()
        last = int(np.argmin(np.abs(shares[:-runs_to_come] - _FIRST_FLEETS_SHARE)))
        ends.append(int(places[last]) + 1)
        places = places[last + 1 :]
    return ends


def _fleet_loads(shop: PlannedShop) -> list[float]:
    """For each fleet, the mean number of vehicles that the plan keeps busy."""
    measures = measure_plan(wip_model(shop.plant), shop.plan)
    return [float(of_fleet(measures, fleet).fleet_load[0]) for fleet in range(len(shop.plan.fleets))]


def _times(fleet: Data, factor: float) -> Data:
    """The keys that make a fleet's trips take this many times as long."""
    return {
        "speed": fleet["speed"] / factor,
        "pickup_time": fleet["pickup_time"] * factor,
        "deposit_time": fleet["deposit_time"] * factor,
    }


def _with_changed_fleets(shop: PlannedShop, changes: list[Data]) -> PlannedShop:
    if not shop.plant.fleets:
        return shop.replace(fleet=changes[0])
    fleets = shop.plant.to_dict()["fleets"]
    return shop.replace(fleets=[fleet | change for fleet, change in zip(fleets, changes, strict=True)])
