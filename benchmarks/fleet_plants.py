"""Seeded plants with 2 to 40 vehicles, on which the queue of the nearest-first rules is fitted and judged."""

from collections.abc import Iterable, Iterator

import numpy as np

import tbsmip
from benchmarks.truths import Case, truth

KINDS = ("job shop", "flow shop", "warehouse", "flows")
RULES = ("sttf", "mod-fcfs")
BUSIEST = 0.96


def all_fleets(rule: str, seeds: Iterable[int]) -> Iterator[tuple[Case, tbsmip.Simulation]]:
    """The plants of some seeds under the rule, each with its simulation."""
    for seed in seeds:
        plant, batches = fleet_plant(seed)
        case = Case(plant.replace(fleet={"dispatch": rule}), batches, seed)
        yield case, truth(case, precision=None)


def simulated_fleets(rule: str, seeds: Iterable[int]) -> list[tuple[Case, tbsmip.Simulation]]:
    """Those of `all_fleets` that are `in_range`."""
    return [(case, found) for case, found in all_fleets(rule, seeds) if in_range(found)]


def in_range(found: tbsmip.Simulation) -> bool:
    """Whether the simulator finds a fleet at most 96% busy."""
    return found.stable and found.utilization <= BUSIEST


def fleet_plant(seed: int) -> tuple[tbsmip.Plant, tuple[int, ...]]:
    """A plant and its batches. Under fcfs they would keep its fleet from 45% to 135% busy."""
    rng = np.random.default_rng([seed, 14])
    kind, names = KINDS[seed % len(KINDS)], [f"S{index}" for index in range(round(5 * 8 ** rng.random()))]
    handling = rng.uniform(0, 20)
    fleet = {"devices": round(2 * 20 ** rng.random()), "speed": 1.0, "pickup_time": handling, "deposit_time": handling}
    data = {
        "name": f"{kind} {seed}",
        "fleet": fleet | {"travel_scv": rng.choice([0.0, 0.0, 0.1, 0.25, 1.0])},
        "distances": {"stations": names, **_charts(rng, len(names))},
        **({"flows": _flows(rng, names)} if kind == "flows" else _routes(rng, names, kind)),
    }
    usual = int(rng.choice([1, 3, 8]))
    batches = tuple(int(np.clip(round(usual * rng.lognormal(0, 0.5)), 1, 20)) for _ in data.get("parts", ()))
    drafted = tbsmip.evaluate(tbsmip.Plant(**data), batches)

    slower = rng.uniform(0.45, 1.35) / drafted.utilization
    data["fleet"].update(speed=1 / slower, pickup_time=handling * slower, deposit_time=handling * slower)
    for station, measured in zip(data.get("stations", ()), drafted.stations, strict=False):
        if measured.utilization:
            station["time"] = rng.uniform(0.4, 0.88) / measured.utilization
    return tbsmip.Plant(**data), batches


def _charts(rng: np.random.Generator, stations: int) -> dict[str, np.ndarray]:
    """Two-way aisles, a one-way loop, or a loop with short cuts. Half of the plants have two points a station."""
    dropoff, floor = np.sort(rng.uniform(0, 1, stations)), rng.integers(3)
    if rng.random() < 0.5:
        dropoff = rng.permutation(dropoff)
    pickup = dropoff + (rng.random() < 0.5) * rng.uniform(0, 1 / stations, stations)
    across = rng.uniform(0, 0.6, stations)

    def metres(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        along = end[None, :] - start[:, None]
        grid = 150 * (np.abs(along) + np.abs(across[None, :] - across[:, None]))
        loop = 250 * (along % 1)
        return [grid, loop, np.minimum(loop, grid + 60)][floor]

    return {"matrix": metres(pickup, dropoff), "empty_matrix": metres(dropoff, pickup)}


def _flows(rng: np.random.Generator, names: list[str]) -> list[dict]:
    ways = {tuple(rng.choice(names, 2, replace=False)) for _ in range(round(len(names) * rng.uniform(1, 4)))}
    return [{"from": start, "to": end, "trips": rng.lognormal(0, 0.8)} for start, end in sorted(ways)]


def _routes(rng: np.random.Generator, names: list[str], kind: str) -> dict[str, list[dict]]:
    docks = 1 if len(names) < 9 else int(rng.integers(1, 3))
    entrances, inside = names[:docks], names[docks:-docks]
    exits = entrances if rng.random() < 0.25 else names[-docks:]
    stores = inside[: len(inside) // 2] if kind == "warehouse" else []
    machines = [name for name in inside if name not in stores]

    def route() -> list[str]:
        if kind == "warehouse":
            stops = [*rng.choice(stores, rng.integers(2)), *rng.choice(machines, rng.integers(1, 3))]
        else:
            picked = rng.choice(len(machines), min(rng.integers(2, 9), len(machines)), replace=False)
            stops = [machines[index] for index in (np.sort(picked) if kind == "flow shop" else picked)]
        return [rng.choice(entrances), *stops, rng.choice(exits)]

    def station(name: str) -> dict:
        if name not in machines:
            return {"name": name, "kind": "io"}
        return {"name": name, "time": 1.0, "machines": int(rng.integers(1, most + 1)), "scv": rng.choice([0, 0.3, 1])}

    most, types = rng.choice([1, 3, 8]), round(3 * 10 ** rng.random())
    parts = [{"name": f"P{k}", "demand": rng.lognormal(0, 1), "route": route(), "max_batch": 20} for k in range(types)]
    return {"stations": [station(name) for name in names], "parts": parts}
