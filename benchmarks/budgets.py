"""The genetic solvers on every instance of the [library](test-bed.md), under a stated budget, with one seed.

Gaps are to the best known costs, over the runs that found an answer. The hybrid begins with the search by prices, which
reads the model's queues. The other two treat the problem as a black box. The last column is the least share of its
budget that any run used.
"""

from statistics import mean

from benchmarks.tables import markdown
from tbsmip.instances.library import Instance, suite
from tbsmip.solvers import Genetic, GeneticAlone
from tbsmip.solvers.result import Result
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve import solve

BUDGETS = (4_000, 20_000)
SEED = 7
SOLVERS: dict[str, Solver] = {
    "`genetic-local-search`": Genetic(),
    "`genetic-local-search`, `prices=false`": Genetic(prices=False),
    "`genetic-alone`": GeneticAlone(),
}
HEADER = ["Evaluations", "Solver", "Answered", "Mean gap (%)", "Worst gap (%)", "Worst instance", "Budget used (%)"]


def run() -> str:
    instances = suite("all")
    plants = [instance.plant for instance in instances]
    rows = []
    for budget in BUDGETS:
        for label, solver in SOLVERS.items():
            options = {"solver": solver, "evaluations": budget, "seed": SEED, "explain_limits": False}
            results = [solve(plant, each.problem, **options) for plant, each in zip(plants, instances, strict=True)]
            rows.append([f"{budget:,}", label, *_figures(instances, results, budget)])
    return markdown(HEADER, rows)


def _figures(instances: list[Instance], results: list[Result], budget: int) -> list[str]:
    gaps = {}
    for instance, result in zip(instances, results, strict=True):
        if result.objective is not None:
            gaps[instance.name] = 100 * (result.objective / instance.best_known.cost - 1)
    worst = max(gaps, key=gaps.__getitem__)
    least_used = min(result.evaluations for result in results) / budget
    answered = f"{len(gaps)} of {len(results)}"
    return [answered, f"{mean(gaps.values()):z.3f}", f"{gaps[worst]:z.3f}", worst, f"{100 * least_used:.0f}"]


if __name__ == "__main__":
    print(run())
