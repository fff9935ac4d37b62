"""Seeded plants of many kinds, on which the refined model is fitted and judged.

They range more widely than those of `tbsmip.generate`: job shops, flow shops and lines; even and skewed demand; light
and heavy stations side by side; fleets that matter little or much.
"""

import itertools
from collections.abc import Iterator

import numpy as np

import tbsmip
from benchmarks.truths import Case

FITTING_SEEDS, REPORTING_SEEDS = 0, 100_000
BUSIEST = 0.9


def cases(general: bool, first_seed: int) -> Iterator[Case]:
    """Plants with their best batches by the classic model, at which no station and no fleet is over 90% busy.

    Unless `general`, a station has one machine and one exponential time, no route returns, and trips are exponential.
    """
    for seed in itertools.count(first_seed):
        plant = mixed_plant(general, seed)
        best = tbsmip.solve(plant, gap=1e-4).evaluation
        if best and is_in_range(best):
            yield Case(plant, best.batches, seed)


def is_in_range(evaluation: tbsmip.Evaluation) -> bool:
    return max(evaluation.utilization, *(station.utilization for station in evaluation.stations)) <= BUSIEST + 1e-9


def scattered(case: Case) -> Case:
    """The case with each batch size off by a random factor, typically of two."""
    factors = np.random.default_rng(case.seed).lognormal(0, 0.7, len(case.batches))
    return case._replace(batches=tuple(np.maximum(1, np.round(case.batches * factors)).astype(int).tolist()))


def with_fleet_at(case: Case, utilization: float) -> Case:
    """The case with its devices slowed or sped up."""
    fleet = case.plant.fleet
    slower = utilization / tbsmip.evaluate(case.plant, case.batches).utilization
    handling = {"pickup_time": fleet.pickup_time * slower, "deposit_time": fleet.deposit_time * slower}
    return case._replace(plant=case.plant.replace(fleet={"speed": fleet.speed / slower} | handling))


def mixed_plant(general: bool, seed: int) -> tbsmip.Plant:
    rng = np.random.default_rng([seed, general])
    has = {feature: general and rng.random() < 0.65 for feature in ("machines", "times", "scv", "setups", "returns")}
    names = [f"S{index}" for index in range(rng.integers(3, 15))]
    shape, skew = rng.choice(["job shop", "flow shop", "line"], p=[0.6, 0.28, 0.12]), rng.choice([0.3, 1.0, 1.5])
    batch, most_machines = int(rng.choice([1, 2, 3, 4, 6, 10])), rng.choice([2, 4, 8]) if has["machines"] else 1
    stations = [
        {
            "name": name,
            "time": 1.0,
            "machines": int(rng.integers(1, most_machines + 1)),
            "scv": rng.choice([0.0, 0.1, 0.25, 0.5, 1.0, 2.0]) if has["scv"] else 1.0,
            "setup": batch * rng.uniform(0.05, 0.6) if has["setups"] and rng.random() < 0.6 else 0.0,
        }
        for name in names
    ]
    parts = []
    for index in range(round(2 * 15 ** rng.random())):
        stops = route_stops(rng, names, shape, has["returns"])
        route = [f"In{rng.integers(2)}", *stops, f"Out{rng.integers(2)}"]
        times = rng.lognormal(0, 0.5 * has["times"], len(stops))
        demand = 10 ** (skew * rng.random())
        parts.append(
            {"name": f"P{index}", "demand": demand, "route": route, "times": times, "max_batch": 3 * batch + 5}
        )
    doors = [{"name": name, "kind": "io"} for name in ("In0", "In1", "Out0", "Out1")]
    places = rng.uniform(0, 40, (len(doors + stations), 2))
    offsets = places[None, :] - places[:, None]
    matrix = np.abs(offsets).sum(axis=2) + rng.integers(2) * np.maximum(-offsets[:, :, 0], 0)
    handling = rng.uniform(0, 12)
    fleet = {"devices": int(11 ** rng.random()), "speed": 1.0, "pickup_time": handling, "deposit_time": handling}
    draft = {
        "name": f"{shape} {seed}",
        "fleet": fleet | {"travel_scv": rng.choice([0.0, 0.1, 0.5, 1.0]) if general else 1.0},
        "stations": doors + stations,
        "parts": parts,
        "distances": {"stations": [each["name"] for each in doors + stations], "matrix": matrix},
    }
    return _calibrated(rng, draft, batch)


def route_stops(rng: np.random.Generator, names: list[str], shape: str, returns: bool) -> list[str]:
    length = rng.integers(2, min(len(names), 7) + 1)
    if shape == "job shop":
        return rng.choice(names, length, replace=returns).tolist()
    stops = names[:6] if shape == "line" else [names[each] for each in np.sort(rng.choice(len(names), length, False))]
    if returns and rng.random() < 0.4:
        stops.insert(rng.integers(1, len(stops) + 1), str(rng.choice(stops)))
    return stops


def _calibrated(rng: np.random.Generator, draft: dict, batch: int) -> tbsmip.Plant:
    """Scale the times so that, at the given batch, the stations and the fleet are as busy as drawn."""
    drafted = tbsmip.evaluate(tbsmip.Plant(**draft), batch)
    lightest, heaviest = [(0.3, 0.9), (0.5, 0.9), (0.5, 0.75), (0.7, 0.7), (0.8, 0.9)][rng.integers(5)]
    scale = {each.name: rng.uniform(lightest, heaviest) / (each.utilization or 1) for each in drafted.stations}
    for station in draft["stations"][4:]:
        station["setup"] *= scale[station["name"]]
    for part in draft["parts"]:
        part["times"] = part["times"] * [scale[name] for name in part["route"][1:-1]]
    fleet, speed = draft["fleet"], drafted.utilization / rng.uniform(0.5, 0.9)
    fleet.update(speed=speed, pickup_time=fleet["pickup_time"] / speed, deposit_time=fleet["deposit_time"] / speed)
    return tbsmip.Plant(**draft)
