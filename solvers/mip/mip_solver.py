"""The MIP solver, and how it starts."""

import importlib.util
import os
from dataclasses import dataclass

from tbsmip.errors import InputError
from tbsmip.formulations.structure import structure_of
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.mip.backends.cbc import check_cbc, find_cbc
from tbsmip.solvers.mip.backends.external_run import signals_held
from tbsmip.solvers.mip.backends.highs import new_highs
from tbsmip.solvers.mip.mip_settings import MipSettings
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.search import Search

# With less time than this, importing Pyomo and building a model may take all of it.
_SECONDS_FOR_A_ROUND = 2.0


@dataclass(frozen=True)
class Mip(MipSettings):
    """Minimises a piecewise-linear surrogate of a stated objective, again and again about its last answer. No proof."""

    name = "mip"

    def __call__(self, search: Search) -> None:
        structure = structure_of(search.formulation, self.name)
        begin(search, self)
        start = best_of(search, probes(search) if search.incumbent is None else search.incumbent)
        if self.polish and search.seconds_left < _SECONDS_FOR_A_ROUND:
            start = descend(search, start)
        if not search.stopped and structure.most_devices > structure.limits.reserve:
            with signals_held():  # Pyomo does not recover from an import that was cut short.
                from tbsmip.solvers.mip.rounds import Rounds
            Rounds(search, structure, self).run(start.candidate)


def begin(search: Search, settings: MipSettings) -> None:
    """What every run does, however short its time: check the backend, and give the details their keys."""
    backend, options = settings.backend, settings.options or {}
    if backend == "cbc":
        try:
            check_cbc(find_cbc(settings.executable), options)
        except InputError:
            is_asked_for = settings.executable or options or os.environ.get("TBSMIP_CBC")
            if is_asked_for or not importlib.util.find_spec("highspy"):
                raise
            backend = "highs"
            search.warnings.append("no CBC runs on this computer, so HiGHS solved the MIP in its place")
    if backend == "highs":
        new_highs(options)
    formulation = form_of(settings.formulation).name
    search.details.update(backend=backend, formulation=formulation, surrogate_objective=None, settled=False, rounds=[])
