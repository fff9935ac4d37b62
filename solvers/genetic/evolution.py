"""One run of the genetic algorithm."""

import numpy as np
from deap import base, tools

from tbsmip.arrays import Floats, Ints, finite_or_none
from tbsmip.solvers.descent import descend, fill_top, improve
from tbsmip.solvers.genetic.operators import BY_SETTING
from tbsmip.solvers.genetic.presets import Settings
from tbsmip.solvers.moves import Point, best_of, graded, probes
from tbsmip.solvers.search import Search

_REPAIR_STEPS = 3
# After this many, only a record earns the costlier moves.
_THOROUGH_EVALUATIONS = 20_000


class Fitness(base.Fitness):
    """Violation first, then cost. A subclass, as DEAP's `creator` would share it with the whole process."""

    weights = (-1.0, -1.0)


class Individual:
    def __init__(self, point: Point) -> None:
        self.point = point
        self.key = point.candidate.tobytes()
        self.fitness = Fitness((point.violation, point.cost))

    def __deepcopy__(self, memo: object) -> "Individual":
        """DEAP's hall of fame copies its members, but these never change."""
        return self


class Evolution:
    def __init__(self, search: Search, settings: Settings) -> None:
        self._search, self._settings = search, settings
        self._toolbox = base.Toolbox()
        for step, options in BY_SETTING.items():
            source = search if step in ("initial", "mutation") else search.rng
            self._toolbox.register(step, options[getattr(settings, step)], source)
        self._hall_of_fame = tools.HallOfFame(settings.watched_rank, similar=lambda one, other: one.key == other.key)
        self._descended: set[bytes] = set()
        self._history = search.details["generations"] = []

    def run(self) -> None:
        search, settings = self._search, self._settings
        population = self._evaluated(self._initial_population())
        watched, stalled = self._record(population), 0
        for generation in range(settings.generations):
            search.report(max(generation / settings.generations, stalled / settings.patience))
            if stalled >= settings.patience or search.stopped:
                break
            elite = tools.selBest(population, round(settings.elite_share * len(population)))[: len(population) - 1]
            population = elite + self._evaluated(self._children(population, len(population) - len(elite)))
            before, watched = watched, self._record(population)
            stalled = stalled + 1 if watched == before else 0
        if settings.local_search:
            fill_top(search)

    def _initial_population(self) -> Ints:
        genes = self._toolbox.initial(self._settings.population)
        if self._settings.repair:
            genes[-1] = best_of(self._search, probes(self._search)).candidate  # Something feasible to repair toward.
        if self._search.start is not None:
            genes[0] = self._search.start
        return genes

    def _children(self, population: list[Individual], count: int) -> Ints:
        rng, settings, pairs = self._search.rng, self._settings, -(-count // 2)
        violation, cost = np.array([member.fitness.values for member in population]).T
        chosen = self._toolbox.selection(violation, cost, 2 * pairs, settings.tournament_size)
        mothers, fathers = np.split(np.array([population[index].point.candidate for index in chosen]), 2)
        swapped = self._toolbox.crossover(*mothers.shape) & (rng.random((pairs, 1)) < settings.crossover_rate)
        genes = np.concatenate([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])[:count]
        return np.where(rng.random(genes.shape) < settings.mutation_rate, self._toolbox.mutation(genes), genes)

    def _evaluated(self, genes: Ints) -> list[Individual]:
        """Score a generation in one call, then repair it and improve some, if the settings ask for that."""
        violation, cost = graded(self._search, genes)
        if self._settings.repair:
            self._repair(genes, violation, cost)
        offspring = [Individual(Point(*each)) for each in zip(genes, violation.tolist(), cost.tolist(), strict=True)]
        return self._with_some_improved(offspring) if self._settings.local_search else offspring

    def _repair(self, genes: Ints, violation: Floats, cost: Floats) -> None:
        """Move each infeasible row halfway to the best answer, a few times."""
        search, target = self._search, self._search.incumbent
        for _ in range(_REPAIR_STEPS):
            broken = violation > 0
            if target is None or not broken.any() or search.stopped:
                return
            genes[broken] = (genes[broken] + target + search.rng.integers(2, size=genes[broken].shape)) // 2
            violation[broken], cost[broken] = graded(search, genes[broken])

    def _with_some_improved(self, offspring: list[Individual]) -> list[Individual]:
        """Descend from the best that is new, and from one at random."""
        fresh = [child for child in offspring if child.key not in self._descended]
        chosen = [*tools.selBest(fresh, 1), fresh[self._search.rng.integers(len(fresh))]] if fresh else []
        return [self._improved(child) if child in chosen else child for child in offspring]

    def _improved(self, child: Individual) -> Individual:
        search = self._search
        reached = Individual(descend(search, child.point))
        is_known = reached.key in self._descended
        self._descended |= {child.key, reached.key}
        if is_known:
            return child  # More copies of a known optimum would only crowd out the rest.
        is_record = reached.point.cost <= search.objective
        if is_record or search.evaluations < _THOROUGH_EVALUATIONS:
            reached = Individual(improve(search, reached.point))
            self._descended.add(reached.key)
        return reached

    def _record(self, population: list[Individual]) -> tuple[int, str]:
        """Add a generation to the history. What it returns changes when the watched rank improves."""
        self._hall_of_fame.update(population)
        costs = [member.point.cost for member in population if member.point.violation == 0]
        self._history.append(
            {
                "generation": len(self._history),
                "evaluations": self._search.evaluations,
                "best": finite_or_none(self._search.objective),
                "mean": finite_or_none(sum(costs) / len(costs)) if costs else None,
                "feasible": len(costs),
            }
        )
        last = self._hall_of_fame[-1].point
        return len(self._hall_of_fame), f"{last.violation:.11e} {last.cost:.11e}"  # Rounding noise is no improvement.
