"""Seeded machine shops, on which the refined model is fitted and judged.

Each has 3 to 20 part types, 4 to 12 stations and 1 to 6 vehicles. Every stop has a setup worth 4 to 16 parts, the scv
of a part's time is 0.05 to 1, and a lot is 20 to 50 parts. Stations and fleet are up to 90% busy.
"""

import itertools
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

import tbsmip
from benchmarks.mixed_plants import route_stops, with_fleet_at
from benchmarks.truths import Case

ShopKind: TypeAlias = Literal["setups", "schedule", "breakdowns", "lots"]
KINDS: tuple[ShopKind, ...] = "setups", "schedule", "breakdowns", "lots"


def shops(kind: ShopKind, first_seed: int) -> Iterator[Case]:
    return (machine_shop(kind, seed) for seed in itertools.count(first_seed))


def machine_shop(kind: ShopKind, seed: int) -> Case:
    """With a schedule, `release_scv` is 0 to 0.5. With breakdowns, availability is 0.9 to 1 and a repair takes 1 to 5
    loads. With lots, each moves in up to 10 loads, and some stations have a time for each load."""
    rng = np.random.default_rng([seed, 16, KINDS.index(kind)])
    names = [f"M{index}" for index in range(rng.integers(4, 13))]
    shape, returns = rng.choice(["job shop", "flow shop", "line"], p=[0.6, 0.3, 0.1]), rng.random() < 0.25
    most_machines = rng.choice([1, 1, 2, 4])
    stations = [
        {"name": name, "machines": int(rng.integers(1, most_machines + 1)), "scv": 0.05 * 20 ** rng.random()}
        for name in names
    ]
    ovens = rng.choice(names, rng.integers(3) if kind == "lots" else 0, replace=False).tolist()
    skew = rng.choice([0.3, 1.0, 1.5])
    parts, batches = [], []
    for index in range(round(3 * (20 / 3) ** rng.random())):
        stops, lot = route_stops(rng, names, shape, returns), int(rng.integers(20, 51))
        times = rng.lognormal(0, 0.5, len(stops))
        part = {"name": f"P{index}", "demand": 10 ** (skew * rng.random()), "route": ["In", *stops, "Out"]}
        part |= {"times": times, "setups": times * rng.uniform(4, 16, len(stops)), "max_batch": 100}
        part |= {"load_times": times * rng.uniform(1, 4) * np.isin(stops, ovens)}
        parts.append(part | ({"lot": lot} if kind == "lots" else {}))
        batches.append(-(-lot // int(rng.integers(1, 11))) if kind == "lots" else lot)
    doors = [{"name": name, "kind": "io"} for name in ("In", "Out")]
    places = rng.uniform(0, 40, (len(doors + stations), 2))
    handling = rng.uniform(0, 12)
    fleet = {"devices": int(7 ** rng.random()), "speed": 1.0, "pickup_time": handling, "deposit_time": handling}
    draft = {
        "name": f"{shape} with {kind} {seed}",
        "release_scv": rng.choice([0.0, rng.uniform(0, 0.5)]) if kind == "schedule" else 1.0,
        "fleet": fleet | {"travel_scv": rng.choice([0.0, 0.1, 0.5, 1.0])},
        "stations": doors + stations,
        "parts": parts,
        "distances": {"stations": ["In", "Out", *names], "matrix": np.abs(places - places[:, None]).sum(axis=2)},
    }
    if kind == "breakdowns":
        for station in stations:
            station["availability"] = rng.uniform(0.9, 1.0)
    _scale_work(rng, draft, tuple(batches))
    if kind == "breakdowns":
        _add_repairs(rng, draft, tuple(batches))
    return with_fleet_at(Case(tbsmip.Plant(**draft), tuple(batches), seed), rng.uniform(0.3, 0.9))


def _scale_work(rng: np.random.Generator, draft: dict, batches: tuple[int, ...]) -> None:
    drafted = tbsmip.evaluate(tbsmip.Plant(**draft), batches)
    lightest, heaviest = [(0.3, 0.9), (0.5, 0.9), (0.5, 0.75), (0.7, 0.7), (0.75, 0.88)][rng.integers(5)]
    scale = {station.name: rng.uniform(lightest, heaviest) / (station.utilization or 1) for station in drafted.stations}
    for part, key in itertools.product(draft["parts"], ("times", "setups", "load_times")):
        part[key] = part[key] * [scale[name] for name in part["route"][1:-1]]


def _add_repairs(rng: np.random.Generator, draft: dict, batches: tuple[int, ...]) -> None:
    traffic = tbsmip.wip_model(tbsmip.Plant(**draft))(batches, 1)
    for station, busy in zip(draft["stations"], traffic.station_load[0], strict=True):
        visits = [part["route"].count(station["name"]) for part in draft["parts"]]
        if busy:
            station["repair_time"] = rng.uniform(1, 5) * busy / (traffic.load_rate[0] @ visits)
