"""The built-in selection, crossover and mutation. Each takes a whole generation, and draws from the run's generator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.genetic.genetic_settings import Settings
from tbsmip.solvers.heuristics.random_moves import stepped
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.heuristics.space import Space

_DIFFERENTIAL_SHARE, _DIFFERENCE_WEIGHT = 0.15, 0.5
_JUMPING_SHARE, _RESCALED_SHARE = 0.1, 0.1
_LONG_REACH, _SHORT_REACH = 0.1, 0.02


@dataclass(frozen=True)
class Run:
    """What every operator is given."""

    space: Space
    rng: np.random.Generator
    settings: Settings


@dataclass(frozen=True)
class Population:
    """A row of genes for each member, and its grades."""

    genes: Ints
    violation: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, which: Ints | slice) -> "Population":
        return Population(self.genes[which], self.violation[which], self.cost[which])

    def joined(self, other: "Population") -> "Population":
        return Population(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def ranking(self) -> Ints:
        """From the best to the worst: the feasible by cost, and then the others by violation."""
        return np.lexsort((self.cost, self.violation))

    def point(self, index: int) -> Point:
        return Point(self.genes[index].copy(), float(self.violation[index]), float(self.cost[index]))


# Selection: the genes of `count` parents


def roulette(run: Run, population: Population, count: int) -> Ints:
    """Chances go with 1 / cost, or with 1 / violation while nobody is feasible."""
    chances = merits(population.cost if (population.cost < np.inf).any() else population.violation)
    return population.genes[run.rng.choice(len(chances), count, p=chances / chances.sum())]


def merits(badness: Floats) -> Floats:
    """From 1 for the best to 0 for an infinite badness, and in inverse proportion if all are above 0."""
    if badness.min() == np.inf:
        return np.ones(len(badness))
    if badness.min() <= 0:
        badness = badness - badness.min()
        badness = badness + (badness[badness < np.inf].max() or 1.0)
    return badness.min() / badness


def tournament(run: Run, population: Population, count: int) -> Ints:
    """Each parent is the best of a few that are drawn at random."""
    ranks = run.rng.integers(len(population), size=(count, run.settings.tournament_size)).min(axis=1)
    return population.genes[population.ranking()[ranks]]


# Crossover: two children for each pair


def one_point(run: Run, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    return _swapped(_tails(run, mothers), mothers, fathers)


def two_point(run: Run, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    return _swapped(_tails(run, mothers) ^ _tails(run, mothers), mothers, fathers)


def uniform(run: Run, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """A size and its lot come from one parent."""
    swaps = run.rng.random(mothers.shape) < 0.5
    return _swapped(swaps[:, run.space.partner], mothers, fathers)


def differential(run: Run, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """Uniform, but some pairs have children on either side of their middle, by the difference of two other parents.

    Where a limit binds, the parents lie along it, and so do their differences: these children slide along the limit.
    """
    rng, (daughters, sons) = run.rng, uniform(run, mothers, fathers)
    pairs = np.flatnonzero(rng.random(len(mothers)) < _DIFFERENTIAL_SHARE)
    one, other = rng.integers(len(mothers), size=(2, len(pairs)))
    middle, offset = (mothers[pairs] + fathers[pairs]) / 2, _DIFFERENCE_WEIGHT * (mothers[one] - fathers[other])
    daughters[pairs] = run.space.nearest(np.floor(middle + offset + rng.random(middle.shape)))
    sons[pairs] = run.space.nearest(np.floor(middle - offset + rng.random(middle.shape)))
    return daughters, sons


def _tails(run: Run, parents: Ints) -> Bools:
    pairs, genes = parents.shape
    return np.arange(genes) >= run.rng.integers(1, max(genes, 2), (pairs, 1))


def _swapped(swaps: Bools, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    return np.where(swaps, fathers, mothers), np.where(swaps, mothers, fathers)


# Mutation


def other_half(run: Run, genes: Ints) -> Ints:
    """A gene jumps to any value in the half of its range that it is not in."""
    mutates, lower, upper = _mutating(run, genes), run.space.lower, run.space.upper
    middle = (lower + upper) // 2
    is_low = genes <= middle
    least = np.where(is_low, np.minimum(middle + 1, upper), lower)
    return np.where(mutates, run.rng.integers(least, np.where(is_low, upper, middle), endpoint=True), genes)


def neighbour(run: Run, genes: Ints) -> Ints:
    """A gene steps up or down, mostly by one, and further where it is large."""
    return stepped(run.space, run.rng, genes, _mutating(run, genes), _LONG_REACH)


def rescale(run: Run, genes: Ints) -> Ints:
    """Shorter steps, or in some children jumps. Some also have all sizes scaled: a little, or to suit a new fleet."""
    space, rng = run.space, run.rng
    mutates = _mutating(run, genes)
    genes = stepped(space, rng, genes, mutates, _SHORT_REACH)
    jumpers = np.flatnonzero(rng.random(len(genes)) < _JUMPING_SHARE)
    anywhere = space.on_log_scale(np.clip(rng.uniform(-0.1, 1.1, (len(jumpers), genes.shape[1])), 0, 1))
    genes[jumpers] = np.where(mutates[jumpers], anywhere, genes[jumpers])

    chosen = np.flatnonzero(rng.random(len(genes)) < _RESCALED_SHARE)
    rows = genes[chosen]
    factors = np.exp(rng.normal(size=len(rows)) * 10 ** rng.uniform(-2.5, -0.5, len(rows)))
    if space.fleet is not None:
        fleets = rows[:, space.fleet].copy()
        is_fleet = np.arange(rows.shape[1]) == space.fleet
        rows = stepped(space, rng, rows, is_fleet & (rng.random((len(rows), 1)) < 2 / 3), _LONG_REACH / 2)
        # Sizes in inverse proportion to the fleet would keep it as busy. The best ones may change by more, or less.
        shrinkage = fleets / rows[:, space.fleet]
        factors = np.where(shrinkage == 1, factors, shrinkage ** rng.uniform(0, 3, len(rows)))
    genes[chosen] = space.scaled(rows, factors, rng.random(rows.shape))
    return genes


def _mutating(run: Run, genes: Ints) -> Bools:
    return run.rng.random(genes.shape) < run.settings.mutation_rate


BUILT_IN: dict[str, dict[str, Callable[..., Any]]] = {
    "selection": {"roulette": roulette, "tournament": tournament},
    "crossover": {"one-point": one_point, "two-point": two_point, "uniform": uniform, "differential": differential},
    "mutation": {"other-half": other_half, "neighbour": neighbour, "rescale": rescale},
}
