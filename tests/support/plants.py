import numpy as np

import tbsmip


def line_data(**changes):
    """In, one machine and Out, 10 apart: small enough to work out on paper."""
    return {
        "fleet": {"devices": 1, "speed": 20.0},
        "stations": [{"name": "In", "kind": "io"}, {"name": "Lathe", "time": 1.0}, {"name": "Out", "kind": "io"}],
        "parts": [{"name": "Shaft", "demand": 0.5, "route": ["In", "Lathe", "Out"]}],
        "distances": {"stations": ["In", "Lathe", "Out"], "matrix": [[0, 10, 20], [10, 0, 10], [20, 10, 0]]},
    } | changes


def line(**changes):
    return tbsmip.Plant(**line_data(**changes))


def varied_plant(seed, most_parts=5, most_candidates=4000):
    """A plant that is small enough to enumerate, with a random choice of every feature. Some are infeasible."""
    rng = np.random.default_rng(seed)
    parts = int(rng.integers(1, most_parts + 1))
    widest = max(2, min(60, int(most_candidates ** (1 / parts))))
    plant = tbsmip.generate(
        parts,
        stations=int(rng.integers(1, 7)),
        devices=int(rng.choice([1, 1, 2, 3, 5, 12, 40])),
        fleet_load=float(rng.choice([0.2, 0.6, 0.9, 1.3, 2.0, 2.6])),
        max_batch=widest,
        machines=int(rng.choice([1, 3])),
        setups=rng.random() < 0.5,
        mixed=rng.random() < 0.6,
        seed=seed,
    )
    data = plant.to_dict()
    if rng.random() < 0.4:  # Breaks the triangle inequality, and fills the diagonal.
        matrix = np.array(data["distances"]["matrix"], dtype=float)
        data["distances"]["matrix"] = (matrix + 2) * rng.lognormal(-0.5, 1.0, matrix.shape)
    if rng.random() < 0.3:
        data["fleet"]["empty_speed"] = data["fleet"]["speed"] * rng.uniform(0.4, 2)
    if rng.random() < 0.35:
        data["fleet"]["max_utilization"] = rng.uniform(0.35, 0.95)
    for part in data["parts"]:
        if rng.random() < 0.25:
            part["min_batch"], part["max_batch"] = sorted(rng.integers(1, widest + 1, 2).tolist())
    device = data["costs"]["device"] * float(rng.lognormal(0, 1))
    data["costs"].update(handling_wip=float(rng.choice([0, 0.1, 0.5, 3, 20])), device=device)
    if rng.random() < 0.5:
        data["costs"]["budget"] = device * plant.fleet.devices * rng.uniform(0.8, 2.5)
    return tbsmip.Plant(**data)


def in_time_unit(plant, factor):
    """The same plant in a time unit of which `factor` make one of its own."""
    data = plant.to_dict()
    scaled = [
        (data["fleet"], ("pickup_time", "deposit_time"), factor),
        (data["fleet"], ("speed", "empty_speed"), 1 / factor),
    ]
    scaled += [(station, ("time", "setup"), factor) for station in data["stations"]]
    scaled += [(part, ("times", "setups"), factor) for part in data["parts"]]
    scaled += [(part, ("demand",), 1 / factor) for part in data["parts"]]
    for table, keys, by in scaled:
        table.update({key: np.multiply(table[key], by).tolist() for key in keys if key in table})
    return tbsmip.Plant(**data)
