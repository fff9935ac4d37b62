"""The genetic solver's entry points: with local search, and alone."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, choose, quote
from tbsmip.solvers.genetic.deap_operators import check_form, in_deap, open_arguments, operator_name
from tbsmip.solvers.genetic.evolution import Evolution
from tbsmip.solvers.genetic.genetic_settings import PRESETS, DeapOperator, PresetName, Settings
from tbsmip.solvers.genetic.operators import BUILT_IN
from tbsmip.solvers.heuristics.random_moves import SAMPLINGS, SamplingName
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import share, store, switch

_MOST_INDIVIDUALS = 10_000
_SMALL_POPULATION, _LARGE_POPULATION = 40, 240
_MEMBERS_A_GENE = 20
_MUTATIONS_A_CHILD = 1.5
# Half of a population is new in each generation, so this leaves a budget 250 generations.
_EVALUATIONS_A_MEMBER = 125
_EXAMPLES = {"selection": "selTournament", "crossover": "cxTwoPoint", "mutation": "mutUniformInt"}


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

    def __post_init__(self) -> None:
        store(self, preset=choose("preset", self.preset, PRESETS).preset)
        store(self, **{key: _checked(key, value) for key, value in self._given().items()})

    def __call__(self, search: Search) -> None:
        settings = self._settings_for(search)
        shown = {key: operator_name(value) if callable(value) else value for key, value in vars(settings).items()}
        search.details["settings"] = shown
        Evolution(search, settings).run()

    def _given(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(Settings)}
        return {key: value for key, value in values.items() if value is not None and key != "preset"}

    def _settings_for(self, search: Search) -> Settings:
        preset, genes = PRESETS[self.preset], max(1, len(search.lower))
        affordable = min(_MEMBERS_A_GENE * genes, search.evaluations_left / _EVALUATIONS_A_MEMBER, _LARGE_POPULATION)
        rate = preset.mutation_rate or min(0.5, _MUTATIONS_A_CHILD / genes)
        if callable(self.mutation) and "indpb" not in open_arguments(self.mutation):
            rate = 1.0
        population = preset.population or max(_SMALL_POPULATION, int(affordable))
        fitted = dataclasses.replace(preset, population=population, mutation_rate=rate)
        return dataclasses.replace(fitted, **self._given())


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


def _checked(key: str, value: Any) -> Any:
    if key in BUILT_IN:
        return _operator(key, value)
    if key == "initial":
        choose(key, value, SAMPLINGS)
        return value.lower()
    if key in ("repair", "local_search", "distinct", "slack_credit"):
        return switch(key, value)
    if key in ("elite_share", "crossover_rate", "mutation_rate"):
        return share(key, value)
    if key in ("generations", "patience"):
        return whole_number(key, value)
    return whole_number(key, value, least=2 if key == "population" else 1, most=_MOST_INDIVIDUALS)


def _operator(step: str, value: Any) -> str | DeapOperator:
    """A built-in one stays a name."""
    operator = value if callable(value) else in_deap(step).get(str(value).lower())
    if operator is not None:
        check_form(step, operator)
        return operator
    try:
        choose(step, value, BUILT_IN[step])
    except InputError as error:
        raise InputError(
            f"{error} (DEAP's operators go by their own names, such as {quote(_EXAMPLES[step])})"
        ) from None
    return value.lower()
