"""Seeded random plants of any size.

A seed must go on giving the same plant, so neither a number below nor the order of the random draws may change.
"""

import math

import numpy as np

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, choose
from tbsmip.instances.floors import DOCKS_IN, DOCKS_OUT
from tbsmip.instances.realistic import WIP_COSTS, Lots
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data
from tbsmip.wip.classic import ClassicModel

_DOCKS = DOCKS_IN + DOCKS_OUT
_LEAST_FLEET_LOAD = 1e-6
_MOST_FLEET_LOAD = 10

# A pair is the least and the most of a uniform draw. One entry of a list is picked, each with the same chance.
_STATION_UTILIZATION = (0.55, 0.85)
_STATION_SCVS = [0.0, 0.25, 0.5, 1.0, 1.5]
_CHANCE_OF_SETUPS = 0.6
_RELATIVE_SETUP = (0.05, 0.4)  # For each part of the mean lot, against a time of 1 for one part.
_RELATIVE_TIME = (0.4, 1.6)
_STOPS_OF_A_ROUTE = (2, 6)
_LEAST_DEMAND = 0.01
_DEMAND_SPREAD = 10  # The most demand over the least. Between them, its logarithm is uniform.
_USUAL_BATCHES_IN_THE_LARGEST = 3
_LOADS_IN_A_USUAL_LOT = (2, 6)
_USUAL_LOTS_IN_THE_LARGEST = 3
_FLOOR_SIDE = 40  # In metres, as is the next.
_HANDLING_DISTANCE = 5.0  # A pick-up or a deposit takes as long as driving this far.
_TRAVEL_SCVS = [0.0, 0.1, 0.5, 1.0]
_FLEET_COST_SHARE = 0.5  # The whole fleet's cost, as a share of that of one usual batch at every station in use.
_DIGITS_WRITTEN = 6


def generate(
    parts: int = 6,
    *,
    stations: int = 8,
    devices: int = 3,
    fleet_load: float = 0.7,
    max_batch: int = 10,
    machines: int = 1,
    setups: bool = False,
    mixed: bool = False,
    seed: int = 0,
    lots: Lots | None = None,
) -> Plant:
    """Make a random plant.

    By default it is like the published plants: one exponential time a station, and symmetric distances.

    Args:
        parts: The number of part types.
        stations: The number of processing stations.
        devices: The number of vehicles.
        fleet_load: How busy the fleet is with every batch at a third of `max_batch`, rounded up. Each station is then
            55% to 85% busy.
        max_batch: The largest batch of each type.
        machines: The most machines at a station.
        setups: Whether stations have setup times.
        mixed: Whether to add times by stop, other variabilities, routes that return, one-way distances and steadier
            travel.
        seed: The same seed gives the same plant, with one version of NumPy.
        lots: "given" sets each type up for a lot of 2 to 6 such batches. "chosen" lets its lot be up to three times
            that. Either brings setups, which are as heavy for such a lot as they otherwise are for a load.

    Returns:
        The plant, with costs for P1 to P3.

    Raises:
        InputError: If an argument is out of its range.
    """
    parts = whole_number("parts", parts, most=input_limits.MAX_PARTS)
    stations = whole_number("stations", stations, most=input_limits.MAX_STATIONS - len(_DOCKS))
    devices = whole_number("devices", devices, most=input_limits.MAX_DEVICES)
    max_batch = whole_number("max_batch", max_batch, most=input_limits.MAX_BATCH)
    machines = whole_number("machines", machines, most=input_limits.MAX_MACHINES)
    if not _LEAST_FLEET_LOAD <= real_number("fleet_load", fleet_load) <= _MOST_FLEET_LOAD:
        raise InputError(f"fleet_load: found {fleet_load}; give a share from 0.000001 to 10, such as 0.7 for 70%")
    lot_key = None
    if lots is not None:
        lot_key = choose("kind of lots", lots, {"given": "lot", "chosen": "max_lot"})
    rng = np.random.default_rng(whole_number("seed", seed, least=0))

    names = [f"S{index + 1}" for index in range(stations)]
    has_setups = setups or bool(lots)
    docks = [{"name": name, "kind": "io"} for name in _DOCKS]
    workplaces = [_station(rng, name, machines, has_setups, mixed) for name in names]
    part_types = [_part(rng, f"P{index + 1}", names, max_batch, mixed) for index in range(parts)]
    # The draft's times and speed are only in proportion. They are scaled below, by the loads at the usual plan.
    draft: Data = {
        "name": f"Random plant, {parts} types, seed {seed}",
        "time_unit": "min",
        "distance_unit": "m",
        "fleet": {"devices": devices, **_pace(1.0)},
        "stations": docks + workplaces,
        "parts": part_types,
        "distances": _distances(rng, [*_DOCKS, *names], mixed),
    }

    batch = math.ceil(max_batch / _USUAL_BATCHES_IN_THE_LARGEST)
    usual_lots = (batch,) * parts
    if lot_key is not None:
        usual_lots = _add_lots(rng, part_types, batch, lot_key)
    usual = Plan((batch,) * parts, usual_lots, devices)
    return _calibrated(rng, draft, usual, fleet_load, mixed)


def _station(rng: np.random.Generator, name: str, machines: int, setups: bool, mixed: bool) -> Data:
    station: Data = {"name": name, "time": 1.0}
    if machines > 1:
        station["machines"] = int(rng.integers(1, machines, endpoint=True))
    if mixed:
        station["scv"] = float(rng.choice(_STATION_SCVS))
    # The first station is not left to chance, so that a plant that is to have setups has some.
    if setups and (name == "S1" or rng.random() < _CHANCE_OF_SETUPS):
        station["setup"] = rng.uniform(*_RELATIVE_SETUP)
    return station


def _part(rng: np.random.Generator, name: str, stations: list[str], max_batch: int, mixed: bool) -> Data:
    stops = _stops(rng, stations, may_return=mixed)
    dock_in = DOCKS_IN[rng.integers(len(DOCKS_IN))]
    dock_out = DOCKS_OUT[rng.integers(len(DOCKS_OUT))]
    demand = _LEAST_DEMAND * _DEMAND_SPREAD ** rng.random()
    route = [dock_in, *stops, dock_out]
    part = {"name": name, "demand": _rounded(demand), "route": route, "max_batch": max_batch}
    if mixed:
        times = rng.uniform(*_RELATIVE_TIME, size=len(stops))
        part["times"] = times.tolist()
    return part


def _stops(rng: np.random.Generator, stations: list[str], may_return: bool) -> list[str]:
    length = int(rng.integers(*_STOPS_OF_A_ROUTE, endpoint=True))
    length = min(length, len(stations))
    chosen = rng.choice(len(stations), length, replace=may_return)
    return [stations[index] for index in chosen]


def _distances(rng: np.random.Generator, names: list[str], mixed: bool) -> Data:
    """Rectilinear distances between random points of a square floor."""
    places = rng.integers(0, _FLOOR_SIDE, (len(names), 2))
    offsets = places[None, :] - places[:, None]  # By origin, destination and axis.
    matrix = np.abs(offsets).sum(axis=2)
    if mixed:
        # Going west takes a detour, as on a one-way loop.
        westward = -offsets[:, :, 0]
        matrix += np.maximum(westward, 0)
    return {"stations": names, "matrix": matrix.tolist()}


def _add_lots(rng: np.random.Generator, parts: list[Data], batch: int, lot_key: str) -> tuple[int, ...]:
    """Give each part a "lot" or a "max_lot", and return the usual lots."""
    loads = rng.integers(*_LOADS_IN_A_USUAL_LOT, size=len(parts), endpoint=True)
    usual_lots = (batch * loads).tolist()
    multiple = 1 if lot_key == "lot" else _USUAL_LOTS_IN_THE_LARGEST
    for part, lot in zip(parts, usual_lots, strict=True):
        part[lot_key] = multiple * lot
    return tuple(usual_lots)


def _calibrated(rng: np.random.Generator, draft: Data, usual: Plan, fleet_load: float, mixed: bool) -> Plant:
    """Scale the draft's times and speed to the loads that were asked for at the usual plan, and add the costs."""
    mean_lot = sum(usual.lots) / len(usual.lots)
    for station in draft["stations"]:
        if "setup" in station:
            station["setup"] *= mean_lot

    model = ClassicModel(Plant(**draft))
    estimate = model(usual.batches, usual.devices, usual.lots)
    station_utilization = estimate.station_utilization[0]
    fleet_utilization = float(estimate.utilization[0])

    factors = _scale_stations(rng, draft["stations"], station_utilization)
    _scale_times_by_stop(draft["parts"], factors)
    fleet = draft["fleet"]
    fleet.update(_pace(fleet_utilization / fleet_load))
    if mixed:
        fleet["travel_scv"] = float(rng.choice(_TRAVEL_SCVS))

    # At this rate, a fleet of about the given size is the cheapest.
    stations_in_use = np.count_nonzero(station_utilization)
    fleet_cost = _FLEET_COST_SHARE * stations_in_use * usual.batches[0]
    device = _rounded(fleet_cost / usual.devices)
    return Plant(**draft, costs={**WIP_COSTS, "device": device})


def _scale_stations(rng: np.random.Generator, stations: list[Data], utilization: np.ndarray) -> dict[str, float]:
    """Draw how busy each station is to be, and scale its time and setup to that. Return the factors by name."""
    factors = {}
    for station, busy in zip(stations, utilization, strict=True):
        factor = 1.0
        if busy:
            factor = rng.uniform(*_STATION_UTILIZATION) / busy
        for key in ("time", "setup"):
            if key in station:
                station[key] = _rounded(station[key] * factor)
        factors[station["name"]] = factor
    return factors


def _scale_times_by_stop(parts: list[Data], factors: dict[str, float]) -> None:
    for part in parts:
        times = part.get("times", [])
        stops = part["route"][1:]
        for place, time in enumerate(times):
            factor = factors[stops[place]]
            times[place] = _rounded(time * factor)


def _pace(speed: float) -> dict[str, float]:
    """The fleet's keys for this speed. Handling keeps in step with it, so the fleet's load goes with 1 / speed."""
    handling_time = _rounded(_HANDLING_DISTANCE / speed)
    return {"speed": _rounded(speed), "pickup_time": handling_time, "deposit_time": handling_time}


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS_WRITTEN}g}")
