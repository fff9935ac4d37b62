"""Seeded shops with real costs and today's plan, on which the advice is judged.

In a job shop, each part type has a route of its own, a chosen lot and a choice of containers. In a cell, the routes
run one way, and each load is a lot of any size. On a line, all types share one route, and both ways of sizing occur.

A seed must go on giving the same plant, because advice_best.json holds its best plan. So a change to a number below, or
to the order of the random draws, needs a new run of `benchmarks.advice_search`.
"""

import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

import tbsmip
from tbsmip.plant.raw import Data

Layout: TypeAlias = Literal["shop", "cell", "line"]
LAYOUTS: tuple[Layout, ...] = "shop", "cell", "line"
SHOPS = 30
HOURS_PER_DAY = 16
DAYS_PER_WEEK = 5
MINUTES_IN_A_YEAR = 60 * HOURS_PER_DAY * DAYS_PER_WEEK * 365 / 7

# By seed, in minutes. Each is below the simulated wait of the plan that would be best without it, so that it binds.
MAX_WAITS = {3: 6.0, 4: 2.8, 5: 1.6, 10: 1.9, 13: 3.5, 14: 6.8, 23: 5.0, 24: 6.5}

# A pair is the least and the most of a uniform draw. Times are in minutes, distances in metres and money in euros.
TYPES = (4, 20)
STATIONS = (4, 8)
TYPES_FOR_A_STATION = 15  # Only a plant that is far larger than the 30 gets more stations by this.
STOPS = (2, 5)
TIME_SCVS = [0.05, 0.25, 0.5, 1.0]
PACED_SCVS = [0.0, 0.1, 0.25]
AVAILABILITY = (0.88, 0.97)
REPAIR_TIME = (15, 90)
FLOOR_SIDE = (60, 150)
SPEED = (40, 80)
HANDLING_TIME = (0.3, 0.8)
DEMAND_SPREAD = 8  # The most demand over the least. Between them, its logarithm is uniform.
LEAST_VALUE = (150, 600)
VALUE_SPREAD = 6
HOLDING_RATE = (0.15, 0.3)  # A year, as is the next.
VEHICLE_COST = (10_000, 30_000)
TRIP_COST = (0.005, 0.04)
SETUP_COST = (10, 30)  # An hour.
SMALLEST_CONTAINERS = [2, 4, 5, 10]
CONTAINER_MULTIPLES = [1, 2, 3, 4, 6, 8, 12]

# Today's plan, to which the demand and the times are fitted.
LOADS_IN_A_LOT = (4, 12)
PLAIN_BATCH = (15, 50)
LARGEST_OVER_TODAYS = 3
SETUP_OVER_RUN_TIME = (0.03, 0.25)
STATION_UTILIZATION = (0.6, 0.88)
BUSY_VEHICLES = (1.2, 5.0)
FLEET_UTILIZATION = (0.55, 0.8)


def shops() -> Iterator[tbsmip.Plant]:
    return (shop(seed) for seed in range(SHOPS))


def shop(seed: int, types: int | None = None) -> tbsmip.Plant:
    """One plant. Its features go round with the seed, each with a period of its own, so that they mix evenly."""
    rng = np.random.default_rng([seed, 25])
    layout = LAYOUTS[seed % 3]
    is_paced = seed % 2 == 1
    dispatch = "sttf" if seed % 4 >= 2 else "fcfs"
    breaks_down = seed % 5 in (1, 3)

    types = types or _whole(rng, TYPES)
    count = max(_whole(rng, STATIONS), types // TYPES_FOR_A_STATION)
    names = [f"S{index + 1}" for index in range(count)]
    stations = [_station(rng, name, breaks_down) for name in names]
    docks = [{"name": name, "kind": "io"} for name in ("In", "Out")]
    least_value = rng.uniform(*LEAST_VALUE)
    draft = {
        "time_unit": "min",
        "distance_unit": "m",
        "currency": "EUR",
        "hours_per_day": HOURS_PER_DAY,
        "days_per_week": DAYS_PER_WEEK,
        "release_scv": rng.choice(PACED_SCVS) if is_paced else 1.0,
        "fleet": _fleet(rng, dispatch),
        "costs": _costs(rng, layout),
        "stations": docks + stations,
        "parts": [_part(rng, f"P{index + 1}", layout, names, least_value) for index in range(types)],
        "distances": _distances(rng, ["In", "Out", *names]),
    }
    _fit_demand_and_fleet(rng, draft)
    _fit_times(rng, draft)

    words = [f"{seed:02}", layout, "paced" if is_paced else "random", dispatch]
    if breaks_down:
        words.append("breakdowns")
    if seed in MAX_WAITS:
        words.append("max_wait")
        draft["fleet"]["max_wait"] = MAX_WAITS[seed]
    return tbsmip.Plant(name=" ".join(words), **draft)


def _station(rng: np.random.Generator, name: str, breaks_down: bool) -> Data:
    station = {"name": name, "machines": int(rng.choice([1, 1, 2, 3])), "scv": rng.choice(TIME_SCVS)}
    if breaks_down and (name == "S1" or rng.random() < 0.5):
        station["availability"] = _draw(rng, AVAILABILITY)
        station["repair_time"] = _draw(rng, REPAIR_TIME)
    return station


def _fleet(rng: np.random.Generator, dispatch: str) -> Data:
    handling = _draw(rng, HANDLING_TIME)
    return {
        "speed": _draw(rng, SPEED),
        "pickup_time": handling,
        "deposit_time": handling,
        "travel_scv": rng.choice([0.1, 0.25]),
        "dispatch": dispatch,
    }


def _costs(rng: np.random.Generator, layout: Layout) -> Data:
    return {
        "holding_rate": _draw(rng, HOLDING_RATE) / MINUTES_IN_A_YEAR,
        "device": _draw(rng, VEHICLE_COST) / MINUTES_IN_A_YEAR,
        "trip": _draw(rng, TRIP_COST),
        "setup": _draw(rng, SETUP_COST) / 60,
        "cycle_stock": layout == "shop" or bool(rng.random() < 0.3),
    }


def _part(rng: np.random.Generator, name: str, layout: Layout, stations: list[str], least_value: float) -> Data:
    """A part type, whose demand and times are still relative ones."""
    stops = _stops(rng, layout, stations)
    has_lot = layout == "shop" or (layout == "line" and rng.random() < 0.5)
    sizing = _lot_and_containers(rng) if has_lot else _plain_batch(rng)
    times = rng.lognormal(0, 0.5, len(stops))
    run_times = times * sizing.get("today_lot", sizing["today"])
    return sizing | {
        "name": name,
        "demand": DEMAND_SPREAD ** rng.random(),
        "value": _rounded(least_value * VALUE_SPREAD ** rng.random()),
        "route": ["In", *stops, "Out"],
        "times": times,
        "setups": run_times * rng.uniform(*SETUP_OVER_RUN_TIME, len(stops)),
    }


def _stops(rng: np.random.Generator, layout: Layout, stations: list[str]) -> list[str]:
    if layout == "line":
        return stations
    length = min(_whole(rng, STOPS), len(stations))
    visited = rng.choice(len(stations), length, replace=False)
    if layout == "cell":
        visited.sort()
    return [stations[index] for index in visited]


def _lot_and_containers(rng: np.random.Generator) -> Data:
    smallest = int(rng.choice(SMALLEST_CONTAINERS))
    sizes = [smallest * multiple for multiple in CONTAINER_MULTIPLES]
    batch = int(rng.choice(sizes[2:5]))
    lot = batch * _whole(rng, LOADS_IN_A_LOT)
    return {"sizes": sizes, "max_lot": LARGEST_OVER_TODAYS * lot, "today": batch, "today_lot": lot}


def _plain_batch(rng: np.random.Generator) -> Data:
    batch = _whole(rng, PLAIN_BATCH)
    return {"max_batch": LARGEST_OVER_TODAYS * batch, "today": batch}


def _distances(rng: np.random.Generator, names: list[str]) -> Data:
    side = rng.uniform(*FLOOR_SIDE)
    places = rng.uniform(0, side, (len(names), 2)).round()
    return {"stations": names, "matrix": np.abs(places - places[:, None]).sum(axis=2)}


def _fit_demand_and_fleet(rng: np.random.Generator, draft: Data) -> None:
    """Scale the demand to keep some vehicles busy today, and give the plant a fleet that has room to spare."""
    busy_vehicles = rng.uniform(*BUSY_VEHICLES)
    scale = busy_vehicles / _todays_measures(draft).fleet_load[0]
    for part in draft["parts"]:
        part["demand"] = _rounded(part["demand"] * scale)
    draft["fleet"]["devices"] = math.ceil(busy_vehicles / rng.uniform(*FLEET_UTILIZATION))


def _fit_times(rng: np.random.Generator, draft: Data) -> None:
    """Scale each station's times and setups, so that it is as busy today as is drawn."""
    utilizations = _todays_measures(draft).station_utilization[0]
    scales = {}
    for station, utilization in zip(draft["stations"], utilizations, strict=True):
        scales[station["name"]] = rng.uniform(*STATION_UTILIZATION) / (utilization or 1)
    for part in draft["parts"]:
        by_stop = [scales[name] for name in part["route"][1:-1]]
        for key in "times", "setups":
            part[key] = [_rounded(time) for time in part[key] * by_stop]


def _todays_measures(draft: Data) -> tbsmip.Measures:
    """Under fcfs the loads are exact, so a better model of the queues will not change the plants."""
    plant = tbsmip.Plant(**draft).with_dispatch("fcfs")
    batches = [part["today"] for part in draft["parts"]]
    lots = [part.get("today_lot", part["today"]) for part in draft["parts"]]
    return tbsmip.wip_model(plant)(batches, 1, lots)


def _whole(rng: np.random.Generator, ends: tuple[int, int]) -> int:
    return int(rng.integers(*ends, endpoint=True))


def _draw(rng: np.random.Generator, ends: tuple[float, float]) -> float:
    return _rounded(rng.uniform(*ends))


def _rounded(value: float) -> float:
    """To three digits, as a planner would write it."""
    return float(f"{value:.3g}")
