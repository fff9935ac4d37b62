"""The default solver on each instance of the [library](test-bed.md), with a limit of 20 s. A gap is the distance from
the plan that it found to the bound that it proved. Times leave out the imports and making the plant.

This run also writes `instances/best_known.json`, in which a better plan or bound from an earlier run stays.
"""

import dataclasses
from statistics import median

import tbsmip
from benchmarks.tables import markdown
from tbsmip.instances.best_known import TABLE, BestKnown, best_known, table_text
from tbsmip.instances.library import SUITES, Instance, suite

SECONDS = 20
PROOF_GAP = 1e-6
HEADER = ["Suite", "Types", "Proven", "Median time (s)", "Longest time (s)", "Median gap (%)", "Worst gap (%)"]


def run() -> str:
    tbsmip.solve(tbsmip.load("workshop"), "p3")
    table, rows = dict(best_known()), []
    for name in SUITES:
        results = []
        for instance in suite(name):
            result = tbsmip.solve(instance.plant, instance.problem, time_limit=SECONDS, explain_limits=False)
            results.append(result)
            if result.feasible:  # Else the row shows a gap of 100%.
                table[instance.name] = merged(instance, result, table.get(instance.name))
        TABLE.write_text(table_text(table), encoding="utf-8")
        rows.append(_row(name, results))
    return markdown(HEADER, rows)


def merged(instance: Instance, result: tbsmip.Result, earlier: BestKnown | None) -> BestKnown:
    plan = result.plan
    assert plan is not None, instance.name
    assert result.objective is not None
    lots = plan.lots if plan.lots != plan.batches else None
    best = BestKnown(result.objective, result.bound or 0.0, False, instance.digest, plan.devices, plan.batches, lots)
    bound = best.bound
    if earlier is not None:
        assert earlier.digest == best.digest, f"{instance.name} has changed, which no instance may"
        bound = max(bound, earlier.bound)
        best = min(earlier, best, key=lambda known: known.cost)
    return dataclasses.replace(best, bound=min(bound, best.cost), proven=best.cost - bound <= PROOF_GAP * best.cost)


def _row(name: str, results: list[tbsmip.Result]) -> list[str]:
    types = [len(result.batches) for result in results if result.batches]
    times = [result.seconds for result in results]
    gaps = [100.0 if result.gap is None else 100 * result.gap for result in results]
    proven = sum(result.status == "optimal" for result in results)
    figures = [f"{median(times):.2f}", f"{max(times):.2f}", f"{median(gaps):.4f}", f"{max(gaps):.4f}"]
    return [name, f"{min(types)} to {max(types):,}", f"{proven} of {len(results)}", *figures]
