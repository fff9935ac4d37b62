"""The genetic algorithm's settings in full, and the sets of them that have a name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """A value for each field of `Genetic`. A `mutation_rate` of None follows from the number of genes."""

    preset: str
    population: int
    generations: int
    patience: int
    watched_rank: int
    elite_share: float
    initial: str
    selection: str
    tournament_size: int
    crossover: str
    crossover_rate: float
    mutation: str
    mutation_rate: float | None
    repair: bool
    local_search: bool


PRESETS = {
    "tuned": Settings(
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
        mutation_rate=None,
        repair=True,
        local_search=True,
    ),
    # Bozer and Kim (1994) name no selection or crossover; these two were the usual ones then.
    "published": Settings(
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
    ),
}
