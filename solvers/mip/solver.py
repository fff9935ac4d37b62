"""The MIP solver's settings, and how it starts."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.formulations.structure import structure_of
from tbsmip.plant.choice import whole_number
from tbsmip.plant.limits import MAX_BATCH
from tbsmip.solvers.descent import descend
from tbsmip.solvers.mip.cbc import find_cbc
from tbsmip.solvers.mip.signals import signals_held
from tbsmip.solvers.moves import best_of, probes
from tbsmip.solvers.search import Search
from tbsmip.solvers.settings import share, store, switch

_MOST_BREAKPOINTS = 1_000


@dataclass(frozen=True)
class Mip:
    """Minimises a piecewise-linear surrogate of P1, P2 or P3, again and again about its last answer. No proof."""

    name = "mip"

    backend: str = "cbc"
    executable: str | None = None
    options: Mapping[str, Any] | None = None
    breakpoints: int = 20
    refine: bool = True
    sizes: int = 30
    rounds: int = 12
    mip_gap: float = 1e-4
    polish: bool = True
    patience: int = 5

    def __post_init__(self) -> None:
        _require("backend", self.backend, str, "the name of a Pyomo solver, such as cbc or highs")
        _require("executable", self.executable, str | os.PathLike | None, "the path of a program")
        _require("options", self.options, Mapping | None, 'a table, such as {"maxNodes": 100}')
        store(
            self,
            backend=self.backend.lower(),
            executable=self.executable and os.fspath(self.executable),
            breakpoints=whole_number("breakpoints", self.breakpoints, least=2, most=_MOST_BREAKPOINTS),
            refine=switch("refine", self.refine),
            sizes=whole_number("sizes", self.sizes, least=3, most=MAX_BATCH),
            rounds=whole_number("rounds", self.rounds),
            mip_gap=share("mip_gap", self.mip_gap),
            polish=switch("polish", self.polish),
            patience=whole_number("patience", self.patience, least=0),
        )

    def __call__(self, search: Search) -> None:
        structure = structure_of(search.formulation, self.name)
        begin(search, self)
        start = best_of(search, probes(search) if search.incumbent is None else search.incumbent)
        if self.polish and search.time_limit is not None:
            start = descend(search, start)  # Have a good answer in case importing Pyomo takes all the time.
        if not search.stopped:
            with signals_held():  # Pyomo does not recover from an import that was cut short.
                from tbsmip.solvers.mip.rounds import Rounds
            Rounds(search, structure, self).run(start.candidate)


def begin(search: Search, settings: Mip) -> None:
    """What every run does, however short its time: look for CBC, and give the details their keys."""
    if settings.backend == "cbc":
        find_cbc(settings.executable)
    search.details.update(backend=settings.backend, surrogate_objective=None, settled=False, rounds=[])


def _require(where: str, value: Any, kind: Any, needed: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{where}: found {quote(value)}; it must be {needed}")
