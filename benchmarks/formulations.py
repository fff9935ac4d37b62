"""`study formulations` on five instances of the library, with 10 s a run. Sizes, nodes and times are sums over them.

The LP gap lies between the last round's relaxation and its optimum. The true gap is that of the rounds alone.
"""

from benchmarks.tables import markdown
from tbsmip.instances import suite
from tbsmip.studies import Runner, formulation_study

NAMES = ("small-5a", "small-5c", "jobshop-20a", "jobshop-20e", "warehouse-50a")
HEADER = ["Formulation", "Backend", "Answered", "Binaries", "Rows", "Nodes", "Time (s)"]


def run() -> str:
    instances = [each for name in ("small", "jobshops", "warehouses") for each in suite(name) if each.name in NAMES]
    study = formulation_study(instances, time_limit=10, runner=Runner(1, cache=False))
    rows = []
    for (backend, form), runs in study.groupby(["backend", "formulation"], sort=False):
        sums = [f"{runs[key].sum():,}" for key in ("integers", "constraints", "nodes")]
        gaps = [f"{100 * runs[key].max():z.3f}" for key in ("lp_gap", "true_gap")]
        rows.append([f"`{form}`", backend, runs["objective"].count(), *sums, f"{runs['seconds'].sum():.1f}", *gaps])
    return markdown([*HEADER, "Worst LP gap (%)", "Worst true gap (%)"], rows)
