"""The solvers by name, and the choice of one where the user names none."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Literal, TypeAlias

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.linear_problems import is_stated
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.structure import has_structure
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.solvers.grid import count_plans
from tbsmip.solvers.search import Solver

SolverName: TypeAlias = Literal[
    "exact",
    "enumeration",
    "local-search",
    "genetic",
    "genetic-local-search",
    "genetic-alone",
    "mip",
    "annealing",
    "random",
]

# Each solver's module and class. A module is imported only when it is asked for, as some load heavy libraries.
_SOLVERS: dict[str, tuple[str, str]] = {
    "exact": ("exact.solver", "Exact"),
    "enumeration": ("enumeration", "Enumeration"),
    "local-search": ("local_search", "LocalSearch"),
    "genetic": ("genetic.genetic_solver", "Genetic"),
    "genetic-local-search": ("genetic.genetic_solver", "GeneticLocalSearch"),
    "genetic-alone": ("genetic.genetic_solver", "GeneticAlone"),
    "mip": ("mip.mip_solver", "Mip"),
    "annealing": ("baselines", "Annealing"),
    "random": ("baselines", "RandomSearch"),
}

# Higher limits would prove more answers, and keep a user who named no solver waiting longer.
_MOST_ENUMERATED_BY_DEFAULT = 20_000_000
# A queueing model without algebra is slower, and its time for a plan grows with the number of stations.
_MOST_PLANS_BY_STATIONS = 1_000_000


def make_solver(name: str, settings: Mapping[str, object] | None = None) -> Solver:
    """A built-in solver. Its settings are the fields of its class."""
    module_name, class_name = choose("solver", name, _SOLVERS)
    module = importlib.import_module(f"tbsmip.solvers.{module_name}")
    solver_class = getattr(module, class_name)
    settings = settings or {}
    known = [field.name for field in dataclasses.fields(solver_class)]
    problems = []
    for key in settings:
        if key not in known:
            problems.append(f"solver {name}: no setting {quote(key)}; {suggest(key, known)}")
    if problems:
        raise InputError(*problems)
    return solver_class(**settings)


def solver_name(solver: Solver) -> str:
    """What results call a solver: its `name`, or else the name of the function or of its class."""
    name_in_code = getattr(solver, "__name__", type(solver).__name__)
    return str(getattr(solver, "name", None) or name_in_code)


def default_solver(formulation: Formulation) -> SolverName:
    """The solver to use if none is named: one that proves its answer, wherever that takes a few seconds at most."""
    if has_structure(formulation):
        return "exact"
    if isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.is_queueing:
        return "enumeration" if _is_quick_to_enumerate(formulation) else "local-search"
    return "enumeration" if count_plans(formulation) <= _MOST_ENUMERATED_BY_DEFAULT else "genetic"


def _is_quick_to_enumerate(problem: Problem) -> bool:
    network = problem.network
    if not len(network.parts):
        return count_plans(problem) <= _MOST_ENUMERATED_BY_DEFAULT
    # There the local search stays the default, as it starts from the classic optimum.
    if all(is_fcfs_queue(fleet) for fleet in network.fleets):
        return False
    return count_plans(problem) * len(network.stations) <= _MOST_PLANS_BY_STATIONS
