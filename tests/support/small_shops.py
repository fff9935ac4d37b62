"""Random plants with sizes, steps, lots, flows, prices and limits, small enough to enumerate."""

import numpy as np

import tbsmip

KINDS = ("sizes", "step", "given lot", "chosen lot", "plain")


def small_shop(seed, types=3, kinds=KINDS, largest=8):
    """Each type is of one of the `kinds`. Some of these plants are infeasible."""
    rng = np.random.default_rng(seed)
    devices, load = int(rng.choice([1, 2, 3, 6])), float(rng.choice([0.3, 0.6, 0.9]))
    plant = tbsmip.generate(
        types,
        stations=4,
        devices=devices,
        fleet_load=load,
        max_batch=largest,
        setups=seed % 4 > 0,
        mixed=True,
        seed=seed,
    )
    data = plant.to_dict()
    for part in data["parts"]:
        part.update(_sizes_and_lot(rng, kinds[rng.integers(len(kinds))], largest))
        if rng.random() < 0.3:
            part["holding_cost"] = rng.uniform(0.3, 3)
        if rng.random() < 0.15:
            part["empties_per_trip"] = 3
    if rng.random() < 0.3:
        data["stations"][-1]["load_time"] = 0.1 * data["stations"][-1]["time"]
    if rng.random() < 0.3:
        data["flows"] = [{"from": "In 1", "to": "S1", "trips": 0.2 * data["parts"][0]["demand"]}]

    wait = 2 * data["fleet"]["pickup_time"] * 10
    limits = {"max_utilization": rng.uniform(0.5, 0.9), "peak": 1.2, "reserve": min(1, devices - 1), "max_wait": wait}
    data["fleet"].update({key: value for key, value in limits.items() if rng.random() < 0.25})
    costs = {"trip": rng.uniform(0, 20), "setup": rng.uniform(0, 5), "cycle_stock": True, "exact_in_transit": True}
    data["costs"].update({key: value for key, value in costs.items() if rng.random() < 0.3})
    data["costs"]["budget"] = data["costs"]["device"] * (devices + 4.5)
    return tbsmip.Plant(**data)


def _sizes_and_lot(rng, kind, largest):
    sizes = sorted({largest, *rng.integers(1, largest, 3).tolist()})
    if kind == "sizes":
        return {"sizes": sizes}
    if kind == "step":
        return {"batch_step": 2}
    some_sizes = {"sizes": sizes} if rng.random() < 0.3 else {}
    if kind == "given lot":
        least = some_sizes.get("sizes", [1])[0]
        return {"lot": max(least, int(rng.integers(largest // 2, 2 * largest)))} | some_sizes
    if kind == "chosen lot":
        return {"min_lot": int(rng.integers(1, 4)), "max_lot": int(rng.integers(largest, 2 * largest))} | some_sizes
    return {}
