"""`solver_study` on the [library's](test-bed.md) realistic suites, with 20,000 evaluations a run and one seed. Gaps
are to the best known costs, over all runs. A hit is a gap of at most 0.0001%. The last row is evolution alone on the
six job shops of 100 types, with 50,000 evaluations.
"""

from collections.abc import Iterator

import pandas as pd

from benchmarks.tables import markdown
from tbsmip.instances import suite
from tbsmip.studies import solver_study

SUITES = ("small", "jobshops", "warehouses")
EVALUATIONS, SEEDS = 20_000, 1
HEADER = ["Suite", "Solver", "Answered", "Hits (%)", "Within 0.1% (%)", "Median gap (%)", "Worst gap (%)"]


def run() -> str:
    rows = []
    for name in SUITES:
        rows += rows_of(name, solver_study(suite(name), seeds=SEEDS, evaluations=EVALUATIONS, time_limit=None))
    hundred = [instance for instance in suite("jobshops") if "-100" in instance.name]
    rows += rows_of("jobshop-100", solver_study(hundred, "genetic-alone", SEEDS, evaluations=50_000, time_limit=None))
    return markdown(HEADER, rows)


def rows_of(name: str, study: pd.DataFrame) -> Iterator[list[str]]:
    for solver, scores in study.attrs["summary"]["solvers"].items():
        rates = [f"{100 * scores[key]:.0f}" for key in ("hit_rate", "target_rate")]
        gaps = ["-" if scores[key] is None else f"{100 * scores[key]:z.3f}" for key in ("median_gap", "worst_gap")]
        yield [name, f"`{solver}`", f"{scores['answered']} of {scores['runs']}", *rates, *gaps]
