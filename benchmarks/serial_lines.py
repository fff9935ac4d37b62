"""Seeded serial lines, the classic test of approximations for queueing networks.

One part type passes 3 to 7 single machines, one part at a time and with no trips. Each machine is 55% to 90% busy, and
the scv of its times, like that of the releases, is 0.125 to 4.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

import tbsmip
from benchmarks.truths import Case

SCVS = 0.125, 0.25, 0.5, 1.0, 2.0, 4.0


def lines(first_seed: int) -> Iterator[Case]:
    return (_random_line(seed) for seed in itertools.count(first_seed))


def serial_line(times: Sequence[float], scvs: Sequence[float], release_scv: float, seed: int = 0) -> Case:
    """The line with these machines. Its demand is 1, so each time is also that machine's utilisation."""
    names = [f"M{index}" for index in range(len(times))]
    doors = [{"name": name, "kind": "io"} for name in ("In", "Out")]
    machines = [{"name": name, "time": time, "scv": scv} for name, time, scv in zip(names, times, scvs, strict=True)]
    part = {"name": "P", "demand": 1.0, "route": ["In", *names, "Out"], "max_batch": 1}
    plant = tbsmip.Plant(name=f"serial line {seed}", release_scv=release_scv, stations=doors + machines, parts=[part])
    return Case(plant, (1,), seed)


def _random_line(seed: int) -> Case:
    rng = np.random.default_rng([seed, 30])
    machines = rng.integers(3, 8)
    times = rng.uniform(0.55, 0.9, machines).round(2)
    scvs = rng.choice(SCVS, machines)
    return serial_line(times.tolist(), scvs.tolist(), float(rng.choice(SCVS)), seed)
