"""One run of the genetic algorithm."""

import dataclasses

import numpy as np
from deap import base, tools

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.solvers.genetic.deap_operators import ADAPTERS
from tbsmip.solvers.genetic.genetic_settings import Settings
from tbsmip.solvers.genetic.operators import BUILT_IN, Population, Run
from tbsmip.solvers.genetic.slack_credit import SlackCredit
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.polish import fill_top, improve
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS
from tbsmip.solvers.heuristics.scoring import Point, best_of, graded, probes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

_REPAIR_STEPS = 3
# After this many, only a record earns the costlier moves.
_THOROUGH_EVALUATIONS = 20_000


class Fitness(base.Fitness):
    """Violation first, then cost. A subclass, as DEAP's `creator` would share it with the whole process."""

    weights = (-1.0, -1.0)


class Individual:
    """A member of DEAP's hall of fame."""

    def __init__(self, point: Point) -> None:
        self.key = _key(point.candidate)
        self.fitness = Fitness((point.violation, point.cost))

    def __deepcopy__(self, memo: object) -> "Individual":
        """The hall of fame copies its members, but these never change."""
        return self


class Evolution:
    def __init__(self, search: Search, settings: Settings) -> None:
        self._search, self._settings, self._space = search, settings, Space(search)
        self._toolbox, run = base.Toolbox(), Run(self._space, search.rng, settings)
        for step, by_name in BUILT_IN.items():
            operator = getattr(settings, step)
            if callable(operator):
                self._toolbox.register(step, ADAPTERS[step], operator, run)
            else:
                self._toolbox.register(step, by_name[operator], run)
        self._hall_of_fame = tools.HallOfFame(settings.watched_rank, similar=lambda one, other: one.key == other.key)
        self._slack = SlackCredit(self._space) if settings.slack_credit else None
        self._scored: set[int] = set()
        self._descended: set[int] = set()
        self._history = search.details["generations"] = []

    def run(self) -> None:
        search, settings = self._search, self._settings
        elite_size = min(round(settings.elite_share * settings.population), settings.population - 1)
        population = self._evaluated(self._initial_population())
        watched, stalled = self._record(population), 0
        for generation in range(settings.generations):
            spent = search.evaluations / max(1, search.evaluations + search.evaluations_left)
            search.report(max(generation / settings.generations, stalled / settings.patience, spent))
            if stalled >= settings.patience or search.stopped:
                break
            ranked = self._as_ranked(population)
            children = self._evaluated(self._children(ranked, settings.population - elite_size))
            population = population[ranked.ranking()[: settings.population - len(children)]].joined(children)
            before, watched = watched, self._record(population)
            stalled = stalled + 1 if watched == before else 0
        if settings.local_search:
            fill_top(search)

    def _initial_population(self) -> Ints:
        search = self._search
        genes = SAMPLINGS[self._settings.initial](self._space, search.rng, self._settings.population)
        if self._settings.repair:
            genes[-1] = best_of(search, probes(search)).candidate  # Something feasible to repair toward.
        if search.start is not None:
            genes[0] = search.start
        return genes

    def _as_ranked(self, population: Population) -> Population:
        if self._slack is None:
            return population
        return dataclasses.replace(population, cost=population.cost - self._slack.credit(population.genes))

    def _children(self, population: Population, count: int) -> Ints:
        pairs = -(-count // 2)
        parents = self._toolbox.selection(population, 2 * pairs)
        crossed = np.concatenate(self._toolbox.crossover(parents[:pairs], parents[pairs:]))
        is_crossed = np.tile(self._search.rng.random((pairs, 1)) < self._settings.crossover_rate, (2, 1))
        return self._space.nearest(self._toolbox.mutation(np.where(is_crossed, crossed, parents)[:count]))

    def _evaluated(self, genes: Ints) -> Population:
        """Score a generation at once, then repair it and improve some, if the settings ask for that."""
        if self._settings.distinct:
            genes = self._unscored(genes)
        offspring = Population(genes, *graded(self._search, genes))
        if self._slack is not None:
            self._slack.learn(offspring, self._search.incumbent)
        if self._settings.repair:
            self._repair(offspring)
        if self._settings.local_search:
            self._improve_some(offspring)
        return offspring

    def _unscored(self, genes: Ints) -> Ints:
        fresh = []
        for index, key in enumerate(map(_key, genes)):
            if key not in self._scored:
                self._scored.add(key)
                fresh.append(index)
        return genes[fresh]

    def _repair(self, offspring: Population) -> None:
        """Move each infeasible row halfway to the best answer, a few times."""
        search, target, genes = self._search, self._search.incumbent, offspring.genes
        for _ in range(_REPAIR_STEPS):
            broken = offspring.violation > 0
            if target is None or not broken.any() or search.stopped:
                return
            rounding = search.rng.integers(2, size=genes[broken].shape)
            genes[broken] = self._space.nearest((genes[broken] + target + rounding) // 2)
            offspring.violation[broken], offspring.cost[broken] = graded(search, genes[broken])

    def _improve_some(self, offspring: Population) -> None:
        """Descend from the best that is new, and from one at random."""
        fresh = [index for index in offspring.ranking() if _key(offspring.genes[index]) not in self._descended]
        if not fresh:
            return
        for index in dict.fromkeys([fresh[0], fresh[self._search.rng.integers(len(fresh))]]):
            reached = self._improved(offspring.point(index))
            offspring.genes[index] = reached.candidate
            offspring.violation[index], offspring.cost[index] = reached.violation, reached.cost

    def _improved(self, child: Point) -> Point:
        search = self._search
        reached = descend(search, child)
        is_known = _key(reached.candidate) in self._descended
        self._descended |= {_key(child.candidate), _key(reached.candidate)}
        if is_known:
            return child  # More copies of a known optimum would only crowd out the rest.
        if reached.cost <= search.objective or search.evaluations < _THOROUGH_EVALUATIONS:
            reached = improve(search, reached)
            self._descended.add(_key(reached.candidate))
        return reached

    def _record(self, population: Population) -> tuple[int, str]:
        """Add a generation to the history. What it returns changes when the watched rank improves."""
        contenders = population.ranking()[: 1 if self._settings.watched_rank == 1 else None]
        self._hall_of_fame.update([Individual(population.point(index)) for index in contenders])
        costs = population.cost[population.violation == 0].tolist()
        self._history.append(
            {
                "generation": len(self._history),
                "evaluations": self._search.evaluations,
                "best": finite_or_none(self._search.objective),
                "mean": finite_or_none(sum(costs) / len(costs)) if costs else None,
                "feasible": len(costs),
            }
        )
        violation, cost = self._hall_of_fame[-1].fitness.values
        return len(self._hall_of_fame), f"{violation:.11e} {cost:.11e}"  # Rounding noise is no improvement.


def _key(genes: Ints) -> int:
    return hash(genes.tobytes())
