"""Why a problem has no feasible answer, and what would cure it."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.budget import device_price
from tbsmip.formulations.problem import Problem
from tbsmip.plant import limits
from tbsmip.text import count
from tbsmip.wip import advice


def plainly_infeasible(problem: Problem) -> bool:
    """A proof that needs no search: station loads and loaded travel are least at the largest batches."""
    if not (problem.model.is_queueing and problem._keeps("score", "measure")):
        return False
    largest = problem.model(problem.decode(problem.upper)[0], 1)
    needed = advice.fewest_servers(largest.loaded_load[0], problem.plant.fleet.max_utilization)
    return needed > _largest_fleet(problem) or any(advice.overloaded_stations(problem.plant, largest))


def diagnose(problem: Problem) -> tuple[str, ...]:
    largest = problem.model(problem.decode(problem.upper)[0], 1)
    when = " even at the largest batches" if problem.model.workload.has_setups else " whatever the batches"
    return (*advice.overloaded_stations(problem.plant, largest, when), *_fleet_too_small(problem))


def _largest_fleet(problem: Problem) -> int:
    return problem.devices or problem.affordable


def _fleet_too_small(problem: Problem) -> Iterator[str]:
    plant, load, devices = problem.plant, _lightest_load(problem), _largest_fleet(problem)
    needed = advice.fewest_servers(load, plant.fleet.max_utilization)
    if problem.chooses_fleet and devices < needed <= limits.MAX_DEVICES:
        yield (
            f"the budget of {plant.costs.budget:g} buys {count(devices, 'device')}, but the fleet needs "
            f"{count(needed, 'device')}; raise the budget to {needed * device_price(plant):g}, or allow larger batches"
        )
    else:
        yield from advice.overloaded_fleet(plant, load, max(devices, 1), " at the least")


def _lightest_load(problem: Problem) -> float:
    """Descend from the largest batches. More trips can mean less work where a detour beats the direct way."""

    def loads(candidates: Ints) -> np.ndarray:
        estimate = problem.model(problem.decode(candidates)[0], limits.MAX_DEVICES)
        return np.where(estimate.stable, estimate.fleet_load, np.inf)

    best = problem.upper.copy()
    lightest = float(problem.model(problem.decode(best)[0], 1).fleet_load[0])
    improved = len(best) <= 1_000
    while improved:
        improved = False
        for variable in range(len(best) - problem.chooses_fleet):
            sizes = np.unique(np.geomspace(problem.lower[variable], problem.upper[variable], 24).round())
            trials = np.tile(best, (len(sizes), 1))
            trials[:, variable] = sizes
            found = loads(trials)
            if found.min() < lightest * (1 - 1e-12):
                best, lightest, improved = trials[found.argmin()], float(found.min()), True
    return lightest
