"""The MIP solver's entry point. It loads Pyomo only once it has a first answer."""

import importlib.util
import os
from dataclasses import dataclass

from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import structure_of
from tbsmip.network.caps import shop_caps
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import Point, best_of, probes
from tbsmip.solvers.mip.backends.cbc import check_cbc, find_cbc
from tbsmip.solvers.mip.backends.external_run import signals_held
from tbsmip.solvers.mip.backends.highs import new_highs
from tbsmip.solvers.mip.mip_settings import MipSettings
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import can_be_modelled
from tbsmip.solvers.prices.fleet_walk import can_price, search_by_prices
from tbsmip.solvers.search import Search

# With less time than this, importing Pyomo and building a model may take all of it.
_SECONDS_FOR_A_ROUND = 2.0


@dataclass(frozen=True)
class Mip(MipSettings):
    """Minimises a piecewise-linear surrogate of the objective, and again about each answer. It proves nothing."""

    name = "mip"

    def __call__(self, search: Search) -> None:
        structure = structure_of(search.formulation, self.name)
        prepare_search(search, self)
        first_tries = probes(search) if search.incumbent is None else search.incumbent
        start = best_of(search, first_tries)
        if self.polish and not search.best and shop_caps(structure.problem.network):
            start = _start_within_caps(search, structure.problem, start)
        if self.polish and search.seconds_left < _SECONDS_FOR_A_ROUND:
            start = descend(search, start)
        if search.stopped or not can_be_modelled(structure):
            return
        with signals_held():  # Pyomo does not recover from an import that was cut short.
            from tbsmip.solvers.mip.rounds import Rounds
        Rounds(search, structure, self).run(start.candidate)
        if self.options and not search.details["rounds"] and not search.stopped:
            search.warnings.append("the backend ended no round, so this is not the MIP's answer; check its options")


def _start_within_caps(search: Search, problem: Problem, nearest: Point) -> Point:
    """Search for a feasible plan, because with many caps a round may find none at all."""
    if can_price(problem):
        nearest = search_by_prices(search, effort=0)
    return nearest if search.best else descend(search, nearest)


def prepare_search(search: Search, settings: MipSettings) -> None:
    """Check the backend, and give the search's `details` their keys. Every run does this, however short its time."""
    backend = settings.backend
    if backend == "cbc" and _must_highs_stand_in(settings):
        backend = "highs"
        search.warnings.append("no CBC runs on this computer, so HiGHS solved the MIP in its place")
    if backend == "highs":
        new_highs(settings.options or {})  # This checks the install and the options.
    formulation = form_of(settings.formulation).name
    search.details.update(backend=backend, formulation=formulation, surrogate_objective=None, settled=False, rounds=[])


def _must_highs_stand_in(settings: MipSettings) -> bool:
    """Check CBC, and tell whether it fails.

    Raises:
        InputError: If it fails, and HiGHS is missing or the user has set something that is meant for CBC.
    """
    try:
        check_cbc(find_cbc(settings.executable), settings.options or {})
    except InputError:
        is_cbc_wanted = settings.executable or settings.options or os.environ.get("TBSMIP_CBC")
        if is_cbc_wanted or not importlib.util.find_spec("highspy"):
            raise
        return True
    return False
