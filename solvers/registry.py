"""The solvers by name, and the choice of one where the user names none."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.protocol import Formulation
from tbsmip.formulations.published import is_stated
from tbsmip.formulations.structure import has_structure
from tbsmip.solvers.enumeration import count_candidates
from tbsmip.solvers.search import Solver

_MOST_ENUMERATED_BY_DEFAULT = 20_000_000

_SOLVERS = {
    "exact": ("exact.solver", "Exact"),
    "enumeration": ("enumeration", "Enumeration"),
    "genetic": ("genetic.solver", "Genetic"),
    "mip": ("mip.solver", "Mip"),
    "local-search": ("local_search", "LocalSearch"),
}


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


def default_solver(formulation: Formulation) -> str:
    if has_structure(formulation):
        return "exact"
    if isinstance(formulation, Problem) and is_stated(formulation) and formulation.model.is_queueing:
        return "local-search" if formulation.plant.parts else "enumeration"
    size = count_candidates(np.asarray(formulation.lower), np.asarray(formulation.upper))
    return "enumeration" if size <= _MOST_ENUMERATED_BY_DEFAULT else "genetic"
