"""The exact solver on the library's harder instances, with a limit of 5 s, under the released commit and this tree.

The versions take turns. A gap is each one's own, between its answer and its bound; 0 is a proof. In the last row two
other processes keep both cores busy.
"""

import subprocess
import sys

import tbsmip
from benchmarks.released import Versions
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


def solve(data: dict, problem: str, top: int) -> list[str]:
    result = tbsmip.solve(tbsmip.Plant(**data), problem, solver="exact", top=top, time_limit=SECONDS)
    gap = "0" if result.status == "optimal" else "no answer" if result.gap is None else f"{100 * result.gap:.4f}"
    return [f"{result.seconds:.2f}", gap]


def run() -> str:
    with Versions() as versions:

        def row(name: str, problem: str, top: int) -> list[str]:
            released, current = versions.run(solve, tbsmip.load(name).to_dict(), problem, top)
            return [f"{name}, {problem.upper()}{f', top {top}' * (top > 1)}", *released, *current]

        row("jobshop-20c", "p3", 1)  # Imports are not solving.
        rows = [row(*case) for case in CASES]
        busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
        try:
            rows.append(row("jobshop-2000a", "p1", 1))
        finally:
            for process in busy:
                process.kill()
    rows[-1][0] += ", busy"
    return markdown(["Instance", "Released (s)", "Its gap (%)", "This tree (s)", "Its gap (%)"], rows)
