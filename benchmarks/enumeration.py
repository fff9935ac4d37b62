"""Enumeration of `layout1-flow2`'s million vectors, against a plain Python loop over the model's formulas.

The loop (`tests/support/formulas.py`) looks its routes up once, and is timed on every 50th vector. Each time is the
least of five runs. Memory is the peak that `tracemalloc` sees during a solve, here and with a tenth and ten times the
candidates.
"""

import itertools
import time
import tracemalloc
from collections.abc import Callable

import tbsmip
from benchmarks.tables import markdown
from tests.support.formulas import PlainModel

VECTORS, STRIDE = 10**6, 50


def least_seconds(action: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return min(times)


def peak_megabytes(plant: tbsmip.Plant, first_max_batch: int) -> str:
    first, *others = plant.to_dict()["parts"]
    plant = plant.replace(parts=[first | {"max_batch": first_max_batch}, *others])
    tracemalloc.start()
    tbsmip.solve(plant, solver="enumeration")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f}"


def run() -> str:
    plant = tbsmip.load("layout1-flow2")
    plain = PlainModel(plant)
    sample = [row for index, row in enumerate(itertools.product(range(1, 11), repeat=6)) if index % STRIDE == 7]
    loop = least_seconds(lambda: min(plain.total(row, 3) for row in sample)) * STRIDE
    ours = least_seconds(lambda: tbsmip.solve(plant, solver="enumeration"))
    speed = markdown(
        ["Vectors", "Enumeration (s)", "Plain loop (s)", "Times as fast"],
        [[f"{VECTORS:,}", f"{ours:.2f}", f"{loop:.0f}", f"{loop / ours:.0f}"]],
    )
    memory = [[f"{most * VECTORS // 10:,}", peak_megabytes(plant, most)] for most in (1, 10, 100)]
    return f"{speed}\n\n{markdown(['Vectors', 'Peak memory (MB)'], memory)}"


if __name__ == "__main__":
    print(run())
