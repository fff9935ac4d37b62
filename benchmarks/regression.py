"""The other benchmarks' jobs, under the released commit and under this tree. None may take over 1.2 times as long.

The plants use no key that the release lacks. The versions take turns, each in a process of its own, and a time is the
least processor time of five calls, without imports, compilation or the making of the plant. The MIP's includes CBC's.
"""

import functools
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import tbsmip
from benchmarks.released import Versions
from benchmarks.tables import markdown

ROUNDS = 5
Action = Callable[[], object]


def solving(plant: tbsmip.Plant, problem: str, solver: str, **options: object) -> Action:
    return lambda: tbsmip.solve(plant, problem, solver=solver, **options)


def scoring(plant: tbsmip.Plant, model: str) -> Action:
    measure = tbsmip.wip_model(plant, model)
    rows = np.random.default_rng(0).integers(3, 10, (10_000, len(plant.parts)))
    return lambda: measure(rows, plant.fleet.devices).total


def simulating(plant: tbsmip.Plant, batches: list[int]) -> Action:
    return lambda: tbsmip.simulate(plant, batches, workers=1, replications=4, loads=20_000)


def reading(name: str) -> Action:
    folder = tempfile.TemporaryDirectory()
    tbsmip.save(tbsmip.generate(1_000, stations=50, setups=True, mixed=True, seed=1), Path(folder.name, name))
    return lambda: tbsmip.load(Path(folder.name, name))


def example() -> tbsmip.Plant:
    return tbsmip.load("layout1-flow2")


def shop(types: int) -> tbsmip.Plant:
    return tbsmip.generate(types, setups=True, machines=3, mixed=True, seed=1)


JOBS: dict[str, Callable[[], Action]] = {
    "exact, layout1-flow2": lambda: solving(example(), "p1", "exact"),
    "exact, 100 types": lambda: solving(tbsmip.generate(100), "p1", "exact"),
    "exact, 100 types, P3": lambda: solving(tbsmip.generate(100), "p3", "exact"),
    "exact, 300 types with setups": lambda: solving(shop(300), "p1", "exact"),
    "exact, 10,000 types": lambda: solving(tbsmip.generate(10_000), "p1", "exact"),
    "enumeration, layout1-flow2": lambda: solving(example(), "p1", "enumeration"),
    "enumeration, workshop, P3": lambda: solving(tbsmip.load("workshop"), "p3", "enumeration"),
    "genetic, layout1-flow2": lambda: solving(example(), "p1", "genetic"),
    "genetic, 100 types with setups, P2": lambda: solving(shop(100), "p2", "genetic"),
    "genetic, published preset": lambda: solving(example(), "p1", "genetic", settings={"preset": "published"}),
    "mip, 50 types": lambda: solving(tbsmip.generate(50, seed=50), "p1", "mip"),
    "local-search, 50 types, refined": lambda: solving(shop(50), "p1", "local-search", model="refined"),
    "classic model, layout1-flow2": lambda: scoring(example(), "classic"),
    "classic model, 300 types": lambda: scoring(shop(300), "classic"),
    "refined model, layout1-flow2": lambda: scoring(example(), "refined"),
    "refined model, 300 types": lambda: scoring(shop(300), "refined"),
    "simulate, layout1-flow2": lambda: simulating(example(), [2, 3, 3, 2, 2, 2]),
    "simulate, workshop": lambda: simulating(tbsmip.load("workshop"), [5, 4, 3, 6]),
    "load, TOML, 1,000 types": lambda: reading("plant.toml"),
    "load, JSON, 1,000 types": lambda: reading("plant.json"),
    "load, CSV folder, 1,000 types": lambda: reading("plant"),
    "load, workbook, 1,000 types": lambda: reading("plant.xlsx"),
}


@functools.lru_cache(maxsize=1)
def prepared(job: str) -> Action:
    return JOBS[job]()


def processor_seconds(job: str) -> float:
    def clock() -> float:
        times = os.times()
        return time.process_time() + times.children_user + times.children_system

    action, began = prepared(job), clock()
    action()
    return clock() - began


def run(words: list[str] | None = None) -> str:
    """All the jobs, or those whose names hold one of the words."""
    rows = []
    with Versions() as versions:
        for job in JOBS:
            if not words or any(word in job for word in words):
                released, current = versions.least(processor_seconds, job, rounds=ROUNDS)
                rows.append([job, f"{released:.3f}", f"{current:.3f}", f"{current / released:.2f}"])
    return markdown(["Job", "Released (s)", "This tree (s)", "Ratio"], rows)


if __name__ == "__main__":
    print(run(sys.argv[1:]))
