"""Two optimisers from other libraries as solvers: pymoo's genetic algorithm, and CMA-ES. They need the `bench` extra.

    tbsmip study solvers small-4a --solvers examples/outside_optimisers.py:pymoo_ga,genetic-alone --evaluations 2000

Each asks its library for a generation, scores that by `search.score`, and tells the library the result. Each starts
again when it has converged, so that it uses the whole budget.
"""

import numpy as np

from tbsmip.solvers import Search

# What pymoo's manual takes for whole numbers. A low index spreads the children widely.
_DISTRIBUTION_INDEX = 3.0
# As a share of each variable's range. From the middle, this reaches all of it.
_FIRST_STEP = 0.3
# Beyond this many variables, a full covariance matrix takes far longer to learn than the budgets here allow.
_MOST_WITH_FULL_COVARIANCE = 50
_LARGEST_SEED = 2**31


def pymoo_ga(search: Search, population: int = 100) -> None:
    """The genetic algorithm of pymoo (Blank and Deb, 2020), with its operators for whole numbers."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    problem = Problem(n_var=len(search.lower), n_ieq_constr=1, xl=search.lower, xu=search.upper, vtype=int)
    operator = {"prob": 1.0, "eta": _DISTRIBUTION_INDEX, "vtype": float, "repair": RoundingRepair()}
    while not search.stopped:
        algorithm = GA(population, IntegerRandomSampling(), crossover=SBX(**operator), mutation=PM(**operator))
        algorithm.setup(problem, termination=NoTermination(), seed=_next_seed(search))
        # There are no children once every child would repeat a parent.
        while not search.stopped and (children := algorithm.ask()) is not None:
            cost, violation = search.score(children.get("X"))
            children.set(F=cost[:, None], G=violation[:, None])
            algorithm.tell(children)


def cma_es(search: Search) -> None:
    """CMA-ES by pycma (Hansen and others), with its handling of whole numbers. Each restart doubles the population."""
    import cma

    # Half a unit beyond each bound gives the end values as much room as the others.
    lower = search.lower - 0.499
    upper = search.upper + 0.499
    options = {
        "bounds": [lower, upper],
        "CMA_stds": upper - lower,
        "CMA_diagonal": len(lower) > _MOST_WITH_FULL_COVARIANCE,
        "integer_variables": list(range(len(lower))),
        "tolfun": 0,  # It is told ranks, whose spread says nothing of convergence.
        "tolfunhist": 0,
        "verbose": -9,
    }
    while not search.stopped:
        options["seed"] = _next_seed(search)
        strategy = cma.CMAEvolutionStrategy((lower + upper) / 2, _FIRST_STEP, options)
        while not search.stopped and not strategy.stop():
            children = strategy.ask()
            cost, violation = search.score(children)
            # The feasible come first, by their cost, and then the others, by their distance from feasible.
            ranks = np.lexsort((cost, violation)).argsort()
            strategy.tell(children, ranks.tolist())
        options["popsize"] = 2 * strategy.popsize


def _next_seed(search: Search) -> int:
    return int(search.rng.integers(1, _LARGEST_SEED))
