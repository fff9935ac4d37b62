"""The exact solver on generated plants: five seeds a row, of which the odd ones have mixed times and one-way distances.

Sizes run from 1 to 10 and the problem is P1, unless a row says otherwise. "Proven" means to 10⁻⁶, within a limit of
5 s. Times are for solving alone. Memory is the peak that `tracemalloc` sees in one more solve of the first seed. The
first rows show the growth at ten times the size.
"""

import os
import statistics
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import tbsmip
from benchmarks.tables import markdown

Case = tuple[str, Callable[[int], tbsmip.Plant], str]


def generated(parts: int, changes: dict[str, Any] | None = None, **options: Any) -> Callable[[int], tbsmip.Plant]:
    return lambda seed: tbsmip.generate(parts, mixed=seed % 2 == 1, seed=seed, **options).replace(**changes or {})


def cases() -> Iterator[Case]:
    for parts in (10, 100, 300, 1_000, 10_000):
        yield f"{parts:,} types", generated(parts), "p1"
    yield "1,000 types, 100 stations", generated(1_000, stations=100), "p1"
    yield "20 types, sizes to 1,000", generated(20, max_batch=1_000), "p1"
    yield "300 types, sizes to 1,000", generated(300, max_batch=1_000), "p1"
    yield "30 types, setups", generated(30, setups=True, machines=3), "p1"
    yield "300 types, setups", generated(300, setups=True, machines=3), "p1"
    yield "100 types, a cap that binds", generated(100, {"fleet": {"max_utilization": 0.55}}), "p1"
    yield "100 types, P2", generated(100), "p2"
    yield "100 types, P3", generated(100), "p3"
    if data := os.environ.get("TBSMIP_DATA"):
        yield "Wafer fab, P3 (one plant, five runs)", lambda _: tbsmip.load(Path(data, "plants", "fab.json")), "p3"
    yield "100 types, P2, handling 30 times as dear", generated(100, {"costs": {"handling_wip": 30}}, devices=10), "p2"
    yield "50 types, 2,000 devices for 8 machines", generated(50, devices=2_000), "p1"
    yield "100 types, P2, 80 devices, sizes to 100", generated(100, devices=80, max_batch=100, fleet_load=0.9), "p2"
    yield (
        "The same, 300 types, 40 stations",
        generated(300, stations=40, devices=80, max_batch=100, fleet_load=0.9),
        "p2",
    )


def measure(label: str, make: Callable[[int], tbsmip.Plant], problem: str) -> list[str]:
    plants = [make(seed) for seed in range(5)]
    results = [tbsmip.solve(plant, problem, solver="exact", time_limit=5) for plant in plants]
    tracemalloc.start()
    tbsmip.solve(plants[0], problem, solver="exact", time_limit=5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    seconds, proven = [each.seconds for each in results], sum(each.status == "optimal" for each in results)
    times = f"{statistics.median(seconds):.3f}", f"{max(seconds):.3f}"
    return [label, f"{proven} of 5", *times, f"{max(each.gap or 0 for each in results):.0e}", f"{peak / 1e6:.0f}"]


def run() -> str:
    tbsmip.solve(tbsmip.generate(devices=50))  # Imports are not solving.
    header = ["Plants", "Proven", "Median (s)", "Slowest (s)", "Worst gap", "Memory (MB)"]
    return markdown(header, [measure(*case) for case in cases()])


if __name__ == "__main__":
    print(run())
