"""The genetic algorithm's settings in full, and the sets of them that have a name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.solvers.heuristics.random_moves import SamplingName

PresetName: TypeAlias = Literal["tuned", "alone", "published"]
# One of DEAP's operators, or a function of the same form.
DeapOperator: TypeAlias = Callable[..., object]


@dataclass(frozen=True)
class GeneticSettings:
    """A value for each field of `Genetic`, which says what they mean.

    In a preset, a `population` or a `mutation_rate` of 0 means that it is worked out from the size of the problem.
    """

    preset: PresetName
    population: int
    generations: int
    patience: int
    watched_rank: int
    elite_share: float
    initial: SamplingName
    selection: str | DeapOperator
    tournament_size: int
    crossover: str | DeapOperator
    crossover_rate: float
    mutation: str | DeapOperator
    mutation_rate: float
    repair: bool
    local_search: bool
    distinct: bool
    slack_credit: bool
    prices: bool
    head_start: float
    restarts: bool


PRESETS = {
    "tuned": GeneticSettings(
        preset="tuned",
        population=40,
        generations=1_000,
        patience=25,
        watched_rank=1,
        elite_share=0.05,
        initial="log",
        selection="tournament",
        tournament_size=2,
        crossover="uniform",
        crossover_rate=0.9,
        mutation="neighbour",
        mutation_rate=0,
        repair=True,
        local_search=True,
        distinct=False,
        slack_credit=False,
        prices=True,
        head_start=0.7,
        restarts=True,
    ),
    "alone": GeneticSettings(
        preset="alone",
        population=0,
        generations=10_000,
        patience=60,
        watched_rank=1,
        elite_share=0.5,
        initial="log",
        selection="tournament",
        tournament_size=4,
        crossover="differential",
        crossover_rate=1.0,
        mutation="rescale",
        mutation_rate=0,
        repair=False,
        local_search=False,
        distinct=True,
        slack_credit=True,
        prices=False,
        head_start=0.0,
        restarts=True,
    ),
    # Bozer and Kim (1994) name no selection or crossover; these two were the usual ones then.
    "published": GeneticSettings(
        preset="published",
        population=50,
        generations=1_000,
        patience=50,
        watched_rank=15,
        elite_share=0.08,
        initial="uniform",
        selection="roulette",
        tournament_size=2,
        crossover="one-point",
        crossover_rate=0.7,
        mutation="other-half",
        mutation_rate=0.01,
        repair=False,
        local_search=False,
        distinct=False,
        slack_credit=False,
        prices=False,
        head_start=0.0,
        restarts=True,
    ),
}
