"""The exact solver on the library's harder instances, with a limit of 5 s.

A gap is the distance from its answer to its bound, and 0 means a proof. In the last row, two other processes keep both
cores busy.
"""

import subprocess
import sys

import tbsmip
from benchmarks.tables import markdown

SECONDS = 5
CASES = [
    ("jobshop-200c", "p3", 5),
    ("jobshop-200f", "p3", 1),
    ("jobshop-500b", "p2", 1),
    ("jobshop-500c", "p3", 1),
    ("jobshop-2000a", "p1", 1),
    ("jobshop-2000a", "p3", 5),
    ("warehouse-200b", "p2", 1),
    ("warehouse-400c", "p3", 1),
    ("warehouse-1000a", "p1", 1),
    ("warehouse-1000c", "p3", 1),
    ("warehouse-2000e", "p2", 1),
]


def row(name: str, problem: str, top: int) -> list[str]:
    result = tbsmip.solve(tbsmip.load(name), problem, solver="exact", top=top, time_limit=SECONDS)
    if result.status == "optimal":
        gap = "0"
    elif result.gap is None:
        gap = "no answer"
    else:
        gap = f"{100 * result.gap:.4f}"
    label = f"{name}, {problem.upper()}"
    if top > 1:
        label += f", top {top}"
    return [label, f"{result.seconds:.2f}", gap]


def run() -> str:
    row("jobshop-20c", "p3", 1)  # Imports are not solving.
    rows = [row(*case) for case in CASES]
    busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        rows.append(row("jobshop-2000a", "p1", 1))
    finally:
        for process in busy:
            process.kill()
    rows[-1][0] += ", busy"
    return markdown(["Instance", "Time (s)", "Gap (%)"], rows)
