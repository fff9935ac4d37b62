"""Random plants with heavy scrap, branches, components and costs of setups, small enough to enumerate."""

import numpy as np

import tbsmip
from support.limited_shops import limited_shop
from support.small_shops import KINDS, small_shop
from tbsmip.network.build import network_of

SCRAP = (0, 0, 0.01, 0.1, 0.3, 0.5)


def scrap_shop(seed, types=3, kinds=KINDS, largest=8, scrap=SCRAP):
    """A `small_shop` whose stops each scrap one of these shares. Its machines have about as much to do as before."""
    rng = np.random.default_rng([seed, 2])
    data = small_shop(seed, types, kinds, largest).to_dict()
    machines = [station for station in data["stations"] if station.get("kind", "process") == "process"]
    for station in machines:
        if rng.random() < 0.3:
            station["setup_cost"] = rng.uniform(0, 30)
        if rng.random() < 0.3:
            station["load_time"] = 0.2 * station["time"]
    names = {station["name"] for station in machines}
    for part in data["parts"]:
        part["scraps"] = rng.choice(scrap, sum(name in names for name in part["route"])).tolist()
        part["branches"] = _branches(rng, len(part["route"]))

    visits = network_of(tbsmip.Plant(**data)).visits
    for index, part in enumerate(data["parts"]):
        part["demand"] /= visits.flow[visits.part == index].mean()
    if rng.random() < 0.4:
        _add_component(data, user=0, component=1)
    return tbsmip.Plant(**data)


def limited_scrap_shop(seed, **options):
    """A `limited_shop` that is made from a `scrap_shop`."""
    return limited_shop(seed, make=scrap_shop, **options)


def _branches(rng, stops):
    """Up to two ways from any stop to any later or earlier one but the first. Most lots still go on to the next."""
    origins = rng.permutation(stops - 1)[: rng.integers(3)] + 1
    targets = rng.integers(2, stops + 1, len(origins))
    return [
        {"after": int(after), "to": int(to), "share": rng.uniform(0.05, 0.45)}
        for after, to in zip(origins, targets, strict=True)
        if to != after + 1
    ]


def _add_component(data, user, component):
    """Let one type use up half of another's demand."""
    started = network_of(tbsmip.Plant(**data)).parts.started[user]
    made = data["parts"][component]
    made["demand"] /= 2
    data["parts"][user]["components"] = {made["name"]: made["demand"] / started}
