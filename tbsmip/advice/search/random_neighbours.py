"""Random plans near a centre, whose runs show how the model's errors change with the sizes."""

import itertools

import numpy as np

from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Task
from tbsmip.arrays import Floats
from tbsmip.network.plan import Plan

# A plan near a centre changes each type with this chance, by e to a normal power: with one spread for the batch, and
# one for the lot. Some of the plans also change all batches, and all lots, alike.
_CHANCE_OF_A_CHANGE = 0.4
_OWN_SPREADS = np.array([0.4, 0.25])
_CHANCE_OF_A_COMMON_CHANGE = 0.3
_COMMON_SPREAD = 0.15
# So many times as many are drawn as are needed, and those that the model finds dearest are passed over. A plan that
# breaks a limit counts as dearer by this share of the cost for each unit of its violation.
_DRAWS_FOR_EACH = 3
_PRICE_OF_VIOLATION = 0.15


def plans_around(sizer: Sizer, centre: Plan, count: int, rng: np.random.Generator) -> list[Plan]:
    """So many random plans near the centre, of which none is overloaded or far dearer by the model."""
    plans = _random_neighbours(sizer.task, centre, _DRAWS_FOR_EACH * count, rng)
    costs = _penalised_costs(sizer, plans)
    cheapest = np.argsort(costs, kind="stable")[:count]
    usable = [plans[index] for index in np.sort(cheapest) if np.isfinite(costs[index])]
    # A plant with few plans runs each of them several times.
    return list(itertools.islice(itertools.cycle(usable), count))


def _random_neighbours(task: Task, centre: Plan, draws: int, rng: np.random.Generator) -> list[Plan]:
    """The different plans among so many random changes of the centre's sizes."""
    types = len(centre.batches)
    # These are of draws, by the batch and the lot, by part types.
    own = rng.normal(size=(draws, 2, types)) * _OWN_SPREADS[:, None]
    own *= rng.random((draws, 1, types)) < _CHANCE_OF_A_CHANGE
    common = rng.normal(0, _COMMON_SPREAD, (draws, 2, 1))
    common *= rng.random((draws, 1, 1)) < _CHANCE_OF_A_COMMON_CHANGE

    factors = np.exp(own + common)
    sizes = np.array([centre.batches, centre.lots]) * factors
    plans = [task.plan_near(batches, lots, centre.fleets) for batches, lots in sizes]
    return list(dict.fromkeys(plans))


def _penalised_costs(sizer: Sizer, plans: list[Plan]) -> Floats:
    """The model's costs, raised where a limit is broken. That of an overloaded plan is infinite."""
    measures = sizer.task.measure(plans)
    costs = sizer.task.tariff.costs(measures).total
    violations = np.array([each.violation for each in sizer.estimate(plans)])
    penalty = 1 + _PRICE_OF_VIOLATION * violations
    return np.where(measures.stable, costs, np.inf) * penalty
