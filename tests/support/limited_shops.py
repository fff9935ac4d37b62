"""Random plants with any number of fleets and with caps that bind, small enough to enumerate."""

import numpy as np

import tbsmip
from support.small_shops import KINDS, small_shop
from tbsmip.formulations import P1
from tbsmip.instances.limited_shops import LIMIT_KEYS, with_limits
from tbsmip.instances.planned_shops import PlannedShop

# A plan's figures are over these limits by a hair, within them by a hair, or well within them.
ROOMS = (-1e-9, 1e-9, 1e-9, 0.02, 0.1, -0.03)


def limited_shop(seed, keys=None, room=None, fleets=None, types=3, kinds=KINDS, largest=6, make=small_shop):
    """A shop whose limits, each of which is there by chance unless `keys` names them, come from one of its plans."""
    rng = np.random.default_rng([seed, 1])
    fleet_count = rng.choice([0, 1, 1, 1, 2, 2, 3]) if fleets is None else fleets
    for attempt in range(100):
        shop = make(100 * seed + attempt, types, kinds, largest)
        try:
            plant = _with_handling(shop, fleet_count, rng)
        except tbsmip.InputError:  # Some fleet got no move.
            continue
        if plan := _some_feasible_plan(plant, rng):
            break
    if keys is None:
        keys = [key for key in LIMIT_KEYS if rng.random() < 0.45]
    room = rng.choice(ROOMS) if room is None else room
    return with_limits(PlannedShop(plant, plan), keys, room).plant


def _with_handling(plant, fleet_count, rng):
    """The plant with so many fleets, each with its own stations or part, speed, prices, limits and congestion."""
    data = plant.to_dict()
    if not fleet_count:
        parts = [{key: value for key, value in part.items() if key != "empties_per_trip"} for part in data["parts"]]
        return tbsmip.Plant(stations=data["stations"], parts=parts, costs=data["costs"])
    devices = data["fleet"]["devices"]
    if fleet_count == 1:
        return plant.replace(fleet={"congestion": rng.choice([0, 0, 0.1, 0.3]) / devices})

    stations = [station["name"] for station in data["stations"]]
    rate = data["costs"]["device"]
    data["fleets"] = []
    for index in range(fleet_count):
        fleet = {
            "name": f"F{index}",
            "devices": max(data["fleet"].get("reserve", 0) + 1, devices // 2 + int(rng.integers(2))),
            "speed": data["fleet"]["speed"] * rng.uniform(0.7, 1.5),
            "device": rate * rng.uniform(0.3, 1.5),
            "device_price": rate * rng.uniform(0.7, 1.3),
            "congestion": rng.choice([0, 0, 0.1, 0.3]) / devices,
            "max_utilization": rng.choice([1, 1, 0.7]),
        }
        if index < fleet_count - 1 and rng.random() < 0.5:
            fleet["carries"] = [data["parts"][index]["name"]]
        elif index < fleet_count - 1:
            fleet["serves"] = rng.permutation(stations)[: len(stations) * 2 // 3].tolist()
        data["fleets"].append(fleet)
    del data["fleet"]["devices"]
    bought = sum(fleet["devices"] * fleet["device_price"] for fleet in data["fleets"])
    data["costs"]["budget"] = bought + rate * rng.uniform(-0.5, 3)
    return tbsmip.Plant(**data)


def _some_feasible_plan(plant, rng):
    """The cheapest of a few random feasible plans with the plant's own fleets, or None."""
    problem = P1(plant)
    candidates = rng.integers(problem.lower, problem.upper + 1, (100, len(problem.lower)))
    costs, _ = problem.score(candidates)
    some = np.flatnonzero(np.isfinite(costs))[: rng.choice([1, 10, 100])]
    return problem.plan(candidates[some[np.argmin(costs[some])]]) if len(some) else None
