"""One run of the genetic algorithm."""

import dataclasses
import math
from typing import TypedDict

import numpy as np
from deap import base, tools

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.solvers.genetic.deap_operators import ADAPTERS
from tbsmip.solvers.genetic.genetic_settings import GeneticSettings
from tbsmip.solvers.genetic.operators import BUILT_IN, Breeding, Population
from tbsmip.solvers.genetic.slack_credit import SlackCredit
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.polish import fill_top, improve
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS
from tbsmip.solvers.heuristics.scoring import Point, best_of, graded, probes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# Each step halves an infeasible child's distance from the best answer. More would leave little of the child.
_REPAIR_STEPS = 3
# After this many evaluations, the local search's costlier moves are tried only from the best answer so far.
_THOROUGH_EVALUATIONS = 20_000


class GenerationRecord(TypedDict):
    """An entry of `details["generations"]`. `mean` is the mean cost of the `feasible` members."""

    generation: int
    evaluations: int
    best: float | None
    mean: float | None
    feasible: int


class Fitness(base.Fitness):
    """Less violation is fitter, and then less cost. DEAP's `creator` would share this class with the whole process."""

    weights = (-1.0, -1.0)


class Individual:
    """A member of DEAP's hall of fame."""

    def __init__(self, point: Point) -> None:
        self.key = _key(point.candidate)
        self.fitness = Fitness((point.violation, point.cost))

    def has_genes_of(self, other: "Individual") -> bool:
        return self.key == other.key

    def __deepcopy__(self, memo: object) -> "Individual":
        """The hall of fame copies its members, but these never change."""
        return self


class Evolution:
    """Breeds generations until the settings or the search stop it. The search keeps the best answers.

    Args:
        search: The search. Its `details["generations"]` go on from those of any earlier run.
        settings: The settings.
        start: A candidate to put into the first generation.
    """

    def __init__(self, search: Search, settings: GeneticSettings, start: Ints | None) -> None:
        self._start = start
        self._search = search
        self._settings = settings
        self._space = Space(search)
        self._toolbox = _toolbox(Breeding(self._space, search.rng, settings))
        self._hall_of_fame = tools.HallOfFame(settings.watched_rank, similar=Individual.has_genes_of)
        self._slack = SlackCredit(self._space) if settings.slack_credit else None
        # The keys of the candidates that have been scored, and of those at which a descent has begun or ended.
        self._scored: set[int] = set()
        self._descended: set[int] = set()
        self._history: list[GenerationRecord] = search.details.setdefault("generations", [])

    def run(self, evaluations: float = math.inf) -> Population:
        """Return the last generation. None is begun after the run has made so many evaluations."""
        settings = self._settings
        last_evaluation = self._search.evaluations + evaluations
        population = self._evaluated(self._initial_genes())
        self._record(population)
        watched = self._watched_standing()
        stalled = 0
        for generation in range(settings.generations):
            self._report_progress(generation, stalled)
            if stalled >= settings.patience or self._search.stopped or self._search.evaluations >= last_evaluation:
                break
            population = self._next_generation(population)
            self._record(population)
            standing = self._watched_standing()
            stalled = stalled + 1 if standing == watched else 0
            watched = standing
        if settings.local_search:
            fill_top(self._search)
        return population

    def _report_progress(self, generation: int, stalled: int) -> None:
        """Report how near the run is to the nearest of its three ends."""
        search = self._search
        budget = max(1, search.evaluations + search.evaluations_left)
        of_generations = generation / self._settings.generations
        of_patience = stalled / self._settings.patience
        of_budget = search.evaluations / budget
        fills_budget = search.restarts and budget < math.inf
        search.report(of_budget if fills_budget else max(of_generations, of_patience, of_budget))

    def _initial_genes(self) -> Ints:
        search = self._search
        sample = SAMPLINGS[self._settings.initial]
        genes = sample(self._space, search.rng, self._settings.population)
        if self._settings.repair:  # Repair needs a feasible answer to move toward.
            genes[-1] = best_of(search, probes(search)).candidate
        if self._start is not None:
            genes[0] = self._start
        return genes

    def _next_generation(self, population: Population) -> Population:
        """The children, and as many of the best old members as fill the population."""
        size = self._settings.population
        elite_size = min(round(self._settings.elite_share * size), size - 1)
        credited = self._with_slack_credit(population)
        children = self._evaluated(self._bred(credited, size - elite_size))
        survivors = credited.ranking()[: size - len(children)]
        return population[survivors].joined(children)

    def _with_slack_credit(self, population: Population) -> Population:
        if self._slack is None:
            return population
        credit = self._slack.credit(population.genes)
        return dataclasses.replace(population, cost=population.cost - credit)

    def _bred(self, population: Population, count: int) -> Ints:
        """The genes of `count` children, by selection, crossover and mutation."""
        pair_count = math.ceil(count / 2)
        parents = self._toolbox.selection(population, 2 * pair_count)
        children = self._crossed(parents, pair_count)
        mutated = self._toolbox.mutation(children[:count])
        return self._space.nearest(mutated)

    def _crossed(self, parents: Ints, pair_count: int) -> Ints:
        """Pair the first half of the parents with the second. A pair that is not crossed has copies for children."""
        mothers = parents[:pair_count]
        fathers = parents[pair_count:]
        children = np.concatenate(self._toolbox.crossover(mothers, fathers))
        draws = self._search.rng.random((pair_count, 1))
        is_pair_crossed = draws < self._settings.crossover_rate
        is_crossed = np.concatenate([is_pair_crossed, is_pair_crossed])
        return np.where(is_crossed, children, parents)

    def _evaluated(self, genes: Ints) -> Population:
        """Score a generation at once. Then repair it and improve some members, if the settings ask for that."""
        if self._settings.distinct:
            genes = self._not_yet_scored(genes)
        violation, cost = graded(self._search, genes)
        children = Population(genes, violation, cost)
        if self._slack is not None:
            self._slack.learn(children, self._search.incumbent)
        if self._settings.repair:
            self._repair(children)
        if self._settings.local_search:
            self._improve_some(children)
        return children

    def _not_yet_scored(self, genes: Ints) -> Ints:
        fresh = []
        for index, row in enumerate(genes):
            key = _key(row)
            if key not in self._scored:
                self._scored.add(key)
                fresh.append(index)
        return genes[fresh]

    def _repair(self, children: Population) -> None:
        """Move each infeasible child halfway to the best answer, and again a few times if it is still infeasible."""
        search = self._search
        target = search.incumbent
        if target is None:
            return
        for _ in range(_REPAIR_STEPS):
            is_infeasible = children.violation > 0
            if not is_infeasible.any() or search.stopped:
                return
            moved = self._halfway(children.genes[is_infeasible], target)
            children.genes[is_infeasible] = moved
            violation, cost = graded(search, moved)
            children.violation[is_infeasible] = violation
            children.cost[is_infeasible] = cost

    def _halfway(self, genes: Ints, target: Ints) -> Ints:
        """The candidates midway between each row and the target. A half is rounded up or down at random."""
        rounding = self._search.rng.integers(2, size=genes.shape)
        return self._space.nearest((genes + target + rounding) // 2)

    def _improve_some(self, children: Population) -> None:
        """Run the local search from the best child that it has not seen, and from another such child at random."""
        fresh = [index for index in children.ranking() if _key(children.genes[index]) not in self._descended]
        if not fresh:
            return
        best = fresh[0]
        drawn = fresh[self._search.rng.integers(len(fresh))]
        starts = [best] if drawn == best else [best, drawn]
        for index in starts:
            improved = self._improved(children.point(index))
            children.put(index, improved)

    def _improved(self, child: Point) -> Point:
        search = self._search
        reached = descend(search, child)
        reached_key = _key(reached.candidate)
        is_known = reached_key in self._descended
        self._descended.add(_key(child.candidate))
        self._descended.add(reached_key)
        if is_known:
            return child  # More copies of a known optimum would only crowd out the rest.
        is_best = reached.cost <= search.objective
        if is_best or search.evaluations < _THOROUGH_EVALUATIONS:
            reached = improve(search, reached)
            self._descended.add(_key(reached.candidate))
        return reached

    def _record(self, population: Population) -> None:
        """Add a generation to the hall of fame and to the history."""
        contenders = population.ranking()
        if self._settings.watched_rank == 1:  # Only the generation's best can then enter.
            contenders = contenders[:1]
        self._hall_of_fame.update([Individual(population.point(index)) for index in contenders])

        costs = population.cost[population.violation == 0].tolist()
        mean = finite_or_none(sum(costs) / len(costs)) if costs else None
        record = GenerationRecord(
            generation=len(self._history),
            evaluations=self._search.evaluations,
            best=finite_or_none(self._search.objective),
            mean=mean,
            feasible=len(costs),
        )
        self._history.append(record)

    def _watched_standing(self) -> tuple[int, str]:
        """A value that changes when the watched rank improves. It has 12 digits, so that rounding does not count."""
        violation, cost = self._hall_of_fame[-1].fitness.values
        return len(self._hall_of_fame), f"{violation:.11e} {cost:.11e}"


def _toolbox(breeding: Breeding) -> base.Toolbox:
    """A DEAP toolbox with `selection`, `crossover` and `mutation`, each of which takes a whole generation."""
    toolbox = base.Toolbox()
    for step, built_in in BUILT_IN.items():
        operator = getattr(breeding.settings, step)
        if callable(operator):
            toolbox.register(step, ADAPTERS[step], operator, breeding)
        else:
            toolbox.register(step, built_in[operator], breeding)
    return toolbox


def _key(genes: Ints) -> int:
    """A hash that stands for a candidate in a set, and takes less memory than the candidate."""
    return hash(genes.tobytes())
