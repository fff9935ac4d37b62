"""The genetic solver's entry point."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from tbsmip.errors import choose
from tbsmip.plant.choice import whole_number
from tbsmip.solvers.genetic import operators
from tbsmip.solvers.genetic.evolution import Evolution
from tbsmip.solvers.genetic.presets import PRESETS
from tbsmip.solvers.search import Search
from tbsmip.solvers.settings import share, store, switch

_MOST_INDIVIDUALS = 10_000


@dataclass(frozen=True)
class Genetic:
    """A genetic algorithm for any formulation. A setting left at None is the preset's. It proves nothing.

    It stops after `generations`, or when the `watched_rank`-th best so far has not improved for `patience` of them.
    """

    name = "genetic"

    preset: str = "tuned"
    population: int | None = None
    generations: int | None = None
    patience: int | None = None
    watched_rank: int | None = None
    elite_share: float | None = None
    initial: str | None = None
    selection: str | None = None
    tournament_size: int | None = None
    crossover: str | None = None
    crossover_rate: float | None = None
    mutation: str | None = None
    mutation_rate: float | None = None
    repair: bool | None = None
    local_search: bool | None = None

    def __post_init__(self) -> None:
        choose("preset", self.preset, PRESETS)
        store(self, preset=self.preset.lower())
        given = {key: value for key, value in vars(self).items() if value is not None and key != "preset"}
        store(self, **{key: _checked(key, value) for key, value in given.items()})

    def __call__(self, search: Search) -> None:
        given = {key: value for key, value in asdict(self).items() if value is not None}
        settings = replace(PRESETS[self.preset], **given)
        if settings.mutation_rate is None:
            settings = replace(settings, mutation_rate=min(0.5, 1.5 / len(search.lower)))
        search.details["settings"] = asdict(settings)
        Evolution(search, settings).run()


def _checked(key: str, value: Any) -> Any:
    if key in operators.BY_SETTING:
        choose(key, value, operators.BY_SETTING[key])
        return value.lower()
    if key in ("repair", "local_search"):
        return switch(key, value)
    if key in ("elite_share", "crossover_rate", "mutation_rate"):
        return share(key, value)
    if key in ("generations", "patience"):
        return whole_number(key, value)
    return whole_number(key, value, least=2 if key == "population" else 1, most=_MOST_INDIVIDUALS)
