"""The solvers by name, and the choice of one where the user names none."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.protocol import Formulation
from tbsmip.solvers.search import Solver

_SOLVERS = {
    "enumeration": ("enumeration", "Enumeration"),
}


def make_solver(name: str, settings: Mapping[str, Any] | None = None) -> Solver:
    """A built-in solver. Its settings are the fields of its class."""
    module, class_name = choose("solver", name, _SOLVERS)
    solver_class = getattr(importlib.import_module(f"tbsmip.solvers.{module}"), class_name)
    known = [each.name for each in dataclasses.fields(solver_class)]
    unknown = [key for key in settings or {} if key not in known]
    if unknown:
        raise InputError(*(f"solver {name}: no setting {quote(key)}; {suggest(key, known)}" for key in unknown))
    return solver_class(**settings or {})


def solver_name(solver: Solver) -> str:
    return str(getattr(solver, "name", None) or getattr(solver, "__name__", type(solver).__name__))


def default_solver(formulation: Formulation) -> str:
    return "enumeration"
