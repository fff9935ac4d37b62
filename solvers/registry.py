"""The solvers by name, and the choice of one where the user names none."""

import contextlib
import functools
import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.formulations.linear_problems import is_stated
from tbsmip.formulations.own_code import names_own_code, own_code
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
    """A built-in solver, or a user's own that is named as `module:name`.

    The settings are the arguments of its class, or those of its function after the search.
    """
    settings = settings or {}
    found = _own_solver(name) if names_own_code(name) else _built_in_class(name)
    if isinstance(found, type) and "__call__" in dir(found):
        _check_settings(name, _parameters(found), settings)
        return found(**settings)

    solver = _checked(name, found)
    _, *after_the_search = _parameters(solver)
    _check_settings(name, after_the_search, settings)
    if not settings:
        return solver
    return functools.partial(solver, **settings)


def _parameters(function: Callable[..., object]) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


def _built_in_class(name: str) -> object:
    if "." in str(name):
        raise InputError(f'no solver {quote(name)}; name one of your own as module:name, as in "mine:walk"')
    module_name, class_name = choose("solver", name, _SOLVERS)
    module = importlib.import_module(f"tbsmip.solvers.{module_name}")
    return getattr(module, class_name)


def _own_solver(reference: str) -> object:
    try:
        return own_code("solver", reference)
    except InputError as error:
        name, _, preset = reference.partition(":")
        if name.startswith("genetic") and name in _SOLVERS:  # That is how a study spells a preset.
            raise InputError(f"{error} (for a preset, use {quote(name)} with the setting preset={preset})") from None
        raise


def _checked(name: str, solver: object) -> Solver:
    """Refuse what cannot be called with a search."""
    if callable(solver) and not isinstance(solver, type):
        with contextlib.suppress(TypeError, ValueError):
            inspect.signature(solver).bind_partial("search")
            return solver
    raise InputError(f"solver {quote(name)}: that is no solver; name a function of a Search, or a class of such")


def _check_settings(name: str, parameters: list[inspect.Parameter], settings: Mapping[str, object]) -> None:
    named = [each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    known = [each.name for each in named]
    takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters)
    problems = []
    for key in settings:
        if key not in known and not takes_any:
            problems.append(f"solver {name}: no setting {quote(key)}; {suggest(key, known)}")
    for each in named:
        if each.default is each.empty and each.name not in settings:
            problems.append(f"solver {name}: the setting {quote(each.name)} is missing; give it a value")
    if problems:
        raise InputError(*problems)


def solver_name(solver: Solver) -> str:
    """What results call a solver: its `name`, or else the name of the function or of its class."""
    if isinstance(solver, functools.partial) and not vars(solver).keys() & {"name", "__name__"}:
        return solver_name(solver.func)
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
    # There the local search stays the default, as it starts from the classic optimum. With crews none is known.
    if not network.crews and all(is_fcfs_queue(fleet) for fleet in network.fleets):
        return False
    return count_plans(problem) * len(network.stations) <= _MOST_PLANS_BY_STATIONS
