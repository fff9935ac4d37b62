"""The solvers by name, and the choice of one where the user names none."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.linear_problems import is_stated
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.structure import has_structure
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

_MOST_ENUMERATED_BY_DEFAULT = 20_000_000
_MOST_PLANS_BY_STATIONS = 1_000_000


def make_solver(name: str, settings: Mapping[str, Any] | None = None) -> Solver:
    """A built-in solver. Its settings are the fields of its class."""
    module, class_name = choose("solver", name, _SOLVERS)
    solver_class = getattr(importlib.import_module(f"tbsmip.solvers.{module}"), class_name)
    known = [field.name for field in dataclasses.fields(solver_class)]
    unknown = [key for key in settings or {} if key not in known]
    if unknown:
        raise InputError(*(f"solver {name}: no setting {quote(key)}; {suggest(key, known)}" for key in unknown))
    return solver_class(**settings or {})


def solver_name(solver: Solver) -> str:
    return str(getattr(solver, "name", None) or getattr(solver, "__name__", type(solver).__name__))


def default_solver(formulation: Formulation) -> SolverName:
    """One that proves its answer, wherever that takes no more than a few seconds."""
    if has_structure(formulation):
        return "exact"
    if isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.is_queueing:
        return "enumeration" if _is_quick_to_enumerate(formulation) else "local-search"
    return "enumeration" if count_plans(formulation) <= _MOST_ENUMERATED_BY_DEFAULT else "genetic"


def _is_quick_to_enumerate(problem: Problem) -> bool:
    """With batches to choose under fcfs the local search stays the default: it starts from the classic optimum."""
    if problem.plant.parts and problem.plant.fleet.dispatch == "fcfs":
        return False
    return not problem.plant.parts or count_plans(problem) * len(problem.plant.stations) <= _MOST_PLANS_BY_STATIONS
