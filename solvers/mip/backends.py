"""Solve a Pyomo model with CBC, or with any solver that Pyomo knows."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.cbc import find_cbc, run_cbc
from tbsmip.solvers.mip.lp_file import lp_text
from tbsmip.solvers.mip.signals import signals_held
from tbsmip.solvers.search import Search

Backend: TypeAlias = Callable[[Any, Search], bool]

_OFF_WHOLE = 1e-4


def make_backend(name: str, executable: str | None, gap: float, options: Mapping[str, Any]) -> Backend:
    """A function that loads a model's best solution into its variables, and says whether there is one."""
    if name == "cbc":
        return partial(_solve, partial(_with_cbc, find_cbc(executable), {"ratioGap": gap, **options}))
    gap_option = {"mip_rel_gap": gap} if "highs" in name else {}
    _pyomo_solver(name, executable)
    return partial(_solve, partial(_with_pyomo, name, executable, {**gap_option, **options}))


def _solve(backend: Backend, model: Any, search: Search) -> bool:
    """A solver that is cut short may hand back fractions."""
    try:
        if search.stopped or not backend(model, search):
            return False
    except InfeasibleConstraintException:  # Fixed variables alone break a constraint.
        return False
    values = [each.value or 0 for each in model.component_data_objects(pyo.Var) if each.is_integer()]
    return all(abs(value - round(value)) < _OFF_WHOLE for value in values)


def _with_cbc(program: str, options: Mapping[str, Any], model: Any, search: Search) -> bool:
    text, components = lp_text(model)
    values = run_cbc(program, text, options, search)
    if values is not None:
        for name, component in components.items():
            if component.is_variable_type():
                component.set_value(values.get(name, 0.0), skip_validation=True)
    return values is not None


def _with_pyomo(name: str, executable: str | None, options: Mapping[str, Any], model: Any, search: Search) -> bool:
    from pyomo.opt import SolverStatus, TerminationCondition

    solver = _pyomo_solver(name, executable)
    limit = {} if search.seconds_left == math.inf else {"timelimit": max(search.seconds_left, 0.01)}
    with signals_held(interrupting=True):  # HiGHS stops on Ctrl-C, but then keeps it to itself.
        results = solver.solve(model, load_solutions=False, options=dict(options), **limit)
    ending = results.solver.termination_condition
    if not len(results.solution) or ending in (TerminationCondition.infeasible, TerminationCondition.error):
        return False
    results.solver.status = SolverStatus.ok  # Or Pyomo logs a warning about a solution found before a limit.
    model.solutions.load_from(results)
    return True


def _pyomo_solver(name: str, executable: str | None) -> Any:
    with signals_held():
        from pyomo.environ import SolverFactory

    with LoggingIntercept(module="pyomo"):
        solver = SolverFactory(name, **({"executable": executable} if executable else {}))
        if solver.available(exception_flag=False):
            return solver
    remedy = (
        'run pip install ".[highs]" in your clone'
        if "highs" in name and not executable
        else "check its name and install it"
    )
    raise InputError(f"backend: Pyomo finds no solver {quote(name)}; {remedy}, or leave this setting out to use CBC")
