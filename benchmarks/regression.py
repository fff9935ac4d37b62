"""Jobs of the benchmarks that the release had, under the released commit and under this tree. The aim is 1.2 or less.

The versions take turns, each in a process of its own, for at least nine rounds and three seconds, or else for half a
minute. A time is the median processor time, without imports, compilation or the making of the plant; the MIP's includes
CBC's. The ratio is the median of the rounds' own, as the machine's speed drifts. A row of
[the exact solver](#the-exact-solver) or of [the heuristics](#the-heuristic-solvers) counts all its plants together.
The bounds that prove the [hard plants](#hard-plants-beside-the-released-commit) cost easy ones more rounds.
"""

import functools
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import tbsmip
from benchmarks import exact, solvers
from benchmarks.released import Pair, Versions
from benchmarks.tables import markdown

ROUNDS, SECONDS, MOST_SECONDS = 9, 3.0, 30.0
Action = Callable[[], object]


def solving(plant: tbsmip.Plant, problem: str, solver: str, **options: object) -> Action:
    return lambda: tbsmip.solve(plant, problem, solver=solver, **options)


def proving(make: Callable[[int], tbsmip.Plant], problem: str) -> Action:
    plants = [make(seed) for seed in range(5)]
    return lambda: [tbsmip.solve(plant, problem, solver="exact", time_limit=5) for plant in plants]


def searching(types: int, solver: str) -> Action:
    cases, settings = solvers.generated_cases(types), {"starts": 0} if solver == "local-search" else {}
    return lambda: [tbsmip.solve(plant, problem, solver=solver, settings=settings) for plant, problem in cases]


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
    **{f"exact, {label}": functools.partial(proving, make, problem) for label, make, problem in exact.cases()},
    "enumeration, layout1-flow2": lambda: solving(example(), "p1", "enumeration"),
    "enumeration, workshop, P3": lambda: solving(tbsmip.load("workshop"), "p3", "enumeration"),
    "genetic, layout1-flow2": lambda: solving(example(), "p1", "genetic"),
    "genetic, 100 types with setups, P2": lambda: solving(shop(100), "p2", "genetic"),
    "genetic, published preset": lambda: solving(example(), "p1", "genetic", settings={"preset": "published"}),
    "mip, 50 types": lambda: solving(tbsmip.generate(50, seed=50), "p1", "mip"),
    **{
        f"{solver}, {types} types, P1 to P3": functools.partial(searching, types, solver)
        for solver in ("genetic", "mip", "local-search")
        for types in solvers.TYPES
    },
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
    if hasattr(os, "sched_setaffinity"):  # Shared cores differ in speed, so both versions get the same one.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return JOBS[job]()


def processor_seconds(job: str) -> float:
    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    action, began = prepared(job), clock()
    action()
    return clock() - began


def _row(versions: Versions, job: str) -> list[str]:
    versions.run(processor_seconds, job)  # Pays for imports and compilation.
    rounds: list[Pair[float]] = []
    while np.sum(rounds) < (MOST_SECONDS if len(rounds) < ROUNDS else SECONDS):
        rounds.append(versions.run(processor_seconds, job))
    released, current = np.array(rounds).T
    return [job, f"{np.median(released):.3f}", f"{np.median(current):.3f}", f"{np.median(current / released):.2f}"]


def run(words: list[str] | None = None) -> str:
    """All the jobs, or those whose names hold one of the words."""
    jobs = [job for job in JOBS if not words or any(word in job for word in words)]
    with Versions() as versions:
        rows = [_row(versions, job) for job in jobs]
    return markdown(["Job", "Released (s)", "This tree (s)", "Ratio"], rows)


if __name__ == "__main__":
    print(run(sys.argv[1:]))
