"""The genetic solver's entry points: with local search, and alone."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tbsmip.arguments import whole_number
from tbsmip.arrays import Ints
from tbsmip.errors import InputError, choose, quote
from tbsmip.formulations.linear_problems import is_stated
from tbsmip.solvers.genetic.deap_operators import (
    CONVENTIONS,
    check_form,
    open_arguments,
    operator_in_deap,
    operator_name,
)
from tbsmip.solvers.genetic.evolution import Evolution
from tbsmip.solvers.genetic.genetic_settings import PRESETS, DeapOperator, GeneticSettings, PresetName
from tbsmip.solvers.genetic.operators import BUILT_IN
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS, SamplingName
from tbsmip.solvers.prices.fleet_walk import can_price, search_by_prices
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import share, store, switch

# The most that a user may ask for in a population, a tournament or the hall of fame. It limits the memory.
_MOST_INDIVIDUALS = 10_000
# Where a preset leaves the population open, it grows with the genes within this range. A larger one searches more
# widely, but gets fewer generations from the same evaluations.
_LEAST_POPULATION = 40
_MOST_POPULATION = 240
_MEMBERS_A_GENE = 20
# Half of such a population is new in each generation, so this leaves a budget of evaluations 250 generations.
_EVALUATIONS_A_MEMBER = 125
# Where a preset leaves the mutation rate open, a child has this many mutations on average, whatever its length.
_MUTATIONS_A_CHILD = 1.5
_MOST_MUTATION_RATE = 0.5


@dataclass(frozen=True)
class Genetic:
    """A genetic algorithm for any formulation. A setting left at None is the preset's. It proves nothing.

    Attributes:
        preset: "tuned", with local search; "alone", tuned for evolution by itself; or "published".
        population: The members of a generation.
        generations: The most generations.
        patience: It stops when the watched rank has not improved for this many generations.
        watched_rank: Which of the best so far is watched: 1 for the best.
        elite_share: The share of a generation that is carried over unchanged.
        initial: How the first generation is drawn: "uniform", or "log", which favours small values.
        selection: "tournament", "roulette", or a DEAP operator or its name.
        tournament_size: The members in a tournament.
        crossover: "uniform", "differential", "one-point", "two-point", or a DEAP operator or its name.
        crossover_rate: The chance that a pair of parents is crossed.
        mutation: "neighbour", "rescale", "other-half", or a DEAP operator or its name.
        mutation_rate: The chance that a gene mutates. For a DEAP operator with no open `indpb`, that a child does.
        repair: Whether infeasible children are moved toward the best answer.
        local_search: Whether two children of each generation are improved by the local search's moves.
        distinct: Whether a child that has been scored before is dropped.
        slack_credit: Whether members are ranked with a credit for the room that they leave under a limit that binds.
        prices: Whether the local search begins with a search by prices, where the problem allows one.
        head_start: Elsewhere, the share of a budget of evaluations in which evolution runs alone before it.
        restarts: Whether it begins anew while a budget of evaluations lasts. By default, unless `generations` is given.

    Raises:
        InputError: If a setting is out of range, or an operator is not of DEAP's form.
    """

    name = "genetic"

    preset: PresetName = "tuned"
    population: int | None = None
    generations: int | None = None
    patience: int | None = None
    watched_rank: int | None = None
    elite_share: float | None = None
    initial: SamplingName | None = None
    selection: str | DeapOperator | None = None
    tournament_size: int | None = None
    crossover: str | DeapOperator | None = None
    crossover_rate: float | None = None
    mutation: str | DeapOperator | None = None
    mutation_rate: float | None = None
    repair: bool | None = None
    local_search: bool | None = None
    distinct: bool | None = None
    slack_credit: bool | None = None
    prices: bool | None = None
    head_start: float | None = None
    restarts: bool | None = None

    def __post_init__(self) -> None:
        preset = choose("preset", self.preset, PRESETS)
        checked = {key: _checked(key, value) for key, value in self._given().items()}
        store(self, preset=preset.preset, **checked)

    def __call__(self, search: Search) -> None:
        settings = self._settings_for(search)
        is_first_run = "generations" not in search.details
        search.details.setdefault("settings", _as_reported(settings))
        search.restarts = settings.restarts
        start = search.start if is_first_run else None
        if settings.local_search:
            start = _after_head_start(search, settings, start)
        Evolution(search, settings, start).run()

    def _given(self) -> dict[str, Any]:
        """The settings that override the preset's, by name."""
        given = {}
        for field in dataclasses.fields(GeneticSettings):
            value = getattr(self, field.name)
            if value is not None and field.name != "preset":
                given[field.name] = value
        return given

    def _settings_for(self, search: Search) -> GeneticSettings:
        """The preset, with what it leaves open fitted to the problem, and then with the settings that were given."""
        preset = PRESETS[self.preset]
        gene_count = max(1, len(search.lower))
        population = preset.population or _population_for(gene_count, search.evaluations_left)
        rate = self._default_mutation_rate(gene_count)
        fitted = dataclasses.replace(preset, population=population, mutation_rate=rate)
        if self.generations:  # Then the user has said when to stop.
            fitted = dataclasses.replace(fitted, restarts=False)
        return dataclasses.replace(fitted, **self._given())

    def _default_mutation_rate(self, gene_count: int) -> float:
        if callable(self.mutation) and "indpb" not in open_arguments(self.mutation):
            return 1.0  # The rate is then the chance that a child is passed to the operator at all.
        for_length = min(_MOST_MUTATION_RATE, _MUTATIONS_A_CHILD / gene_count)
        return PRESETS[self.preset].mutation_rate or for_length


@dataclass(frozen=True)
class GeneticLocalSearch(Genetic):
    """`Genetic`, under a name that says that the local search takes part. Its settings and errors are the same."""

    name = "genetic-local-search"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.local_search is False:
            raise InputError(f"local_search: found false, but this solver is {self.name}; use genetic-alone")
        store(self, local_search=True)


@dataclass(frozen=True)
class GeneticAlone(Genetic):
    """`Genetic` without the local search, and by default with the preset that is tuned for that."""

    name = "genetic-alone"

    preset: PresetName = "alone"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.local_search:
            raise InputError(f"local_search: found true, but this solver is {self.name}; use genetic-local-search")
        store(self, local_search=False)


def _after_head_start(search: Search, settings: GeneticSettings, start: Ints | None) -> Ints | None:
    """A good member for the first generation.

    The local search's steps cost several evaluations for each variable. From a poor plan they would spend the budget
    on the wrong fleet, or on the wrong place along a limit.
    """
    formulation = search.formulation
    if settings.prices and can_price(formulation) and is_stated(formulation):
        return search_by_prices(search).candidate
    if settings.head_start == 0 or search.evaluations_left in (0, math.inf):
        return start
    evaluations = settings.head_start * search.evaluations_left
    alone = GeneticAlone()._settings_for(search)
    last_generation = Evolution(search, alone, start).run(evaluations)
    return last_generation.genes[last_generation.ranking()[0]]


def _population_for(gene_count: int, evaluations: float) -> int:
    wanted = _MEMBERS_A_GENE * gene_count
    affordable = evaluations / _EVALUATIONS_A_MEMBER
    size = int(min(wanted, affordable, _MOST_POPULATION))
    return max(_LEAST_POPULATION, size)


def _as_reported(settings: GeneticSettings) -> dict[str, object]:
    """The settings in a form that JSON can hold, with each DEAP operator replaced by its name."""
    reported = {}
    for key, value in vars(settings).items():
        reported[key] = operator_name(value) if callable(value) else value
    return reported


def _checked(key: str, value: object) -> object:
    """A setting's value in its standard form. Raises `InputError` if it is not allowed."""
    if key in BUILT_IN:
        return _checked_operator(key, value)
    if key == "initial":
        return _known_name(key, value, SAMPLINGS)
    if key in ("repair", "local_search", "distinct", "slack_credit", "prices", "restarts"):
        return switch(key, value)
    if key in ("elite_share", "crossover_rate", "mutation_rate", "head_start"):
        return share(key, value)
    if key in ("generations", "patience"):
        return whole_number(key, value)
    least = 2 if key == "population" else 1
    return whole_number(key, value, least=least, most=_MOST_INDIVIDUALS)


def _checked_operator(step: str, value: object) -> str | DeapOperator:
    """A function of DEAP's form, or the name of a built-in operator."""
    operator = value if callable(value) else operator_in_deap(step, str(value))
    if operator is not None:
        check_form(step, operator)
        return operator
    try:
        return _known_name(step, value, BUILT_IN[step])
    except InputError as error:
        example = quote(CONVENTIONS[step].example)
        raise InputError(f"{error} (DEAP's operators go by their own names, such as {example})") from None


def _known_name(key: str, value: Any, names: Iterable[str]) -> str:
    """The one of the `names` that the value spells, in any letter case."""
    return choose(key, value, {name: name for name in names})
