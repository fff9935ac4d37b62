"""The solvers without a proof on large plants, and how well a time limit is kept.

A gap is to the library's best known cost. Under the refined model it is to the best of the run and one of 20 s. The
plant of 10,000 types has setups at 200 stations.
"""

import tempfile
import time
from pathlib import Path

import tbsmip
from benchmarks.tables import markdown
from tbsmip.instances.best_known import best_known
from tbsmip.studies import Runner

SOLVERS = ("exact", "local-search", "genetic", "mip", "enumeration", "annealing")


def run() -> str:
    tbsmip.solve(tbsmip.load("workshop"), "p3", solver="mip")  # The imports are not timed.
    rows = []
    for solver in "genetic", "mip":
        result = tbsmip.solve(tbsmip.load("jobshop-2000a"), solver=solver, time_limit=10)
        rows.append(_row(f"jobshop-2000a, `{solver}`, 10 s", result, best_known()["jobshop-2000a"].cost))
    for name in "jobshop-200a", "jobshop-1000a":
        default, longer = (tbsmip.solve(tbsmip.load(name), model="refined", time_limit=limit) for limit in (None, 20))
        rows.append(_row(f"{name}, refined model, by default", default, min(default.objective, longer.objective)))

    huge = tbsmip.generate(10_000, stations=200, setups=True, mixed=True, machines=3)
    for solver in SOLVERS:
        began = time.perf_counter()
        tbsmip.solve(huge, solver=solver, time_limit=1)
        rows.append([f"10,000 types, `{solver}`, 1 s", f"{time.perf_counter() - began:.1f}", ""])
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        tbsmip.write_report(tbsmip.generate(10_000), Path(folder, "r.html"), simulate=False, runner=Runner(cache=False))
        rows.append(
            ["10,000 types without setups, a report without simulation", f"{time.perf_counter() - began:.1f}", ""]
        )
    return markdown(["Run", "Time (s)", "Gap (%)"], rows)


def _row(label: str, result: tbsmip.Result, best: float) -> list[str]:
    return [label, f"{result.seconds:.1f}", f"{100 * (result.objective / best - 1):z.3f}"]
