"""Selection, crossover and mutation of a whole generation at once.

DEAP's own operators draw from the process-wide `random`, so two runs in two threads would disturb each other.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.moves import on_log_scale
from tbsmip.solvers.search import Search


def anywhere(search: Search, count: int) -> Ints:
    return search.rng.integers(search.lower, search.upper, (count, len(search.lower)), endpoint=True)


def mostly_small(search: Search, count: int) -> Ints:
    """Each row scatters around a level of its own, as long rows of independent genes would all be alike in load."""
    shares = search.rng.random((count, 1)) + search.rng.normal(0, 0.2, (count, len(search.lower)))
    return on_log_scale(search, np.clip(shares, 0, 1))


def roulette(rng: np.random.Generator, violation: Floats, cost: Floats, count: int, size: int) -> Ints:
    """Chances go with 1 / cost, or with 1 / violation while nobody is feasible."""
    badness = cost if (cost < np.inf).any() else violation
    if badness.min() == np.inf:
        return rng.integers(len(cost), size=count)
    if badness.min() <= 0:
        badness = badness - badness.min()
        badness = badness + (badness[badness < np.inf].max() or 1.0)
    chances = badness.min() / badness
    return rng.choice(len(cost), count, p=chances / chances.sum())


def tournament(rng: np.random.Generator, violation: Floats, cost: Floats, count: int, size: int) -> Ints:
    """Each parent is the best of `size` drawn at random."""
    return np.lexsort((cost, violation))[rng.integers(len(cost), size=(count, size)).min(axis=1)]


def one_point(rng: np.random.Generator, pairs: int, genes: int) -> Bools:
    """Which genes each pair swaps."""
    return np.arange(genes) >= rng.integers(1, max(genes, 2), (pairs, 1))


def two_point(rng: np.random.Generator, pairs: int, genes: int) -> Bools:
    return one_point(rng, pairs, genes) ^ one_point(rng, pairs, genes)


def uniform(rng: np.random.Generator, pairs: int, genes: int) -> Bools:
    return rng.random((pairs, genes)) < 0.5


def other_half(search: Search, genes: Ints) -> Ints:
    """What each gene would mutate to: any value in the half of its range that it is not in."""
    middle = (search.lower + search.upper) // 2
    is_low = genes <= middle
    least = np.where(is_low, np.minimum(middle + 1, search.upper), search.lower)
    return search.rng.integers(least, np.where(is_low, search.upper, middle), endpoint=True)


def neighbour(search: Search, genes: Ints) -> Ints:
    """A step up or down, mostly of one, and longer where the gene is large. It turns back at a bound."""
    steps = search.rng.geometric(1 / (1.25 + 0.1 * (genes - search.lower))) * search.rng.choice([-1, 1], genes.shape)
    blocked = np.where(steps > 0, genes == search.upper, genes == search.lower)
    return np.clip(genes + np.where(blocked, -steps, steps), search.lower, search.upper)


BY_SETTING: dict[str, dict[str, Callable[..., Any]]] = {
    "initial": {"uniform": anywhere, "log": mostly_small},
    "selection": {"roulette": roulette, "tournament": tournament},
    "crossover": {"one-point": one_point, "two-point": two_point, "uniform": uniform},
    "mutation": {"other-half": other_half, "neighbour": neighbour},
}
