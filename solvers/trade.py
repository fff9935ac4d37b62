"""Where a limit binds, spend it where it saves most: many variables step up, so that others can step down.

A black box hides the cost of a step over the limit, and the relief of a step away from it. Both show from nearby:
the relief from a point that is over the limit, and the cost from one that is well within it.
"""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.moves import first_of_each, fleet_variable, grade_moves, moved, steps
from tbsmip.solvers.search import Search

_SHIFTED = 3
_BISECTIONS = 30


def trades(search: Search, centre: Ints) -> list[Ints]:
    """For a feasible centre with its fleet kept: the best plans by a price on the limit, just within it and over it."""
    variables, values = steps(search, centre, held=fleet_variable(search))
    violation, _ = grade_moves(search, centre, variables, values)
    is_blocked = (violation > 0) & (violation < np.inf)
    if not (is_blocked & (np.abs(values - centre[variables]) == 1)).any():
        return []
    strain = _changes(search, centre, variables, values, np.where(is_blocked, -violation, np.inf))[0]
    cost = _changes(search, centre, variables, values, np.where(strain < 0, strain, np.inf))[1]
    known = np.isfinite(strain) & np.isfinite(cost) & (strain * cost < 0)
    return _at_the_limit(centre, variables[known], values[known], strain[known], cost[known]) if known.any() else []


def _changes(search: Search, centre: Ints, variables: Ints, values: Ints, priority: Floats) -> Floats:
    """What each step adds to the violation and to the cost, after the few steps of least `priority`."""
    order = np.argsort(priority)[: (priority < np.inf).sum()]
    shift = first_of_each(variables, order)[:_SHIFTED]
    base = moved(centre, variables[shift], values[shift])
    before = np.array(grade_moves(search, base, np.arange(len(centre)), centre))
    with np.errstate(invalid="ignore"):
        return np.array(grade_moves(search, base, variables, values)) - before[:, variables]


def _at_the_limit(centre: Ints, variables: Ints, values: Ints, strain: Floats, cost: Floats) -> list[Ints]:
    def taken(price: float) -> Ints:
        priced = cost + price * strain
        return first_of_each(variables, np.argsort(priced)[: (priced < 0).sum()])

    ratios = -cost / strain
    low, high = ratios.min() / 2, ratios.max() * 2
    for _ in range(_BISECTIONS):
        price = np.sqrt(low * high)
        low, high = (price, high) if strain[taken(price)].sum() > 0 else (low, price)
    return [moved(centre, variables[chosen], values[chosen]) for chosen in (taken(high), taken(low))]
