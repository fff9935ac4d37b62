"""The MIP solver, and how it starts."""

from dataclasses import dataclass

from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.descent import descend
from tbsmip.solvers.mip.cbc import find_cbc
from tbsmip.solvers.mip.settings import MipSettings
from tbsmip.solvers.mip.signals import signals_held
from tbsmip.solvers.moves import best_of, probes
from tbsmip.solvers.search import Search


@dataclass(frozen=True)
class Mip(MipSettings):
    """Minimises a piecewise-linear surrogate of P1, P2 or P3, again and again about its last answer. No proof."""

    name = "mip"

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
