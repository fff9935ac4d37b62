"""How often the 95% interval of the total WIP holds the exact value.

Each plant is a Jackson network of three stations whose trips take no time. A runner visits two of them, and a rare part
takes a third, which is slower by the given factor and 50% to 90% busy. The runs have the default length. A run that
names an unsettled station in a warning is counted apart.
"""

import numpy as np

import tbsmip
from benchmarks.tables import markdown

SCALES, RUNS = (1, 100, 1_000, 10_000), 20


def jackson_network(scale: float, rng: np.random.Generator) -> tuple[tbsmip.Plant, float]:
    """The plant, and its exact WIP."""
    busy, names = rng.uniform(0.5, 0.9, 3), ["In", "A", "B", "Slow", "Out"]
    machines = [{"name": name, "time": time} for name, time in zip(names[1:4], busy * [1, 1, scale], strict=True)]
    plant = tbsmip.Plant(
        fleet={"devices": 1, "speed": 1.0},
        stations=[{"name": "In", "kind": "io"}, *machines, {"name": "Out", "kind": "io"}],
        parts=[
            {"name": "Runner", "demand": 1.0, "route": ["In", "A", "B", "Out"]},
            {"name": "Rarity", "demand": 1 / scale, "route": ["In", "Slow", "Out"]},
        ],
        distances={"stations": names, "matrix": np.zeros((5, 5))},
    )
    return plant, float((busy / (1 - busy)).sum())


def run() -> str:
    rows = []
    for scale in SCALES:
        rng, held, missed, warned = np.random.default_rng(scale), 0, 0, 0
        for seed in range(RUNS):
            plant, exact = jackson_network(scale, rng)
            found = tbsmip.simulate(plant, 1, seed=seed)
            if any("has not settled" in warning for warning in found.warnings):
                warned += 1
            elif abs(found.wip.total - exact) <= found.half_width.total:
                held += 1
            else:
                missed += 1
        rows.append([f"{scale:,}", held, missed, warned])
    return markdown(["Slower by", "Held", "Missed", "Warned"], rows)
