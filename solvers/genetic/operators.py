"""The built-in selection, crossover and mutation. Each works on a whole generation, with a row of genes a member."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.genetic.genetic_settings import GeneticSettings
from tbsmip.solvers.heuristics.random_moves import stepped
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.heuristics.space import Space

# Each of these trades a wider search against a finer one near the parents.
_DIFFERENTIAL_SHARE = 0.15  # The share of the pairs that `differential` does not cross uniformly.
_DIFFERENCE_WEIGHT = 0.5  # How far their children lie from the middle, as a share of the difference.
_NEIGHBOUR_REACH = 0.1  # A reach is the mean step, beyond the first unit, as a share of the gene's value.
_RESCALE_REACH = 0.02
_FLEET_REACH = 0.05
_JUMPING_SHARE = 0.1  # The share of the children whose genes `rescale` lets jump, and not step.
_RESCALED_SHARE = 0.1  # The share whose sizes it scales all together.
_NEW_FLEET_SHARE = 2 / 3  # The share of those that also get another fleet.
_LOG_SPREADS = (-2.5, -0.5)  # The others' sizes change by about 10 to a power in this range: from 0.3% to 30%.
# A jump is drawn this far beyond both ends of the range and then clipped, so that it often lands on a bound.
_JUMP_OVERSHOOT = 0.1
# Sizes in inverse proportion to the fleet would keep it as busy. The best ones may change by more or by less, so the
# proportion is raised to a random power up to this.
_MOST_FLEET_ELASTICITY = 3


@dataclass(frozen=True)
class Breeding:
    """What every operator is given: the genes' ranges, the run's random generator and its settings."""

    space: Space
    rng: np.random.Generator
    settings: GeneticSettings


@dataclass(frozen=True)
class Population:
    """Some scored members.

    Attributes:
        genes: A row for each member, which is its candidate.
        violation: How far each is from feasible, or 0.
        cost: The cost of each, which is infinite if it is infeasible.
    """

    genes: Ints
    violation: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, which: Ints | slice) -> "Population":
        return Population(self.genes[which], self.violation[which], self.cost[which])

    def joined(self, other: "Population") -> "Population":
        """These members, followed by the others."""
        genes = np.concatenate([self.genes, other.genes])
        violation = np.concatenate([self.violation, other.violation])
        cost = np.concatenate([self.cost, other.cost])
        return Population(genes, violation, cost)

    def ranking(self) -> Ints:
        """The members' indices from the best to the worst: the feasible by cost, and then the others by violation."""
        return np.lexsort((self.cost, self.violation))

    def point(self, index: int) -> Point:
        """A copy of one member, in the form that the local search takes."""
        violation = float(self.violation[index])
        cost = float(self.cost[index])
        return Point(self.genes[index].copy(), violation, cost)

    def put(self, index: int, point: Point) -> None:
        """Replace one member."""
        self.genes[index] = point.candidate
        self.violation[index] = point.violation
        self.cost[index] = point.cost


# A selection returns the genes of `count` parents.


def roulette(breeding: Breeding, population: Population, count: int) -> Ints:
    """Draw each parent with a chance in proportion to 1 / cost, or to 1 / violation while no member is feasible."""
    is_any_feasible = (population.cost < np.inf).any()
    weights = merits(population.cost if is_any_feasible else population.violation)
    chances = weights / weights.sum()
    parents = breeding.rng.choice(len(chances), count, p=chances)
    return population.genes[parents]


def merits(costs: Floats) -> Floats:
    """Map costs to merits in inverse proportion, from 1 for the least cost to 0 for an infinite one.

    Costs that are not all above 0 are first shifted, so that the least equals the range of the finite ones.
    """
    if costs.min() == np.inf:
        return np.ones(len(costs))
    if costs.min() <= 0:
        excess = costs - costs.min()
        finite_range = excess[excess < np.inf].max()
        costs = excess + (finite_range or 1.0)
    return costs.min() / costs


def tournament(breeding: Breeding, population: Population, count: int) -> Ints:
    """Make each parent the best of a few members that are drawn at random."""
    shape = (count, breeding.settings.tournament_size)
    drawn_ranks = breeding.rng.integers(len(population), size=shape)
    winners = population.ranking()[drawn_ranks.min(axis=1)]
    return population.genes[winners]


# A crossover returns two children for each pair of a mother and a father.


def one_point(breeding: Breeding, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """Swap the genes after a random cut."""
    swaps = _after_random_cut(breeding, mothers)
    return _swapped(swaps, mothers, fathers)


def two_point(breeding: Breeding, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """Swap the genes between two random cuts."""
    after_one = _after_random_cut(breeding, mothers)
    after_other = _after_random_cut(breeding, mothers)
    return _swapped(after_one ^ after_other, mothers, fathers)


def uniform(breeding: Breeding, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """Swap each gene with a chance of one half. A size and its lot always come from the same parent."""
    coin_flips = breeding.rng.random(mothers.shape) < 0.5
    swaps = coin_flips[:, breeding.space.partner]
    return _swapped(swaps, mothers, fathers)


def differential(breeding: Breeding, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """Cross uniformly, but give some pairs children on either side of their middle, by a difference of two parents.

    Where a limit binds, the parents lie along it, and so do their differences. These children slide along the limit.
    """
    rng = breeding.rng
    daughters, sons = uniform(breeding, mothers, fathers)
    pair_count = len(mothers)
    pairs = _some_of(rng, pair_count, _DIFFERENTIAL_SHARE)
    other_mothers, other_fathers = rng.integers(pair_count, size=(2, len(pairs)))
    difference = mothers[other_mothers] - fathers[other_fathers]
    offset = _DIFFERENCE_WEIGHT * difference
    middle = (mothers[pairs] + fathers[pairs]) / 2
    daughters[pairs] = _rounded_at_random(breeding, middle + offset)
    sons[pairs] = _rounded_at_random(breeding, middle - offset)
    return daughters, sons


def _after_random_cut(breeding: Breeding, parents: Ints) -> Bools:
    """For each pair, mark the genes from a random cut on. The first gene is never marked."""
    pair_count, gene_count = parents.shape
    cuts = breeding.rng.integers(1, max(gene_count, 2), (pair_count, 1))
    return np.arange(gene_count) >= cuts


def _swapped(swaps: Bools, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    daughters = np.where(swaps, fathers, mothers)
    sons = np.where(swaps, mothers, fathers)
    return daughters, sons


def _rounded_at_random(breeding: Breeding, rows: Floats) -> Ints:
    """The nearest candidates, after each entry is rounded up with a chance that equals its fraction."""
    dither = breeding.rng.random(rows.shape)
    return breeding.space.nearest(np.floor(rows + dither))


# A mutation returns the changed genes.


def other_half(breeding: Breeding, genes: Ints) -> Ints:
    """Let a gene jump to any value in the half of its range that it is not in."""
    mutates = _mutating_genes(breeding, genes)
    lower = breeding.space.lower
    upper = breeding.space.upper
    last_of_lower_half = (lower + upper) // 2
    first_of_upper_half = np.minimum(last_of_lower_half + 1, upper)
    is_low = genes <= last_of_lower_half
    least = np.where(is_low, first_of_upper_half, lower)
    most = np.where(is_low, upper, last_of_lower_half)
    jumped = breeding.rng.integers(least, most, endpoint=True)
    return np.where(mutates, jumped, genes)


def neighbour(breeding: Breeding, genes: Ints) -> Ints:
    """Let a gene step up or down: mostly by one, and further where it is large."""
    mutates = _mutating_genes(breeding, genes)
    return stepped(breeding.space, breeding.rng, genes, mutates, _NEIGHBOUR_REACH)


def rescale(breeding: Breeding, genes: Ints) -> Ints:
    """Take shorter steps than `neighbour`, or in some children jump. Then scale all the sizes of some children."""
    rng = breeding.rng
    mutates = _mutating_genes(breeding, genes)
    genes = stepped(breeding.space, rng, genes, mutates, _RESCALE_REACH)

    jumpers = _some_of(rng, len(genes), _JUMPING_SHARE)
    genes[jumpers] = _jumped(breeding, genes[jumpers], mutates[jumpers])

    rescaled = _some_of(rng, len(genes), _RESCALED_SHARE)
    genes[rescaled] = _with_sizes_scaled(breeding, genes[rescaled])
    return genes


def _jumped(breeding: Breeding, rows: Ints, mutates: Bools) -> Ints:
    """The rows with each gene that mutates drawn anew from its whole range, on a log scale."""
    shares = breeding.rng.uniform(-_JUMP_OVERSHOOT, 1 + _JUMP_OVERSHOOT, rows.shape)
    anywhere = breeding.space.on_log_scale(np.clip(shares, 0, 1))
    return np.where(mutates, anywhere, rows)


def _with_sizes_scaled(breeding: Breeding, rows: Ints) -> Ints:
    """Scale all the sizes of each row by one factor: a little, or to suit a new number of vehicles."""
    rng = breeding.rng
    count = len(rows)
    noise = rng.normal(size=count)
    spreads = 10 ** rng.uniform(*_LOG_SPREADS, count)
    factors = np.exp(noise * spreads)
    if len(breeding.space.fleets):
        old_vehicles = _vehicles(breeding.space, rows)
        rows = _with_fleets_stepped(breeding, rows)
        old_over_new = old_vehicles / _vehicles(breeding.space, rows)
        elasticities = rng.uniform(0, _MOST_FLEET_ELASTICITY, count)
        factors = np.where(old_over_new == 1, factors, old_over_new**elasticities)
    dither = rng.random(rows.shape)
    return breeding.space.scaled(rows, factors, dither)


def _with_fleets_stepped(breeding: Breeding, rows: Ints) -> Ints:
    """Give most of the fleets in the rows a few vehicles more or fewer."""
    fleets = breeding.space.fleets
    draws = breeding.rng.random((len(rows), len(fleets)))
    steps = np.zeros(rows.shape, dtype=bool)
    steps[:, fleets] = draws < _NEW_FLEET_SHARE
    return stepped(breeding.space, breeding.rng, rows, steps, _FLEET_REACH)


def _vehicles(space: Space, rows: Ints) -> Ints:
    """Each row's number of vehicles in all fleets together."""
    return rows[:, space.fleets].sum(axis=1)


def _mutating_genes(breeding: Breeding, genes: Ints) -> Bools:
    return breeding.rng.random(genes.shape) < breeding.settings.mutation_rate


def _some_of(rng: np.random.Generator, count: int, chance: float) -> Ints:
    """Some of the indices below `count`, each taken with this chance."""
    return np.flatnonzero(rng.random(count) < chance)


# The operators by their step, and by their name in the settings.
BUILT_IN: dict[str, dict[str, Callable[..., Ints | tuple[Ints, Ints]]]] = {
    "selection": {"roulette": roulette, "tournament": tournament},
    "crossover": {"one-point": one_point, "two-point": two_point, "uniform": uniform, "differential": differential},
    "mutation": {"other-half": other_half, "neighbour": neighbour, "rescale": rescale},
}
