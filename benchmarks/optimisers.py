"""Our heuristics beside pymoo's GA and CMA-ES, as [the example](test-bed.md#outside-optimisers) runs them. Each has
20,000 evaluations and three seeds on twelve instances of the library, one of each size from 4 to 400 types. Gaps are to
the best known costs, over the runs with an answer. The outside optimisers were not tuned to these plants.

`genetic-local-search` begins with the search by prices, which reads the model's queues. All other rows see only costs
and violations, that with `prices=False` too. It needs the `bench` extra.
"""

from benchmarks.suites import EVALUATIONS, HEADER, rows_of
from benchmarks.tables import markdown
from examples.outside_optimisers import cma_es, pymoo_ga
from tbsmip.instances.library import library
from tbsmip.studies import solver_study

SEEDS = 3
# The letters take turns, so that each problem and each limit on the fleet is there twice.
INSTANCES = {
    "small": ["small-4a", "small-5b", "small-6c", "small-7d"],
    "jobshops": ["jobshop-20e", "jobshop-50f", "jobshop-100a", "jobshop-200b"],
    "warehouses": ["warehouse-50c", "warehouse-100d", "warehouse-200e", "warehouse-400f"],
}
SOLVERS = ["genetic-local-search", ("genetic-local-search", {"prices": False}), "genetic-alone", pymoo_ga, cma_es]


def run() -> str:
    rows = []
    for suite, names in INSTANCES.items():
        instances = [library()[name] for name in names]
        study = solver_study(instances, SOLVERS, SEEDS, evaluations=EVALUATIONS, time_limit=None)
        if study["errors"].any():
            raise RuntimeError(*study.attrs["warnings"])
        rows += rows_of(suite, study)
    return markdown(HEADER, rows)
